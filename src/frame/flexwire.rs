//! FlexWire frames.

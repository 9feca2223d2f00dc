//! Typed registers.

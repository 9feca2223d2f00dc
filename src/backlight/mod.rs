//! A local-dimming backlight.

//! The drivers of TI's other LED chips. Each has a feature of its own.

#[cfg(feature = "backlight")]
pub mod backlight;
#[cfg(any(feature = "tlc592x", feature = "tlc6c57xx"))]
mod daisy;
#[cfg(feature = "tlc592x")]
pub mod tlc592x;
#[cfg(feature = "tlc6c57xx")]
pub mod tlc6c57xx;
#[cfg(feature = "tps929160")]
pub mod tps929160;

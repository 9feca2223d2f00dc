//! Simulated chips.

#[cfg(feature = "tlc592x")]
pub mod tlc592x;
#[cfg(feature = "tlc6c57xx")]
pub mod tlc6c57xx;
#[cfg(feature = "tps929160")]
pub mod tps929160;

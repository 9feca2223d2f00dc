//! The TLC6C57xx and the backlight: literal bytes against mocks, and behaviour against the
//! simulator.

#![cfg(feature = "tlc6c57xx")]

use ti_lmm::tlc6c57xx as driver;

#[macro_use]
#[path = "../support/shifted.rs"]
mod shifted;

mod values;
mod wire;

#[cfg(feature = "backlight")]
mod image;
#[cfg(feature = "backlight")]
mod map;
#[cfg(feature = "backlight")]
mod sensors;

#[cfg(feature = "sim")]
#[macro_use]
mod bench;
#[cfg(feature = "sim")]
mod chain;
#[cfg(all(feature = "sim", feature = "async"))]
mod dropped;
#[cfg(feature = "sim")]
mod faults;
#[cfg(all(feature = "sim", feature = "backlight"))]
mod frames;
#[cfg(feature = "sim")]
mod simulator;

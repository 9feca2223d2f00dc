//! The TLC5923 and TLC5924: literal bytes against mocks, and behaviour against the simulator.

#![cfg(feature = "tlc592x")]

use ti_lmm::tlc592x as driver;

#[macro_use]
#[path = "../support/shifted.rs"]
mod shifted;

mod values;
mod wire;

#[cfg(feature = "sim")]
#[macro_use]
mod bench;
#[cfg(feature = "sim")]
mod chain;
#[cfg(all(feature = "sim", feature = "async"))]
mod dropped;
#[cfg(feature = "sim")]
mod matrix;
#[cfg(feature = "sim")]
mod simulator;

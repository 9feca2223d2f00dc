//! Drivers and a time-multiplexing scheduler for TI's LED matrix managers.

#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![deny(missing_docs, clippy::float_arithmetic)]
#![cfg_attr(
    not(test),
    deny(
        clippy::expect_used,
        clippy::panic,
        clippy::unreachable,
        clippy::unwrap_used
    )
)]

#[cfg(any(test, feature = "sim"))]
extern crate std;

#[macro_use]
mod macros;

pub mod bus;
pub mod frame;
pub mod lamp;
pub mod port;
pub mod register;
pub mod schedule;
pub mod tps92661;
pub mod tps92662;
pub mod tps9266x;
pub mod units;

#[cfg(feature = "backlight")]
pub mod backlight;
#[cfg(feature = "sim")]
pub mod sim;
#[cfg(feature = "tlc592x")]
pub mod tlc592x;
#[cfg(feature = "tlc6c57xx")]
pub mod tlc6c57xx;
#[cfg(feature = "tps929160")]
pub mod tps929160;

#[cfg(any(feature = "tlc592x", feature = "tlc6c57xx"))]
mod daisy;
mod driver;
mod part;

pub use driver::Scan;
pub use part::{Generation, Part};

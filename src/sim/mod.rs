//! Simulated chips behind the serial traits, byte by byte, in simulated time. Start at [`Board`].

mod board;
mod chip;
mod config;
mod connect;
mod device;
mod fault;
mod line;
mod log;
mod matrix;
mod pin;
mod source;
mod time;
mod uart;
#[cfg(any(feature = "tlc592x", feature = "tlc6c57xx"))]
mod wires;

#[cfg(feature = "tlc592x")]
pub mod tlc592x;
#[cfg(feature = "tlc6c57xx")]
pub mod tlc6c57xx;
#[cfg(feature = "tps929160")]
pub mod tps929160;

pub use board::Board;
pub use chip::{Chip, Condition, Led};
pub use config::{BreakEcho, Config, Latching};
#[cfg(feature = "async")]
pub use connect::AsyncSimPort;
pub use connect::SimPort;
pub use device::Contact;
pub use fault::{Fault, FaultKind, Jam, Leg};
pub use log::{Counters, Event};
pub use pin::Pin;
pub use source::Source;
pub use uart::{Delay, Uart, UartError};

//! Simulated chips behind the serial traits, byte by byte, in simulated time.
//!
//! A [`Board`] is one UART line with its matrix managers. Give its [`bus`](Board::bus), or its
//! [`uart`](Board::uart) and [`delay`](Board::delay), to the firmware under test. Then ask each
//! [`Chip`] and [`Led`] what it did, and each [`Source`] what voltage that took. [`Fault`] lists what
//! can go wrong on the line, [`Config`] the habits that the UART can have, and [`Quirk`] other ways
//! in which real chips may behave.
//!
//! ```
//! use ti_lmm::{Part, bus::Endpoint, sim::{Board, Fault}};
//!
//! let board = Board::default();
//! let chip = board.add(Part::Tps92661, 3)?;
//! let (mut bus, endpoint) = (board.bus(), Endpoint::new(Part::Tps92661, 3)?);
//!
//! board.inject(Fault::LostReply);
//! let mut pckdiv = [0];
//! bus.read(endpoint, 0xC0, &mut pckdiv)?;
//! assert_eq!(pckdiv, [chip.peek(0xC0)]);
//! assert_eq!(board.counters().exchanges, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The models share no framing, CRC or register code with the drivers, and have never been compared
//! with silicon. They have registers, frame parsers, watchdogs, PWM counters and ideal switches, but
//! nothing analogue, no I2C bridge and little of the MTP. `docs/simulator.md` lists all that is left
//! out, and each point on which the documents are silent and the simulator had to choose.

mod board;
mod chip;
mod config;
mod connect;
mod device;
mod fault;
#[cfg(feature = "defmt")]
mod format;
mod line;
mod log;
mod matrix;
mod pin;
mod quirk;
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
pub use quirk::Quirk;
pub use source::Source;
pub use uart::{Delay, Uart, UartError};

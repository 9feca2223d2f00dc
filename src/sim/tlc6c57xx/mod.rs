//! A board with a mixed chain of TLC6C5724s and TLC6C5716s, and one LED on each output.
//!
//! A [`Board`] hands out an SPI bus, pins and a delay, and follows them bit by bit in simulated
//! time, with GCLK running. It records each [`Violation`] of the chips' rules.
//!
//! Where a fact is unknown it takes the worse case: the currents power up at their highest, reserved
//! bits read as ones, and a counter that has stopped starts again only at a rise of BLANK.
//!
//! It leaves out set-up and hold times, slew, the stagger of the outputs, TIMING_RESET, the global
//! reset, the temperatures behind TEF and PTW, and any effect of a [`Fault`] on the outputs. ERR
//! follows only LED faults and a failed pin test.
//!
//! ```
//! use embedded_hal::{digital::OutputPin, spi::SpiBus};
//! use ti_lmm::sim::tlc6c57xx::{Board, Circuit, Violation};
//! use ti_lmm::tlc6c57xx::Part;
//!
//! let board = Board::new(Circuit::new(&[Part::Tlc6c5724]));
//! let mut spi = board.spi();
//! spi.write(&[0x01, 0x23])?;
//! spi.flush()?;
//! board.latch().set_high()?;
//! assert_eq!(board.duty(0, "R0"), 0x123);
//! assert_eq!(board.violations(), [Violation::ShortPacket { bits: 16, needed: 288 }]);
//! # Ok::<(), ti_lmm::sim::tlc6c57xx::Failure>(())
//! ```

mod board;
mod chip;
mod circuit;
mod model;

pub use super::wires::{Delay, ErrorPin, Failure, Pin, Spi};
pub use board::Board;
pub use circuit::{Circuit, Condition, Fault};
pub use model::Violation;

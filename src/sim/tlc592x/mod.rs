//! A board with a chain of TLC5923s or TLC5924s, its row switches and its stray capacitance.
//!
//! A [`Board`] hands out an SPI bus, pins and a delay, and follows them bit by bit in simulated
//! time. It records each [`Ghost`] flash, and each [`Violation`] of the chips' rules.
//!
//! Each output is one node with one capacitance. A lit output pulls it down to the supply less
//! the LED's forward voltage. A floating one is lifted through the powered row's LED, to the
//! supply less that LED's floating drop. A blanked TLC5924 takes it to VUP. The other rows are
//! grounded, as in TI's circuit, so their LEDs pass nothing.
//!
//! Left out, because the facts are unknown: set-up and hold times, the stagger of the outputs,
//! the fault bits on SOUT, and any effect of heat on the outputs. The latches power up with every
//! bit set, which is the worst case. Precharge is a step after a set time, not a curve.
//!
//! ```
//! use embedded_hal::{digital::OutputPin, spi::SpiBus};
//! use ti_lmm::sim::tlc592x::{Board, Circuit, Violation};
//!
//! let board = Board::new(Circuit::tlc5923(2));
//! let mut spi = board.spi();
//! spi.write(&[0x80, 0x01])?;
//! spi.flush()?;
//! board.xlat().set_high()?;
//! assert_eq!(board.on_off(0), 0x8001);
//! assert_eq!(board.violations(), [Violation::ShortPacket { bits: 16, needed: 32 }]);
//! # Ok::<(), ti_lmm::sim::tlc592x::Failure>(())
//! ```

mod board;
mod chain;
mod circuit;
mod model;

pub use super::wires::{Delay, ErrorPin, Failure, Pin, Spi};
pub use board::Board;
pub use circuit::{Circuit, Led};
pub use model::{Ghost, Violation};

//! A simulated TPS929160 or TPS929240 on a [`Board`](super::Board), with its LEDs.
//!
//! ```
//! use ti_lmm::sim::Board;
//!
//! let board = Board::default();
//! let chip = board.add_tps929160(0)?;
//! let half_duty_on_a0 = [0x55, 0x80, 0x00, 0x80, 0x3C];
//! assert_eq!(board.exchange(&half_duty_on_a0), [0x01, 0xD6]);
//! assert_eq!(chip.peek(0x00), 0x80);
//! # Ok::<(), ti_lmm::units::OutOfRange>(())
//! ```
//!
//! Where the real chip's behaviour is not known, the model chooses:
//!
//! - A write to a locked or unlisted register is acknowledged, changes nothing and is recorded as a
//!   [`Violation`]. An unlisted register reads as 0.
//! - STATUS shows the flags from after the write that it answers.
//! - A frame for another chip does not restart the watchdog.
//! - Any write to CTRLGATE that does not continue the key closes the gate.
//! - Only 0x0F in PWMSHARE turns shared PWM on.
//! - In fail-safe, writes below 0x90 are ignored. On leaving it the registers keep the EEPROM's
//!   values, so a factory-new chip lights every output.
//! - Outside fail-safe, a faulty output stays on.
//! - CLRFAULT clears ADCERR, and the regulator measures 5 V.
//!
//! It has no EEPROM mode, EEPROM checksum, exponential table, ERR or NSTB pin, deglitch time or
//! hysteresis.

mod adc;
mod chip;
mod link;
mod model;
mod outputs;
mod registers;

pub use chip::{Chip, Led};
pub use model::{ChipFault, State};
pub use registers::Violation;

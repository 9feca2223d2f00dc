//! TLC5923 and TLC5924: 16 on/off current sinks with dot correction, in daisy chains.
//!
//! - Switch outputs and trim their currents with [`Tlc592x`].
//! - Turn R_IREF into milliamps, and milliamps into a [`Level`], with [`Reference`].
//! - Tell heat from an open LED with [`Tlc592x::faults`], and find the LED with
//!   [`Tlc592x::find_open_leds`].
//! - Multiplex rows from a timer interrupt with [`Scanner`], and draw on it with embedded-graphics.
//!
//! The two parts take the same packets, so one driver serves both. The TLC5924 also precharges
//! its outputs while blanked, which keeps ghosts out of a multiplexed matrix.
//!
//! Chip 0 is the one whose SIN is wired to the controller. Nothing here has run on silicon.
//!
//! ```
//! # #[cfg(feature = "sim")]
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # use ti_lmm::sim::tlc592x::{Board, Circuit};
//! # let board = Board::new(Circuit::tlc5923(2));
//! # let (spi, delay) = (board.spi(), board.delay());
//! # let (mode, xlat, blank) = (board.mode(), board.xlat(), board.blank());
//! use ti_lmm::tlc592x::{DotCorrection, Interface, OnOff, Output, Pins, Reference, Tlc592x};
//! use ti_lmm::units::{Microamps, Ohms};
//!
//! let level = Reference::new(Ohms::new(1000))?.level(Microamps::new(20_000))?;
//! let mut chain = Tlc592x::new(Interface::new(spi, Pins { mode, xlat, blank }, delay));
//! chain.start(&[DotCorrection::all(level); 2])?;
//! chain.write(&[OnOff::ALL, OnOff::NONE])?;
//! chain.set_output(1, Output::of::<15>(), true)?;
//! # assert_eq!(board.current(0, 1, 15), Microamps::new(19_918));
//! # Ok(())
//! # }
//! # #[cfg(not(feature = "sim"))]
//! # fn main() {}
//! ```

mod bitmap;
mod config;
mod current;
mod draw;
mod driver;
mod error;
mod faults;
mod interface;
mod registers;
mod rows;
mod scanner;
mod timing;

pub use bitmap::Bitmap;
pub use config::Config;
pub use current::Reference;
pub use driver::Tlc592x;
pub use error::{Error, ScanError};
pub use faults::{Fault, OpenLeds};
#[cfg(feature = "async")]
pub use interface::AsyncInterface;
pub use interface::{Interface, Pins};
pub use registers::{DotCorrection, Level, Mode, OnOff, Output, Register};
pub use rows::{RowPins, RowSwitches};
pub use scanner::Scanner;
pub use timing::{DeadTime, Timing, TimingError};

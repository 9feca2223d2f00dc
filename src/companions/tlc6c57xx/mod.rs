//! TLC6C5724 and TLC6C5716: 24 or 16 current sinks with 12-bit PWM, in mixed daisy chains.
//!
//! - Dim outputs with a [`Grayscale`], and set their currents with a [`Control`], through
//!   [`Tlc6c57xx::write`].
//! - Turn R_IREF into milliamps, and milliamps into a [`Control`], with [`Reference`].
//! - Find open, shorted and grounded LEDs with [`Tlc6c57xx::faults`] and
//!   [`Tlc6c57xx::find_faulty_leds`], and shorted pins with [`Tlc6c57xx::self_test`].
//! - Catch a wrong or broken chain with [`Tlc6c57xx::check_chain`], and a chip that has reset with
//!   [`Tlc6c57xx::verify`] or [`Config::with_readback`].
//!
//! Chip 0 is the one whose SDI is wired to the controller. GCLK comes from a timer of yours.
//! Nothing here has run on silicon.
//!
//! ```
//! # #[cfg(feature = "sim")]
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # use ti_lmm::sim::tlc6c57xx::{Board, Circuit};
//! # let board = Board::new(Circuit::new(&[Part::Tlc6c5724, Part::Tlc6c5716]));
//! # let (spi, latch, blank, delay) = (board.spi(), board.latch(), board.blank(), board.delay());
//! use ti_lmm::tlc6c57xx::{Duty, Grayscale, Interface, Output, Part, Pins, Reference, Tlc6c57xx};
//! use ti_lmm::units::{Microamps, Ohms};
//!
//! let control = Reference::new(Ohms::new(1600))?.control(Microamps::new(20_000))?;
//! let interface = Interface::new(spi, Pins { latch, blank }, delay);
//! let mut chain = Tlc6c57xx::new(interface, [Part::Tlc6c5724, Part::Tlc6c5716]);
//! chain.start(&[control; 2])?;
//! chain.write(&[Grayscale::all(Duty::of::<2048>()), Grayscale::DARK])?;
//! chain.set_duty(1, Output::B7, Duty::MAX)?;
//! # assert_eq!(board.duty(1, "B7"), 4095);
//! # Ok(())
//! # }
//! # #[cfg(not(feature = "sim"))]
//! # fn main() {}
//! ```

mod commands;
mod config;
mod control;
mod current;
mod cycle;
mod driver;
mod error;
mod faults;
mod frame;
mod grayscale;
mod interface;
mod output;
mod register;
mod status;

pub use config::Config;
pub use control::{Brightness, Control, Function, Level, Range};
pub use current::Reference;
pub use driver::Tlc6c57xx;
pub use error::Error;
pub use faults::Diagnosis;
pub use frame::{Command, FRAME_BYTES, Mode};
pub use grayscale::{Duty, Grayscale, Resolution};
#[cfg(feature = "async")]
pub use interface::AsyncInterface;
pub use interface::{Interface, Pins};
pub use output::{Group, Output, OutputSet, Part};
pub use register::{Readable, Register};
pub use status::{LedState, Status, Verdict};

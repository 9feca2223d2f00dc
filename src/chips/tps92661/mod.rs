//! The TPS92661: 12 channels.
//!
//! - [`Tps92661`] is the [`Driver`] of one chip: pulses, faults, both watchdogs and every register.
//! - [`AllChips`] starts several chips together, works the EN and SYNC pins, and broadcasts.
//! - [`Load`] gives the switch loss and the junction temperature.
//!
//! ```
//! # #[cfg(feature = "sim")] {
//! # let board = ti_lmm::sim::Board::default();
//! # board.add(ti_lmm::Part::Tps92661, 0)?;
//! # let mut bus = board.bus();
//! use ti_lmm::tps92661::{Address, Config, Tps92661};
//! use ti_lmm::units::Width;
//!
//! let mut chip = Tps92661::new(&mut bus, Address::of::<0>());
//! chip.start(&Config::new())?;
//! chip.set_widths(&[Width::of::<500>(); 12])?;
//! assert!(chip.faults()?.is_empty());
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The chip acknowledges nothing, so only a read shows that a write has arrived. The facts are from
//! TI's datasheet, and none of this has run on silicon.

mod driver;
mod faults;
mod pulses;
mod start;
mod thermal;

#[doc(inline)]
pub use super::{
    numbering::tps92661::{Address, Channel, ChannelSet},
    registers::tps92661 as registers,
    variants::tps92661 as variant,
};
pub use driver::{AllChips, Driver, Watchdog};
pub use faults::Faults;
pub use start::Config;
pub use thermal::{LedCount, Load};

/// The driver of a TPS92661-Q1.
pub type Tps92661<'bus, B> = Driver<'bus, B, variant::Tps92661>;

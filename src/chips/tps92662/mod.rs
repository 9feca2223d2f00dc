//! The TPS92662(A) and TPS92663(A): up to 12 channels each.
//!
//! - [`Tps92662`], [`Tps92662A`], [`Tps92663`] and [`Tps92663A`] are the [`Driver`] of one chip:
//!   pulses, faults, the watchdog, the ADC and every register.
//! - [`AllChips`] starts several chips together, synchronises them and broadcasts.
//!
//! ```
//! # #[cfg(feature = "sim")] {
//! # let board = ti_lmm::sim::Board::default();
//! # board.add(ti_lmm::Part::Tps92662A, 0)?;
//! # let mut bus = board.bus();
//! use ti_lmm::tps92662::{Address, Config, Tps92662A};
//! use ti_lmm::units::Width;
//!
//! let mut chip = Tps92662A::new(&mut bus, Address::of::<0>());
//! chip.start(&Config::new())?;
//! chip.set_widths(&[Width::of::<500>(); 12])?;
//! assert!(chip.faults()?.is_empty());
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! They can share a bus with the [third generation](crate::tps9266x): see
//! [`with_mixed_generations`](crate::bus::Config::with_mixed_generations). The whole register map
//! comes from public drivers, and none of this has run on silicon.
//!
//! Only the TPS92662A is known to have XTALDS:
//!
//! ```
//! # use ti_lmm::{bus::Bus, port::Port, tps92662::{*, registers::*}};
//! fn has(mut chip: Tps92662A<Bus<impl Port>>) {
//!     let _ = chip.read::<XtalDs>();
//! }
//! ```
//!
//! ```compile_fail,E0277
//! # use ti_lmm::{bus::Bus, port::Port, tps92662::{*, registers::*}};
//! fn lacks(mut chip: Tps92662<Bus<impl Port>>) {
//!     let _ = chip.read::<XtalDs>();
//! }
//! ```

mod driver;
mod faults;
mod start;

#[doc(inline)]
pub use super::{
    numbering::tps92662::{Address, Channel, ChannelSet},
    registers::tps92662 as registers,
    variants::tps92662 as variant,
};
pub use driver::{AllChips, Driver, Slew};
pub use faults::Faults;
pub use start::Config;

/// The driver of a TPS92662-Q1.
pub type Tps92662<'bus, B> = Driver<'bus, B, variant::Tps92662>;
/// The driver of a TPS92662A-Q1.
pub type Tps92662A<'bus, B> = Driver<'bus, B, variant::Tps92662A>;
/// The driver of a TPS92663-Q1.
pub type Tps92663<'bus, B> = Driver<'bus, B, variant::Tps92663>;
/// The driver of a TPS92663A-Q1.
pub type Tps92663A<'bus, B> = Driver<'bus, B, variant::Tps92663A>;

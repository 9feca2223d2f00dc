//! The TPS92664, TPS92665 and TPS92667: 16 channels each.
//!
//! - [`Tps92664`], [`Tps92665`] and [`Tps92667`] are the [`Driver`] of one chip: pulses, faults,
//!   the watchdog, the ADC and every register.
//! - [`AllChips`] starts several chips on one clock, synchronises them and broadcasts.
//! - [`MtpJob`] programs the MTP, which is the EEPROM of the TPS92664.
//!
//! ```
//! # #[cfg(feature = "sim")] {
//! # let board = ti_lmm::sim::Board::default();
//! # board.add(ti_lmm::Part::Tps92664, 0)?;
//! # let mut bus = board.bus();
//! use ti_lmm::tps9266x::{Address, Config, Tps92664};
//! use ti_lmm::units::Width;
//!
//! let mut chip = Tps92664::new(&mut bus, Address::of::<0>());
//! chip.start(&Config::new())?;
//! chip.set_widths(&[Width::of::<500>(); 16])?;
//! assert!(chip.faults()?.is_empty());
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Most of the register map comes from public drivers, and none of this has run on silicon.
//!
//! # What a part lacks does not compile
//!
//! A TPS92664 has all of these:
//!
//! ```
//! # use ti_lmm::{bus::Bus, port::Port, tps9266x::{*, registers::*}};
//! fn has(mut chip: Tps92664<Bus<impl Port>>, mut all: AllChips<Bus<impl Port>>) {
//!     let _ = chip.die_temperature();
//!     let _ = chip.read::<DieTemp>();
//!     let _ = chip.mtp(&[]);
//!     let _ = all.write(PwmTick::RESET);
//! }
//! ```
//!
//! A TPS92667 has no ADC, by method or by register:
//!
//! ```compile_fail,E0599
//! # use ti_lmm::{bus::Bus, port::Port, tps9266x::*};
//! fn lacks(mut chip: Tps92667<Bus<impl Port>>) {
//!     let _ = chip.die_temperature();
//! }
//! ```
//!
//! ```compile_fail,E0277
//! # use ti_lmm::{bus::Bus, port::Port, tps9266x::{*, registers::*}};
//! fn lacks(mut chip: Tps92667<Bus<impl Port>>) {
//!     let _ = chip.read::<DieTemp>();
//! }
//! ```
//!
//! Neither it nor a TPS92665 has an MTP:
//!
//! ```compile_fail,E0599
//! # use ti_lmm::{bus::Bus, port::Port, tps9266x::*};
//! fn lacks(mut chip: Tps92667<Bus<impl Port>>) {
//!     let _ = chip.mtp(&[]);
//! }
//! ```
//!
//! ```compile_fail,E0599
//! # use ti_lmm::{bus::Bus, port::Port, tps9266x::*};
//! fn lacks(mut chip: Tps92665<Bus<impl Port>>) {
//!     let _ = chip.mtp(&[]);
//! }
//! ```
//!
//! There is no broadcast read:
//!
//! ```compile_fail,E0599
//! # use ti_lmm::{bus::Bus, port::Port, tps9266x::{*, registers::*}};
//! fn lacks(mut all: AllChips<Bus<impl Port>>) {
//!     let _ = all.read::<PwmTick>();
//! }
//! ```
//!
//! An ordinary write cannot burn the MTP:
//!
//! ```compile_fail,E0277
//! # use ti_lmm::{bus::Bus, port::Port, tps9266x::{*, registers::*}};
//! fn lacks(mut chip: Tps92664<Bus<impl Port>>) {
//!     let _ = chip.write(MtpProg::BURN);
//! }
//! ```

mod adc;
mod driver;
mod faults;
mod mtp;
mod mtp_setting;
mod start;

#[doc(inline)]
pub use super::{
    numbering::tps9266x::{Address, Channel, ChannelSet},
    registers::tps9266x as registers,
    variants::tps9266x as variant,
};
pub use adc::{CurrentSenseGain, LedVoltages};
pub use driver::{AllChips, Driver, Slew};
pub use faults::Faults;
pub use mtp::{Burn, MtpJob};
pub use mtp_setting::{MtpDifference, MtpSetting, SystemClock};
pub use start::Config;

/// The driver of a TPS92664-Q1.
pub type Tps92664<'bus, B> = Driver<'bus, B, variant::Tps92664>;
/// The driver of a TPS92665-Q1.
pub type Tps92665<'bus, B> = Driver<'bus, B, variant::Tps92665>;
/// The driver of a TPS92667-Q1.
pub type Tps92667<'bus, B> = Driver<'bus, B, variant::Tps92667>;

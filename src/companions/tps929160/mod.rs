//! TPS929160 and TPS929240: 16 or 24 high-side current sources on a FlexWire UART.
//!
//! - [`Tps929160`] and [`Tps929240`] are the [`Driver`] of one chip.
//! - Unlock and set up a chip with [`Driver::start`] and a [`Config`].
//! - Dim in 12 bits with [`Driver::set_duties`], or in 8 with [`Driver::set_coarse_duties`].
//! - Turn the reference resistor into milliamps with [`FullScale`].
//! - Fade a whole bus in step with [`AllChips`] and [`Driver::set_shared_pwm`].
//! - See what phase shift saves the supply with [`SupplyCurrent`].
//! - Watch a chip with [`Driver::status`], [`Driver::faults`] and [`Driver::voltage`].
//!
//! Given an `AsyncBus`, every method that uses the bus is async. Nothing here has run on silicon.
//!
//! ```
//! # #[cfg(feature = "sim")]
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let board = ti_lmm::sim::Board::default();
//! # let simulated = board.add_tps929160(0)?;
//! # let mut bus = board.bus();
//! use ti_lmm::tps929160::{Address, Config, CurrentRange, Duty, FullScale, Output, Tps929160};
//! use ti_lmm::units::{Microamps, Ohms};
//!
//! let scale = FullScale::new(Ohms::new(12_700), CurrentRange::X512)?;
//! let config = Config::new(scale, scale.step_for(Microamps::new(30_000))?);
//!
//! let mut chip = Tps929160::new(&mut bus, Address::of::<0>());
//! chip.start(&config)?;
//! chip.set_duty(Output::B1, Duty::of::<1000>())?;
//! assert!(chip.faults()?.is_empty());
//! # assert_eq!(simulated.led("B1").unwrap().duty(), Some(1000));
//! # Ok(())
//! # }
//! # #[cfg(not(feature = "sim"))]
//! # fn main() {}
//! ```

mod adc;
mod brightness;
mod config;
mod current;
mod driver;
mod error;
mod health;
mod limits;
mod output;
mod pwm;
pub mod registers;
mod start;
pub mod variant;

pub use adc::VoltageInput;
pub use config::Config;
pub use current::{CurrentRange, CurrentStep, FullScale, SupplyCurrent};
pub use driver::{AllChips, Broadcast, Driver};
pub use error::Error;
pub use health::{Faults, Status};
pub use limits::{LowSupplyThreshold, SingleLedThreshold, Watchdog};
pub use output::{Group, Output, OutputSet};
pub use pwm::{BlankTime, Dimming, Duty, PwmFrequency};

/// The driver of a TPS929160-Q1.
pub type Tps929160<'bus, B> = Driver<'bus, B, variant::Tps929160>;
/// The driver of a TPS929240-Q1 or TPS929240A-Q1.
pub type Tps929240<'bus, B> = Driver<'bus, B, variant::Tps929240>;

/// A chip's address, 0 to 15.
pub type Address = crate::units::Address<15>;

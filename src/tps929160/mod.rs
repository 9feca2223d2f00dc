//! TPS929160 and TPS929240: 16 or 24 high-side current sources on a FlexWire UART.
//!
//! - Unlock and set up a chip with [`Chip::start`] and a [`Config`].
//! - Dim in 12 bits with [`Chip::set_duties`], or in 8 with [`Chip::set_levels`].
//! - Turn the reference resistor into milliamps with [`FullScale`].
//! - Fade a whole bus in step with [`Broadcast`] and [`Chip::set_shared_pwm`].
//! - See what phase shift saves the supply with [`SupplyCurrent`].
//! - Watch a chip with [`Chip::status`], [`Chip::faults`] and [`Chip::voltage`].
//!
//! Given an `AsyncBus`, every method is async. Nothing here has run on silicon.
//!
//! ```
//! # #[cfg(feature = "sim")]
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let board = ti_lmm::sim::Board::default();
//! # let simulated = board.add_tps929160(0)?;
//! # let mut bus = board.bus();
//! use ti_lmm::tps929160::variant::Tps929160;
//! use ti_lmm::tps929160::{Address, Chip, Config, CurrentRange, Duty, FullScale, Output};
//! use ti_lmm::units::{Microamps, Ohms};
//!
//! let scale = FullScale::new(Ohms::new(12_700), CurrentRange::X512)?;
//! let config = Config::new(scale, scale.step_for(Microamps::new(30_000))?);
//!
//! let mut chip = Chip::new(&mut bus, Tps929160, Address::of::<0>());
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
mod chip;
mod config;
mod current;
mod error;
mod health;
mod limits;
mod output;
mod pwm;
pub mod registers;
mod start;
pub mod variant;

pub use adc::VoltageInput;
pub use chip::{AllChips, Broadcast, Chip};
pub use config::Config;
pub use current::{CurrentRange, CurrentStep, FullScale, SupplyCurrent};
pub use error::Error;
pub use health::{Faults, Status};
pub use limits::{LowSupplyThreshold, SingleLedThreshold, Watchdog};
pub use output::{Group, Output, OutputSet};
pub use pwm::{BlankTime, Dimming, Duty, PwmFrequency};

/// A chip's address, 0 to 15.
pub type Address = crate::units::Address<15>;

//! A local-dimming backlight on TLC6C57xx chips, as in TI's reference design TIDA-020001.
//!
//! - Say which output lights which zone with a [`ZoneMap`].
//! - Turn an image into [`Zones`], a row at a time, with an [`Analyser`].
//! - Soften them with a [`SpatialFilter`], and steady them with a [`TemporalFilter`].
//! - Follow the ambient light with [`Backlight::set_ambient`].
//! - Show them with [`Backlight::show`], which takes the temperature and shuts down when it is
//!   too hot or too cold.
//!
//! Any grid will do: [`tida020001`] has the sizes of TI's. All arithmetic is in integers. Nothing
//! here has run on silicon.
//!
//! ```
//! # #[cfg(feature = "sim")]
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # use ti_lmm::sim::tlc6c57xx::{Board, Circuit};
//! # let board = Board::new(Circuit::new(&[Part::Tlc6c5716]));
//! # let (spi, latch, blank, delay) = (board.spi(), board.latch(), board.blank(), board.delay());
//! use ti_lmm::backlight::{Backlight, Centilux, ZoneMap, Zones};
//! use ti_lmm::tlc6c57xx::{Control, Interface, Part, Pins};
//! use ti_lmm::units::Millivolts;
//!
//! let map = ZoneMap::<4, 2, 1>::in_order([Part::Tlc6c5716])?;
//! let mut backlight = Backlight::new(Interface::new(spi, Pins { latch, blank }, delay), map);
//! backlight.start(&[Control::FULL])?;
//!
//! backlight.set_ambient(Centilux::from_lux(1000));
//! let zones = Zones::new([[255, 128, 0, 0], [128, 0, 0, 0]]);
//! let thermal = backlight.show(&zones, Millivolts::new(2231))?;
//! assert_eq!(thermal.to_string(), "running at 30 °C");
//! # assert_eq!(board.duty(0, "R0"), 2457);
//! # Ok(())
//! # }
//! # #[cfg(not(feature = "sim"))]
//! # fn main() {}
//! ```

mod ambient;
mod analyser;
mod config;
mod driver;
mod filter;
mod map;
mod thermal;
pub mod tida020001;
mod zones;

pub use ambient::{AmbientCurve, Centilux};
pub use analyser::{Analyser, ImageError, Method};
pub use config::Config;
pub use driver::Backlight;
pub use filter::{SpatialFilter, TemporalFilter};
pub use map::{Connection, MapError, ZoneMap};
pub use thermal::{LimitsError, Thermal, ThermalGuard, lmt87_temperature};
pub use zones::{Permille, Response, Zones};

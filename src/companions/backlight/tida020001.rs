//! The figures of TI's reference design TIDA-020001.
//!
//! It has four TLC6C5724s and three TLC6C5716s. Their order in the chain, and which output lights
//! which zone, are in TI's schematic and not in its guide: you supply the [`ZoneMap`].

use crate::units::{Hertz, Millivolts, Ohms};

/// The columns of zones.
pub const COLUMNS: usize = 18;
/// The rows of zones.
pub const ROWS: usize = 8;
/// The chips in the chain.
pub const CHIPS: usize = 7;
/// The resistor on each IREF, for 30 mA.
pub const R_IREF: Ohms = Ohms::new(1600);
/// The supply of the LEDs.
pub const LED_SUPPLY: Millivolts = Millivolts::new(4000);
/// The rate of GCLK in TI's measurements. The guide's specification says 4 MHz.
pub const GCLK: Hertz = Hertz::new(2_000_000);

/// Its levels.
pub type Zones = super::Zones<COLUMNS, ROWS>;
/// Its wiring.
pub type ZoneMap = super::ZoneMap<COLUMNS, ROWS, CHIPS>;
/// Its image analyser.
pub type Analyser = super::Analyser<COLUMNS, ROWS>;
/// Its temporal filter.
pub type TemporalFilter = super::TemporalFilter<COLUMNS, ROWS>;
/// Its driver, over the interface `I`.
pub type Backlight<I> = super::Backlight<I, COLUMNS, ROWS, CHIPS>;

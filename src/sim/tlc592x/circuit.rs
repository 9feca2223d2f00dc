//! What is on the board.

use core::time::Duration;
use std::vec;
use std::vec::Vec;

use crate::units::{Hertz, Millivolts, Ohms};

/// The kind of LED in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Led {
    /// Its drop while lit.
    pub forward: Millivolts,
    /// Its drop with the output floating, where conduction becomes negligible.
    pub floating: Millivolts,
}

impl Led {
    /// LED A of TI's report on ghosting: 3.6 V lit and 2 V floating.
    pub const A: Self = Self {
        forward: Millivolts::new(3600),
        floating: Millivolts::new(2000),
    };
    /// LED B of that report: 3.4 V lit and 1.8 V floating.
    pub const B: Self = Self {
        forward: Millivolts::new(3400),
        floating: Millivolts::new(1800),
    };
}

/// The description of a [`Board`](super::Board).
///
/// It starts with an [`Led::A`] between a 5 V supply and each output. TI gives no figure for the
/// capacitance, VUP or any of the times: their defaults are only plausible.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Circuit {
    pub(super) chips: usize,
    pub(super) precharges: bool,
    pub(super) rows: Vec<Led>,
    pub(super) switched: bool,
    pub(super) supply: Millivolts,
    pub(super) vup: Millivolts,
    pub(super) r_iref: Ohms,
    pub(super) picofarads: u32,
    pub(super) precharge_time: Duration,
    pub(super) row_turn_off: Duration,
    pub(super) xerr_delay: Duration,
    pub(super) spi_clock: Hertz,
}

impl Circuit {
    /// A chain of `chips` TLC5923s, whose outputs float while blanked.
    #[must_use]
    pub fn tlc5923(chips: usize) -> Self {
        Self {
            chips,
            precharges: false,
            rows: vec![Led::A],
            switched: false,
            supply: Millivolts::new(5000),
            vup: Millivolts::new(3300),
            r_iref: Ohms::new(1000),
            picofarads: 100,
            precharge_time: Duration::from_micros(1),
            row_turn_off: Duration::from_micros(1),
            xerr_delay: Duration::from_micros(1),
            spi_clock: Hertz::new(10_000_000),
        }
    }

    /// A chain of `chips` TLC5924s, whose outputs go to VUP while blanked.
    #[must_use]
    pub fn tlc5924(chips: usize) -> Self {
        Self {
            precharges: true,
            ..Self::tlc5923(chips)
        }
    }

    /// Makes it a matrix: one row of each of these LEDs, behind a switch that a high pin closes.
    #[must_use]
    pub fn with_rows(mut self, rows: &[Led]) -> Self {
        (self.rows, self.switched) = (rows.to_vec(), true);
        self
    }

    /// The LED supply. 5 V by default.
    #[must_use]
    pub const fn with_supply(mut self, supply: Millivolts) -> Self {
        self.supply = supply;
        self
    }

    /// The voltage on a TLC5924's VUP pin. 3.3 V by default.
    #[must_use]
    pub const fn with_vup(mut self, vup: Millivolts) -> Self {
        self.vup = vup;
        self
    }

    /// The resistor on each chip's IREF. 1 kΩ by default.
    #[must_use]
    pub const fn with_r_iref(mut self, resistance: Ohms) -> Self {
        self.r_iref = resistance;
        self
    }

    /// The stray capacitance on each output. 100 pF by default.
    #[must_use]
    pub const fn with_stray_picofarads(mut self, picofarads: u32) -> Self {
        self.picofarads = picofarads;
        self
    }

    /// How long BLANK has to be high for a TLC5924's outputs to reach VUP. 1 µs by default.
    #[must_use]
    pub const fn with_precharge_time(mut self, time: Duration) -> Self {
        self.precharge_time = time;
        self
    }

    /// How long a row's switch conducts after its pin falls. 1 µs by default.
    #[must_use]
    pub const fn with_row_turn_off(mut self, time: Duration) -> Self {
        self.row_turn_off = time;
        self
    }

    /// How long XERR takes to follow a change of BLANK. 1 µs by default.
    #[must_use]
    pub const fn with_xerr_delay(mut self, time: Duration) -> Self {
        self.xerr_delay = time;
        self
    }

    /// The rate of SCLK. 10 MHz by default.
    #[must_use]
    pub const fn with_spi_clock(mut self, clock: Hertz) -> Self {
        self.spi_clock = clock;
        self
    }
}

//! What is on the board, and what can go wrong with it.

use std::vec::Vec;

use crate::tlc6c57xx::Part;
use crate::units::{Hertz, Millivolts, Ohms};

/// The state of an LED and its wiring.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// As built.
    #[default]
    Working,
    /// Open or missing.
    Open,
    /// Shorted, so that its output is at the supply.
    Shorted,
    /// Its output is shorted to ground.
    Grounded,
    /// Its output touches the next pin. Only the pin test shows this.
    Bridged,
    /// The LED is healthy, but the register for its LOD1 bit always reads 0.
    StuckDetector,
}

/// Something that is wrong with a whole chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// Sets TEF.
    Overheated,
    /// Sets PTW.
    ThermalWarning,
    /// Sets ISF.
    ReferenceShorted,
    /// Sets IOF.
    ReferenceOpen,
    /// Fails the LOD-LSD self-test.
    BadDetectors,
    /// GCLK does not reach it.
    NoClock,
    /// Its SDO is stuck low.
    DeadOutput,
}

/// The description of a [`Board`](super::Board). Its defaults are the figures of TIDA-020001.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Circuit {
    pub(super) parts: Vec<Part>,
    pub(super) supply: Millivolts,
    pub(super) forward: Millivolts,
    pub(super) r_iref: Ohms,
    pub(super) gclk: Hertz,
    pub(super) spi_clock: Hertz,
}

impl Circuit {
    /// A chain of these parts, nearest to the controller first.
    #[must_use]
    pub fn new(parts: &[Part]) -> Self {
        Self {
            parts: parts.to_vec(),
            supply: Millivolts::new(4000),
            forward: Millivolts::new(3050),
            r_iref: Ohms::new(1600),
            gclk: Hertz::new(2_000_000),
            spi_clock: Hertz::new(390_000),
        }
    }

    /// The LED supply, which SENSE is tied to. 4 V by default.
    #[must_use]
    pub const fn with_supply(mut self, supply: Millivolts) -> Self {
        self.supply = supply;
        self
    }

    /// The resistor on each chip's IREF. 1.6 kΩ by default.
    #[must_use]
    pub const fn with_r_iref(mut self, resistance: Ohms) -> Self {
        self.r_iref = resistance;
        self
    }

    /// The rate of GCLK. 2 MHz by default.
    #[must_use]
    pub const fn with_gclk(mut self, clock: Hertz) -> Self {
        self.gclk = clock;
        self
    }

    /// The rate of SCK. 390 kHz by default.
    #[must_use]
    pub const fn with_spi_clock(mut self, clock: Hertz) -> Self {
        self.spi_clock = clock;
        self
    }
}

//! What the scheduler knows of one pixel.

use crate::units::{ForwardVoltage, Width};

/// One pixel as its current source sees it: the LED, or LEDs in series, across one switch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Led {
    pub(super) vf: ForwardVoltage,
    pub(super) minimum: Width,
    pub(super) reserve: Width,
    pub(super) source: u8,
}

impl Led {
    /// A pixel on source 0, with no protected minimum and no reserve.
    #[must_use]
    pub const fn new(vf: ForwardVoltage) -> Self {
        Self {
            vf,
            minimum: Width::DARK,
            reserve: Width::DARK,
            source: 0,
        }
    }

    /// Puts the pixel on another source: a place in the list of budgets, from 0.
    #[must_use]
    pub const fn with_source(mut self, source: u8) -> Self {
        self.source = source;
        self
    }

    /// Protects the pixel from being scaled below `minimum`. A pattern can still ask for less.
    #[must_use]
    pub const fn with_minimum(mut self, minimum: Width) -> Self {
        self.minimum = minimum;
        self
    }

    /// Keeps room in the budget for the pixel to be `reserve` wide, whatever a pattern gives it.
    ///
    /// A lamp does this for a limp-home width, which a chip may fall back on at any moment.
    #[must_use]
    pub const fn with_reserve(mut self, reserve: Width) -> Self {
        self.reserve = reserve;
        self
    }

    /// The voltage across the pixel while it is lit.
    #[must_use]
    pub const fn vf(self) -> ForwardVoltage {
        self.vf
    }

    /// The source's place in the list of budgets.
    #[must_use]
    pub const fn source(self) -> u8 {
        self.source
    }

    /// The protected minimum.
    #[must_use]
    pub const fn minimum(self) -> Width {
        self.minimum
    }

    /// The width that the budget always keeps room for.
    #[must_use]
    pub const fn reserve(self) -> Width {
        self.reserve
    }
}

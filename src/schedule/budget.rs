//! What one current source can supply, and what a pulse costs it.

use crate::units::{ForwardVoltage, Millivolts, OutOfRange, PERIOD, Width};

/// The highest string voltage that a matrix manager is rated for.
const HIGHEST_MV: u32 = 60_000;

/// The voltage that one current source can put across its string.
///
/// The string may ask for [`available`](Self::available), Vmax less the headroom, at every count.
/// Headroom, guard counts and the switch drop are 0 unless set.
///
/// ```
/// use ti_lmm::schedule::Budget;
/// use ti_lmm::units::Millivolts;
///
/// const BUDGET: Budget = Budget::of::<55_000>()
///     .with_headroom(Millivolts::new(2_000))
///     .with_guard(2);
/// assert_eq!(BUDGET.available(), Millivolts::new(53_000));
/// assert!(Budget::new(Millivolts::new(60_001)).is_err());
/// ```
///
/// ```compile_fail,E0080
/// let too_high = ti_lmm::schedule::Budget::of::<60_001>();
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Budget {
    vmax_mv: u16,
    headroom_mv: u16,
    switch_drop_mv: u16,
    guard: u16,
}

impl Budget {
    /// A source whose output can rise to `vmax`.
    ///
    /// # Errors
    /// If `vmax` is 0 or above 60 V.
    pub const fn new(vmax: Millivolts) -> Result<Self, OutOfRange> {
        match vmax.get() {
            mv @ 1..=HIGHEST_MV => Ok(Self::plain(mv)),
            mv => Err(OutOfRange::new("Vmax in mV", mv, 1, HIGHEST_MV)),
        }
    }

    /// A source whose output can rise to `MV` millivolts, checked at compile time.
    #[must_use]
    pub const fn of<const MV: u32>() -> Self {
        const {
            assert!(
                Self::new(Millivolts::new(MV)).is_ok(),
                "Vmax must be 1 mV to 60 V"
            );
            Self::plain(MV)
        }
    }

    const fn plain(vmax_mv: u32) -> Self {
        Self {
            vmax_mv: vmax_mv as u16,
            headroom_mv: 0,
            switch_drop_mv: 0,
            guard: 0,
        }
    }

    /// A budget from what [`available`](Self::available) and the others have given for one.
    pub(crate) const fn with_no_headroom(
        available_mv: u16,
        switch_drop_mv: u16,
        guard: u16,
    ) -> Self {
        Self {
            vmax_mv: available_mv,
            headroom_mv: 0,
            switch_drop_mv,
            guard,
        }
    }

    /// Keeps `headroom` below Vmax unused. Vmax or more leaves room for no pixel.
    #[must_use]
    pub const fn with_headroom(mut self, headroom: Millivolts) -> Self {
        self.headroom_mv = at_most(headroom.get(), self.vmax_mv);
        self
    }

    /// Budgets each lit pulse `counts` longer than it is, for slew and for skew between chips.
    /// More than a period counts as a period.
    #[must_use]
    pub const fn with_guard(mut self, counts: u16) -> Self {
        self.guard = at_most(counts as u32, PERIOD);
        self
    }

    /// Budgets `drop` across each dark pixel's closed switch: its resistance times the current.
    /// At 1 A through a TPS92661 that is up to 280 mV.
    ///
    /// Only pixels are counted. Allow for the switches of unused channels in the headroom.
    #[must_use]
    pub const fn with_switch_drop(mut self, drop: Millivolts) -> Self {
        self.switch_drop_mv = at_most(drop.get(), u16::MAX);
        self
    }

    /// The highest output voltage of the source.
    #[must_use]
    pub const fn vmax(self) -> Millivolts {
        Millivolts::new(self.vmax_mv as u32)
    }

    /// The voltage that is kept unused.
    #[must_use]
    pub const fn headroom(self) -> Millivolts {
        Millivolts::new(self.headroom_mv as u32)
    }

    /// The counts that are added to each lit pulse.
    #[must_use]
    pub const fn guard(self) -> u16 {
        self.guard
    }

    /// The voltage across a closed switch.
    #[must_use]
    pub const fn switch_drop(self) -> Millivolts {
        Millivolts::new(self.switch_drop_mv as u32)
    }

    /// What the string may ask for: Vmax less the headroom.
    #[must_use]
    pub const fn available(self) -> Millivolts {
        Millivolts::new(self.vmax_mv.saturating_sub(self.headroom_mv) as u32)
    }

    /// For how many counts a pulse is budgeted: 0 to a whole period.
    #[inline]
    pub(crate) const fn span(self, width: Width) -> u32 {
        match width.get() as u32 {
            0 => 0,
            width if width >= self.steady_width() => PERIOD as u32,
            width => width + self.guard as u32,
        }
    }

    /// The width from which a lit pixel is budgeted for the whole period.
    #[inline]
    pub(crate) const fn steady_width(self) -> u32 {
        match self.guard {
            0 => Width::FULL.get() as u32,
            guard => PERIOD as u32 - guard as u32,
        }
    }

    /// By how many millivolts the string rises when a pixel's switch opens.
    #[inline]
    pub(crate) const fn rise(self, vf: ForwardVoltage) -> u32 {
        vf.get().saturating_sub(self.switch_drop_mv) as u32
    }
}

const fn at_most(value: u32, most: u16) -> u16 {
    if value < most as u32 {
        value as u16
    } else {
        most
    }
}

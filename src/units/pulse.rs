//! When a pixel is lit within a PWM period.

/// Counts in one PWM period.
pub const PERIOD: u16 = 1024;

ranged!(
    /// A count within the PWM period, 0 to 1023. A pixel's phase is the count at which it lights.
    #[derive(Default)]
    pub struct Phase(u16), "phase", 0, PERIOD - 1
);

ranged!(
    /// For how many counts of each period a pixel is lit, 0 to 1023.
    #[derive(Default)]
    pub struct Width(u16), "width", 0, PERIOD - 1
);

impl Phase {
    /// The count that is reached `counts` after the start of a period.
    #[must_use]
    pub const fn wrapping(counts: u16) -> Self {
        Self(counts % PERIOD)
    }
}

impl Width {
    /// Never lit.
    pub const DARK: Self = Self::MIN;
    /// Fully on. Voltage budgets count it as lit for all 1024 counts.
    pub const FULL: Self = Self::MAX;
}

/// Which edge of the pulse a PHASE register places: TI's PSON bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum PhaseEdge {
    /// PSON = 0: the LED goes dark at PHASE.
    TurnOff,
    /// PSON = 1: the LED lights at PHASE.
    TurnOn,
}

/// What one pixel does in each period, on every generation of chip.
///
/// ```
/// use ti_lmm::units::{Phase, Pulse, Width};
///
/// let pulse = Pulse::new(Phase::of::<1000>(), Width::of::<100>());
/// assert_eq!(pulse.end(), Phase::of::<76>());
/// assert!(pulse.is_lit_at(Phase::of::<75>()));
/// assert!(!pulse.is_lit_at(Phase::of::<76>()));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Pulse {
    phase: Phase,
    width: Width,
}

impl Pulse {
    /// Lit for `width` counts from `phase`, wrapping round the end of the period.
    #[must_use]
    pub const fn new(phase: Phase, width: Width) -> Self {
        Self { phase, width }
    }

    /// The pulse that a chip makes of its PHASE and WIDTH registers.
    #[must_use]
    pub const fn from_registers(phase: Phase, width: Width, edge: PhaseEdge) -> Self {
        match edge {
            PhaseEdge::TurnOn => Self::new(phase, width),
            PhaseEdge::TurnOff => Self::new(Phase::wrapping(phase.0 + PERIOD - width.0), width),
        }
    }

    /// What a PHASE register must hold for this pulse.
    #[must_use]
    pub const fn phase_register(self, edge: PhaseEdge) -> Phase {
        match edge {
            PhaseEdge::TurnOn => self.phase,
            PhaseEdge::TurnOff => self.end(),
        }
    }

    /// The turn-on count.
    #[must_use]
    pub const fn phase(self) -> Phase {
        self.phase
    }

    /// The number of lit counts.
    #[must_use]
    pub const fn width(self) -> Width {
        self.width
    }

    /// The turn-off count.
    #[must_use]
    pub const fn end(self) -> Phase {
        Phase::wrapping(self.phase.0 + self.width.0)
    }

    /// Whether the LED is lit at `count`. [`Width::FULL`] is lit at every count.
    #[must_use]
    pub const fn is_lit_at(self, count: Phase) -> bool {
        self.width.0 == Width::FULL.0 || (count.0 + PERIOD - self.phase.0) % PERIOD < self.width.0
    }
}

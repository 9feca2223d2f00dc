//! What to do with a pattern that does not fit, and what came of it.

use core::fmt;

use super::Budget;
use crate::units::{ForwardVoltage, Millivolts, OutOfRange, PERIOD, Width};

/// What to do with a pattern that asks for more than a budget allows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Limit {
    /// Return [`OverBudget`] and change nothing.
    Refuse,
    /// Dim every pixel by one common factor, so that the beam keeps its shape.
    ///
    /// No pixel goes below its protected minimum, and a lit pixel keeps at least one count while
    /// there is room for it.
    #[default]
    Scale,
    /// As [`Scale`](Self::Scale), but each source gets a factor of its own, so that an overloaded
    /// source dims no other. The beam keeps its shape only within each source, and
    /// [`Outcome::scale`] is the least of the factors.
    ScaleEachSource,
}

/// A factor from 0 to 1, in 1024ths, such as the one by which a pattern was dimmed. Prints
/// as `90.8 %`.
///
/// ```
/// use ti_lmm::schedule::Scale;
/// use ti_lmm::units::Width;
///
/// assert_eq!(Scale::FULL.apply(Width::FULL), Width::FULL);
/// assert_eq!(Scale::of::<512>().apply(Width::of::<300>()), Width::of::<150>());
/// assert_eq!(Scale::of::<512>().to_string(), "50.0 %");
/// assert!(Scale::new(1025).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Scale(u16);

impl Scale {
    /// Not dimmed.
    pub const FULL: Self = Self(PERIOD);
    /// Dimmed as far as the protected minimums allow.
    pub const ZERO: Self = Self(0);

    /// The factor in 1024ths. One step moves a width by at most one count.
    #[must_use]
    pub const fn get(self) -> u16 {
        self.0
    }

    /// `width` times the factor, rounded down.
    #[must_use]
    #[inline]
    pub const fn apply(self, width: Width) -> Width {
        let counts = width.get() as u32 * self.0 as u32 / PERIOD as u32;
        // It is in range already. The remainder tells the compiler so, at no cost.
        Width::saturating(counts as u16 % PERIOD)
    }

    /// `vf` times the factor, rounded up.
    #[inline]
    pub(crate) const fn apply_to_voltage(self, vf: ForwardVoltage) -> ForwardVoltage {
        if self.0 == PERIOD {
            return vf;
        }
        ForwardVoltage::saturating((vf.get() as u32 * self.0 as u32).div_ceil(PERIOD as u32) as u16)
    }

    /// Checks a factor, in 1024ths, at run time.
    ///
    /// # Errors
    /// If it is above 1024.
    pub const fn new(per_1024: u16) -> Result<Self, OutOfRange> {
        match per_1024 {
            ..=PERIOD => Ok(Self(per_1024)),
            _ => Err(OutOfRange::new("scale", per_1024 as u32, 0, PERIOD as u32)),
        }
    }

    /// Checks a constant factor, in 1024ths, at compile time.
    #[must_use]
    pub const fn of<const PER_1024: u16>() -> Self {
        const {
            assert!(PER_1024 <= PERIOD, "scale is out of range");
            Self(PER_1024)
        }
    }

    /// A factor in 1024ths, or [`FULL`](Self::FULL) if it is larger than that.
    #[must_use]
    #[inline]
    pub const fn saturating(per_1024: u16) -> Self {
        Self(if per_1024 < PERIOD { per_1024 } else { PERIOD })
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let per_mille = u32::from(self.0) * 1000 / u32::from(PERIOD);
        write!(f, "{}.{} %", per_mille / 10, per_mille % 10)
    }
}

/// How a pattern was made to fit. Prints as `scaled to 90.8 %, peak 54.4 V`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Outcome {
    scale: Scale,
    peak: Millivolts,
    meets_minimums: bool,
}

impl Outcome {
    pub(crate) const fn new(scale: Scale, peak: Millivolts) -> Self {
        Self {
            scale,
            peak,
            meets_minimums: true,
        }
    }

    /// Takes in one more source.
    pub(crate) fn with_source(mut self, scale: Scale, peak: Millivolts) -> Self {
        (self.scale, self.peak) = (self.scale.min(scale), self.peak.max(peak));
        self
    }

    pub(crate) const fn with_minimums_met(mut self, met: bool) -> Self {
        self.meets_minimums = met;
        self
    }

    /// Whether every protected pixel gets its minimum, or all that was asked if that is less.
    ///
    /// Only a lamp can fall short: when a protected pixel's chip does not answer, when other such
    /// chips take up too much of the budget, or when the budget has been lowered too far.
    #[must_use]
    pub const fn meets_minimums(self) -> bool {
        self.meets_minimums
    }

    /// Whether the pattern had to be dimmed.
    #[must_use]
    pub const fn is_scaled(self) -> bool {
        self.scale.0 != Scale::FULL.0
    }

    /// The common factor: [`Scale::FULL`] if the pattern fitted as it was.
    #[must_use]
    pub const fn scale(self) -> Scale {
        self.scale
    }

    /// The highest voltage that the delivered pattern is budgeted at, on any source.
    #[must_use]
    pub const fn peak(self) -> Millivolts {
        self.peak
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_scaled() {
            write!(f, "scaled to {}, peak {}", self.scale, self.peak)?;
        } else {
            write!(f, "fits, peak {}", self.peak)?;
        }
        if !self.meets_minimums {
            f.write_str(", protected minimums not met")?;
        }
        Ok(())
    }
}

/// A pattern asks one source for more than its budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct OverBudget {
    peak: Millivolts,
    available_mv: u16,
    source: u8,
    at_minimum: bool,
}

impl OverBudget {
    /// Passes `peak` on if `budget` allows it.
    pub(crate) const fn check(
        source: u8,
        budget: Budget,
        peak: Millivolts,
    ) -> Result<Millivolts, Self> {
        if peak.get() <= budget.available().get() {
            return Ok(peak);
        }
        Err(Self {
            peak,
            available_mv: budget.available().get() as u16,
            source,
            at_minimum: false,
        })
    }

    /// Says that dimming has been tried.
    pub(crate) const fn at_minimum(mut self) -> Self {
        self.at_minimum = true;
        self
    }

    /// Counts `skipped` more sources before this one.
    pub(crate) const fn after_sources(mut self, skipped: u8) -> Self {
        self.source = self.source.saturating_add(skipped);
        self
    }

    /// The source's place among the budgets, from 0.
    #[must_use]
    pub const fn source_index(&self) -> u8 {
        self.source
    }

    /// The voltage that the string would ask for.
    #[must_use]
    pub const fn peak(&self) -> Millivolts {
        self.peak
    }

    /// The voltage that the budget allows.
    #[must_use]
    pub const fn available(&self) -> Millivolts {
        Millivolts::new(self.available_mv as u32)
    }

    /// By how much the peak is too high.
    #[must_use]
    pub const fn excess(&self) -> Millivolts {
        Millivolts::new(self.peak.get().saturating_sub(self.available().get()))
    }

    /// Whether dimming cannot help: the figures are for the protected minimums alone.
    #[must_use]
    pub const fn is_at_minimum(&self) -> bool {
        self.at_minimum
    }
}

impl fmt::Display for OverBudget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, advice) = if self.at_minimum {
            (
                "even fully dimmed, the pattern",
                "check the protected minimums, the headroom and the switch drop",
            )
        } else {
            ("the pattern", "narrow the widths or let it be scaled")
        };
        write!(
            f,
            "{what} asks {} of source {}, {} over its budget of {}; {advice}",
            self.peak,
            self.source,
            self.excess(),
            self.available(),
        )
    }
}

impl core::error::Error for OverBudget {}

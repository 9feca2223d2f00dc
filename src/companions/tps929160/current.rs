//! The current of an output, and what all of them ask of the supply.

use super::{Duty, Group, Output, variant::Variant};
use crate::units::{Microamps, Ohms, OutOfRange};

/// The typical voltage on REF. One source gives it; TI's resistor values agree with it.
const REFERENCE_MICROVOLTS: u32 = 1_235_000;
/// TI's resistor for the rated 100 mA in the highest range.
const LEAST_OHMS_AT_512: u32 = 6300;
/// With more, even the highest range gives under 10 µA a step.
const MOST_OHMS: u32 = 1_000_000;
const STEPS: u32 = 64;

ranged!(
    /// An output's current: (step + 1) / 64 of full scale. Step 0 is not off.
    pub struct CurrentStep(u8), "current step", 0, 63
);

/// REFRANGE: full scale, as a multiple of the current in the reference resistor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum CurrentRange {
    /// 64 times.
    X64,
    /// 128 times.
    X128,
    /// 256 times.
    X256,
    /// 512 times, as from the factory.
    X512,
}

impl CurrentRange {
    const fn gain(self) -> u32 {
        64 << self as u32
    }

    pub(super) const fn from_bits(bits: u8) -> Self {
        match bits & 3 {
            0 => Self::X64,
            1 => Self::X128,
            2 => Self::X256,
            _ => Self::X512,
        }
    }

    pub(super) const fn into_bits(self) -> u8 {
        self as u8
    }
}

/// The resistor on REF and the range, which between them fix the current of each step.
///
/// ```
/// use ti_lmm::tps929160::{CurrentRange, FullScale};
/// use ti_lmm::units::{Microamps, Ohms};
///
/// let scale = FullScale::new(Ohms::new(12_700), CurrentRange::X512)?;
/// assert_eq!(scale.get().to_string(), "49.788 mA");
/// let step = scale.step_for(Microamps::new(20_000))?;
/// assert_eq!((step.get(), scale.current(step).get()), (24, 19_448));
/// # Ok::<(), ti_lmm::units::OutOfRange>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct FullScale {
    current: Microamps,
    range: CurrentRange,
}

impl FullScale {
    /// Works out the typical full scale.
    ///
    /// # Errors
    /// If it would exceed the rated 100 mA, which TI sets with 6.3 kΩ in the highest range, or the
    /// resistor is above 1 MΩ.
    pub const fn new(resistor: Ohms, range: CurrentRange) -> Result<Self, OutOfRange> {
        let least = (LEAST_OHMS_AT_512 * range.gain()).div_ceil(512);
        let ohms = resistor.get();
        match (range.gain() * REFERENCE_MICROVOLTS).checked_div(ohms) {
            Some(current) if ohms >= least && ohms <= MOST_OHMS => Ok(Self {
                current: Microamps::new(current),
                range,
            }),
            _ => Err(OutOfRange::new(
                "reference resistor in Ω",
                ohms,
                least,
                MOST_OHMS,
            )),
        }
    }

    /// The current at the highest step.
    #[must_use]
    pub const fn get(self) -> Microamps {
        self.current
    }

    /// The range.
    #[must_use]
    pub const fn range(self) -> CurrentRange {
        self.range
    }

    /// The current at `step`.
    #[must_use]
    pub const fn current(self, step: CurrentStep) -> Microamps {
        Microamps::new(self.current.get() * (step.0 as u32 + 1) / STEPS)
    }

    /// The highest step that gives no more than `current`.
    ///
    /// # Errors
    /// If `current` is below the lowest step, or a whole step or more above full scale.
    pub const fn step_for(self, current: Microamps) -> Result<CurrentStep, OutOfRange> {
        let (wanted, full) = (current.get(), self.current.get());
        let (least, most) = (full / STEPS, full + full / STEPS - 1);
        if wanted < least || wanted > most {
            return Err(OutOfRange::new("current in µA", wanted, least, most));
        }
        let mut step = CurrentStep::MAX;
        while self.current(step).get() > wanted {
            step.0 -= 1;
        }
        Ok(step)
    }
}

/// What one chip's outputs draw from SUPPLY, with and without phase shift.
///
/// It takes each pulse to begin at its group's phase, and leaves out the chip's own current.
///
/// ```
/// use ti_lmm::tps929160::{Duty, Output, SupplyCurrent};
/// use ti_lmm::units::Microamps;
///
/// let load = |output: Output| (output, Duty::of::<512>(), Microamps::new(50_000));
/// let supply: SupplyCurrent = Output::all().map(load).collect();
/// assert_eq!(supply.peak_without_shift().to_string(), "800 mA");
/// assert_eq!(supply.peak_with_shift().to_string(), "100 mA");
/// assert_eq!(supply.mean().to_string(), "100 mA");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SupplyCurrent {
    together: u32,
    /// The current rises only as a group turns on, so its peak is at one of these eight instants.
    at_each_phase: [u32; 8],
    /// In microamps times steps.
    charge: u64,
}

impl SupplyCurrent {
    /// Adds an output that carries `current` during its pulse.
    #[must_use]
    pub fn with<V: Variant>(mut self, output: Output<V>, duty: Duty, current: Microamps) -> Self {
        let (steps, current) = (u32::from(duty.steps()), current.get());
        if steps > 0 {
            self.together = self.together.saturating_add(current);
        }
        for (phase, total) in Group::ALL.into_iter().zip(&mut self.at_each_phase) {
            let eighths_since_on = (phase as u32).wrapping_sub(output.group() as u32) % 8;
            if eighths_since_on * u32::from(Duty::STEPS / 8) < steps {
                *total = total.saturating_add(current);
            }
        }
        let charge = u64::from(current) * u64::from(steps);
        self.charge = self.charge.saturating_add(charge);
        self
    }

    /// The peak when all outputs switch together.
    #[must_use]
    pub const fn peak_without_shift(&self) -> Microamps {
        Microamps::new(self.together)
    }

    /// The peak when each group switches an eighth of a period after the last.
    #[must_use]
    pub fn peak_with_shift(&self) -> Microamps {
        Microamps::new(self.at_each_phase.into_iter().fold(0, u32::max))
    }

    /// The mean, which phase shift does not change.
    #[must_use]
    pub fn mean(&self) -> Microamps {
        let mean = self.charge / u64::from(Duty::STEPS);
        Microamps::new(mean.try_into().unwrap_or(u32::MAX))
    }
}

impl<V: Variant> FromIterator<(Output<V>, Duty, Microamps)> for SupplyCurrent {
    fn from_iter<I: IntoIterator<Item = (Output<V>, Duty, Microamps)>>(loads: I) -> Self {
        let add = |sum: Self, (output, duty, current)| sum.with(output, duty, current);
        loads.into_iter().fold(Self::default(), add)
    }
}

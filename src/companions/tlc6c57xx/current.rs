//! Output current from the resistor on IREF.

use super::{Brightness, Control, Grayscale, Level, Output, Range};
use crate::units::{Microamps, Ohms, OutOfRange};

/// K x V_IREF in microvolts.
const GAIN: u32 = 48_000_000;
/// Full scale is three thirds, and a range spans two of them in 127 steps.
const THIRD: u32 = Level::MAX.get() as u32;
const WHOLE: u64 = 3 * THIRD as u64 * Brightness::MAX.get() as u64;

/// R_IREF, which sets the full-scale current of a chip: 48 V / R_IREF.
///
/// The 48 V is worked back from the 30 mA that TIDA-020001 gets from 1.6 kΩ. Its tolerance is
/// unknown: TI measured 29.6 mA on that board.
///
/// ```
/// use ti_lmm::tlc6c57xx::{Output, Reference};
/// use ti_lmm::units::{Microamps, Ohms};
///
/// let reference = Reference::new(Ohms::new(1600))?;
/// assert_eq!(reference.full_scale().to_string(), "30 mA");
/// let control = reference.control(Microamps::new(15_000))?;
/// assert_eq!(reference.current(&control, Output::R0).to_string(), "15.039 mA");
/// # Ok::<(), ti_lmm::units::OutOfRange>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Reference {
    resistance: Ohms,
    full_scale: Microamps,
}

impl Reference {
    /// The most that an output is rated to sink.
    pub const RATED_CURRENT: Microamps = Microamps::new(50_000);
    /// The resistor that gives it. TI's own limits for the resistor are unknown.
    pub const MIN_RESISTANCE: Ohms = Ohms::new(GAIN / Self::RATED_CURRENT.get());

    /// The resistor between IREF and ground.
    ///
    /// # Errors
    /// If it is below [`MIN_RESISTANCE`](Self::MIN_RESISTANCE), or too large to give 1 µA.
    pub const fn new(resistance: Ohms) -> Result<Self, OutOfRange> {
        let (ohms, least) = (resistance.get(), Self::MIN_RESISTANCE.get());
        match (ohms / 2 + GAIN).checked_div(ohms) {
            Some(current) if least <= ohms && ohms <= GAIN => Ok(Self {
                resistance,
                full_scale: Microamps::new(current),
            }),
            _ => Err(OutOfRange::new("R_IREF in ohms", ohms, least, GAIN)),
        }
    }

    /// The smallest resistor whose full scale is no more than `current`.
    ///
    /// # Errors
    /// If `current` is zero or above [`RATED_CURRENT`](Self::RATED_CURRENT).
    pub const fn for_full_scale(current: Microamps) -> Result<Self, OutOfRange> {
        let (asked, most) = (current.get(), Self::RATED_CURRENT.get());
        if asked == 0 || asked > most {
            return Err(OutOfRange::new("current in µA", asked, 1, most));
        }
        Self::new(Ohms::new(GAIN.div_ceil(asked)))
    }

    /// The resistor.
    #[must_use]
    pub const fn resistance(self) -> Ohms {
        self.resistance
    }

    /// The current of an output with [`Control::FULL`].
    #[must_use]
    pub const fn full_scale(self) -> Microamps {
        self.full_scale
    }

    /// The current of an output while it is on.
    ///
    /// | Range | Share of full scale |
    /// |---|---|
    /// | Low | 2/3 x DC/127 x BC/255 |
    /// | High | (1/3 + 2/3 x DC/127) x BC/255 |
    #[must_use]
    pub const fn current(self, control: &Control, output: Output) -> Microamps {
        let group = output.group();
        let steps = floor(control.range(group)) + 2 * control.level(output).get() as u32;
        let share = steps * control.brightness(group).get() as u32;
        let current = (self.full_scale.get() as u64 * share as u64 + WHOLE / 2) / WHOLE;
        Microamps::new(current as u32)
    }

    /// The current of all of a chip's outputs together, averaged over a PWM cycle.
    #[must_use]
    pub fn mean_current(self, control: &Control, grayscale: &Grayscale) -> Microamps {
        let resolution = control.function().resolution();
        let charge = |output| {
            let counts = grayscale.duty(output).get() & resolution.max_duty().get();
            u64::from(self.current(control, output).get()) * u64::from(counts)
        };
        let cycle: u64 = Output::all().map(charge).sum();
        Microamps::new((cycle >> resolution.bits()) as u32)
    }

    /// The level that comes nearest to `current` in `range`, at full brightness.
    ///
    /// # Errors
    /// If the range does not reach `current`.
    pub const fn level(self, range: Range, current: Microamps) -> Result<Level, OutOfRange> {
        let (full, asked) = (self.full_scale.get(), current.get());
        let (least, most) = match range {
            Range::Low => (0, (2 * full).div_ceil(3)),
            Range::High => (full / 3, full),
        };
        if asked < least || asked > most {
            return Err(OutOfRange::new("current in µA", asked, least, most));
        }
        let above_floor = (3 * THIRD * asked + full).saturating_sub(floor(range) * full);
        Ok(match above_floor.checked_div(2 * full) {
            Some(level) if level < THIRD => Level::saturating(level as u8),
            _ => Level::MAX,
        })
    }

    /// A register with every output as near to `current` as dot correction comes. It takes the
    /// high range from half of full scale, which leaves the most room to trim single outputs.
    ///
    /// # Errors
    /// If `current` is above full scale.
    pub const fn control(self, current: Microamps) -> Result<Control, OutOfRange> {
        let (full, asked) = (self.full_scale.get(), current.get());
        let high = asked >= full.div_ceil(2);
        let range = if high { Range::High } else { Range::Low };
        match self.level(range, current) {
            Ok(level) => Ok(Control::all(range, level, Brightness::MAX)),
            Err(_) => Err(OutOfRange::new("current in µA", asked, 0, full)),
        }
    }
}

const fn floor(range: Range) -> u32 {
    match range {
        Range::Low => 0,
        Range::High => THIRD,
    }
}

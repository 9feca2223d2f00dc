//! Output current from the resistor on IREF.

use super::Level;
use crate::units::{Microamps, Ohms, OutOfRange};

/// 40 times the typical 1.24 V on IREF, in microvolts.
const GAIN: u32 = 49_600_000;
const STEPS: u32 = Level::MAX.get() as u32;

/// R_IREF, which sets the full-scale current of a chip: 49.6 V / R_IREF.
///
/// The figures are typical ones from the TLC5924's datasheet. They are not confirmed for the
/// TLC5923.
///
/// ```
/// use ti_lmm::tlc592x::{Level, Reference};
/// use ti_lmm::units::{Microamps, Ohms};
///
/// let reference = Reference::new(Ohms::new(2480))?;
/// assert_eq!(reference.full_scale().to_string(), "20 mA");
/// assert_eq!(reference.level(Microamps::new(5000))?, Level::of::<32>());
/// assert_eq!(reference.current(Level::of::<32>()).to_string(), "5.039 mA");
/// # Ok::<(), ti_lmm::units::OutOfRange>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Reference(Ohms);

impl Reference {
    /// The most that an output is rated to sink.
    pub const RATED_CURRENT: Microamps = Microamps::new(80_000);
    /// The smallest resistor that TI allows. Below 620 Ω, full scale is above the rating.
    pub const MIN_RESISTANCE: Ohms = Ohms::new(600);

    /// The resistor between IREF and ground.
    ///
    /// # Errors
    /// If it is below [`MIN_RESISTANCE`](Self::MIN_RESISTANCE).
    pub const fn new(resistance: Ohms) -> Result<Self, OutOfRange> {
        let (ohms, least) = (resistance.get(), Self::MIN_RESISTANCE.get());
        if ohms < least {
            return Err(OutOfRange::new("R_IREF in ohms", ohms, least, u32::MAX));
        }
        Ok(Self(resistance))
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
        Ok(Self(Ohms::new(GAIN.div_ceil(asked))))
    }

    /// The resistor.
    #[must_use]
    pub const fn resistance(self) -> Ohms {
        self.0
    }

    /// The current of an output at [`Level::MAX`].
    #[must_use]
    pub const fn full_scale(self) -> Microamps {
        Microamps::new(rounded(GAIN, self.0.get()))
    }

    /// The current of an output that is on at `level`.
    #[must_use]
    pub const fn current(self, level: Level) -> Microamps {
        Microamps::new(rounded(self.full_scale().get() * level.get() as u32, STEPS))
    }

    /// The level that comes nearest to `current` without passing the rating.
    ///
    /// # Errors
    /// If `current` is above full scale or above [`RATED_CURRENT`](Self::RATED_CURRENT).
    pub const fn level(self, current: Microamps) -> Result<Level, OutOfRange> {
        let (full, rated) = (self.full_scale().get(), Self::RATED_CURRENT.get());
        let most = if full < rated { full } else { rated };
        if current.get() > most {
            return Err(OutOfRange::new("current in µA", current.get(), 0, most));
        }
        let nearest = Level::saturating(rounded(current.get() * STEPS, full) as u8);
        Ok(if self.current(nearest).get() > rated {
            Level::saturating(nearest.get().saturating_sub(1))
        } else {
            nearest
        })
    }
}

const fn rounded(dividend: u32, divisor: u32) -> u32 {
    match (dividend + divisor / 2).checked_div(divisor) {
        Some(quotient) => quotient,
        None => 0,
    }
}

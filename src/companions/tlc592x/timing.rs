//! How a frame's time is shared among the rows. No I/O.

use core::fmt;

use crate::units::{Hertz, Microamps, Micros, Millihertz};

/// A matrix flickers at this refresh rate and below.
const FLICKER_HERTZ: u32 = 100;

/// The two dark waits of a row change. They depend on the board, so they have no defaults.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct DeadTime {
    /// From switching the old row off to powering the new one. It has to cover the turn-off of
    /// the switch and, on a TLC5924, the precharge of the outputs to VUP. At least 1 µs.
    pub row_off: Micros,
    /// From powering the new row to lowering BLANK. It has to cover the turn-on of the switch.
    pub row_on: Micros,
}

/// The timing of a matrix of `ROWS` rows. The constructors refuse one that would flicker.
///
/// ```
/// use ti_lmm::tlc592x::{DeadTime, Timing};
/// use ti_lmm::units::{Hertz, Micros};
///
/// let dead = DeadTime { row_off: Micros::new(8), row_on: Micros::new(2) };
/// let timing = Timing::<8>::new(Hertz::new(250), dead)?;
/// assert_eq!(timing.row_period(), Micros::new(500));
/// assert_eq!(timing.duty_ppm(), 122_500);
/// assert!(Timing::<8>::new(Hertz::new(100), dead).is_err());
/// # Ok::<(), ti_lmm::tlc592x::TimingError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Timing<const ROWS: usize> {
    row_period: Micros,
    dead_time: DeadTime,
}

impl<const ROWS: usize> Timing<ROWS> {
    const ROWS: u32 = {
        assert!(ROWS > 0 && ROWS < 10_000, "a matrix has 1 to 9999 rows");
        ROWS as u32
    };

    /// The slowest timing in whole microseconds that refreshes at least this often.
    ///
    /// # Errors
    /// If `refresh_rate` is 100 Hz or less, or `dead_time` does not suit it.
    pub const fn new(refresh_rate: Hertz, dead_time: DeadTime) -> Result<Self, TimingError> {
        let hertz = refresh_rate.get();
        if hertz <= FLICKER_HERTZ {
            return Err(TimingError::Flicker(Millihertz::new(hertz * 1000)));
        }
        Self::from_row_period(Micros::new(1_000_000 / hertz / Self::ROWS), dead_time)
    }

    /// The timing for a timer that already ticks every `row_period`.
    ///
    /// # Errors
    /// If the rows would be refreshed at 100 Hz or less, or `dead_time` does not suit them.
    pub const fn from_row_period(
        row_period: Micros,
        dead_time: DeadTime,
    ) -> Result<Self, TimingError> {
        let timing = Self {
            row_period,
            dead_time,
        };
        if timing.frame() >= 1_000_000 / FLICKER_HERTZ {
            Err(TimingError::Flicker(timing.refresh_rate()))
        } else if dead_time.row_off.get() == 0 {
            Err(TimingError::RowsOverlap)
        } else if timing.on_time().get() == 0 {
            Err(TimingError::NeverLit { row_period })
        } else {
            Ok(timing)
        }
    }

    /// The time from one row to the next: the period of the timer.
    #[must_use]
    pub const fn row_period(self) -> Micros {
        self.row_period
    }

    /// The dark part of a row's period.
    #[must_use]
    pub const fn dead_time(self) -> DeadTime {
        self.dead_time
    }

    /// The lit part of a row's period.
    #[must_use]
    pub const fn on_time(self) -> Micros {
        let DeadTime { row_off, row_on } = self.dead_time;
        let dead = row_off.get().saturating_add(row_on.get());
        Micros::new(self.row_period.get().saturating_sub(dead))
    }

    /// How often each row is lit.
    #[must_use]
    pub const fn refresh_rate(self) -> Millihertz {
        Millihertz::new(self.per_frame(1_000_000_000))
    }

    /// The share of the time for which an LED that is on is lit, in parts per million.
    ///
    /// It leaves out the time that the pins take, and that of a dot-correction packet where
    /// rows differ in it.
    #[must_use]
    pub const fn duty_ppm(self) -> u32 {
        self.per_frame(self.on_time().get() as u64 * 1_000_000)
    }

    /// The mean current of an LED whose output sinks `current`.
    #[must_use]
    pub const fn mean_current(self, current: Microamps) -> Microamps {
        Microamps::new(self.per_frame(self.on_time().get() as u64 * current.get() as u64))
    }

    const fn frame(self) -> u32 {
        self.row_period.get().saturating_mul(Self::ROWS)
    }

    const fn per_frame(self, amount: u64) -> u32 {
        match amount.checked_div(self.frame() as u64) {
            Some(share) => share as u32,
            None => 0,
        }
    }
}

/// Why a [`Timing`] was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum TimingError {
    /// The refresh rate would be this, which is 100 Hz or less.
    Flicker(Millihertz),
    /// [`DeadTime::row_off`] is zero, so a row would be powered while the last still conducts.
    RowsOverlap,
    /// The dead time takes the whole of a row's period.
    NeverLit {
        /// That period.
        row_period: Micros,
    },
}

impl fmt::Display for TimingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("TLC592x: ")?;
        match self {
            Self::Flicker(rate) => write!(
                f,
                "a refresh rate of {rate} would flicker; scan faster than {FLICKER_HERTZ} Hz"
            ),
            Self::RowsOverlap => {
                f.write_str("two rows would be on together; allow time for a row to turn off")
            }
            Self::NeverLit { row_period } => write!(
                f,
                "the dead time takes all of a row's {row_period}; shorten it or scan more slowly"
            ),
        }
    }
}

impl core::error::Error for TimingError {}

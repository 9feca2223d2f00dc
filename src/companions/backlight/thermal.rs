//! The LMT87, and the rule that turns the backlight off.

use core::fmt;

use crate::units::{Millicelsius, Millivolts, OutOfRange};

/// The sensor's millivolts at every 10 °C from -50 °C.
const LMT87: [u16; 21] = [
    3277, 3160, 3030, 2899, 2767, 2633, 2500, 2365, 2231, 2095, 1958, 1819, 1679, 1539, 1399, 1257,
    1115, 973, 829, 684, 538,
];
const COLDEST: i32 = -50_000;
const HOTTEST: i32 = 150_000;

/// The temperature of an LMT87 with this output: within 0.34 °C of a public copy of TI's table.
///
/// ```
/// use ti_lmm::{backlight::lmt87_temperature, units::Millivolts};
///
/// assert_eq!(lmt87_temperature(Millivolts::new(1469))?.to_string(), "85 °C");
/// assert!(lmt87_temperature(Millivolts::ZERO).is_err());
/// # Ok::<(), ti_lmm::units::OutOfRange>(())
/// ```
///
/// # Errors
/// Outside 538 to 3277 mV, which is 150 to -50 °C. A working sensor gives nothing else.
pub const fn lmt87_temperature(output: Millivolts) -> Result<Millicelsius, OutOfRange> {
    let (reading, mut points, mut colder_point) = (output.get(), LMT87.as_slice(), COLDEST);
    while let [colder, warmer_points @ ..] = points
        && let [warmer, ..] = warmer_points
    {
        let (colder, warmer) = (*colder as u32, *warmer as u32);
        if warmer <= reading
            && reading <= colder
            && let Some(rise) = ((colder - reading) * 10_000).checked_div(colder - warmer)
        {
            return Ok(Millicelsius::new(colder_point + rise as i32));
        }
        (points, colder_point) = (warmer_points, colder_point + 10_000);
    }
    let [most, .., least] = LMT87;
    Err(OutOfRange::new(
        "LMT87 output in mV",
        reading,
        least as u32,
        most as u32,
    ))
}

/// What a reading of the sensor means for the backlight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Thermal {
    /// It may run.
    Normal(Millicelsius),
    /// Off: it is above the limit.
    Overheated(Millicelsius),
    /// Off: it has been shut down, and has not yet cooled to the restart temperature.
    Cooling(Millicelsius),
    /// Off: no working sensor gives this reading.
    SensorFault(Millivolts),
}

impl Thermal {
    /// Whether the backlight has to be off.
    #[must_use]
    pub const fn is_shut_down(self) -> bool {
        !matches!(self, Self::Normal(_))
    }
}

impl fmt::Display for Thermal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Normal(temperature) => write!(f, "running at {temperature}"),
            Self::Overheated(temperature) => write!(f, "off: too hot at {temperature}"),
            Self::Cooling(temperature) => write!(f, "off: still cooling at {temperature}"),
            Self::SensorFault(reading) => {
                write!(
                    f,
                    "off: the LMT87 reads {reading}; check its wiring and the ADC"
                )
            }
        }
    }
}

/// Thermal limits that cannot work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct LimitsError {
    /// The restart temperature that was asked for.
    pub restart: Millicelsius,
    /// The limit that was asked for.
    pub limit: Millicelsius,
}

impl fmt::Display for LimitsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { restart, limit } = self;
        write!(
            f,
            "LMT87: restart at {restart} and shutdown above {limit}; \
             restart must be the lower, and both within -50 to 150 °C"
        )
    }
}

impl core::error::Error for LimitsError {}

/// Shuts down above a limit or on an impossible reading, and stays so until it is cool again.
///
/// ```
/// use ti_lmm::{backlight::ThermalGuard, units::Millivolts};
///
/// let mut guard = ThermalGuard::new();
/// let off = |millivolts| guard.update(Millivolts::new(millivolts)).is_shut_down();
/// // 85 °C, 86 °C, 80 °C and 75 °C.
/// assert_eq!([1469, 1455, 1539, 1609].map(off), [false, true, true, false]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ThermalGuard {
    restart: Millicelsius,
    limit: Millicelsius,
    pub(super) tripped: bool,
}

impl ThermalGuard {
    /// Off above 85 °C, which is TI's figure. On again at 75 °C, which is this crate's choice.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            restart: Millicelsius::new(75_000),
            limit: Millicelsius::new(85_000),
            tripped: false,
        }
    }

    /// Off above `limit`, and on again at `restart` or below.
    ///
    /// # Errors
    /// Unless `restart` is below `limit`, and the sensor can read both.
    pub const fn with_limits(
        mut self,
        restart: Millicelsius,
        limit: Millicelsius,
    ) -> Result<Self, LimitsError> {
        if restart.get() < COLDEST || restart.get() >= limit.get() || limit.get() > HOTTEST {
            return Err(LimitsError { restart, limit });
        }
        (self.restart, self.limit) = (restart, limit);
        Ok(self)
    }

    /// Takes a reading of the LMT87.
    pub fn update(&mut self, sensor: Millivolts) -> Thermal {
        let state = match lmt87_temperature(sensor) {
            Err(_) => Thermal::SensorFault(sensor),
            Ok(now) if now > self.limit => Thermal::Overheated(now),
            Ok(now) if now > self.restart && self.tripped => Thermal::Cooling(now),
            Ok(now) => Thermal::Normal(now),
        };
        self.tripped = state.is_shut_down();
        state
    }
}

impl Default for ThermalGuard {
    fn default() -> Self {
        Self::new()
    }
}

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
/// How far above the cold limit the backlight restarts, so that noise cannot make it flicker.
const COLD_HYSTERESIS: i32 = 2_000;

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
    /// Off: it fell below the cold limit, and has not yet warmed to 2 °C above it. A sensor that is
    /// stuck near its supply also reads so.
    TooCold(Millicelsius),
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
            Self::TooCold(temperature) => {
                write!(
                    f,
                    "off: too cold at {temperature}, or the LMT87 is stuck high"
                )
            }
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
    /// The upper limit that was asked for.
    pub limit: Millicelsius,
    /// The cold limit, if that is what was refused.
    cold: Option<Millicelsius>,
}

impl fmt::Display for LimitsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            restart,
            limit,
            cold,
        } = self;
        if let Some(cold) = cold {
            return write!(
                f,
                "LMT87: shutdown below {cold}; that must be at least -50 °C, \
                 and 2 °C or more below the restart at {restart}"
            );
        }
        write!(
            f,
            "LMT87: restart at {restart} and shutdown above {limit}; \
             restart must be the lower, and both within -50 to 150 °C"
        )
    }
}

impl core::error::Error for LimitsError {}

/// Shuts the backlight down when it is too hot or too cold, or when the sensor gives an impossible
/// reading. It stays off until the temperature is well inside the limits again.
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
    cold_limit: Millicelsius,
    shutdown: Option<Shutdown>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Shutdown {
    Cold,
    HotOrUnknown,
}

impl ThermalGuard {
    /// Off above 85 °C, which is TI's figure, and below -40 °C, the lowest temperature that TI rates
    /// its design for. It restarts at 75 °C and at -38 °C, which are this crate's choice.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            restart: Millicelsius::new(75_000),
            limit: Millicelsius::new(85_000),
            cold_limit: Millicelsius::new(-40_000),
            shutdown: None,
        }
    }

    /// Off above `limit`, and on again at `restart` or below. If the cold limit is not 2 °C
    /// below `restart`, it moves down with it.
    ///
    /// # Errors
    /// Unless `restart` is below `limit`, and the sensor can read both.
    pub const fn with_limits(
        mut self,
        restart: Millicelsius,
        limit: Millicelsius,
    ) -> Result<Self, LimitsError> {
        if restart.get() < COLDEST || restart.get() >= limit.get() || limit.get() > HOTTEST {
            return Err(LimitsError {
                restart,
                limit,
                cold: None,
            });
        }
        (self.restart, self.limit) = (restart, limit);
        if self.cold_limit.get() > self.highest_cold_limit() {
            self.cold_limit = Millicelsius::new(self.highest_cold_limit());
        }
        Ok(self)
    }

    /// Off below `cold`, and on again 2 °C above it. Set it just below the coldest that your display
    /// has to work in: the higher it is, the more sensors that are stuck high it catches.
    ///
    /// ```
    /// use ti_lmm::backlight::ThermalGuard;
    /// use ti_lmm::units::{Millicelsius, Millivolts};
    ///
    /// let mut guard = ThermalGuard::new().with_cold_limit(Millicelsius::new(-20_000))?;
    /// assert!(guard.update(Millivolts::new(3030)).is_shut_down()); // -30 °C
    /// # Ok::<(), ti_lmm::backlight::LimitsError>(())
    /// ```
    ///
    /// # Errors
    /// If it is below -50 °C, or less than 2 °C below the temperature of the restart after heat.
    pub const fn with_cold_limit(mut self, cold: Millicelsius) -> Result<Self, LimitsError> {
        if cold.get() < COLDEST || cold.get() > self.highest_cold_limit() {
            return Err(LimitsError {
                restart: self.restart,
                limit: self.limit,
                cold: Some(cold),
            });
        }
        self.cold_limit = cold;
        Ok(self)
    }

    /// Takes a reading of the LMT87.
    pub fn update(&mut self, sensor: Millivolts) -> Thermal {
        let coldest = match self.shutdown {
            Some(Shutdown::Cold) => self.cold_limit.get() + COLD_HYSTERESIS,
            _ => self.cold_limit.get(),
        };
        let state = match lmt87_temperature(sensor) {
            Err(_) => Thermal::SensorFault(sensor),
            Ok(now) if now > self.limit => Thermal::Overheated(now),
            Ok(now) if now.get() < coldest => Thermal::TooCold(now),
            // Even after a cold reading, since the sensor may have been stuck while it overheated.
            Ok(now) if now > self.restart && self.shutdown.is_some() => Thermal::Cooling(now),
            Ok(now) => Thermal::Normal(now),
        };
        self.shutdown = match state {
            Thermal::Normal(_) => None,
            Thermal::TooCold(_) => Some(Shutdown::Cold),
            _ => Some(Shutdown::HotOrUnknown),
        };
        state
    }

    /// These limits, with any shutdown of the guard that they replace.
    pub(super) const fn replacing(mut self, old: Self) -> Self {
        if old.shutdown.is_some() {
            self.shutdown = old.shutdown;
        }
        self
    }

    /// Above this, no temperature would end both kinds of shutdown.
    const fn highest_cold_limit(self) -> i32 {
        self.restart.get() - COLD_HYSTERESIS
    }
}

impl Default for ThermalGuard {
    fn default() -> Self {
        Self::new()
    }
}

//! Physical quantities, as integers.

use core::fmt;
use core::ops::{Add, AddAssign, Sub, SubAssign};

/// Defines a quantity that takes any value of its integer, and prints in a unit that is
/// `$per_unit` times as large.
macro_rules! quantity {
    ($(#[$meta:meta])* pub struct $name:ident($int:ty), $per_unit:literal, $unit:literal) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name($int);

        impl $name {
            /// Zero.
            pub const ZERO: Self = Self(0);

            /// Gives a plain number its unit.
            #[must_use]
            pub const fn new(value: $int) -> Self {
                Self(value)
            }

            /// The plain number.
            #[must_use]
            pub const fn get(self) -> $int {
                self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write_decimal(f, self.0.into(), $per_unit, $unit)
            }
        }
    };
}

quantity!(
    /// A voltage. Prints as `51.2 V`.
    pub struct Millivolts(u32), 1000, "V"
);
quantity!(
    /// A current. Prints as `20.5 mA`.
    pub struct Microamps(u32), 1000, "mA"
);
quantity!(
    /// A power. Prints as `4.114 W`.
    pub struct Milliwatts(u32), 1000, "W"
);
quantity!(
    /// A resistance. Prints as `1200 Ω`.
    pub struct Ohms(u32), 1, "Ω"
);
quantity!(
    /// A temperature. Prints as `-12.5 °C`.
    pub struct Millicelsius(i32), 1000, "°C"
);
quantity!(
    /// A frequency that is asked for, or a clock. Prints as `488 Hz`.
    pub struct Hertz(u32), 1, "Hz"
);
quantity!(
    /// The true frequency of a divider setting. Prints as `488.281 Hz`.
    pub struct Millihertz(u32), 1000, "Hz"
);
quantity!(
    /// A span of time, or a reading of a free-running clock that wraps. Prints as `4096 µs`.
    ///
    /// `+` and `-` wrap as the clock does, every 71.6 minutes, and never panic. So the difference of
    /// two readings is right even across a wrap. Compare such differences, and not the readings.
    ///
    /// ```
    /// use ti_lmm::units::Micros;
    ///
    /// let began = Micros::new(u32::MAX - 99);
    /// let now = began + Micros::new(300);
    /// assert_eq!((now.get(), (now - began).get()), (200, 300));
    /// assert_eq!(Micros::new(250).saturating_sub(now - began), Micros::ZERO);
    /// ```
    pub struct Micros(u32), 1, "µs"
);

impl Micros {
    /// What is left of this span after `spent`, or zero if nothing is. Use it for spans, where `-`
    /// would wrap round to over an hour.
    #[must_use]
    pub const fn saturating_sub(self, spent: Self) -> Self {
        Self(self.0.saturating_sub(spent.0))
    }
}

impl Add for Micros {
    type Output = Self;

    fn add(self, span: Self) -> Self {
        Self(self.0.wrapping_add(span.0))
    }
}

impl Sub for Micros {
    type Output = Self;

    fn sub(self, earlier: Self) -> Self {
        Self(self.0.wrapping_sub(earlier.0))
    }
}

impl AddAssign for Micros {
    fn add_assign(&mut self, span: Self) {
        *self = *self + span;
    }
}

impl SubAssign for Micros {
    fn sub_assign(&mut self, span: Self) {
        *self = *self - span;
    }
}

ranged!(
    /// The voltage across one lit pixel, in millivolts: the highest that it can be. 1 mV to 60 V.
    pub struct ForwardVoltage(u16), "forward voltage in mV", 1, 60_000
);

ranged!(
    /// Bits per second on a UART, 6250 to 1,000,000. A matrix manager runs at its clock / 16.
    pub struct Baud(u32), "baud rate", 6_250, 1_000_000
);

impl Baud {
    /// 1 Mbit/s, from a 16 MHz clock. A factory-new TPS92664 runs at this rate.
    pub const M1: Self = Self(1_000_000);
    /// 500 kbit/s, from an 8 MHz clock.
    pub const K500: Self = Self(500_000);

    /// The system clock of a matrix manager that talks at this rate.
    #[must_use]
    pub const fn clock(self) -> Hertz {
        Hertz(self.0 * 16)
    }
}

impl From<ForwardVoltage> for Millivolts {
    fn from(voltage: ForwardVoltage) -> Self {
        Self(voltage.0.into())
    }
}

/// Writes `value / per_unit` with no trailing zeros.
fn write_decimal(f: &mut fmt::Formatter<'_>, value: i64, per_unit: u64, unit: &str) -> fmt::Result {
    let sign = if value < 0 { "-" } else { "" };
    let (whole, mut fraction) = (
        value.unsigned_abs() / per_unit,
        value.unsigned_abs() % per_unit,
    );
    if fraction == 0 {
        return write!(f, "{sign}{whole} {unit}");
    }
    let mut digits = per_unit.ilog10() as usize;
    while fraction % 10 == 0 {
        fraction /= 10;
        digits -= 1;
    }
    write!(f, "{sign}{whole}.{fraction:0digits$} {unit}")
}

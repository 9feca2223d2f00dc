//! Brightness from the light in the room.

use core::fmt;

use super::Permille;
use crate::units::OutOfRange;

/// An illuminance in hundredths of a lux. Prints as `88.80 lx`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Centilux(u32);

impl Centilux {
    /// Gives a plain number its unit.
    #[must_use]
    pub const fn new(value: u32) -> Self {
        Self(value)
    }

    /// From whole lux. It saturates above 42 million.
    #[must_use]
    pub const fn from_lux(lux: u32) -> Self {
        Self(lux.saturating_mul(100))
    }

    /// From the exponent and the mantissa of an OPT3001's result, as `read_raw` of the `opt300x`
    /// crate returns them.
    ///
    /// ```
    /// use ti_lmm::backlight::Centilux;
    ///
    /// assert_eq!(Centilux::from_opt3001((3, 0x456))?.to_string(), "88.80 lx");
    /// # Ok::<(), ti_lmm::units::OutOfRange>(())
    /// ```
    ///
    /// # Errors
    /// If the sensor cannot have given them: a bus that is stuck high reads as exponent 15.
    pub const fn from_opt3001((exponent, mantissa): (u8, u16)) -> Result<Self, OutOfRange> {
        if exponent > 11 {
            return Err(OutOfRange::new("OPT3001 exponent", exponent as u32, 0, 11));
        }
        if mantissa > 4095 {
            return Err(OutOfRange::new(
                "OPT3001 mantissa",
                mantissa as u32,
                0,
                4095,
            ));
        }
        Ok(Self((mantissa as u32) << exponent))
    }

    /// The plain number.
    #[must_use]
    pub const fn get(self) -> u32 {
        self.0
    }

    /// The logarithm to base 2, in 65536ths. Darkness counts as 0.01 lux.
    const fn log2(self) -> u32 {
        let value = if self.0 == 0 { 1 } else { self.0 };
        let shift = value.leading_zeros();
        // From 1 to just under 2. Each squaring moves the next bit of the logarithm above the point.
        let mut mantissa = value << shift >> 16;
        let (mut log, mut bits) = (31 - shift, 0);
        while bits < 16 {
            let square = mantissa * mantissa;
            let carry = square >> 31;
            (log, mantissa, bits) = (log << 1 | carry, square >> (15 + carry), bits + 1);
        }
        log
    }
}

impl fmt::Display for Centilux {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:02} lx", self.0 / 100, self.0 % 100)
    }
}

/// Brightness that rises with the logarithm of the ambient light, as the eye's does.
///
/// The default is log10(lux) / 5, and at least 5 %. That is the curve which public programs take
/// from the study that TIDA-020001 cites. TI's own points were not available.
///
/// ```
/// use ti_lmm::backlight::{AmbientCurve, Centilux};
///
/// let brightness = |lux| AmbientCurve::new().brightness(Centilux::from_lux(lux)).get();
/// assert_eq!([0, 10, 100, 1000, 100_000].map(brightness), [50, 200, 400, 600, 1000]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct AmbientCurve {
    log_dark: u32,
    log_bright: u32,
    least: Permille,
    most: Permille,
}

impl AmbientCurve {
    /// A curve from 0 % at 1 lux to 100 % at 100,000 lux, limited to 5 % or more.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            log_dark: Centilux::from_lux(1).log2(),
            log_bright: Centilux::from_lux(100_000).log2(),
            least: Permille::of::<50>(),
            most: Permille::MAX,
        }
    }

    /// The curve is at 0 % in `dark` light, and at 100 % in `bright` light.
    ///
    /// # Errors
    /// Unless `bright` is above `dark`.
    pub const fn with_range(
        mut self,
        dark: Centilux,
        bright: Centilux,
    ) -> Result<Self, OutOfRange> {
        if bright.0 <= dark.0 {
            let least = dark.0.saturating_add(1);
            return Err(OutOfRange::new(
                "bright end in centilux",
                bright.0,
                least,
                u32::MAX,
            ));
        }
        (self.log_dark, self.log_bright) = (dark.log2(), bright.log2());
        Ok(self)
    }

    /// Limits the brightness to between `least` and `most`.
    ///
    /// # Errors
    /// If `least` is above `most`.
    pub const fn with_limits(
        mut self,
        least: Permille,
        most: Permille,
    ) -> Result<Self, OutOfRange> {
        let (low, high) = (least.get() as u32, most.get() as u32);
        if low > high {
            return Err(OutOfRange::new(
                "least brightness in permille",
                low,
                0,
                high,
            ));
        }
        (self.least, self.most) = (least, most);
        Ok(self)
    }

    /// The brightness for this much light.
    #[must_use]
    pub fn brightness(&self, ambient: Centilux) -> Permille {
        let span = self.log_bright.saturating_sub(self.log_dark).max(1);
        let above_dark = ambient.log2().saturating_sub(self.log_dark).min(span);
        let share = (above_dark * 1000 + span / 2) / span;
        Permille::saturating(share as u16)
            .max(self.least)
            .min(self.most)
    }
}

impl Default for AmbientCurve {
    fn default() -> Self {
        Self::new()
    }
}

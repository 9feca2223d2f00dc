//! Directions, as integers.

use core::fmt;

/// An angle in hundredths of a degree, positive to the right or upwards. Prints as `-3.50°`.
///
/// ```
/// use ti_lmm::beam::Angle;
///
/// assert_eq!(Angle::degrees(-3), Angle::centidegrees(-300));
/// assert_eq!(Angle::centidegrees(-57).to_string(), "-0.57°");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Angle(i16);

impl Angle {
    /// Straight ahead, or the horizon.
    pub const ZERO: Self = Self(0);

    /// So many whole degrees.
    #[must_use]
    pub const fn degrees(degrees: i8) -> Self {
        Self(degrees as i16 * 100)
    }

    /// So many hundredths of a degree.
    #[must_use]
    pub const fn centidegrees(hundredths: i16) -> Self {
        Self(hundredths)
    }

    /// The angle in hundredths of a degree.
    #[must_use]
    pub const fn to_centidegrees(self) -> i16 {
        self.0
    }

    /// Hundredths of a degree, with room for sums.
    pub(super) const fn wide(self) -> i32 {
        self.0 as i32
    }
}

impl fmt::Display for Angle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, size) = (if self.0 < 0 { "-" } else { "" }, self.0.unsigned_abs());
        write!(f, "{sign}{}.{:02}°", size / 100, size % 100)
    }
}

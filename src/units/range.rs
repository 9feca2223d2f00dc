//! The error of every range-checked constructor.

use core::fmt;

/// A number that its type cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct OutOfRange {
    what: &'static str,
    value: u32,
    min: u32,
    max: u32,
}

impl OutOfRange {
    pub(crate) const fn new(what: &'static str, value: u32, min: u32, max: u32) -> Self {
        Self {
            what,
            value,
            min,
            max,
        }
    }

    /// The number that was refused.
    #[must_use]
    pub const fn value(&self) -> u32 {
        self.value
    }

    /// The numbers that would have been accepted.
    #[must_use]
    pub const fn range(&self) -> core::ops::RangeInclusive<u32> {
        self.min..=self.max
    }
}

impl fmt::Display for OutOfRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            what,
            value,
            min,
            max,
        } = self;
        write!(f, "{what} {value} is outside {min} to {max}")
    }
}

impl core::error::Error for OutOfRange {}

//! Figures of merit.

use core::{fmt, iter::Sum, ops::Add};

use crate::units::{ForwardVoltage, Width};

const MILLION: u64 = 1_000_000;

/// A measure of light at a fixed current: forward voltage times width, summed over pixels.
///
/// The light of several patterns can be added up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Light(pub(super) u64);

impl Light {
    /// The light of one pixel.
    #[must_use]
    pub const fn new(vf: ForwardVoltage, width: Width) -> Self {
        Self(vf.get() as u64 * width.get() as u64)
    }

    /// In millivolts times counts.
    #[must_use]
    pub const fn get(self) -> u64 {
        self.0
    }

    /// This light as a share of `whole`, or `None` if that is dark.
    #[must_use]
    pub const fn share_of(self, whole: Self) -> Option<Ratio> {
        Ratio::new(self.0, whole.0)
    }
}

impl Add for Light {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sum for Light {
    fn sum<I: Iterator<Item = Self>>(lights: I) -> Self {
        lights.fold(Self(0), Self::add)
    }
}

/// A number with no unit: a duty, a factor or a share.
///
/// It prints rounded to two decimals, or to a precision of up to six such as `{:.1}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Ratio(u64);

impl Ratio {
    pub(super) const fn new(part: u64, whole: u64) -> Option<Self> {
        match (part as u128 * MILLION as u128).checked_div(whole as u128) {
            Some(millionths) if millionths <= u64::MAX as u128 => Some(Self(millionths as u64)),
            Some(_) => Some(Self(u64::MAX)),
            None => None,
        }
    }

    pub(super) const fn from_millionths(millionths: u64) -> Self {
        Self(millionths)
    }

    /// The number times 1,000,000, rounded down.
    #[must_use]
    pub const fn millionths(self) -> u64 {
        self.0
    }

    /// The number times 100, to print before a percent sign.
    #[must_use]
    pub const fn percent(self) -> Self {
        Self(self.0.saturating_mul(100))
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(2).min(6);
        let one = 10_u64.pow(digits as u32).max(1);
        let step = (MILLION / one).max(1);
        let rounded = self.0.saturating_add(step / 2) / step;
        match digits {
            0 => write!(f, "{rounded}"),
            _ => write!(f, "{}.{:0digits$}", rounded / one, rounded % one),
        }
    }
}

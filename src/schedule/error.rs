//! Why a planner refuses its input.

use core::fmt;

use super::{MAX_PIXELS, OverBudget};
use crate::units::{ForwardVoltage, Millivolts};

/// Why a [`Planner`](super::Planner) refuses its input. Pixels and sources count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The pattern does not fit.
    OverBudget(OverBudget),
    /// There are more than [`MAX_PIXELS`] pixels.
    TooManyPixels {
        /// How many there are.
        pixels: usize,
    },
    /// A source was named that has no budget.
    NoBudget {
        /// The source.
        source: u8,
    },
    /// One pixel alone needs more than its source can give.
    VfAboveBudget {
        /// The pixel's place in the list.
        pixel: usize,
        /// What it needs.
        vf: ForwardVoltage,
        /// Vmax less the headroom.
        available: Millivolts,
    },
    /// A list of widths, phases or pulses does not have one entry for each pixel.
    WrongLength {
        /// The number of pixels.
        expected: usize,
        /// The length of the list.
        found: usize,
    },
    /// A lamp has no room to remember a new budget or voltage factor for one more source.
    TooManyAdjustedSources {
        /// How many sources may differ from the layout at one time.
        most: usize,
    },
}

impl From<OverBudget> for Error {
    fn from(over: OverBudget) -> Self {
        Self::OverBudget(over)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OverBudget(over) => over.fmt(f),
            Self::TooManyPixels { pixels } => {
                write!(f, "{pixels} pixels are too many; the most is {MAX_PIXELS}")
            }
            Self::NoBudget { source } => {
                write!(f, "source {source} has no budget; sources count from 0")
            }
            Self::VfAboveBudget {
                pixel,
                vf,
                available,
            } => write!(
                f,
                "pixel {pixel} alone needs {}, over its budget of {available}; \
                 check its forward voltage, Vmax and the headroom",
                Millivolts::from(*vf),
            ),
            Self::WrongLength { expected, found } => {
                write!(f, "{found} values were given for {expected} pixels")
            }
            Self::TooManyAdjustedSources { most } => {
                write!(f, "at most {most} sources can differ from the layout")
            }
        }
    }
}

impl core::error::Error for Error {}

//! Why a beam cannot be made, and why it falls back to the low beam.

use core::fmt;

const BOX_RULE: &str = "its edges are swapped, or one is beyond 90°";

/// Why a [`Beam`](super::Beam) cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// A pixel's [`Area`](super::Area) makes no sense.
    BadPixel {
        /// Its place in the geometry, from 0.
        pixel: usize,
    },
    /// The low beam lights no pixel, so a fault would leave the road dark.
    DarkLowBeam,
    /// The margin, the soft edge or the hysteresis is negative.
    NegativeAngle,
    /// The lookahead, the hold, the ramp or the timeout is above 30 s.
    TimeTooLong,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::BadPixel { pixel } => {
                return write!(f, "the area of pixel {pixel} makes no sense: {BOX_RULE}");
            }
            Self::DarkLowBeam => "the low beam lights no pixel, so a fault would leave no light",
            Self::NegativeAngle => "the margin, the soft edge or the hysteresis is negative",
            Self::TimeTooLong => "the lookahead, the hold, the ramp or the timeout is above 30 s",
        })
    }
}

impl core::error::Error for Error {}

/// Why a [`Beam`](super::Beam) gives the low beam.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Fault {
    /// The beam is new, and the camera's lists have yet to be good for the time of the hold.
    Starting,
    /// The last list is older than the [timeout](super::Config::with_timeout), or is dated as far
    /// into the future.
    Stale,
    /// A list has more objects than the beam has room for.
    TooManyObjects {
        /// How many it has.
        found: usize,
        /// The beam's `OBJECTS`.
        most: usize,
    },
    /// An object's [`Area`](super::Area) makes no sense.
    BadBox {
        /// Its place in the list, from 0.
        object: usize,
    },
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Starting => f.write_str("the beam is waiting for the camera's first lists"),
            Self::Stale => f.write_str("the list of objects is stale"),
            Self::TooManyObjects { found, most } => {
                write!(f, "{found} objects are too many; the most is {most}")
            }
            Self::BadBox { object } => {
                write!(f, "the box of object {object} makes no sense: {BOX_RULE}")
            }
        }
    }
}

impl core::error::Error for Fault {}

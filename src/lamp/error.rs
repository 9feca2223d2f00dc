//! Why a layout is refused, and why a lamp falls short.

use core::fmt;

use super::Chip;
use crate::schedule::OverBudget;
use crate::{bus, schedule};

/// Why a [`Lamp`](super::Lamp) does not show all that was asked. `E` is the port's own error.
///
/// None of these stops the lamp: call it again and it carries on from where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// The pattern was refused. Nothing has changed.
    Pattern(schedule::Error),
    /// A chip has just failed. The others have been written to.
    Bus(bus::Error<E>),
    /// A chip failed earlier and has not come back yet. The others show the pattern.
    Lost(Chip),
    /// Chips reset as fast as they are restored.
    Unsteady,
}

impl<E> From<schedule::Error> for Error<E> {
    fn from(error: schedule::Error) -> Self {
        Self::Pattern(error)
    }
}

impl<E> From<bus::Error<E>> for Error<E> {
    fn from(error: bus::Error<E>) -> Self {
        Self::Bus(error)
    }
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pattern(error) => error.fmt(f),
            Self::Bus(error) => error.fmt(f),
            Self::Lost(chip) => write!(f, "{chip} is still lost; check its supply and its wiring"),
            Self::Unsteady => f.write_str("the chips keep resetting; check their supply"),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}

/// Why a [`Layout`](super::Layout) is refused. Pixels count from 0, in the order given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LayoutError {
    /// The list of chips is empty.
    NoChips,
    /// There are more chips or pixels than the layout has room for, or more than 512 pixels.
    TooLarge,
    /// There is a chip of the third generation, and the first chip has no oscillator.
    NoClockSource,
    /// Two chips have one address.
    SharedAddress {
        /// The second of them.
        chip: Chip,
    },
    /// A TPS92661 is on a bus with other parts.
    ForeignFrames {
        /// The first chip whose frames differ from the leader's.
        chip: Chip,
    },
    /// A pixel names an address that no chip has.
    NoSuchChip {
        /// The pixel.
        pixel: usize,
    },
    /// A pixel names a channel that its chip lacks.
    NoSuchChannel {
        /// The pixel.
        pixel: usize,
    },
    /// Two pixels are on one channel.
    SharedChannel {
        /// The second of them.
        pixel: usize,
    },
    /// A pixel names a source that has no budget.
    NoBudget {
        /// The pixel.
        pixel: usize,
    },
    /// One pixel alone needs more than its source can give.
    VfAboveBudget {
        /// The pixel.
        pixel: usize,
    },
    /// The limp-home widths do not fit.
    LimpHome(OverBudget),
}

impl LayoutError {
    /// What is wrong and what to check, without the figures. A compile error can show this.
    #[must_use]
    pub const fn summary(&self) -> &'static str {
        match self {
            Self::NoChips => "a lamp needs a chip",
            Self::TooLarge => {
                "too many chips or pixels; check the layout's sizes (512 pixels at most)"
            }
            Self::NoClockSource => {
                "the first chip must send the clock; list a TPS92664 or TPS92665 first"
            }
            Self::SharedAddress { .. } => "another chip has this address",
            Self::ForeignFrames { .. } => "a TPS92661 cannot share a bus with other parts",
            Self::NoSuchChip { .. } => "no chip has this pixel's address",
            Self::NoSuchChannel { .. } => "the chip lacks this pixel's channel",
            Self::SharedChannel { .. } => {
                "another pixel has this channel; check that there are no more pixels than channels"
            }
            Self::NoBudget { .. } => "this pixel's source has no budget; sources count from 0",
            Self::VfAboveBudget { .. } => {
                "this pixel alone is over its budget; check its forward voltage, Vmax and the headroom"
            }
            Self::LimpHome(_) => "the limp-home widths are over budget; narrow them",
        }
    }
}

impl fmt::Display for LayoutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoChips | Self::TooLarge | Self::NoClockSource => {}
            Self::SharedAddress { chip } | Self::ForeignFrames { chip } => write!(f, "{chip}: ")?,
            Self::NoSuchChip { pixel }
            | Self::NoSuchChannel { pixel }
            | Self::SharedChannel { pixel }
            | Self::NoBudget { pixel }
            | Self::VfAboveBudget { pixel } => write!(f, "pixel {pixel}: ")?,
            Self::LimpHome(over) => {
                write!(f, "source {}, by {}: ", over.source_index(), over.excess())?;
            }
        }
        f.write_str(self.summary())
    }
}

impl core::error::Error for LayoutError {}

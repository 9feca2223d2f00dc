//! Why a lamp falls short.

use core::fmt;

use super::Chip;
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

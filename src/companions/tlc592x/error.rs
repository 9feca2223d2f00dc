//! What can go wrong with a chain, and with a matrix.

use core::fmt;

/// A failure of a chain. `S` is the error of the SPI bus, and `P` that of the pins.
///
/// After [`Spi`](Self::Spi) or [`Pin`](Self::Pin), the next call first sends again whatever
/// the chips may have missed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<S, P> {
    /// The SPI bus failed. The unfinished packet was not latched.
    Spi(S),
    /// A pin failed.
    Pin {
        /// TI's name for it: `"MODE"`, `"XLAT"`, `"BLANK"` or `"XERR"`.
        name: &'static str,
        /// The HAL's error.
        error: P,
    },
    /// `start` has not succeeded, so the latches hold unknown values; or a scanner has been
    /// stopped. Nothing was sent.
    NotStarted,
    /// The chain has no such chip. Nothing was sent.
    NoSuchChip {
        /// The chip that was asked for.
        chip: usize,
        /// The length of the chain.
        chips: usize,
    },
    /// A raw packet does not fill the chain exactly. Nothing was sent.
    PacketLength {
        /// The bytes that the chain holds.
        expected: usize,
        /// The bytes that were given.
        found: usize,
    },
    /// XERR is low while blanked, which hides open LEDs.
    Overheated,
}

impl<S, P> Error<S, P> {
    pub(super) const fn unless_started(started: bool) -> Result<(), Self> {
        if started {
            Ok(())
        } else {
            Err(Self::NotStarted)
        }
    }

    pub(super) fn pin(name: &'static str) -> impl FnOnce(P) -> Self {
        move |error| Self::Pin { name, error }
    }
}

impl<S: fmt::Debug, P: fmt::Debug> fmt::Display for Error<S, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("TLC592x: ")?;
        match self {
            Self::Spi(error) => write!(f, "the SPI bus failed ({error:?}); check its set-up"),
            Self::Pin { name, error } => {
                write!(f, "the {name} pin failed ({error:?}); check its set-up")
            }
            Self::NotStarted => f.write_str("not started, or stopped since; call start first"),
            Self::NoSuchChip { chip, chips } => {
                write!(
                    f,
                    "no chip {chip} in a chain of {chips}; chips count from 0"
                )
            }
            Self::PacketLength { expected, found } => write!(
                f,
                "a packet of {found} bytes for a chain that holds {expected}; \
                 check the number of chips and the mode"
            ),
            Self::Overheated => f.write_str(
                "XERR is low while blanked; let the chips cool, or check the pull-up on XERR",
            ),
        }
    }
}

impl<S: fmt::Debug, P: fmt::Debug> core::error::Error for Error<S, P> {}

/// A failure of a [`Scanner`](super::Scanner). `R` is the error of the row switches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ScanError<S, P, R> {
    /// The chain that drives the columns failed.
    Chain(Error<S, P>),
    /// A row switch failed. No row is powered again until every switch has been turned off.
    Row {
        /// Which row.
        row: usize,
        /// The switch's error.
        error: R,
    },
}

impl<S, P, R> From<Error<S, P>> for ScanError<S, P, R> {
    fn from(error: Error<S, P>) -> Self {
        Self::Chain(error)
    }
}

impl<S: fmt::Debug, P: fmt::Debug, R: fmt::Debug> fmt::Display for ScanError<S, P, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Chain(error) => error.fmt(f),
            Self::Row { row, error } => write!(
                f,
                "TLC592x: the switch of row {row} failed ({error:?}); check what drives it"
            ),
        }
    }
}

impl<S: fmt::Debug, P: fmt::Debug, R: fmt::Debug> core::error::Error for ScanError<S, P, R> {}

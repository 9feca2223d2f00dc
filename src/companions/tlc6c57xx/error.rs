//! What can go wrong with a chain.

use core::fmt;

use super::{Duty, Output};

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
        /// TI's name for it: `"LATCH"` or `"BLANK"`.
        name: &'static str,
        /// The HAL's error.
        error: P,
    },
    /// `start` has not succeeded, so the currents are unknown. Nothing was sent.
    NotStarted,
    /// The chain has no such chip. Nothing was sent.
    NoSuchChip {
        /// The chip that was asked for.
        chip: usize,
        /// The length of the chain.
        chips: usize,
    },
    /// A TLC6C5716 has no G outputs. Nothing was sent.
    NoSuchOutput {
        /// The chip.
        chip: usize,
        /// The output that was asked for.
        output: Output,
    },
    /// A duty does not fit its chip's resolution, and would wrap round. Nothing was sent.
    DutyTooLarge {
        /// The chip.
        chip: usize,
        /// Its output.
        output: Output,
        /// The duty.
        duty: Duty,
        /// The largest that fits.
        max: Duty,
    },
    /// A raw packet does not fill the chain exactly. Nothing was sent.
    PacketLength {
        /// The bytes that the chain holds.
        expected: usize,
        /// The bytes that were given.
        found: usize,
    },
    /// A frame sent through the chain did not come back when it was due.
    BrokenChain {
        /// The length that the chain should have.
        chips: usize,
    },
    /// LEDs can be diagnosed only while the PWM runs. Nothing was sent.
    Blanked,
}

impl<S, P> Error<S, P> {
    pub(super) fn pin(name: &'static str) -> impl FnOnce(P) -> Self {
        move |error| Self::Pin { name, error }
    }
}

impl<S: fmt::Debug, P: fmt::Debug> fmt::Display for Error<S, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("TLC6C57xx: ")?;
        match self {
            Self::Spi(error) => write!(f, "the SPI bus failed ({error:?}); check its set-up"),
            Self::Pin { name, error } => {
                write!(f, "the {name} pin failed ({error:?}); check its set-up")
            }
            Self::NotStarted => f.write_str("the currents are unknown; call start first"),
            Self::NoSuchChip { chip, chips } => {
                write!(
                    f,
                    "no chip {chip} in a chain of {chips}; chips count from 0"
                )
            }
            Self::NoSuchOutput { chip, output } => {
                write!(
                    f,
                    "chip {chip} has no {output}; check the order of the parts"
                )
            }
            Self::DutyTooLarge {
                chip,
                output,
                duty,
                max,
            } => write!(
                f,
                "grayscale {duty} on {output} of chip {chip} is above {max}; \
                 lower it, or raise the resolution"
            ),
            Self::PacketLength { expected, found } => write!(
                f,
                "a packet of {found} bytes for a chain that holds {expected}; \
                 every chip takes 36"
            ),
            Self::BrokenChain { chips } => write!(
                f,
                "a frame did not come back through a chain of {chips}; \
                 check the number of chips, their supply, and that the last SDO reaches MISO"
            ),
            Self::Blanked => f.write_str("the PWM is stopped; unblank the chain to test its LEDs"),
        }
    }
}

impl<S: fmt::Debug, P: fmt::Debug> core::error::Error for Error<S, P> {}

//! Why a layout is refused.

use core::fmt;

use super::Chip;
use crate::schedule::OverBudget;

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
    /// A pixel's forward voltage is past the [absolute limit](crate::Part::max_channel_voltage) of
    /// one switch of its chip.
    VfAboveChannelLimit {
        /// The pixel.
        pixel: usize,
    },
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
            Self::VfAboveChannelLimit { .. } => {
                "its forward voltage is past the absolute limit of one switch; put fewer LEDs on the channel"
            }
        }
    }

    /// The summary, after the pixel, chip or source that is at fault. It is for `layout!`, since a
    /// compile error cannot format a number.
    #[doc(hidden)]
    #[must_use]
    pub const fn message(&self) -> LayoutMessage {
        let mut message = LayoutMessage {
            bytes: [0; 128],
            len: 0,
        };
        let (subject, number) = match *self {
            Self::NoChips | Self::TooLarge | Self::NoClockSource => ("", 0),
            Self::SharedAddress { chip } | Self::ForeignFrames { chip } => {
                ("chip ", chip.address() as usize)
            }
            Self::NoSuchChip { pixel }
            | Self::NoSuchChannel { pixel }
            | Self::SharedChannel { pixel }
            | Self::NoBudget { pixel }
            | Self::VfAboveBudget { pixel }
            | Self::VfAboveChannelLimit { pixel } => ("pixel ", pixel),
            Self::LimpHome(over) => ("source ", over.source_index() as usize),
        };
        if !subject.is_empty() {
            message.push(subject.as_bytes());
            message.push_number(number);
            message.push(b": ");
        }
        message.push(self.summary().as_bytes());
        message
    }
}

/// Text that is put together at compile time.
#[doc(hidden)]
#[derive(Debug)]
pub struct LayoutMessage {
    bytes: [u8; 128],
    len: usize,
}

impl LayoutMessage {
    const fn push(&mut self, mut text: &[u8]) {
        while let [byte, rest @ ..] = text
            && self.len < self.bytes.len()
        {
            self.bytes[self.len] = *byte;
            (self.len, text) = (self.len + 1, rest);
        }
    }

    const fn push_number(&mut self, number: usize) {
        if number >= 10 {
            self.push_number(number / 10);
        }
        self.push(&[b'0' + (number % 10) as u8]);
    }

    #[must_use]
    pub const fn as_str(&self) -> &str {
        match core::str::from_utf8(super::layout::prefix(&self.bytes, self.len)) {
            Ok(text) => text,
            Err(_) => "",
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
            | Self::VfAboveBudget { pixel }
            | Self::VfAboveChannelLimit { pixel } => write!(f, "pixel {pixel}: ")?,
            Self::LimpHome(over) => {
                write!(f, "source {}, by {}: ", over.source_index(), over.excess())?;
            }
        }
        f.write_str(self.summary())
    }
}

impl core::error::Error for LayoutError {}

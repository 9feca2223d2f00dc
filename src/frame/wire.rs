//! A wire format as data, so that one bus serves them all and only those in use are linked.

use core::fmt;

use super::{Error, Frame};

/// Whom a command is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Target {
    /// The registers of the chip at this address.
    Chip(u8),
    /// The MTP registers of the TPS92664 at this address.
    Mtp(u8),
    /// Every chip on the bus.
    All,
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Chip(address) => write!(f, "chip {address}"),
            Self::Mtp(address) => write!(f, "chip {address} (MTP)"),
            Self::All => f.write_str("all chips"),
        }
    }
}

/// What a command does at its register.
#[derive(Clone, Copy)]
pub(crate) enum Operation<'a> {
    Write(&'a [u8]),
    Read(usize),
}

impl<'a> Operation<'a> {
    /// The data bytes that are written or read.
    pub(crate) const fn len(self) -> usize {
        match self {
            Self::Write(data) => data.len(),
            Self::Read(len) => len,
        }
    }

    /// The data bytes in the command itself.
    pub(crate) const fn data(self) -> &'a [u8] {
        match self {
            Self::Write(data) => data,
            Self::Read(_) => &[],
        }
    }
}

/// A set of data lengths from 1 to 32.
#[derive(Clone, Copy)]
pub(crate) struct Lengths(u32);

impl Lengths {
    pub(crate) const fn of(mut lengths: &[u8]) -> Self {
        let mut bits = 0;
        while let [len, rest @ ..] = lengths {
            bits |= 1 << (*len - 1);
            lengths = rest;
        }
        Self(bits)
    }

    pub(crate) const fn contains(self, len: usize) -> bool {
        len.wrapping_sub(1) < 32 && self.0 >> (len - 1) & 1 != 0
    }

    /// The longest that is at most `len`. Every format has frames of one byte.
    pub(crate) const fn at_most(self, mut len: usize) -> usize {
        while len > 1 && !self.contains(len) {
            len -= 1;
        }
        len
    }

    /// The shortest that is at least `len`, which is from 1 to 32, or else 32.
    pub(crate) const fn at_least(self, len: u8) -> u8 {
        let longer = (self.0 | 1 << 31) >> (len.wrapping_sub(1) % 32);
        len + longer.trailing_zeros() as u8
    }
}

/// How chips that have lost their place in the stream find it again.
#[derive(Clone, Copy)]
pub(crate) enum Recovery {
    /// The line is held low.
    Break,
    /// The line stays idle for at least this many microseconds.
    #[cfg(feature = "tps929160")]
    Idle(u16),
}

/// Checks an answer and returns its payload.
pub(crate) type Parser = fn(&[u8]) -> Result<&[u8], Error>;

/// All that the bus has to know about a wire format.
pub(crate) struct Wire {
    /// Appends a command to an empty frame.
    pub encode: fn(&mut Frame, Target, u8, Operation<'_>) -> Result<(), Error>,
    pub parse_reply: Parser,
    pub parse_ack: Parser,
    pub lengths: Lengths,
    /// The lengths that throw an older generation on the same bus out of step.
    pub foreign_lengths: Lengths,
    /// The bytes of a reply besides its data.
    pub reply_overhead: u8,
    /// The bytes of an acknowledge; 0 where there is none.
    pub ack_len: u8,
    /// A write that reaches past this register is never sent twice.
    pub last_repeatable: u8,
    /// Nor is one that touches any of these registers.
    pub triggers: &'static [u8],
    pub recovery: Recovery,
}

/// The format of a communications reset on its own, which has no frames and so links none.
pub(crate) static RESET_ONLY: Wire = Wire {
    encode: |_, _, _, _| Ok(()),
    parse_reply: |_| Ok(&[]),
    parse_ack: |_| Ok(&[]),
    lengths: Lengths::of(&[]),
    foreign_lengths: Lengths::of(&[]),
    reply_overhead: 0,
    ack_len: 0,
    last_repeatable: 0,
    triggers: &[],
    recovery: Recovery::Break,
};

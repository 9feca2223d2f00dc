//! Why bytes are not a frame, or a command cannot become one.

use core::fmt;

/// A frame that cannot be built or parsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// No frame of this format carries that many data bytes.
    Length(u16),
    /// The bytes end before the frame does.
    Truncated,
    /// No frame of this kind starts with that byte.
    Init(u8),
    /// That address byte has the wrong parity, or names nothing that takes this command.
    Address(u8),
    /// That byte came where an acknowledge was due.
    Ack(u8),
    /// The checksum is wrong. The byte that comes first on the wire is the low byte of each value.
    Crc {
        /// What the frame should end with.
        expected: u16,
        /// What it ends with.
        found: u16,
    },
}

impl Error {
    pub(crate) fn length(len: usize) -> Self {
        Self::Length(len.try_into().unwrap_or(u16::MAX))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length(len) => write!(f, "no frame carries {len} data bytes"),
            Self::Truncated => f.write_str("the frame is cut short"),
            Self::Init(byte) => write!(f, "0x{byte:02X} does not start this kind of frame"),
            Self::Address(byte) => write!(f, "0x{byte:02X} is not an address for this command"),
            Self::Ack(byte) => write!(f, "0x{byte:02X} is not an acknowledge"),
            Self::Crc { expected, found } => {
                write!(f, "the CRC is 0x{found:04X} but should be 0x{expected:04X}")
            }
        }
    }
}

impl core::error::Error for Error {}

//! FlexWire, the frames of the TPS929160 and TPS929240.
//!
//! | Frame | Bytes |
//! |---|---|
//! | Write | [`SYNC`], DEV_ADDR, register, data, CRC |
//! | Read | [`SYNC`], DEV_ADDR, register, CRC |
//! | Reply to a read | data, CRC |
//! | Reply to a write | STATUS, CRC |
//!
//! ```
//! use ti_lmm::frame::flexwire::{Command, parse_reply};
//! use ti_lmm::units::Address;
//!
//! let read_flags = Command::Read { address: Address::of::<0>(), register: 0xA0, len: 1 };
//! assert_eq!(*read_flags.encode()?, [0x55, 0x00, 0xA0, 0x74]);
//! assert_eq!(parse_reply(&[0x00, 0xAC])?, [0x00]);
//! # Ok::<(), ti_lmm::frame::Error>(())
//! ```
//!
//! The CRC finds every error of up to three bits in a frame with 1 or 4 data bytes. With 16 or 24
//! it misses two wrong bits that are exactly 127 bits apart.

use super::wire::{Lengths, Operation, Recovery, Target, Wire};
use super::{Error, Frame};
use crate::units::Address;

/// The first byte of every command, from which the chips measure the baud rate.
pub const SYNC: u8 = 0x55;

/// The data lengths that a frame can have.
pub const LENGTHS: [u8; 4] = [1, 4, 16, 24];

/// SYNC, DEV_ADDR, register and CRC.
const COMMAND_OVERHEAD: usize = 4;
const REPLY_OVERHEAD: usize = 1;
const WRITE: u8 = 0x80;
const BROADCAST: u8 = 0x40;
const LENGTH_SHIFT: u8 = 4;
const ADDRESS_MASK: u8 = 0x0F;

pub(crate) static WIRE: Wire = SHARED;
/// Compares bits 6:0 of a reply's CRC, as TI's example code does.
pub(crate) static WIRE_WITH_SHORT_CRC: Wire = Wire {
    parse_reply: verify_reply::<0x7F>,
    parse_ack: verify_reply::<0x7F>,
    ..SHARED
};
const SHARED: Wire = Wire {
    encode,
    parse_reply,
    parse_ack: parse_reply,
    lengths: Lengths::of(&LENGTHS),
    foreign_lengths: Lengths::of(&[]),
    reply_overhead: REPLY_OVERHEAD as u8,
    ack_len: 2,
    last_repeatable: 0x95, // The gates follow, and a byte that comes twice spoils their keys.
    triggers: &[],
    recovery: Recovery::Idle(1250), // The factory's DBWTIMER, and a quarter for its tolerance.
};

#[cfg(not(feature = "small-crc"))]
type Method = crc::Table<1>;
#[cfg(feature = "small-crc")]
type Method = crc::NoTable;

static CRC: crc::Crc<u8, Method> = crc::Crc::<u8, Method>::new(&crc::Algorithm {
    width: 8,
    poly: 0x31,
    init: 0xFF,
    refin: true,
    refout: false,
    xorout: 0,
    check: 0xD0,
    residue: 0,
});

/// FlexWire's CRC-8. It covers all of a command but its SYNC, and all of a reply.
///
/// It uses a 256-byte table, or none with the feature `small-crc`.
///
/// ```
/// assert_eq!(ti_lmm::frame::flexwire::crc8(b"123456789"), 0xD0);
/// ```
#[must_use]
pub fn crc8(bytes: &[u8]) -> u8 {
    CRC.checksum(bytes)
}

/// What a host can send.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Command<'a> {
    /// Writes to one chip.
    Write {
        /// Whose registers.
        address: Address<15>,
        /// Where the first byte goes.
        register: u8,
        /// As many bytes as one of [`LENGTHS`].
        data: &'a [u8],
    },
    /// Writes to every chip. It is never answered.
    Broadcast {
        /// Where the first byte goes.
        register: u8,
        /// As many bytes as one of [`LENGTHS`].
        data: &'a [u8],
    },
    /// Reads from one chip.
    Read {
        /// Whose registers.
        address: Address<15>,
        /// Where the first byte comes from.
        register: u8,
        /// One of [`LENGTHS`].
        len: usize,
    },
}

impl<'a> Command<'a> {
    /// The command's bytes.
    ///
    /// # Errors
    /// If its length is not one of [`LENGTHS`].
    pub fn encode(&self) -> Result<Frame, Error> {
        let (target, register, operation) = match *self {
            Self::Write {
                address,
                register,
                data,
            } => (
                Target::Chip(address.get()),
                register,
                Operation::Write(data),
            ),
            Self::Broadcast { register, data } => (Target::All, register, Operation::Write(data)),
            Self::Read {
                address,
                register,
                len,
            } => (Target::Chip(address.get()), register, Operation::Read(len)),
        };
        let mut frame = Frame::EMPTY;
        encode(&mut frame, target, register, operation)?;
        Ok(frame)
    }

    /// The command at the start of `bytes`. It takes up [`command_len`] of them.
    ///
    /// # Errors
    /// If SYNC, DEV_ADDR or the CRC is wrong, in that order, or the bytes end too soon.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        let dev_addr = match *bytes {
            [] | [SYNC] => return Err(Error::Truncated),
            [SYNC, dev_addr, ..] => dev_addr,
            [other, ..] => return Err(Error::Init(other)),
        };
        let frame = bytes.get(1..command_len(dev_addr)?);
        let &[_, register, ref data @ ..] = verify(frame.ok_or(Error::Truncated)?, 0xFF)? else {
            return Err(Error::Truncated);
        };
        let address = Address::saturating(dev_addr & ADDRESS_MASK);
        Ok(match dev_addr & (WRITE | BROADCAST) {
            0 => Self::Read {
                address,
                register,
                len: announced(dev_addr),
            },
            WRITE => Self::Write {
                address,
                register,
                data,
            },
            _ => Self::Broadcast { register, data },
        })
    }

    /// The bytes in the reply. A write gets one only from a chip that has ACKEN set.
    #[must_use]
    pub const fn reply_len(&self) -> Option<usize> {
        match self {
            Self::Write { .. } => Some(SHARED.ack_len as usize),
            Self::Broadcast { .. } => None,
            Self::Read { len, .. } => Some(len.saturating_add(REPLY_OVERHEAD)),
        }
    }
}

/// The bytes in the command whose second byte is `dev_addr`, from SYNC to the CRC.
///
/// # Errors
/// If it announces a broadcast that is not a write to address 0.
pub fn command_len(dev_addr: u8) -> Result<usize, Error> {
    if dev_addr & BROADCAST != 0 && dev_addr & (WRITE | ADDRESS_MASK) != WRITE {
        Err(Error::Address(dev_addr))
    } else if dev_addr & WRITE == 0 {
        Ok(COMMAND_OVERHEAD)
    } else {
        Ok(COMMAND_OVERHEAD + announced(dev_addr))
    }
}

/// The reply that carries `data`, or the one byte of STATUS.
///
/// # Errors
/// If its length is not one of [`LENGTHS`].
pub fn encode_reply(data: &[u8]) -> Result<Frame, Error> {
    length_code(data.len())?;
    let mut frame = Frame::EMPTY;
    frame.extend(data);
    frame.extend(&[crc8(data)]);
    Ok(frame)
}

/// The data or STATUS in `reply`, which must be one whole reply: only its command says how long it
/// is. A line that is stuck low gives no valid reply.
///
/// # Errors
/// If the CRC is wrong, or no reply has that length.
pub fn parse_reply(reply: &[u8]) -> Result<&[u8], Error> {
    verify_reply::<0xFF>(reply)
}

fn verify_reply<const COMPARED: u8>(reply: &[u8]) -> Result<&[u8], Error> {
    let data = verify(reply, COMPARED)?;
    length_code(data.len()).map(|_| data)
}

/// What comes before the last byte, if that is its CRC in the bits of `compared`.
fn verify(bytes: &[u8], compared: u8) -> Result<&[u8], Error> {
    let (&found, body) = bytes.split_last().ok_or(Error::Truncated)?;
    let expected = crc8(body);
    if (expected ^ found) & compared == 0 {
        Ok(body)
    } else {
        let (expected, found) = (expected.into(), found.into());
        Err(Error::Crc { expected, found })
    }
}

fn encode(
    frame: &mut Frame,
    target: Target,
    register: u8,
    operation: Operation<'_>,
) -> Result<(), Error> {
    let direction = match operation {
        Operation::Write(_) => WRITE,
        Operation::Read(_) => 0,
    };
    let address = match target {
        Target::Chip(address) => address,
        _ => BROADCAST,
    };
    let length = length_code(operation.len())? << LENGTH_SHIFT;
    frame.extend(&[SYNC, direction | length | address, register]);
    frame.extend(operation.data());
    frame.extend(&[crc8(frame.get(1..).unwrap_or(&[]))]);
    Ok(())
}

fn length_code(len: usize) -> Result<u8, Error> {
    let code = LENGTHS.iter().position(|&known| usize::from(known) == len);
    code.map(|code| code as u8).ok_or(Error::length(len))
}

fn announced(dev_addr: u8) -> usize {
    let code = usize::from(dev_addr >> LENGTH_SHIFT) % LENGTHS.len();
    LENGTHS.get(code).map_or(0, |&len| len.into())
}

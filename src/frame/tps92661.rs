//! The frames of the TPS92661.
//!
//! | Frame | Bytes |
//! |---|---|
//! | Write, broadcast | INIT, register, data, CRC |
//! | Read | INIT, register, CRC |
//! | Sync | INIT, CRC |
//! | Reply | INIT, data, CRC with the bits of each byte mirrored |
//!
//! A command's INIT holds its kind in bits 6:3 and the chip's address in bits 2:0.

use super::crc16::verify;
use super::wire::{Lengths, Operation, Recovery, Target, Wire};
use super::{Error, Frame, crc16};
use crate::units::Address;

/// The data lengths that a frame can have. A length's place in this list is its code.
pub const LENGTHS: [u8; 5] = [1, 2, 5, 10, 15];

const WRITE: u8 = 0x80;
const SYNC: u8 = 0xB8;
const BROADCAST: u8 = 0xB9;
const READ: u8 = 0xC0;
const CODE_SHIFT: u8 = 3;
const LOW_FIELD: u8 = 0x07;

/// INIT, register and CRC.
const COMMAND_OVERHEAD: usize = 4;
const SYNC_LEN: usize = 3;
/// INIT and CRC.
const REPLY_OVERHEAD: usize = 3;

pub(crate) static WIRE: Wire = Wire {
    encode,
    parse_reply,
    parse_ack: |answer| Ok(answer),
    lengths: Lengths::of(&LENGTHS),
    foreign_lengths: Lengths::of(&[]),
    reply_overhead: REPLY_OVERHEAD as u8,
    ack_len: 0,
    last_repeatable: 0xFF,
    triggers: &[],
    recovery: Recovery::Break,
};

/// What a host can send.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Command<'a> {
    /// Writes to one chip. It is never acknowledged.
    Write {
        /// The chip that is addressed.
        address: Address<7>,
        /// Where the first byte goes.
        register: u8,
        /// As many bytes as one of [`LENGTHS`].
        data: &'a [u8],
    },
    /// Writes to every chip.
    Broadcast {
        /// Where the first byte goes.
        register: u8,
        /// As many bytes as one of [`LENGTHS`].
        data: &'a [u8],
    },
    /// Reads from one chip.
    Read {
        /// The chip that is addressed.
        address: Address<7>,
        /// Where the first byte comes from.
        register: u8,
        /// One of [`LENGTHS`].
        len: usize,
    },
    /// Restarts the PWM counter of every chip.
    Sync,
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
            Self::Broadcast { data: [], .. } => return Err(Error::Length(0)),
            Self::Broadcast { register, data } => (Target::All, register, Operation::Write(data)),
            Self::Read {
                address,
                register,
                len,
            } => (Target::Chip(address.get()), register, Operation::Read(len)),
            Self::Sync => (Target::All, 0, Operation::Write(&[])),
        };
        let mut frame = Frame::EMPTY;
        encode(&mut frame, target, register, operation)?;
        Ok(frame)
    }

    /// The command at the start of `bytes`. It takes up [`command_len`] of them.
    ///
    /// # Errors
    /// If the INIT or the CRC is wrong, or the bytes end too soon.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        let &init = bytes.first().ok_or(Error::Truncated)?;
        let frame = bytes.get(..command_len(init)?).ok_or(Error::Truncated)?;
        let &[_, register, ref data @ ..] = verify(frame, crc16)? else {
            return Ok(Self::Sync);
        };
        let address = Address::saturating(init & LOW_FIELD);
        Ok(match init {
            ..SYNC => Self::Write {
                address,
                register,
                data,
            },
            SYNC..READ => Self::Broadcast { register, data },
            READ.. => Self::Read {
                address,
                register,
                len: announced(init)?,
            },
        })
    }

    /// The length of the reply to a read. Other commands have none.
    #[must_use]
    pub const fn reply_len(&self) -> Option<usize> {
        match self {
            Self::Read { len, .. } => Some(len.saturating_add(REPLY_OVERHEAD)),
            _ => None,
        }
    }
}

/// The length of the command that starts with the byte `init`, counting that byte.
///
/// # Errors
/// If no command starts with it.
pub fn command_len(init: u8) -> Result<usize, Error> {
    match init {
        ..WRITE => Err(Error::Init(init)),
        SYNC => Ok(SYNC_LEN),
        READ.. => announced(init).map(|_| COMMAND_OVERHEAD),
        _ => announced(init).map(|len| len + COMMAND_OVERHEAD),
    }
}

/// The reply that carries `data`.
///
/// # Errors
/// If its length is not one of [`LENGTHS`].
pub fn encode_reply(data: &[u8]) -> Result<Frame, Error> {
    let mut frame = Frame::EMPTY;
    frame.extend(&[length_code(data.len())?]);
    frame.extend(data);
    frame.extend(&mirrored_crc(&frame).to_le_bytes());
    Ok(frame)
}

/// The data in `reply`, which must be one whole reply.
///
/// Four zeros are a valid reply, so a line that is stuck low can pass for one.
///
/// # Errors
/// If the CRC is wrong, or the INIT does not announce the length that the reply has.
pub fn parse_reply(reply: &[u8]) -> Result<&[u8], Error> {
    let (&init, data) = verify(reply, mirrored_crc)?
        .split_first()
        .ok_or(Error::Truncated)?;
    // Bits 6:3 are reserved, so a chip may set them.
    if init & (WRITE | LOW_FIELD) == length_code(data.len())? {
        Ok(data)
    } else {
        Err(Error::Init(init))
    }
}

/// A broadcast of no data is the sync frame.
fn encode(
    frame: &mut Frame,
    target: Target,
    register: u8,
    operation: Operation<'_>,
) -> Result<(), Error> {
    let code = length_code(operation.len());
    match (target, operation) {
        (Target::Chip(address), Operation::Write(_)) => {
            frame.extend(&[WRITE | code? << CODE_SHIFT | address, register])
        }
        (Target::Chip(address), Operation::Read(_)) => {
            frame.extend(&[READ | code? << CODE_SHIFT | address, register])
        }
        (_, Operation::Write([])) => frame.extend(&[SYNC]),
        _ => frame.extend(&[BROADCAST + code?, register]),
    }
    frame.extend(operation.data());
    frame.extend(&crc16(frame).to_le_bytes());
    Ok(())
}

/// The data length that the INIT of a write, a broadcast or a read stands for.
fn announced(init: u8) -> Result<usize, Error> {
    let code = match init {
        BROADCAST..READ => init - BROADCAST,
        _ => init >> CODE_SHIFT & LOW_FIELD,
    };
    let len = LENGTHS.get(usize::from(code));
    len.map(|&len| len.into()).ok_or(Error::Init(init))
}

fn length_code(len: usize) -> Result<u8, Error> {
    let code = LENGTHS.iter().position(|&legal| usize::from(legal) == len);
    code.map(|code| code as u8).ok_or(Error::length(len))
}

/// Each byte is mirrored in its place.
fn mirrored_crc(bytes: &[u8]) -> u16 {
    crc16(bytes).reverse_bits().swap_bytes()
}

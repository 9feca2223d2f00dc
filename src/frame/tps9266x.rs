//! The frames of the second and third generations: TPS92662 to TPS92667.
//!
//! | Frame | Bytes |
//! |---|---|
//! | Write | INIT, DEVID, register, data, CRC |
//! | Read | INIT, DEVID, register, CRC |
//! | Reply | data, CRC |
//! | Acknowledge | [`ACK`] |
//!
//! INIT, the first byte, gives a command's kind and length. DEVID names the chip and its address
//! space.
//!
//! TI has published the writes of 1 and 4 bytes and the DEVIDs of addresses 0 to 15. The rest is
//! what public drivers agree on.

use super::crc16::verify;
use super::wire::{Lengths, Operation, Recovery, Target, Wire};
use super::{Error, Frame, crc16};
use crate::units::Address;

/// A chip's answer to a good write, if its ACKEN bit is set.
pub const ACK: u8 = 0x7F;

/// The data lengths that a frame can have. The second generation lacks 5, 8 and 20.
pub const LENGTHS: [u8; 10] = [1, 2, 3, 4, 5, 8, 12, 16, 20, 32];
const WRITE_INITS: [u8; 10] = [0x87, 0x99, 0x1E, 0xAA, 0xAD, 0x13, 0x2D, 0x33, 0xB5, 0xB4];
const READ_INITS: [u8; 10] = [0x4B, 0xCC, 0xD2, 0x55, 0xE5, 0x26, 0xE1, 0x66, 0x7A, 0x78];

/// INIT, DEVID, register and CRC.
const COMMAND_OVERHEAD: usize = 5;
const REPLY_OVERHEAD: usize = 2;
const VOLATILE: u8 = 0x20;
const ADDRESS_MASK: u8 = 0x1F;
const BROADCAST: u8 = 0xBF;

pub(crate) static THIRD_GENERATION: Wire = Wire {
    lengths: Lengths::of(&LENGTHS),
    foreign_lengths: Lengths::of(&[5, 8, 20]),
    ..SHARED
};
pub(crate) static SECOND_GENERATION: Wire = Wire {
    triggers: &[0x94, 0x95], // I2CCTRL and I2CDAT: what a second write would start is not known.
    ..SHARED
};
const SHARED: Wire = Wire {
    encode,
    parse_reply,
    parse_ack,
    lengths: Lengths::of(&[1, 2, 3, 4, 12, 16, 32]),
    foreign_lengths: Lengths::of(&[]),
    reply_overhead: REPLY_OVERHEAD as u8,
    ack_len: 1,
    // MTP_PROG1 follows, and burns a TPS92664, which obeys the second generation's frames too.
    last_repeatable: 0xFA,
    triggers: &[],
    recovery: Recovery::Break,
};

/// One address space of one chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Device {
    /// The working registers. Addresses from 16 up belong to the second generation.
    Volatile(Address<30>),
    /// The MTP registers of a TPS92664.
    Mtp(Address<15>),
}

impl Device {
    /// The DEVID byte, parity included.
    #[must_use]
    pub const fn id(self) -> u8 {
        device_id(self.target())
    }

    /// The device that a DEVID byte names.
    ///
    /// # Errors
    /// If the parity is wrong, or the byte does not name one chip.
    pub fn from_id(id: u8) -> Result<Self, Error> {
        let device = if id & VOLATILE == 0 {
            Address::new(id & ADDRESS_MASK).map(Self::Mtp)
        } else {
            Address::new(id & ADDRESS_MASK).map(Self::Volatile)
        };
        let device = device.ok().filter(|device| device.id() == id);
        device.ok_or(Error::Address(id))
    }

    const fn target(self) -> Target {
        match self {
            Self::Volatile(address) => Target::Chip(address.get()),
            Self::Mtp(address) => Target::Mtp(address.get()),
        }
    }
}

/// What a host can send.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Command<'a> {
    /// Writes to one chip.
    Write {
        /// The chip that is addressed.
        device: Device,
        /// Where the first byte goes.
        register: u8,
        /// As many bytes as one of [`LENGTHS`].
        data: &'a [u8],
    },
    /// Writes to the volatile registers of every chip. It is never acknowledged.
    Broadcast {
        /// Where the first byte goes.
        register: u8,
        /// As many bytes as one of [`LENGTHS`].
        data: &'a [u8],
    },
    /// Reads from one chip.
    Read {
        /// The chip that is addressed.
        device: Device,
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
    #[inline]
    pub fn encode(&self) -> Result<Frame, Error> {
        let (target, register, operation) = match *self {
            Self::Write {
                device,
                register,
                data,
            } => (device.target(), register, Operation::Write(data)),
            Self::Broadcast { register, data } => (Target::All, register, Operation::Write(data)),
            Self::Read {
                device,
                register,
                len,
            } => (device.target(), register, Operation::Read(len)),
        };
        let mut frame = Frame::EMPTY;
        encode(&mut frame, target, register, operation)?;
        Ok(frame)
    }

    /// The command at the start of `bytes`. It takes up [`command_len`] of them.
    ///
    /// # Errors
    /// If the INIT, the DEVID or the CRC is wrong, in that order, or the bytes end too soon.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        let &init = bytes.first().ok_or(Error::Truncated)?;
        let frame = bytes.get(..command_len(init)?).ok_or(Error::Truncated)?;
        let &[_, id, register, ref data @ .., _, _] = frame else {
            return Err(Error::Truncated);
        };
        let command = match (announced(&READ_INITS, init), id) {
            (None, BROADCAST) => Self::Broadcast { register, data },
            (None, _) => Self::Write {
                device: Device::from_id(id)?,
                register,
                data,
            },
            (Some(len), _) => Self::Read {
                device: Device::from_id(id)?,
                register,
                len,
            },
        };
        verify(frame, crc16).map(|_| command)
    }

    /// The length of the reply to a read. A write has none, though it may get an [`ACK`].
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
    let data_len = announced(&WRITE_INITS, init).or(announced(&READ_INITS, init).map(|_| 0));
    Ok(data_len.ok_or(Error::Init(init))? + COMMAND_OVERHEAD)
}

/// The reply that carries `data`.
///
/// # Errors
/// If its length is not one of [`LENGTHS`].
pub fn encode_reply(data: &[u8]) -> Result<Frame, Error> {
    check_reply_data(data)?;
    let mut frame = Frame::EMPTY;
    frame.extend(data);
    frame.extend(&crc16(data).to_le_bytes());
    Ok(frame)
}

/// The data in `reply`, which must be one whole reply: only its command says how long it is.
///
/// A run of zeros is a valid reply, so a line that is stuck low can pass for one.
///
/// # Errors
/// If the CRC is wrong, or no reply has that length.
pub fn parse_reply(reply: &[u8]) -> Result<&[u8], Error> {
    verify(reply, crc16).and_then(check_reply_data)
}

fn check_reply_data(data: &[u8]) -> Result<&[u8], Error> {
    if const { Lengths::of(&LENGTHS) }.contains(data.len()) {
        Ok(data)
    } else {
        Err(Error::length(data.len()))
    }
}

fn parse_ack(answer: &[u8]) -> Result<&[u8], Error> {
    match *answer {
        [ACK] => Ok(answer),
        [other, ..] => Err(Error::Ack(other)),
        [] => Err(Error::Truncated),
    }
}

#[inline(always)] // Where the length is a constant, the search and the loops then go.
fn encode(
    frame: &mut Frame,
    target: Target,
    register: u8,
    operation: Operation<'_>,
) -> Result<(), Error> {
    let inits = match operation {
        Operation::Write(_) => &WRITE_INITS,
        Operation::Read(_) => &READ_INITS,
    };
    let mut codes = LENGTHS.iter().zip(inits);
    let code = codes.find(|&(&len, _)| usize::from(len) == operation.len());
    let (_, &init) = code.ok_or(Error::length(operation.len()))?;
    frame.extend(&[init, device_id(target), register]);
    frame.extend(operation.data());
    frame.extend(&crc16(frame).to_le_bytes());
    Ok(())
}

/// The data length that `init` stands for, if it is one of `inits`.
fn announced(inits: &[u8; 10], init: u8) -> Option<usize> {
    let (_, len) = inits.iter().zip(LENGTHS).find(|&(&code, _)| code == init)?;
    Some(len.into())
}

/// Each value of six bits under the two parity bits of a LIN identifier.
const DEVICE_IDS: [u8; 64] = {
    let (mut ids, mut id) = ([0; 64], 0);
    while id < 64 {
        let p0 = (id ^ id >> 1 ^ id >> 2 ^ id >> 4) & 1;
        let p1 = !(id >> 1 ^ id >> 3 ^ id >> 4 ^ id >> 5) & 1;
        ids[id as usize] = p1 << 7 | p0 << 6 | id;
        id += 1;
    }
    ids
};

#[inline]
const fn device_id(target: Target) -> u8 {
    let id = match target {
        Target::Chip(address) => VOLATILE | address,
        Target::Mtp(address) => address,
        Target::All => VOLATILE | ADDRESS_MASK,
    };
    DEVICE_IDS[id as usize % DEVICE_IDS.len()]
}

//! The two wire formats behind one face.

use ti_lmm::bus::Target;
use ti_lmm::frame::{Error, tps9266x, tps92661};
use ti_lmm::{Generation, Part};

/// The DEVID of all chips.
pub const BROADCAST: u8 = 0xBF;

#[derive(Clone, Copy)]
pub enum Protocol {
    Tps92661,
    Tps9266x,
}

#[derive(Clone, Copy)]
pub enum Command {
    Write {
        target: Target,
        register: u8,
        len: usize,
    },
    Read(Read),
    Sync,
}

#[derive(Clone, Copy)]
pub struct Read {
    pub target: Target,
    pub register: u8,
    pub len: usize,
    pub reply_len: usize,
}

impl Protocol {
    pub fn of(part: Part) -> Self {
        match part.generation() {
            Generation::First => Self::Tps92661,
            _ => Self::Tps9266x,
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Tps92661 => Self::Tps9266x,
            Self::Tps9266x => Self::Tps92661,
        }
    }

    /// Whether `bytes` begin as a command does, as far as they go.
    pub fn may_start(self, bytes: &[u8]) -> bool {
        let is_id = |id| id == BROADCAST || tps9266x::Device::from_id(id).is_ok();
        match (self, bytes) {
            (Self::Tps9266x, &[_, id, ..]) if !is_id(id) => false,
            (_, &[init, ..]) => self.command_len(init).is_ok(),
            (_, []) => false,
        }
    }

    pub fn command_len(self, init: u8) -> Result<usize, Error> {
        match self {
            Self::Tps92661 => tps92661::command_len(init),
            Self::Tps9266x => tps9266x::command_len(init),
        }
    }

    pub fn parse_reply(self, reply: &[u8]) -> Result<&[u8], Error> {
        match self {
            Self::Tps92661 => tps92661::parse_reply(reply),
            Self::Tps9266x => tps9266x::parse_reply(reply),
        }
    }

    /// Whether `byte` acknowledges `command`.
    pub fn is_ack(self, command: &Command, byte: u8) -> bool {
        let is_addressed =
            matches!(command, Command::Write { target, .. } if *target != Target::All);
        matches!(self, Self::Tps9266x) && is_addressed && byte == tps9266x::ACK
    }

    /// The command at the start of `bytes`.
    pub fn parse(self, bytes: &[u8]) -> Result<Command, Error> {
        let write = |target, register, data: &[u8]| Command::Write {
            target,
            register,
            len: data.len(),
        };
        let read = |target, register, len, reply_len: Option<usize>| {
            Command::Read(Read {
                target,
                register,
                len,
                reply_len: reply_len.unwrap_or(len),
            })
        };
        Ok(match self {
            Self::Tps92661 => {
                use tps92661::Command::{Broadcast, Read, Sync, Write};
                match tps92661::Command::parse(bytes)? {
                    Write {
                        address,
                        register,
                        data,
                    } => write(Target::Chip(address.get()), register, data),
                    Broadcast { register, data } => write(Target::All, register, data),
                    command @ Read {
                        address,
                        register,
                        len,
                    } => read(
                        Target::Chip(address.get()),
                        register,
                        len,
                        command.reply_len(),
                    ),
                    Sync => Command::Sync,
                }
            }
            Self::Tps9266x => {
                use tps9266x::Command::{Broadcast, Read, Write};
                let target = |device| match device {
                    tps9266x::Device::Volatile(address) => Target::Chip(address.get()),
                    tps9266x::Device::Mtp(address) => Target::Mtp(address.get()),
                };
                match tps9266x::Command::parse(bytes)? {
                    Write {
                        device,
                        register,
                        data,
                    } => write(target(device), register, data),
                    Broadcast { register, data } => write(Target::All, register, data),
                    command @ Read {
                        device,
                        register,
                        len,
                    } => read(target(device), register, len, command.reply_len()),
                }
            }
        })
    }
}

/// `body` with `crc` after it.
pub fn sealed(body: &[u8], crc: u16) -> Vec<u8> {
    [body, &crc.to_le_bytes()].concat()
}

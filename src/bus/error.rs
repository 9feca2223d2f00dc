//! What went wrong, with which chip, and what to check.

use core::fmt;

use super::{Refusal, Target};
use crate::{Part, frame};

/// A failed access to a chip. `E` is the port's own error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Error<E> {
    target: Target,
    register: Option<u8>,
    cause: Cause<E>,
}

/// Why an access failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Cause<E> {
    /// The port reported an error.
    Port(E),
    /// The command cannot be put in a frame. Nothing was sent.
    BadRequest(frame::Error),
    /// The access would run past register 0xFF. Nothing was sent.
    PastLastRegister,
    /// A driver will not do this. Nothing was written.
    Refused(Refusal),
    /// Bytes keep arriving that nobody asked for.
    LineBusy,
    /// The UART did not take the whole frame in time.
    SendTimeout,
    /// An echo was due, and none came.
    NoEcho,
    /// The echo differs from what was sent, or ends early.
    WrongEcho {
        /// The first byte that is wrong or missing, counting from 0.
        index: u8,
    },
    /// No echo was due, and the command came back.
    UnexpectedEcho,
    /// The chip did not answer.
    NoReply,
    /// The answer ended early.
    ShortReply {
        /// The bytes that were due.
        expected: u8,
        /// The bytes that came.
        received: u8,
    },
    /// The answer is damaged.
    BadReply(frame::Error),
    /// More bytes followed the answer, which may therefore belong to an earlier command.
    LateReply,
    /// The chip is not the part that was named.
    WrongPart {
        /// What its ICID register holds.
        icid: u8,
    },
    /// A register does not hold what was written to it.
    ReadBack {
        /// What was written.
        expected: u8,
        /// What was read.
        found: u8,
    },
}

impl Cause<()> {
    /// The same cause, with the port's own error where it belongs.
    pub(crate) fn with_port_error<E>(self, error: Option<E>) -> Cause<E> {
        match self {
            Self::Port(()) => error.map_or(Cause::LineBusy, Cause::Port),
            Self::BadRequest(error) => Cause::BadRequest(error),
            Self::PastLastRegister => Cause::PastLastRegister,
            Self::Refused(refusal) => Cause::Refused(refusal),
            Self::LineBusy => Cause::LineBusy,
            Self::SendTimeout => Cause::SendTimeout,
            Self::NoEcho => Cause::NoEcho,
            Self::WrongEcho { index } => Cause::WrongEcho { index },
            Self::UnexpectedEcho => Cause::UnexpectedEcho,
            Self::NoReply => Cause::NoReply,
            Self::ShortReply { expected, received } => Cause::ShortReply { expected, received },
            Self::BadReply(error) => Cause::BadReply(error),
            Self::LateReply => Cause::LateReply,
            Self::WrongPart { icid } => Cause::WrongPart { icid },
            Self::ReadBack { expected, found } => Cause::ReadBack { expected, found },
        }
    }
}

impl Error<()> {
    pub(crate) fn with_port_error<E>(self, error: Option<E>) -> Error<E> {
        Error {
            target: self.target,
            register: self.register,
            cause: self.cause.with_port_error(error),
        }
    }
}

impl<E> Error<E> {
    pub(crate) const fn new(target: Target, register: u8, cause: Cause<E>) -> Self {
        Self {
            target,
            register: Some(register),
            cause,
        }
    }

    pub(super) const fn on_line(cause: Cause<E>) -> Self {
        Self {
            target: Target::All,
            register: None,
            cause,
        }
    }

    /// The chip that was being addressed.
    #[must_use]
    pub const fn target(&self) -> Target {
        self.target
    }

    /// The register at which the failed frame began; none for a communications reset.
    #[must_use]
    pub const fn register(&self) -> Option<u8> {
        self.register
    }

    /// What went wrong.
    #[must_use]
    pub const fn cause(&self) -> &Cause<E> {
        &self.cause
    }

    /// What went wrong, with the port's error by value.
    pub fn into_cause(self) -> Cause<E> {
        self.cause
    }
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.target)?;
        if let Some(register) = self.register {
            write!(f, ", register 0x{register:02X}")?;
        }
        write!(f, ": {}", self.cause)
    }
}

impl<E: fmt::Debug> fmt::Display for Cause<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NOISE: &str =
            "check the baud rate and the wiring, and that no two chips share an address";
        match self {
            Self::Port(error) => write!(f, "the UART reported {error:?}; check the baud rate and, after an overrun, the echo setting and the receive buffer"),
            Self::BadRequest(error) => write!(f, "{error}"),
            Self::PastLastRegister => f.write_str("the access runs past register 0xFF"),
            Self::Refused(refusal) => write!(f, "{refusal}"),
            Self::LineBusy => f.write_str("the line never goes quiet; check that RX is neither floating nor stuck low, and that there is one host"),
            Self::SendTimeout => f.write_str("the UART does not take the frame; check that it is enabled and has no flow control"),
            Self::NoEcho => f.write_str("no echo; turn echo off unless the line runs through CAN transceivers, or check their supply"),
            Self::WrongEcho { index } => write!(f, "the echo is wrong from byte {index}; check the echo setting and the termination, and that there is one host"),
            Self::UnexpectedEcho => f.write_str("the command came back; turn echo on"),
            Self::NoReply => f.write_str("no reply; check the address, the baud rate, and the chip's supply and clock"),
            Self::ShortReply { expected, received } => write!(f, "the reply ends after {received} of {expected} bytes; {NOISE}"),
            Self::BadReply(error) => write!(f, "damaged reply ({error}); {NOISE}"),
            Self::LateReply => f.write_str("more bytes followed the reply, so it may belong to an earlier command; raise the margin"),
            Self::WrongPart { icid } => match Part::from_icid(*icid) {
                Some(part) => write!(f, "this is a {part}; check the part and the address"),
                None => write!(f, "no known part has ICID 0x{icid:02X}; check that RX is not stuck low"),
            },
            Self::ReadBack { expected, found } => write!(f, "read 0x{found:02X} where 0x{expected:02X} was written; check the chip's supply and the wiring"),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}

//! A chip's UART: finding frames among bytes, keeping its place, and sealing replies.

use std::vec::Vec;

use crate::Generation;

pub(super) const ACK: u8 = 0x7F;
const LONGEST: usize = 37;

/// Data bytes by length code, for the TPS92661.
const FIRST_LENGTHS: [usize; 5] = [1, 2, 5, 10, 15];

/// CRC-16/ARC.
fn crc(bytes: &[u8]) -> u16 {
    let mut crc = 0;
    for &byte in bytes {
        crc ^= u16::from(byte);
        for _ in 0..8 {
            crc = (crc >> 1) ^ if crc & 1 == 1 { 0xA001 } else { 0 };
        }
    }
    crc
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Read(usize),
    Write(usize),
    Sync,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Chip(u8),
    Mtp(u8),
    All,
    /// A DEVID with bad parity, or a broadcast read.
    Nobody,
}

/// What an INIT byte announces, if this generation knows it.
fn announced(generation: Generation, init: u8) -> Option<Action> {
    if generation == Generation::First {
        let length = |code: u8| FIRST_LENGTHS.get(usize::from(code)).copied();
        return match init {
            0x80..=0xA7 => length((init - 0x80) / 8).map(Action::Write),
            0xB8 => Some(Action::Sync),
            0xB9..=0xBD => length(init - 0xB9).map(Action::Write),
            0xC0..=0xE7 => length((init - 0xC0) / 8).map(Action::Read),
            _ => None,
        };
    }
    let length = match (init, generation) {
        (0x87 | 0x4B, _) => 1,
        (0x99 | 0xCC, _) => 2,
        (0x1E | 0xD2, _) => 3,
        (0xAA | 0x55, _) => 4,
        (0x2D | 0xE1, _) => 12,
        (0x33 | 0x66, _) => 16,
        (0xB4 | 0x78, _) => 32,
        (0xAD | 0xE5, Generation::Third) => 5,
        (0x13 | 0x26, Generation::Third) => 8,
        (0xB5 | 0x7A, Generation::Third) => 20,
        _ => return None,
    };
    Some(match init {
        0x87 | 0x99 | 0x1E | 0xAA | 0x2D | 0x33 | 0xB4 | 0xAD | 0x13 | 0xB5 => {
            Action::Write(length)
        }
        _ => Action::Read(length),
    })
}

/// A command, whole or under way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    generation: Generation,
    pub(super) action: Action,
    bytes: [u8; LONGEST],
    received: usize,
}

impl Frame {
    /// The bytes ahead of the data.
    fn header(&self) -> usize {
        match (self.generation, self.action) {
            (_, Action::Sync) => 1,
            (Generation::First, _) => 2,
            _ => 3,
        }
    }

    fn is_whole(&self) -> bool {
        let data = match self.action {
            Action::Write(length) => length,
            _ => 0,
        };
        self.received == self.header() + data + 2
    }

    pub(super) fn target(&self) -> Target {
        let [init, devid, ..] = self.bytes;
        if self.generation == Generation::First {
            return match init {
                0xB8..=0xBD => Target::All,
                _ => Target::Chip(init % 8),
            };
        }
        // P0 evens out bits 0, 1, 2 and 4; P1 makes bits 1, 3, 4 and 5 odd.
        let odd = |mask: u8| (devid & mask).count_ones() % 2 == 1;
        match (devid, self.action) {
            _ if odd(0b0101_0111) || !odd(0b1011_1010) => Target::Nobody,
            (0xBF, Action::Read(_)) => Target::Nobody,
            (0xBF, _) => Target::All,
            _ if devid & 0x20 == 0 => Target::Mtp(devid % 32),
            _ => Target::Chip(devid % 32),
        }
    }

    pub(super) fn is_intact(&self) -> bool {
        self.bytes.get(..self.received).map(crc) == Some(0)
    }

    pub(super) fn register(&self) -> u8 {
        self.bytes.get(self.header() - 1).copied().unwrap_or(0)
    }

    pub(super) fn data(&self) -> &[u8] {
        let data = self.header()..self.received.saturating_sub(2);
        self.bytes.get(data).unwrap_or_default()
    }

    /// Turns the data that this frame has read into its reply.
    pub(super) fn seal(&self, reply: &mut Vec<u8>) {
        if self.generation == Generation::First {
            let code = FIRST_LENGTHS.iter().position(|&n| n == reply.len());
            reply.insert(0, code.unwrap_or(0) as u8);
            reply.extend(crc(reply).to_le_bytes().map(u8::reverse_bits));
        } else {
            reply.extend(crc(reply).to_le_bytes());
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Place {
    /// It has heard nothing since it came to life.
    Fresh,
    BetweenFrames,
    InFrame(Frame),
    /// Another chip owes an answer of this many bytes.
    Awaiting(usize),
    Lost,
}

/// Where a chip believes that it is in the stream of bytes.
#[derive(Debug)]
pub(in crate::sim) struct Link(Place);

impl Link {
    pub(super) fn new() -> Self {
        Self(Place::Fresh)
    }

    pub(super) fn reset(&mut self) {
        self.0 = Place::BetweenFrames;
    }

    /// Its clock has started, perhaps in the middle of an exchange.
    pub(super) fn wake(&mut self) {
        if let Place::BetweenFrames = self.0 {
            self.0 = Place::Fresh;
        }
    }

    pub(super) fn lose_step(&mut self) {
        self.0 = Place::Lost;
    }

    pub(super) fn in_frame(&self) -> bool {
        matches!(self.0, Place::InFrame(_))
    }

    pub(in crate::sim) fn is_out_of_step(&self) -> bool {
        matches!(self.0, Place::Awaiting(_) | Place::Lost)
    }

    /// Takes a byte from the host, and returns the frame that it completes.
    pub(super) fn push(&mut self, generation: Generation, byte: u8) -> Option<Frame> {
        match &mut self.0 {
            Place::InFrame(frame) => {
                *frame.bytes.get_mut(frame.received)? = byte;
                frame.received += 1;
                if frame.is_whole() {
                    let frame = *frame;
                    self.reset();
                    return Some(frame);
                }
            }
            Place::Fresh | Place::BetweenFrames => {
                self.0 = announced(generation, byte).map_or(Place::Lost, |action| {
                    Place::InFrame(Frame {
                        generation,
                        action,
                        bytes: [byte; LONGEST],
                        received: 1,
                    })
                });
            }
            Place::Awaiting(_) | Place::Lost => self.lose_step(),
        }
        None
    }

    pub(super) fn await_answer(&mut self, length: usize) {
        self.0 = Place::Awaiting(length);
    }

    /// Another chip has answered. `separate` is this chip's SEPTR bit.
    pub(super) fn overhear(&mut self, length: usize, audible: bool, separate: bool) {
        match self.0 {
            Place::Fresh => {}
            Place::Awaiting(owed) if owed == length && audible != separate => self.reset(),
            _ if audible => self.lose_step(),
            _ => {}
        }
    }
}

//! Bytes into FlexWire commands, and the CRC as a shift register.

use std::vec::Vec;

use crate::sim::{
    device::Character,
    time::{MICROSECOND, Time},
};

/// A character at 10 kbit/s, the slowest rate that the chip can measure.
const LONGEST_CHARACTER: Time = 1000 * MICROSECOND;

/// A whole frame with a good CRC.
#[derive(Debug)]
pub(super) struct Command {
    pub(super) write: bool,
    pub(super) broadcast: bool,
    pub(super) address: u8,
    pub(super) register: u8,
    pub(super) length: u8,
    pub(super) data: Vec<u8>,
}

#[derive(Debug, Default)]
pub(super) struct Link {
    /// What has followed SYNC. None while the chip waits for one.
    frame: Option<Vec<u8>>,
    last_byte: Time,
}

impl Link {
    pub(super) fn in_frame(&self) -> bool {
        self.frame.is_some()
    }

    pub(super) fn drop_frame(&mut self) {
        self.frame = None;
    }

    pub(super) fn hear(&mut self, character: Character, longest_pause: Time) -> Option<Command> {
        if character.start.saturating_sub(self.last_byte) > longest_pause {
            self.drop_frame();
        }
        self.last_byte = character.end;
        let Some(frame) = &mut self.frame else {
            let measurable = character.end - character.start <= LONGEST_CHARACTER;
            self.frame = (character.byte == 0x55 && measurable).then(Vec::new);
            return None;
        };
        frame.push(character.byte);

        let head = frame[0];
        let write = head & 0x80 != 0;
        let length = [1, 4, 16, 24][usize::from(head >> 4 & 3)];
        if frame.len() < 3 + if write { usize::from(length) } else { 0 } {
            return None;
        }
        let mut frame = self.frame.take()?;
        let good = frame.pop() == Some(crc(&frame));
        good.then(|| Command {
            write,
            broadcast: head & 0x40 != 0,
            address: head & 0x0F,
            register: frame[1],
            length,
            data: frame.split_off(2),
        })
    }
}

/// x^8 + x^5 + x^4 + 1 from all ones, fed with the bits in the order of the wire.
pub(super) fn crc(bytes: &[u8]) -> u8 {
    let bits = bytes
        .iter()
        .flat_map(|byte| (0..8).map(move |place| byte >> place & 1));
    bits.fold(0xFF, |register: u8, bit| {
        let feedback = register >> 7 ^ bit;
        register << 1 ^ feedback << 5 ^ feedback << 4 ^ feedback
    })
}

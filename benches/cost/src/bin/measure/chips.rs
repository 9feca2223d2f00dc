//! Six TPS92664s that are only register files, behind a UART that is never busy.

use core::{cell::RefCell, convert::Infallible};

use embedded_hal::delay::DelayNs;
use embedded_hal_nb::{nb, serial};

const LENGTHS: [usize; 10] = [1, 2, 3, 4, 5, 8, 12, 16, 20, 32];
const WRITES: [u8; 10] = [0x87, 0x99, 0x1E, 0xAA, 0xAD, 0x13, 0x2D, 0x33, 0xB5, 0xB4];
const READS: [u8; 10] = [0x4B, 0xCC, 0xD2, 0x55, 0xE5, 0x26, 0xE1, 0x66, 0x7A, 0x78];
const ACK: u8 = 0x7F;
const BROADCAST: u8 = 0xBF;
const PHASE: usize = 0x15;
const WIDTH: usize = 0x29;
const AFTER_RESET: [u8; 256] = {
    let mut registers = [0; 256];
    registers[0x84] = 0x02; // CLK_IS_EXT
    registers[0xFF] = 0x96; // ICID
    registers
};

pub struct Chips {
    /// Frames are only stored and acknowledged, so that the chips' work is not counted.
    deferring: bool,
    unanswered: bool,
    /// The frames still to be ignored.
    deaf_for: u8,
    silent: u8,
    stored: usize,
    /// How many bytes of `answer` are left. It is held backwards.
    due: usize,
    answer: [u8; 34],
    frames: [u8; 512],
    registers: [[u8; 256]; 6],
}

impl Chips {
    pub const fn new() -> Self {
        Self {
            deferring: false,
            unanswered: false,
            deaf_for: 0,
            silent: 0,
            stored: 0,
            due: 0,
            answer: [0; 34],
            frames: [0; 512],
            registers: [AFTER_RESET; 6],
        }
    }

    pub fn reset(&mut self, chip: usize) {
        self.registers[chip] = AFTER_RESET;
    }

    /// The chips whose bits are set answer nothing from now on.
    pub fn silence(&mut self, chips: u8) {
        self.silent = chips;
    }

    /// Flips the lowest bit of a register.
    pub fn upset(&mut self, chip: usize, register: u8) {
        self.registers[chip][usize::from(register)] ^= 1;
    }

    pub fn ignore(&mut self, frames: u8) {
        self.deaf_for = frames;
    }

    /// Until [`catch_up`](Self::catch_up), every frame must be a write to one chip.
    pub fn defer(&mut self) {
        self.deferring = true;
    }

    /// Acts on the stored frames, and says how many bytes they had.
    pub fn catch_up(&mut self) -> usize {
        let bytes = self.stored;
        self.obey();
        (self.deferring, self.due) = (false, 0);
        bytes
    }

    /// The phase and the width of a pixel.
    pub fn pulse(&self, pixel: usize) -> (u16, u16) {
        let (registers, channel) = (&self.registers[pixel / 16], pixel % 16);
        let count = |block: usize| {
            let low = registers[block + 16 + channel / 4] >> (channel % 4 * 2) & 3;
            u16::from(registers[block + channel]) << 2 | u16::from(low)
        };
        (count(PHASE), count(WIDTH))
    }

    #[inline(never)]
    fn obey(&mut self) {
        let mut rest = &self.frames[..self.stored];
        while let [init, id, register, ..] = *rest {
            let length = |inits: &[u8; 10]| Some(LENGTHS[inits.iter().position(|&i| i == init)?]);
            let written = length(&WRITES).unwrap_or(0);
            let frame = rest.split_off(..written + 5).unwrap();
            assert!(crc(frame) == 0);
            if self.deaf_for > 0 {
                self.deaf_for -= 1;
                continue;
            }
            if id == BROADCAST {
                continue; // The lamp's only restart the counters, and here there are none.
            }
            if self.silent >> (id & 0xF) & 1 != 0 {
                continue;
            }
            let registers = &mut self.registers[usize::from(id & 0xF)][register.into()..];
            registers[..written].copy_from_slice(&frame[3..][..written]);
            (self.answer[0], self.due) = (ACK, 1);
            if let Some(len) = length(&READS) {
                self.answer[..len].copy_from_slice(&registers[..len]);
                self.answer[len..][..2].copy_from_slice(&crc(&registers[..len]).to_le_bytes());
                self.due = len + 2;
                self.answer[..self.due].reverse();
            }
        }
        self.stored = 0;
    }
}

fn crc(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0, |crc, &byte| {
        (0..8).fold(crc ^ u16::from(byte), |crc, _| {
            (crc >> 1) ^ (0xA001 * (crc & 1))
        })
    })
}

pub struct Uart<'a>(pub &'a RefCell<Chips>);

impl serial::ErrorType for Uart<'_> {
    type Error = Infallible;
}

impl serial::Write for Uart<'_> {
    fn write(&mut self, byte: u8) -> nb::Result<(), Infallible> {
        let chips = &mut *self.0.borrow_mut();
        chips.frames[chips.stored] = byte;
        chips.stored += 1;
        chips.unanswered = true;
        Ok(())
    }

    fn flush(&mut self) -> nb::Result<(), Infallible> {
        Ok(())
    }
}

impl serial::Read for Uart<'_> {
    fn read(&mut self) -> nb::Result<u8, Infallible> {
        let chips = &mut *self.0.borrow_mut();
        if core::mem::take(&mut chips.unanswered) {
            if chips.deferring {
                return Ok(ACK);
            }
            chips.obey();
        }
        chips.due = chips.due.checked_sub(1).ok_or(nb::Error::WouldBlock)?;
        Ok(chips.answer[chips.due])
    }
}

/// Waiting is not work.
pub struct NoDelay;

impl DelayNs for NoDelay {
    fn delay_ns(&mut self, _: u32) {}

    fn delay_us(&mut self, _: u32) {}
}

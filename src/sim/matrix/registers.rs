//! What the three register maps have in common.

use core::{fmt::Debug, ops::RangeInclusive};

use super::{
    gate::Program,
    pwm::{Findings, Pwm},
};
use crate::sim::{Quirk, quirk::Quirks, time::Time};

/// What is read where the real value is not known. By default it is not 0, so that firmware which
/// relies on it is found out.
pub(super) fn unknown(quirks: Quirks) -> u8 {
    if quirks.has(Quirk::OtherResetValues) {
        0x00
    } else {
        0xA5
    }
}

/// A byte for every address.
#[derive(Clone, Debug)]
pub(in crate::sim) struct Bytes([u8; 256]);

impl Bytes {
    pub(super) fn filled(value: u8) -> Self {
        Self([value; 256])
    }

    pub(in crate::sim) fn get(&self, address: u8) -> u8 {
        self.0[usize::from(address)]
    }

    pub(super) fn set(&mut self, address: u8, value: u8) {
        self.0[usize::from(address)] = value;
    }

    pub(super) fn fill(&mut self, addresses: RangeInclusive<u8>, value: u8) {
        addresses.for_each(|address| self.set(address, value));
    }

    pub(super) fn bit(&self, address: u8, bit: u8) -> bool {
        self.get(address) >> bit & 1 == 1
    }

    /// Two registers, the low byte first.
    pub(super) fn word(&self, address: u8) -> u16 {
        u16::from_le_bytes([self.get(address), self.get(address.wrapping_add(1))])
    }

    pub(super) fn raise(&mut self, address: u8, flags: u16) {
        let [low, high] = (self.word(address) | flags).to_le_bytes();
        self.set(address, low);
        self.set(address.wrapping_add(1), high);
    }

    pub(super) fn count_up(&mut self, address: u8) {
        self.set(address, self.get(address).saturating_add(1));
    }
}

/// Which bits of which channels one register shows.
#[derive(Clone, Copy, Debug)]
pub(super) enum View {
    /// Eight bits of one channel, from bit `shift` up.
    Whole { channel: u8, shift: u8 },
    /// Two bits each of `count` channels, from bit `shift` up.
    Pairs { first: u8, count: u8, shift: u8 },
}

impl View {
    /// Groups of `size` low bytes, each followed by a byte of their top bits.
    pub(super) fn grouped(offset: u8, size: u8) -> Self {
        let (first, place) = (offset / (size + 1) * size, offset % (size + 1));
        if place < size {
            let channel = first + place;
            Self::Whole { channel, shift: 0 }
        } else {
            let (count, shift) = (size, 8);
            Self::Pairs {
                first,
                count,
                shift,
            }
        }
    }

    /// The high bytes of four groups of `size`, and then a byte of low bits for each group.
    pub(super) fn high_first(offset: u8, size: u8) -> Self {
        match offset.checked_sub(4 * size) {
            None => Self::Whole {
                channel: offset,
                shift: 2,
            },
            Some(group) => Self::Pairs {
                first: group * size,
                count: size,
                shift: 0,
            },
        }
    }
}

/// A ten-bit value for each channel.
#[derive(Clone, Copy, Debug)]
pub(super) struct Values(pub(super) [u16; 16]);

impl Values {
    pub(super) fn get(&self, channel: u8) -> u16 {
        self.0.get(usize::from(channel)).copied().unwrap_or(0)
    }

    pub(super) fn read(&self, view: View) -> u8 {
        match view {
            View::Whole { channel, shift } => (self.get(channel) >> shift) as u8,
            View::Pairs {
                first,
                count,
                shift,
            } => (0..count).fold(0, |byte, k| {
                byte | ((self.get(first + k) >> shift) as u8 & 3) << (2 * k)
            }),
        }
    }

    pub(super) fn write(&mut self, view: View, byte: u8) {
        let mut put = |channel: u8, mask: u16, shift: u8, bits: u8| {
            if let Some(value) = self.0.get_mut(usize::from(channel)) {
                *value = *value & !(mask << shift) | (u16::from(bits) & mask) << shift;
            }
        };
        match view {
            View::Whole { channel, shift } => put(channel, 0xFF, shift, byte),
            View::Pairs {
                first,
                count,
                shift,
            } => (0..count).for_each(|k| put(first + k, 3, shift, byte >> (2 * k))),
        }
    }
}

/// Clocks per count for a value of PWMTICK.
pub(super) fn pwmtick_divider(pwmtick: u8) -> u64 {
    let div1 = match pwmtick >> 6 {
        0 => 1,
        1 => 50,
        2 => 125,
        _ => 200,
    };
    let div2 = match u64::from(pwmtick % 64) {
        code @ 0..=2 => code + 2,
        3 => 6,
        code @ 4..=43 => code + 4,
        code @ 44..=55 => code + 5,
        56 => 62,
        57 => 63,
        58 => 65,
        59 => 68,
        60 => 71,
        61 => 74,
        62 => 78,
        _ => 85,
    };
    div1 * div2
}

/// What the registers say about the chip as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::sim) struct Settings {
    pub(in crate::sim) address: u8,
    pub(in crate::sim) fail_safe: bool,
    /// Clocks per count.
    pub(super) divider: u64,
    pub(super) acknowledges: bool,
    pub(super) separate_lines: bool,
    /// Clocks without a frame until the communications watchdog trips, if it is on.
    pub(super) watchdog: Option<u64>,
    pub(super) clock_watchdog: bool,
    /// DEFLED, on a chip that has it.
    pub(super) default_leds: Option<u16>,
    /// The LIMP_HOME flag, on a chip that has it.
    pub(super) limp_flag: Option<bool>,
    pub(super) driver_check: bool,
    pub(super) drives_sync: bool,
    pub(super) pulses_sync: bool,
    pub(super) sends_clock: bool,
    pub(super) oscillator: Option<Time>,
}

/// The EEPROM of a TPS92664.
#[derive(Debug)]
pub(in crate::sim) struct Mtp {
    /// What MTP frames read and write.
    pub(super) staged: Bytes,
    pub(in crate::sim) stored: Bytes,
    pub(super) blank: bool,
    pub(in crate::sim) burns: u32,
}

/// The parts of a chip's state that registers show but do not hold.
pub(in crate::sim) struct Live<'a> {
    pub(super) pwm: &'a Pwm,
    pub(super) external_clock: bool,
}

/// One generation's register map. Channels count from 0.
pub(in crate::sim) trait Registers: Debug {
    fn reset(&mut self);

    fn read(&self, address: u8, live: &Live<'_>) -> u8;

    /// Stores a byte with no regard for access rules.
    fn poke(&mut self, address: u8, value: u8);

    /// Applies a frame's data. Returns whether it asks for a software sync.
    fn write(&mut self, address: u8, data: &[u8]) -> bool;

    fn settings(&self) -> Settings;

    fn program(&self, channel: u8, limp_home: bool) -> Program;

    fn report(&mut self, findings: Findings);

    fn count_crc_error(&mut self);

    fn note_timeout(&mut self) {}

    /// The count that the next SYNC pulse loads in place of 0.
    fn take_preload(&mut self) -> Option<u16> {
        None
    }

    fn has_preload(&self) -> bool {
        false
    }

    fn mtp(&mut self) -> Option<&mut Mtp> {
        None
    }

    fn wire_address(&mut self, _addr2: bool, _addr1: bool, _addr0: u8) {}
}

/// Each byte with its address. A burst wraps from 0xFF to 0x00.
pub(super) fn burst(address: u8, data: &[u8]) -> impl Iterator<Item = (u8, u8)> {
    (data.iter().zip(0..=u8::MAX)).map(move |(&byte, offset)| (address.wrapping_add(offset), byte))
}

//! The register file: which bits exist, what guards them, and the EEPROM behind them.

use core::ops::RangeInclusive;
use std::vec::Vec;

pub(super) const PWMM: u8 = 0x00;
pub(super) const PWML: u8 = 0x20;
pub(super) const OUTEN: u8 = 0x40;
pub(super) const PWMSHARE: u8 = 0x44;
pub(super) const IOUT: u8 = 0x50;
pub(super) const DIAGEN: u8 = 0x70;
pub(super) const SLSTHSEL: u8 = 0x74;
pub(super) const SLSDAC: u8 = 0x78;
pub(super) const REFERENCE: u8 = 0x7A;
pub(super) const DIAG: u8 = 0x7B;
pub(super) const DIAGMASK: u8 = 0x7C;
pub(super) const OUTMASK: u8 = 0x7D;
pub(super) const DIM: u8 = 0x7E;
pub(super) const FSMAP: u8 = 0x80;
pub(super) const FLEXWIRE0: u8 = 0x84;
pub(super) const FLEXWIRE1: u8 = 0x85;
pub(super) const FLEXWIRE2: u8 = 0x86;
pub(super) const EEPCRC: u8 = 0x87;
pub(super) const ADCCH: u8 = 0x90;
pub(super) const CLR: u8 = 0x91;
pub(super) const DEBUG: u8 = 0x92;
pub(super) const LOCK: u8 = 0x93;
pub(super) const CLRREG: u8 = 0x94;
pub(super) const NSTB: u8 = 0x95;
pub(super) const CTRLGATE: u8 = 0x96;
pub(super) const FLAG_ERR: u8 = 0xA0;
pub(super) const FLAG_STATUS: u8 = 0xA1;
pub(super) const FLAG_ADC: u8 = 0xA2;
pub(super) const FLAG_SLS: u8 = 0xA3;
pub(super) const FLAG_OPEN: u8 = 0xA7;
pub(super) const FLAG_SHORT: u8 = 0xAB;
pub(super) const FLAG_EEPCRC: u8 = 0xAF;

pub(super) const BRIGHTNESS: RangeInclusive<u8> = PWMM..=PWMSHARE;
pub(super) const SETTINGS: RangeInclusive<u8> = IOUT..=EEPCRC;

const KEY: &[u8] = b"CODE";

/// Something that the host did and that TI forbids or does not define.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Violation {
    /// A write to this register while its lock or gate was shut.
    Locked(u8),
    /// A write to this register that set a reserved bit.
    ReservedBits(u8),
    /// A write to this address, where the model has no register that takes one.
    NotWritable(u8),
    /// A write to this register of a TPS929240 in INIT, other than CLRPOR.
    DuringInit(u8),
    /// A broadcast that is a read, or has an address other than 0.
    BadBroadcast,
}

#[derive(Debug)]
pub(super) struct Registers {
    /// Outputs in each of the eight groups.
    pub(super) per_group: u8,
    pub(super) eeprom: [u8; 256],
    values: [u8; 256],
    /// How many bytes of the key have been written in a row.
    key_progress: usize,
}

impl Registers {
    /// With the factory's EEPROM, and nothing loaded yet.
    pub(super) fn new(per_group: u8, upper_addresses: bool) -> Self {
        let mut registers = Self {
            per_group,
            eeprom: [0; 256],
            values: [0; 256],
            key_progress: 0,
        };
        for address in 0..=EEPCRC {
            registers.eeprom[usize::from(address)] = match address {
                ..PWMSHARE | IOUT..SLSTHSEL => registers.bits(address).unwrap_or(0),
                REFERENCE => 0x60,
                DIM => 0x30,
                FLEXWIRE0 => 0x01,
                FLEXWIRE1 if upper_addresses => 0x08,
                FLEXWIRE2 => 0x10,
                EEPCRC if per_group == 2 => 0x81,
                EEPCRC if upper_addresses => 0x75,
                EEPCRC => 0x1B,
                _ => 0,
            };
        }
        registers
    }

    pub(super) fn outputs(&self) -> u8 {
        8 * self.per_group
    }

    pub(super) fn get(&self, address: u8) -> u8 {
        self.values[usize::from(address)]
    }

    pub(super) fn at(&mut self, address: u8) -> &mut u8 {
        &mut self.values[usize::from(address)]
    }

    pub(super) fn bit(&self, address: u8, place: u8) -> bool {
        self.get(address) >> place & 1 != 0
    }

    /// An output's bit in the block of four registers at `base`.
    pub(super) fn output_bit(&self, base: u8, output: u8) -> bool {
        let (offset, place) = self.locate(output);
        self.bit(base + offset, place)
    }

    pub(super) fn set_output_bit(&mut self, base: u8, output: u8) {
        let (offset, place) = self.locate(output);
        *self.at(base + offset) |= 1 << place;
    }

    pub(super) fn zero(&mut self, addresses: RangeInclusive<u8>) {
        addresses.for_each(|address| *self.at(address) = 0);
    }

    pub(super) fn load(&mut self, addresses: RangeInclusive<u8>) {
        addresses.for_each(|address| *self.at(address) = self.eeprom[usize::from(address)]);
    }

    pub(super) fn reset(&mut self) {
        self.zero(0..=0xFF);
        self.load(SETTINGS);
        *self.at(LOCK) = 0x03;
        *self.at(FLAG_EEPCRC) = self.get(EEPCRC);
        self.key_progress = 0;
    }

    pub(super) fn turn_key(&mut self, byte: u8) {
        let fits = KEY.get(self.key_progress) == Some(&byte);
        self.key_progress = if fits { self.key_progress + 1 } else { 0 };
    }

    /// What a write leaves of `byte`; none if it is refused.
    pub(super) fn admit(&self, address: u8, byte: u8, log: &mut Vec<Violation>) -> Option<u8> {
        let Some(bits) = self.bits(address) else {
            log.push(Violation::NotWritable(address));
            return None;
        };
        let locked = match address {
            ..IOUT => self.bit(LOCK, 2),
            IOUT..DIAGEN => self.bit(LOCK, 0),
            DIAGEN..FLEXWIRE0 => self.bit(LOCK, 1),
            FLEXWIRE0..=EEPCRC => true,
            DEBUG..=NSTB => self.key_progress < KEY.len(),
            _ => false,
        };
        if locked {
            log.push(Violation::Locked(address));
            return None;
        }
        if byte & !bits != 0 {
            log.push(Violation::ReservedBits(address));
        }
        Some(byte & bits)
    }

    fn locate(&self, output: u8) -> (u8, u8) {
        let (group, digit) = (output / self.per_group, output % self.per_group);
        (group / 2, 4 * (group % 2) + digit)
    }

    /// The bits that a writable register has.
    fn bits(&self, address: u8) -> Option<u8> {
        let per_output = |base: u8, bits| (address - base < self.outputs()).then_some(bits);
        Some(match address {
            PWMM..PWML => per_output(PWMM, 0xFF)?,
            PWML..OUTEN => per_output(PWML, 0x0F)?,
            IOUT..DIAGEN => per_output(IOUT, 0x3F)?,
            OUTEN..PWMSHARE | DIAGEN..SLSDAC | FSMAP..FLEXWIRE0 => {
                0x11 * ((1 << self.per_group) - 1)
            }
            PWMSHARE => 0x0F,
            SLSDAC..=DIAG | DIM | FLEXWIRE0 | EEPCRC | CTRLGATE => 0xFF,
            DIAGMASK => 0xFC,
            OUTMASK | CLR | LOCK | CLRREG => 0x07,
            FLEXWIRE1 | FLEXWIRE2 | ADCCH => 0x1F,
            DEBUG => 0x03,
            NSTB if self.per_group == 2 => 0x01,
            _ => return None,
        })
    }
}

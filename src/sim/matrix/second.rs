//! The registers of the TPS92662(A) and TPS92663(A).

use super::{
    gate::Program,
    pwm::Findings,
    registers::{Bytes, Live, Registers, Settings, Values, View, burst, pwmtick_divider, unknown},
};
use crate::{
    Part,
    sim::{Quirk, quirk::Quirks},
};

const SLEWRATE: u8 = 0x70;
const OVLMT: u8 = 0x71;
const PARLED: u8 = 0x72;
const DEFWIDTH: u8 = 0x73;
const LAST_DEFWIDTH: u8 = 0x78;
const SYSCFG: u8 = 0x80;
const CMWTAP: u8 = 0x81;
const PWMTICK: u8 = 0x82;
const ADCID: u8 = 0x83;
const SOFTSYNC: u8 = 0x84;
const XTALDS: u8 = 0x85;
const ADC1: u8 = 0xA0;
const ADC2: u8 = 0xA1;
const FAULTL: u8 = 0xB0;
const FAULTH: u8 = 0xB1;
const CERRCNT: u8 = 0xB2;
const ICID: u8 = 0xFF;

#[derive(Debug)]
pub(super) struct Second {
    part: Part,
    quirks: Quirks,
    /// Its address with ADCID at 0, 1 and 2.
    addresses: [u8; 3],
    bytes: Bytes,
    phases: Values,
    widths: Values,
}

/// Whether an address shows widths rather than phases, and which.
fn values_at(address: u8) -> Option<(bool, View)> {
    Some(match address {
        0x00..=0x1F => (address >= 0x10, View::grouped(address % 16, 3)),
        0x20..=0x3F => (address >= 0x30, View::high_first(address % 16, 3)),
        0x40..=0x6F => {
            let offset = (address - 0x40) / 4 * 2 + address % 2;
            (address % 4 >= 2, View::grouped(offset, 1))
        }
        _ => return None,
    })
}

impl Second {
    pub(super) fn new(part: Part, address: u8, quirks: Quirks) -> Self {
        let bits = u8::BITS - address.leading_zeros();
        let mut registers = Self {
            part,
            quirks,
            addresses: [3, 4, 5].map(|room| address >> bits.saturating_sub(room)),
            bytes: Bytes::filled(0),
            phases: Values([0; 16]),
            widths: Values([0; 16]),
        };
        registers.reset();
        registers
    }

    /// What an address holds if the layouts are views of the same values.
    fn read_shared(&self, address: u8) -> u8 {
        match values_at(address) {
            Some((false, view)) => self.phases.read(view),
            Some((true, view)) => self.widths.read(view),
            None => self.bytes.get(address),
        }
    }
}

impl Registers for Second {
    fn reset(&mut self) {
        let inputs = self.bytes.word(ADC1);
        let phase = if self.quirks.has(Quirk::OtherResetValues) {
            0
        } else {
            0x155
        };
        (self.phases, self.widths) = (Values([phase; 16]), Values([0; 16]));
        let bytes = &mut self.bytes;
        *bytes = Bytes::filled(unknown(self.quirks));
        for zeros in [
            PARLED..=LAST_DEFWIDTH,
            SYSCFG..=SOFTSYNC,
            ADC1..=ADC2,
            FAULTL..=CERRCNT,
        ] {
            bytes.fill(zeros, 0);
        }
        bytes.raise(ADC1, inputs);
        bytes.set(SLEWRATE, 0xFF);
        bytes.set(OVLMT, 0xAA);
        bytes.set(CMWTAP, 0x05);
        bytes.set(PWMTICK, 0x0C);
        let icid = match self.part {
            Part::Tps92662 => 0x92,
            Part::Tps92663 => 0x93,
            Part::Tps92662A => 0x94,
            _ => 0x95,
        };
        bytes.set(ICID, icid);
        for address in 0..SLEWRATE {
            self.bytes.set(address, self.read_shared(address));
        }
    }

    fn read(&self, address: u8, _live: &Live<'_>) -> u8 {
        if self.quirks.has(Quirk::SeparateLayouts) {
            self.bytes.get(address)
        } else {
            self.read_shared(address)
        }
    }

    fn poke(&mut self, address: u8, value: u8) {
        match values_at(address) {
            Some((false, view)) => self.phases.write(view, value),
            Some((true, view)) => self.widths.write(view, value),
            None => self.bytes.set(address, value),
        }
        self.bytes.set(address, self.read_shared(address));
    }

    fn write(&mut self, address: u8, data: &[u8]) -> bool {
        let mut sync = false;
        for (address, value) in burst(address, data) {
            match address {
                0x00..=LAST_DEFWIDTH | SYSCFG..=ADCID | 0x90..=0x95 => self.poke(address, value),
                XTALDS if self.part == Part::Tps92662A => self.poke(address, value),
                SOFTSYNC => sync = value & 1 == 1,
                FAULTL | FAULTH => self.poke(address, self.bytes.get(address) & value),
                CERRCNT if value == 0 => self.poke(address, 0),
                _ => {}
            }
        }
        sync
    }

    fn settings(&self) -> Settings {
        let syscfg = |bit| self.bytes.bit(SYSCFG, bit);
        let [of_8, of_16, of_31] = self.addresses;
        Settings {
            address: match self.bytes.get(ADCID) % 4 {
                1 => of_16,
                2 => of_31,
                _ => of_8,
            },
            divider: pwmtick_divider(self.bytes.get(PWMTICK)),
            separate_lines: syscfg(7),
            acknowledges: syscfg(5),
            watchdog: syscfg(3).then(|| 1 << (16 + self.bytes.get(CMWTAP) % 8)),
            drives_sync: syscfg(2),
            pulses_sync: syscfg(1),
            ..Settings::default()
        }
    }

    fn program(&self, channel: u8, limp_home: bool) -> Program {
        let width = match self.bytes.get(DEFWIDTH + channel / 2) >> (channel % 2 * 4) & 0x0F {
            _ if !limp_home => self.widths.get(channel),
            15 => 1023,
            code => 64 * u16::from(code),
        };
        Program::window(self.phases.get(channel), width, self.bytes.bit(SYSCFG, 4))
    }

    fn report(&mut self, findings: Findings) {
        self.bytes.raise(FAULTL, findings.open | findings.short);
    }

    fn count_crc_error(&mut self) {
        self.bytes.count_up(CERRCNT);
    }

    fn wire_address(&mut self, addr2: bool, addr1: bool, addr0: u8) {
        let digital = u8::from(addr2) << 1 | u8::from(addr1);
        self.addresses = [1, 2, 3].map(|bits| digital << bits | addr0 >> (8 - bits));
    }
}

//! The registers of the TPS92661.

use super::{
    gate::Program,
    pwm::Findings,
    registers::{Bytes, Live, Registers, Settings, Values, View, burst},
};
use crate::sim::{Quirk, quirk::Quirks};

const ENON: u8 = 0xB0;
const ENOFF: u8 = 0xB2;
const PCKDIV: u8 = 0xC0;
const SYSCFG: u8 = 0xC1;
const DEFLED: u8 = 0xC2;
const TCNTL: u8 = 0xC4;
const TCNTH: u8 = 0xC5;
const FAULTL: u8 = 0xE0;
const FAULTH: u8 = 0xE1;
const CERRCNT: u8 = 0xE2;

#[derive(Debug)]
pub(super) struct First {
    address: u8,
    quirks: Quirks,
    bytes: Bytes,
    on: Values,
    off: Values,
    /// Whether TCNT has been written since the last SYNC pulse.
    preloaded: bool,
}

/// Whether an address shows OFF rather than ON counts, and which.
fn counts_at(address: u8) -> Option<(bool, View)> {
    let (off, offset) = match address {
        0x00..=0x0E => (false, address),
        0x20..=0x2E => (true, address - 0x20),
        0x40..=0x5D => {
            let (block, place) = ((address - 0x40) / 5, (address - 0x40) % 5);
            (block % 2 == 1, block / 2 * 5 + place)
        }
        _ => return None,
    };
    Some((off, View::grouped(offset, 4)))
}

/// The bits that exist at an address. The rest read 0.
fn bits_at(address: u8) -> u8 {
    match address {
        ENON | ENOFF | DEFLED | TCNTL | FAULTL | CERRCNT => 0xFF,
        0xB1 | 0xB3 | SYSCFG | 0xC3 | FAULTH => 0x0F,
        PCKDIV => 0x37,
        TCNTH => 0x03,
        _ => 0,
    }
}

impl First {
    pub(super) fn new(address: u8, quirks: Quirks) -> Self {
        let mut bytes = Bytes::filled(0);
        bytes.set(PCKDIV, 0x03);
        Self {
            address,
            quirks,
            bytes,
            on: Values([0; 16]),
            off: Values([0; 16]),
            preloaded: false,
        }
    }
}

impl Registers for First {
    fn reset(&mut self) {
        *self = Self::new(self.address, self.quirks);
    }

    fn read(&self, address: u8, live: &Live<'_>) -> u8 {
        let in_force = self.quirks.has(Quirk::CountsReadInForce);
        match (address, counts_at(address)) {
            (_, Some((false, view))) if in_force => live.pwm.edges().0.read(view),
            (_, Some((true, view))) if in_force => live.pwm.edges().1.read(view),
            (_, Some((false, view))) => self.on.read(view),
            (_, Some((true, view))) => self.off.read(view),
            (TCNTL, _) => live.pwm.count() as u8,
            (TCNTH, _) => (live.pwm.count() >> 8) as u8,
            _ => self.bytes.get(address),
        }
    }

    fn poke(&mut self, address: u8, value: u8) {
        self.preloaded |= matches!(address, TCNTL | TCNTH);
        match counts_at(address) {
            Some((false, view)) => self.on.write(view, value),
            Some((true, view)) => self.off.write(view, value),
            None => self.bytes.set(address, value & bits_at(address)),
        }
    }

    fn write(&mut self, address: u8, data: &[u8]) -> bool {
        for (address, value) in burst(address, data) {
            match address {
                FAULTL | FAULTH => self.poke(address, self.bytes.get(address) & value),
                _ => self.poke(address, value),
            }
        }
        false
    }

    fn settings(&self) -> Settings {
        let (ddec, dpwr2) = (self.bytes.get(PCKDIV) >> 4, self.bytes.get(PCKDIV) % 8);
        let leads = self.bytes.bit(SYSCFG, 1);
        Settings {
            address: self.address,
            divider: match (ddec, dpwr2) {
                (0..=2, 0..=5) => (2 * u64::from(ddec) + 1) << (dpwr2 + 1),
                _ => 16,
            },
            watchdog: self.bytes.bit(SYSCFG, 2).then_some(1 << 22),
            clock_watchdog: self.bytes.bit(SYSCFG, 3),
            default_leds: Some(self.bytes.word(DEFLED)),
            drives_sync: leads,
            pulses_sync: leads,
            ..Settings::default()
        }
    }

    fn program(&self, channel: u8, _limp_home: bool) -> Program {
        let enabled = |mask| self.bytes.word(mask) >> channel & 1 == 1;
        let (on, off) = (self.on.get(channel), self.off.get(channel));
        Program::latch(on, off, enabled(ENON), enabled(ENOFF))
    }

    fn report(&mut self, findings: Findings) {
        self.bytes.raise(FAULTL, findings.open | findings.short);
    }

    fn count_crc_error(&mut self) {
        self.bytes.count_up(CERRCNT);
    }

    fn take_preload(&mut self) -> Option<u16> {
        core::mem::take(&mut self.preloaded).then(|| self.bytes.word(TCNTL))
    }

    fn has_preload(&self) -> bool {
        self.preloaded
    }
}

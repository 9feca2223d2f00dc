//! The registers of the TPS92664, TPS92665 and TPS92667.

use super::{
    gate::Program,
    pwm::Findings,
    registers::{
        Bytes, Live, Mtp, Registers, Settings, Values, View, burst, pwmtick_divider, unknown,
    },
};
use crate::{
    Part,
    sim::{Quirk, quirk::Quirks, time::clock_period},
    units::Baud,
};

const MTPCFG: u8 = 0x00;
const OUTCTRL: u8 = 0x01;
const TWLMT: u8 = 0x02;
const SLEWL: u8 = 0x03;
const SLEWH: u8 = 0x04;
const DEFWIDTH: u8 = 0x05;
const PHASES: u8 = 0x15;
const BANKS: u8 = 0x3D;
const LAST_BANK: u8 = 0x64;
const SYSCFG: u8 = 0x80;
const CMWTAP: u8 = 0x81;
const PWMTICK: u8 = 0x82;
const ADCID: u8 = 0x83;
const CLK_SYNC: u8 = 0x84;
const STATUS: u8 = 0x85;
const OPENL: u8 = 0x86;
const OPENH: u8 = 0x87;
const SHORTL: u8 = 0x88;
const RESFETH: u8 = 0x8B;
const CERRCNT: u8 = 0x8C;
const ADC1: u8 = 0x8D;
const DIETEMP: u8 = 0x8F;
const CS: u8 = 0x90;
const FIRST_VLED: u8 = 0x91;
const LAST_VLED: u8 = 0xB0;
const MISCOUNTL: u8 = 0xB1;
const MISCOUNTH: u8 = 0xB2;
const MTP_PROG1: u8 = 0xFB;
const ICID: u8 = 0xFF;

const MTP_MTPCFG: u8 = 0x00;
const MTP_PWMTICK: u8 = 0x07;
const BURN_CODE: [u8; 4] = [0xCA, 0x23, 0x35, 0x24];

const CLKDIV2: u8 = 0x80;
const EN_VDD_OV: u8 = 0x40;
const FS_PIN: u8 = 0x20;
/// One of these bits of MTPCFG means stand-alone mode. Which is not known.
const MODE_BITS: u8 = 0x1F;
const VDD_OV_FLT: u8 = 0x04;
const PWM_ERR: u8 = 0x80;
const LIMP_HOME: u8 = 0x10;
const TRIM_ERR: u8 = 0x08;
const MTP_ERR: u8 = 0x02;
const PWR: u8 = 0x01;
const RESET_PWMTICK: u8 = 0x1C;
/// The bytes in a block of phases or widths.
const BLOCK: usize = 20;

#[derive(Debug)]
pub(super) struct Third {
    part: Part,
    address: u8,
    quirks: Quirks,
    bytes: Bytes,
    phases: Values,
    widths: Values,
    stand_alone: bool,
    mtp: Option<Mtp>,
}

/// Whether an address shows widths rather than phases, and which.
fn values_at(address: u8, quirks: Quirks) -> Option<(bool, View)> {
    Some(match address {
        // They then hold bytes like any other register.
        BANKS..=LAST_BANK if quirks.has(Quirk::SeparateBanks) => return None,
        0x15..=0x28 => (false, View::high_first(address - 0x15, 4)),
        0x29..=0x3C => (true, View::high_first(address - 0x29, 4)),
        0x3D..=0x50 => (false, View::grouped(address - 0x3D, 4)),
        0x51..=0x64 => (true, View::grouped(address - 0x51, 4)),
        _ => return None,
    })
}

/// Whether `address` is in a block of which a frame of `length` bytes at `start` covers only part.
fn in_partial_block(address: u8, start: u8, length: usize) -> bool {
    (PHASES..=LAST_BANK).contains(&address) && {
        let first = usize::from(address) - usize::from(address - PHASES) % BLOCK;
        first < start.into() || first + BLOCK > usize::from(start) + length
    }
}

impl Third {
    /// On a board that runs at 500 kbit/s, a TPS92664 has been programmed for it.
    pub(super) fn new(part: Part, address: u8, baud: Baud, quirks: Quirks) -> Self {
        let (mut stored, blank) = (Bytes::filled(0), baud != Baud::K500);
        if !blank {
            stored.set(MTP_MTPCFG, CLKDIV2);
            stored.set(MTP_PWMTICK, RESET_PWMTICK);
        }
        let mut bytes = Bytes::filled(0);
        // 25 °C.
        bytes.set(DIETEMP, 82);
        let mut registers = Self {
            part,
            address,
            quirks,
            bytes,
            phases: Values([0; 16]),
            widths: Values([0; 16]),
            stand_alone: false,
            mtp: (part == Part::Tps92664).then(|| Mtp {
                staged: stored.clone(),
                stored,
                blank,
                burns: 0,
            }),
        };
        registers.reset();
        registers
    }

    fn lacks(&self, address: u8) -> bool {
        self.part == Part::Tps92667 && matches!(address, TWLMT | ADC1..=CS)
    }

    /// What an address holds after the host has written `value` there.
    fn after_write(&self, address: u8, value: u8) -> u8 {
        let old = self.bytes.get(address);
        match (address, self.part) {
            (MTPCFG, _) => old & CLKDIV2 | value & !CLKDIV2,
            // No LVDS_TX; no LEDADCEN, CSGAIN or CSEN.
            (OUTCTRL, Part::Tps92667) => value & !0x01,
            (SYSCFG, Part::Tps92667) => value & !0x45,
            (SLEWL | SLEWH, _) => value & 0x3F,
            (OUTCTRL..=0x64 | 0x70..=ADCID, _) => value,
            (STATUS, _) => old & value | value & PWR,
            (CLK_SYNC | OPENL..=RESFETH, _) => old & value,
            (CERRCNT, _) if value == 0 => 0,
            _ => old,
        }
    }
}

impl Registers for Third {
    fn reset(&mut self) {
        // Nobody knows these reset values.
        let (phase, width, mtpcfg, outctrl, slew, syscfg) =
            if self.quirks.has(Quirk::OtherResetValues) {
                (0, 0x3FF, 0x00, 0x00, 0x00, 0xAA)
            } else {
                (0x155, 0x2AA, EN_VDD_OV, 0x10, 0x1B, 0x00)
            };
        (self.phases, self.widths) = (Values([phase; 16]), Values([width; 16]));
        let old = core::mem::replace(&mut self.bytes, Bytes::filled(unknown(self.quirks)));
        let bytes = &mut self.bytes;
        (ADC1..=LAST_VLED).for_each(|input| bytes.set(input, old.get(input)));
        bytes.fill(CLK_SYNC..=CERRCNT, 0);
        bytes.fill(MISCOUNTL..=MISCOUNTH, 0);
        bytes.fill(SLEWL..=SLEWH, slew);
        bytes.set(MTPCFG, mtpcfg);
        bytes.set(OUTCTRL, outctrl);
        bytes.set(SYSCFG, syscfg);
        bytes.set(CMWTAP, 0x05);
        bytes.set(PWMTICK, RESET_PWMTICK);
        let icid = match self.part {
            Part::Tps92664 => 0x96,
            Part::Tps92665 => 0x97,
            _ => 0x98,
        };
        bytes.set(ICID, icid);
        if let Some(mtp) = &mut self.mtp {
            mtp.staged = mtp.stored.clone();
            if mtp.blank {
                bytes.set(STATUS, MTP_ERR);
            } else {
                bytes.set(MTPCFG, mtp.stored.get(MTP_MTPCFG));
                bytes.set(PWMTICK, mtp.stored.get(MTP_PWMTICK));
            }
        }
        if self.quirks.has(Quirk::VddOvNeedsEnable) {
            bytes.set(MTPCFG, bytes.get(MTPCFG) & !EN_VDD_OV);
        }
        self.stand_alone = self.quirks.has(Quirk::StandAlone);
        if self.stand_alone {
            bytes.raise(MTPCFG, MODE_BITS.into());
        }
    }

    fn read(&self, address: u8, live: &Live<'_>) -> u8 {
        let driver_check = self.bytes.bit(OUTCTRL, 7);
        match (address, values_at(address, self.quirks)) {
            (_, Some((false, view))) => self.phases.read(view),
            (_, Some((true, view))) => self.widths.read(view),
            _ if self.lacks(address) => unknown(self.quirks),
            (MTPCFG, _) if self.quirks.has(Quirk::FsPinReadsZero) => {
                self.bytes.get(MTPCFG) & !FS_PIN
            }
            (MTPCFG, _) if self.quirks.has(Quirk::FsPinReadsOne) => self.bytes.get(MTPCFG) | FS_PIN,
            (CLK_SYNC, _) => self.bytes.get(address) & !0x03 | u8::from(live.external_clock) << 1,
            (OPENL, _) if driver_check => live.pwm.closed_gates() as u8,
            (OPENH, _) if driver_check => (live.pwm.closed_gates() >> 8) as u8,
            (CS, _) if !self.bytes.bit(SYSCFG, 0) => 0,
            (FIRST_VLED..=LAST_VLED, _) if !self.bytes.bit(SYSCFG, 6) => 0,
            _ => self.bytes.get(address),
        }
    }

    fn poke(&mut self, address: u8, value: u8) {
        let unwatched =
            self.quirks.has(Quirk::VddOvNeedsEnable) && self.bytes.get(MTPCFG) & EN_VDD_OV == 0;
        match values_at(address, self.quirks) {
            Some((false, view)) => self.phases.write(view, value),
            Some((true, view)) => self.widths.write(view, value),
            None if address == CLK_SYNC && unwatched => {
                let kept = self.bytes.get(address) | !VDD_OV_FLT;
                self.bytes.set(address, value & kept);
            }
            None => self.bytes.set(address, value),
        }
    }

    fn write(&mut self, address: u8, data: &[u8]) -> bool {
        if self.bytes.get(STATUS) & TRIM_ERR != 0 {
            return false;
        }
        if let (Some(mtp), MTP_PROG1, true) = (&mut self.mtp, address, data == BURN_CODE) {
            mtp.stored = mtp.staged.clone();
            mtp.blank = false;
            mtp.burns = mtp.burns.saturating_add(1);
        }
        let (mut sync, start) = (false, address);
        let whole_blocks_only = self.quirks.has(Quirk::WholeBlocksOnly);
        for (address, value) in burst(start, data) {
            if whole_blocks_only && in_partial_block(address, start, data.len()) {
                continue;
            }
            self.stand_alone &= (address, value) != (MTPCFG, 0x00);
            sync |= address == CLK_SYNC && value & 1 == 1;
            if address == STATUS && value & PWM_ERR == 0 {
                self.bytes.fill(MISCOUNTL..=MISCOUNTH, 0);
            }
            self.poke(address, self.after_write(address, value));
        }
        sync
    }

    fn settings(&self) -> Settings {
        let syscfg = |bit| self.bytes.bit(SYSCFG, bit);
        let outctrl = |bit| self.bytes.bit(OUTCTRL, bit);
        let status = self.bytes.get(STATUS);
        let halved = self.bytes.get(MTPCFG) & CLKDIV2 != 0;
        let rate = if halved { Baud::K500 } else { Baud::M1 };
        Settings {
            address: self.address,
            fail_safe: self.bytes.get(MTPCFG) & FS_PIN == 0
                || self.stand_alone
                || status & TRIM_ERR != 0,
            divider: pwmtick_divider(self.bytes.get(PWMTICK)),
            separate_lines: syscfg(7),
            acknowledges: syscfg(5),
            watchdog: syscfg(3).then(|| 1 << (16 + self.bytes.get(CMWTAP) % 8)),
            limp_flag: Some(status & LIMP_HOME != 0),
            driver_check: outctrl(7),
            drives_sync: outctrl(2),
            pulses_sync: outctrl(1),
            sends_clock: outctrl(0),
            oscillator: (self.part != Part::Tps92667).then(|| clock_period(rate)),
            ..Settings::default()
        }
    }

    fn program(&self, channel: u8, limp_home: bool) -> Program {
        let width = match self.bytes.get(DEFWIDTH + channel) {
            _ if !limp_home => self.widths.get(channel),
            0 => 0,
            // The widest that eight bits could mean.
            code => 4 * u16::from(code) + 3,
        };
        Program::window(self.phases.get(channel), width, self.bytes.bit(SYSCFG, 4))
    }

    fn report(&mut self, findings: Findings) {
        self.bytes.raise(OPENL, findings.open);
        self.bytes.raise(SHORTL, findings.short);
    }

    fn count_crc_error(&mut self) {
        self.bytes.count_up(CERRCNT);
    }

    fn note_timeout(&mut self) {
        self.bytes.raise(STATUS, LIMP_HOME.into());
    }

    fn mtp(&mut self) -> Option<&mut Mtp> {
        self.mtp.as_mut()
    }
}

//! One chip: its states, and what each command does.

use core::cell::RefCell;
use std::{rc::Rc, vec::Vec};

use super::adc::Conversion;
use super::link::{Command, Link, crc};
use super::outputs::Output;
use super::registers::{
    ADCCH, BRIGHTNESS, CLR, CLRREG, CTRLGATE, DEBUG, FLAG_ADC, FLAG_EEPCRC, FLAG_ERR, FLAG_SLS,
    FLAG_STATUS, FLEXWIRE0, FLEXWIRE1, FLEXWIRE2, PWML, PWMSHARE, Registers, SETTINGS, Violation,
};
use crate::sim::{
    device::{Character, Device},
    time::{MICROSECOND, NEVER, Time},
};

/// Microseconds for each code.
const DBWTIMER: [Time; 8] = [1000, 125, 250, 500, 1250, 2500, 5000, 5000];
const INITTIMER: [Time; 16] = [
    0, 50_000, 20_000, 10_000, 5000, 2000, 1000, 500, 200, 100, 50, 50, 50, 50, 50, 50,
];
/// Code 0 is "off".
const WDTIMER: [Time; 16] = [
    0, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000, 200_000, 500_000, 0, 0, 0, 0,
];

/// Who is in charge of the outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum State {
    /// Nobody yet: INITTIMER runs, and the outputs are off.
    Init,
    /// The host.
    Normal,
    /// The EEPROM and the FS pins.
    FailSafe,
}

/// A fault whose trigger the model does not work out for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChipFault {
    /// SUPPLY is below its undervoltage threshold.
    Undervoltage,
    /// The reference resistor is open or shorted.
    Reference,
    /// The EEPROM does not match its checksum.
    EepromCrc,
}

/// What the board around the chip does to it.
#[derive(Debug)]
pub(super) struct Surroundings {
    pub(super) address_pins: u8,
    pub(super) fail_safe_pins: [bool; 2],
    pub(super) supply_mv: u32,
    pub(super) battery_mv: u32,
    pub(super) reference_ohms: u32,
    pub(super) millicelsius: i32,
    pub(super) faults: Vec<ChipFault>,
}

#[derive(Debug)]
pub(super) struct Model {
    pub(super) registers: Registers,
    pub(super) outputs: Vec<Output>,
    pub(super) around: Surroundings,
    pub(super) state: State,
    pub(super) conversion: Option<Conversion>,
    pub(super) violations: Vec<Violation>,
    pub(super) now: Time,
    link: Link,
    /// When INITTIMER or the watchdog last started.
    timer_start: Time,
}

impl Model {
    pub(super) fn new(per_group: u8, address: u8) -> Self {
        let registers = Registers::new(per_group, per_group == 3 && address >= 8);
        let mut model = Self {
            outputs: (0..registers.outputs()).map(|_| Output::new()).collect(),
            registers,
            around: Surroundings {
                address_pins: address,
                fail_safe_pins: [false; 2],
                supply_mv: 12_000,
                battery_mv: 13_500,
                reference_ohms: 12_700,
                millicelsius: 25_000,
                faults: Vec::new(),
            },
            state: State::Init,
            conversion: None,
            violations: Vec::new(),
            now: 0,
            link: Link::default(),
            timer_start: 0,
        };
        model.reset();
        model
    }

    pub(super) fn reset(&mut self) {
        self.registers.reset();
        *self.registers.at(FLAG_ERR) = 0x01;
        *self.registers.at(FLAG_STATUS) = 0x01;
        self.latch_all();
        self.link.drop_frame();
        (self.state, self.timer_start, self.conversion) = (State::Init, self.now, None);
    }

    pub(super) fn address(&self) -> u8 {
        let (stored, pins) = (self.registers.get(FLEXWIRE1), self.around.address_pins);
        match (stored & 0x10 != 0, self.registers.per_group) {
            (true, _) => stored & 0x0F,
            (false, 2) => pins,
            (false, _) => stored & 0x08 | pins & 0x07,
        }
    }

    /// Runs the timers up to `now`, and raises the flags that are due.
    pub(super) fn advance(&mut self, now: Time) {
        self.now = now;
        let init = INITTIMER[usize::from(self.registers.get(FLEXWIRE2) & 0x0F)] * MICROSECOND;
        if self.state == State::Init && now >= self.timer_start + init {
            (self.state, self.timer_start) = (State::Normal, self.timer_start + init);
        }
        self.diagnose();
        let expiry = match self.registers.get(FLEXWIRE0) >> 4 {
            0 => NEVER,
            code => self.timer_start + WDTIMER[usize::from(code)] * MICROSECOND,
        };
        if self.state == State::Normal && now >= expiry {
            self.enter_fail_safe();
            self.diagnose();
        }
        self.finish_conversion();
    }

    /// A register's value, without the side effects of reading it.
    pub(super) fn peek(&self, address: u8) -> u8 {
        let [fs0, fs1] = self.around.fail_safe_pins.map(u8::from);
        let live = fs1 << 6 | fs0 << 5 | u8::from(self.state == State::FailSafe) << 3;
        self.registers.get(address) | if address == FLAG_STATUS { live } else { 0 }
    }

    fn obey(&mut self, command: &Command, answer: &mut Vec<u8>) {
        if command.broadcast && (!command.write || command.address != 0) {
            return self.violations.push(Violation::BadBroadcast);
        }
        if !command.broadcast && command.address != self.address() {
            return;
        }
        if self.state == State::Normal {
            self.timer_start = self.now;
        }
        let addresses = (0..command.length).map(|offset| command.register.wrapping_add(offset));
        if command.write {
            for (address, &byte) in addresses.zip(&command.data) {
                self.write(address, byte);
            }
            self.advance(self.now);
            if command.broadcast || !self.registers.bit(FLEXWIRE0, 0) {
                return;
            }
            answer.push(self.peek(FLAG_ERR));
        } else {
            for address in addresses {
                answer.push(self.peek(address));
                if address == FLAG_ADC {
                    self.start_conversion();
                }
            }
        }
        answer.push(crc(answer));
    }

    fn write(&mut self, address: u8, byte: u8) {
        let cautioned = self.state == State::Init && self.registers.per_group == 3;
        if cautioned && (address, byte) != (CLR, 0x01) {
            self.violations.push(Violation::DuringInit(address));
        }
        if self.state == State::FailSafe && address < ADCCH {
            return;
        }
        let Some(byte) = self.registers.admit(address, byte, &mut self.violations) else {
            return;
        };
        match address {
            CLR => self.clear(byte),
            DEBUG => self.force(byte),
            CLRREG => self.reload(byte),
            CTRLGATE => self.registers.turn_key(byte),
            PWMSHARE => self.set_sharing(byte),
            _ => *self.registers.at(address) = byte,
        }
        match address {
            ..PWML => self.latch(address),
            ADCCH => self.start_conversion(),
            _ => {}
        }
    }

    fn clear(&mut self, bits: u8) {
        let (por, fault, fail_safe) = (bits & 1 != 0, bits & 2 != 0, bits & 4 != 0);
        if por {
            *self.registers.at(FLAG_STATUS) &= !0x01;
            *self.registers.at(FLAG_ERR) &= !0x01;
        }
        if fault {
            *self.registers.at(FLAG_ERR) = 0;
            *self.registers.at(FLAG_STATUS) &= !0x02;
            self.registers.zero(FLAG_SLS..=FLAG_EEPCRC - 1);
        }
        if por && self.state == State::Init || fail_safe && self.state == State::FailSafe {
            (self.state, self.timer_start) = (State::Normal, self.now);
        }
    }

    fn force(&mut self, bits: u8) {
        *self.registers.at(FLAG_ERR) |= bits & 1;
        if bits & 2 != 0 {
            self.enter_fail_safe();
        }
    }

    fn reload(&mut self, bits: u8) {
        if bits & 4 != 0 {
            return self.reset();
        }
        if bits & 1 != 0 {
            self.registers.zero(BRIGHTNESS);
            self.registers.load(SETTINGS);
            *self.registers.at(FLAG_STATUS) &= !0x01;
            self.latch_all();
        }
        if bits & 2 != 0 {
            self.load_eeprom();
        }
    }

    fn enter_fail_safe(&mut self) {
        self.state = State::FailSafe;
        self.load_eeprom();
    }

    fn load_eeprom(&mut self) {
        self.registers.load(BRIGHTNESS);
        self.registers.load(SETTINGS);
        self.latch_all();
    }
}

/// The line's share of a model.
#[derive(Debug)]
pub(super) struct Plug(pub(super) Rc<RefCell<Model>>);

impl Device for Plug {
    fn hear(&mut self, character: Character, answer: &mut Vec<u8>) -> bool {
        let mut model = self.0.borrow_mut();
        let pause = DBWTIMER[usize::from(model.registers.get(FLEXWIRE0) >> 1 & 7)];
        if let Some(command) = model.link.hear(character, pause * MICROSECOND) {
            model.advance(character.end);
            model.obey(&command, answer);
        }
        model.link.in_frame()
    }

    fn overhear(&mut self, _length: usize, _audible: bool) {}

    /// FlexWire has no break: only a pause ends a frame early.
    fn hear_break(&mut self, _length: Time) {}

    fn drop_frame(&mut self) {
        self.0.borrow_mut().link.drop_frame();
    }

    fn power_cycle(&mut self, now: Time) {
        let mut model = self.0.borrow_mut();
        model.now = now;
        model.reset();
    }
}

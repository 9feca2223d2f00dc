//! What the outputs do, and the faults that the chip finds.

use std::{vec, vec::Vec};

use super::model::{ChipFault, Model, State};
use super::registers::{
    DIAG, DIAGEN, DIAGMASK, DIM, FLAG_ERR, FLAG_OPEN, FLAG_SHORT, FLAG_SLS, FLEXWIRE2, FSMAP, IOUT,
    OUTEN, OUTMASK, PWML, PWMM, PWMSHARE, REFERENCE, SLSDAC, SLSTHSEL,
};
use crate::sim::{
    Condition,
    time::{MICROSECOND, Time},
};

const STEPS: u16 = 4096;
const HERTZ: [Time; 16] = [
    200, 250, 300, 350, 400, 500, 600, 800, 1000, 1200, 2000, 4000, 5900, 7800, 9600, 20_800,
];
const BLANK_MICROS: [Time; 16] = [
    100, 20, 30, 50, 80, 150, 200, 300, 500, 800, 1000, 1200, 1500, 2000, 3000, 4000,
];
const DEGLITCH: Time = 8 * MICROSECOND;
pub(super) const REFERENCE_MICROVOLTS: u64 = 1_235_000;

/// One output's latch, and the string of LEDs on it.
#[derive(Debug)]
pub(super) struct Output {
    high: u8,
    low: u8,
    pub(super) condition: Condition,
    pub(super) forward_mv: u32,
}

impl Output {
    pub(super) fn new() -> Self {
        Self {
            high: 0,
            low: 0,
            condition: Condition::Working,
            forward_mv: 6600,
        }
    }
}

impl Model {
    pub(super) fn latch(&mut self, index: u8) {
        let output = &mut self.outputs[usize::from(index)];
        output.high = self.registers.get(PWMM + index);
        output.low = self.registers.get(PWML + index);
    }

    pub(super) fn latch_all(&mut self) {
        (0..self.registers.outputs()).for_each(|index| self.latch(index));
    }

    pub(super) fn set_sharing(&mut self, value: u8) {
        // When sharing ends, each output carries on as it was.
        for index in 0..self.registers.outputs() {
            let latched = self.latched(index);
            let output = &mut self.outputs[usize::from(index)];
            (output.high, output.low) = latched;
        }
        *self.registers.at(PWMSHARE) = value;
    }

    /// The high byte and low nibble that an output runs on.
    pub(super) fn latched(&self, index: u8) -> (u8, u8) {
        let shared = self.registers.get(PWMSHARE) == 0x0F;
        let output = &self.outputs[if shared { 0 } else { usize::from(index) }];
        (output.high, output.low)
    }

    /// For how many of 4096 steps the LEDs conduct. None where the exponential table decides.
    pub(super) fn duty(&self, index: u8) -> Option<u16> {
        if !self.is_on(index) || self.outputs[usize::from(index)].condition == Condition::Open {
            Some(0)
        } else if self.registers.bit(DIM, 7) {
            None
        } else {
            Some(self.linear_duty(index))
        }
    }

    pub(super) fn microamps(&self, index: u8) -> u32 {
        let gain = 64 << (self.registers.get(REFERENCE) >> 5 & 3);
        let step = u64::from(self.registers.get(IOUT + index) & 0x3F) + 1;
        let divisor = 64 * u64::from(self.around.reference_ohms.max(1));
        (gain * step * REFERENCE_MICROVOLTS / divisor) as u32
    }

    /// What all outputs draw together in each step of a period.
    pub(super) fn supply_waveform(&self) -> Option<Vec<u32>> {
        let mut waveform = vec![0_u32; STEPS.into()];
        for index in 0..self.registers.outputs() {
            let group = u16::from(index / self.registers.per_group);
            let start = u16::from(self.registers.bit(DIM, 6)) * group * (STEPS / 8);
            let current = self.microamps(index);
            for step in start..start + self.duty(index)? {
                let total = &mut waveform[usize::from(step % STEPS)];
                *total = total.saturating_add(current);
            }
        }
        Some(waveform)
    }

    pub(super) fn period(&self) -> Time {
        1_000_000 * MICROSECOND / HERTZ[usize::from(self.registers.get(DIM) & 0x0F)]
    }

    /// Whether an output is asked for a pulse that outlasts BLANK by more than `time`. The
    /// exponential table counts as linear here.
    pub(super) fn outlasts_blank(&self, index: u8, time: Time) -> bool {
        let blank = BLANK_MICROS[usize::from(self.registers.get(DIAG) & 0x0F)] * MICROSECOND;
        let steps = self.linear_duty(index);
        let pulse = self.period() * Time::from(steps) / Time::from(STEPS);
        self.is_asked_on(index) && (steps == STEPS || pulse > blank + time)
    }

    /// The voltage on an output's pin during a pulse.
    pub(super) fn pin_mv(&self, index: u8) -> u32 {
        let output = &self.outputs[usize::from(index)];
        match output.condition {
            _ if !self.is_asked_on(index) || self.linear_duty(index) == 0 => 0,
            Condition::Working => output.forward_mv.min(self.around.supply_mv),
            Condition::Open => self.around.supply_mv,
            Condition::Shorted => 0,
        }
    }

    /// Latches the flag of every fault that is present.
    pub(super) fn diagnose(&mut self) {
        let present = [
            (7, self.supply_is_low()),
            (6, self.has(ChipFault::Undervoltage)),
            (5, self.has(ChipFault::Reference)),
            (4, self.around.millicelsius >= 135_000),
            (3, self.is_overheated()),
            (2, self.has(ChipFault::EepromCrc)),
        ];
        for (place, _) in present.into_iter().filter(|&(_, present)| present) {
            let masked = self.registers.bit(DIAGMASK, place);
            *self.registers.at(FLAG_ERR) |= 1 << place | u8::from(!masked);
        }
        for index in 0..self.registers.outputs() {
            if let Some((block, mask)) = self.led_fault(index) {
                self.registers.set_output_bit(block, index);
                if !self.registers.bit(OUTMASK, mask) {
                    *self.registers.at(FLAG_ERR) |= 0x03;
                }
            }
        }
    }

    /// The flag block and the OUTMASK bit of the fault that the chip sees on an output.
    fn led_fault(&self, index: u8) -> Option<(u8, u8)> {
        let registers = &self.registers;
        if !registers.output_bit(DIAGEN, index) || !self.outlasts_blank(index, DEGLITCH) {
            return None;
        }
        let dac = SLSDAC + u8::from(registers.output_bit(SLSTHSEL, index));
        let too_low = self.pin_mv(index) < 2500 + 125 * u32::from(registers.get(dac));
        match self.outputs[usize::from(index)].condition {
            Condition::Shorted => Some((FLAG_SHORT, 1)),
            _ if self.supply_is_low() => None,
            Condition::Open => Some((FLAG_OPEN, 2)),
            Condition::Working => (too_low && registers.bit(REFERENCE, 7)).then_some((FLAG_SLS, 0)),
        }
    }

    fn linear_duty(&self, index: u8) -> u16 {
        let twelve_bits = self.registers.bit(DIM, 5) && !self.registers.bit(DIM, 7);
        match (self.latched(index), twelve_bits) {
            ((0xFF, 0x0F), true) | ((0xFF, _), false) => STEPS,
            ((high, low), true) => 16 * u16::from(high) + u16::from(low),
            ((high, _), false) => 16 * u16::from(high),
        }
    }

    /// Whether an output is on, LED faults apart.
    fn is_asked_on(&self, index: u8) -> bool {
        let pin = self.around.fail_safe_pins[usize::from(self.registers.output_bit(FSMAP, index))];
        let allowed = match self.state {
            State::Init => false,
            State::Normal => true,
            State::FailSafe => {
                pin && !self.has(ChipFault::Reference) && !self.has(ChipFault::EepromCrc)
            }
        };
        let shut_down = self.has(ChipFault::Undervoltage) || self.is_overheated();
        allowed && !shut_down && self.registers.output_bit(OUTEN, index)
    }

    fn is_on(&self, index: u8) -> bool {
        let one_fails_all = self.registers.bit(FLEXWIRE2, 4);
        let mut culprits = (0..self.registers.outputs()).filter(|&i| one_fails_all || i == index);
        let tripped =
            self.state == State::FailSafe && culprits.any(|i| self.led_fault(i).is_some());
        self.is_asked_on(index) && !tripped
    }

    fn supply_is_low(&self) -> bool {
        self.around.supply_mv < 4000 + 1000 * u32::from(self.registers.get(REFERENCE) & 0x1F)
    }

    fn is_overheated(&self) -> bool {
        self.around.millicelsius >= 175_000
    }

    fn has(&self, fault: ChipFault) -> bool {
        self.around.faults.contains(&fault)
    }
}

//! The 8-bit ADC, with the constants of the later datasheets.

use super::model::Model;
use super::outputs::REFERENCE_MICROVOLTS;
use super::registers::{ADCCH, FLAG_ADC, FLAG_STATUS, OUTEN};
use crate::sim::time::{MICROSECOND, Time};

const CONVERSION: Time = 57 * MICROSECOND;
const MAXOUT: u8 = 0x06;
const ADCERR: u8 = 0x02;
const ADCDONE: u8 = 0x04;
const LDO_MICROVOLTS: i64 = 5_000_000;

/// A conversion under way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conversion {
    input: u8,
    end: Time,
}

impl Model {
    pub(super) fn start_conversion(&mut self) {
        *self.registers.at(FLAG_STATUS) &= !ADCDONE;
        let input = self.registers.get(ADCCH);
        let time = match input {
            MAXOUT => 9 * self.period(),
            _ => CONVERSION,
        };
        let end = self.now + time;
        self.conversion = Some(Conversion { input, end });
    }

    pub(super) fn finish_conversion(&mut self) {
        let now = self.now;
        let Some(Conversion { input, .. }) = self.conversion.take_if(|c| c.end <= now) else {
            return;
        };
        let too_short = |index| !self.outlasts_blank(index, 3 * CONVERSION);
        if input == MAXOUT && self.enabled().any(too_short) {
            *self.registers.at(FLAG_STATUS) |= ADCERR;
        } else {
            *self.registers.at(FLAG_ADC) = self.sample(input);
            *self.registers.at(FLAG_STATUS) |= ADCDONE;
        }
    }

    fn enabled(&self) -> impl Iterator<Item = u8> {
        (0..self.registers.outputs()).filter(|&index| self.registers.output_bit(OUTEN, index))
    }

    fn sample(&self, input: u8) -> u8 {
        let high_voltage = |millivolts: u32| code(1000 * i64::from(millivolts), 134_600, 160_800);
        let per_group = self.registers.per_group;
        match input {
            0x00 => code(REFERENCE_MICROVOLTS as i64, 7000, 10_100),
            0x01 => high_voltage(self.around.supply_mv),
            0x02 => code(LDO_MICROVOLTS, 46_500, 22_000),
            0x03 => code(self.around.millicelsius.into(), -270_312, 2688),
            0x04 => {
                let ohms = i64::from(self.around.reference_ohms.max(1));
                let picoamps = REFERENCE_MICROVOLTS as i64 * 1_000_000 / ohms;
                let step = if per_group == 2 { 996_900 } else { 996_000 };
                code(picoamps, 996_900, step)
            }
            0x05 => high_voltage(self.around.battery_mv),
            MAXOUT => high_voltage(self.enabled().map(|i| self.pin_mv(i)).max().unwrap_or(0)),
            0x08.. if (input - 8) % 3 < per_group => {
                high_voltage(self.pin_mv((input - 8) / 3 * per_group + (input - 8) % 3))
            }
            _ => 0,
        }
    }
}

/// The code nearest to `value`, where code 0 stands for `offset`.
fn code(value: i64, offset: i64, step: i64) -> u8 {
    ((value - offset + step / 2) / step).clamp(0, 255) as u8
}

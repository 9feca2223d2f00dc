//! One chip: its shift register, latches, counter and detectors. Index n of a register is bit n.

use std::vec::Vec;

use super::{Circuit, Condition, Fault};
use crate::tlc6c57xx::Part;

pub(super) const BITS: usize = 288;
const CONTROL_BITS: usize = 205;
const PASS: u32 = 0b011;
const FAIL: u32 = 0b110;
/// The status bit of each fault that has one.
const FLAGS: [(Fault, usize); 4] = [
    (Fault::Overheated, 215),
    (Fault::ThermalWarning, 214),
    (Fault::ReferenceShorted, 210),
    (Fault::ReferenceOpen, 209),
];

/// The lowest bits of one output's fields.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub name: &'static str,
    grayscale: usize,
    dot_correction: usize,
    brightness: usize,
    range: usize,
    lod2: usize,
}

macro_rules! rows {
    ($($name:literal $($bit:literal)*;)*) => {[$({
        let [grayscale, dot_correction, brightness, range, lod2] = [$($bit),*];
        Row { name: $name, grayscale, dot_correction, brightness, range, lod2 }
    }),*]};
}

const ROWS: [Row; 24] = rows![
    "B7" 276 161 184 194 287; "G7" 264 154 176 193 279; "R7" 252 147 168 192 271;
    "B6" 240 140 184 194 286; "G6" 228 133 176 193 278; "R6" 216 126 168 192 270;
    "B5" 204 119 184 194 285; "G5" 192 112 176 193 277; "R5" 180 105 168 192 269;
    "B4" 168  98 184 194 284; "G4" 156  91 176 193 276; "R4" 144  84 168 192 268;
    "B3" 132  77 184 194 283; "G3" 120  70 176 193 275; "R3" 108  63 168 192 267;
    "B2"  96  56 184 194 282; "G2"  84  49 176 193 274; "R2"  72  42 168 192 266;
    "B1"  60  35 184 194 281; "G1"  48  28 176 193 273; "R1"  36  21 168 192 265;
    "B0"  24  14 184 194 280; "G0"  12   7 176 193 272; "R0"   0   0 168 192 264;
];

#[derive(Clone, Debug)]
pub(super) struct Output {
    pub row: Row,
    pub condition: Condition,
    pub grayscale: u32,
    /// The GCLK periods for which it has been on.
    pub on_clocks: u64,
    /// LOD and LSD at each of the two samples, as they read.
    detected: [[bool; 2]; 2],
    bridged: bool,
    led_error: bool,
}

#[derive(Debug)]
pub(super) struct Chip {
    part: Part,
    pub shifting: [bool; BITS],
    pub outputs: Vec<Output>,
    pub faults: Vec<Fault>,
    /// Whether the control register has been written since power-up.
    pub configured: bool,
    control: [bool; CONTROL_BITS],
    /// The rises of GCLK since BLANK rose.
    edges: u64,
    /// A cycle has ended without AUTO_REPEAT. Only BLANK starts another.
    stopped: bool,
    flagged: Vec<Fault>,
    aps_flag: u32,
    lod_lsd_flag: u32,
    negated: bool,
}

impl Chip {
    pub fn new(part: Part) -> Self {
        let has = |row: &Row| part == Part::Tlc6c5724 || !row.name.starts_with('G');
        let output = |row| Output {
            row,
            condition: Condition::Working,
            grayscale: 0,
            on_clocks: 0,
            detected: [[false; 2]; 2],
            bridged: false,
            led_error: false,
        };
        Self {
            part,
            shifting: [false; BITS],
            outputs: ROWS.into_iter().filter(has).map(output).collect(),
            faults: Vec::new(),
            configured: false,
            control: core::array::from_fn(|bit| !(192..204).contains(&bit)),
            edges: 0,
            stopped: false,
            flagged: Vec::new(),
            aps_flag: 0,
            lod_lsd_flag: 0,
            negated: false,
        }
    }

    /// The registers are lost. What is wrong with the board stays wrong.
    pub fn power_cycle(&mut self) {
        let old = core::mem::replace(self, Self::new(self.part));
        for (new, old) in self.outputs.iter_mut().zip(old.outputs) {
            (new.condition, new.on_clocks) = (old.condition, old.on_clocks);
        }
        old.faults
            .into_iter()
            .for_each(|fault| self.set_fault(fault, true));
    }

    pub fn set_fault(&mut self, fault: Fault, present: bool) {
        self.faults.retain(|&other| other != fault);
        if present {
            self.faults.push(fault);
            self.flagged.push(fault);
        }
    }

    /// One rising edge of SCK. Returns what SDO showed before it.
    pub fn clock(&mut self, sdi: bool) -> bool {
        let sdo = self.shifting[BITS - 1] && !self.faults.contains(&Fault::DeadOutput);
        self.shifting.copy_within(..BITS - 1, 1);
        self.shifting[0] = sdi;
        sdo
    }

    pub fn latch_grayscale(&mut self) {
        for output in &mut self.outputs {
            output.grayscale = number(&self.shifting, output.row.grayscale, 12);
        }
        self.load_control();
    }

    pub fn code(&self) -> u32 {
        number(&self.shifting, 276, 12)
    }

    /// Returns whether the code was a command. Any other writes the control register.
    pub fn latch_control(&mut self) -> bool {
        match self.code() {
            0x5AF => {
                self.shifting = [true; BITS];
                for output in &self.outputs {
                    put(
                        &mut self.shifting,
                        output.row.grayscale,
                        12,
                        output.grayscale,
                    );
                }
            }
            0x5AC => self.load_control(),
            0x5A3 => self.load_status(),
            0x53A => {
                for output in &mut self.outputs {
                    output.bridged |= output.condition == Condition::Bridged;
                }
                let failed = self.outputs.iter().any(|output| output.bridged);
                self.aps_flag = if failed { FAIL } else { PASS };
            }
            0x535 if self.faults.contains(&Fault::BadDetectors) => self.lod_lsd_flag = FAIL,
            0x535 => self.lod_lsd_flag = PASS,
            0x55A => self.negated = !self.negated,
            0xA53 => {
                self.load_status();
                self.clear_errors();
            }
            _ => {
                self.control.copy_from_slice(&self.shifting[..CONTROL_BITS]);
                self.configured = true;
                return false;
            }
        }
        true
    }

    pub fn restart_cycle(&mut self) {
        (self.edges, self.stopped) = (0, false);
    }

    /// Lets GCLK rise `edges` times with BLANK high.
    pub fn count(&mut self, edges: u64, circuit: &Circuit) {
        if self.stopped || self.faults.contains(&Fault::NoClock) {
            return;
        }
        let (cycle, repeats) = (u64::from(self.cycle()), self.auto_repeat());
        let end = if repeats { u64::MAX } else { cycle };
        let (from, to) = (self.edges.min(end), (self.edges + edges).min(end));
        self.edges += edges;
        self.stopped = self.edges >= end;
        let (cycles, from_count, to_count) = (to / cycle - from / cycle, from % cycle, to % cycle);
        for output in &mut self.outputs {
            let duty = u64::from(output.grayscale) & (cycle - 1);
            output.on_clocks += cycles * duty + to_count.min(duty) - from_count.min(duty);
        }
        for (sample, count) in [9, cycle - 1].into_iter().enumerate() {
            if (to + cycle - count) / cycle > (from + cycle - count) / cycle {
                self.detect(sample, count as u32, circuit);
            }
        }
    }

    pub fn cycle(&self) -> u32 {
        match number(&self.control, 197, 2) {
            0b11 => 256,
            0b10 => 1024,
            _ => 4096,
        }
    }

    /// Whether cycles follow one another.
    pub fn is_cycling(&self) -> bool {
        self.auto_repeat() && !self.stopped && !self.faults.contains(&Fault::NoClock)
    }

    pub fn auto_repeat(&self) -> bool {
        self.control[195]
    }

    /// Bits 204 to 192.
    pub fn function(&self) -> u32 {
        number(&self.control, 192, 13)
    }

    pub fn pin_test_micros(&self) -> u64 {
        if self.control[199] { 20 } else { 10 }
    }

    /// What the output sinks while it is on.
    pub fn nanoamps(&self, output: &Output, circuit: &Circuit) -> u64 {
        let full = 48_000_000_000 / u64::from(circuit.r_iref.get().max(1));
        let dot_correction = u64::from(number(&self.control, output.row.dot_correction, 7));
        let brightness = u64::from(number(&self.control, output.row.brightness, 8));
        let offset = if self.control[output.row.range] {
            full / 3
        } else {
            0
        };
        (offset + 2 * full * dot_correction / (3 * 127)) * brightness / 255
    }

    pub fn pulls_err_low(&self) -> bool {
        let led_error = self.outputs.iter().any(|output| output.led_error);
        self.aps_flag == FAIL || led_error && !self.control[204]
    }

    fn detect(&mut self, sample: usize, count: u32, circuit: &Circuit) {
        let supply = circuit.supply.get();
        let open_below = if self.control[202] { 500 } else { 300 };
        let short_above = supply.saturating_sub(if self.control[201] { 700 } else { 300 });
        for index in 0..self.outputs.len() {
            let output = &self.outputs[index];
            let on = count <= output.grayscale % self.cycle() && self.nanoamps(output, circuit) > 0;
            let millivolts = match output.condition {
                Condition::Grounded => 0,
                Condition::Open if on => 0,
                Condition::Shorted => supply,
                _ if on => supply.saturating_sub(circuit.forward.get()),
                // The chip's pull-up.
                _ => supply,
            };
            let (open, short) = (millivolts < open_below, millivolts > short_above);
            let output = &mut self.outputs[index];
            output.detected[sample] = [open != self.negated, short != self.negated];
            if sample == 0 {
                output.led_error = on && (open || short);
                output.detected[0][0] &= output.condition != Condition::StuckDetector;
            }
        }
    }

    fn clear_errors(&mut self) {
        self.flagged.clone_from(&self.faults);
        for output in &mut self.outputs {
            output.bridged &= output.condition == Condition::Bridged;
        }
        if !self.outputs.iter().any(|output| output.bridged) {
            self.aps_flag = 0;
        }
        if !self.faults.contains(&Fault::BadDetectors) {
            self.lod_lsd_flag = 0;
        }
    }

    fn load_control(&mut self) {
        self.shifting[..CONTROL_BITS].copy_from_slice(&self.control);
        if self.part == Part::Tlc6c5716 {
            for row in ROWS.iter().filter(|row| row.name.starts_with('G')) {
                put(&mut self.shifting, row.dot_correction, 7, u32::MAX);
                put(&mut self.shifting, row.brightness, 8, u32::MAX);
                self.shifting[row.range] = true;
            }
        }
    }

    fn load_status(&mut self) {
        let mut bits = [true; BITS];
        for output in &self.outputs {
            let [[lod1, lsd1], [lod2, lsd2]] = output.detected;
            for (below, bit) in [
                (0, lod2),
                (24, lod1),
                (48, output.bridged),
                (96, lsd2),
                (120, lsd1),
            ] {
                bits[output.row.lod2 - below] = bit;
            }
        }
        for (fault, bit) in FLAGS {
            bits[bit] = self.flagged.contains(&fault);
        }
        put(&mut bits, 211, 3, self.aps_flag);
        put(&mut bits, 206, 3, self.lod_lsd_flag);
        bits[204..=205].fill(self.negated);
        self.shifting = bits;
    }
}

fn number(bits: &[bool], lowest: usize, width: usize) -> u32 {
    (0..width).map(|n| u32::from(bits[lowest + n]) << n).sum()
}

fn put(bits: &mut [bool], lowest: usize, width: usize, value: u32) {
    (0..width).for_each(|n| bits[lowest + n] = value >> n & 1 == 1);
}

//! The status information data (SID) of one chip.

use super::frame::{Field, Frame};
use super::{FRAME_BYTES, Output, OutputSet};

// Each of these is the R group's bit for output 0. The G and B groups follow, a byte each.
const LOD2: usize = 264;
const LOD1: usize = 240;
const APS: usize = 216;
const LSD2: usize = 168;
const LSD1: usize = 144;

const TEF: Field = Field::new(215, 1);
const PTW: Field = Field::new(214, 1);
const APS_FLAG: Field = Field::new(211, 3);
const ISF: Field = Field::new(210, 1);
const IOF: Field = Field::new(209, 1);
const LOD_LSD_FLAG: Field = Field::new(206, 3);
const NEG1: Field = Field::new(205, 1);
const NEG2: Field = Field::new(204, 1);

/// What the open and short detectors say of one LED.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LedState {
    /// It drops a plausible voltage while on. This pattern rests on one public driver.
    Working,
    /// It is open or missing.
    Open,
    /// It is shorted. A healthy LED whose duty is below 9 reads like this too.
    Shorted,
    /// Its output is shorted to ground.
    Grounded,
    /// No known pattern: LOD1, LSD1, LOD2 and LSD2 are bits 3 to 0. With 0, check that GCLK runs.
    Unknown(u8),
}

/// The flag that one of a chip's own tests leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Verdict {
    /// 000: the test has not run since power-up or an error clear.
    NotRun,
    /// 011.
    Passed,
    /// 110.
    Failed,
    /// Any other three bits. After a test, this or `NotRun` means that the test circuit is faulty.
    Unknown(u8),
}

/// The status (SID) of one chip. Its flags stay set until an error clear.
///
/// The places of the short detectors' bits rest on one public driver, because TI's prose gives
/// 60 bits for these 48.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Status(Frame);

impl Status {
    /// The status that a frame holds.
    #[must_use]
    pub const fn from_bytes(bytes: [u8; FRAME_BYTES]) -> Self {
        Self(Frame(bytes))
    }

    /// The frame in the order of arrival, with its reserved bits.
    #[must_use]
    pub const fn to_bytes(self) -> [u8; FRAME_BYTES] {
        self.0.0
    }

    /// TEF: the chip has been too hot.
    #[must_use]
    pub const fn overheated(&self) -> bool {
        self.0.get(TEF) == 1
    }

    /// PTW: it has been hot enough for the early warning.
    #[must_use]
    pub const fn thermal_warning(&self) -> bool {
        self.0.get(PTW) == 1
    }

    /// ISF: the resistor on IREF has been shorted.
    #[must_use]
    pub const fn reference_shorted(&self) -> bool {
        self.0.get(ISF) == 1
    }

    /// IOF: it has been open.
    #[must_use]
    pub const fn reference_open(&self) -> bool {
        self.0.get(IOF) == 1
    }

    /// APS_FLAG: the outcome of the test for shorted pins.
    #[must_use]
    pub const fn pin_test(&self) -> Verdict {
        self.verdict(APS_FLAG)
    }

    /// LOD_LSD_FLAG: the outcome of the detectors' self-test.
    #[must_use]
    pub const fn detector_test(&self) -> Verdict {
        self.verdict(LOD_LSD_FLAG)
    }

    /// APS: the outputs that the test found shorted to another pin.
    #[must_use]
    pub fn shorted_pins(&self) -> OutputSet {
        OutputSet::ALL.filter(|output| self.bit(APS, output) == 1)
    }

    /// NEG1 and NEG2: whether the first and the second sample read inverted.
    #[must_use]
    pub const fn negated(&self) -> [bool; 2] {
        [self.0.get(NEG1) == 1, self.0.get(NEG2) == 1]
    }

    /// The diagnosis of one LED in the last PWM cycle, with any negation undone.
    ///
    /// It means something only if the output was on early in that cycle and off at its end,
    /// and if a whole cycle has passed since the last write or negate toggle.
    /// [`Tlc6c57xx::faults`](super::Tlc6c57xx::faults) takes care of that.
    #[must_use]
    pub const fn led(&self, output: Output) -> LedState {
        let negation = (self.0.get(NEG1) * 0b1100) | (self.0.get(NEG2) * 0b0011);
        match self.detectors(output) ^ negation as u8 {
            0b0001 => LedState::Working,
            0b1001 => LedState::Open,
            0b0101 => LedState::Shorted,
            0b1010 => LedState::Grounded,
            other => LedState::Unknown(other),
        }
    }

    /// LOD1, LSD1, LOD2 and LSD2 as they were read.
    pub(super) const fn detectors(&self, output: Output) -> u8 {
        self.bit(LOD1, output) << 3
            | self.bit(LSD1, output) << 2
            | self.bit(LOD2, output) << 1
            | self.bit(LSD2, output)
    }

    /// Keeps the faults that an error clear took out of the chip.
    pub(super) fn with_faults_of(mut self, earlier: &Self) -> Self {
        for flag in [TEF, PTW, ISF, IOF] {
            self.0.set(flag, self.0.get(flag) | earlier.0.get(flag));
        }
        self
    }

    pub(super) fn limited_to(mut self, outputs: OutputSet) -> Self {
        for output in Output::all().filter(|&output| !outputs.contains(output)) {
            for bits in [LOD2, LOD1, APS, LSD2, LSD1] {
                self.0.set(place(bits, output), 0);
            }
        }
        self
    }

    const fn bit(&self, bits: usize, output: Output) -> u8 {
        self.0.get(place(bits, output)) as u8
    }

    const fn verdict(&self, flag: Field) -> Verdict {
        match self.0.get(flag) as u8 {
            0b000 => Verdict::NotRun,
            0b011 => Verdict::Passed,
            0b110 => Verdict::Failed,
            other => Verdict::Unknown(other),
        }
    }
}

const fn place(bits: usize, output: Output) -> Field {
    Field::new(bits, 1).nth(8 * output.group() as usize + output.number() as usize)
}

//! The FC-BC-DC register: function bits, and the currents of the groups and the outputs.

use bitfield_struct::bitfield;

use super::frame::{Field, Frame};
use super::{FRAME_BYTES, Group, Output, OutputSet, Resolution};

const LEVEL: Field = Field::new(0, 7);
const BRIGHTNESS: Field = Field::new(168, 8);
const HIGH_RANGE: Field = Field::new(192, 1);
const FUNCTION: Field = Field::new(195, 10);

ranged!(
    /// The dot correction (DC) of one output, 0 to 127: its current within its [`Range`].
    #[derive(Default)]
    pub struct Level(u8), "dot correction", 0, 127
);

ranged!(
    /// The brightness control (BC) of one group, 0 to 255: a factor on its currents, in 255ths.
    #[derive(Default)]
    pub struct Brightness(u8), "brightness control", 0, 255
);

/// DC_RANGE: the currents that the [`Level`]s of a group span.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Range {
    /// From nothing to two thirds of full scale.
    #[default]
    Low,
    /// From one third to all of it. Level 0 is not dark.
    High,
}

/// The function-control (FC) bits of a chip, less the [`Range`]s. Bit 0 is bit 195 of the frame.
#[bitfield(u16, new = false, default = false, defmt = cfg(feature = "defmt"))]
#[derive(PartialEq, Eq, Hash)]
#[must_use]
pub struct Function {
    /// AUTO_REPEAT: cycles follow one another. Without it, each rise of BLANK gives one cycle.
    pub auto_repeat: bool,
    /// TIMING_RESET: enables the display-timing reset, whose exact effect is unknown. On a related
    /// chip each grayscale latch then restarts the cycle, which adds light.
    pub timing_reset: bool,
    /// GS_MODE: the length of a PWM cycle.
    #[bits(2)]
    pub resolution: Resolution,
    /// APS_TIME: the test for shorted pins lasts 20 µs, not 10 µs.
    pub long_pin_test: bool,
    /// APS_CURRENT: that test uses 40 µA, not 20 µA.
    pub strong_pin_test: bool,
    /// LSD_VOLTAGE: an LED counts as shorted within 0.7 V of SENSE, not 0.3 V.
    pub wide_short_threshold: bool,
    /// LOD_VOLTAGE: an LED counts as open below 0.5 V, not 0.3 V.
    pub wide_open_threshold: bool,
    /// SLEW_RATE: the outputs switch in 100 ns, not 200 ns.
    pub fast_slew: bool,
    /// LED_ERR_MASK: LED faults and PWM errors do not pull ERR low.
    pub mask_led_errors: bool,
    #[bits(6)]
    __: u8,
}

impl Function {
    /// The value after a reset: only LED_ERR_MASK is set.
    pub const RESET: Self = Self(1 << 9);

    /// The value after a reset.
    pub const fn new() -> Self {
        Self::RESET
    }
}

impl Default for Function {
    fn default() -> Self {
        Self::RESET
    }
}

/// The FC-BC-DC register of one chip: its [`Function`], a [`Range`] and a [`Brightness`] for each
/// group, and a [`Level`] for each output.
///
/// Start from [`FULL`](Self::FULL), or from a current with
/// [`Reference::control`](super::Reference::control). On a TLC6C5724, the places of the G group's
/// brightness and levels rest on one public driver.
///
/// ```
/// use ti_lmm::tlc6c57xx::{Brightness, Control, Group, Resolution};
///
/// let function = Control::FULL.function().with_resolution(Resolution::Bits10);
/// let control = Control::FULL
///     .with_function(function)
///     .with_brightness(Group::B, Brightness::of::<0x80>());
/// assert_eq!(control.to_bytes()[10..14], [0x10, 0x4F, 0x80, 0xFF]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Control(Frame);

impl Control {
    /// Every output at full scale, with 12-bit cycles that repeat.
    pub const FULL: Self = Self::all(Range::High, Level::MAX, Brightness::MAX);

    /// Every output at one current. The function is the reset one, but with AUTO_REPEAT.
    #[must_use]
    pub const fn all(range: Range, level: Level, brightness: Brightness) -> Self {
        let mut control = Self(Frame::ZERO).with_function(Function::RESET.with_auto_repeat(true));
        let mut slot = 0;
        while slot < Output::ALL.len() {
            let output = Output::ALL[slot];
            control = control
                .with_level(output, level)
                .with_range(output.group(), range)
                .with_brightness(output.group(), brightness);
            slot += 1;
        }
        control
    }

    /// Changes the function bits.
    #[must_use]
    pub const fn with_function(mut self, function: Function) -> Self {
        self.0.set(FUNCTION, function.0);
        self
    }

    /// Changes the range of one group.
    #[must_use]
    pub const fn with_range(mut self, group: Group, range: Range) -> Self {
        self.0.set(HIGH_RANGE.nth(group as usize), range as u16);
        self
    }

    /// Changes the brightness of one group.
    #[must_use]
    pub const fn with_brightness(mut self, group: Group, brightness: Brightness) -> Self {
        let field = BRIGHTNESS.nth(group as usize);
        self.0.set(field, brightness.0 as u16);
        self
    }

    /// Changes the level of one output.
    #[must_use]
    pub const fn with_level(mut self, output: Output, level: Level) -> Self {
        self.0.set(LEVEL.nth(output as usize), level.0 as u16);
        self
    }

    /// The function bits.
    pub const fn function(&self) -> Function {
        Function(self.0.get(FUNCTION))
    }

    /// The range of one group.
    #[must_use]
    pub const fn range(&self, group: Group) -> Range {
        match self.0.get(HIGH_RANGE.nth(group as usize)) {
            0 => Range::Low,
            _ => Range::High,
        }
    }

    /// The brightness of one group.
    #[must_use]
    pub const fn brightness(&self, group: Group) -> Brightness {
        Brightness(self.0.get(BRIGHTNESS.nth(group as usize)) as u8)
    }

    /// The level of one output.
    #[must_use]
    pub const fn level(&self, output: Output) -> Level {
        Level(self.0.get(LEVEL.nth(output as usize)) as u8)
    }

    /// The frame in sending order. Bits 287 to 205 are zero.
    #[must_use]
    pub const fn to_bytes(self) -> [u8; FRAME_BYTES] {
        self.0.0
    }

    /// The register in bits 204 to 0 of a frame. The other bits are dropped.
    #[must_use]
    pub fn from_bytes(mut bytes: [u8; FRAME_BYTES]) -> Self {
        bytes[..10].fill(0);
        bytes[10] &= 0x1F;
        Self(Frame(bytes))
    }

    /// A part has all of a group or none of it.
    pub(super) fn limited_to(self, outputs: OutputSet) -> Self {
        let missing = Output::all().filter(|&output| !outputs.contains(output));
        missing.fold(self, |control, output| {
            control
                .with_level(output, Level::MIN)
                .with_range(output.group(), Range::Low)
                .with_brightness(output.group(), Brightness::MIN)
        })
    }
}

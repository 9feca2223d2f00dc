//! The grayscale register: how long each output is on in a PWM cycle.

use super::frame::{Field, Frame};
use super::{FRAME_BYTES, Output, OutputSet};
use crate::units::{Hertz, Millihertz};

const DUTY: Field = Field::new(0, 12);

ranged!(
    /// The grayscale (GS) value of one output, 0 to 4095: the GCLK periods of a cycle for which it
    /// is on. A [`Resolution`] of 10 or 8 bits lowers the largest value.
    #[derive(Default)]
    pub struct Duty(u16), "grayscale", 0, 4095
);

/// GS_MODE: the length of a PWM cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Resolution {
    /// 4096 GCLK periods.
    #[default]
    Bits12,
    /// 1024 GCLK periods.
    Bits10,
    /// 256 GCLK periods.
    Bits8,
}

impl Resolution {
    /// The GCLK periods in one cycle.
    #[must_use]
    pub const fn counts(self) -> u16 {
        1 << self.bits()
    }

    /// The largest duty: on for all of a cycle but one count.
    #[must_use]
    pub const fn max_duty(self) -> Duty {
        Duty(self.counts() - 1)
    }

    /// The rate of the PWM with this clock on GCLK.
    ///
    /// ```
    /// use ti_lmm::{tlc6c57xx::Resolution, units::Hertz};
    ///
    /// let rate = Resolution::Bits12.pwm_frequency(Hertz::new(2_000_000));
    /// assert_eq!(rate.to_string(), "488.281 Hz");
    /// ```
    #[must_use]
    pub const fn pwm_frequency(self, gclk: Hertz) -> Millihertz {
        let rate = (gclk.get() as u64 * 1000) >> self.bits();
        Millihertz::new(if rate >> 32 == 0 {
            rate as u32
        } else {
            u32::MAX
        })
    }

    pub(super) const fn bits(self) -> u32 {
        match self {
            Self::Bits12 => 12,
            Self::Bits10 => 10,
            Self::Bits8 => 8,
        }
    }

    pub(super) const fn into_bits(self) -> u8 {
        match self {
            Self::Bits12 => 0b00,
            Self::Bits10 => 0b10,
            Self::Bits8 => 0b11,
        }
    }

    pub(super) const fn from_bits(bits: u8) -> Self {
        match bits {
            0b10 => Self::Bits10,
            0b11 => Self::Bits8,
            _ => Self::Bits12,
        }
    }
}

/// The grayscale (GS) register of one chip: a [`Duty`] for each output.
///
/// ```
/// use ti_lmm::tlc6c57xx::{Duty, Grayscale, Output};
///
/// let last = Grayscale::DARK.with(Output::B7, Duty::of::<0xABC>());
/// assert_eq!(last.to_bytes()[..3], [0xAB, 0xC0, 0x00]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Grayscale(Frame);

impl Grayscale {
    /// Every output off, as at power-up.
    pub const DARK: Self = Self(Frame::ZERO);

    /// Every output at one duty.
    #[must_use]
    pub const fn all(duty: Duty) -> Self {
        let (mut frame, mut slot) = (Frame::ZERO, 0);
        while slot < Output::ALL.len() {
            frame.set(DUTY.nth(slot), duty.0);
            slot += 1;
        }
        Self(frame)
    }

    /// Changes the duty of one output.
    #[must_use]
    pub const fn with(mut self, output: Output, duty: Duty) -> Self {
        self.set(output, duty);
        self
    }

    /// Changes the duty of one output in place.
    pub const fn set(&mut self, output: Output, duty: Duty) {
        self.0.set(DUTY.nth(output as usize), duty.0);
    }

    /// The duty of one output.
    #[must_use]
    pub const fn duty(&self, output: Output) -> Duty {
        Duty(self.0.get(DUTY.nth(output as usize)))
    }

    /// The frame in sending order: 12 bits an output, from OUTB7 down to OUTR0.
    #[must_use]
    pub const fn to_bytes(self) -> [u8; FRAME_BYTES] {
        self.0.0
    }

    /// The register that a frame holds.
    #[must_use]
    pub const fn from_bytes(bytes: [u8; FRAME_BYTES]) -> Self {
        Self(Frame(bytes))
    }

    pub(super) fn limited_to(mut self, outputs: OutputSet) -> Self {
        for output in Output::all().filter(|&output| !outputs.contains(output)) {
            self.set(output, Duty::MIN);
        }
        self
    }
}

impl Default for Grayscale {
    fn default() -> Self {
        Self::DARK
    }
}

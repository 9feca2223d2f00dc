//! Duty, and the PWM frequency and the dimming mode.

use crate::units::{Hertz, Micros};

ranged!(
    /// For how many 4096ths of each period an output is on. The highest value is fully on.
    #[derive(Default)]
    pub struct Duty(u16), "duty", 0, 4095
);

impl Duty {
    /// Never on.
    pub const DARK: Self = Self::MIN;
    /// Always on.
    pub const FULL: Self = Self::MAX;

    pub(super) const STEPS: u16 = 4096;

    /// The duty that a coarse one of 8 bits gives under [`Dimming::Linear8`].
    #[must_use]
    pub const fn from_coarse(coarse: u8) -> Self {
        match coarse {
            u8::MAX => Self::FULL,
            _ => Self((coarse as u16) << 4),
        }
    }

    pub(super) const fn steps(self) -> u16 {
        match self {
            Self::FULL => Self::STEPS,
            _ => self.0,
        }
    }

    pub(super) const fn high_byte(self) -> u8 {
        (self.0 >> 4) as u8
    }

    pub(super) const fn low_nibble(self) -> u8 {
        self.0 as u8 & 0x0F
    }
}

/// How a chip turns its duty registers into light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Dimming {
    /// A [`Duty`] of 12 bits, which takes two frames to change.
    #[default]
    Linear12,
    /// A coarse duty of 8 bits, in 256ths of the period, with 255 fully on. It takes one frame.
    Linear8,
    /// A coarse duty of 8 bits, which a table in the chip expands. The table's values are not
    /// known.
    Exponential,
}

/// One of the sixteen PWM frequencies, from 200 Hz to 20.8 kHz.
///
/// ```
/// use ti_lmm::{tps929160::PwmFrequency, units::Hertz};
///
/// let frequency = PwmFrequency::nearest(Hertz::new(6000));
/// assert_eq!((frequency.hertz().get(), frequency.period().get()), (5900, 169));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct PwmFrequency(u8);

impl PwmFrequency {
    const HERTZ: [u16; 16] = [
        200, 250, 300, 350, 400, 500, 600, 800, 1000, 1200, 2000, 4000, 5900, 7800, 9600, 20_800,
    ];

    /// The setting nearest to `frequency`; of two as near, the lower.
    #[must_use]
    pub const fn nearest(frequency: Hertz) -> Self {
        Self(nearest_code(&Self::HERTZ, frequency.get()))
    }

    /// The true frequency.
    #[must_use]
    pub const fn hertz(self) -> Hertz {
        Hertz::new(Self::HERTZ[self.into_bits() as usize] as u32)
    }

    /// How long a period lasts, to the nearest microsecond.
    #[must_use]
    pub const fn period(self) -> Micros {
        self.eighths(8)
    }

    pub(super) const fn eighths(self, count: u32) -> Micros {
        let hertz = self.hertz().get();
        match (count * 125_000 + hertz / 2).checked_div(hertz) {
            Some(micros) => Micros::new(micros),
            None => Micros::ZERO,
        }
    }

    pub(super) const fn from_bits(bits: u8) -> Self {
        Self(bits & 0x0F)
    }

    pub(super) const fn into_bits(self) -> u8 {
        self.0 & 0x0F
    }
}

/// How long the chip waits after an output turns on before it looks for faults: one of sixteen
/// times from 20 µs to 4 ms. A pulse must be 8 µs longer than this to be checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct BlankTime(u8);

impl BlankTime {
    const MICROS: [u16; 16] = [
        100, 20, 30, 50, 80, 150, 200, 300, 500, 800, 1000, 1200, 1500, 2000, 3000, 4000,
    ];

    /// The setting nearest to `time`.
    #[must_use]
    pub const fn nearest(time: Micros) -> Self {
        Self(nearest_code(&Self::MICROS, time.get()))
    }

    /// The true time.
    #[must_use]
    pub const fn time(self) -> Micros {
        Micros::new(Self::MICROS[self.into_bits() as usize] as u32)
    }

    pub(super) const fn from_bits(bits: u8) -> Self {
        Self(bits & 0x0F)
    }

    pub(super) const fn into_bits(self) -> u8 {
        self.0 & 0x0F
    }
}

const fn nearest_code(mut values: &[u16], wanted: u32) -> u8 {
    let (mut code, mut best, mut best_miss) = (0, 0, u32::MAX);
    while let [value, rest @ ..] = values {
        let miss = wanted.abs_diff(*value as u32);
        if miss < best_miss {
            (best, best_miss) = (code, miss);
        }
        (code, values) = (code + 1, rest);
    }
    best
}

//! PWM dividers, and clocks as time. All of it is 32-bit arithmetic.

use crate::units::{Hertz, Micros, Millihertz};

/// Gives a register that has a `divisor()` the rest of what a PWM divider offers.
macro_rules! pwm_divider {
    ($name:ident) => {
        impl $name {
            /// The setting whose PWM frequency is nearest to `frequency` on a system clock of
            /// `clock`. Check [`frequency`](Self::frequency): the settings are far apart.
            pub const fn nearest(
                clock: $crate::units::Hertz,
                frequency: $crate::units::Hertz,
            ) -> Self {
                let wanted = frequency.get().saturating_mul(1000);
                let (mut best, mut best_miss) = (0, u32::MAX);
                let mut code = u8::MAX;
                // Downwards, so that of equal settings the lowest code wins.
                loop {
                    let miss = Self(code).frequency(clock).get().abs_diff(wanted);
                    if miss <= best_miss {
                        (best, best_miss) = (code, miss);
                    }
                    if code == 0 {
                        return Self(best);
                    }
                    code -= 1;
                }
            }

            /// The true PWM frequency on a system clock of `clock`.
            #[must_use]
            pub const fn frequency(self, clock: $crate::units::Hertz) -> $crate::units::Millihertz {
                $crate::register::frequency(clock, self.divisor())
            }

            /// How long a PWM period lasts on a system clock of `clock`, rounded up.
            #[must_use]
            pub const fn period(self, clock: $crate::units::Hertz) -> $crate::units::Micros {
                $crate::register::duration(clock, self.divisor() * $crate::units::PERIOD as u32)
            }
        }
    };
}

pub(crate) use pwm_divider;

/// DIV1 x DIV2 for a PWMTICK of the second or third generation.
pub(crate) const fn tick_divisor(pwmtick: u8) -> u32 {
    let first = match pwmtick >> 6 {
        0 => 1,
        1 => 50,
        2 => 125,
        _ => 200,
    };
    let second = match pwmtick & 0x3F {
        code @ 0..=2 => code + 2,
        3 => 6,
        code @ 4..=43 => code + 4,
        code @ 44..=55 => code + 5,
        56 => 62,
        57 => 63,
        58 => 65,
        59 => 68,
        60 => 71,
        61 => 74,
        62 => 78,
        _ => 85,
    };
    first * second as u32
}

/// `clock / divisor / 1024`, to the nearest millihertz.
pub(crate) const fn frequency(clock: Hertz, divisor: u32) -> Millihertz {
    // 1000 / 1024 is 125 / 128.
    let per = divisor * 128;
    if per == 0 {
        return Millihertz::ZERO;
    }
    let (whole, rest) = (clock.get() / per, clock.get() % per);
    Millihertz::new(whole * 125 + (rest * 125 + per / 2) / per)
}

/// How long `clocks` periods of `clock` last, rounded up.
#[inline(never)] // Saves flash.
pub(crate) const fn duration(clock: Hertz, clocks: u32) -> Micros {
    let kilohertz = clock.get() / 1000;
    if kilohertz == 0 {
        return Micros::new(u32::MAX);
    }
    let (millis, rest) = (clocks / kilohertz, clocks % kilohertz);
    let micros = (rest * 1000).div_ceil(kilohertz);
    Micros::new(millis.saturating_mul(1000).saturating_add(micros))
}

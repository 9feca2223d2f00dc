//! The datasheet's worst-case heat.

use crate::units::{ForwardVoltage, Microamps, Millicelsius, Milliwatts};

/// All twelve switches in series, at most.
const ALL_SWITCHES_MILLIOHMS: u64 = 3400;
/// From the junction to the board, in tenths of a degree per watt.
const THETA_JB: u64 = 61;
const HOTTEST_JUNCTION: Millicelsius = Millicelsius::new(150_000);
const MOST_MILLIAMPS: u64 = 2000;

ranged!(
    /// How many channels are in use, 1 to 12. The rest are bridged on the board.
    pub struct LedCount(u8), "LED count", 1, 12
);

/// A string of LEDs and its current. The chip is hottest with all of them dark.
///
/// ```
/// use ti_lmm::tps92661::{LedCount, Load};
/// use ti_lmm::units::{Microamps, Millicelsius};
///
/// let load = Load::new(LedCount::of::<6>(), Microamps::new(1_500_000));
/// assert_eq!(load.switch_loss().to_string(), "3.825 W");
/// assert_eq!(load.junction_temperature(Millicelsius::new(90_000)).get(), 113_333);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Load {
    leds: LedCount,
    current: Microamps,
}

impl Load {
    /// `leds` in series, at `current`.
    #[must_use]
    pub const fn new(leds: LedCount, current: Microamps) -> Self {
        Self { leds, current }
    }

    /// The highest current, in whole milliamps, that keeps the junction within 150 °C on a board at
    /// `board`, and the switches within their 2 A.
    #[must_use]
    pub fn highest_current(leds: LedCount, board: Millicelsius) -> Microamps {
        let rise = HOTTEST_JUNCTION.get().saturating_sub(board.get()).max(0) as u64;
        let milliwatts = rise * 10 / THETA_JB;
        let squared = milliwatts * 12_000_000 / ALL_SWITCHES_MILLIOHMS;
        let milliamps = squared.checked_div(leds.get().into()).unwrap_or(0).isqrt();
        Microamps::new(milliamps.min(MOST_MILLIAMPS) as u32 * 1000)
    }

    /// What the switches dissipate with every LED dark, rounded up. Other losses are under 50 mW.
    #[must_use]
    pub const fn switch_loss(self) -> Milliwatts {
        let milliamps_squared = (self.current.get() as u64).pow(2).div_ceil(1_000_000);
        let twelfths = milliamps_squared * ALL_SWITCHES_MILLIOHMS * self.leds.get() as u64;
        milliwatts(twelfths.div_ceil(12_000_000))
    }

    /// The junction's temperature at that loss, on a board at `board`. It must stay within 150 °C.
    #[must_use]
    pub const fn junction_temperature(self, board: Millicelsius) -> Millicelsius {
        let rise = (self.switch_loss().get() as u64 * THETA_JB).div_ceil(10);
        Millicelsius::new(board.get().saturating_add_unsigned(saturate(rise)))
    }

    /// What the LEDs take when all are lit, rounded up. It sizes the board's heat sink.
    #[must_use]
    pub const fn led_power(self, each: ForwardVoltage) -> Milliwatts {
        let nanowatts = self.current.get() as u64 * each.get() as u64 * self.leds.get() as u64;
        milliwatts(nanowatts.div_ceil(1_000_000))
    }
}

const fn milliwatts(value: u64) -> Milliwatts {
    Milliwatts::new(saturate(value))
}

const fn saturate(value: u64) -> u32 {
    if value > u32::MAX as u64 {
        u32::MAX
    } else {
        value as u32
    }
}

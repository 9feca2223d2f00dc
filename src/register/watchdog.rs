//! The timeout of the second and third generations' watchdog.

use super::duration;
use crate::units::{Hertz, Micros};

ranged!(
    /// The timeout of a communications watchdog: 2<sup>16 + tap</sup> system clocks, which is
    /// 4.1 ms to 524 ms at 16 MHz. For the TPS92662 this is inferred from the third generation.
    ///
    /// ```
    /// use ti_lmm::register::WatchdogTap;
    /// use ti_lmm::units::{Baud, Micros};
    ///
    /// let clock = Baud::M1.clock();
    /// let tap = WatchdogTap::at_least(clock, Micros::new(100_000)).unwrap();
    /// assert_eq!((tap.get(), tap.timeout(clock).get()), (5, 131_072));
    /// ```
    pub struct WatchdogTap(u8), "watchdog tap", 0, 7
);

impl WatchdogTap {
    /// The tap after a reset, by one source.
    pub const RESET: Self = Self(5);

    /// The shortest timeout that is no less than `timeout`, if there is one.
    #[must_use]
    pub const fn at_least(clock: Hertz, timeout: Micros) -> Option<Self> {
        let mut tap = 0;
        while tap <= Self::MAX.0 {
            if Self(tap).timeout(clock).get() >= timeout.get() {
                return Some(Self(tap));
            }
            tap += 1;
        }
        None
    }

    /// The timeout in system clocks.
    #[must_use]
    pub const fn clocks(self) -> u32 {
        1 << (16 + self.into_bits())
    }

    /// The timeout on a system clock of `clock`, rounded up.
    #[must_use]
    pub const fn timeout(self, clock: Hertz) -> Micros {
        duration(clock, self.clocks())
    }

    pub(crate) const fn from_bits(bits: u8) -> Self {
        Self(bits & 7)
    }

    pub(crate) const fn into_bits(self) -> u8 {
        self.0 & 7
    }
}

impl Default for WatchdogTap {
    fn default() -> Self {
        Self::RESET
    }
}

//! The thresholds of the diagnostics, and the timers that the EEPROM sets.

use crate::units::Micros;

ranged!(
    /// The voltage on SUPPLY, in whole volts, below which the chip raises LOWSUP and stops looking
    /// for open strings and single shorted LEDs. 4 V to 35 V.
    pub struct LowSupplyThreshold(u8), "low-supply threshold in V", 4, 35
);

impl LowSupplyThreshold {
    pub(super) const fn from_bits(bits: u8) -> Self {
        Self(Self::MIN.0 + (bits & 0x1F))
    }

    pub(super) const fn into_bits(self) -> u8 {
        self.0.wrapping_sub(Self::MIN.0) & 0x1F
    }
}

ranged!(
    /// The voltage on an output, in millivolts, below which one LED of its string counts as
    /// shorted. 2.5 V to 34.375 V; the chip gets it rounded down to a multiple of 125 mV.
    pub struct SingleLedThreshold(u16), "single-LED threshold in mV", 2500, 34_375
);

impl SingleLedThreshold {
    const STEP: u16 = 125;

    pub(super) const fn unpack(&[code]: &[u8; 1]) -> Self {
        Self(Self::MIN.0 + code as u16 * Self::STEP)
    }

    pub(super) const fn pack(&self) -> [u8; 1] {
        [(self.0.wrapping_sub(Self::MIN.0) / Self::STEP) as u8]
    }
}

/// What a chip does when no good frame reaches it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Watchdog {
    /// Nothing, as from the factory.
    Off,
    /// It goes to fail-safe after this long: 200 µs to 500 ms.
    Timeout(Micros),
    /// It goes to fail-safe without waiting, so the host is never in charge.
    AtOnce,
}

impl Watchdog {
    pub(super) fn from_code(code: u8) -> Self {
        const TENTHS_OF_MS: [u16; 12] = [0, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000];
        match TENTHS_OF_MS.get(usize::from(code)) {
            Some(0) => Self::Off,
            Some(&time) => Self::Timeout(Micros::new(100 * u32::from(time))),
            None => Self::AtOnce,
        }
    }
}

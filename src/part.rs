//! The matrix managers by name, for code that learns at run time which one it has.

use core::fmt;

use crate::units::Millivolts;

/// An LED matrix manager.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Part {
    /// TPS92661-Q1: 12 channels, with frames of its own.
    Tps92661,
    /// TPS92662-Q1: 12 channels.
    Tps92662,
    /// TPS92662A-Q1: 12 channels.
    Tps92662A,
    /// TPS92663-Q1. How many channels it has is not confirmed.
    Tps92663,
    /// TPS92663A-Q1: 6 channels. Which 6 of the 12 in the register map is not known.
    Tps92663A,
    /// TPS92664-Q1: 16 channels, oscillator, ADC and EEPROM.
    Tps92664,
    /// TPS92665-Q1: 16 channels and oscillator. Its ICID rests on one source.
    Tps92665,
    /// TPS92667-Q1: 16 channels, clocked by a TPS92664 or TPS92665.
    Tps92667,
}

/// A family of parts that have the same register map. The second and third generations also have
/// the same frames, so they can share a bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Generation {
    /// The TPS92661: see [`tps92661`](crate::tps92661).
    First,
    /// The TPS92662(A) and TPS92663(A): see [`tps92662`](crate::tps92662).
    Second,
    /// The TPS92664, TPS92665 and TPS92667: see [`tps9266x`](crate::tps9266x).
    Third,
}

impl Part {
    /// Every part.
    pub const ALL: &[Self] = &[
        Self::Tps92661,
        Self::Tps92662,
        Self::Tps92662A,
        Self::Tps92663,
        Self::Tps92663A,
        Self::Tps92664,
        Self::Tps92665,
        Self::Tps92667,
    ];

    /// The part whose ICID register holds `icid`.
    #[must_use]
    pub fn from_icid(icid: u8) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|part| part.icid() == Some(icid))
    }

    /// What the ICID register holds. The TPS92661 has none.
    #[must_use]
    pub const fn icid(self) -> Option<u8> {
        Some(match self {
            Self::Tps92661 => return None,
            Self::Tps92662 => 0x92,
            Self::Tps92663 => 0x93,
            Self::Tps92662A => 0x94,
            Self::Tps92663A => 0x95,
            Self::Tps92664 => 0x96,
            Self::Tps92665 => 0x97,
            Self::Tps92667 => 0x98,
        })
    }

    /// TI's name, without the `-Q1`.
    #[must_use]
    pub const fn name(self) -> &'static str {
        match self {
            Self::Tps92661 => "TPS92661",
            Self::Tps92662 => "TPS92662",
            Self::Tps92662A => "TPS92662A",
            Self::Tps92663 => "TPS92663",
            Self::Tps92663A => "TPS92663A",
            Self::Tps92664 => "TPS92664",
            Self::Tps92665 => "TPS92665",
            Self::Tps92667 => "TPS92667",
        }
    }

    /// Which register map it has.
    #[must_use]
    pub const fn generation(self) -> Generation {
        match self {
            Self::Tps92661 => Generation::First,
            Self::Tps92662 | Self::Tps92662A | Self::Tps92663 | Self::Tps92663A => {
                Generation::Second
            }
            Self::Tps92664 | Self::Tps92665 | Self::Tps92667 => Generation::Third,
        }
    }

    /// The channels in its register map. A TPS92663(A) has switches for only some of them.
    #[must_use]
    pub const fn channels(self) -> u8 {
        match self.generation() {
            Generation::First | Generation::Second => 12,
            Generation::Third => 16,
        }
    }

    /// The highest address that it can have.
    #[must_use]
    pub const fn last_address(self) -> u8 {
        match self.generation() {
            Generation::First => 7,
            Generation::Second => 30,
            Generation::Third => 15,
        }
    }

    /// The most voltage that one channel can have across it, if that is known.
    ///
    /// For the TPS92661 it is TI's absolute maximum. In the second generation it is the top of the
    /// highest open-LED threshold, where the chip closes the switch; that figure rests on one
    /// source. The third generation's limit is not known, which does not mean that it has none.
    ///
    /// ```
    /// use ti_lmm::{Part, units::Millivolts};
    ///
    /// assert_eq!(Part::Tps92661.max_channel_voltage(), Some(Millivolts::new(7_000)));
    /// assert_eq!(Part::Tps92664.max_channel_voltage(), None);
    /// ```
    #[must_use]
    pub const fn max_channel_voltage(self) -> Option<Millivolts> {
        match self.generation() {
            Generation::First => Some(Millivolts::new(7_000)),
            Generation::Second => Some(Millivolts::new(20_000)),
            Generation::Third => None,
        }
    }

    /// The most voltage that TI recommends across one channel. It is known only for the TPS92661,
    /// which may take an LED above it for an open one.
    #[must_use]
    pub const fn recommended_channel_voltage(self) -> Option<Millivolts> {
        match self.generation() {
            Generation::First => Some(Millivolts::new(5_000)),
            Generation::Second | Generation::Third => None,
        }
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

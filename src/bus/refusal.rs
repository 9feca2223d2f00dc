//! Calls that a driver will not carry out.

use core::fmt;

/// Why a driver refused a call. Nothing was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Refusal {
    /// The job involves a chip that is missing from its list.
    NotListed,
    /// A TPS92667 was named as the leader, and has no clock to send.
    NoOscillator,
    /// A broadcast would make every chip drive SYNC or the clock.
    OneChipOnly,
    /// A broadcast would reach a different register on the bus's other generation.
    MixedGenerations,
    /// A raw MTP setting would change CLKDIV2.
    WholeBusOnly,
    /// A raw write would reach the registers that burn the MTP.
    WouldBurn,
    /// The MTP cannot be verified, since the chip has had no power cycle since it was started.
    NoPowerCycle,
    /// The call needs a broadcast, and [the bus allows none](super::Config::with_broadcasts).
    NoBroadcasts,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotListed => "the job involves this chip too; add it to the list",
            Self::NoOscillator => "it has no oscillator; let a TPS92664 or TPS92665 lead",
            Self::OneChipOnly => "only one chip may drive SYNC or the clock; name a leader",
            Self::MixedGenerations => "the generations differ here; write to each chip in turn",
            Self::WholeBusOnly => "this would change CLKDIV2; set the clock for the whole bus",
            Self::WouldBurn => "these registers burn the MTP; stage and burn it as an MTP job",
            Self::NoPowerCycle => "PWR is still set; cycle the power, and verify before start-up",
            Self::NoBroadcasts => "this needs a broadcast, and the bus is set to send none",
        })
    }
}

//! What can go wrong with a FlexWire chip.

use core::fmt;

use super::Address;
use crate::bus::{self, Target};

/// A failure of a TPS929160 or TPS929240. `E` is the port's own error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// A frame failed, after its retries.
    Bus(bus::Error<E>),
    /// The bus runs below 10 kbit/s. Nothing was sent.
    BaudTooLow(Address),
    /// A raw write would reach EEP or EEPGATE, which burn the EEPROM. Nothing was sent.
    WouldBurn(Target),
    /// The chip stays locked after its key.
    Locked(Address),
    /// The chip was reset while it was being started.
    Reset(Address),
    /// The chip went back to fail-safe while it was being started.
    FailSafe(Address),
    /// The chip's reference resistor is open or shorted, so its outputs were left off.
    Reference(Address),
    /// The ADC did not finish.
    AdcTimeout(Address),
    /// The ADC gave up on the highest output, since a pulse is too short.
    PulseTooShort(Address),
}

impl<E> From<bus::Error<E>> for Error<E> {
    fn from(error: bus::Error<E>) -> Self {
        Self::Bus(error)
    }
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (address, advice) = match self {
            Self::Bus(error) => return error.fmt(f),
            Self::WouldBurn(target) => {
                return write!(
                    f,
                    "{target}: registers 0x97 and 0x98 burn the EEPROM; check the register and the length"
                );
            }
            Self::BaudTooLow(at) => (at, "FlexWire needs 10 kbit/s or more; raise the baud rate"),
            Self::Locked(at) => (
                at,
                "still locked after its key; check the wiring, and that the part is the one named",
            ),
            Self::Reset(at) => (at, "reset during start-up; check VBAT and EN"),
            Self::FailSafe(at) => (
                at,
                "back in fail-safe during start-up; check that its watchdog allows time for a frame",
            ),
            Self::Reference(at) => (at, "REF is open or shorted; check its resistor"),
            Self::AdcTimeout(at) => (at, "the ADC did not finish; check the status for a reset"),
            Self::PulseTooShort(at) => (
                at,
                "a pulse is too short for the ADC; lengthen it or disable that output, then clear the faults",
            ),
        };
        write!(f, "chip {address}: {advice}")
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}

//! What a lamp has to report.

use core::fmt;

use super::Chip;

/// Something that has changed in a lamp. Pixels count from 0, in the layout's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event {
    /// Two readings in a row found this fault.
    LedFailed {
        /// The pixel.
        pixel: usize,
        /// The fault.
        fault: LedFault,
    },
    /// Two readings in a row found the fault gone.
    LedRecovered {
        /// The pixel.
        pixel: usize,
        /// The fault that it had.
        fault: LedFault,
    },
    /// The chip has stopped answering. The budget keeps room for what it may still be showing.
    Lost(Chip),
    /// The chip has lost its settings, as after a brown-out, and is being restored.
    Reset(Chip),
    /// The chip works again. After a reset, write again any registers that you set yourself.
    Restored(Chip),
    /// The chip has begun to flag something. Only the third generation does.
    Warning(Chip, Warning),
    /// The chip no longer flags this.
    WarningCleared(Chip, Warning),
    /// One of the chip's registers did not hold what the lamp had written, and is written again.
    Repaired(Chip),
    /// Some protected pixel gets less than its minimum. See
    /// [`Outcome::meets_minimums`](crate::schedule::Outcome::meets_minimums).
    MinimumsNotMet,
    /// Every protected pixel gets its minimum again.
    MinimumsMet,
}

/// How a chip is doing now.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ChipState {
    /// It is being brought up, taken over or restored.
    Starting,
    /// It answers, and follows the pattern.
    Running,
    /// It is a TPS92667, and cannot answer until the leader sends its clock.
    AwaitingClock,
    /// It has stopped answering, or has never answered. It is tried again now and then.
    Lost,
}

/// Counts of trouble on the line since the lamp was made. They stop at their largest value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Counters {
    pub(super) retries: u32,
    pub(super) crc_errors: u32,
}

impl Counters {
    /// Exchanges that failed and were tried again, before their chip counted as lost.
    #[must_use]
    pub const fn retries(self) -> u32 {
        self.retries
    }

    /// Replies with a wrong CRC. Each chip counts damaged commands itself, in CERRCNT.
    #[must_use]
    pub const fn crc_errors(self) -> u32 {
        self.crc_errors
    }
}

/// What is wrong with a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LedFault {
    /// The LED is open.
    Open,
    /// The LED is shorted, or the string has no current.
    Short,
    /// One of the two. The first and second generations cannot tell which.
    OpenOrShort,
    /// The switch has too high a resistance. That these flags follow the channels rests on one
    /// source.
    ResistiveSwitch,
}

/// A flag of a chip as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Warning {
    /// It should follow the first chip's clock, and runs on its own.
    OwnClock,
    /// Its MTP failed its CRC. One source calls that normal for a blank part.
    Mtp,
    /// Its die is over the warning temperature.
    Hot,
    /// Its factory trim failed its CRC.
    Trim,
    /// Its watchdog has expired.
    LimpHome,
    /// An LED's voltage was outside its limits.
    LedVoltage,
    /// Its charge pump's voltage was wrong.
    ChargePump,
    /// A duty cycle was wrong.
    DutyCycle,
    /// Its supply has been over the limit.
    Overvoltage,
    /// DRV_CHK was set, so the switches were not driven. That probably lights every LED, so the
    /// lamp clears it.
    DriverCheck,
}

impl Warning {
    /// In the order of their [bits](Self::bit).
    pub(super) const ALL: [Self; 10] = [
        Self::OwnClock,
        Self::Mtp,
        Self::Hot,
        Self::Trim,
        Self::LimpHome,
        Self::LedVoltage,
        Self::ChargePump,
        Self::DutyCycle,
        Self::Overvoltage,
        Self::DriverCheck,
    ];

    /// Its place in a set of warnings. Those that STATUS holds have the same place there.
    pub(super) const fn bit(self) -> u16 {
        1 << self as u16
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LedFailed { pixel, fault } => write!(f, "pixel {pixel} is {fault}"),
            Self::LedRecovered { pixel, fault } => write!(f, "pixel {pixel} is no longer {fault}"),
            Self::Lost(chip) => write!(f, "{chip} does not answer"),
            Self::Reset(chip) => write!(f, "{chip} has reset"),
            Self::Restored(chip) => write!(f, "{chip} works again"),
            Self::Warning(chip, warning) => write!(f, "{chip}: {warning}"),
            Self::WarningCleared(chip, warning) => write!(f, "{chip} no longer warns: {warning}"),
            Self::Repaired(chip) => write!(f, "{chip} had a wrong register, which is rewritten"),
            Self::MinimumsNotMet => f.write_str("the protected minimums are not met"),
            Self::MinimumsMet => f.write_str("the protected minimums are met again"),
        }
    }
}

impl fmt::Display for LedFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Open => "open",
            Self::Short => "shorted",
            Self::OpenOrShort => "open or shorted",
            Self::ResistiveSwitch => "on a resistive switch",
        })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OwnClock => "it runs on its own clock; check CLK_H and CLK_L",
            Self::Mtp => "its MTP is blank or damaged",
            Self::Hot => "it is too hot",
            Self::Trim => "its factory trim is damaged",
            Self::LimpHome => "its watchdog has expired",
            Self::LedVoltage => "an LED's voltage was outside its limits",
            Self::ChargePump => "its charge pump's voltage was wrong",
            Self::DutyCycle => "a duty cycle was wrong",
            Self::Overvoltage => "its supply has been too high",
            Self::DriverCheck => "DRV_CHK is set, so its switches are not driven",
        })
    }
}

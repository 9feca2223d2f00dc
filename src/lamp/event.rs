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
    /// DRV_CHK is set, so the switches are not driven and open LEDs cannot be seen.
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

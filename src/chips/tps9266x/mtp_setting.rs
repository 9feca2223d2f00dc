//! What an MTP is to hold. No I/O here.

use super::Address;
use super::registers::{MtpMtpCfg, MtpPwmTick, PwmTick};
use crate::register::Register;

pub(super) const CLKDIV2: u8 = 0x80;

/// The system clock of a TPS92664, which is also its baud rate x 16.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum SystemClock {
    /// 16 MHz and 1 Mbit/s, as from the factory: CLKDIV2 is clear.
    Mhz16,
    /// 8 MHz and 500 kbit/s: CLKDIV2 is set.
    Mhz8,
}

/// The wanted value of some or all bits of one MTP byte. Make one from a [`PwmTick`] or an [`MtpMtpCfg`] with `into`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct MtpSetting {
    pub(super) register: u8,
    pub(super) mask: u8,
    pub(super) value: u8,
}

impl MtpSetting {
    /// A whole byte at an MTP address. These differ from the volatile addresses, and few are
    /// known. A job refuses a byte that would change CLKDIV2.
    #[must_use]
    pub const fn raw(register: u8, value: u8) -> Self {
        Self {
            register,
            mask: 0xFF,
            value,
        }
    }

    pub(super) const fn clock(clock: SystemClock) -> Self {
        Self {
            register: MtpMtpCfg::ADDRESS,
            mask: CLKDIV2,
            value: match clock {
                SystemClock::Mhz16 => 0,
                SystemClock::Mhz8 => CLKDIV2,
            },
        }
    }

    pub(super) const fn applied_to(self, byte: u8) -> u8 {
        byte & !self.mask | self.value & self.mask
    }
}

impl From<MtpPwmTick> for MtpSetting {
    fn from(tick: MtpPwmTick) -> Self {
        Self::raw(MtpPwmTick::ADDRESS, tick.into_bits())
    }
}

impl From<PwmTick> for MtpSetting {
    fn from(tick: PwmTick) -> Self {
        MtpPwmTick::from(tick).into()
    }
}

/// Sets FS_PIN and EN_VDD_OV. CLKDIV2 and the bits with no name stay as they are.
impl From<MtpMtpCfg> for MtpSetting {
    fn from(config: MtpMtpCfg) -> Self {
        let named = MtpMtpCfg::new().with_fs_pin(true).with_en_vdd_ov(true);
        Self {
            register: MtpMtpCfg::ADDRESS,
            mask: named.into_bits(),
            value: config.into_bits(),
        }
    }
}

/// An MTP byte that is not as an [`MtpJob`](super::MtpJob) wants it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct MtpDifference {
    /// The chip that has this MTP.
    pub chip: Address,
    /// The MTP address.
    pub register: u8,
    /// What it holds.
    pub found: u8,
    /// What it is to hold.
    pub wanted: u8,
}

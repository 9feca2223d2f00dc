//! The registers of the TPS92662(A) and TPS92663(A).
//!
//! All of this comes from public drivers: from several that agree, unless "one source" is said.
//! Every reset value rests on one source. Bits with no name are kept as they were read.

#![allow(
    clippy::result_unit_err,
    reason = "bitfield-struct's `_checked` setters"
)]

use crate::chips::numbering::tps92662::ChannelSet;
use crate::chips::variants::tps92662::{HasDriveStrength, Variant};
use crate::register::layout::{
    pack_d, pack_l, pack_limp_nibbles, pack_m, pack_mask, unpack_d, unpack_l, unpack_limp_nibbles,
    unpack_m, unpack_mask,
};
use crate::register::{Bits, WatchdogTap, byte_names, pwm_divider, registers, tick_divisor};
use crate::units::{Phase, Pulse, Width};

macro_rules! block_names {
    ($block:literal) => {
        byte_names!($block [
            "" "+1" "+2" "+3" "+4" "+5" "+6" "+7" "+8" "+9" "+10" "+11" "+12" "+13" "+14" "+15"
        ] "")
    };
}

/// The names of the D layout's bytes, from each channel's offset and that of its high byte.
macro_rules! d_names {
    ($($low:literal $high:literal),*) => {
        concat!($("DPHASE", $low, " DPHASE", $high, " DWIDTH", $low, " DWIDTH", $high, " "),*)
    };
}

registers! {
    const COMMON for Variant;

    /// Each channel's turn-on count, or with PSON = 0 its turn-off count, in the M layout.
    Phases = "MPHASE" at 0x00, ReadWrite
        => ([Phase; 12]; 16, pack_m, unpack_m, block_names!("MPHASE"))
    /// For how many counts each channel is lit, in the M layout.
    Widths = "MWIDTH" at 0x10, ReadWrite
        => ([Width; 12]; 16, pack_m, unpack_m, block_names!("MWIDTH"))
    /// [`Phases`] in the L layout. That the layouts are views of the same values rests on one
    /// source.
    LPhases = "LPHASE" at 0x20, ReadWrite
        => ([Phase; 12]; 16, pack_l, unpack_l, block_names!("LPHASE"))
    /// [`Widths`] in the L layout.
    LWidths = "LWIDTH" at 0x30, ReadWrite
        => ([Width; 12]; 16, pack_l, unpack_l, block_names!("LWIDTH"))
    /// PHASE and WIDTH of channels 1 to 4, in the D layout.
    DPulses1To4 = "DPHASE" at 0x40, ReadWrite => ([Pulse; 4]; 16, pack_four, unpack_four,
        d_names!("" "+1", "+4" "+5", "+8" "+9", "+12" "+13"))
    /// PHASE and WIDTH of channels 5 to 8, in the D layout.
    DPulses5To8 = "DPHASE+16" at 0x50, ReadWrite => ([Pulse; 4]; 16, pack_four, unpack_four,
        d_names!("+16" "+17", "+20" "+21", "+24" "+25", "+28" "+29"))
    /// PHASE and WIDTH of channels 9 to 12, in the D layout.
    DPulses9To12 = "DPHASE+32" at 0x60, ReadWrite => ([Pulse; 4]; 16, pack_four, unpack_four,
        d_names!("+32" "+33", "+36" "+37", "+40" "+41", "+44" "+45"))
    /// The edge speed of each sub-string: 0 is slow, 1 medium, 2 and 3 fast. Sources disagree on
    /// the order of the four; this is the one that matches [`OvLmt`].
    SlewRate = "SLEWRATE" at 0x70, ReadWrite, reset 0xFF => {
        /// Channels 1 to 3.
        s1: Bits<2> [2] = "S1",
        /// Channels 4 to 6.
        s2: Bits<2> [2] = "S2",
        /// Channels 7 to 9.
        s3: Bits<2> [2] = "S3",
        /// Channels 10 to 12.
        s4: Bits<2> [2] = "S4",
    }
    /// The voltage at which each sub-string's LEDs count as open.
    OvLmt = "OVLMT" at 0x71, ReadWrite, reset 0xAA => {
        /// Channels 1 to 3.
        s1: OpenThreshold [2] = "S1",
        /// Channels 4 to 6.
        s2: OpenThreshold [2] = "S2",
        /// Channels 7 to 9.
        s3: OpenThreshold [2] = "S3",
        /// Channels 10 to 12.
        s4: OpenThreshold [2] = "S4",
    }
    /// Which sub-strings are wired in parallel.
    ParLed = "PARLED" at 0x72, ReadWrite, reset 0x00 => {
        /// The wiring.
        paralleling: Paralleling [2] = "PARLED",
        __: u8 [6],
    }
    /// Each channel's width after a watchdog timeout. Writing rounds it down to a multiple of 64
    /// and to at most 896, but keeps [`Width::FULL`].
    DefWidths = "DEFWIDTH" at 0x73, ReadWrite, reset 0x00
        => ([Width; 12]; 6, pack_limp_nibbles, unpack_limp_nibbles,
            byte_names!("DEFWIDTH" ["" "+1" "+2" "+3" "+4" "+5"] ""), [Width::DARK; 12])
    /// The system configuration.
    SysCfg = "SYSCFG" at 0x80, ReadWrite, reset 0x00 => {
        /// There has been no power cycle since the host set this bit.
        pwr: bool [1] = "PWR",
        /// Pulse the SYNC output.
        syncpen: bool [1] = "SYNCPEN",
        /// Drive the SYNC pin.
        syncoen: bool [1] = "SYNCOEN",
        /// Run the communications watchdog.
        cmwen: bool [1] = "CMWEN",
        /// PHASE is the turn-on count, not the turn-off count (one source).
        pson: bool [1] = "PSON",
        /// Acknowledge addressed writes.
        acken: bool [1] = "ACKEN",
        /// Run the I2C master.
        i2cen: bool [1] = "I2CEN",
        /// RX and TX are separate wires, with no echo.
        septr: bool [1] = "SEPTR",
    }
    /// The communications watchdog's timeout.
    CmwTap = "CMWTAP" at 0x81, ReadWrite, reset 0x05 => {
        /// The timeout.
        tap: WatchdogTap [3] = "CMWTAP",
        __: u8 [5],
    }
    /// The PWM divider.
    PwmTick = "PWMTICK" at 0x82, ReadWrite, reset 0x0C => {
        /// The code of the second divider, 2 to 85. It is not the divisor.
        ptcnt: Bits<6> [6] = "PTCNT",
        /// The code of the first divider: 1, 50, 125 or 200.
        ptbase: Bits<2> [2] = "PTBASE",
    }
    /// How the address pins are read.
    AdcId = "ADCID" at 0x83, ReadWrite, reset 0x00 => {
        /// The mode.
        addressing: Addressing [2] = "ADCID",
        __: u8 [6],
    }
    /// Software sync.
    SoftSync = "SOFTSYNC" at 0x84, WriteOnly, reset 0x00 => {
        /// Write 1 to restart the PWM counter.
        sync: bool [1] = "SOFTSYNC",
        __: u8 [7],
    }
    /// The I2C bridge's clock divider. No field of the bridge is known.
    I2cTick = "I2CTICK" at 0x90, ReadWrite => (u8)
    /// The I2C target's address.
    I2cSla = "I2CSLA" at 0x91, ReadWrite => (u8)
    /// The I2C read length.
    I2cRLen = "I2CRLEN" at 0x92, ReadWrite => (u8)
    /// The byte address inside the I2C target.
    I2cAdr = "I2CADR" at 0x93, ReadWrite => (u8)
    /// The I2C bridge's control.
    I2cCtrl = "I2CCTRL" at 0x94, WriteOnly => (u8)
    /// The I2C data.
    I2cDat = "I2CDAT" at 0x95, ReadWrite => (u8)
    /// The I2C bridge's status.
    I2cStat = "I2CSTAT" at 0x96, ReadOnly => (u8)
    /// The levels of the I2C lines.
    I2cBMon = "I2CBMON" at 0x97, ReadOnly => (u8)
    /// The first ADC input.
    Adc1 = "ADC1" at 0xA0, ReadOnly, reset 0x00 => (u8)
    /// The second ADC input.
    Adc2 = "ADC2" at 0xA1, ReadOnly, reset 0x00 => (u8)
    /// LEDs that are open or shorted; that both set one bit rests on one source. Writing 0 clears.
    Fault = "FAULT" at 0xB0, ReadWrite, reset 0x00
        => (ChannelSet; 2, pack_mask, unpack_mask, "FAULTL FAULTH", ChannelSet::NONE)
    /// The count of frames with a bad CRC. Writing 0 clears it.
    CerrCnt = "CERRCNT" at 0xB2, ReadWrite, reset 0x00 => (u8)
    /// The part's identity: see [`Part::from_icid`](crate::Part::from_icid).
    IcId = "ICID" at 0xFF, ReadOnly => (u8)
}

registers! {
    const CRYSTAL for HasDriveStrength;

    /// The crystal's drive strength, with fields that are not known. One source.
    XtalDs = "XTALDS" at 0x85, Unknown => (u8)
    /// Named after the DSTR pin; its content is not known.
    Dstr = "DSTR" at 0xA2, ReadOnly => (u8)
}

pwm_divider!(PwmTick);

impl PwmTick {
    /// System clocks in each of a period's 1024 counts, 2 to 17,000.
    #[must_use]
    pub const fn divisor(self) -> u32 {
        tick_divisor(self.0)
    }
}

fn pack_four(pulses: &[Pulse; 4]) -> [u8; 16] {
    let mut bytes = [0; 16];
    for (bytes, pulse) in bytes.as_chunks_mut().0.iter_mut().zip(pulses) {
        *bytes = pack_d(pulse);
    }
    bytes
}

fn unpack_four(bytes: &[u8; 16]) -> [Pulse; 4] {
    let mut pulses = [Pulse::default(); 4];
    for (pulse, bytes) in pulses.iter_mut().zip(bytes.as_chunks().0) {
        *pulse = unpack_d(bytes);
    }
    pulses
}

/// Defines the type of a two-bit field. Every code has a variant, so none is lost.
macro_rules! two_bit_codes {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $code:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub enum $name {
            $($(#[$doc])* $variant = $code,)*
        }

        impl $name {
            const fn from_bits(bits: u8) -> Self {
                [$(Self::$variant),*][(bits & 3) as usize]
            }

            const fn into_bits(self) -> u8 {
                self as u8
            }
        }
    };
}

two_bit_codes! {
    /// The voltage across a switch at which its LED counts as open. The figures rest on one source.
    OpenThreshold {
        /// 5 V to 6.9 V.
        Volts6 = 0,
        /// 10.2 V to 13.8 V.
        Volts12 = 1,
        /// 16.5 V to 20 V.
        #[default]
        Volts18 = 2,
        /// Code 3, which acts as [`Volts18`](Self::Volts18).
        Volts18Alias = 3,
    }
}

two_bit_codes! {
    /// Which of the sub-strings S1 to S4 are wired in parallel.
    Paralleling {
        /// None.
        #[default]
        None = 0,
        /// S1 with S2.
        FirstPair = 1,
        /// S1 with S2, and S3 with S4.
        BothPairs = 2,
        /// All four.
        All = 3,
    }
}

two_bit_codes! {
    /// How a chip makes an address of its pins. After a reset it is in the first mode, where it
    /// may share an address with another.
    Addressing {
        /// Addresses 0 to 7: each pin is one bit.
        #[default]
        UpTo8 = 0,
        /// Addresses 0 to 15: ADDR0 is read as one of four levels.
        UpTo16 = 1,
        /// Addresses 0 to 30: ADDR0 is read as one of eight levels.
        UpTo31 = 2,
        /// Code 3, which acts as [`UpTo8`](Self::UpTo8) (one source).
        UpTo8Alias = 3,
    }
}

//! The registers of the TPS92664, TPS92665 and TPS92667.
//!
//! TI gives PWMTICK, CLKDIV2, PSON's meaning and the MTP flow. The rest comes from public
//! drivers: from several that agree, unless "one source" is said. Bits with no name are not known,
//! and are kept as they were read.

#![allow(
    clippy::result_unit_err,
    reason = "bitfield-struct's `_checked` setters"
)]

use crate::chips::numbering::tps9266x::ChannelSet;
use crate::chips::variants::tps9266x::{HasAdc, HasMtp, IsMtp, Variant};
use crate::register::layout::{
    pack_bank, pack_mask, pack_plain, unpack_bank, unpack_mask, unpack_plain,
};
use crate::register::{Bits, WatchdogTap, byte_names, pwm_divider, registers, tick_divisor};
use crate::units::{Millicelsius, Phase, Width};

macro_rules! plain_names {
    ($block:literal) => {
        concat!(
            byte_names!($block [01..16] "H"),
            byte_names!($block ["04_01" "08_05" "12_09" "16_13"] "L")
        )
    };
}

macro_rules! bank_names {
    ($block:literal) => {
        byte_names!($block [
            "01L" "02L" "03L" "04L" "04_01H" "05L" "06L" "07L" "08L" "08_05H"
            "09L" "10L" "11L" "12L" "12_09H" "13L" "14L" "15L" "16L" "16_13H"
        ] "")
    };
}

registers! {
    const COMMON for Variant;

    /// The operating state. Bits 4:0 select stand-alone mode and what the MTP preloads, in a way
    /// that is not known.
    MtpCfg = "MTPCFG" at 0x00, ReadWrite => {
        __: u8 [5],
        /// Write 1 to leave fail-safe, in which the switches follow the FS pin and not WIDTH.
        /// What it reads as is not known, so set it again whenever you modify this register.
        fs_pin: bool [1] = "FS_PIN",
        /// Watch VDD for overvoltage.
        en_vdd_ov: bool [1] = "EN_VDD_OV",
        /// The system clock is 8 MHz, not 16 MHz. Only the MTP can change it.
        clkdiv2: bool [1, access = RO] = "CLKDIV2",
    }
    /// The clock, SYNC and TX outputs. The places of bits 4:0 rest on one source.
    OutCtrl = "OUTCTRL" at 0x01, ReadWrite => {
        /// Send the system clock on CLK_H and CLK_L. A TPS92667 lacks this bit (one source).
        lvds_tx: bool [1] = "LVDS_TX",
        /// Pulse the SYNC output.
        syncpen: bool [1] = "SYNCPEN",
        /// Drive the SYNC pin.
        syncoen: bool [1] = "SYNCOEN",
        /// The drive strength of SYNC. Which value is the stronger is not known.
        sync_str: bool [1] = "SYNC_STR",
        /// The drive strength of TX. Which value is the stronger is not known.
        tx_str: bool [1] = "TX_STR",
        __: u8 [2],
        /// Check the gate drivers: they are cut off from the switches, and [`OpenOrDriver`] shows
        /// their state (one source). **This probably lights every LED.**
        drv_chk: bool [1] = "DRV_CHK",
    }
    /// The edge speed of two sub-strings; which two is not known. One source.
    SlewL = "SLEWL" at 0x03, ReadWrite => {
        /// 0 is the slowest and 4 the fastest.
        lower: Bits<3> [3] = "bits 2:0",
        /// 0 is the slowest and 4 the fastest.
        upper: Bits<3> [3] = "bits 5:3",
        __: u8 [2],
    }
    /// The edge speed of the other two sub-strings. One source.
    SlewH = "SLEWH" at 0x04, ReadWrite => {
        /// 0 is the slowest and 4 the fastest.
        lower: Bits<3> [3] = "bits 2:0",
        /// 0 is the slowest and 4 the fastest.
        upper: Bits<3> [3] = "bits 5:3",
        __: u8 [2],
    }
    /// Each channel's width after a watchdog timeout, in eight bits. The drivers take them to be
    /// bits 9:2 of the width; no source says.
    DefWidths = "DEFWIDTH" at 0x05, ReadWrite
        => ([u8; 16]; 16, Clone::clone, Clone::clone, byte_names!("DEFWIDTH" [01..16] ""))
    /// Each channel's turn-on count, or with PSON = 0 its turn-off count.
    Phases = "PHASE" at 0x15, ReadWrite
        => ([Phase; 16]; 20, pack_plain, unpack_plain, plain_names!("PHASE"))
    /// For how many counts each channel is lit.
    Widths = "WIDTH" at 0x29, ReadWrite
        => ([Width; 16]; 20, pack_plain, unpack_plain, plain_names!("WIDTH"))
    /// [`Phases`] in groups of four. That the two are views of the same values rests on one source.
    BankPhases = "BANK_PHASE" at 0x3D, ReadWrite
        => ([Phase; 16]; 20, pack_bank, unpack_bank, bank_names!("BANK_PHASE"))
    /// [`Widths`] in groups of four. That the two are views of the same values rests on one source.
    BankWidths = "BANK_WIDTH" at 0x51, ReadWrite
        => ([Width; 16]; 20, pack_bank, unpack_bank, bank_names!("BANK_WIDTH"))
    /// The system configuration. A TPS92667 lacks CSEN, CSGAIN and LEDADCEN (one source).
    SysCfg = "SYSCFG" at 0x80, ReadWrite => {
        /// Measure the current sense.
        csen: bool [1] = "CSEN",
        /// Spread the charge pump's spectrum. Start-up takes it from its `Config`.
        chpmp_ss: bool [1] = "CHPMP_SS",
        /// The current-sense gain is 10, not 1 (one source).
        csgain: bool [1] = "CSGAIN",
        /// Run the communications watchdog.
        cmwen: bool [1] = "CMWEN",
        /// PHASE is the turn-on count, not the turn-off count.
        pson: bool [1] = "PSON",
        /// Acknowledge addressed writes.
        acken: bool [1] = "ACKEN",
        /// Measure the LED voltages.
        ledadcen: bool [1] = "LEDADCEN",
        /// RX and TX are separate wires, with no echo.
        septr: bool [1] = "SEPTR",
    }
    /// The communications watchdog's timeout. The reset value rests on one source.
    CmwTap = "CMWTAP" at 0x81, ReadWrite, reset 0x05 => {
        /// The timeout.
        tap: WatchdogTap [3] = "CMWTAP",
        __: u8 [5],
    }
    /// The PWM divider.
    ///
    /// ```
    /// use ti_lmm::tps9266x::registers::PwmTick;
    /// use ti_lmm::units::{Baud, Hertz};
    ///
    /// const TICK: PwmTick = PwmTick::nearest(Baud::M1.clock(), Hertz::new(490));
    /// assert_eq!(TICK.into_bits(), 0x1C);
    /// assert_eq!(TICK.frequency(Baud::M1.clock()).to_string(), "488.281 Hz");
    /// ```
    PwmTick = "PWMTICK" at 0x82, ReadWrite, reset 0x1C => {
        /// The code of the second divider, 2 to 85. It is not the divisor.
        ptcnt: Bits<6> [6] = "PTCNT",
        /// The code of the first divider: 1, 50, 125 or 200.
        ptbase: Bits<2> [2] = "PTBASE",
    }
    /// Its content is not known.
    AdcId = "ADCID" at 0x83, ReadWrite => (u8)
    /// Software sync, and the state of the clock and the supply.
    ClkSync = "CLK_SYNC" at 0x84, ReadWrite => {
        /// Write 1 to restart the PWM counter.
        ssync: bool [1] = "SSYNC",
        /// The chip runs on the external clock.
        clk_is_ext: bool [1] = "CLK_IS_EXT",
        /// VDD has been over its limit while EN_VDD_OV was set. How this is cleared is not known.
        vdd_ov_flt: bool [1] = "VDD_OV_FLT",
        __: u8 [5],
    }
    /// The chip's own health. Writing 0 clears a flag, and by one source PWR too.
    Status = "STATUS" at 0x85, ReadWrite => {
        /// There has been no power cycle since the host set this bit.
        pwr: bool [1] = "PWR",
        /// The MTP failed its CRC. One source calls that normal and harmless on a blank part;
        /// another says that it holds the switches in fail-safe.
        mtp_err: bool [1] = "MTP_ERR",
        /// The die is over its warning temperature.
        tw: bool [1] = "TW",
        /// The factory trim failed its CRC. The chip is in fail-safe and refuses writes (one
        /// source).
        trim_err: bool [1] = "TRIM_ERR",
        /// The communications watchdog has expired.
        limp_home: bool [1] = "LIMP_HOME",
        /// An LED's voltage was outside its limits.
        vled_err: bool [1] = "VLED_ERR",
        /// The charge pump's voltage was wrong.
        chpmp_err: bool [1] = "CHPMP_ERR",
        /// A duty cycle was wrong; [`PwmMiscount`] names the channel.
        pwm_err: bool [1] = "PWM_ERR",
    }
    /// Open LEDs, or while DRV_CHK is set, the gate drivers that are high. Writing 0 clears.
    OpenOrDriver = "FLT_OPEN_OR_DRV" at 0x86, ReadWrite
        => (ChannelSet; 2, pack_mask, unpack_mask, "FLT_OPEN_OR_DRVL FLT_OPEN_OR_DRVH")
    /// Shorted LEDs. Writing 0 clears.
    FaultShort = "FAULT_SHORT" at 0x88, ReadWrite
        => (ChannelSet; 2, pack_mask, unpack_mask, "FAULT_SHORTL FAULT_SHORTH")
    /// Resistive switches. The order rests on one source, and how they clear is not known.
    FaultResFet = "FAULT_RESFET" at 0x8A, ReadWrite
        => (ChannelSet; 2, pack_mask, unpack_mask, "FAULT_RESFETL FAULT_RESFETH")
    /// The count of frames with a bad CRC. Sources disagree on whether writing 0 clears it.
    CerrCnt = "CERRCNT" at 0x8C, Unknown => (u8)
    /// Channels with a wrong duty cycle. One source.
    PwmMiscount = "PWM_MISCOUNT" at 0xB1, ReadOnly
        => (ChannelSet; 2, pack_mask, unpack_mask, "PWM_MISCOUNTL PWM_MISCOUNTH")
    /// Lot information, in a coding that is not known. One source.
    LotInfo = "LOTINFO" at 0xF7, ReadOnly
        => ([u8; 4]; 4, Clone::clone, Clone::clone, "LOTINFO1 LOTINFO2 LOTINFO3 LOTINFO4")
    /// The part's identity: see [`Part::from_icid`](crate::Part::from_icid).
    IcId = "ICID" at 0xFF, ReadOnly => (u8)
}

registers! {
    const ADC for HasAdc;

    /// The thermal warning limit, on a scale that is not known.
    TwLmt = "TWLMT" at 0x02, ReadWrite => (u8)
    /// Each LED's on-voltage limits, with fields that are not known. One source.
    LedOnThresholds = "LEDONTH" at 0x70, ReadWrite
        => ([u8; 16]; 16, Clone::clone, Clone::clone, byte_names!("LEDONTH" [01..16] ""))
    /// The first ADC input.
    Adc1 = "ADC1" at 0x8D, ReadOnly => (u8)
    /// The second ADC input.
    Adc2 = "ADC2" at 0x8E, ReadOnly => (u8)
    /// The die temperature.
    DieTemp = "DIETEMP" at 0x8F, ReadOnly => (u8)
    /// The current sense, on a scale that is not known.
    CurrentSense = "CS" at 0x90, ReadOnly => (u8)
    /// Each channel's voltage while lit, on a scale that is not known. One source.
    VledOn = "VLEDON" at 0x91, ReadOnly
        => ([u8; 16]; 16, Clone::clone, Clone::clone, byte_names!("VLEDON" [01..16] ""))
    /// Each channel's voltage while dark, on a scale that is not known. One source.
    VledOff = "VLEDOFF" at 0xA1, ReadOnly
        => ([u8; 16]; 16, Clone::clone, Clone::clone, byte_names!("VLEDOFF" [01..16] ""))
}

registers! {
    const PROGRAMMING for HasMtp;

    /// Takes the code that burns the MTP. No generic `write` accepts it.
    MtpProg = "MTP_PROG" at 0xFB, Guarded
        => ([u8; 4]; 4, Clone::clone, Clone::clone, "MTP_PROG1 MTP_PROG2 MTP_PROG3 MTP_PROG4")
}

registers! {
    const MTP for IsMtp;

    /// In the MTP: what [`MtpCfg`] holds at power-up. The address rests on one source, and the
    /// bits are taken to be in the same places. Bits 3:0 choose the layout of the rest of the MTP.
    MtpMtpCfg = "MTP_MTPCFG" at 0x00, ReadWrite => {
        __: u8 [5],
        /// FS_PIN at power-up. **With it set, no voltage budget limits what a chip shows** until
        /// it has been started.
        fs_pin: bool [1] = "FS_PIN",
        /// EN_VDD_OV at power-up.
        en_vdd_ov: bool [1] = "EN_VDD_OV",
        /// Run at 8 MHz and 500 kbit/s. It can be changed only for a whole bus.
        clkdiv2: bool [1, access = RO] = "CLKDIV2",
    }
    /// In the MTP: what [`PwmTick`] holds at power-up. Convert one with `into`.
    MtpPwmTick = "MTP_PWMTICK" at 0x07, ReadWrite => {
        /// The code of the second divider.
        ptcnt: Bits<6> [6] = "PTCNT",
        /// The code of the first divider.
        ptbase: Bits<2> [2] = "PTBASE",
    }
}

pwm_divider!(PwmTick);

impl PwmTick {
    /// System clocks in each of a period's 1024 counts, 2 to 17,000.
    #[must_use]
    pub const fn divisor(self) -> u32 {
        tick_divisor(self.0)
    }
}

impl From<PwmTick> for MtpPwmTick {
    fn from(tick: PwmTick) -> Self {
        Self(tick.0)
    }
}

impl From<MtpPwmTick> for PwmTick {
    fn from(tick: MtpPwmTick) -> Self {
        Self(tick.0)
    }
}

impl Status {
    /// No flag, and PWR set: what to write to clear the flags without faking a reset.
    pub const CLEAR: Self = Self::new().with_pwr(true);

    /// Whether the chip has kept its settings and flags nothing. MTP_ERR does not count, since by one
    /// source a blank MTP raises it.
    #[must_use]
    pub const fn is_healthy(self) -> bool {
        self.with_mtp_err(false).0 == Self::CLEAR.0
    }
}

impl DieTemp {
    /// 0.9098 °C a step from -50 °C, by one source that cites the datasheet.
    #[must_use]
    pub const fn temperature(self) -> Millicelsius {
        Millicelsius::new(((self.0 as u32 * 9098 + 5) / 10) as i32 - 50_000)
    }
}

impl MtpProg {
    /// TI's code to burn the MTP.
    pub const BURN: Self = Self([0xCA, 0x23, 0x35, 0x24]);
}

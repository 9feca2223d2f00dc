//! The registers of the TPS92661, from its datasheet (SLUSBU2A).

#![allow(
    clippy::result_unit_err,
    reason = "bitfield-struct's `_checked` setters"
)]

use crate::chips::numbering::tps92661::ChannelSet;
use crate::chips::variants::tps92661::Variant;
use crate::register::layout::{
    pack_count, pack_group, pack_groups, pack_mask, unpack_count, unpack_group, unpack_groups,
    unpack_mask,
};
use crate::register::{Bits, pwm_divider, registers};
use crate::units::Phase;

/// The names in each given group of four LEDs, for each given edge.
macro_rules! group_names {
    ($group:tt $first:literal $second:literal) => {
        concat!(group_names!($group $first), group_names!($group $second))
    };
    ([$($led:literal)*; $all:literal] $edge:literal) => {
        concat!($("LED", $led, $edge, "L ",)* "LED", $all, $edge, "H ")
    };
    ($edge:literal) => {
        concat!(
            group_names!([1 2 3 4; "1_4"] $edge),
            group_names!([5 6 7 8; "5_8"] $edge),
            group_names!([9 10 11 12; "9_12"] $edge),
        )
    };
}

registers! {
    const ALL for Variant;

    /// Each LED's turn-on count. A new one takes effect at the LED's next turn-off count.
    OnCounts = "LEDxON" at 0x00, ReadWrite, reset 0x00
        => ([Phase; 12]; 15, pack_groups, unpack_groups, group_names!("ON"), [Phase::MIN; 12])
    /// Each LED's turn-off count. A new one takes effect at the LED's next turn-on count.
    OffCounts = "LEDxOFF" at 0x20, ReadWrite, reset 0x00
        => ([Phase; 12]; 15, pack_groups, unpack_groups, group_names!("OFF"), [Phase::MIN; 12])
    /// Both counts of LEDs 1 to 4 in one frame: another view of [`OnCounts`] and [`OffCounts`].
    Edges1To4 = "LED1ONL" at 0x40, ReadWrite, reset 0x00 => (Edges; 10, Edges::pack, Edges::unpack,
        group_names!([1 2 3 4; "1_4"] "ON" "OFF"), Edges::ZERO)
    /// Both counts of LEDs 5 to 8 in one frame.
    Edges5To8 = "LED5ONL" at 0x4A, ReadWrite, reset 0x00 => (Edges; 10, Edges::pack, Edges::unpack,
        group_names!([5 6 7 8; "5_8"] "ON" "OFF"), Edges::ZERO)
    /// Both counts of LEDs 9 to 12 in one frame.
    Edges9To12 = "LED9ONL" at 0x54, ReadWrite, reset 0x00 => (Edges; 10, Edges::pack, Edges::unpack,
        group_names!([9 10 11 12; "9_12"] "ON" "OFF"), Edges::ZERO)
    /// The LEDs that light at their turn-on count.
    EnOn = "ENON" at 0xB0, ReadWrite, reset 0x00
        => (ChannelSet; 2, pack_mask, unpack_mask, "ENONL ENONH", ChannelSet::NONE)
    /// The LEDs that go dark at their turn-off count. One in neither set stays as it is.
    EnOff = "ENOFF" at 0xB2, ReadWrite, reset 0x00
        => (ChannelSet; 2, pack_mask, unpack_mask, "ENOFFL ENOFFH", ChannelSet::NONE)
    /// The PWM divider.
    ///
    /// ```
    /// use ti_lmm::tps92661::registers::PckDiv;
    /// use ti_lmm::units::Hertz;
    ///
    /// let clock = Hertz::new(6_000_000);
    /// let divider = PckDiv::nearest(clock, Hertz::new(150));
    /// assert_eq!((divider.into_bits(), divider.divisor()), (0x22, 40));
    /// assert_eq!(divider.frequency(clock).to_string(), "146.484 Hz");
    /// ```
    PckDiv = "PCKDIV" at 0xC0, ReadWrite, reset 0x03 => {
        /// Codes 0 to 5 divide by 2 to 64. The others make the whole divisor 16.
        dpwr2: Bits<3> [3] = "DPWR2",
        __: u8 [1],
        /// Codes 0 to 2 divide by 1, 3 and 5. Code 3 makes the whole divisor 16.
        ddec: Bits<2> [2] = "DDEC",
        __: u8 [2],
    }
    /// The system configuration.
    SysCfg = "SYSCFG" at 0xC1, ReadWrite, reset 0x00 => {
        /// There has been no reset since the host set this bit.
        pwr: bool [1] = "PWR",
        /// Drive the SYNC pin. At most one chip of a bus may.
        scmast: bool [1] = "SCMAST",
        /// Run the communications watchdog.
        cmwen: bool [1] = "CMWEN",
        /// Run the clock watchdog.
        ckwen: bool [1] = "CKWEN",
        __: u8 [4],
    }
    /// The LEDs that are steadily lit while a watchdog has timed out.
    DefLed = "DEFLED" at 0xC2, ReadWrite, reset 0x00
        => (ChannelSet; 2, pack_mask, unpack_mask, "DEFLEDL DEFLEDH", ChannelSet::NONE)
    /// The PWM counter. A value that is written is loaded during a SYNC pulse.
    Tcnt = "TCNT" at 0xC4, ReadWrite, reset 0x00
        => (Phase; 2, pack_count, unpack_count, "TCNTL TCNTH", Phase::MIN)
    /// LEDs that are open or shorted. Writing 0 clears a bit and writing 1 does nothing.
    Fault = "FAULT" at 0xE0, ReadWrite, reset 0x00
        => (ChannelSet; 2, pack_mask, unpack_mask, "FAULTL FAULTH", ChannelSet::NONE)
    /// The count of frames with a bad CRC. It stops at 255.
    CerrCnt = "CERRCNT" at 0xE2, ReadWrite, reset 0x00 => (u8)
}

pwm_divider!(PckDiv);

impl PckDiv {
    /// Clocks in each of a period's 1024 counts, 2 to 320.
    #[must_use]
    pub const fn divisor(self) -> u32 {
        match (self.dpwr2().get(), self.ddec().get()) {
            (power @ 0..=5, odd @ 0..=2) => (2 * odd as u32 + 1) << (power + 1),
            _ => 16,
        }
    }
}

/// The turn-on and turn-off counts of a group of four LEDs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Edges {
    /// LEDxON.
    pub on: [Phase; 4],
    /// LEDxOFF.
    pub off: [Phase; 4],
}

impl Edges {
    const ZERO: Self = Self {
        on: [Phase::MIN; 4],
        off: [Phase::MIN; 4],
    };

    fn pack(&self) -> [u8; 10] {
        let ([a, b, c, d, e], [f, g, h, i, j]) = (pack_group(&self.on), pack_group(&self.off));
        [a, b, c, d, e, f, g, h, i, j]
    }

    fn unpack(&[a, b, c, d, e, f, g, h, i, j]: &[u8; 10]) -> Self {
        Self {
            on: unpack_group(&[a, b, c, d, e]),
            off: unpack_group(&[f, g, h, i, j]),
        }
    }
}

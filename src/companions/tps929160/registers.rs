//! The registers of the TPS929160 and TPS929240.
//!
//! The addresses are from TI's datasheets. Nearly all bit positions rest on TI's example code
//! alone. A reset loads the registers from 0x50 to 0x87 from the EEPROM, so they have no `RESET`:
//! change them with `modify`. A `u32` here holds a bit for each output, as
//! [`OutputSet::bits`](super::OutputSet::bits) gives them.
//!
//! Duties and currents have no types here: the driver's methods write them, in the order that
//! latches whole values. Nor have the gates, or EEP, which burns the EEPROM.

#![allow(
    clippy::result_unit_err,
    reason = "bitfield-struct's `_checked` setters"
)]

use super::variant::{HasStandby, Variant};
use super::{
    BlankTime, CurrentRange, Dimming, LowSupplyThreshold, PwmFrequency, SingleLedThreshold,
    Watchdog,
};
use crate::register::{Access, Bits, Entry, byte_names, registers};
use crate::units::Micros;

pub(super) const PWMM: u8 = 0x00;
pub(super) const PWML: u8 = 0x20;
pub(super) const IOUT: u8 = 0x50;
pub(super) const CTRLGATE: u8 = 0x96;

/// Describes the registers that have a byte for each output.
macro_rules! per_output {
    ($outputs:tt) => {
        &[
            block(PWMM, Some(0), byte_names!("PWMM" $outputs "")),
            block(PWML, Some(0), byte_names!("PWML" $outputs "")),
            block(IOUT, None, byte_names!("IOUT" $outputs "")),
        ]
    };
}

pub(super) const OUTPUTS_160: &[Entry] = per_output!([
    "A0" "A1" "B0" "B1" "C0" "C1" "D0" "D1" "E0" "E1" "F0" "F1" "G0" "G1" "H0" "H1"
]);
pub(super) const OUTPUTS_240: &[Entry] = per_output!([
    "A0" "A1" "A2" "B0" "B1" "B2" "C0" "C1" "C2" "D0" "D1" "D2"
    "E0" "E1" "E2" "F0" "F1" "F2" "G0" "G1" "G2" "H0" "H1" "H2"
]);

const fn block(address: u8, reset: Option<u8>, names: &'static str) -> Entry {
    Entry {
        address,
        access: Access::ReadWrite,
        reset,
        names,
        fields: &[],
    }
}

registers! {
    const COMMON for Variant;

    /// The outputs that are enabled.
    OutEn = "OUTEN" at 0x40, ReadWrite, reset 0x00
        => (u32; 4, pack, unpack, byte_names!("OUTEN" ["0" "1" "2" "3"] ""), 0)
    /// Whether every output runs at A0's duty.
    PwmShare = "PWMSHARE" at 0x44, ReadWrite, reset 0x00 => {
        /// 0 is off. The datasheet says that 1 is on; TI's example code, that only 15 is.
        sharepwm: Bits<4> [4] = "SHAREPWM",
        __: u8 [4],
    }
    /// The outputs that are checked for faults.
    DiagEn = "DIAGEN" at 0x70, ReadWrite
        => (u32; 4, pack, unpack, byte_names!("DIAGEN" ["0" "1" "2" "3"] ""))
    /// The outputs that use [`SlsDac1`] and not [`SlsDac0`].
    SlsThSel = "SLSTHSEL" at 0x74, ReadWrite
        => (u32; 4, pack, unpack, byte_names!("SLSTHSEL" ["0" "1" "2" "3"] ""))
    /// The first threshold for a single shorted LED.
    SlsDac0 = "SLSDAC0" at 0x78, ReadWrite
        => (SingleLedThreshold; 1, SingleLedThreshold::pack, SingleLedThreshold::unpack, "SLSDAC0")
    /// The second threshold for a single shorted LED.
    SlsDac1 = "SLSDAC1" at 0x79, ReadWrite
        => (SingleLedThreshold; 1, SingleLedThreshold::pack, SingleLedThreshold::unpack, "SLSDAC1")
    /// The current range and the supply's threshold.
    Reference = "REFERENCE" at 0x7A, ReadWrite => {
        /// Where SUPPLY counts as low.
        lowsupth: LowSupplyThreshold [5] = "LOWSUPTH",
        /// The range of the output currents.
        refrange: CurrentRange [2] = "REFRANGE",
        /// Look for single shorted LEDs.
        slsen: bool [1] = "SLSEN",
    }
    /// The timing and current of the diagnostics.
    Diag = "DIAG" at 0x7B, ReadWrite => {
        /// The wait from turning on to checking.
        blank: BlankTime [4] = "BLANK",
        /// The current with which a faulty output is tried again. Its unit is not known.
        iretry: Bits<4> [4] = "IRETRY",
    }
    /// The chip's faults that raise neither [`FlagErr::err`] nor the ERR pin.
    DiagMask = "DIAGMASK" at 0x7C, ReadWrite => {
        __: u8 [2],
        /// The EEPROM's checksum.
        maskeepcrc: bool [1] = "MASKEEPCRC",
        /// Thermal shutdown.
        masktsd: bool [1] = "MASKTSD",
        /// The thermal warning.
        maskpretsd: bool [1] = "MASKPRETSD",
        /// The reference resistor.
        maskref: bool [1] = "MASKREF",
        /// Undervoltage on SUPPLY.
        masksupuv: bool [1] = "MASKSUPUV",
        /// A low SUPPLY.
        masklowsup: bool [1] = "MASKLOWSUP",
    }
    /// The LED faults that raise neither [`FlagErr`] nor the ERR pin.
    OutMask = "OUTMASK" at 0x7D, ReadWrite => {
        /// A single shorted LED.
        masksls: bool [1] = "MASKSLS",
        /// A short to ground.
        maskshort: bool [1] = "MASKSHORT",
        /// An open string.
        maskopen: bool [1] = "MASKOPEN",
        __: u8 [5],
    }
    /// How the outputs are dimmed.
    Dim = "DIM" at 0x7E, ReadWrite => {
        /// The PWM frequency.
        pwmfreq: PwmFrequency [4] = "PWMFREQ",
        /// What this does is not known. It is set from the factory.
        psmen: bool [1] = "PSMEN",
        /// Use the low nibble of each duty.
        twelve_bit: bool [1] = "12BIT",
        /// Shift the phase of each group.
        psen: bool [1] = "PSEN",
        /// Use the exponential table.
        expen: bool [1] = "EXPEN",
    }
    /// The outputs that follow pin FS1 in fail-safe, and not FS0. Entering fail-safe loads this
    /// from the EEPROM again.
    FsMap = "FSMAP" at 0x80, ReadWrite
        => (u32; 4, pack, unpack, byte_names!("FSMAP" ["0" "1" "2" "3"] ""))
    /// The bus's timers. Only EEPROM mode can change them.
    FlexWire0 = "FLEXWIRE0" at 0x84, ReadOnly => {
        /// Writes are answered.
        acken: bool [1] = "ACKEN",
        /// See [`frame_timeout`](Self::frame_timeout).
        dbwtimer: Bits<3> [3] = "DBWTIMER",
        /// See [`watchdog`](Self::watchdog).
        wdtimer: Bits<4> [4] = "WDTIMER",
    }
    /// The chip's address. Only EEPROM mode can change it.
    FlexWire1 = "FLEXWIRE1" at 0x85, ReadOnly => {
        /// The stored address. A TPS929240 always takes bit 3 from here.
        devaddr: Bits<4> [4] = "DEVADDR",
        /// Use the stored address and not the pins.
        intaddr: bool [1] = "INTADDR",
        __: u8 [3],
    }
    /// Start-up and fail-safe. Only EEPROM mode can change them.
    FlexWire2 = "FLEXWIRE2" at 0x86, ReadOnly => {
        /// See [`init_time`](Self::init_time).
        inittimer: Bits<4> [4] = "INITTIMER",
        /// In fail-safe, one LED fault turns every output off.
        ofaf: bool [1] = "OFAF",
        __: u8 [3],
    }
    /// The checksum that is stored in the EEPROM.
    EepCrc = "CRC" at 0x87, ReadOnly => (u8)
    /// The ADC's input. Writing it starts a conversion.
    AdcCh = "ADCCH" at 0x90, ReadWrite, reset 0x00 => {
        /// The input's number.
        adcchsel: Bits<5> [5] = "ADCCHSEL",
        __: u8 [3],
    }
    /// Commands that clear flags.
    Clr = "CLR" at 0x91, WriteOnly => {
        /// Clear POR and ERR, and end the INIT state.
        clrpor: bool [1] = "CLRPOR",
        /// Clear the flags of faults.
        clrfault: bool [1] = "CLRFAULT",
        /// Leave fail-safe.
        clrfs: bool [1] = "CLRFS",
        __: u8 [5],
    }
    /// Commands that test the ways of failing. It is behind the gate.
    Force = "DEBUG" at 0x92, WriteOnly => {
        /// Raise ERR, and pulse its pin for 50 µs.
        forceerr: bool [1] = "FORCEERR",
        /// Enter fail-safe.
        forcefs: bool [1] = "FORCEFS",
        __: u8 [6],
    }
    /// The registers that refuse writes. It is behind the gate.
    Lock = "LOCK" at 0x93, ReadWrite, reset 0x03 => {
        /// The currents.
        ioutlock: bool [1] = "IOUTLOCK",
        /// The settings from 0x70 to 0x83.
        conflock: bool [1] = "CONFLOCK",
        /// The duties, [`OutEn`] and [`PwmShare`].
        brtlock: bool [1] = "BRTLOCK",
        __: u8 [5],
    }
    /// Commands that reload registers. It is behind the gate.
    ClrReg = "CLRREG" at 0x94, WriteOnly => {
        /// Zero the brightness, load the settings from the EEPROM, and clear POR.
        regdefault: bool [1] = "REGDEFAULT",
        /// Load both brightness and settings from the EEPROM.
        eepload: bool [1] = "EEPLOAD",
        /// Reset every register.
        softreset: bool [1] = "SOFTRESET",
        __: u8 [5],
    }
    /// The faults, which stay until they are cleared. It is also the STATUS that answers a write.
    FlagErr = "FLAG_ERR" at 0xA0, ReadOnly => {
        /// There has been a reset, or a fault that is not masked.
        err: bool [1] = "ERR",
        /// An LED has a fault.
        out: bool [1] = "OUT",
        /// The EEPROM does not match its checksum, so fail-safe would be dark.
        eepcrc: bool [1] = "EEPCRC",
        /// The die has reached about 175 °C, at which the outputs turn off.
        tsd: bool [1] = "TSD",
        /// The die has reached about 135 °C.
        pretsd: bool [1] = "PRETSD",
        /// The reference resistor is open or shorted. The outputs stay on, perhaps at too high a
        /// current: turn them off.
        reference: bool [1] = "REF",
        /// SUPPLY has been so low that the outputs turned off.
        supuv: bool [1] = "SUPUV",
        /// SUPPLY has been below [`Reference::lowsupth`].
        lowsup: bool [1] = "LOWSUP",
    }
    /// The chip's state.
    FlagStatus = "FLAG_STATUS" at 0xA1, ReadOnly => {
        /// There has been a reset.
        por: bool [1] = "POR",
        /// The ADC gave up, since a pulse was too short.
        adcerr: bool [1] = "ADCERR",
        /// [`FlagAdc`] holds a new result.
        adcdone: bool [1] = "ADCDONE",
        /// The chip is in fail-safe.
        fs: bool [1] = "FS",
        /// A burn of the EEPROM has ended.
        progdone: bool [1] = "PROGDONE",
        /// Pin FS0 is high.
        extfs0: bool [1] = "EXTFS0",
        /// Pin FS1 is high.
        extfs1: bool [1] = "EXTFS1",
        /// TI's trim memory has a parity error.
        eeppar: bool [1] = "EEPPAR",
    }
    /// The ADC's result. Reading it starts another conversion.
    FlagAdc = "FLAG_ADC" at 0xA2, ReadOnly => (u8)
    /// The outputs with a single shorted LED.
    FlagSls = "FLAG_SLS" at 0xA3, ReadOnly
        => (u32; 4, pack, unpack, byte_names!("FLAG_SLS" ["0" "1" "2" "3"] ""))
    /// The outputs whose string is open.
    FlagOpen = "FLAG_OPEN" at 0xA7, ReadOnly
        => (u32; 4, pack, unpack, byte_names!("FLAG_OPEN" ["0" "1" "2" "3"] ""))
    /// The outputs that are shorted to ground.
    FlagShort = "FLAG_SHORT" at 0xAB, ReadOnly
        => (u32; 4, pack, unpack, byte_names!("FLAG_SHORT" ["0" "1" "2" "3"] ""))
    /// The EEPROM's checksum, as the chip works it out.
    FlagEepCrc = "FLAG_EEPCRC" at 0xAF, ReadOnly => (u8)
}

registers! {
    const STANDBY for HasStandby;

    /// The NSTB pin of a TPS929160. It is behind the gate.
    Nstb = "NSTB" at 0x95, ReadWrite => {
        /// Pull the pin down.
        nstb: bool [1] = "NSTB",
        __: u8 [7],
    }
}

impl Dim {
    /// Sets EXPEN and 12BIT. Exponential dimming leaves 12BIT as it is.
    pub const fn with_dimming(self, dimming: Dimming) -> Self {
        match dimming {
            Dimming::Linear12 => self.with_expen(false).with_twelve_bit(true),
            Dimming::Linear8 => self.with_expen(false).with_twelve_bit(false),
            Dimming::Exponential => self.with_expen(true),
        }
    }
}

impl FlexWire0 {
    /// What the chip does when no good frame reaches it.
    #[must_use]
    pub fn watchdog(self) -> Watchdog {
        Watchdog::from_code(self.wdtimer().get())
    }

    /// The pause after which the chip drops an unfinished frame.
    #[must_use]
    pub const fn frame_timeout(self) -> Micros {
        const MICROS: [u16; 8] = [1000, 125, 250, 500, 1250, 2500, 5000, 5000];
        Micros::new(MICROS[self.dbwtimer().into_bits() as usize] as u32)
    }
}

impl FlexWire2 {
    /// How long the chip stays in its INIT state after a reset, unless the host ends that.
    #[must_use]
    pub const fn init_time(self) -> Micros {
        const MICROS: [u16; 16] = [
            0, 50_000, 20_000, 10_000, 5000, 2000, 1000, 500, 200, 100, 50, 50, 50, 50, 50, 50,
        ];
        Micros::new(MICROS[self.inittimer().into_bits() as usize] as u32)
    }
}

const fn pack(bits: &u32) -> [u8; 4] {
    bits.to_le_bytes()
}

const fn unpack(bytes: &[u8; 4]) -> u32 {
    u32::from_le_bytes(*bytes)
}

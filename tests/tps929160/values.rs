//! Outputs, currents, codes and the register map, against TI's figures.

use ti_lmm::register::Register;
use ti_lmm::tps929160::registers::{Diag, Dim, FlexWire0, FlexWire2, Reference, SlsDac0};
use ti_lmm::tps929160::variant::{Tps929160, Tps929240, Variant};
use ti_lmm::tps929160::{
    BlankTime, CurrentRange, CurrentStep, Dimming, Duty, FullScale, Group, LowSupplyThreshold,
    Output, OutputSet, PwmFrequency, SingleLedThreshold, SupplyCurrent, Watchdog,
};
use ti_lmm::units::{Hertz, Microamps, Micros, Ohms};

use crate::scale;

#[test]
fn outputs_have_ti_s_names_indexes_and_bits() {
    let all = OutputSet::<Tps929160>::ALL;
    assert_eq!(
        all.to_string(),
        "A0, A1, B0, B1, C0, C1, D0, D1, E0, E1, F0, F1, G0, G1, H0, H1"
    );
    assert!(all.iter().map(Output::index).eq(0..16));
    assert!(Output::<Tps929240>::all().map(Output::index).eq(0..24));
    assert_eq!(all.bits(), 0x3333_3333);
    assert_eq!(OutputSet::<Tps929240>::ALL.bits(), 0x7777_7777);
    assert_eq!(OutputSet::NONE.with(Output::H2).bits(), 0x4000_0000);
    assert_eq!(Output::<Tps929160>::from_index(7), Ok(Output::D1));
    assert_eq!(Output::<Tps929160>::D1.group(), Group::D);
    let refusal = Output::<Tps929160>::from_index(16).unwrap_err();
    assert_eq!(refusal.to_string(), "output index 16 is outside 0 to 15");
}

#[test]
fn sets_never_hold_a_reserved_bit() {
    let some: OutputSet = [Output::A1, Output::D0].into_iter().collect();
    assert_eq!((some.bits(), (!some).bits()), (0x1002, 0x3333_2331));
    assert_eq!(
        (some | !some, some & !some),
        (!OutputSet::NONE, !OutputSet::ALL)
    );
    assert_eq!(some.without(Output::A1).to_string(), "D0");
    assert_eq!(OutputSet::<Tps929160>::from_bits(0xCC).to_string(), "none");
}

#[test]
fn ti_s_resistors_give_ti_s_currents() {
    for (ohms, milliamps) in [(6300, 100), (8450, 75), (12_700, 50), (31_600, 20)] {
        let scale = FullScale::new(Ohms::new(ohms), CurrentRange::X512).unwrap();
        assert_eq!((scale.get().get() + 500) / 1000, milliamps);
    }
    for (range, least, microamps) in [
        (CurrentRange::X64, 788, 6223),
        (CurrentRange::X128, 1575, 12_447),
        (CurrentRange::X256, 3150, 24_894),
        (CurrentRange::X512, 6300, 49_788),
    ] {
        let scale = |ohms| FullScale::new(Ohms::new(ohms), range);
        assert_eq!(scale(12_700).unwrap().get().get(), microamps);
        assert!(scale(least).is_ok());
        for ohms in [0, least - 1, 1_000_001] {
            assert_eq!(scale(ohms).unwrap_err().range(), least..=1_000_000);
        }
    }
}

#[test]
fn a_step_never_gives_more_than_was_asked() {
    let step_for = |microamps| scale().step_for(Microamps::new(microamps));
    for step in 0..64 {
        let current = scale().current(CurrentStep::saturating(step)).get();
        assert_eq!(current, 49_788 * (u32::from(step) + 1) / 64);
        assert_eq!(step_for(current).map(CurrentStep::get), Ok(step));
        assert_eq!(
            step_for(current - 1).ok().map(u8::from),
            step.checked_sub(1)
        );
    }
    assert_eq!(step_for(50_000), Ok(CurrentStep::MAX));
    assert_eq!(step_for(51_000).unwrap_err().range(), 777..=50_564);
}

#[test]
fn frequencies_blank_times_and_timers_have_ti_s_codes() {
    let hertz = [
        200, 250, 300, 350, 400, 500, 600, 800, 1000, 1200, 2000, 4000, 5900, 7800, 9600, 20_800,
    ];
    let blank = [
        100, 20, 30, 50, 80, 150, 200, 300, 500, 800, 1000, 1200, 1500, 2000, 3000, 4000,
    ];
    for (code, (hertz, blank)) in (0..).zip(hertz.into_iter().zip(blank)) {
        let frequency = PwmFrequency::nearest(Hertz::new(hertz + 1));
        assert_eq!(frequency.hertz().get(), hertz);
        assert_eq!(Dim::new().with_pwmfreq(frequency).to_bytes(), [code]);
        let time = BlankTime::nearest(Micros::new(blank - 1));
        assert_eq!(time.time().get(), blank);
        assert_eq!(Diag::new().with_blank(time).to_bytes(), [code]);
    }
    let nearest = |hertz| PwmFrequency::nearest(Hertz::new(hertz)).hertz().get();
    assert_eq!([0, 225, u32::MAX].map(nearest), [200, 200, 20_800]);

    let timeout = |micros| Watchdog::Timeout(Micros::new(micros));
    let watchdog = |byte| FlexWire0::from_bytes([byte]).watchdog();
    assert_eq!(
        [0x01, 0xC0, 0xF0].map(watchdog),
        [Watchdog::Off, Watchdog::AtOnce, Watchdog::AtOnce]
    );
    assert_eq!(
        [0x10, 0x51, 0xB0].map(watchdog),
        [200, 5000, 500_000].map(timeout)
    );
    let pause = |byte| FlexWire0::from_bytes([byte]).frame_timeout().get();
    assert_eq!([0x01, 0x02, 0x08, 0x0E].map(pause), [1000, 125, 1250, 5000]);
    let init = |byte| FlexWire2::from_bytes([byte]).init_time().get();
    assert_eq!([0x10, 0x01, 0x09, 0x0F].map(init), [0, 50_000, 100, 50]);
}

#[test]
fn thresholds_and_dimming_have_ti_s_codes() {
    let low_supply = |volts| Reference::new().with_lowsupth(LowSupplyThreshold::saturating(volts));
    assert_eq!([4, 9, 35].map(|v| low_supply(v).into_bits()), [0, 5, 31]);
    let factory = Reference::from_bytes([0x60]);
    assert_eq!(
        (factory.refrange(), factory.lowsupth().get()),
        (CurrentRange::X512, 4)
    );

    let dac = |millivolts| SlsDac0(SingleLedThreshold::saturating(millivolts)).to_bytes()[0];
    assert_eq!([2500, 2624, 2625, 34_375].map(dac), [0, 0, 1, 255]);
    assert_eq!(SlsDac0::from_bytes([20]).0.get(), 5000);

    let dim = |dimming| Dim::from_bytes([0xB0]).with_dimming(dimming).into_bits();
    let laws = [Dimming::Linear12, Dimming::Linear8, Dimming::Exponential];
    assert_eq!(laws.map(dim), [0x30, 0x10, 0xB0]);
    assert_eq!(
        [0, 1, 254, 255].map(|level| Duty::from_coarse(level).get()),
        [0, 16, 4064, 4095]
    );
}

#[test]
fn groups_are_an_eighth_of_a_period_apart() {
    let delays =
        |hertz| Group::ALL.map(|g| g.delay(PwmFrequency::nearest(Hertz::new(hertz))).get());
    assert_eq!(delays(200), [0, 625, 1250, 1875, 2500, 3125, 3750, 4375]);
    assert_eq!(delays(20_800), [0, 6, 12, 18, 24, 30, 36, 42]);
}

#[test]
fn phase_shift_lowers_the_peak_by_whole_groups() {
    for (duty, together, shifted) in [
        (0, 0, 0),
        (1, 800, 100),
        (512, 800, 100),
        (513, 800, 200),
        (2048, 800, 400),
        (3584, 800, 700),
        (4095, 800, 800),
    ] {
        let load = |output: Output| (output, Duty::saturating(duty), Microamps::new(50_000));
        let supply: SupplyCurrent = Output::all().map(load).collect();
        assert_eq!(supply.peak_without_shift().get(), 1000 * together);
        assert_eq!(supply.peak_with_shift().get(), 1000 * shifted);
    }
    let huge = |output: Output| (output, Duty::FULL, Microamps::new(u32::MAX));
    let supply: SupplyCurrent = Output::all().map(huge).collect();
    assert_eq!(
        [supply.peak_with_shift(), supply.mean()],
        [Microamps::new(u32::MAX); 2]
    );
}

#[test]
fn the_maps_differ_only_in_outputs_and_standby() {
    let address = |map: ti_lmm::register::Map, name| map.named(name).map(|r| r.address());
    for (name, in_160, in_240) in [
        ("PWMMB0", Some(0x02), Some(0x03)),
        ("PWMLH1", Some(0x2F), Some(0x36)),
        ("IOUTH2", None, Some(0x67)),
        ("NSTB", Some(0x95), None),
    ] {
        assert_eq!(address(Tps929160::MAP, name), in_160);
        assert_eq!(address(Tps929240::MAP, name), in_240);
    }
    let shared = Tps929240::MAP
        .iter()
        .filter(|r| matches!(r.address(), 0x40..0x50 | 0x70..));
    let listed: Vec<_> = shared
        .map(|r| format!("{:02X} {}", r.address(), r.name()))
        .collect();
    assert_eq!(
        listed.join(" "),
        "40 OUTEN0 41 OUTEN1 42 OUTEN2 43 OUTEN3 44 PWMSHARE \
         70 DIAGEN0 71 DIAGEN1 72 DIAGEN2 73 DIAGEN3 74 SLSTHSEL0 75 SLSTHSEL1 76 SLSTHSEL2 \
         77 SLSTHSEL3 78 SLSDAC0 79 SLSDAC1 7A REFERENCE 7B DIAG 7C DIAGMASK 7D OUTMASK 7E DIM \
         80 FSMAP0 81 FSMAP1 82 FSMAP2 83 FSMAP3 84 FLEXWIRE0 85 FLEXWIRE1 86 FLEXWIRE2 87 CRC \
         90 ADCCH 91 CLR 92 DEBUG 93 LOCK 94 CLRREG A0 FLAG_ERR A1 FLAG_STATUS A2 FLAG_ADC \
         A3 FLAG_SLS0 A4 FLAG_SLS1 A5 FLAG_SLS2 A6 FLAG_SLS3 A7 FLAG_OPEN0 A8 FLAG_OPEN1 \
         A9 FLAG_OPEN2 AA FLAG_OPEN3 AB FLAG_SHORT0 AC FLAG_SHORT1 AD FLAG_SHORT2 AE FLAG_SHORT3 \
         AF FLAG_EEPCRC"
    );
}

#[test]
fn fields_start_at_ti_s_bits() {
    for (address, expected) in [
        (0x7A, "0 LOWSUPTH 5 REFRANGE 7 SLSEN"),
        (0x7B, "0 BLANK 4 IRETRY"),
        (
            0x7C,
            "2 MASKEEPCRC 3 MASKTSD 4 MASKPRETSD 5 MASKREF 6 MASKSUPUV 7 MASKLOWSUP",
        ),
        (0x7D, "0 MASKSLS 1 MASKSHORT 2 MASKOPEN"),
        (0x7E, "0 PWMFREQ 4 PSMEN 5 12BIT 6 PSEN 7 EXPEN"),
        (0x84, "0 ACKEN 1 DBWTIMER 4 WDTIMER"),
        (0x85, "0 DEVADDR 4 INTADDR"),
        (0x86, "0 INITTIMER 4 OFAF"),
        (0x91, "0 CLRPOR 1 CLRFAULT 2 CLRFS"),
        (0x92, "0 FORCEERR 1 FORCEFS"),
        (0x93, "0 IOUTLOCK 1 CONFLOCK 2 BRTLOCK"),
        (0x94, "0 REGDEFAULT 1 EEPLOAD 2 SOFTRESET"),
        (
            0xA0,
            "0 ERR 1 OUT 2 EEPCRC 3 TSD 4 PRETSD 5 REF 6 SUPUV 7 LOWSUP",
        ),
        (
            0xA1,
            "0 POR 1 ADCERR 2 ADCDONE 3 FS 4 PROGDONE 5 EXTFS0 6 EXTFS1 7 EEPPAR",
        ),
    ] {
        let fields = Tps929160::MAP.at(address).unwrap().fields();
        let fields: Vec<_> = fields
            .map(|f| format!("{} {}", f.offset(), f.name()))
            .collect();
        assert_eq!(fields.join(" "), expected);
    }
}

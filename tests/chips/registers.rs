//! The register maps and packings, against addresses and masks restated here.

use std::fmt::Debug;

use ti_lmm::Part;
use ti_lmm::register::{Access, Map, Register};
use ti_lmm::units::{Phase, Pulse, Width};
use ti_lmm::{tps9266x, tps92661, tps92662};

/// Each type's address and length.
macro_rules! assert_places {
    ($($name:ident $address:literal $len:literal),* $(,)?) => {$(
        let place = ($name::ADDRESS, size_of::<<$name as Register>::Bytes>());
        assert_eq!(place, ($address, $len), stringify!($name));
    )*};
}

/// Each byte's fields, from bit 0 up, as `NAME:mask`.
fn assert_fields(map: Map, bytes: &[(u8, &str)]) {
    for &(address, expected) in bytes {
        let fields = map.at(address).unwrap().fields().map(|field| {
            let mask = field.value_in(0xFF) << field.offset();
            format!("{}:{mask:02X}", field.name())
        });
        assert_eq!(fields.collect::<Vec<_>>().join(" "), expected);
    }
}

fn addresses(map: Map, keep: impl Fn(Access) -> bool) -> Vec<u8> {
    let kept = map.iter().filter(|register| keep(register.access()));
    kept.map(|register| register.address()).collect()
}

fn resets(map: Map) -> Vec<(u8, u8)> {
    let known = map.iter().filter_map(|r| Some((r.address(), r.reset()?)));
    known.filter(|&(_, value)| value != 0).collect()
}

#[test]
fn the_third_generation() {
    use tps9266x::registers::*;
    assert_places!(
        MtpCfg 0x00 1, OutCtrl 0x01 1, TwLmt 0x02 1, SlewL 0x03 1, SlewH 0x04 1, DefWidths 0x05 16,
        Phases 0x15 20, Widths 0x29 20, BankPhases 0x3D 20, BankWidths 0x51 20,
        LedOnThresholds 0x70 16, SysCfg 0x80 1, CmwTap 0x81 1, PwmTick 0x82 1, AdcId 0x83 1,
        ClkSync 0x84 1, Status 0x85 1, OpenOrDriver 0x86 2, FaultShort 0x88 2, FaultResFet 0x8A 2,
        CerrCnt 0x8C 1, Adc1 0x8D 1, Adc2 0x8E 1, DieTemp 0x8F 1, CurrentSense 0x90 1,
        VledOn 0x91 16, VledOff 0xA1 16, PwmMiscount 0xB1 2, LotInfo 0xF7 4, MtpProg 0xFB 4,
        IcId 0xFF 1, MtpMtpCfg 0x00 1, MtpPwmTick 0x07 1,
    );
    let map = Map::of(Part::Tps92664);
    let all: Vec<u8> = (0..=0x64).chain(0x70..=0xB2).chain(0xF7..=0xFF).collect();
    assert_eq!(addresses(map, |_| true), all);
    let read_only: Vec<u8> = (0x8D..=0xB2).chain(0xF7..=0xFA).chain([0xFF]).collect();
    assert_eq!(addresses(map, |access| !access.is_writable()), read_only);
    assert_eq!(resets(map), [(0x81, 0x05), (0x82, 0x1C)]);
    #[rustfmt::skip]
    assert_fields(map, &[
        (0x00, "FS_PIN:20 EN_VDD_OV:40 CLKDIV2:80"),
        (0x01, "LVDS_TX:01 SYNCPEN:02 SYNCOEN:04 SYNC_STR:08 TX_STR:10 DRV_CHK:80"),
        (0x80, "CSEN:01 CHPMP_SS:02 CSGAIN:04 CMWEN:08 PSON:10 ACKEN:20 LEDADCEN:40 SEPTR:80"),
        (0x81, "CMWTAP:07"),
        (0x82, "PTCNT:3F PTBASE:C0"),
        (0x84, "SSYNC:01 CLK_IS_EXT:02 VDD_OV_FLT:04"),
        (0x85, "PWR:01 MTP_ERR:02 TW:04 TRIM_ERR:08 LIMP_HOME:10 VLED_ERR:20 CHPMP_ERR:40 PWM_ERR:80"),
    ]);
    for (name, address) in [
        ("PHASE16H", 0x24),
        ("BANK_WIDTH08_05H", 0x5A),
        ("VLEDOFF16", 0xB0),
    ] {
        assert_eq!(map.named(name).unwrap().address(), address);
    }
    assert_eq!(Map::of(Part::Tps92665).iter().count(), 173);
}

/// That the typed drivers refuse the same at compile time is shown by `tps9266x`'s doc tests.
#[test]
fn the_maps_leave_out_what_a_part_lacks() {
    for name in ["DIETEMP", "TWLMT", "ADC1", "ADC2", "CS", "MTP_PROG1"] {
        assert!(Map::of(Part::Tps92664).named(name).is_some());
        assert!(Map::of(Part::Tps92667).named(name).is_none());
    }
    let with_mtp = Part::ALL.iter().filter(|&&p| Map::mtp_of(p).is_some());
    assert!(with_mtp.eq(&[Part::Tps92664]));
}

#[test]
fn the_second_generation() {
    use tps92662::registers::*;
    assert_places!(
        Phases 0x00 16, Widths 0x10 16, LPhases 0x20 16, LWidths 0x30 16, DPulses1To4 0x40 16,
        DPulses5To8 0x50 16, DPulses9To12 0x60 16, SlewRate 0x70 1, OvLmt 0x71 1, ParLed 0x72 1,
        DefWidths 0x73 6, SysCfg 0x80 1, CmwTap 0x81 1, PwmTick 0x82 1, AdcId 0x83 1,
        SoftSync 0x84 1, XtalDs 0x85 1, I2cTick 0x90 1, I2cSla 0x91 1, I2cRLen 0x92 1,
        I2cAdr 0x93 1, I2cCtrl 0x94 1, I2cDat 0x95 1, I2cStat 0x96 1, I2cBMon 0x97 1, Adc1 0xA0 1,
        Adc2 0xA1 1, Dstr 0xA2 1, Fault 0xB0 2, CerrCnt 0xB2 1, IcId 0xFF 1,
    );
    let map = Map::of(Part::Tps92662A);
    let blocks = [0..=0x78, 0x80..=0x85, 0x90..=0x97, 0xA0..=0xA2, 0xB0..=0xB2];
    let all: Vec<u8> = blocks.into_iter().flatten().chain([0xFF]).collect();
    assert_eq!(addresses(map, |_| true), all);
    assert_eq!(addresses(map, |access| !access.is_readable()), [0x84, 0x94]);
    let known = [(0x70, 0xFF), (0x71, 0xAA), (0x81, 0x05), (0x82, 0x0C)];
    assert_eq!(resets(map), known);
    #[rustfmt::skip]
    assert_fields(map, &[
        (0x71, "S1:03 S2:0C S3:30 S4:C0"),
        (0x80, "PWR:01 SYNCPEN:02 SYNCOEN:04 CMWEN:08 PSON:10 ACKEN:20 I2CEN:40 SEPTR:80"),
        (0x83, "ADCID:03"),
    ]);
}

#[test]
fn the_first_generation() {
    use tps92661::registers::*;
    assert_places!(
        OnCounts 0x00 15, OffCounts 0x20 15, Edges1To4 0x40 10, Edges5To8 0x4A 10,
        Edges9To12 0x54 10, EnOn 0xB0 2, EnOff 0xB2 2, PckDiv 0xC0 1, SysCfg 0xC1 1, DefLed 0xC2 2,
        Tcnt 0xC4 2, Fault 0xE0 2, CerrCnt 0xE2 1,
    );
    let map = Map::of(Part::Tps92661);
    assert_eq!(map.iter().count(), 15 + 15 + 30 + 4 + 6 + 3);
    assert_eq!(resets(map), [(0xC0, 0x03)]);
    let syscfg = "PWR:01 SCMAST:02 CMWEN:04 CKWEN:08";
    assert_fields(map, &[(0xC0, "DPWR2:07 DDEC:30"), (0xC1, syscfg)]);

    let bytes = [0xC8, 0x9A, 0x6C, 0x3E, 0xE4, 1, 2, 3, 4, 0];
    let Edges1To4(edges) = Edges1To4::from_bytes(bytes);
    assert_eq!(edges.on.map(Phase::get), [200, 410, 620, 830]);
    assert_eq!(edges.off.map(Phase::get), [1, 2, 3, 4]);
    assert_eq!(Edges1To4(edges).to_bytes(), bytes);
}

/// Checks a block against `place`: for a channel's index, its whole byte and its shared one.
fn assert_packing<
    R: Register,
    T: Copy + Debug + PartialEq + TryFrom<u16, Error: Debug>,
    const N: usize,
>(
    register: fn([T; N]) -> R,
    counts_of: fn(R) -> [T; N],
    (group, coarse): (usize, bool),
    place: impl Fn(usize, usize) -> (usize, usize),
) {
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..100 {
        let counts: [u16; N] = std::array::from_fn(|_| rng.u16(..1024));
        let mut bytes = R::Bytes::default();
        for (index, count) in counts.into_iter().enumerate() {
            let (whole, shared) = place(index / group, index % group);
            let (byte, pair) = match coarse {
                true => (count / 4, count % 4),
                false => (count % 256, count / 256),
            };
            bytes.as_mut()[whole] = byte as u8;
            bytes.as_mut()[shared] |= (pair as u8) << (2 * (index % group));
        }
        let counts = counts.map(|count| T::try_from(count).unwrap());
        assert_eq!(register(counts).to_bytes().as_ref(), bytes.as_ref());
        assert_eq!(counts_of(R::from_bytes(bytes)), counts);
    }
}

#[test]
fn every_block_of_counts_packs_both_ways() {
    use {
        tps9266x::registers as third, tps92661::registers as first, tps92662::registers as second,
    };
    let plain = |g, k| (4 * g + k, 16 + g);
    assert_packing(third::Phases, |r| r.0, (4, true), plain);
    assert_packing(third::Widths, |r| r.0, (4, true), plain);
    let bank = |g, k| (5 * g + k, 5 * g + 4);
    assert_packing(third::BankPhases, |r| r.0, (4, false), bank);
    assert_packing(third::BankWidths, |r| r.0, (4, false), bank);
    assert_packing(first::OnCounts, |r| r.0, (4, false), bank);
    assert_packing(first::OffCounts, |r| r.0, (4, false), bank);
    let (m, l) = (|g, k| (4 * g + k, 4 * g + 3), |g, k| (3 * g + k, 12 + g));
    assert_packing(second::Phases, |r| r.0, (3, false), m);
    assert_packing(second::Widths, |r| r.0, (3, false), m);
    assert_packing(second::LPhases, |r| r.0, (3, true), l);
    assert_packing(second::LWidths, |r| r.0, (3, true), l);
}

#[test]
fn the_d_layout_and_masks_ignore_unused_bits() {
    use tps92662::registers::{DPulses1To4, Fault};
    let pulses = DPulses1To4([Pulse::new(Phase::of::<0x123>(), Width::FULL); 4]);
    assert_eq!(pulses.to_bytes()[..], [0x23, 0x01, 0xFF, 0x03].repeat(4));
    let bytes = [0x23, 0xFD, 0xFF, 0xFF].repeat(4).try_into().unwrap();
    assert_eq!(DPulses1To4::from_bytes(bytes), pulses);
    let fault = Fault::from_bytes([0x01, 0xF8]);
    assert_eq!(fault.0.to_string(), "1, 12");
    assert_eq!(fault.to_bytes(), [0x01, 0x08]);
}

#[test]
fn limp_home_widths_round_down() {
    use tps92662::registers::DefWidths;
    let widths = [0, 63, 64, 127, 896, 1022, 1023, 0, 0, 0, 0, 512].map(Width::saturating);
    let bytes = DefWidths(widths).to_bytes();
    assert_eq!(bytes, [0x00, 0x11, 0xEE, 0x0F, 0x00, 0x80]);
    let held = DefWidths::from_bytes(bytes).0.map(Width::get);
    assert_eq!(held, [0, 0, 64, 64, 896, 896, 1023, 0, 0, 0, 0, 512]);
}

//! Registers, currents, timings and bitmaps.

use embedded_graphics::{pixelcolor::BinaryColor, prelude::*};
use ti_lmm::tlc592x::{
    Bitmap, DeadTime, DotCorrection, Level, OnOff, Output, Reference, Timing, TimingError,
};
use ti_lmm::units::{Hertz, Microamps, Micros, Millihertz, Ohms};

fn dead(row_off: u32, row_on: u32) -> DeadTime {
    DeadTime {
        row_off: Micros::new(row_off),
        row_on: Micros::new(row_on),
    }
}

fn reference(ohms: u32) -> Reference {
    Reference::new(Ohms::new(ohms)).unwrap()
}

#[test]
fn on_off_packets_go_both_ways() {
    for (output, bytes) in [(0, [0, 1]), (7, [0, 0x80]), (8, [1, 0]), (15, [0x80, 0])] {
        let register: OnOff = [Output::new(output).unwrap()].into_iter().collect();
        assert_eq!(register.to_bytes(), bytes);
        assert_eq!(OnOff::from_bytes(bytes), register);
        assert!(register.iter().map(Output::get).eq([output]));
    }
    assert_eq!(OnOff::ALL.with(Output::of::<4>(), false).bits(), 0xFFEF);
}

#[test]
fn dot_correction_packets_go_both_ways() {
    let zero = DotCorrection::all(Level::MIN);
    let ramp = DotCorrection::new(core::array::from_fn(|n| Level::saturating(n as u8 + 1)));
    for (register, bytes) in [
        (
            zero.with(Output::MIN, Level::of::<35>()),
            *b"\0\0\0\0\0\0\0\0\0\0\0\0\0\x23",
        ),
        (
            zero.with(Output::MAX, Level::MAX),
            *b"\xFE\0\0\0\0\0\0\0\0\0\0\0\0\0",
        ),
        (
            ramp,
            *b"\x20\x3C\x70\xD1\x82\xC5\x09\x10\x1C\x30\x50\x80\xC1\x01",
        ),
        (DotCorrection::FULL, [0xFF; 14]),
    ] {
        assert_eq!(register.to_bytes(), bytes);
        assert_eq!(DotCorrection::from_bytes(bytes), register);
    }
}

#[test]
fn values_out_of_range_cannot_be_made() {
    assert!(Output::new(16).is_err());
    assert!(Level::new(128).is_err());
    assert_eq!(Reference::new(Ohms::new(599)).unwrap_err().value(), 599);
    assert!(Reference::for_full_scale(Microamps::ZERO).is_err());
    assert!(Reference::for_full_scale(Microamps::new(80_001)).is_err());
    assert!(reference(2480).level(Microamps::new(20_001)).is_err());
    assert!(reference(600).level(Microamps::new(80_001)).is_err());
}

#[test]
fn full_scale_is_49_6_volts_over_the_resistor() {
    for (ohms, microamps) in [(620, 80_000), (1000, 49_600), (2480, 20_000)] {
        assert_eq!(reference(ohms).full_scale().get(), microamps);
        assert_eq!(reference(ohms).current(Level::MAX).get(), microamps);
        assert_eq!(reference(ohms).current(Level::MIN).get(), 0);
        let chosen = Reference::for_full_scale(Microamps::new(microamps));
        assert_eq!(chosen, Ok(reference(ohms)));
    }
    assert_eq!(reference(600).full_scale().get(), 82_667);
    assert_eq!(reference(u32::MAX).level(Microamps::ZERO), Ok(Level::MIN));
}

#[test]
fn a_level_is_the_nearest_that_keeps_to_the_rating() {
    for level in (0..=127).map(Level::saturating) {
        let current = reference(1000).current(level).get();
        let a_little_less = Microamps::new(current.saturating_sub(190));
        assert_eq!(reference(1000).level(a_little_less), Ok(level));
    }
    for reference in (600..=620).map(reference) {
        let level = reference.level(Microamps::new(80_000)).unwrap();
        assert!((79_300..=80_000).contains(&reference.current(level).get()));
    }
}

#[test]
fn timing_reports_its_true_rate_and_duty() {
    let timing = Timing::<7>::new(Hertz::new(300), dead(10, 6)).unwrap();
    assert_eq!(timing.row_period().get(), 476);
    assert_eq!(timing.on_time().get(), 460);
    assert_eq!(timing.refresh_rate().get(), 300_120);
    assert_eq!(timing.duty_ppm(), 138_055);
    assert_eq!(timing.mean_current(Microamps::new(80_000)).get(), 11_044);
}

#[test]
fn flicker_is_refused_from_100_hz_down() {
    for hertz in [0, 1, 60, 100] {
        let refused = Err(TimingError::Flicker(Millihertz::new(1000 * hertz)));
        assert_eq!(Timing::<3>::new(Hertz::new(hertz), dead(1, 0)), refused);
    }
    assert!(Timing::<3>::new(Hertz::new(101), dead(1, 0)).is_ok());
    let period = |micros| Timing::<8>::from_row_period(Micros::new(micros), dead(1, 0));
    assert_eq!(period(1249).unwrap().refresh_rate().get(), 100_080);
    assert_eq!(
        period(1250).unwrap_err().to_string(),
        "TLC592x: a refresh rate of 100 Hz would flicker; scan faster than 100 Hz"
    );
    assert!(matches!(period(u32::MAX), Err(TimingError::Flicker(_))));
}

#[test]
fn dead_time_must_part_the_rows_and_leave_light() {
    let timing = |hertz, dead| Timing::<8>::new(Hertz::new(hertz), dead);
    assert_eq!(timing(250, dead(0, 5)), Err(TimingError::RowsOverlap));
    assert!(timing(250, dead(400, 99)).is_ok());
    for (hertz, dead) in [
        (250, dead(400, 100)),
        (250, dead(u32::MAX, u32::MAX)),
        (u32::MAX, dead(1, 0)),
    ] {
        let refused = timing(hertz, dead);
        assert!(matches!(refused, Err(TimingError::NeverLit { .. })));
    }
}

#[test]
fn a_bitmap_clips_drawing_and_refuses_pixels_outside() {
    let mut bitmap = Bitmap::<2, 2>::DARK;
    assert_eq!(bitmap.size(), Size::new(32, 2));
    let points = [(-1, 0), (0, -1), (32, 0), (0, 2), (17, 1), (0, 0)];
    let Ok(()) = bitmap.draw_iter(points.map(|point| Pixel(point.into(), BinaryColor::On)));
    let bits = bitmap.rows().map(|row| row.map(OnOff::bits));
    assert_eq!(bits, [[1, 0], [0, 2]]);
    assert_eq!(bitmap.pixel(32, 0), None);
    assert_eq!(bitmap.set_pixel(32, 0, true).unwrap_err().range(), 0..=31);
    assert_eq!(bitmap.set_pixel(0, 2, true).unwrap_err().range(), 0..=1);
    let Ok(()) = bitmap.clear(BinaryColor::On);
    assert_eq!(bitmap.iter().count(), 64);
}

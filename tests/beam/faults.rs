//! The fall-back to the low beam, and what a beam refuses.

use ti_lmm::beam::{Beam, Config, Error, Fault, Geometry, Object};
use ti_lmm::schedule::Scale;
use ti_lmm::units::{Micros, Width};

use crate::rig::*;

fn new(config: Config) -> Result<Beam<'static, 20, 4>, Error> {
    Beam::new(Geometry::new(&ROW), &LOW, config)
}

#[test]
fn a_new_beam_is_low_until_the_camera_has_proved_itself() {
    let mut beam = new(Config::new()).unwrap();
    for time in (0..2000).step_by(100) {
        if time >= 1000 {
            beam.see(millis(time), &[]).unwrap();
        }
        let output = beam.update(millis(time), &HIGH);
        assert_eq!(output.fault(), (time < 1500).then_some(Fault::Starting));
        assert_eq!(light(&output) == LOW, time <= 1500, "at {time} ms");
    }
}

#[test]
fn a_stale_list_gives_exactly_the_low_beam() {
    let mut rig = Rig::row(Config::new());
    let _ = rig.frame(&[car(-9000, 9000)]);
    assert_eq!(rig.wait(300).fault(), None);
    let output = rig.wait(1);
    assert_eq!((light(&output), output.fault()), (LOW, Some(Fault::Stale)));
    // The mask alone already puts out what the low beam does not use.
    assert_eq!(dark(&output), Vec::from_iter(10..20));
}

#[test]
fn a_stale_list_stays_stale_when_the_clock_comes_round() {
    let mut rig = Rig::row(Config::new().with_timeout(millis(100)));
    let _ = rig.frame(&[car(-500, -400)]);
    let seen = rig.now;
    assert_eq!(rig.wait(101).fault(), Some(Fault::Stale));
    let output = rig.beam.update(seen, &HIGH);
    assert_eq!((light(&output), output.fault()), (LOW, Some(Fault::Stale)));
}

#[test]
fn a_list_may_be_dated_a_little_ahead_but_not_on_another_clock() {
    for (offset, fault) in [
        (1000, None),
        (300_001, Some(Fault::Stale)),
        (-300_001, Some(Fault::Stale)),
        (i32::MIN, Some(Fault::Stale)),
    ] {
        let mut rig = Rig::row(Config::new());
        let taken = Micros::new(rig.now.get().wrapping_add_signed(offset));
        rig.beam.see(taken, &[]).unwrap();
        assert_eq!(rig.wait(0).fault(), fault, "{offset}");
    }
}

#[test]
fn a_list_that_is_too_long_or_makes_no_sense_gives_the_low_beam_and_says_why() {
    let good = car(-500, -400);
    let mut lists = vec![(vec![good; 5], Fault::TooManyObjects { found: 5, most: 4 })];
    for bad in [
        span(1, 0),
        span(-9001, 0),
        span(0, 9001),
        area(0, 1, 1, 0),
        area(0, 1, -9001, 0),
        area(0, 1, 0, 9001),
    ] {
        lists.push((vec![good, Object::new(bad)], Fault::BadBox { object: 1 }));
    }
    for (list, fault) in lists {
        let mut rig = Rig::row(Config::new());
        assert_eq!(rig.beam.see(rig.now, &list), Err(fault));
        for output in [rig.wait(0), rig.watch(1000, &list)] {
            assert_eq!((light(&output), output.fault()), (LOW, Some(fault)));
        }
        assert_eq!(rig.wait(301).fault(), Some(Fault::Stale));
    }
    assert_eq!(Rig::row(Config::new()).frame(&[good; 4]).fault(), None);
}

#[test]
fn bad_lists_among_good_ones_neither_flash_the_high_beam_nor_light_the_car() {
    let mut rig = Rig::row(Config::new());
    let first = rig.frame(&[car(-560, -540)]);
    let mut steady = LOW;
    (0..10).for_each(|pixel| steady[pixel] = first.mask()[pixel].apply(LOW[pixel]));
    assert_eq!(steady[4], Width::DARK);
    for _ in 0..20 {
        assert_eq!(light(&rig.frame(&[car(1, 0)])), steady);
        assert_eq!(light(&rig.watch(400, &[car(-560, -540)])), steady);
    }
    assert_eq!(light(&rig.watch(300, &[car(1, 0)])), steady);
    assert_eq!(light(&rig.frame(&[car(1, 0)])), LOW);
}

#[test]
fn old_shadows_never_leave_a_failed_beam_dark() {
    let mut rig = Rig::row(Config::new());
    assert_eq!(light(&rig.frame(&[car(-1000, 0)]))[..10], [Width::DARK; 10]);
    assert_eq!(light(&rig.frame(&[car(1, 0)])), LOW);
    assert_eq!(light(&rig.frame(&[])), LOW);
}

#[test]
fn after_a_fault_the_beam_holds_and_then_ramps_up_round_the_objects() {
    let mut rig = Rig::row(Config::new());
    let _ = rig.wait(400);
    for time in (0..=1100).step_by(10) {
        let output = rig.frame(&[car(440, 460)]);
        let light = light(&output).map(Width::get);
        assert_eq!(output.fault(), (time < 500).then_some(Fault::Stale));
        let due = (f64::from(time - 500) / 5.0).clamp(0.0, 100.0);
        let share = (u32::from(light[19]) * 1024 / 1000) as u16;
        assert!((lightness(share) - due).abs() < 1.0, "at {time} ms");
        assert!(light[0] >= 100 && light[14] == 0, "at {time} ms");
    }
}

#[test]
fn a_recovered_beam_stays_up_however_long_it_runs() {
    let mut rig = Rig::row(Config::new().with_timeout(millis(30_000)));
    for _ in 0..200 {
        rig.beam.see(rig.now, &[]).unwrap();
        assert_eq!(light(&rig.wait(29_000)), HIGH);
    }
}

#[test]
fn bins_dim_the_wanted_pattern_and_the_low_beam_but_put_no_pixel_out() {
    let mut bins = [Scale::FULL; 20];
    (bins[0], bins[1], bins[19]) = (Scale::of::<768>(), Scale::ZERO, Scale::of::<512>());
    let at_once = Config::new().with_hold(millis(0)).with_ramp(millis(0));
    let mut beam = new(at_once).unwrap().with_bins(&bins);
    let widths = |beam: &mut Beam<'_, 20, 4>| {
        let output = beam.update(Micros::ZERO, &HIGH);
        [0, 1, 2, 19].map(|pixel| output.pattern()[pixel].get())
    };
    assert_eq!(widths(&mut beam), [75, 1, 100, 0]);
    beam.see(Micros::ZERO, &[]).unwrap();
    assert_eq!(widths(&mut beam), [750, 1, 1000, 500]);
}

#[test]
fn a_beam_refuses_a_bad_pixel_a_dark_low_beam_and_settings_out_of_range() {
    let (config, mut pixels) = (Config::new(), ROW);
    pixels[7] = span(100, 0);
    let made = |pixels, low| Beam::<20, 4>::new(Geometry::new(pixels), low, config).err();
    assert_eq!(made(&pixels, &LOW), Some(Error::BadPixel { pixel: 7 }));
    assert_eq!(made(&ROW, &[Width::DARK; 20]), Some(Error::DarkLowBeam));
    for set in [
        Config::with_margin,
        Config::with_soft_edge,
        Config::with_hysteresis,
    ] {
        let error = |value| new(set(config, angle(value))).err();
        assert_eq!([-1, 0].map(error), [Some(Error::NegativeAngle), None]);
    }
    for set in [
        Config::with_lookahead,
        Config::with_hold,
        Config::with_ramp,
        Config::with_timeout,
    ] {
        let error = |value| new(set(config, millis(value))).err();
        assert_eq!(
            [30_001, 30_000].map(error),
            [Some(Error::TimeTooLong), None]
        );
    }
}

#[test]
fn errors_and_faults_name_their_cause() {
    for (message, words) in [
        (Error::BadPixel { pixel: 7 }.to_string(), "pixel 7 makes no"),
        (Error::DarkLowBeam.to_string(), "lights no pixel"),
        (Fault::BadBox { object: 2 }.to_string(), "object 2 makes no"),
        (
            Fault::TooManyObjects { found: 9, most: 8 }.to_string(),
            "9 objects are too many; the most is 8",
        ),
    ] {
        assert!(message.contains(words), "{message}");
    }
}

//! Chips that hear the lamp but cannot be heard by it.

use ti_lmm::Part;
use ti_lmm::lamp::{Config, Event};
use ti_lmm::register::WatchdogTap;
use ti_lmm::schedule::Scale;
use ti_lmm::sim::{Contact, Jam};
use ti_lmm::units::Width;

use crate::observer::{Cue, Mishap};
use crate::rig::{FAMILIES, FIRST, Mode, Plan, Rig, SECOND, THIRD, width};

/// Two pixels of chip 1, in every family. On a TPS92662 their limp-home widths are in two frames.
const LIMP_HOME_PIXELS: [usize; 2] = [17, 20];

fn with_limp_home(parts: &[Part]) -> Plan {
    Plan::new(parts)
        .config(Config::new().with_watchdog(WatchdogTap::of::<3>()))
        .each_pixel(|index, pixel| match LIMP_HOME_PIXELS.contains(&index) {
            true => pixel.with_limp_home(width(900)),
            false => pixel,
        })
}

fn limp_home_pixels_lit(rig: &Rig) -> [bool; 2] {
    LIMP_HOME_PIXELS.map(|pixel| rig.leds[pixel].lit_counts() > 0)
}

fn mask(rig: &mut Rig, pixel: usize) {
    let mut mask = vec![Scale::FULL; rig.leds.len()];
    mask[pixel] = Scale::ZERO;
    rig.set_mask(&mask).unwrap();
}

/// Lights the lamp, and restarts the controller while chip 1 is mute.
fn restarted_beside_a_mute_chip(plan: Plan) -> Rig {
    let mut rig = plan.started(Mode::Blocking);
    rig.show(&rig.flat(300)).unwrap();
    rig.chips[1].set_contact(Contact::Mute);
    rig.reboot();
    rig.set(&rig.flat(300)).unwrap();
    rig.run(400);
    rig
}

#[test]
fn poll_fails_once_the_retry_of_a_lost_chip_has_failed_too() {
    for parts in FAMILIES {
        let mut rig = Plan::new(parts).started(Mode::Blocking);
        rig.chips[1].set_contact(Contact::Mute);
        rig.set(&rig.flat(300)).unwrap();
        let errors: Vec<_> = (0..40).filter_map(|_| rig.poll().err()).collect();
        assert!(
            matches!(&errors[..], [error] if error.starts_with("chip 1, ")),
            "{errors:?} on {parts:?}"
        );
    }
}

#[test]
fn after_a_restart_a_mute_chip_is_darkened_only_if_it_is_counted_as_dark() {
    for parts in FAMILIES {
        for (dark_when_absent, counts) in [(vec![], 300), (vec![1], 0)] {
            let rig = restarted_beside_a_mute_chip(Plan {
                dark_when_absent,
                ..Plan::new(parts)
            });
            assert_eq!(rig.leds[20].lit_counts(), counts, "{parts:?}");
        }
    }
}

#[test]
fn a_mask_on_a_tps92661_in_limp_home_leaves_its_other_pixels_lit() {
    let mut rig = restarted_beside_a_mute_chip(with_limp_home(FIRST));
    assert_eq!(limp_home_pixels_lit(&rig), [true, true]);
    mask(&mut rig, LIMP_HOME_PIXELS[0]);
    for turn in 0..400 {
        rig.run(1);
        let [masked, other] = LIMP_HOME_PIXELS.map(|pixel| rig.leds[pixel].lit_counts());
        assert!(other == 1024 && (masked == 0 || turn < 5), "turn {turn}");
    }
}

/// It may have been sent its OFF counts since it reset, and its ON counts are then all 0.
#[test]
fn a_mask_does_not_light_a_tps92661_that_has_reset_and_gone_mute_in_mid_change() {
    for micros in (0..3000).step_by(50) {
        let mut rig = Plan::new(FIRST).started(Mode::Blocking);
        rig.show(&rig.flat(400)).unwrap();
        let cue = Cue::At(rig.board.now().get() + micros);
        for mishap in [Mishap::BrownOut(1), Mishap::Contact(1, Contact::Mute)] {
            rig.observer.borrow_mut().plan(cue, mishap);
        }
        rig.set(&rig.flat(390)).unwrap();
        rig.run(30);
        mask(&mut rig, 17);
        rig.run(30);
        assert!(
            rig.leds[12..24].iter().all(|led| led.lit_counts() == 0),
            "{micros} µs"
        );
        assert!(rig.peak() <= rig.plan.budget.available(), "{micros} µs");
    }
}

/// A lamp that has left chip 1 in limp-home, since that was the only way to light it.
fn each_lamp_in_limp_home() -> impl Iterator<Item = Rig> {
    FAMILIES.into_iter().flat_map(|parts| {
        let mut mute_while_dark = with_limp_home(parts).started(Mode::Blocking);
        mute_while_dark.chips[1].set_contact(Contact::Mute);
        mute_while_dark.run(100);
        mute_while_dark.set(&mute_while_dark.flat(300)).unwrap();
        mute_while_dark.run(400);
        let restarted = restarted_beside_a_mute_chip(with_limp_home(parts));
        [mute_while_dark, restarted]
    })
}

/// Checks that the first limp-home pixel goes dark within 20 ms, and then stays so.
#[track_caller]
fn assert_darkens(rig: &mut Rig) {
    let (asked, parts) = (rig.board.now(), rig.plan.parts.clone());
    let mut other_is_lit = 0;
    for _ in 0..500 {
        rig.run(1);
        let ([glares, other], since) = (limp_home_pixels_lit(rig), rig.board.now() - asked);
        assert!(!glares || since.get() < 20_000, "{since} on {parts:?}");
        other_is_lit += u32::from(other);
    }
    // Each frame takes a TPS92662 out of limp-home for a moment.
    assert!(other_is_lit > 450, "{other_is_lit} on {parts:?}");
}

#[test]
fn a_mask_or_a_pattern_darkens_a_pixel_in_limp_home_and_lights_it_again() {
    for by_mask in [true, false] {
        for mut rig in each_lamp_in_limp_home() {
            assert_eq!(limp_home_pixels_lit(&rig), [true, true]);
            let mut pattern = rig.flat(300);
            pattern[LIMP_HOME_PIXELS[0]] = Width::DARK;
            match by_mask {
                true => mask(&mut rig, LIMP_HOME_PIXELS[0]),
                false => drop(rig.set(&pattern).unwrap()),
            }
            assert_darkens(&mut rig);

            mask(&mut rig, 0);
            rig.set(&rig.flat(300)).unwrap();
            rig.run(200);
            let parts = rig.plan.parts.clone();
            assert_eq!(limp_home_pixels_lit(&rig), [true, true], "{parts:?}");

            mask(&mut rig, LIMP_HOME_PIXELS[1]);
            rig.run(200);
            assert_eq!(limp_home_pixels_lit(&rig), [true, false], "{parts:?}");
            rig.assert_safe();
        }
    }
}

#[test]
fn a_mask_reaches_a_chip_in_limp_home_without_waiting_for_a_retry() {
    for mut rig in each_lamp_in_limp_home() {
        mask(&mut rig, LIMP_HOME_PIXELS[0]);
        // With no new pattern and no supervision, nothing is retried.
        for millis in 0..400 {
            let _ = rig.poll();
            rig.run_for(1000);
            let glares = limp_home_pixels_lit(&rig)[0];
            assert!(!glares || millis < 6, "{millis} on {:?}", rig.plan.parts);
        }
        assert_eq!(limp_home_pixels_lit(&rig), [false, true]);
    }
}

#[test]
fn a_chip_that_comes_back_from_limp_home_keeps_the_mask_and_gets_its_limp_home_widths_again() {
    for mut rig in each_lamp_in_limp_home() {
        mask(&mut rig, LIMP_HOME_PIXELS[0]);
        rig.run(20);
        rig.chips[1].set_contact(Contact::Sound);
        while !rig.is_running() && rig.board.now().get() < 10_000_000 {
            rig.run(1);
            assert!(!limp_home_pixels_lit(&rig)[0], "{:?}", rig.plan.parts);
        }
        assert_darkens(&mut rig);
        rig.assert_shown();
        assert!(!rig.events().contains(&Event::Repaired(rig.plan.chip(1))));

        rig.run_for(300_000);
        assert_eq!(limp_home_pixels_lit(&rig), [true, true]);
    }
}

#[test]
fn a_mask_whose_writes_were_lost_reaches_a_chip_in_limp_home_at_its_next_retry() {
    for mut rig in each_lamp_in_limp_home() {
        rig.chips[1].set_contact(Contact::Cut);
        mask(&mut rig, LIMP_HOME_PIXELS[0]);
        rig.run(10);
        rig.chips[1].set_contact(Contact::Mute);
        rig.run(1500);
        assert_darkens(&mut rig);
    }
}

#[test]
fn firmware_that_stops_when_start_fails_is_left_with_the_limp_home_light() {
    for parts in FAMILIES {
        let mut rig = with_limp_home(parts).started(Mode::Blocking);
        rig.board.set_jam(Some(Jam::StuckHigh));
        rig.reboot();
        assert!(rig.start().is_err());
        rig.run_for(300_000);
        assert_eq!(limp_home_pixels_lit(&rig), [true, true], "{parts:?}");
    }
}

#[test]
fn a_tps92661_gives_its_limp_home_light_if_rx_dies_once_the_phases_are_written() {
    const ON_COUNT_OF_LED_1: u8 = 0x00;
    let mut with_phases = 0;
    for polls in 0..25 {
        let mut rig = with_limp_home(FIRST).build(Mode::Blocking);
        rig.set(&rig.flat(300)).unwrap();
        for _ in 0..polls {
            rig.poll().unwrap();
            rig.run_for(500);
        }
        with_phases += u32::from(rig.chips[2].peek(ON_COUNT_OF_LED_1) != 0);
        rig.board.set_jam(Some(Jam::StuckHigh));
        rig.run(100);
        // One more call confirms them.
        assert!(
            with_phases < 2 || limp_home_pixels_lit(&rig) == [true, true],
            "{polls}"
        );
        rig.assert_safe();
    }
    assert!(with_phases > 10);
}

#[test]
fn exchanges_that_time_out_do_not_starve_the_watchdog() {
    for lead in 0..20 {
        let config = Config::new().with_watchdog(WatchdogTap::of::<2>());
        let plan = Plan::new(&THIRD.repeat(2)).config(config);
        let mut rig = plan.started(Mode::Blocking);
        rig.show(&rig.flat(150)).unwrap();
        rig.run(lead);
        rig.board.set_jam(Some(Jam::StuckHigh));
        // Masks go ahead of the feed, and here each try takes milliseconds.
        let mask = [Scale::ZERO, Scale::FULL].repeat(48);
        rig.set_mask(&mask).unwrap();
        rig.run(100);
        let counts: Vec<_> = rig.leds.iter().map(|led| led.lit_counts()).collect();
        assert_eq!(counts, [0, 150].repeat(48), "{lead}");
    }
}

#[test]
fn without_broadcasts_a_mask_holds_on_a_chip_whose_watchdog_expires_before_it_is_tried() {
    const LAST: usize = 95;
    for lead in 0..10 {
        let mut plan = with_limp_home(&SECOND.repeat(3)).each_pixel(|index, pixel| match index {
            LAST => pixel.with_limp_home(width(500)),
            _ => pixel,
        });
        plan.pixels.truncate(96);
        plan.parts.truncate(8);
        plan.broadcasts = false;
        let mut rig = plan.started(Mode::Blocking);
        mask(&mut rig, LAST);
        rig.run(lead);
        rig.board.set_jam(Some(Jam::StuckHigh));
        rig.set(&rig.flat(100)).unwrap();
        for _ in 0..50 {
            rig.run(1);
            assert_eq!(rig.leds[LAST].lit_counts(), 0, "{lead}");
        }
    }
}

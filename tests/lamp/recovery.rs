//! The edges of recovery: second failures, the bounds on retries, and what is told afterwards.

use ti_lmm::Part;
use ti_lmm::lamp::{ChipState, Config, Event, Progress};
use ti_lmm::register::WatchdogTap;
use ti_lmm::sim::{self, Contact, Fault, Leg};
use ti_lmm::units::{Micros, Width};

use crate::rig::{FAMILIES, FIRST, Mode, PAIR, Plan, Rig, SECOND, THIRD, on_both, width};

/// Shows new patterns to a lamp with a silent chip, and gives the turns on which it was tried.
fn turns_tried(rig: &mut Rig, turns: u16) -> Vec<u16> {
    let tried = |&turn: &u16| {
        let error = rig.show(&rig.flat(299 - turn)).unwrap_err();
        error.contains("no reply")
    };
    (0..turns).filter(tried).collect()
}

#[test]
fn a_chip_that_is_found_and_fails_again_pays_for_no_growth() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        let (mut old, mut new) = (rig.flat(0), rig.flat(0));
        old[16..].fill(Width::FULL);
        new[..16].fill(Width::FULL);
        rig.show(&old).unwrap();
        rig.chips[1].set_contact(Contact::Cut);
        rig.show(&new).unwrap_err();

        // The last blind write has to leave the UART first.
        rig.run_for(1000);
        rig.chips[1].set_contact(Contact::Sound);
        rig.set(&new).unwrap();
        assert_eq!(rig.poll(), Ok(Progress::Wait(Micros::ZERO)));
        assert!(rig.is_running());
        rig.chips[1].set_contact(Contact::Cut);
        rig.set(&new).unwrap();
        assert!(rig.wait(10_000).is_err());
        assert_eq!(rig.programmed()[16..], old[16..]);
        rig.assert_safe();
        // Answering was not enough to clear its record.
        assert_eq!(turns_tried(&mut rig, 3), [2]);
    });
}

#[test]
fn a_chip_that_has_worked_since_is_tried_as_often_as_the_first_time() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        for _ in 0..2 {
            rig.show(&rig.flat(300)).unwrap();
            rig.chips[1].set_contact(Contact::Mute);
            assert_eq!(turns_tried(&mut rig, 12), [0, 1, 4, 11]);
            rig.chips[1].set_contact(Contact::Sound);
            rig.run(40);
        }
    });
}

#[test]
fn a_chip_that_was_never_set_up_is_given_no_light_until_it_is() {
    on_both(|mode| {
        for parts in FAMILIES {
            // On a source of its own, the budget does not hold it back.
            let mut rig = Plan::new(parts)
                .each_pixel(|_, pixel| pixel.with_source(pixel.address().get()))
                .build(mode);
            rig.chips[1].set_powered(false);
            rig.set(&rig.flat(300)).unwrap();
            let error = rig.start().unwrap_err();
            assert!(
                error.starts_with("chip 1, register 0xFF: no reply"),
                "{error}"
            );
            assert_eq!(
                [0, 20].map(|pixel| rig.widths()[pixel]),
                [width(300), Width::DARK]
            );
            rig.chips[1].set_powered(true);
            rig.run(80);
            rig.assert_shown();
            assert_eq!(rig.programmed(), rig.flat(300));
        }
    });
}

#[test]
fn the_others_stay_lit_while_a_lost_leader_still_sends_its_clock() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(300)).unwrap();
            rig.chips[0].set_contact(Contact::Cut);
            rig.run(10);
            assert_eq!(rig.events(), [Event::Lost(rig.plan.chip(0))]);
            assert_eq!(rig.programmed(), rig.flat(300));
        }
    });
}

#[test]
fn a_leader_that_has_stopped_sending_its_clock_is_made_to_send_it_again() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        rig.show(&rig.flat(300)).unwrap();
        // LVDS_TX is cleared.
        rig.chips[0].poke(0x01, rig.chips[0].peek(0x01) & !0x01);
        rig.run(30);
        assert_eq!(rig.events(), [Event::Repaired(rig.plan.chip(0))]);
        assert_eq!(rig.chips[0].peek(0x01) & 0x01, 0x01);
        assert_eq!(rig.programmed(), rig.flat(300));
        assert!(rig.board.in_sync());
    });
}

#[test]
fn either_pwr_or_acken_shows_a_reset() {
    on_both(|mode| {
        for (parts, register, bit) in [
            (SECOND, 0x80, 0x01),
            (SECOND, 0x80, 0x20),
            (THIRD, 0x85, 0x01),
            (THIRD, 0x80, 0x20),
        ] {
            let mut rig = Plan::new(parts).started(mode);
            rig.events();
            rig.chips[2].poke(register, rig.chips[2].peek(register) & !bit);
            rig.supervise(10_000).unwrap();
            assert_eq!(
                rig.events(),
                [Event::Reset(rig.plan.chip(2))],
                "{register:#X}, {bit:#X}"
            );
        }
    });
}

#[test]
fn events_that_are_asked_for_late_are_all_there_and_end_in_the_present() {
    on_both(|mode| {
        let mut rig = Plan::new(SECOND).started(mode);
        rig.chips[1].power_cycle();
        for contact in [Contact::Sound, Contact::Cut, Contact::Sound, Contact::Cut] {
            rig.chips[1].set_contact(contact);
            rig.run(40);
        }
        let chip = rig.plan.chip(1);
        assert_eq!(rig.events(), [Event::Lost(chip), Event::Reset(chip)]);
    });
}

#[test]
fn a_write_that_never_reads_back_is_given_up_after_the_retries() {
    on_both(|mode| {
        for (spoilt, lost) in [(2, false), (3, true)] {
            let mut rig = Plan::new(&FIRST[..1]).started(mode);
            // The check for a reset comes first, and then writes and read-backs in turn.
            for write in 0..spoilt {
                rig.board.inject_after(
                    1 + 2 * write,
                    Fault::Flip {
                        leg: Leg::Command,
                        skip: 4,
                        mask: 1,
                    },
                );
            }
            rig.show(&rig.flat(200)).unwrap();
            assert_eq!(rig.events().contains(&Event::Lost(rig.plan.chip(0))), lost);
            assert_eq!(rig.programmed(), rig.flat(200));
        }
    });
}

#[test]
fn a_chip_that_resets_whenever_it_is_restored_ends_the_call() {
    on_both(|mode| {
        let mut rig = Plan::new(&[Part::Tps92661]).started(mode);
        rig.board.inject_after(0, Fault::BrownOut(0));
        let (frames, _) = rig.traffic(|rig| assert!(rig.show(&rig.flat(100)).is_ok()));
        // From the check that finds a reset to the one before the chip is lit again.
        let cycle = frames
            .iter()
            .rposition(|frame| frame[..2] == [0xC8, 0xC0])
            .unwrap() as u64;
        (0..100).for_each(|turn| rig.board.inject_after(turn * cycle, Fault::BrownOut(0)));
        let (_, took) = rig.traffic(|rig| {
            assert_eq!(
                rig.show(&rig.flat(200)).unwrap_err(),
                "the chips keep resetting; check their supply"
            );
        });
        assert!(took < 500_000, "{took}");
    });
}

#[test]
fn feeding_the_watchdog_through_a_long_wait_is_not_taken_for_unsteadiness() {
    on_both(|mode| {
        let config = Config::new()
            .with_margin(Micros::new(200_000))
            .with_watchdog(WatchdogTap::of::<1>());
        let mut rig = Plan::new(PAIR).config(config).build(mode);
        let (frames, _) = rig.traffic(|rig| rig.start().unwrap());
        assert!(frames.iter().filter(|frame| frame[1] == 0xBF).count() > 200);
    });
}

#[test]
fn a_chip_with_an_oscillator_that_comes_back_does_not_show_that_the_leaders_clock_runs() {
    on_both(|mode| {
        let mut rig = Plan::new(THIRD).started(mode);
        rig.show(&rig.flat(300)).unwrap();
        rig.chips[0].set_powered(false);
        rig.chips[2].set_contact(Contact::Cut);
        rig.run(50);
        rig.chips[2].set_contact(Contact::Sound);
        rig.run(200);
        let states = [1, 2].map(|chip| rig.chip_state(rig.plan.chip(chip)).unwrap());
        assert_eq!(states, [ChipState::AwaitingClock, ChipState::Running]);
        assert!(!rig.events().contains(&Event::Lost(rig.plan.chip(1))));
    });
}

#[test]
fn the_budget_keeps_room_for_chips_that_are_frozen_for_want_of_a_clock() {
    on_both(|mode| {
        let mut rig = Plan::new(THIRD).started(mode);
        let (mut old, mut new) = (rig.flat(0), rig.flat(0));
        old[16..32].fill(Width::FULL);
        new[32..].fill(Width::FULL);
        rig.show(&old).unwrap();
        rig.wait(10_000).unwrap();
        rig.chips[0].set_powered(false);
        rig.run(50);
        rig.set(&new).unwrap();
        rig.run(100);
        assert!(rig.leds[16..32].iter().all(|led| led.is_lit()));
        assert!(rig.leds[32..].iter().all(|led| led.lit_counts() > 0));
        rig.assert_safe();
    });
}

#[test]
fn a_host_so_slow_that_each_call_is_one_exchange_still_feeds_the_watchdog() {
    let line = sim::Config::new().with_echo(true);
    let mut rig = Plan::new(THIRD)
        .line(line.with_latency(Micros::new(300)))
        .config(Config::new().with_watchdog(WatchdogTap::of::<4>()))
        .started(Mode::Blocking);
    rig.show(&rig.flat(300)).unwrap();
    for (contact, turns) in [(Contact::Cut, 2), (Contact::Sound, 200)] {
        rig.chips.iter().for_each(|chip| chip.set_contact(contact));
        for _ in 0..turns {
            let _ = (rig.poll(), rig.supervise(500));
            rig.run_for(1000);
        }
    }
    assert!(rig.leds.iter().all(|led| led.lit_counts() == 300));
}

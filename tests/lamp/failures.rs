//! Chips that fail, and come back.

use ti_lmm::Part;
use ti_lmm::lamp::{Config, Event, Progress};
use ti_lmm::register::WatchdogTap;
use ti_lmm::sim::{self, Contact, Fault, Jam, Latching, Leg};
use ti_lmm::units::{Micros, Width};

use crate::rig::{FAMILIES, FIRST, PAIR, Plan, Rig, THIRD, on_both, width};

/// The pixels of one chip at `lit`, and the others at `rest`.
fn on_chip(rig: &Rig, address: u8, lit: u16, rest: u16) -> Vec<Width> {
    let pixels = rig.plan.pixels.iter();
    pixels
        .map(|pixel| {
            width(if pixel.address().get() == address {
                lit
            } else {
                rest
            })
        })
        .collect()
}

fn total(widths: &[Width]) -> u32 {
    widths.iter().map(|width| u32::from(width.get())).sum()
}

#[test]
fn nothing_grows_until_the_shrink_that_pays_for_it_is_confirmed() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).started(mode);
            let (old, new) = (on_chip(&rig, 1, 1023, 0), on_chip(&rig, 2, 1023, 0));
            rig.show(&old).unwrap();
            rig.chips[1].set_contact(Contact::Cut);
            let error = rig.show(&new).unwrap_err();
            assert!(
                error.starts_with("chip 1, ") && error.contains("no reply"),
                "{error}"
            );
            assert!(rig.outcome().is_scaled() && !rig.is_running());
            assert_eq!(rig.events(), [Event::Lost(rig.plan.chip(1))]);
            rig.run_for(10_000);
            assert_eq!(
                rig.peak().get(),
                54_400,
                "what is left of the budget is used"
            );

            rig.chips[1].set_contact(Contact::Sound);
            rig.run(30);
            rig.assert_shown();
            assert_eq!(rig.programmed(), new);
            assert!(!rig.outcome().is_scaled());
            assert_eq!(rig.news(), [format!("{} works again", rig.plan.chip(1))]);
        }
    });
}

#[test]
fn a_failure_that_passes_at_once_dims_nothing() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        rig.show(&on_chip(&rig, 1, 700, 300)).unwrap();
        // The write, its blind copy, and two retries.
        (0..4).for_each(|exchange| rig.board.inject_after(exchange, Fault::LostReply));
        let new = on_chip(&rig, 1, 0, 300);
        rig.set(&new).unwrap();
        while let Progress::Wait(time) = rig.poll().unwrap() {
            rig.board.run_for(time);
        }
        assert_eq!(rig.programmed(), new);
        assert_eq!(
            rig.news(),
            [
                "chip 1 (TPS92664) does not answer",
                "chip 1 (TPS92664) works again"
            ]
        );
    });
}

#[test]
fn a_tps92661_write_that_does_not_read_back_is_repeated() {
    on_both(|mode| {
        let mut rig = Plan::new(FIRST).started(mode);
        rig.board.inject_after(
            1,
            Fault::Flip {
                leg: Leg::Command,
                skip: 4,
                mask: 1,
            },
        );
        rig.show(&rig.flat(200)).unwrap();
        assert_eq!(rig.chips[0].peek(0xE2), 1);
        assert_eq!(rig.programmed(), rig.flat(200));
        assert_eq!(rig.news(), [""; 0]);
    });
}

#[test]
fn a_chip_that_browns_out_is_restored_while_the_others_stay_lit() {
    on_both(|mode| {
        let six = [Part::Tps92664; 6];
        for (parts, latching) in FAMILIES
            .into_iter()
            .chain([&six[..]])
            .flat_map(|p| Latching::ALL.map(|l| (p, l)))
        {
            let mut rig = Plan::new(parts)
                .line(sim::Config::new().with_latching(latching))
                .started(mode);
            rig.show(&rig.flat(1023)).unwrap();
            let (shown, last) = (rig.programmed(), parts.len() - 1);
            rig.run_for(5000);
            rig.chips[last].power_cycle();
            assert!(!rig.board.in_sync());
            for _ in 0..40 {
                rig.run(1);
                assert_eq!(rig.programmed()[..24], shown[..24], "{parts:?}");
            }
            rig.assert_shown();
            assert_eq!(rig.programmed(), shown);
            let chip = rig.plan.chip(last);
            assert_eq!(
                rig.news(),
                [format!("{chip} has reset"), format!("{chip} works again")]
            );
        }
    });
}

#[test]
fn a_reset_is_noticed_by_the_next_write_too() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(100)).unwrap();
            rig.chips[1].power_cycle();
            rig.show(&rig.flat(1023)).unwrap();
            rig.assert_shown();
            assert!(rig.events().contains(&Event::Reset(rig.plan.chip(1))));
        }
    });
}

#[test]
fn when_the_leader_resets_the_whole_lamp_is_lined_up_again_in_the_dark() {
    on_both(|mode| {
        for parts in FAMILIES.into_iter().chain([PAIR]) {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(300)).unwrap();
            rig.run_for(5000);
            rig.chips[0].power_cycle();
            rig.run(80);
            rig.assert_shown();
            assert_eq!(rig.programmed(), rig.flat(300));
        }
    });
}

#[test]
fn chips_that_have_lost_the_leaders_clock_dim_only_if_they_share_a_source() {
    on_both(|mode| {
        for sources in [1, 3] {
            let plan = Plan::new(&[Part::Tps92664; 3])
                .each_pixel(|index, pixel| pixel.with_source(index as u8 / 16 % sources));
            let mut rig = plan.started(mode);
            rig.show(&rig.flat(300)).unwrap();
            rig.chips[0].set_powered(false);
            rig.run(10);
            let expected = if sources == 1 { 234 } else { 300 };
            assert_eq!(rig.programmed()[16..], [width(expected); 32]);
            assert!(rig.news().contains(
                &"chip 2 (TPS92664): it runs on its own clock; check CLK_H and CLK_L".into()
            ));
            rig.chips[0].set_powered(true);
            rig.run(80);
            rig.assert_shown();
            assert_eq!(rig.programmed(), rig.flat(300));
        }
    });
}

#[test]
fn a_dead_chip_is_tried_ever_less_often_and_is_still_written_to() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(300)).unwrap();
            rig.chips[1].set_contact(Contact::Mute);
            let mut tried = Vec::new();
            for turn in 0..60 {
                let pattern = rig.flat(299 - turn);
                let mut error = String::new();
                let (_, took) = rig.traffic(|rig| error = rig.show(&pattern).unwrap_err());
                assert_eq!(rig.programmed()[..12], pattern[..12]);
                if error.contains("no reply") {
                    tried.push(turn);
                    // Only a fail-safe state makes it safe to send widths to a chip that may have reset.
                    let expected = if rig.is_third(1) {
                        pattern[20]
                    } else {
                        width(300)
                    };
                    assert_eq!(rig.programmed()[20], expected);
                } else {
                    assert!(
                        error.starts_with("chip 1 (")
                            && error.contains("still lost")
                            && took < 2500,
                        "{error}, {took}"
                    );
                }
            }
            assert_eq!(tried, [0, 1, 4, 11, 26, 41, 56]);
            // It is never given more than it had, since it cannot confirm shrinking again.
            rig.run(40);
            assert!(rig.show(&on_chip(&rig, 1, 1023, 0)).is_err());
            rig.run(40);
            assert_eq!(rig.programmed()[20], width(300));
            rig.assert_safe();
        }
    });
}

#[test]
fn a_chip_that_never_answered_counts_as_fully_lit_on_its_own_source_alone() {
    on_both(|mode| {
        let sources = |index: usize, pixel: ti_lmm::lamp::Pixel| {
            pixel
                .with_source(u8::from(index >= 16))
                .with_minimum(width(200))
        };
        let mut rig = Plan::new(&[Part::Tps92664; 4])
            .each_pixel(sources)
            .build(mode);
        rig.chips[3].set_powered(false);
        assert!(
            rig.start()
                .unwrap_err()
                .starts_with("chip 3, register 0xFF: no reply")
        );
        assert!(rig.show(&rig.flat(300)).is_err());
        let shown = rig.programmed();
        assert_eq!(shown[..16], [width(300); 16]);
        // One pixel at a time is all that is left, so even the minimums give way.
        assert!((600..=1024).contains(&total(&shown[16..48])), "{shown:?}");
        assert!(shown[16..48].iter().all(|&width| width == shown[16]));
        assert!(!rig.outcome().meets_minimums());
        assert_eq!(rig.outcome().peak().get(), 54_400);

        rig.chips[2].set_powered(false);
        assert!(rig.start().is_err());
        assert_eq!(
            rig.programmed()[..32],
            [[width(300); 16], [Width::DARK; 16]].concat()
        );
        assert_eq!(
            rig.outcome().to_string(),
            "scaled to 0.0 %, peak 102.4 V, protected minimums not met"
        );

        rig.chips.iter().for_each(|chip| chip.set_powered(true));
        rig.run(100);
        rig.assert_shown();
        assert_eq!(rig.programmed(), rig.flat(300));
    });
}

#[test]
fn a_jammed_line_gives_a_bounded_error_and_no_false_reset() {
    on_both(|mode| {
        for (parts, jam) in FAMILIES.into_iter().flat_map(|p| {
            [Jam::StuckLow, Jam::StuckHigh, Jam::Babble, Jam::ZeroReplies].map(|j| (p, j))
        }) {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(300)).unwrap();
            rig.board.set_jam(Some(jam));
            let (_, took) = rig.traffic(|rig| {
                assert!(
                    (0..5).any(|_| rig.supervise(10_000).is_err()),
                    "{jam:?} on {parts:?}"
                )
            });
            assert!(took < 100_000);
            rig.run(10);
            rig.board.heal();
            rig.run(40);
            rig.assert_shown();
            assert!(
                !rig.events()
                    .iter()
                    .any(|event| matches!(event, Event::Reset(_))),
                "{jam:?} on {parts:?}"
            );
        }
    });
}

#[test]
fn chips_that_keep_resetting_do_not_hang_the_caller() {
    on_both(|mode| {
        let mut rig = Plan::new(FIRST).started(mode);
        (0..2000).for_each(|step| rig.board.inject_after(7 * step, Fault::BrownOut(1)));
        let (_, took) = rig.traffic(|rig| assert!(rig.show(&rig.flat(100)).is_err()));
        assert!(took < 1_000_000);
    });
}

#[test]
fn limp_home_fits_beside_any_pattern() {
    on_both(|mode| {
        for parts in FAMILIES {
            let limp = |index: usize, pixel: ti_lmm::lamp::Pixel| {
                pixel.with_limp_home(width(if (16..20).contains(&index) { 900 } else { 0 }))
            };
            let mut rig = Plan::new(parts)
                .each_pixel(limp)
                .config(Config::new().with_watchdog(WatchdogTap::of::<3>()))
                .started(mode);
            rig.show(&on_chip(&rig, 1, 0, 1023)).unwrap();
            rig.chips[1].set_contact(Contact::Cut);
            // A TPS9266x is asked whether it is in limp-home, and so is found to be gone.
            assert_eq!(rig.wait(300_000).is_err(), rig.is_third(1));
            assert!(rig.chips[1].in_limp_home() && !rig.chips[0].in_limp_home());
            let expected = match parts[1] {
                Part::Tps92661 => 1023,
                Part::Tps92667 => 903,
                _ => 896,
            };
            assert_eq!(rig.leds[16].pulse().width(), width(expected));
            assert_eq!(rig.peak().get(), 54_400);
            rig.chips[1].set_contact(Contact::Sound);
            rig.run(10);
            rig.assert_shown();
            let warned = rig
                .news()
                .contains(&"chip 1 (TPS92667): its watchdog has expired".into());
            assert_eq!(warned, parts == THIRD);
        }
    });
}

#[test]
fn every_way_of_running_the_lamp_feeds_the_watchdog() {
    on_both(|mode| {
        let ways: [fn(&mut Rig); 4] = [
            |rig| rig.wait(140_000).unwrap(),
            |rig| (0..70).for_each(|_| (rig.poll().unwrap(), rig.run_for(2000)).1),
            |rig| (0..35).for_each(|_| (rig.supervise(0).unwrap(), rig.run_for(4000)).1),
            |rig| (0..35).for_each(|_| (rig.show(&rig.flat(300)).unwrap(), rig.run_for(4000)).1),
        ];
        for parts in FAMILIES {
            let mut rig = Plan::new(parts)
                .config(Config::new().with_watchdog(WatchdogTap::of::<1>()))
                .started(mode);
            rig.show(&rig.flat(300)).unwrap();
            for way in ways.into_iter().flat_map(|way| [way; 2]) {
                way(&mut rig);
                assert!(
                    rig.leds.iter().all(|led| led.lit_counts() == 300),
                    "{parts:?}"
                );
            }
            let (frames, _) = rig.traffic(|rig| rig.wait(20_480).unwrap());
            let is_broadcast = |frame: &&Vec<u8>| frame[0] == 0xB9 || frame[1] == 0xBF;
            assert_eq!(frames.iter().filter(is_broadcast).count(), 11);
            rig.board.run_for(Micros::new(300_000));
            assert!(rig.chips.iter().all(sim::Chip::in_limp_home));
        }
    });
}

#[test]
fn a_loop_that_does_nothing_but_change_the_pattern_feeds_the_watchdog() {
    on_both(|mode| {
        let config = Config::new().with_watchdog(WatchdogTap::of::<2>());
        let mut rig = Plan::new(PAIR).config(config).started(mode);
        let mut pattern = rig.flat(100);
        for turn in 0..400 {
            // Each of these starts a settling time, and the second chip hears none of them.
            pattern[..16].fill(width(100 + turn % 2));
            pattern[0] = width(101 - turn % 2);
            rig.set(&pattern).unwrap();
            rig.poll().unwrap();
            assert!(!rig.chips[1].in_limp_home(), "turn {turn}");
        }
    });
}

//! From one pattern to the next.

use fastrand::Rng;
use ti_lmm::Part;
use ti_lmm::lamp::{Config, Progress};
use ti_lmm::schedule::{Budget, Limit, Planner};
use ti_lmm::units::{Micros, Millivolts, Phase, Width};

use crate::beams::{self, BUDGET, Leds, Motion, Table};
use crate::rig::{FAMILIES, FIRST, PAIR, Plan, Rig, SETTLING, on_both, width};

/// Seventeen pixels fully lit from `first` on, which is all that 55 V allows.
fn block(rig: &Rig, first: usize) -> Vec<Width> {
    let mut pattern = rig.flat(0);
    pattern[first..first + 17].fill(Width::FULL);
    pattern
}

#[test]
fn it_shrinks_settles_and_grows_without_sleeping() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        let (left, right) = (block(&rig, 0), block(&rig, 15));
        rig.show(&left).unwrap();
        rig.set(&right).unwrap();

        let (_, took) = rig.traffic(|rig| {
            assert_eq!(rig.poll(), Ok(Progress::Wait(Micros::new(SETTLING))));
        });
        assert!(took < 500);
        let common: Vec<_> = left.iter().zip(&right).map(|(a, b)| *a.min(b)).collect();
        assert_eq!(rig.programmed(), common);

        rig.run_for(SETTLING - 501);
        assert_eq!(rig.poll(), Ok(Progress::Wait(Micros::new(1))));
        assert_eq!(rig.programmed(), common);
        rig.run_for(1);
        assert_eq!(rig.poll(), Ok(Progress::Done));
        assert_eq!(rig.programmed(), right);
        rig.assert_shown();
    });
}

#[test]
fn the_wait_is_skipped_when_the_union_fits() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        let (mut left, mut right) = (rig.flat(0), rig.flat(0));
        left[..8].fill(Width::FULL);
        right[23..].fill(Width::FULL);
        rig.show(&left).unwrap();
        rig.set(&right).unwrap();
        assert_eq!(rig.poll(), Ok(Progress::Done));
        assert_eq!(rig.programmed(), right);

        // The left is still settling, and one more pixel would be the eighteenth.
        right[22] = Width::FULL;
        rig.set(&right).unwrap();
        assert_ne!(rig.poll(), Ok(Progress::Done));
        rig.assert_shown();
        assert_eq!(rig.programmed(), right);
    });
}

#[test]
fn show_waits_once_even_if_the_last_change_is_still_settling() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        rig.show(&block(&rig, 0)).unwrap();
        let mut fewer = block(&rig, 0);
        fewer[0] = Width::DARK;
        rig.show(&fewer).unwrap();
        let (_, took) = rig.traffic(|rig| assert!(rig.show(&block(rig, 15)).is_ok()));
        assert!((SETTLING..SETTLING + 1000).contains(&took), "{took}");
        rig.assert_shown();
    });
}

#[test]
fn the_margin_lengthens_the_wait_and_the_clock_may_wrap() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR)
            .config(Config::new().with_margin(Micros::new(1000)))
            .started(mode);
        rig.show(&block(&rig, 0)).unwrap();
        rig.clock_offset = u32::MAX - rig.board.now().get() - 2000;
        rig.set(&block(&rig, 15)).unwrap();
        assert_eq!(rig.poll(), Ok(Progress::Wait(Micros::new(5096))));
        rig.run_for(5000);
        assert_eq!(rig.poll(), Ok(Progress::Wait(Micros::new(96))));
    });
}

#[test]
fn no_pixel_dips_below_the_lesser_of_its_old_and_new_width() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).started(mode);
            let table = Table::generate(Motion::Moving, rig.leds.len(), Leds::Equal, 3);
            for pattern in &table.patterns {
                let old = rig.programmed();
                rig.set(pattern).unwrap();
                let mut seen = Vec::new();
                while let Progress::Wait(time) = rig.poll().unwrap() {
                    seen.push(rig.programmed());
                    rig.board.run_for(time);
                }
                let least: Vec<_> = old
                    .into_iter()
                    .zip(rig.programmed())
                    .map(|(a, b)| a.min(b))
                    .collect();
                let keeps = |widths: &Vec<Width>| widths.iter().zip(&least).all(|(a, b)| a >= b);
                assert!(seen.iter().all(keeps));
            }
        }
    });
}

#[test]
fn a_flood_of_patterns_does_not_starve_the_light() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        let (mut rng, mut dimmest) = (Rng::with_seed(4), u32::MAX);
        let mut pattern = rig.flat(500);
        for step in 0..400 {
            for width in &mut pattern {
                *width = Width::saturating((width.get() + rng.u16(..=8) - 4).max(100));
            }
            // A gap crosses the beam, so the budget keeps changing hands.
            let mut beam: Vec<_> = pattern
                .iter()
                .map(|w| Width::saturating(2 * w.get()))
                .collect();
            beam[step / 10 % 32] = Width::DARK;
            rig.set(&beam).unwrap();
            rig.poll().unwrap();
            assert_eq!(
                rig.programmed()[step / 10 % 32],
                Width::DARK,
                "a shrink never waits"
            );
            rig.run_for(300);
            if step > 20 {
                dimmest = dimmest.min(rig.programmed().iter().map(|w| u32::from(w.get())).sum());
            }
        }
        assert!(dimmest > 17 * 1024 * 8 / 10, "{dimmest}");
        rig.assert_shown();
    });
}

#[test]
fn a_refused_pattern_changes_nothing() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR)
            .config(Config::new().with_limit(Limit::Refuse))
            .started(mode);
        assert!(!rig.show(&rig.flat(544)).unwrap().is_scaled());
        let (frames, _) = rig.traffic(|rig| {
            let error = rig.show(&rig.flat(545)).unwrap_err();
            assert!(
                error.starts_with("the pattern asks 57.6 V of source 0, 2.6 V over"),
                "{error}"
            );
            assert_eq!(
                rig.show(&[Width::DARK; 31]).unwrap_err(),
                "31 values were given for 32 pixels"
            );
            assert!(rig.replan(&[Phase::MIN; 32], &rig.flat(544)).is_err());
            assert!(rig.replan(&[Phase::MIN; 33], &rig.flat(1)).is_err());
            assert_eq!(rig.poll(), Ok(Progress::Done));
        });
        assert!(frames.is_empty());
        assert_eq!(rig.outcome().to_string(), "fits, peak 54.4 V");
        assert_eq!(rig.widths(), rig.flat(544));
        rig.assert_shown();
    });
}

#[test]
fn protected_pixels_do_not_dim_for_the_others() {
    on_both(|mode| {
        let protect = |index, pixel: ti_lmm::lamp::Pixel| {
            pixel.with_minimum(width(if index < 8 { 800 } else { 0 }))
        };
        let mut rig = Plan::new(PAIR).each_pixel(protect).started(mode);
        assert!(rig.show(&rig.flat(900)).unwrap().is_scaled());
        assert_eq!(rig.programmed()[..8], [width(800); 8]);
        assert!(rig.programmed()[8] < width(500));
        rig.assert_shown();
    });
}

#[test]
fn sources_have_their_own_budgets_and_pixels_any_order() {
    on_both(|mode| {
        let mut plan =
            Plan::new(PAIR).each_pixel(|index, pixel| pixel.with_source(index as u8 % 2));
        plan.budget = Budget::of::<20_000>().with_headroom(Millivolts::new(500));
        plan.pixels.reverse();
        plan.pixels.drain(4..8);
        let mut rig = plan.started(mode);
        let ramp: Vec<_> = (0..28).map(|index| width(300 + 20 * index)).collect();
        let outcome = rig.show(&ramp).unwrap();
        assert_eq!(outcome.peak(), Millivolts::new(19_200));
        let scaled: Vec<_> = ramp
            .iter()
            .map(|&width| outcome.scale().apply(width))
            .collect();
        assert_eq!(rig.programmed(), scaled);
        assert_eq!(
            rig.chips[1].led(10).unwrap().programmed().width(),
            Width::DARK
        );
        rig.assert_shown();
    });
}

#[test]
fn a_replan_gives_the_packed_light_and_leaves_other_chips_lit() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).started(mode);
            let leds: Vec<_> = rig.plan.pixels.iter().map(|pixel| pixel.led()).collect();
            let beam = Table::generate(Motion::Still, leds.len(), Leds::Equal, 5)
                .patterns
                .remove(0);
            rig.show(&beam).unwrap();
            let packed = Planner::new(&leds, &[BUDGET])
                .unwrap()
                .pack(&beam, Limit::Scale)
                .unwrap();
            let (mut phases, widths): (Vec<_>, Vec<_>) =
                (packed.phases().collect(), packed.widths().collect());
            assert!(!rig.replan(&phases, &widths).unwrap().is_scaled());
            rig.assert_shown();
            assert_eq!(rig.pulses(), packed.pulses());

            rig.show(&rig.flat(20)).unwrap();
            phases[0] = Phase::wrapping(phases[0].get() + 1);
            rig.replan(&phases, &rig.flat(20)).unwrap();
            let (_, took) = rig.traffic(|rig| {
                while let Progress::Wait(time) = rig.poll().unwrap() {
                    assert_eq!(rig.programmed()[16..], rig.flat(20)[16..]);
                    rig.board.run_for(time);
                }
            });
            assert!(took < 12 * 2048, "{took}");
            rig.assert_shown();
            assert_eq!(rig.news(), [""; 0]);
        }
    });
}

#[test]
fn a_tps92661_fades_to_dark_and_to_full_without_a_flash() {
    on_both(|mode| {
        let mut rig = Plan::new(&FIRST[..1]).started(mode);
        let mut old = 0_u16;
        for counts in [3, 2, 1, 0, 1, 1021, 1022, 1023, 1022, 1023, 0, 1023, 500, 0] {
            rig.show(&rig.flat(counts)).unwrap();
            let lit = |counts: u16| if counts == 1023 { 1024 } else { counts };
            let range = lit(old.min(counts))..=lit(old.max(counts));
            for _ in 0..12 {
                rig.run_for(512);
                assert!(
                    rig.leds.iter().all(|led| range.contains(&led.lit_counts())),
                    "{old} to {counts}"
                );
            }
            assert_eq!(rig.leds[7].lit_counts(), lit(counts));
            old = counts;
        }
    });
}

#[test]
fn moving_beams_get_87_percent_of_the_bound() {
    on_both(|mode| {
        for table in beams::cases()
            .iter()
            .filter(|table| table.motion == Motion::Moving)
        {
            let parts = vec![Part::Tps92664; table.vf.len() / 16];
            let mut rig = Plan::new(&parts).voltages(&table.vf).started(mode);
            let share = table.share(|pattern| {
                rig.show(pattern).unwrap();
                table.light(rig.programmed())
            });
            assert!(share >= 87.0, "{}: {share}", table.name);
            rig.assert_shown();
        }
    });
}

#[test]
fn a_pattern_in_which_every_pixel_grows_needs_no_wait() {
    on_both(|mode| {
        let mut rig = Plan::new(&[Part::Tps92664; 6]).started(mode);
        for counts in [50, 100] {
            rig.set(&rig.flat(counts)).unwrap();
            assert_eq!(rig.poll(), Ok(Progress::Done));
            assert_eq!(rig.programmed(), rig.flat(counts));
        }
    });
}

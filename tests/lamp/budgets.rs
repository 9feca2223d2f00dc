//! Budgets and forward voltages that change while the lamp is lit.

use ti_lmm::lamp::Config;
use ti_lmm::schedule::{Budget, Limit, Scale};
use ti_lmm::units::{ForwardVoltage, Millivolts, Phase};

use crate::rig::{FAMILIES, Mode, PAIR, Plan, Rig, on_both, width};
use crate::trial::{Kind, Trial, millis, sweep};

fn light(rig: &mut Rig) -> u32 {
    rig.settled()
        .iter()
        .map(|width| u32::from(width.get()))
        .sum()
}

/// The highest voltage of the next periods.
fn peak(rig: &mut Rig) -> u32 {
    rig.settled();
    rig.board.source(0).reset();
    rig.run_for(2 * 2048);
    rig.board.source(0).peak().get()
}

#[test]
fn a_lowered_budget_is_met_within_12_ms_with_no_blink() {
    let figures = sweep("The budget is lowered", Kind::ALL, 30, |case, figures| {
        let mut trial = Trial::lit(case);
        let (source, beam) = (trial.rig.board.source(0), trial.pattern.clone());
        let lower = Millivolts::new(trial.rng.u32(22_000..source.peak().get()));
        if trial.rng.bool() {
            // In the middle of a change.
            trial
                .pattern
                .iter_mut()
                .step_by(2)
                .for_each(|counts| *counts = width(counts.get() / 2));
            trial.turn();
            trial.pattern = beam;
            trial.turn();
        }
        let (asked, before) = (trial.now(), trial.view());
        trial.record();
        trial
            .rig
            .set_budget(0, Budget::new(lower).unwrap())
            .unwrap();
        source.set_limit(lower);
        trial.run(30);
        let (_, last) = trial.observer().referee.overshoot.span.unwrap_or_default();
        figures.at_most("ms until it is met", millis(last.saturating_sub(asked)), 12);

        let (recording, after) = (trial.record(), trial.view());
        let dips = |pixel: &usize| {
            // Less a count or two, for a pattern that shimmers.
            let least = before.widths[*pixel].min(after.widths[*pixel]) / 2;
            recording.views().any(|view| view.widths[*pixel] < least)
        };
        let all = trial.pixels_without(&[]);
        figures.at_most(
            "pixels that blinked",
            all.iter().copied().filter(dips).count() as u32,
            0,
        );
        figures.never("lamps that were left dark", trial.is_dark(&after, &all));
    });
    figures.assert_met();
}

#[test]
fn a_new_budget_takes_each_pixel_straight_to_its_new_width() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(1000)).unwrap();
            let full = rig.settled();
            for (volts, expected) in [(40_000, 38_400), (55_000, 54_400)] {
                let old = rig.settled();
                rig.observer.borrow_mut().record();
                let budget = Budget::new(Millivolts::new(volts)).unwrap();
                assert_eq!(rig.set_budget(0, budget).unwrap().peak().get(), expected);
                let new = rig.settled();
                let recording = rig.observer.borrow_mut().record();
                for view in recording.views() {
                    let mut pixels = view.widths.iter().zip(old.iter().zip(&new));
                    assert!(
                        pixels.all(|(&shown, (old, new))| [old.get(), new.get()].contains(&shown))
                    );
                }
                assert_eq!(peak(&mut rig), expected);
            }
            assert_eq!(rig.settled(), full);
            rig.assert_safe();
        }
    });
}

#[test]
fn a_new_budget_gives_the_light_that_it_would_in_the_layout() {
    let plain = Budget::of::<50_000>();
    let mut lights = Vec::new();
    for budget in [
        plain,
        plain.with_headroom(Millivolts::new(7000)),
        plain.with_guard(20),
        plain.with_switch_drop(Millivolts::new(280)),
    ] {
        let mut laid_out = Plan {
            budget,
            ..Plan::new(PAIR)
        }
        .started(Mode::Blocking);
        let outcome = laid_out.show(&laid_out.flat(900)).unwrap();
        let mut adjusted = Plan::new(PAIR).started(Mode::Blocking);
        adjusted.show(&adjusted.flat(900)).unwrap();
        assert_eq!(adjusted.set_budget(0, budget), Ok(outcome));
        adjusted.wait(0).unwrap();
        assert_eq!(adjusted.settled(), laid_out.settled());
        lights.push(light(&mut adjusted));
    }
    assert!(
        lights[1..].iter().all(|&less| less < lights[0]),
        "{lights:?}"
    );
}

#[test]
fn warm_leds_give_more_light_and_cooling_takes_it_back() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(1000)).unwrap();
            let cold = light(&mut rig);
            let connect = |rig: &Rig, vf| rig.leds.iter().for_each(|led| led.connect(vf, 0));

            // 21 of these fit in place of 17.
            connect(&rig, ForwardVoltage::of::<2600>());
            let outcome = rig.set_vf_scale(0, Scale::of::<832>()).unwrap();
            assert_eq!((outcome.peak().get(), peak(&mut rig)), (54_600, 54_600));
            assert!(
                (122..=125).contains(&(100 * light(&mut rig) / cold)),
                "{parts:?}"
            );

            rig.set_vf_scale(0, Scale::FULL).unwrap();
            assert_eq!(light(&mut rig), cold);
            connect(&rig, crate::rig::VF);
            assert_eq!(peak(&mut rig), 54_400);
            assert_eq!(rig.board.source(0).counts_over(), 0);
        }
    });
}

#[test]
fn a_scaled_forward_voltage_is_never_rounded_down() {
    on_both(|mode| {
        // Each LED takes 3196.875 mV, so seventeen take 54,346.875.
        for (millivolts, widest) in [(54_346, 512), (54_400, 544)] {
            let mut rig = Plan::new(PAIR).started(mode);
            rig.set_vf_scale(0, Scale::of::<1023>()).unwrap();
            rig.set_budget(0, Budget::new(Millivolts::new(millivolts)).unwrap())
                .unwrap();
            rig.show(&rig.flat(1000)).unwrap();
            assert_eq!(rig.settled()[0], width(widest));
        }
    });
}

#[test]
fn a_budget_is_of_one_source_and_there_must_be_such_a_source() {
    on_both(|mode| {
        let plan = Plan::new(PAIR).config(Config::new().with_limit(Limit::ScaleEachSource));
        let mut rig = plan
            .each_pixel(|index, pixel| pixel.with_source(index as u8 / 16))
            .started(mode);
        rig.show(&rig.flat(800)).unwrap();
        rig.set_budget(1, Budget::of::<26_000>()).unwrap();
        assert_eq!(rig.settled()[15..17], [800, 512].map(width));
        assert!(rig.set_budget(2, Budget::of::<10_000>()).is_err());
        assert!(rig.set_vf_scale(2, Scale::of::<512>()).is_err());
        assert_eq!(rig.settled()[15..17], [800, 512].map(width));
    });
}

/// The source cannot be argued with, so the lamp may refuse neither for the pattern's sake nor
/// for the minimums'.
#[test]
fn a_budget_that_the_pattern_or_its_minimums_do_not_fit_is_still_met() {
    on_both(|mode| {
        for limit in [Limit::Scale, Limit::Refuse] {
            let plan = Plan::new(PAIR).config(Config::new().with_limit(limit));
            let mut rig = plan
                .each_pixel(|_, pixel| pixel.with_minimum(width(400)))
                .started(mode);
            rig.show(&rig.flat(500)).unwrap();
            let outcome = rig.set_budget(0, Budget::of::<26_000>()).unwrap();
            assert!(!outcome.meets_minimums());
            assert_eq!(peak(&mut rig), 25_600);
            assert!(rig.events().contains(&ti_lmm::lamp::Event::MinimumsNotMet));

            assert!(
                rig.set_budget(0, Budget::of::<55_000>())
                    .unwrap()
                    .meets_minimums()
            );
            assert_eq!(rig.settled(), rig.flat(500));
            assert_eq!(rig.events(), [ti_lmm::lamp::Event::MinimumsMet]);
        }
    });
}

#[test]
fn when_one_count_each_is_too_much_the_first_pixels_that_have_room_get_it() {
    on_both(|mode| {
        let plan = Plan::new(PAIR).each_pixel(|_, pixel| pixel.with_phase(Phase::MIN));
        let mut rig = plan.started(mode);
        rig.show(&rig.flat(300)).unwrap();
        let mut expected = rig.flat(0);
        expected[..17].fill(width(1));
        assert_eq!(rig.settled(), expected);
        rig.assert_safe();
    });
}

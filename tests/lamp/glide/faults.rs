//! Leaving the chains when something goes wrong, and getting back onto them.

use ti_lmm::schedule::Scale;
use ti_lmm::sim::Contact;
use ti_lmm::units::Width;

use super::{SIX, assert_between, patterns, poll_for, scaled, showing, sum};
use crate::beams::Motion;
use crate::observer::{Cue, Mishap};
use crate::rig::{FAMILIES, Mode, Plan, THIRD, width};
use crate::trial::{Case, Kind, SingleFault, Trial, millis, sweep};

/// A gliding lamp that has been started with the first pattern of a swinging beam, and that beam.
fn started_on_a_swing(case: Case) -> (Trial, Vec<Vec<Width>>) {
    let mut plan = case.plan();
    plan.config = plan.config.with_glide(true);
    let swing = patterns(Motion::Swinging, &plan, case.seed);
    let mut trial = Trial::cold_with(plan, case);
    trial.rig.model.borrow_mut().allow_gliding();
    trial.rig.set(&swing[0]).unwrap();
    trial.rig.start().unwrap();
    (trial, swing)
}

#[test]
fn a_gliding_lamp_is_taken_over_as_it_is() {
    for parts in FAMILIES {
        let plan = Plan::new(parts);
        let beams = patterns(Motion::Still, &plan, 1);
        let mut rig = showing(plan, &beams[0]);
        rig.show(&beams[1]).unwrap();
        let (widths, pulses) = (rig.settled(), rig.pulses());
        rig.reboot();
        rig.set(&beams[1]).unwrap();
        poll_for(&mut rig, 100_000, |rig| {
            assert_between(rig, &widths, &widths)
        });
        rig.assert_shown();
        assert_eq!(rig.pulses(), pulses);
    }
}

#[test]
fn a_restart_in_mid_step_narrows_no_pulse_below_a_move_that_may_be_unsettled() {
    for (seed, parts) in (0..).zip(FAMILIES) {
        for micros in (0..30_000).step_by(2500) {
            let plan = Plan::new(parts);
            let beams = patterns(Motion::Still, &plan, seed);
            let mut rig = showing(plan, &beams[0]);
            rig.set(&beams[1]).unwrap();
            poll_for(&mut rig, micros, |_| {});
            rig.reboot();
            rig.set(&beams[1]).unwrap();
            rig.set_level(Scale::of::<32>());
            rig.run(60);
            rig.assert_safe();
            assert!(rig.settled().iter().all(|width| width.get() <= 32));
        }
    }
}

#[test]
fn a_chip_that_goes_mute_just_after_a_restart_costs_no_light_and_still_obeys_a_mask() {
    for millis in [12, 20, 28] {
        let beam = vec![width(170); 96];
        let mut rig = showing(Plan::new(SIX), &beam);
        rig.reboot();
        let cue = Cue::At(rig.board.now().get() + 1000 * millis);
        rig.observer
            .borrow_mut()
            .plan(cue, Mishap::Contact(2, Contact::Mute));
        rig.set(&beam).unwrap();
        rig.run(150);
        assert_eq!(rig.programmed(), beam, "{millis} ms");

        let mut mask = [Scale::FULL; 96];
        mask[33] = Scale::of::<20>();
        rig.set_mask(&mask).unwrap();
        rig.run(200);
        assert_eq!(rig.leds[33].lit_counts(), 3, "{millis} ms");
        rig.assert_safe();
    }
}

#[test]
fn a_mask_carries_no_growth_out_while_a_lost_leaders_clock_is_in_question() {
    let title = "The leader goes off under a moving beam and masks";
    let figures = sweep(title, &[Kind::Mixed], 120, |case, figures| {
        let (mut mask, divisor) = (
            vec![Scale::FULL; case.pixels],
            [2, 2000][case.number as usize % 2],
        );
        let (mut trial, swing) = started_on_a_swing(case);
        for (frame, pattern) in swing.into_iter().take(7).enumerate() {
            trial.pattern = pattern;
            if frame == 3 {
                trial.soon(Mishap::Power(0, false));
            }
            let end = trial.now() + 15_000;
            while trial.now() < end {
                if frame >= 3 && trial.rng.u8(..3) == 0 {
                    let pixel = trial.rng.usize(..mask.len());
                    mask[pixel] = Scale::saturating(mask[pixel].get() / divisor);
                    trial.rig.set_mask(&mask).unwrap();
                }
                trial.turn();
            }
        }
        trial.judge_budget(figures);
    });
    figures.assert_met();
}

#[test]
fn a_lamp_on_fixed_phases_is_taken_over_with_no_dip() {
    for seed in 0..4 {
        let plan = Plan::new(THIRD);
        let beam = patterns(Motion::Swinging, &plan, seed).remove(20);
        let best = showing(plan.clone(), &beam).programmed();
        let mut rig = plan.started(Mode::Blocking);
        rig.show(&beam).unwrap();
        let old = rig.settled();
        assert!(sum(&old) < sum(&best));

        rig.plan.config = rig.plan.config.with_glide(true);
        rig.model.borrow_mut().allow_gliding();
        rig.reboot();
        rig.set(&beam).unwrap();
        poll_for(&mut rig, 1_500_000, |rig| assert_between(rig, &old, &best));
        rig.assert_shown();
        assert_eq!(rig.programmed(), best, "seed {seed}");
    }
}

#[test]
fn a_chip_that_is_lost_in_mid_step_leaves_the_others_lit_and_gliding_resumes() {
    for (seed, parts) in (0..).zip(FAMILIES.into_iter().chain([SIX])) {
        let plan = Plan::new(parts);
        let swing = patterns(Motion::Swinging, &plan, seed);
        let best = showing(plan.clone(), &swing[9]).outcome().scale();
        let mut rig = showing(plan, &swing[0]);
        for pattern in &swing[..10] {
            rig.set(pattern).unwrap();
            poll_for(&mut rig, 6000, |_| {});
        }
        rig.chips[1].set_contact(Contact::Cut);
        rig.run(50);
        assert!(!rig.is_running());
        let others = |widths: &[_]| sum(&widths[..12]) + sum(&widths[32..]);
        let whole = scaled(&swing[9], best);
        assert!(
            others(&rig.programmed()) > others(&whole) * 2 / 3,
            "{parts:?}: {}",
            rig.outcome()
        );

        rig.chips[1].set_contact(Contact::Sound);
        rig.run(400);
        assert_eq!(rig.settled(), whole, "{parts:?}");
        rig.assert_shown();
    }
}

#[test]
fn after_any_single_fault_under_a_moving_beam_the_lamp_recovers_within_its_budget() {
    let title = "A fault strikes a gliding lamp";
    let figures = sweep(title, Kind::ALL, 160, |case, figures| {
        let (mut trial, swing) = started_on_a_swing(case);
        figures.at_most("ms of a cold start", millis(trial.now()), 80);
        let fault = SingleFault::of_case(trial.case.number);
        figures.describe(format_args!("{fault:?}"));
        for (frame, pattern) in swing.into_iter().take(8).enumerate() {
            trial.pattern = pattern;
            if frame == 3 {
                fault.begin(&mut trial);
            }
            trial.run(15);
        }
        trial.expect_the_pattern();
        trial.finish(figures);
    });
    figures.assert_met();
}

#[test]
fn after_the_beam_has_moved_without_the_leader_the_lamp_soon_has_its_full_light() {
    let title = "The leader of a gliding lamp is gone while the beam moves";
    let figures = sweep(title, Kind::ALL, 20, |case, figures| {
        let (mut trial, swing) = started_on_a_swing(case);
        trial.pattern.clone_from(&swing[0]);
        trial.run(100);
        trial.soon(Mishap::Power(0, false));
        for pattern in swing.into_iter().step_by(3).take(8) {
            trial.run(15);
            trial.pattern = pattern;
        }
        trial.expect_the_pattern();
        let began = trial.now();
        trial.recover(figures);
        figures.at_most("ms to the full light", millis(trial.now() - began), 1000);
        trial.finish(figures);
    });
    figures.assert_met();
}

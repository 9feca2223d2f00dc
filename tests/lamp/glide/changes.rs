//! What each pixel does while the phases move.

use ti_lmm::lamp::Progress;
use ti_lmm::schedule::Scale;
use ti_lmm::units::{Phase, Width};

use super::{assert_between, patterns, poll_for, scaled, showing};
use crate::beams::Motion;
use crate::rig::{FAMILIES, Plan, Rig, SECOND, THIRD, width};

/// A lamp whose first step towards another beam has just been sent, and that beam.
fn in_mid_step(plan: Plan) -> (Rig, Vec<Width>) {
    let mut beams = patterns(Motion::Still, &plan, 1);
    let mut rig = showing(plan, &beams[0]);
    rig.set(&beams[1]).unwrap();
    poll_for(&mut rig, 9000, |_| {});
    (rig, beams.remove(1))
}

#[test]
fn no_pixel_leaves_the_range_between_its_old_and_its_new_width() {
    for parts in [SECOND, THIRD] {
        let plan = Plan::new(parts);
        let beams = [Motion::Still, Motion::Jumpy].map(|motion| patterns(motion, &plan, 2));
        let mut rig = showing(plan, &beams[0][5]);
        for beam in beams.concat() {
            let beam: Vec<_> = beam
                .iter()
                .map(|&asked| if asked.get() < 30 { Width::DARK } else { asked })
                .collect();
            let (old, new) = (
                rig.programmed(),
                scaled(&beam, rig.set(&beam).unwrap().scale()),
            );
            while let Progress::Wait(time) = rig.poll().unwrap() {
                assert_between(&rig, &old, &new);
                rig.run_for(time.get());
            }
            assert_eq!(rig.settled(), new);
        }
        rig.assert_shown();
    }
}

#[test]
fn a_lamp_that_holds_its_pattern_sends_nothing() {
    for parts in FAMILIES {
        let (mut rig, beam) = in_mid_step(Plan::new(parts));
        rig.wait(10_000).unwrap();
        let (frames, _) = rig.traffic(|rig| {
            rig.set(&beam).unwrap();
            poll_for(rig, 20_000, |_| {});
        });
        assert_eq!(frames.len(), 0);
        assert_eq!(rig.poll(), Ok(Progress::Done));
        assert_eq!(rig.settled(), scaled(&beam, rig.outcome().scale()));
    }
}

#[test]
fn a_mask_changes_no_other_pixel_of_a_beam_that_moves() {
    let plan = Plan::new(THIRD);
    let swing = patterns(Motion::Swinging, &plan, 3);
    let [mut plain, mut masked] = [(); 2].map(|()| showing(plan.clone(), &swing[0]));
    let mut mask = [Scale::FULL; 48];
    mask[20..24].fill(Scale::ZERO);
    mask[24..26].fill(Scale::of::<256>());
    masked.set_mask(&mask).unwrap();
    for pattern in &swing[1..40] {
        let [plain, masked] = [&mut plain, &mut masked].map(|rig| {
            rig.show(pattern).unwrap();
            rig.pulses()
        });
        for ((plain, masked), mask) in plain.iter().zip(masked).zip(mask) {
            assert_eq!(
                (masked.phase(), masked.width()),
                (plain.phase(), mask.apply(plain.width()))
            );
        }
    }
}

#[test]
fn a_mask_to_nothing_goes_out_at_once_and_a_narrow_one_when_the_step_has_settled() {
    for parts in FAMILIES {
        let (mut rig, beam) = in_mid_step(Plan::new(parts));
        let mask: Vec<_> = (0..beam.len())
            .map(|pixel| Scale::saturating(pixel as u16 % 2 * 40))
            .collect();
        rig.set_mask(&mask).unwrap();
        while rig.poll() == Ok(Progress::Wait(Default::default())) {}
        assert!(
            rig.programmed()
                .iter()
                .step_by(2)
                .all(|&width| width == Width::DARK)
        );
        poll_for(&mut rig, 15_000, |_| {});
        assert!(rig.programmed().iter().all(|&width| width.get() < 40));

        let fitted = scaled(&beam, rig.outcome().scale());
        let masked = fitted
            .iter()
            .zip(mask)
            .map(|(&width, mask)| mask.apply(width));
        assert_eq!(rig.settled(), Vec::from_iter(masked));
        rig.assert_shown();
    }
}

#[test]
fn pulses_of_one_count_do_not_hold_the_others_up() {
    for parts in FAMILIES {
        let plan = Plan::new(parts);
        let mut beams = patterns(Motion::Still, &plan, 4);
        for beam in &mut beams {
            beam.iter_mut()
                .step_by(4)
                .for_each(|asked| *asked = width(1));
        }
        let mut rig = showing(plan, &beams[0]);
        for beam in &beams[1..] {
            let scale = rig.set(beam).unwrap().scale();
            poll_for(&mut rig, 500_000, |_| {});
            let lit = |&asked: &Width| scale.apply(asked).max(asked.min(width(1)));
            assert_eq!(rig.programmed(), Vec::from_iter(beam.iter().map(lit)));
        }
        rig.assert_shown();
    }
}

#[test]
fn pulses_of_one_count_that_the_level_darkens_do_not_hold_the_others_up() {
    for parts in FAMILIES {
        let plan = Plan::new(parts);
        let mut beams = patterns(Motion::Still, &plan, 4);
        for beam in &mut beams {
            beam.iter_mut()
                .step_by(4)
                .for_each(|asked| *asked = width(1));
        }
        let (mut rig, level) = (showing(plan, &beams[0]), Scale::of::<800>());
        rig.set_level(level);
        for beam in &beams[1..] {
            let scale = rig.set(beam).unwrap().scale();
            poll_for(&mut rig, 500_000, |_| {});
            assert_eq!(rig.poll(), Ok(Progress::Done));
            assert_eq!(rig.programmed(), scaled(&scaled(beam, scale), level));
        }
    }
}

#[test]
fn a_replan_is_taken_for_its_pattern_alone() {
    let (mut rig, beam) = in_mid_step(Plan::new(THIRD));
    rig.wait(0).unwrap();
    let (pulses, outcome) = (rig.pulses(), rig.outcome());
    assert_eq!(rig.replan(&[Phase::MIN; 48], &beam), Ok(outcome));
    assert!(rig.replan(&[Phase::MIN; 47], &beam).is_err());
    rig.assert_shown();
    assert_eq!(rig.pulses(), pulses);
}

#[test]
fn moving_pulses_are_not_taken_for_faults() {
    for parts in FAMILIES {
        let plan = Plan::new(parts);
        let beams = patterns(Motion::Still, &plan, 5);
        let mut rig = showing(plan, &beams[0]);
        rig.set_level(Scale::of::<150>());
        for beam in &beams {
            rig.set(beam).unwrap();
            rig.run(40);
        }
        assert_eq!(rig.news(), [""; 0]);
    }
}

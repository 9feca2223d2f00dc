//! Even, spread and tuned phases.

use ti_lmm::schedule::{self, Effort, Light, Limit, Planner};
use ti_lmm::units::{Phase, Width};

use crate::beams::{BUDGET, Leds, Motion, Table};
use crate::design::{Design, led};

fn counts(phases: &[Phase]) -> Vec<u16> {
    phases.iter().copied().map(Phase::get).collect()
}

fn light(planner: &Planner, phases: &[Phase], patterns: &[Vec<Width>]) -> Light {
    let plans = patterns
        .iter()
        .map(|one| planner.fit(phases, one, Limit::Scale));
    plans.flatten().map(|plan| plan.light()).sum()
}

#[test]
fn the_even_step_is_rounded_and_wraps() {
    let steps = [
        (32, 32),
        (16, 64),
        (48, 21),
        (96, 11),
        (409, 3),
        (410, 2),
        (512, 2),
    ];
    for (pixels, step) in steps {
        let leds = vec![led(3200); pixels];
        let phases = Planner::new(&leds, &[BUDGET]).unwrap().even();
        let expected: Vec<_> = (0..pixels as u16)
            .map(|pixel| pixel * step % 1024)
            .collect();
        assert_eq!(counts(&phases), expected);
    }
}

#[test]
fn spread_takes_each_even_slot_once() {
    for pixels in 0..=512 {
        let leds = vec![led(3200); pixels];
        let mut phases = counts(&Planner::new(&leds, &[BUDGET]).unwrap().spread());
        if pixels > 30 {
            assert!((330..460).contains(&phases[1]), "{pixels} pixels");
        }
        phases.sort_unstable();
        let slots = (0..pixels).map(|slot| (slot * 1024 / pixels) as u16);
        assert_eq!(phases, slots.collect::<Vec<_>>());
    }
}

#[test]
fn const_phases_are_the_planners() {
    const EVEN: [Phase; 48] = schedule::even();
    const SPREAD: [Phase; 48] = schedule::spread();
    let leds = [led(3200); 48];
    let planner = Planner::from_array(&leds, &[BUDGET]).unwrap();
    assert_eq!(planner.even().as_ref(), EVEN);
    assert_eq!(planner.spread().as_ref(), SPREAD);
    assert_eq!(counts(&SPREAD[..4]), [0, 405, 810, 192]);
    assert_eq!(counts(&schedule::even::<1>()), [0]);
    assert_eq!(counts(&schedule::spread::<2>()), [0, 512]);
}

#[test]
fn each_source_has_phases_of_its_own() {
    let leds = [0, 1, 0, 0, 1, 0].map(|source| led(3200).with_source(source));
    let planner = Planner::new(&leds, &[BUDGET; 3]).unwrap();
    assert_eq!(counts(&planner.even()), [0, 0, 256, 512, 512, 768]);
    assert_eq!(counts(&planner.spread()), [0, 0, 256, 512, 512, 768]);
}

#[test]
fn tuning_never_loses_light() {
    let mut gained = 0;
    for seed in 2..50 {
        let design = Design::generate(seed);
        let reversed = design.pattern.iter().rev().copied().collect();
        let patterns = [design.pattern.clone(), reversed];
        let planner = design.planner();
        let tuned = planner.tune(&patterns, Effort::percent(20)).unwrap();
        let tuned = light(&planner, &tuned, &patterns);
        let spread = light(&planner, &planner.spread(), &patterns);
        assert!(tuned >= spread, "seed {seed}");
        gained += u32::from(tuned > spread);
    }
    assert!(gained > 24, "{gained} of 48");
}

#[test]
fn tuning_repeats_and_gains_with_effort() {
    let table = Table::generate(Motion::Still, 48, Leds::Equal, 1);
    let leds = table.leds();
    let planner = Planner::new(&leds, &[BUDGET]).unwrap();
    let tune = |effort| planner.tune(&table.patterns, effort).unwrap();
    let light = |percent| light(&planner, &tune(Effort::percent(percent)), &table.patterns);
    assert_eq!(tune(Effort::percent(0)), planner.spread());
    assert_eq!(tune(Effort::default()), tune(Effort::percent(100)));
    assert!(light(9) < light(100));
}

#[test]
fn with_nothing_to_gain_the_phases_stay_spread() {
    let leds = [led(3200); 16];
    let planner = Planner::new(&leds, &[BUDGET]).unwrap();
    for patterns in [&[][..], &[[Width::FULL; 16]], &[[Width::DARK; 16]]] {
        assert_eq!(
            planner.tune(patterns, Effort::DEFAULT),
            Ok(planner.spread())
        );
    }
}

#[test]
fn a_long_list_of_patterns_is_sampled_to_its_end() {
    let table = Table::generate(Motion::Still, 48, Leds::Equal, 2);
    let mut patterns = vec![vec![Width::DARK; 48]; 90];
    patterns.extend(vec![table.patterns[0].clone(); 10]);
    let leds = table.leds();
    let planner = Planner::new(&leds, &[BUDGET]).unwrap();
    let tuned = planner.tune(&patterns, Effort::DEFAULT).unwrap();
    assert!(light(&planner, &tuned, &patterns) > light(&planner, &planner.spread(), &patterns));
}

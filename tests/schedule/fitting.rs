//! Limiting a pattern for fixed phases.

use ti_lmm::schedule::{Error, Limit, Planner, Scale};
use ti_lmm::units::{Millivolts, Pulse, Width};

use crate::design::{Design, budget, led, phase, pulses, width, widths};

#[test]
fn a_refusal_names_the_source_and_the_excess() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..1000 {
        let design = Design::generate(seed);
        let asked = pulses(&design.phases, &design.pattern);
        let planner = design.planner();
        match planner.fit(&design.phases, &design.pattern, Limit::Refuse) {
            Ok(plan) => {
                design.verify(&plan, seed);
                assert_eq!(plan.pulses(), asked);
                assert_eq!(plan.outcome().scale(), Scale::FULL);
                accepted += 1;
            }
            Err(Error::OverBudget(over)) => {
                let (source, peak) = design.overload(&asked).unwrap();
                let available = design.budgets[source].available();
                assert_eq!(usize::from(over.source_index()), source, "seed {seed}");
                assert_eq!((over.peak().get(), over.available()), (peak, available));
                assert_eq!(over.excess().get(), peak - available.get());
                assert!(!over.is_at_minimum());
                refused += 1;
            }
            Err(other) => panic!("seed {seed}: {other}"),
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted}, {refused}");
}

#[test]
fn scaling_takes_the_largest_factor_that_fits() {
    let (mut scaled, mut starved, mut refused) = (0, 0, 0);
    for seed in 0..1500 {
        let design = Design::generate(seed);
        let overload =
            |scale, floor| design.overload(&pulses(&design.phases, &design.dimmed(scale, floor)));
        let planner = design.planner();
        let plan = match planner.fit(&design.phases, &design.pattern, Limit::Scale) {
            Ok(plan) => plan,
            Err(Error::OverBudget(over)) => {
                let found = (usize::from(over.source_index()), over.peak().get());
                assert_eq!(Some(found), overload(0, 0), "seed {seed}");
                assert!(over.is_at_minimum());
                refused += 1;
                continue;
            }
            Err(other) => panic!("seed {seed}: {other}"),
        };
        design.verify(&plan, seed);
        assert!(plan.phases().eq(design.phases.iter().copied()));
        if plan.outcome().is_scaled() {
            let brighter = plan.outcome().scale().get() + 1;
            assert_ne!(overload(brighter, 1), None, "seed {seed}");
            scaled += 1;
        }
        for pixel in design.starved(&plan).into_iter().take(8) {
            let mut relit = plan.pulses().to_vec();
            relit[pixel] = Pulse::new(design.phases[pixel], width(1));
            assert_ne!(
                design.overload(&relit),
                None,
                "seed {seed}: room for {pixel}"
            );
            starved += 1;
        }
    }
    assert!(
        scaled.min(starved).min(refused) > 50,
        "{scaled}, {starved}, {refused}"
    );
}

#[test]
fn a_dim_pixel_keeps_one_count() {
    let (leds, budgets) = ([led(3000); 4], [budget(3000)]);
    let planner = Planner::from_array(&leds, &budgets).unwrap();
    let pattern = [1000, 2, 1, 0].map(width);
    let plan = planner.fit(&[0, 10, 20, 30].map(phase), &pattern, Limit::Scale);
    assert_eq!(widths(&plan.unwrap()), [10, 1, 1, 0]);
}

#[test]
fn the_last_room_goes_to_the_first_pixels_that_fit_in_it() {
    let leds = [3000, 4000, 3000, 1000].map(led);
    let budgets = [budget(6000).with_guard(1)];
    let planner = Planner::from_array(&leds, &budgets).unwrap();
    let phases = [0, 1023, 1023, 1].map(phase);
    let plan = planner
        .fit(&phases, &[width(500); 4], Limit::Scale)
        .unwrap();
    assert_eq!(widths(&plan), [1, 0, 1, 1]);
    assert_eq!(plan.outcome().to_string(), "scaled to 0.0 %, peak 6 V");
}

#[test]
fn the_low_beam_does_not_dim_for_the_high_beam() {
    let low = led(3000).with_minimum(width(600));
    let (leds, budgets) = ([low, low, led(3000)], [budget(6000)]);
    let planner = Planner::from_array(&leds, &budgets).unwrap();
    let fit = |pattern: [u16; 3]| {
        let plan = planner.fit(&[0, 512, 100].map(phase), &pattern.map(width), Limit::Scale);
        widths(&plan.unwrap())
    };
    assert_eq!(fit([700, 600, 1000]), [600, 600, 412]);
    assert_eq!(fit([700, 50, 1000]), [600, 50, 412]);
}

#[test]
fn one_factor_serves_every_source() {
    let leds = [led(3000), led(3000), led(5000).with_source(1)];
    let budgets = [budget(3000), budget(55_000)];
    let planner = Planner::from_array(&leds, &budgets).unwrap();
    let plan = planner.fit(&planner.even(), &[1023, 1023, 200].map(width), Limit::Scale);
    let plan = plan.unwrap();
    assert_eq!(widths(&plan), [512, 512, 100]);
    assert_eq!(plan.outcome().to_string(), "scaled to 50.0 %, peak 5 V");
}

#[test]
fn refusals_say_what_to_do() {
    let leds = [led(3200).with_minimum(Width::FULL); 2];
    let budgets = [budget(7000).with_headroom(Millivolts::new(1000))];
    let planner = Planner::new(&leds, &budgets).unwrap();
    let message = |limit| {
        let plan = planner.fit(&planner.even(), &[Width::FULL; 2], limit);
        plan.unwrap_err().to_string()
    };
    assert_eq!(
        message(Limit::Refuse),
        "the pattern asks 6.4 V of source 0, 0.4 V over its budget of 6 V; \
         narrow the widths or let it be scaled"
    );
    assert_eq!(
        message(Limit::Scale),
        "even fully dimmed, the pattern asks 6.4 V of source 0, 0.4 V over its budget of 6 V; \
         check the protected minimums, the headroom and the switch drop"
    );
}

#[test]
fn scaling_each_source_is_planning_it_with_the_others_dark() {
    let mut differing = 0;
    for seed in (0..300).filter(|seed| seed % 50 > 1) {
        let design = Design::generate(seed);
        for packed in [false, true] {
            let plan = |design: &Design, limit| match packed {
                true => design.planner().pack(&design.pattern, limit),
                false => design.planner().fit(&design.phases, &design.pattern, limit),
            };
            let common = plan(&design, Limit::Scale);
            let Ok(each) = plan(&design, Limit::ScaleEachSource) else {
                assert_eq!(plan(&design, Limit::ScaleEachSource), common, "seed {seed}");
                continue;
            };
            assert_eq!(design.overload(each.pulses()), None, "seed {seed}");
            let mut least = Scale::FULL;
            for source in 0..design.budgets.len() as u8 {
                let is_own = |pixel: &usize| design.leds[*pixel].source() == source;
                let mut alone = Design::generate(seed);
                for pixel in (0..design.leds.len()).filter(|pixel| !is_own(pixel)) {
                    alone.pattern[pixel] = Width::DARK;
                    alone.leds[pixel] = alone.leds[pixel].with_reserve(Width::DARK);
                }
                let alone = plan(&alone, Limit::Scale).unwrap();
                for pixel in (0..design.leds.len()).filter(is_own) {
                    assert_eq!(each.pulses()[pixel], alone.pulses()[pixel], "seed {seed}");
                }
                least = least.min(alone.outcome().scale());
            }
            assert_eq!(each.outcome().scale(), least, "seed {seed}");
            differing += u32::from(common != Ok(each));
        }
    }
    assert!(differing > 50, "{differing}");
}

#[test]
fn a_reserve_takes_room_from_the_others_and_lights_nothing() {
    let leds = [led(3000), led(3000).with_reserve(width(700))];
    let budgets = [budget(3000)];
    let planner = Planner::from_array(&leds, &budgets).unwrap();
    let pattern = [1000, 0].map(width);
    let fitted = planner.fit(&[700, 0].map(phase), &pattern, Limit::Scale);
    assert_eq!(widths(&fitted.unwrap()), [324, 0]);
    assert_eq!(
        widths(&planner.pack(&pattern, Limit::Scale).unwrap()),
        [324, 0]
    );
}

#[test]
fn the_factor_for_a_table_is_that_of_its_hardest_pattern() {
    let (leds, budgets) = ([led(3000); 2], [budget(3000)]);
    let planner = Planner::from_array(&leds, &budgets).unwrap();
    let patterns = [[100, 100], [1000, 0], [1000, 10], [600, 600]].map(|pair| pair.map(width));
    let scale = |patterns| planner.max_scale(&planner.even(), patterns).unwrap();
    assert_eq!(scale(&patterns[..2]), Scale::FULL);
    assert_eq!(scale(&patterns[..]).apply(width(1000)), width(512));
    assert!(planner.max_scale(&[], &patterns[..0]).is_err());
}

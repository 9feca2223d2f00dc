//! Phases made for one pattern.

use fastrand::Rng;
use ti_lmm::schedule::{Error, Limit, Planner};
use ti_lmm::units::{Phase, Pulse, Width};

use crate::design::{Design, budget, led, phase, width, widths};

/// The shortened period. One of its counts is 128 real ones.
const SHORT: usize = 8;

/// The lowest peak of any phases, for pulses of (millivolts, short counts).
fn lowest_peak(pulses: &[(u16, usize)], levels: [u32; SHORT], best: u32) -> u32 {
    let peak = levels.into_iter().max().unwrap();
    let [(vf, counts), rest @ ..] = pulses else {
        return peak.min(best);
    };
    (0..SHORT).fold(best, |best, start| {
        if peak >= best {
            return best;
        }
        let mut levels = levels;
        for count in start..start + counts {
            levels[count % SHORT] += u32::from(*vf);
        }
        lowest_peak(rest, levels, best)
    })
}

/// Six random pulses: their lowest possible peak, and whether `pack` meets a given budget.
fn short_case(voltages: &[u16], seed: u64) -> (u32, impl Fn(u32) -> bool + use<>) {
    let rng = &mut Rng::with_seed(seed);
    let pulses: [_; 6] =
        std::array::from_fn(|_| (voltages[rng.usize(..voltages.len())], rng.usize(1..=SHORT)));
    let leds = pulses.map(|(vf, _)| led(vf));
    let pattern = pulses.map(|(_, counts)| Width::saturating(counts as u16 * 128));
    let packs = move |millivolts| {
        let budgets = [budget(millivolts)];
        let planner = Planner::from_array(&leds, &budgets);
        planner.is_ok_and(|planner| planner.pack(&pattern, Limit::Refuse).is_ok())
    };
    (lowest_peak(&pulses, [0; SHORT], u32::MAX), packs)
}

#[test]
fn for_equal_leds_no_phases_do_better() {
    for seed in 0..100 {
        let (lowest, packs) = short_case(&[3200], seed);
        assert!(packs(lowest) && !packs(lowest - 1), "seed {seed}");
    }
}

#[test]
fn for_mixed_leds_the_best_phases_are_mostly_matched() {
    let mut matched = 0;
    for seed in 0..200 {
        let (lowest, packs) = short_case(&[2200, 3200, 6400], seed);
        assert!(!packs(lowest - 1), "seed {seed}");
        // A sorted chain is never more than its highest pulse above the mean.
        assert!(packs(lowest + 6400), "seed {seed}");
        matched += u32::from(packs(lowest));
    }
    assert!(matched >= 190, "{matched} of 200");
}

#[test]
fn each_pulse_starts_where_the_last_ended_highest_voltage_first() {
    let leds = [2200, 6400, 3200, 3200, 9000].map(led);
    let budgets = [budget(55_000).with_guard(2)];
    let planner = Planner::from_array(&leds, &budgets).unwrap();
    let plan = planner.pack(&[100, 600, 200, 500, 0].map(width), Limit::Refuse);
    let phases: Vec<_> = plan.unwrap().phases().map(Phase::get).collect();
    assert_eq!(phases, [282, 0, 80, 602, 0]);
}

#[test]
fn the_best_fit_pass_mends_what_the_chain_cannot() {
    // The chain would put a 3 V pulse on top of the 6 V one.
    let (leds, budgets) = ([6000, 3000, 3000].map(led), [budget(6000)]);
    let planner = Planner::from_array(&leds, &budgets).unwrap();
    let plan = planner.pack(&[width(512); 3], Limit::Refuse).unwrap();
    assert!(plan.phases().eq([0, 512, 512].map(phase)));
    assert!(
        planner
            .pack(&[513, 512, 512].map(width), Limit::Refuse)
            .is_err()
    );
}

#[test]
fn packed_plans_hold_against_the_plain_sum() {
    let (mut fitted, mut scaled) = (0, 0);
    for seed in 0..500 {
        let design = Design::generate(seed);
        let strict = design.planner().pack(&design.pattern, Limit::Refuse);
        match design.planner().pack(&design.pattern, Limit::Scale) {
            Ok(plan) if plan.outcome().is_scaled() => {
                design.verify(&plan, seed);
                let Err(Error::OverBudget(over)) = strict else {
                    panic!("seed {seed}: scaled, but not refused");
                };
                assert!(over.excess().get() > 0 && !over.is_at_minimum());
                scaled += 1;
            }
            Ok(plan) => {
                design.verify(&plan, seed);
                assert_eq!(strict, Ok(plan));
                fitted += 1;
            }
            Err(error) => {
                assert!(matches!(error, Error::OverBudget(over) if over.is_at_minimum()));
                let minimums = design.planner().pack(&design.dimmed(0, 0), Limit::Refuse);
                assert!(minimums.is_err(), "seed {seed}");
            }
        }
    }
    assert!(fitted > 50 && scaled > 50, "{fitted}, {scaled}");
}

#[test]
fn no_pixel_is_dark_while_a_count_is_free() {
    let low = led(3000).with_minimum(width(1022));
    let design = Design {
        leds: vec![low, led(3000), led(3000), led(3000)],
        budgets: vec![budget(3000)],
        phases: vec![],
        pattern: vec![width(1022); 4],
    };
    let plan = design
        .planner()
        .pack(&design.pattern, Limit::Scale)
        .unwrap();
    design.verify(&plan, 0);
    assert_eq!(widths(&plan), [1022, 1, 1, 0]);
    assert_eq!(plan.pulses()[2], Pulse::new(phase(1023), width(1)));
}

#[test]
fn phases_packed_for_dark_and_full_pixels_stay_useful_when_their_widths_change() {
    let (leds, budgets) = ([led(3200); 48], [budget(55_000)]);
    let planner = Planner::new(&leds, &budgets).unwrap();
    for (lit, counts) in [(0, 0), (17, 1023), (24, 700), (30, 333)] {
        let mut pattern = [Width::DARK; 48];
        pattern[..lit].fill(width(counts));
        let packed = planner.pack(&pattern, Limit::Refuse).unwrap();
        let phases: Vec<_> = packed.phases().collect();
        let plan = planner.fit(&phases, &[width(500); 48], Limit::Scale);
        // The best phases would give 362 counts.
        assert!(widths(&plan.unwrap())[47] > 250, "{lit} of {counts}");
    }
}

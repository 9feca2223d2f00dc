//! The factor that a gliding lamp finds.

use ti_lmm::lamp::Config;
use ti_lmm::schedule::{Budget, Limit, Scale};
use ti_lmm::units::{ForwardVoltage, Millivolts, Phase, Width};

use super::{SIX, cold, patterns, poll_for, scaled, showing, sum};
use crate::beams::{Leds, Motion, Table};
use crate::rig::{FAMILIES, Mode, PAIR, Plan, THIRD, width};

/// The counts that a pattern may fill on 55 V: 17 lanes, less 10 counts of each.
const FILLED: u32 = 17 * 1014;

#[test]
fn a_bright_pattern_fills_the_lanes_less_its_guard_counts() {
    for (guard, drop, counts) in [(0, 0, 358), (9, 0, 350), (0, 100, 337)] {
        let mut plan = Plan::new(THIRD);
        plan.budget = plan
            .budget
            .with_guard(guard)
            .with_switch_drop(Millivolts::new(drop));
        let mut rig = showing(plan, &[Width::FULL; 48]);
        assert_eq!(rig.settled(), rig.flat(counts));
        assert_eq!(rig.outcome().peak().get(), 54_400);
    }
}

/// Fails if the factor changes by more than this many percent between two patterns of the table.
#[track_caller]
fn assert_steady(plan: Plan, table: &Table, percent: f64) {
    let budget = plan.budget.available();
    let mut rig = showing(plan, &table.patterns[0]);
    let mut last = f64::from(rig.outcome().scale().get());
    for pattern in &table.patterns {
        let factor = f64::from(rig.set(pattern).unwrap().scale().get());
        assert!(
            100.0 * (factor / last - 1.0).abs() <= percent,
            "{} on {budget}: {last} to {factor}",
            table.name
        );
        last = factor;
    }
}

#[test]
fn the_factor_does_not_jump_on_a_source_whose_last_lane_barely_fits() {
    for kind in [Leds::Binned, Leds::Mixed] {
        let table = Table::generate(Motion::Swinging, 48, kind, 100);
        // These span more than one lane, so some of them are on the edge.
        for millivolts in (50_000..54_000).step_by(200) {
            let mut plan = Plan::new(THIRD).voltages(&table.vf);
            plan.budget = Budget::new(Millivolts::new(millivolts)).unwrap();
            assert_steady(plan, &table, 1.5);
        }
    }
}

#[test]
fn the_factor_does_not_jump_when_minimums_change_the_mix_of_voltages() {
    for seed in 0..12 {
        let table = Table::generate(Motion::Swinging, 96, Leds::Mixed, seed);
        let plan = Plan::new(SIX).voltages(&table.vf);
        let plan = plan.each_pixel(|index, pixel| match index {
            43..53 => pixel.with_minimum(width(675)).with_limp_home(width(600)),
            _ => pixel,
        });
        assert_steady(plan, &table, 3.0);
    }
}

#[test]
fn a_chain_whose_lanes_add_up_to_too_much_is_shortened_by_little() {
    // With their gaps, the first eight just reach into a fifth lane. That leaves ten for the rest.
    let vf = [vec![6400; 8], vec![2200; 40]].concat();
    let vf = Vec::from_iter(vf.into_iter().map(ForwardVoltage::saturating));
    let plan = Plan::new(THIRD)
        .voltages(&vf)
        .each_pixel(|index, pixel| match index {
            ..8 => pixel.with_minimum(width(512)),
            _ => pixel,
        });
    let mut rig = showing(plan, &[vec![width(512); 8], vec![Width::FULL; 40]].concat());
    let (widths, most) = (rig.settled(), (15 * 1014 - 8 * 512) / 40);
    assert_eq!(widths[..8], [width(512); 8]);
    for other in &widths[8..] {
        assert!((most * 95 / 100..=most).contains(&other.get()), "{other}");
    }
    rig.assert_shown();
}

#[test]
fn as_many_pixels_as_the_source_can_light_at_once_are_not_dimmed() {
    for parts in FAMILIES {
        let mut rig = cold(Plan::new(parts), Mode::Blocking);
        for first in [0, 9, 19] {
            let mut pattern = rig.flat(0);
            pattern[first..first + 17].fill(Width::FULL);
            assert!(!rig.show(&pattern).unwrap().is_scaled());
            assert_eq!(rig.settled(), pattern);
        }
        rig.assert_shown();
    }
}

#[test]
fn a_source_with_room_for_all_its_pixels_keeps_its_phases() {
    let plan = Plan::new(&PAIR[..1]);
    let beams = patterns(Motion::Jumpy, &plan, 1);
    let mut rig = showing(plan, &beams[0]);
    for beam in &beams {
        rig.set(beam).unwrap();
        poll_for(&mut rig, 6000, |_| {});
        assert_eq!(&rig.programmed(), beam);
        let phases: Vec<Phase> = rig.pulses().iter().map(|pulse| pulse.phase()).collect();
        assert_eq!(phases, ti_lmm::schedule::spread::<16>());
    }
}

#[test]
fn minimums_and_limp_home_widths_take_their_room_from_the_others() {
    let plan = Plan::new(THIRD).each_pixel(|index, pixel| match index {
        ..8 => pixel.with_minimum(width(900)),
        8..12 => pixel.with_limp_home(width(699)),
        _ => pixel,
    });
    let mut rig = showing(plan, &[width(1000); 48]);
    let widths = rig.settled();
    let others = (FILLED - 8 * 900 - 4 * 699) / 36;
    assert_eq!(widths[..8], [width(900); 8]);
    assert_eq!(widths[8..], [width(others as u16); 40]);
}

#[test]
fn minimums_that_fit_no_chain_are_refused_and_the_last_pattern_stands() {
    let plan = Plan::new(THIRD).each_pixel(|_, pixel| pixel.with_minimum(width(400)));
    let mut rig = showing(plan, &[width(360); 48]);
    assert!(
        rig.set(&[width(400); 48])
            .unwrap_err()
            .contains("even fully dimmed")
    );
    assert_eq!(rig.settled(), rig.flat(360));
}

#[test]
fn a_pattern_that_would_be_scaled_can_be_refused() {
    let plan = Plan::new(THIRD).config(Config::new().with_limit(Limit::Refuse));
    let mut rig = showing(plan, &[width(359); 48]);
    for (counts, peak) in [(360, "57.6 V"), (720, "108.8 V")] {
        assert!(rig.set(&[width(counts); 48]).unwrap_err().contains(peak));
        assert_eq!(rig.settled(), rig.flat(359));
    }
}

#[test]
fn sources_share_a_factor_unless_each_is_to_have_its_own() {
    for (limit, second) in [(Limit::Scale, 215), (Limit::ScaleEachSource, 359)] {
        let plan = Plan::new(SIX).config(Config::new().with_limit(limit));
        let plan = plan.each_pixel(|index, pixel| pixel.with_source(index as u8 % 2));
        let mut rig = showing(plan, &[1000, 600].map(width).repeat(48));
        let widths = rig.settled();
        assert!(widths[0].get().abs_diff(359) <= 1 && widths[1].get().abs_diff(second) <= 1);
        assert_eq!(widths, widths[..2].repeat(48));
        assert_eq!(rig.outcome().scale().apply(width(1000)), widths[0]);

        // The same holds while a lowered budget has taken the pulses off their chains.
        let outcome = rig.set_budget(0, Budget::of::<45_000>()).unwrap();
        poll_for(&mut rig, 3000, |_| {});
        let shared = outcome.scale().apply(width(600));
        assert_eq!(
            rig.widths()[1],
            if limit == Limit::Scale {
                shared
            } else {
                widths[1]
            }
        );
    }
}

#[test]
fn the_factor_keeps_to_its_cap() {
    let plan = Plan::new(THIRD);
    let beam = patterns(Motion::Still, &plan, 1).remove(0);
    let mut rig = showing(plan, &beam);
    let (free, cap) = (rig.outcome().scale(), Scale::of::<300>());
    for (most, scale) in [(cap, cap), (Scale::FULL, free)] {
        rig.set_max_scale(most);
        assert_eq!(rig.settled(), scaled(&beam, scale));
    }
}

#[test]
fn a_lowered_budget_is_met_in_12_ms_and_then_filled_again() {
    for (seed, parts) in (0..).zip([THIRD, SIX, THIRD, SIX]) {
        let plan = Plan::new(parts);
        let beams = patterns(Motion::Swinging, &plan, seed);
        let mut rig = showing(plan, &beams[0]);
        rig.set(&beams[9]).unwrap();
        poll_for(&mut rig, 3000 * seed as u32, |_| {});
        let budget = Budget::of::<49_000>();
        rig.set_budget(0, budget).unwrap();
        poll_for(&mut rig, 12_000, |_| {});
        rig.board.source(0).reset();
        rig.model.borrow_mut().set_budget(49_000);
        poll_for(&mut rig, 1_000_000, |_| {});
        assert!(
            sum(&rig.programmed()) > 15 * 1000,
            "seed {seed}: {}",
            rig.outcome()
        );
        assert!(rig.peak() <= budget.available());
        rig.assert_shown();
    }
}

#[test]
fn lower_forward_voltages_give_more_lanes_with_no_dip() {
    let plan = Plan::new(THIRD);
    let mut rig = showing(plan, &[Width::FULL; 48]);
    let old = rig.programmed();
    rig.set_vf_scale(0, Scale::of::<900>()).unwrap();
    let new = rig.flat(19 * 1014 / 48);
    poll_for(&mut rig, 1_000_000, |rig| {
        super::assert_between(rig, &old, &new)
    });
    assert!(rig.programmed()[0].get().abs_diff(new[0].get()) <= 1);
    assert_eq!(
        rig.programmed(),
        scaled(&[Width::FULL; 48], rig.outcome().scale())
    );
}

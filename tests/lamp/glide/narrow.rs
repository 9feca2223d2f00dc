//! Pulses that are too narrow to move far while they are lit. The seeds are not the benchmark's.

use ti_lmm::schedule::{Budget, Scale};
use ti_lmm::units::ForwardVoltage;

use super::{SIX, scaled, showing};
use crate::beams::{Leds, Motion, Table};
use crate::gliding::{Gliding, faded};
use crate::rig::{Plan, width};

const TENTH: Scale = Scale::of::<102>();

#[test]
fn at_a_low_level_few_pulses_blink_after_a_jump_and_none_in_a_swing() {
    for seed in 100..104 {
        for (motion, most) in [(Motion::Still, 20), (Motion::Swinging, 0)] {
            let table = Table::generate(motion, 96, Leds::Equal, seed);
            let blinks = Gliding::new(&table).blinks(TENTH);
            assert!(
                blinks.count <= most && blinks.widest < 8,
                "{}: {blinks:?}",
                table.name
            );
        }
    }
}

#[test]
fn the_faint_edges_of_a_swinging_beam_seldom_blink_and_cost_little_light() {
    for kind in [Leds::Equal, Leds::Binned, Leds::Mixed] {
        for seed in 100..102 {
            let table = faded(Table::generate(Motion::Swinging, 96, kind, seed));
            let blinks = Gliding::new(&table).blinks(Scale::FULL);
            assert!(
                blinks.count <= 100 && blinks.dark <= 10.0 && blinks.lack <= 8.0,
                "{}: {blinks:?}",
                table.name
            );
        }
    }
}

#[test]
fn a_narrow_pulse_can_cross_a_chain_of_fifty_lanes() {
    // The voltages put it in the middle of the chain.
    let vf = (0..96).map(|pixel| {
        ForwardVoltage::saturating(1001_u16.saturating_add_signed(48_i16.cmp(&pixel) as i16))
    });
    let mut plan = Plan::new(SIX).voltages(&vf.collect::<Vec<_>>());
    plan.budget = Budget::of::<60_000>();
    let [before, after] = [0..48, 49..96].map(|lit| {
        let counts = |pixel| {
            if lit.contains(&pixel) {
                1023
            } else {
                u16::from(pixel == 48)
            }
        };
        (0..96)
            .map(|pixel| width(counts(pixel)))
            .collect::<Vec<_>>()
    });
    let mut rig = showing(plan, &after);
    for pattern in [before, after] {
        rig.show(&pattern).unwrap();
        assert_eq!(rig.settled(), scaled(&pattern, rig.outcome().scale()));
    }
    rig.assert_safe();
}

//! Pulses that are too narrow to move far while they are lit. The seeds are not the benchmark's.

use ti_lmm::schedule::Scale;

use crate::beams::{Leds, Motion, Table};
use crate::gliding::{Gliding, faded};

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

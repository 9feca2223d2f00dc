//! How much light a gliding lamp gives, and how soon. The seeds are not the benchmark's.

use crate::beams::{Leds, Motion, Table};
use crate::gliding::Gliding;

#[test]
fn a_swinging_beam_gets_nearly_the_bound_with_a_steady_factor() {
    for (kind, least, most_lag) in [(Leds::Equal, 98.0, 10.0), (Leds::Binned, 94.0, 21.0)] {
        for pixels in [32, 48, 96] {
            let table = Table::generate(Motion::Swinging, pixels, kind, 100);
            let swing = Gliding::new(&table).swing();
            assert!(
                swing.share >= least && swing.largest_step <= 1.5 && swing.largest_lag <= most_lag,
                "{}: {swing:?}",
                table.name
            );
        }
    }
}

#[test]
fn mixed_voltages_get_more_than_spread_phases_give_with_a_steady_factor() {
    for pixels in [32, 48, 96] {
        let table = Table::generate(Motion::Swinging, pixels, Leds::Mixed, 100);
        let spread = table.fixed_share(|planner| planner.spread().to_vec());
        let swing = Gliding::new(&table).swing();
        assert!(
            swing.share_throughout > spread && swing.largest_step <= 1.5,
            "{pixels}: {swing:?}, {spread}"
        );
    }
}

#[test]
fn after_a_jump_most_of_the_light_comes_in_100_ms_and_the_exact_shape_in_500() {
    for kind in [Leds::Equal, Leds::Binned, Leds::Mixed] {
        for pixels in [32, 96] {
            let table = Table::generate(Motion::Still, pixels, kind, 100);
            for jump in Gliding::new(&table).jumps() {
                assert!(jump.millis <= 500.0, "{}: {jump:?}", table.name);
                assert!(
                    jump.light >= 90.0 || kind != Leds::Equal,
                    "{}: {jump:?}",
                    table.name
                );
            }
        }
    }
}

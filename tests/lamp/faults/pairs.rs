//! A second fault strikes while the lamp is dealing with the first.

use crate::trial::{Figures, Kind, SingleFault, Trial, sweep};

pub fn of_single_faults(cases: u32) -> Figures {
    sweep(
        "Two faults strike within 40 ms",
        Kind::ALL,
        cases,
        |case, figures| {
            let mut trial = Trial::lit(case);
            let pair = [trial.case.number, trial.rng.u32(..)].map(SingleFault::of_case);
            figures.describe(format_args!("{pair:?}"));
            for fault in pair {
                fault.begin(&mut trial);
                let time = trial.rng.u32(1..40);
                trial.run(time);
            }
            trial.pattern.rotate_left(trial.case.pixels / 4);
            trial.expect_the_pattern();
            trial.run(40);
            trial.finish(figures);
        },
    )
}

#[test]
fn after_any_two_faults_the_lamp_recovers_within_its_budget() {
    of_single_faults(39).assert_met();
}

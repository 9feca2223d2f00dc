//! How long one call keeps the firmware waiting, in simulated time at 1 Mbit/s.

use ti_lmm::Part;
use ti_lmm::units::Width;

use crate::rig::{Mode, Plan};
use crate::trial::{Calls, Figures, Kind, SingleFault, Trial, millis, sweep_of};

pub fn when_healthy(cases: u32) -> Figures {
    let title = "Calls on a healthy lamp of 96 pixels, from power-up";
    sweep_of(
        title,
        Kind::ALL,
        cases,
        |case| case.pixels = 96,
        |case, figures| {
            let mut trial = Trial::cold(case);
            figures.never(
                "lamps that did not start",
                !trial.run_until(Trial::is_running),
            );
            figures.highest("ms until the loop has started it", millis(trial.now()));
            for _ in 0..5 {
                trial.run(8);
                trial.pattern.rotate_left(17);
                trial.pattern[0] = Width::DARK;
            }
            super::replan::to_new_phases(&mut trial);
            trial.run(60);
            figures.at_most("ms in one poll", millis(trial.calls.poll_micros), 3);
            figures.at_most(
                "ms in one supervise(500 µs)",
                millis(trial.calls.supervise_micros),
                5,
            );
            figures.at_most(
                "exchanges that time out in one call",
                trial.calls.timeouts,
                1,
            );
        },
    )
}

#[test]
fn a_poll_takes_3_ms_at_most_in_start_up_and_when_healthy() {
    when_healthy(10).assert_met();
}

pub fn during_a_fault(cases: u32) -> Figures {
    let title = "Calls on a lamp of 96 pixels with a fault";
    sweep_of(
        title,
        Kind::ALL,
        cases,
        |case| case.pixels = 96,
        |case, figures| {
            let fault = SingleFault::of_case(case.number);
            let from_power_up = case.seed % 4 == 0;
            figures.describe(format_args!("{fault:?}, from power-up: {from_power_up}"));
            let mut trial = if from_power_up {
                Trial::cold(case)
            } else {
                Trial::lit(case)
            };
            trial.observer().recording = None;
            trial.calls = Calls::default();
            fault.begin(&mut trial);
            for _ in 0..8 {
                trial.run(10);
                trial.pattern.rotate_left(12);
            }
            trial.recover(figures);
            figures.at_most("ms in one poll", millis(trial.calls.poll_micros), 5);
            figures.at_most(
                "ms in one supervise(500 µs)",
                millis(trial.calls.supervise_micros),
                5,
            );
            // A TPS92662 that does not acknowledge its widths is asked at once whether it has reset.
            let (name, most) = match trial.case.kind {
                Kind::Second | Kind::Mixed => {
                    ("those with a TPS92662, for a write and its probe", 2)
                }
                _ => ("exchanges that time out in one call", 1),
            };
            figures.at_most(name, trial.calls.timeouts, most);
        },
    )
}

#[test]
fn a_call_takes_5_ms_and_one_failing_exchange_at_most_with_any_fault() {
    during_a_fault(39).assert_met();
}

pub fn cold_start() -> Figures {
    let mut figures = Figures::new("A cold start of one TPS92664 and five TPS92667s");
    let parts = [&[Part::Tps92664][..], &[Part::Tps92667; 5]].concat();
    let ways = [false, true].map(|echo| [(echo, 0), (echo, 170)]).concat();
    let cases = Mode::ALL
        .iter()
        .flat_map(|mode| ways.iter().map(move |way| (*mode, *way)));
    for (number, (mode, (echo, counts))) in (0..).zip(cases) {
        figures.begin(number, format!("{mode:?}, echo: {echo}, width {counts}"));
        let line = ti_lmm::sim::Config::new().with_echo(echo);
        let mut rig = Plan::new(&parts).line(line).build(mode);
        rig.set(&rig.flat(counts)).unwrap();
        rig.start().unwrap();
        figures.at_most("ms in start", millis(rig.board.now().get()), 80);
        rig.assert_shown();
        assert_eq!(rig.programmed(), rig.flat(counts));
    }
    figures
}

#[test]
fn a_cold_start_takes_80_ms_at_most() {
    cold_start().assert_met();
}

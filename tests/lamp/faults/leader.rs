//! The chip that drives the clock and SYNC fails.

use ti_lmm::lamp::Event;
use ti_lmm::sim::Contact;
use ti_lmm::units::Width;

use crate::observer::Mishap;
use crate::trial::{Figures, Kind, Trial, millis, sweep};

pub fn brown_out(cases: u32) -> Figures {
    sweep(
        "The leader browns out",
        Kind::ALL,
        cases,
        |case, figures| {
            let mut trial = Trial::lit(case);
            let struck = trial.soon(Mishap::BrownOut(0));
            trial.run_to(struck + 3000);
            trial.recover(figures);

            let (recording, others) = (trial.record(), trial.pixels_without(&[0]));
            let frozen = |view: &crate::observer::View| view.frozen.contains(&true);
            let dark = recording.time(|view| !frozen(view) && trial.is_dark(view, &others));
            figures.at_most("ms for which the others are dark", millis(dark), 15);
            figures.at_most(
                "ms for which pixels are frozen on",
                millis(recording.time(frozen)),
                15,
            );
            let dim = recording.time(|view| trial.share(view, &others) < 50.0);
            figures.highest(
                "ms for which the others give under half their light",
                millis(dim),
            );

            let leader = trial.rig.plan.chip(0);
            let blames_a_follower = |(_, event): &(u32, Event)| matches!(event, Event::Lost(chip) | Event::Reset(chip) if *chip != leader);
            figures.never(
                "followers blamed",
                trial.events.iter().any(blames_a_follower),
            );
            figures.never(
                "resets that were not reported",
                !trial.has_told(Event::Reset(leader)),
            );
            let span = trial.observer().referee.overshoot.span;
            let over = span.map_or(0, |(_, last)| last.saturating_sub(struck));
            figures.highest("ms until the last count over budget", millis(over));
            trial.finish(figures);
        },
    )
}

#[test]
fn when_the_leader_browns_out_the_others_are_dark_or_frozen_for_15_ms_at_most() {
    brown_out(50).assert_met();
}

/// The most that the string could ask for with its chips at any offset, in LEDs.
fn sum_of_each_chips_peak(trial: &Trial) -> u32 {
    let peak = |chip: &ti_lmm::sim::Chip| {
        let pulses = chip.pulses();
        let lit_at = |count: u16| {
            let lit = pulses.iter().filter(|pulse| {
                let since = (count + 1024 - pulse.phase().get()) % 1024;
                pulse.width() == Width::FULL || since < pulse.width().get()
            });
            lit.count() as u32
        };
        pulses.iter().map(|pulse| lit_at(pulse.phase().get())).max()
    };
    trial.rig.chips.iter().filter_map(peak).sum()
}

pub fn gone(cases: u32) -> Figures {
    let kinds = &[Kind::Third, Kind::First, Kind::Third, Kind::Second];
    sweep(
        "The leader is gone, and the others have a clock",
        kinds,
        cases,
        |case, figures| {
            let mut trial = Trial::lit(case);
            let others = trial.pixels_without(&[0]);
            let struck = trial.soon(Mishap::Power(0, false));
            trial.run_to(struck + 60_000);
            let first = trial.record();
            trial.run(100);
            let least = trial.least_share(&trial.record(), &others);
            figures.at_least("% of the others' light, from 60 ms on", least, 50);
            if trial.case.kind == Kind::Third {
                let volts = 3.2 * f64::from(sum_of_each_chips_peak(&trial));
                figures.at_most("V at the worst offset that drift can reach", volts, 55);
            }

            trial.recover(figures);
            for recording in [first, trial.record()] {
                let dark = recording.time(|view| trial.is_dark(view, &others));
                figures.at_most("ms of darkness as it goes or comes back", millis(dark), 15);
            }
            trial.finish(figures);
        },
    )
}

#[test]
fn with_the_leader_gone_the_others_keep_half_their_light() {
    gone(16).assert_met();
}

pub fn brown_out_with_a_chip_unplugged(cases: u32) -> Figures {
    let title = "A chip is unplugged, and then the leader browns out";
    sweep(title, Kind::ALL, cases, |case, figures| {
        let mut trial = Trial::lit(case);
        let unplugged = unplug_a_follower(&mut trial);
        let struck = trial.soon(Mishap::BrownOut(0));
        trial.run_to(struck + 100_000);
        let (recording, others) = (trial.record(), trial.pixels_without(&[0, unplugged]));
        let dark = recording.time(|view| trial.is_dark(view, &others));
        figures.highest("ms for which the others are dark or frozen", millis(dark));
        trial.run(40);
        let least = trial.least_share(&trial.record(), &trial.pixels_without(&[unplugged]));
        figures.at_least("% of the light of the rest, from 100 ms on", least, 50);
        trial.finish(figures);
    })
}

/// Takes away a follower's power or only its data lines, and gives the lamp time to notice.
pub fn unplug_a_follower(trial: &mut Trial) -> usize {
    let chip = trial.any_follower();
    let ways = [
        Mishap::Power(chip, false),
        Mishap::Contact(chip, Contact::Cut),
    ];
    let way = ways[trial.rng.usize(..2)];
    trial.soon(way);
    let lost = Event::Lost(trial.rig.plan.chip(chip));
    assert!(
        trial.run_until(|trial| trial.has_told(lost)),
        "{}",
        trial.case
    );
    let more = trial.rng.u32(..30);
    trial.run(more);
    trial.record();
    chip
}

#[test]
fn an_unplugged_chip_and_then_a_brown_out_of_the_leader_leave_half_the_light() {
    brown_out_with_a_chip_unplugged(20).assert_met();
}

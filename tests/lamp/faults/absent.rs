//! A chip that has never answered.

use ti_lmm::lamp::Event;

use crate::observer::{Mishap, View};
use crate::trial::{Case, Figures, Kind, MINIMUM, Trial, sweep};

/// A lamp that has run for a while without one follower, which has no protected pixel.
fn without_a_chip(case: Case, declared_dark: bool) -> (Trial, usize) {
    let mut plan = case.plan();
    let absent = 1 + case.seed as usize % (plan.parts.len() - 1);
    plan = plan.each_pixel(
        |_, pixel| match usize::from(pixel.address().get()) == absent {
            true => pixel.with_minimum(ti_lmm::units::Width::DARK),
            false => pixel,
        },
    );
    plan.dark_when_absent = Vec::from_iter(declared_dark.then_some(absent));
    let mut trial = Trial::cold_with(plan, case);
    trial.observer().strike(Mishap::Power(absent, false));
    trial.run(200);
    (trial, absent)
}

fn shows_minimums(trial: &Trial, view: &View, pixels: &[usize]) -> bool {
    let mut protected = pixels
        .iter()
        .filter(|&&pixel| trial.case.is_protected(pixel));
    protected.all(|&pixel| view.widths[pixel] >= MINIMUM.min(trial.pattern[pixel].get()))
}

/// Books whether the outcome and the last event say what the LEDs show.
fn judge_the_report(trial: &mut Trial, pixels: &[usize], figures: &mut Figures) {
    let shown = shows_minimums(trial, &trial.view(), pixels);
    let outcome = trial.rig.set(&trial.pattern).unwrap();
    figures.never(
        "outcomes that are wrong about the minimums",
        outcome.meets_minimums() != shown,
    );
    let last = trial
        .events
        .iter()
        .rev()
        .find_map(|(_, event)| match event {
            Event::MinimumsMet => Some(true),
            Event::MinimumsNotMet => Some(false),
            _ => None,
        });
    figures.never(
        "last events that are wrong about them",
        last.unwrap_or(true) != shown,
    );
}

pub fn taken_for_lit(cases: u32) -> Figures {
    sweep(
        "A chip is absent from power-up",
        Kind::ALL,
        cases,
        |case, figures| {
            let (mut trial, absent) = without_a_chip(case, false);
            let others = trial.pixels_without(&[absent]);
            figures.lowest(
                "% of the others' light",
                trial.share(&trial.view(), &others),
            );
            judge_the_report(&mut trial, &others, figures);
            let told = trial.has_told(Event::Lost(trial.rig.plan.chip(absent)));
            figures.never("absent chips that were not reported", !told);
            trial.record();
            trial.recover(figures);
            judge_the_report(&mut trial, &others, figures);
            trial.finish(figures);
        },
    )
}

#[test]
fn the_outcome_and_an_event_tell_when_an_absent_chip_costs_the_minimums() {
    taken_for_lit(10).assert_met();
}

pub fn known_to_be_dark(cases: u32) -> Figures {
    sweep(
        "A chip that is dark when absent is absent",
        Kind::ALL,
        cases,
        |case, figures| {
            let in_the_layout = case.number % 2 == 0;
            let (mut trial, absent) = without_a_chip(case, in_the_layout);
            if !in_the_layout {
                trial.rig.set_dark_when_absent(absent, true);
                trial.run(40);
            }
            let others = trial.pixels_without(&[absent]);
            trial.record();
            trial.run(60);
            let least = trial.least_share(&trial.record(), &others);
            figures.at_least("% of the others' light", least, 99);
            judge_the_report(&mut trial, &others, figures);

            trial.recover(figures);
            if trial.case.sync_wire {
                let least = trial.least_share(&trial.record(), &others);
                figures.lowest("% of it as the chip joins, with a SYNC wire", least);
            }
            // The worst-case model takes every absent chip for lit, so only the probe can judge.
            trial.judge_budget(figures);
        },
    )
}

#[test]
fn beside_a_chip_that_is_dark_when_absent_the_others_keep_their_light() {
    known_to_be_dark(10).assert_met();
}

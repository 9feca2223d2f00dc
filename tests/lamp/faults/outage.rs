//! Chips that lose their settings, with or without the lamp being able to tell.

use ti_lmm::lamp::Event;
use ti_lmm::sim::Contact;
use ti_lmm::units::Width;

use crate::observer::{Cue, Mishap};
use crate::trial::{Figures, Kind, Trial, millis, sweep, sweep_of};

pub fn power_cut(cases: u32) -> Figures {
    sweep(
        "A chip is off for 1 to 60 ms",
        Kind::ALL,
        cases,
        |case, figures| {
            let mut trial = Trial::lit(case);
            let chip = trial.any_chip();
            let back = trial.soon(Mishap::Power(chip, false)) + trial.rng.u32(1000..60_000);
            trial.at(back, Mishap::Power(chip, true));
            trial.run_to(back + 5000);
            trial.recover(figures);
            if chip != 0 {
                let (recording, others) = (trial.record(), trial.pixels_without(&[chip]));
                let least = trial.least_share(&recording, &others);
                match trial.case.sync_wire {
                    true => figures.at_least("% of the others' light, at the least", least, 50),
                    false => figures.lowest("% of it with no SYNC wire", least),
                }
            }
            let told = trial.has_told(Event::Reset(trial.rig.plan.chip(chip)));
            figures.never("resets that were not reported", !told);
            trial.finish(figures);
        },
    )
}

#[test]
fn no_write_to_a_chip_that_has_been_off_is_over_budget() {
    power_cut(30).assert_met();
}

pub fn brown_out_of_a_follower(cases: u32) -> Figures {
    sweep_of(
        "A follower browns out",
        Kind::ALL,
        cases,
        |case| case.sync_wire = true,
        |case, figures| {
            let mut trial = Trial::lit(case);
            let chip = trial.any_follower();
            trial.soon(Mishap::BrownOut(chip));
            trial.run(4);
            trial.recover(figures);
            let least = trial.least_share(&trial.record(), &trial.pixels_without(&[chip]));
            match trial.case.shimmers {
                // That asks for one count less, of 85 at the least.
                true => figures.at_least("% of it with a shimmer", least, 98.8),
                false => figures.at_least("% of the others' light, at the least", least, 100),
            }
            let chip = trial.rig.plan.chip(chip);
            let events = trial.events.iter().map(|&(_, event)| event);
            let of_chips = events.filter(|event| {
                matches!(
                    event,
                    Event::Lost(_) | Event::Reset(_) | Event::Repaired(_) | Event::Restored(_)
                )
            });
            figures.never(
                "reports other than Reset and Restored",
                !of_chips.eq([Event::Reset(chip), Event::Restored(chip)]),
            );
            trial.finish(figures);
        },
    )
}

#[test]
fn when_a_follower_browns_out_the_others_hold_still() {
    brown_out_of_a_follower(20).assert_met();
}

pub fn reset_while_mute(cases: u32) -> Figures {
    sweep(
        "A chip resets while it is mute",
        Kind::ALL,
        cases,
        |case, figures| {
            let mut trial = Trial::lit(case);
            let chip = trial.any_chip();
            let reset =
                trial.soon(Mishap::Contact(chip, Contact::Mute)) + trial.rng.u32(1000..60_000);
            trial.at(reset, Mishap::BrownOut(chip));
            let end = reset + trial.rng.u32(..200_000);
            trial.run_to(end);
            trial.finish(figures);
        },
    )
}

#[test]
fn no_write_to_a_mute_chip_that_has_reset_is_over_budget() {
    reset_while_mute(20).assert_met();
}

pub fn reset_before_a_write(cases: u32) -> Figures {
    let title = "A chip resets between the check and the write";
    sweep(title, Kind::ALL, cases, |case, figures| {
        let mut trial = Trial::lit(case);
        let (pixel, skip) = (trial.any_bright_pixel(), trial.rng.u32(..3));
        let chip = trial.chip_of(pixel);
        trial
            .observer()
            .plan(Cue::Write { chip, skip }, Mishap::BrownOut(chip));
        // Changes that shrink every pixel and grow it again, until one meets the reset.
        let beam = trial.pattern.clone();
        let less = beam.iter().map(|width| Width::saturating(width.get() / 3));
        let less: Vec<_> = less.collect();
        for pattern in [&less, &beam].repeat(2) {
            trial.pattern.clone_from(pattern);
            trial.run(12);
        }
        assert_eq!(trial.observer().struck.len(), 1);
        trial.recover(figures);
        trial.judge_budget(figures);
        let span = trial.observer().referee.overshoot.span;
        let span = span.map_or(0, |(first, last)| last - first);
        figures.highest(
            "ms from the first count over budget to the last",
            millis(span),
        );
    })
}

#[test]
fn a_reset_just_before_a_write_is_over_budget_for_one_period_at_most() {
    reset_before_a_write(40).assert_met();
}

pub fn common_brown_out(cases: u32) -> Figures {
    sweep(
        "All chips brown out together",
        Kind::ALL,
        cases,
        |case, figures| {
            let mut trial = Trial::lit(case);
            let off = trial.now() + trial.rng.u32(..3000);
            let on = off + [0, 500, 30_000][trial.rng.usize(..3)];
            let chips = 0..trial.rig.chips.len();
            for (time, powered) in [(off, false), (on, true)] {
                (chips.clone()).for_each(|chip| trial.at(time, Mishap::Power(chip, powered)));
            }
            trial.run_to(on + 1000);
            trial.recover(figures);

            let is_reported = |chip: &usize| {
                let chip = trial.rig.plan.chip(*chip);
                let last = |event| trial.events.iter().rposition(|(_, told)| *told == event);
                let (reset, restored) = (last(Event::Reset(chip)), last(Event::Restored(chip)));
                reset.is_some() && reset < restored
            };
            let unreported = chips.filter(|chip| !is_reported(chip)).count() as u32;
            figures.at_most("chips without a Reset and then a Restored", unreported, 0);
            trial.finish(figures);
        },
    )
}

#[test]
fn chips_that_brown_out_together_are_each_reported_reset_and_restored() {
    common_brown_out(20).assert_met();
}

pub fn loose_contact(cases: u32) -> Figures {
    sweep(
        "A chip's contact comes and goes",
        Kind::ALL,
        cases,
        |case, figures| {
            let mut trial = Trial::lit(case);
            let (chip, mut time) = (trial.any_chip(), trial.now());
            for _ in 0..8 {
                let broken = [Contact::Mute, Contact::Cut][trial.rng.usize(..2)];
                for contact in [broken, Contact::Sound] {
                    trial.at(time, Mishap::Contact(chip, contact));
                    time += trial.rng.u32(200..15_000);
                }
            }
            trial.run_to(time);
            trial.recover(figures);
            let (recording, others) = (trial.record(), trial.pixels_without(&[chip]));
            let least = trial.least_share(&recording, &others);
            figures.at_least("% of the others' light, at the least", least, 50);
            let reset = |(_, event): &(u32, Event)| matches!(event, Event::Reset(_));
            figures.never(
                "resets reported that did not happen",
                trial.events.iter().any(reset),
            );
            trial.finish(figures);
        },
    )
}

#[test]
fn a_loose_contact_is_never_reported_lost_twice_in_a_row() {
    loose_contact(15).assert_met();
}

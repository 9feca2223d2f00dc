//! New phases for a lamp that is lit.

use ti_lmm::lamp::Pixel;
use ti_lmm::schedule::{Limit, Planner};
use ti_lmm::units::{Phase, Width};

use super::leader::unplug_a_follower;
use crate::beams::BUDGET;
use crate::trial::{Beam, Figures, Kind, Trial, millis, sweep, sweep_of};

/// The phases that pack `pattern`.
fn packed(trial: &Trial, pattern: &[Width]) -> Vec<Phase> {
    let plan = &trial.rig.plan;
    let part = |pixel: &Pixel| plan.parts[usize::from(pixel.address().get())];
    let leds: Vec<_> = plan
        .pixels
        .iter()
        .map(|pixel| pixel.led_on(part(pixel)))
        .collect();
    let planner = Planner::new(&leds, &[BUDGET]).unwrap();
    planner
        .pack(pattern, Limit::Scale)
        .unwrap()
        .phases()
        .collect()
}

/// Gives the lamp packed phases, or its own moved along.
pub fn to_new_phases(trial: &mut Trial) {
    let pattern = trial.pattern.clone();
    let old = trial
        .rig
        .leds
        .iter()
        .map(|led| led.programmed().phase().get());
    let shift = trial.rng.u16(1..1024);
    let phases: Vec<_> = match trial.rng.u8(..3) {
        0 => old.map(|phase| Phase::wrapping(phase + shift)).collect(),
        _ => packed(trial, &pattern),
    };
    trial.rig.replan(&phases, &pattern).unwrap();
    trial.phases = Some(phases);
    trial.expect_the_pattern();
}

/// Replans, and books the least light of `pixels` against the lesser of the old and the new.
fn replan(trial: &mut Trial, pixels: &[usize], figures: &mut Figures) {
    let (began, old) = (trial.now(), trial.healthy.clone());
    to_new_phases(trial);
    if pixels.len() < trial.case.pixels {
        trial.run(200);
    } else {
        trial.recover(figures);
        figures.highest("ms that a replan takes", millis(trial.now() - began));
    }

    let recording = trial.record();
    let least = recording
        .views()
        .map(|view| view.light(pixels))
        .min()
        .unwrap();
    let due = old.light(pixels).min(trial.healthy.light(pixels));
    figures.at_least(
        "% of the light, at the least",
        100.0 * f64::from(least) / f64::from(due),
        50,
    );
    let goes_dark = |&&pixel: &&usize| {
        let is_lit = trial.case.is_protected(pixel) && trial.pattern[pixel] != Width::DARK;
        is_lit && recording.views().any(|view| view.widths[pixel] == 0)
    };
    let dark = pixels.iter().filter(goes_dark).count() as u32;
    figures.at_most("protected pixels that went dark", dark, 0);
}

pub fn of_a_healthy_lamp(cases: u32) -> Figures {
    sweep("A replan", Kind::ALL, cases, |case, figures| {
        let mut trial = Trial::lit(case);
        let all = trial.pixels_without(&[]);
        replan(&mut trial, &all, figures);
        trial.finish(figures);
    })
}

#[test]
fn a_replan_keeps_half_the_light_and_every_protected_pixel() {
    of_a_healthy_lamp(25).assert_met();
}

pub fn with_a_chip_unplugged(cases: u32) -> Figures {
    let title = "A chip is unplugged, and then there is a replan";
    sweep(title, Kind::ALL, cases, |case, figures| {
        let mut trial = Trial::lit(case);
        let unplugged = unplug_a_follower(&mut trial);
        let others = trial.pixels_without(&[unplugged]);
        replan(&mut trial, &others, figures);
        trial.finish(figures);
    })
}

#[test]
fn a_replan_with_a_chip_unplugged_keeps_half_the_light() {
    with_a_chip_unplugged(15).assert_met();
}

pub fn packed_with_dark_pixels(cases: u32) -> Figures {
    let title = "Pixels light up that were dark when the phases were packed";
    sweep_of(
        title,
        Kind::ALL,
        cases,
        |case| case.beam = Beam::Flat,
        |case, figures| {
            let mut trial = Trial::lit(case);
            let (beam, all) = (trial.pattern.clone(), trial.pixels_without(&[]));
            let dark = trial.rng.usize(1..=beam.len());
            trial.pattern[..dark].fill(Width::DARK);
            trial.pattern.rotate_left(trial.rng.usize(..beam.len()));
            let phases = packed(&trial, &trial.pattern);
            trial.rig.replan(&phases, &trial.pattern).unwrap();
            trial.rig.wait(0).unwrap();
            trial.rig.show(&beam).unwrap();
            trial.rig.wait(3 * 2048).unwrap();
            let share = trial.share(&trial.view(), &all);
            figures.at_least("% of the light that spread phases give", share, 50);
            trial.judge_budget(figures);
        },
    )
}

#[test]
fn pixels_that_were_dark_when_packed_have_useful_phases() {
    packed_with_dark_pixels(10).assert_met();
}

//! How soon a pixel goes dark for an oncoming driver, whatever else is wrong.

use ti_lmm::schedule::Scale;
use ti_lmm::sim::{Contact, Jam};
use ti_lmm::units::Width;

use crate::observer::Mishap;
use crate::trial::{Figures, Kind, SingleFault, Trial, millis, sweep, sweep_of};

/// One lit pixel on each chip that hears. Those with a limp-home width have a trial of their own.
fn glaring_pixels(trial: &mut Trial, deaf: &[usize]) -> Vec<usize> {
    let mut pixels = trial.pixels_without(deaf);
    pixels.retain(|&pixel| trial.healthy.widths[pixel] > 0 && !trial.case.limps_home(pixel));
    trial.rng.shuffle(&mut pixels);
    pixels.sort_by_key(|&pixel| trial.chip_of(pixel));
    pixels.dedup_by_key(|pixel| trial.chip_of(*pixel));
    pixels
}

/// Darkens `pixels` by a mask or by the pattern, and returns the microseconds until they are dark
/// for good. The fault ends meanwhile, so that the recovery cannot light them unseen.
fn time_to_darken(trial: &mut Trial, pixels: &[usize], figures: &mut Figures) -> u32 {
    let (asked, mut mask) = (trial.now(), vec![Scale::FULL; trial.case.pixels]);
    trial.observer().trace(format_args!("darken {pixels:?}"));
    if trial.rng.bool() {
        pixels.iter().for_each(|&pixel| mask[pixel] = Scale::ZERO);
        pixels
            .iter()
            .for_each(|&pixel| trial.healthy.widths[pixel] = 0);
        trial.rig.set_mask(&mask).unwrap();
    } else {
        pixels
            .iter()
            .for_each(|&pixel| trial.pattern[pixel] = Width::DARK);
        trial.expect_the_pattern();
    }
    trial.run(90);
    trial.recover(figures);
    let glares = |view: &crate::observer::View| pixels.iter().any(|&pixel| view.widths[pixel] > 0);
    trial.record().lasted(asked, glares)
}

pub fn during_a_fault(cases: u32) -> Figures {
    sweep(
        "A pixel is darkened during a single fault",
        Kind::ALL,
        cases,
        |case, figures| {
            let fault = SingleFault::of_case(case.number);
            figures.describe(format_args!("{fault:?}"));
            let mut trial = Trial::lit(case);
            let deaf = fault.begin(&mut trial);
            // Mostly while the lamp is still finding out what has happened.
            let latest = [4, 12, 60][trial.rng.usize(..3)];
            let delay = trial.rng.u32(..latest);
            trial.run(delay);
            let pixels = glaring_pixels(&mut trial, &deaf);
            let took = time_to_darken(&mut trial, &pixels, figures);
            figures.at_most("ms from the request to a dark pixel", millis(took), 20);
            trial.finish(figures);
        },
    )
}

#[test]
fn a_pixel_is_dark_within_20_ms_during_any_single_fault() {
    during_a_fault(65).assert_met();
}

pub fn of_a_limp_home_pixel(cases: u32) -> Figures {
    let title = "A pixel with a limp-home width is masked during a single fault";
    sweep_of(
        title,
        Kind::ALL,
        cases,
        |case| case.watchdog = true,
        |case, figures| {
            let fault = SingleFault::of_case(case.number);
            figures.describe(format_args!("{fault:?}"));
            let mut trial = Trial::lit(case);
            let deaf = fault.begin(&mut trial);
            let delay = trial.rng.u32(..40);
            trial.run(delay);
            let mut pixels = trial.pixels_without(&deaf);
            pixels.retain(|&pixel| trial.case.limps_home(pixel));
            let (asked, mut mask) = (trial.now(), vec![Scale::FULL; trial.case.pixels]);
            for &pixel in &pixels {
                (mask[pixel], trial.healthy.widths[pixel]) = (Scale::ZERO, 0);
            }
            trial.rig.set_mask(&mask).unwrap();
            trial.run(120);
            let glare = trial.record().lasted(asked, |view| {
                pixels.iter().any(|&pixel| view.widths[pixel] > 0)
            });
            figures.at_most("ms from the request to a dark pixel", millis(glare), 20);
            trial.finish(figures);
        },
    )
}

#[test]
fn limp_home_does_not_light_a_masked_pixel_on_a_chip_that_hears() {
    of_a_limp_home_pixel(13).assert_met();
}

/// Pixels that are lit during the fault send a chip to limp-home, where it ignores its widths.
pub fn while_chips_are_mute(cases: u32) -> Figures {
    let title = "Masks and patterns keep changing while a chip is mute or RX is dead";
    sweep_of(
        title,
        Kind::ALL,
        cases,
        |case| case.watchdog = true,
        |case, figures| {
            let mut trial = Trial::lit(case);
            let mishap = match trial.rng.bool() {
                true => Mishap::Contact(trial.any_chip(), Contact::Mute),
                false => Mishap::Jam(Some(Jam::StuckHigh)),
            };
            figures.describe(format_args!("{mishap:?}"));
            let (beam, mut mask) = (trial.pattern.clone(), vec![Scale::FULL; trial.case.pixels]);
            for step in 0..6 {
                if step == 1 {
                    trial.observer().strike(mishap);
                }
                for (pixel, &width) in beam.iter().enumerate() {
                    trial.pattern[pixel] = [Width::DARK, width][trial.rng.usize(..2)];
                    mask[pixel] = [Scale::ZERO, Scale::FULL][usize::from(trial.rng.u8(..4) > 0)];
                }
                trial.rig.set_mask(&mask).unwrap();
                let asked = trial.now();
                trial.record();
                trial.run(150);
                let glare = trial.record().lasted(asked, |view| {
                    let mut pixels = trial.pattern.iter().zip(&mask).zip(&view.widths);
                    pixels.any(|((&width, mask), &lit)| mask.apply(width) == Width::DARK && lit > 0)
                });
                figures.at_most("ms from the request to a dark pixel", millis(glare), 20);
            }
            trial.pattern = beam;
            trial.rig.set_mask(&vec![Scale::FULL; mask.len()]).unwrap();
            trial.finish(figures);
        },
    )
}

#[test]
fn no_run_of_masks_and_patterns_leaves_glare_on_chips_that_cannot_be_heard() {
    while_chips_are_mute(20).assert_met();
}

pub fn during_a_replan(cases: u32) -> Figures {
    sweep(
        "A pixel is darkened during a replan",
        Kind::ALL,
        cases,
        |case, figures| {
            let mut trial = Trial::lit(case);
            super::replan::to_new_phases(&mut trial);
            let delay = trial.rng.u32(..40);
            trial.run(delay);
            let pixels = glaring_pixels(&mut trial, &[]);
            let took = time_to_darken(&mut trial, &pixels, figures);
            figures.at_most("ms from the request to a dark pixel", millis(took), 20);
            trial.finish(figures);
        },
    )
}

#[test]
fn a_pixel_is_dark_within_20_ms_during_a_replan() {
    during_a_replan(10).assert_met();
}

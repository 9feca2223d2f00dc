//! Faults that do not let up, and faults on a bus that is never free.

use ti_lmm::schedule::Scale;
use ti_lmm::units::Width;

use crate::observer::{Mishap, View};
use crate::trial::{Figures, Kind, Trial, millis, sweep, sweep_of};

pub fn flapping_supply(cases: u32) -> Figures {
    let title = "A follower browns out every 2 to 60 ms while the beam grows";
    sweep_of(
        title,
        Kind::ALL,
        cases,
        |case| case.sync_wire = true,
        |case, figures| {
            let mut trial = Trial::lit(case);
            let (beam, chip) = (trial.pattern.clone(), trial.any_follower());
            trial.pattern.fill(Width::saturating(8));
            trial.run(15);
            let (began, interval) = (trial.now(), trial.rng.u32(2000..60_000));
            figures.describe(format_args!("every {interval} µs"));
            for time in (began..began + 300_000).step_by(interval as usize) {
                trial.at(time, Mishap::BrownOut(chip));
            }
            trial.run(20);
            trial.pattern = beam;
            trial.run(200);
            trial.record();
            trial.run(80);
            let least = trial.least_share(&trial.record(), &trial.pixels_without(&[chip]));
            figures.at_least(
                "% of the others' light, 200 ms after it was asked for",
                least,
                50,
            );
            trial.finish(figures);
        },
    )
}

#[test]
fn a_chip_that_keeps_resetting_does_not_keep_the_others_dim() {
    flapping_supply(10).assert_met();
}

pub fn leader_under_a_flood(cases: u32) -> Figures {
    let title = "The leader browns out while every pixel's mask changes on every turn";
    sweep(title, Kind::ALL, cases, |case, figures| {
        let mut trial = Trial::lit(case);
        let struck = trial.now() + trial.rng.u32(5000..15_000);
        trial.at(struck, Mishap::BrownOut(0));
        let (end, own) = (
            struck + 200_000,
            0..trial.rig.plan.parts[0].channels().into(),
        );
        while trial.now() < end {
            let scale = |_| Scale::saturating(trial.rng.u16(900..1024));
            let mask: Vec<_> = (0..trial.case.pixels).map(scale).collect();
            trial.rig.set_mask(&mask).unwrap();
            trial.turn();
        }
        let (recording, others) = (trial.record(), trial.pixels_without(&[0]));
        let frozen = |view: &View| view.frozen.contains(&true);
        let dark = recording.time(|view| !frozen(view) && trial.is_dark(view, &others));
        // Masks go ahead of the writes that relight, and here they would fill the bus by themselves.
        figures.highest("ms for which the others are dark", millis(dark));
        figures.at_most(
            "ms for which pixels are frozen on",
            millis(recording.time(frozen)),
            15,
        );
        let own: Vec<_> = own.collect();
        figures.at_least(
            "% of its own light after 200 ms",
            trial.share(&trial.view(), &own),
            50,
        );
        trial
            .rig
            .set_mask(&vec![Scale::FULL; trial.case.pixels])
            .unwrap();
        trial.finish(figures);
    })
}

#[test]
fn a_flood_of_masks_holds_up_neither_the_clock_nor_the_leaders_restoration() {
    leader_under_a_flood(10).assert_met();
}

pub fn lit_in_fail_safe(cases: u32) -> Figures {
    let title = "A chip whose FS pin lights every LED browns out under a mask";
    sweep_of(
        title,
        &[Kind::Third, Kind::Clockless],
        cases,
        // Such a pin leaves no budget, so a change that was on its way could not help adding to it.
        |case| case.shimmers = false,
        |case, figures| {
            let mut trial = Trial::lit(case);
            let pixel = trial.any_bright_pixel();
            let (chip, mut mask) = (trial.chip_of(pixel), vec![Scale::FULL; trial.case.pixels]);
            (mask[pixel], trial.healthy.widths[pixel]) = (Scale::ZERO, 0);
            trial.rig.set_mask(&mask).unwrap();
            trial.rig.chips[chip].set_fail_safe_lit(true);
            trial.run(8);
            let struck = trial.soon(Mishap::BrownOut(chip));
            trial.run(5);
            trial.recover(figures);
            let glare = trial.record().lasted(struck, |view| view.widths[pixel] > 0);
            figures.highest("ms until the masked pixel is dark again", millis(glare));
            let (_, last) = trial.observer().referee.overshoot.span.unwrap_or_default();
            figures.highest(
                "ms until the last count over budget",
                millis(last.saturating_sub(struck)),
            );
            trial.finish(figures);
        },
    )
}

#[test]
fn a_chip_that_lights_in_fail_safe_gets_its_mask_and_its_budget_back() {
    lit_in_fail_safe(6).assert_met();
}

pub fn stopped_clock(cases: u32) -> Figures {
    let kinds = &[Kind::First, Kind::Second];
    sweep(
        "The board's clock stops for up to 60 ms",
        kinds,
        cases,
        |case, figures| {
            let mut trial = Trial::lit(case);
            trial.rig.board.set_clock_running(false);
            trial.pattern.rotate_left(trial.case.pixels / 4);
            trial.expect_the_pattern();
            let time = trial.rng.u32(1..60);
            trial.run(time);
            trial.rig.board.set_clock_running(true);
            trial.finish(figures);
        },
    )
}

#[test]
fn the_older_chips_carry_on_after_their_clock_has_stopped() {
    stopped_clock(6).assert_met();
}

pub fn shared_address(cases: u32) -> Figures {
    let title = "A TPS92662 resets, and so falls back to the address of another";
    sweep(title, &[Kind::Second], cases, |case, figures| {
        let mut plan = case.plan();
        plan.config = plan
            .config
            .with_addressing(ti_lmm::tps92662::registers::Addressing::UpTo16);
        let mut trial = Trial::cold_with(plan, case);
        for (address, chip) in (0_u8..).zip(&trial.rig.chips) {
            chip.set_address_pins(address & 8 != 0, address & 4 != 0, address << 6);
        }
        trial.record();
        trial.recover(figures);
        let chip = trial.any_follower();
        // Between two calls. Between the other's check and its write, nothing could find it.
        trial.observer().strike(Mishap::BrownOut(chip));
        trial.pattern.rotate_left(trial.case.pixels / 4);
        trial.expect_the_pattern();
        trial.run(5);
        trial.finish(figures);
    })
}

#[test]
fn a_chip_that_has_fallen_back_to_another_address_is_restored_within_the_budget() {
    shared_address(6).assert_met();
}

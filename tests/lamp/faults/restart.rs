//! The controller starts again, or stops for a while, and the chips carry on.

use ti_lmm::sim::{self, Jam};
use ti_lmm::units::Width;

use crate::observer::{Cue, Mishap};
use crate::trial::{Figures, Kind, LIMP_HOME, Trial, millis, sweep, sweep_of};

/// Longer than any watchdog here takes, the TPS92661's 262 ms included.
const WATCHDOG_EXPIRED: u32 = 300_000;

pub fn under_a_lit_lamp(cases: u32) -> Figures {
    let title = "The controller restarts under a lit lamp";
    sweep(title, Kind::ALL, cases, |case, figures| {
        let mut trial = Trial::lit(case);
        let down = trial.rng.u32(..30_000);
        trial.rig.run_for(down);
        trial.reboot();
        if trial.rng.bool() {
            trial.rig.set(&trial.pattern).unwrap();
            figures.never("starts that failed", trial.rig.start().is_err());
        }
        trial.recover(figures);
        trial.run(30);

        let (recording, all) = (trial.record(), trial.pixels_without(&[]));
        let least = trial.least_share(&recording, &all);
        figures.at_least("% of the light, at the least", least, 90);
        let blinks = |&pixel: &usize| {
            trial.healthy.widths[pixel] > 0 && recording.views().any(|view| view.widths[pixel] == 0)
        };
        let blinked = all.iter().copied().filter(blinks).count() as u32;
        figures.at_most("pixels that went dark", blinked, 0);
        trial.finish(figures);
    })
}

#[test]
fn a_restart_of_the_controller_under_a_lit_lamp_is_never_dark() {
    under_a_lit_lamp(30).assert_met();
}

pub fn in_the_middle_of_anything(cases: u32) -> Figures {
    let title = "The controller restarts in a start-up, a change, a replan or a repair";
    sweep(title, Kind::ALL, cases, |case, figures| {
        let mut trial = match case.number / 5 % 4 {
            0 => Trial::cold(case),
            _ => Trial::lit(case),
        };
        trial.record();
        let beam = trial.pattern.clone();
        match trial.case.number / 5 % 4 {
            0 => {}
            1 => trial.pattern.rotate_left(beam.len() / 3),
            2 => super::replan::to_new_phases(&mut trial),
            _ => {
                let chip = trial.any_chip();
                trial.soon(Mishap::BrownOut(chip));
            }
        }
        let lead = trial.rng.u32(1..50);
        trial.run(lead);
        trial.reboot();
        trial.pattern = beam;
        trial.expect_the_pattern();
        trial.finish(figures);
    })
}

#[test]
fn a_restart_of_the_controller_at_a_bad_moment_keeps_the_budget() {
    in_the_middle_of_anything(40).assert_met();
}

/// When RX dies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Moment {
    BeforeARestart,
    InAWarmStart,
    InAColdStart,
}

pub fn with_rx_dead(cases: u32) -> Figures {
    use Moment::*;
    let title = "RX is dead and the controller restarts, or it dies during start-up";
    sweep_of(
        title,
        Kind::ALL,
        cases,
        |case| case.watchdog = true,
        |case, figures| {
            let moment = [BeforeARestart, InAWarmStart, InAColdStart][case.number as usize % 3];
            figures.describe(format_args!("{moment:?}"));
            let mut trial = match moment {
                InAColdStart => Trial::cold(case),
                _ => Trial::lit(case),
            };
            let jams = [
                Jam::StuckHigh,
                Jam::StuckHigh,
                Jam::StuckLow,
                Jam::Babble,
                Jam::ZeroReplies,
            ];
            let dies = Mishap::Jam(trial.rng.choice(jams));
            if moment == BeforeARestart {
                trial.observer().strike(dies);
                let lead = trial.rng.u32(..30);
                trial.run(lead);
            } else {
                let frames = if moment == InAColdStart { 45 } else { 10 };
                let skip = trial.rng.u32(..frames * trial.rig.chips.len() as u32);
                trial.observer().plan(Cue::Frame { skip }, dies);
            }
            if moment != InAColdStart {
                trial.reboot();
            }
            trial.record();
            trial.run(400);
            trial.record();
            trial.run(400);
            let (recording, mut all) = (trial.record(), trial.pixels_without(&[]));
            // The lamp does not choose limp-home for the sake of a pixel that is to be dark.
            all.retain(|&pixel| trial.pattern[pixel] != Width::DARK);

            // A chip that has not been given its limp-home widths yet has none to show.
            trial.rig.run_for(WATCHDOG_EXPIRED);
            let unfed = trial.view().widths;
            let wanted = |&pixel: &usize| u32::from(unfed[pixel].min(trial.healthy.widths[pixel]));
            let mut due: u32 = all.iter().map(wanted).sum();
            if moment != InAColdStart {
                let limping = all.iter().filter(|&&pixel| trial.case.limps_home(pixel));
                due = due.max(limping.count() as u32 * u32::from(LIMP_HOME));
            }
            let dips = recording.stretches(|view| view.light(&all) < due);
            let longest = millis(dips.iter().map(|(from, to)| to - from).max().unwrap_or(0));
            match trial.case.kind {
                // Any frame ends their limp-home, until the shortest timeout brings it back.
                Kind::Second | Kind::Mixed => {
                    figures.at_most(
                        "ms under the limp-home light, as a TPS92662 is retried",
                        longest,
                        15,
                    );
                    figures.at_most("such retries from 400 to 800 ms", dips.len() as u32, 6);
                }
                _ => figures.at_most("ms under the limp-home light, on other chips", longest, 0),
            }
            trial.finish(figures);
        },
    )
}

#[test]
fn with_rx_dead_there_is_at_least_the_limp_home_light() {
    with_rx_dead(30).assert_met();
}

pub fn after_the_watchdog(cases: u32) -> Figures {
    let title = "The firmware carries on after the watchdog has expired";
    sweep_of(
        title,
        Kind::ALL,
        cases,
        |case| case.watchdog = true,
        |case, figures| {
            let mut trial = Trial::lit(case);
            trial.observer().recording = None;
            trial.rig.run_for(WATCHDOG_EXPIRED);
            assert!(trial.rig.chips.iter().all(sim::Chip::in_limp_home));
            trial.record();

            // The same pattern needs no write at all, and the others a write to some chips or to all.
            match trial.rng.u8(..3) {
                0 => {}
                1 => trial.pattern[0] = Width::DARK,
                _ => trial.pattern.fill(Width::DARK),
            }
            let pattern = trial.pattern.clone();
            trial.expect_the_pattern();
            figures.never(
                "calls of show that failed",
                trial.rig.show(&pattern).is_err(),
            );
            trial.rig.run_for(2 * 2048);
            figures.never(
                "patterns not shown after show",
                trial.view() != trial.healthy,
            );
            trial.finish(figures);
        },
    )
}

#[test]
fn show_after_the_watchdog_has_expired_shows_the_pattern() {
    after_the_watchdog(20).assert_met();
}

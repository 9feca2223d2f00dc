//! A bit of a register changes by itself.

use std::collections::HashMap;

use ti_lmm::Generation::{self, First, Second, Third};
use ti_lmm::lamp::Event;
use ti_lmm::sim::{self, Quirk};

use crate::observer::Mishap;
use crate::trial::{Figures, Kind, Trial, millis, sweep};

/// What the mending itself may take once the upset is found: it may have to move phases.
const MENDING: u32 = 20_000;
const CMWTAP: u8 = 0x81;

/// The longest that the loop takes to repeat a read, in microseconds.
fn round_of_supervision(trial: &mut Trial) -> u32 {
    let recording = trial.observer().recording.take();
    trial.rig.board.set_logging(true);
    trial.run(400);
    let is_read = |frame: &[u8]| match trial.case.kind {
        Kind::First => frame[0] >= 0xC0,
        _ => frame.len() == 5,
    };
    let (mut last, mut round) = (HashMap::new(), 0);
    for (time, event) in trial.rig.board.take_log() {
        if let sim::Event::Sent(frame) = event
            && is_read(&frame)
            && let Some(before) = last.insert(frame, time)
        {
            round = round.max(time.get() - before.get());
        }
    }
    trial.rig.board.set_logging(false);
    trial.observer().recording = recording;
    round
}

fn generation(trial: &Trial, chip: usize) -> Generation {
    trial.rig.plan.parts[chip].generation()
}

/// Upsets the bit that `choose` gives for the chip of some lit pixel.
fn upsets(title: &'static str, cases: u32, choose: fn(&mut Trial, usize) -> (u8, u8)) -> Figures {
    sweep(title, Kind::ALL, cases, |case, figures| {
        let mut trial = Trial::lit(case);
        let round = round_of_supervision(&mut trial);
        let pixel = trial.any_bright_pixel();
        let (chip, (register, bits)) = (trial.chip_of(pixel), choose(&mut trial, pixel));
        let struck = trial.soon(Mishap::Upset {
            chip,
            register,
            bits,
        });
        trial.run_to(struck + 1);
        let mended = trial.run_until(|trial| trial.observer().referee.is_mended());
        let took = trial.now() - struck;
        figures.never("upsets that were not mended", !mended);
        figures.highest("ms in a round of supervision", millis(round));
        figures.highest("ms until it is mended", millis(took));
        let late = millis(took.saturating_sub(round));
        figures.at_most(
            "ms by which that is longer than a round",
            late,
            millis(MENDING),
        );

        trial.recover(figures);
        trial.run(20);
        let chip = trial.rig.plan.chip(chip);
        let events = [Event::Repaired(chip), Event::Restored(chip)];
        // A feed or a new width is written over the wrong one before any check can see it.
        let is_fed = register == CMWTAP;
        let overwritten = is_fed || trial.case.shimmers && title.contains("WIDTH");
        let told = overwritten || events.into_iter().any(|event| trial.has_told(event));
        figures.never("upsets that were not reported", !told);
        let (recording, others) = (
            trial.record(),
            trial.pixels_without(&[chip.address().into()]),
        );
        let dark = recording.time(|view| trial.is_dark(view, &others));
        figures.highest("ms for which the other chips are dark", millis(dark));
        trial.judge_budget(figures);
    })
}

pub fn of_a_phase(cases: u32) -> Figures {
    upsets("A bit of a PHASE flips", cases, |trial, pixel| {
        trial.pulse_bit(pixel, false)
    })
}

#[test]
fn a_flipped_phase_is_mended_and_reported_within_a_round() {
    of_a_phase(10).assert_met();
}

pub fn of_a_width(cases: u32) -> Figures {
    upsets("A bit of a WIDTH flips", cases, |trial, pixel| {
        trial.pulse_bit(pixel, true)
    })
}

#[test]
fn a_flipped_width_is_mended_and_reported_within_a_round() {
    of_a_width(5).assert_met();
}

pub fn of_pson_or_fail_safe(cases: u32) -> Figures {
    upsets(
        "PSON, FS_PIN or a TPS92661's enable flips",
        cases,
        |trial, pixel| {
            let channel = trial.rig.plan.pixels[pixel].channel().get() - 1;
            // No read can find a flip of a bit that does not read back.
            let fs_pin_reads = !matches!(
                trial.case.quirk,
                Some(Quirk::FsPinReadsZero | Quirk::FsPinReadsOne)
            );
            match generation(trial, trial.chip_of(pixel)) {
                First => (
                    0xB0 + 2 * trial.rng.u8(..2) + channel / 8,
                    1 << (channel % 8),
                ),
                Third if fs_pin_reads && trial.rng.bool() => (0x00, 0x20),
                _ => (0x80, 0x10),
            }
        },
    )
}

#[test]
fn a_flipped_pson_or_fail_safe_bit_is_mended_and_reported_within_a_round() {
    of_pson_or_fail_safe(15).assert_met();
}

pub fn of_another_setting(cases: u32) -> Figures {
    let title = "A bit flips in the divider, the link, the watchdog or the outputs";
    upsets(title, cases, |trial, pixel| {
        let (chip, watchdog) = (trial.chip_of(pixel), trial.case.watchdog);
        let sends_clock = trial.rig.plan.parts[chip] != ti_lmm::Part::Tps92667;
        // With no watchdog in the lamp's settings, its bits are left to the user.
        let bits: &[_] = match generation(trial, chip) {
            First => &[
                (0xC0, 0x01, true),
                (0xC1, 0x02, true),
                (0xC1, 0x04, watchdog),
                (0xC2, 0x01, watchdog),
            ],
            Second => &[
                (0x82, 0x01, true),
                (0x80, 0x20, true),
                (0x80, 0x80, true),
                (0x80, 0x08, watchdog),
                (0x80, 0x04, true),
                (0x81, 0x04, watchdog),
                (0x73, 0x08, watchdog),
            ],
            _ => &[
                (0x82, 0x01, true),
                (0x80, 0x20, true),
                (0x80, 0x80, true),
                (0x80, 0x08, watchdog),
                (0x01, 0x04, true),
                (0x01, 0x80, true),
                (0x01, 0x01, sends_clock),
                (0x81, 0x04, watchdog),
                (0x05, 0x80, watchdog),
            ],
        };
        let in_use: Vec<_> = bits.iter().filter(|(_, _, in_use)| *in_use).collect();
        let (register, bit, _) = *trial.rng.choice(in_use).unwrap();
        (register, bit)
    })
}

#[test]
fn any_other_flipped_setting_is_mended_and_reported_within_a_round() {
    of_another_setting(20).assert_met();
}

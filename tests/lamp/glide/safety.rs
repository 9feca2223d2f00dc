//! The invariant under seeded random use.

use fastrand::Rng;
use ti_lmm::Part;
use ti_lmm::lamp::Config;
use ti_lmm::register::WatchdogTap;
use ti_lmm::schedule::{Budget, Limit, Scale};
use ti_lmm::sim::{Contact, FaultKind, Latching};
use ti_lmm::units::Millivolts;

use super::abuse::lamp;
use super::{cold, patterns, scaled};
use crate::beams::{Leds, Motion};
use crate::rig::{FAMILIES, FIRST, Mode, PAIR, Rig, width};
use crate::trial::setting;

/// Fails at the first count over budget, or if the lamp does not find its way back afterwards.
fn abuse(rig: &mut Rig, changes: u32, seed: u64, mut mishap: impl FnMut(&mut Rig, &mut Rng)) {
    let moves = super::abuse::abuse(rig, changes, seed, |rig, rng| {
        let (counts, now) = (rig.model.borrow().counts_over, rig.board.now());
        assert_eq!(counts, 0, "seed {seed}, at {now}");
        mishap(rig, rng);
    });
    assert!(
        moves > changes / 50,
        "seed {seed}: lit pulses moved {moves} times"
    );

    rig.board.heal();
    rig.chips
        .iter()
        .for_each(|chip| chip.set_contact(Contact::Sound));
    rig.set_mask(&vec![Scale::FULL; rig.leds.len()]).unwrap();
    rig.set_level(Scale::FULL);
    let beam = patterns(Motion::Swinging, &rig.plan, seed).remove(0);
    rig.set(&beam).unwrap();
    rig.run(100);
    rig.assert_shown();
    for (shown, least) in rig
        .widths()
        .into_iter()
        .zip(scaled(&beam, rig.outcome().scale()))
    {
        assert!(shown >= least, "seed {seed}: {shown} for {least}");
    }
}

fn ten_thousand_changes(parts: &[Part], kind: Leds, latching: Latching) {
    let mut rig = cold(lamp(parts, kind, latching, 1), Mode::Blocking);
    rig.start().unwrap();
    abuse(&mut rig, 10_000, kind as u64, |_, _| {});
}

#[test]
fn no_count_is_over_budget_with_chips_that_latch_at_once() {
    ten_thousand_changes(PAIR, Leds::Mixed, Latching::AtOnce);
}

#[test]
fn no_count_is_over_budget_with_chips_that_latch_at_the_start_of_a_period() {
    ten_thousand_changes(PAIR, Leds::Binned, Latching::PeriodStart);
}

#[test]
fn no_count_is_over_budget_with_chips_that_latch_at_the_pulse_edge() {
    ten_thousand_changes(PAIR, Leds::Equal, Latching::PulseEdge);
}

#[test]
fn no_count_is_over_budget_with_chips_that_latch_at_turn_off() {
    ten_thousand_changes(PAIR, Leds::Binned, Latching::TurnOff);
}

#[test]
fn no_count_is_over_budget_on_the_tps92661() {
    ten_thousand_changes(&FIRST[..2], Leds::Equal, Latching::AtOnce);
}

/// A lamp of any family, with minimums and some of: limp-home widths, guard counts, a switch drop,
/// two sources and short frames.
fn with_options(seed: u64) -> Rig {
    let rng = &mut Rng::with_seed(seed);
    let parts = FAMILIES[seed as usize % FAMILIES.len()];
    let kind = [Leds::Equal, Leds::Binned, Leds::Mixed][rng.usize(..3)];
    let mut plan = lamp(parts, kind, *rng.choice(Latching::EVERY).unwrap(), seed);
    let (sources, guard, limp_home) = (rng.usize(1..=2), 5 * rng.u16(..2), 64 * rng.u16(..2));
    let limps = |index: usize| parts != FIRST && index % 7 == 3;
    plan = plan.each_pixel(|index, pixel| {
        pixel
            .with_source((index % sources) as u8)
            .with_minimum(width(if index % 5 == 0 { 150 } else { 0 }))
            .with_limp_home(width(if limps(index) { limp_home } else { 0 }))
    });
    let drop = Millivolts::new(50 * rng.u32(..2));
    let budget = [Budget::of::<40_000>(), Budget::of::<24_000>()][sources - 1];
    plan.budget = budget.with_guard(guard).with_switch_drop(drop);
    plan.config = Config::new()
        .with_limit([Limit::Scale, Limit::ScaleEachSource][rng.usize(..2)])
        .with_short_frames(rng.bool())
        .with_watchdog(WatchdogTap::of::<4>());
    let mut rig = cold(plan, Mode::ALL[rng.usize(..2) % Mode::ALL.len()]);
    rig.start().unwrap();
    let mut model = rig.model.borrow_mut();
    model.set_guard(guard);
    for (index, pixel) in rig
        .plan
        .pixels
        .iter()
        .enumerate()
        .filter(|(index, _)| limps(*index))
    {
        let part = parts[usize::from(pixel.address().get())];
        model.allow_limp_home(index, pixel.led_on(part).reserve().get());
    }
    std::mem::drop(model);
    rig
}

fn seeds(usual: u32) -> std::ops::Range<u64> {
    match setting("LAMP_CASE") {
        Some(seed) => seed.into()..u64::from(seed) + 1,
        None => 0..setting("LAMP_CASES").unwrap_or(usual).into(),
    }
}

#[test]
fn no_count_is_over_budget_with_any_options_restarts_and_expiring_watchdogs() {
    for seed in seeds(12) {
        abuse(&mut with_options(seed), 300, seed, |rig, rng| {
            match rng.u8(..150) {
                0 => rig.reboot(),
                1 => rig.run_for(80_000),
                2 => rig.set_max_scale(Scale::saturating(rng.u16(300..2000))),
                _ => {}
            }
        });
    }
}

#[test]
fn no_count_is_over_budget_when_writes_fail_and_chips_fall_silent() {
    for seed in seeds(12) {
        let mut rig = with_options(seed);
        let kinds = [FaultKind::Flip, FaultKind::Lose, FaultKind::LostReply];
        rig.board.set_fault_rate(20_000, &kinds);
        abuse(&mut rig, 400, seed, |rig, rng| match rng.u8(..100) {
            0 => rig.chips[rng.usize(1..3)]
                .set_contact([Contact::Cut, Contact::Mute][rng.usize(..2)]),
            1..8 => rig
                .chips
                .iter()
                .for_each(|chip| chip.set_contact(Contact::Sound)),
            _ => {}
        });
    }
}

#[test]
fn no_write_exceeds_a_budget_that_keeps_changing() {
    for seed in seeds(8) {
        let mut rig = with_options(seed);
        let highest = rig.plan.budget;
        abuse(&mut rig, 300, seed, |rig, rng| {
            if rng.u8(..60) == 0 {
                let most = [5000, highest.available().get() / 3][seed as usize / 4 % 2];
                let budget = highest.with_headroom(Millivolts::new(rng.u32(..most)));
                for source in 0..2 {
                    let _ = rig.set_budget(source, budget);
                }
                // Growth that the old budget had granted may still be on its way.
                rig.model
                    .borrow_mut()
                    .set_budget(highest.available().get() as i32);
                super::poll_for(rig, 12_000, |_| {});
                rig.model
                    .borrow_mut()
                    .set_budget(budget.available().get() as i32);
            }
        });
    }
}

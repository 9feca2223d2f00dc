//! The invariant under seeded random use.

use fastrand::Rng;
use ti_lmm::Part;
use ti_lmm::bus::{Bus, Endpoint};
use ti_lmm::lamp::Progress;
use ti_lmm::register::Register;
use ti_lmm::schedule::{Limit, Planner};
use ti_lmm::sim::{Config, FaultKind, Latching};
use ti_lmm::tps9266x::registers::BankWidths;
use ti_lmm::units::{Address, Micros, Phase, Width};

use crate::beams::{BUDGET, Leds, Motion, Table};
use crate::rig::{FAMILIES, FIRST, MIXED, Mode, Plan, Rig, SECOND, THIRD, on_both};
use crate::worst_case::Watched;

/// A rig with mixed LEDs, and patterns of every kind for it.
fn rig(parts: &[Part], line: Config, mode: Mode, seed: u64) -> (Rig, Vec<Vec<Width>>) {
    let plan = Plan::new(parts).line(line.with_seed(seed));
    let tables = [Motion::Still, Motion::Moving, Motion::Jumpy]
        .map(|motion| Table::generate(motion, plan.pixels.len(), Leds::Mixed, seed));
    let rig = plan.voltages(&tables[0].vf).started(mode);
    (
        rig,
        tables
            .into_iter()
            .flat_map(|table| table.patterns)
            .collect(),
    )
}

/// New patterns at any moment, with now and then a re-plan or a restart of the microcontroller.
pub fn abuse(rig: &mut Rig, patterns: &[Vec<Width>], changes: u32, seed: u64) {
    let mut rng = Rng::with_seed(seed);
    for _ in 0..changes {
        let mut pattern = rng.choice(patterns).unwrap().clone();
        pattern.rotate_left(rng.usize(..8));
        match rng.u32(..200) {
            0 => rig.reboot(),
            1 | 2 => {
                let phases: Vec<_> = pattern
                    .iter()
                    .map(|_| Phase::wrapping(rng.u16(..)))
                    .collect();
                rig.replan(&phases, &pattern).unwrap();
            }
            3..20 => drop(rig.show(&pattern)),
            _ => {}
        }
        rig.set(&pattern).unwrap();
        for _ in 0..rng.u8(..4) {
            let progress = rig.poll();
            if rng.u8(..8) == 0 {
                let _ = rig.supervise(500);
            }
            rig.run_for(match progress {
                // On the dot, which is the most dangerous moment.
                Ok(Progress::Wait(time)) if rng.bool() => time.get(),
                _ => rng.u32(..3000),
            });
        }
    }
    rig.board.heal();
    rig.run(60);
    rig.assert_shown();
    assert!(
        rig.model.borrow().growths > changes as usize / 4,
        "the lamp hardly moved"
    );
}

fn ten_thousand_changes(latching: Latching) {
    let (mut rig, patterns) = rig(
        THIRD,
        Config::new().with_latching(latching),
        Mode::Blocking,
        1,
    );
    abuse(&mut rig, &patterns, 10_000, 1);
}

#[test]
fn no_count_is_over_budget_with_chips_that_latch_at_once() {
    ten_thousand_changes(Latching::AtOnce);
}

#[test]
fn no_count_is_over_budget_with_chips_that_latch_at_the_start_of_a_period() {
    ten_thousand_changes(Latching::PeriodStart);
}

#[test]
fn no_count_is_over_budget_with_chips_that_latch_at_the_pulse_edge() {
    ten_thousand_changes(Latching::PulseEdge);
}

#[test]
fn no_count_is_over_budget_on_the_tps92661() {
    let (mut rig, patterns) = rig(FIRST, Config::new(), Mode::Blocking, 2);
    abuse(&mut rig, &patterns, 10_000, 2);
}

#[test]
fn no_count_is_over_budget_on_the_second_generation() {
    on_both(|mode| {
        for (seed, latching) in (0..).zip(Latching::ALL) {
            for parts in [SECOND, MIXED] {
                let (mut rig, patterns) =
                    rig(parts, Config::new().with_latching(latching), mode, seed);
                abuse(&mut rig, &patterns, 200, seed);
            }
        }
    });
}

#[test]
fn no_count_is_over_budget_when_writes_fail() {
    on_both(|mode| {
        for (seed, parts) in (0..8).zip(FAMILIES.into_iter().cycle()) {
            let line = Config::new()
                .with_echo(seed >= 4)
                .with_latching(Latching::PulseEdge);
            let (mut rig, patterns) = rig(parts, line, mode, seed);
            rig.board.set_fault_rate(
                150_000,
                &[FaultKind::Flip, FaultKind::Lose, FaultKind::LostReply],
            );
            abuse(&mut rig, &patterns, 300, seed);
            assert!(rig.board.injected(FaultKind::LostReply) > 10);
        }
    });
}

/// Both watchers must be able to fail.
#[test]
fn a_plain_overwrite_is_caught() {
    for latching in Latching::ALL {
        let (rig, patterns) = rig(
            THIRD,
            Config::new().with_latching(latching),
            Mode::Blocking,
            1,
        );
        let leds: Vec<_> = rig.plan.pixels.iter().map(|pixel| pixel.led()).collect();
        let planner = Planner::new(&leds, &[BUDGET]).unwrap();
        let mut bus = Bus::new(
            Watched(rig.board.port(), rig.model.clone()),
            rig.board.bus_config(),
        );
        for pattern in &patterns {
            let plan = planner
                .fit(&planner.spread(), pattern, Limit::Scale)
                .unwrap();
            let widths: Vec<_> = plan.widths().collect();
            for (address, widths) in Address::all().zip(widths.as_chunks().0) {
                bus.write(
                    Endpoint::tps9266x(address),
                    0x51,
                    &BankWidths(*widths).to_bytes(),
                )
                .unwrap();
            }
            bus.wait(Micros::new(10_000));
            assert!(
                rig.board
                    .source(0)
                    .waveform()
                    .iter()
                    .all(|&volts| volts <= BUDGET.available())
            );
        }
        assert!(rig.model.borrow().counts_over > 0);
        assert!(rig.board.source(0).counts_over() > 0, "{latching:?}");
    }
}

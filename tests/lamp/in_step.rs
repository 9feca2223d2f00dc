//! Two mishaps at once must not leave the chips out of step.

use ti_lmm::lamp::{Config, Event};
use ti_lmm::register::WatchdogTap;
use ti_lmm::sim::{self, Contact, Fault};
use ti_lmm::units::{Baud, Phase, Width};

use crate::rig::{FAMILIES, FIRST, Plan, Rig, SECOND, THIRD, on_both};

const NO_WIRE: Config = Config::new().with_sync_wire(false);

/// Moves a phase on each of these chips, and asks for all the light there is.
fn replan(rig: &mut Rig, addresses: &[u8]) {
    let mut phases: Vec<_> = rig.pulses().iter().map(|pulse| pulse.phase()).collect();
    for (phase, pixel) in phases.iter_mut().zip(&rig.plan.pixels) {
        if addresses.contains(&pixel.address().get()) && pixel.channel().get() == 1 {
            *phase = Phase::wrapping(phase.get() + 1);
        }
    }
    rig.replan(&phases, &rig.flat(1023)).unwrap();
}

#[test]
fn a_reset_at_any_moment_of_start_up_is_noticed() {
    on_both(|mode| {
        // At 8 MHz the divider is left at its reset value, so it gives nothing away.
        let line = sim::Config::new().with_baud(Baud::K500);
        let config = NO_WIRE.with_watchdog(WatchdogTap::RESET);
        for (parts, chip) in [FIRST, SECOND]
            .into_iter()
            .flat_map(|parts| [(&parts[..2], 0), (&parts[..2], 1)])
        {
            let plan = Plan::new(parts).line(line).config(config);
            let (frames, _) = plan.clone().build(mode).traffic(|rig| rig.start().unwrap());
            for moment in 0..frames.len() as u64 {
                let mut rig = plan.clone().build(mode);
                rig.board.inject_after(moment, Fault::BrownOut(chip));
                let _ = rig.start();
                let _ = rig.show(&rig.flat(300));
                rig.run(3);
                rig.assert_shown();
            }
        }
    });
}

#[test]
fn a_replan_does_not_hide_a_reset() {
    on_both(|mode| {
        for (parts, chip) in FAMILIES
            .into_iter()
            .flat_map(|parts| [(parts, 0), (parts, 1)])
        {
            let mut rig = Plan::new(parts).config(NO_WIRE).started(mode);
            rig.show(&rig.flat(1023)).unwrap();
            rig.chips[chip].power_cycle();
            rig.run_for(300);
            replan(&mut rig, &[chip as u8]);
            let _ = rig.wait(0);
            rig.run(80);
            rig.assert_shown();
            assert!(
                rig.events().contains(&Event::Reset(rig.plan.chip(chip))),
                "{parts:?}"
            );
        }
    });
}

#[test]
fn a_replan_does_not_restart_the_counters_behind_a_lost_chips_back() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).config(NO_WIRE).started(mode);
            rig.show(&rig.flat(1023)).unwrap();
            rig.chips[2].set_contact(Contact::Cut);
            rig.run(10);
            replan(&mut rig, &[0, 1]);
            rig.run(60);
            rig.chips[2].set_contact(Contact::Sound);
            rig.run(80);
            rig.assert_shown();
        }
    });
}

#[test]
fn a_tps92667_that_resets_and_then_misses_a_frame_is_still_lined_up() {
    on_both(|mode| {
        let mut rig = Plan::new(THIRD).config(NO_WIRE).started(mode);
        rig.show(&rig.flat(1023)).unwrap();
        rig.chips[1].power_cycle();
        rig.run_for(300);
        while !rig.events().contains(&Event::Reset(rig.plan.chip(1))) {
            rig.supervise(0).unwrap();
        }
        rig.board.inject(Fault::LostReply);
        let _ = rig.wait(0);
        rig.run(80);
        rig.assert_shown();
    });
}

#[test]
fn no_chip_is_restored_to_follow_a_leader_that_has_failed_unseen() {
    on_both(|mode| {
        for (parts, dead) in [FIRST, SECOND]
            .into_iter()
            .flat_map(|parts| [(parts, false), (parts, true)])
        {
            let mut rig = Plan::new(parts).started(mode);
            // The leader's pixels stay dark, so no pattern is written to it.
            let mut pattern = rig.flat(1023);
            pattern[..12].fill(Width::DARK);
            rig.show(&pattern).unwrap();
            rig.chips[0].set_powered(false);
            rig.chips[0].set_powered(!dead);
            rig.chips[2].power_cycle();
            rig.run_for(700);
            pattern[35] = Width::DARK;
            assert_eq!(rig.show(&pattern).is_err(), dead);
            rig.run_for(10_000);
            assert_eq!(rig.chips[1].count(), rig.chips[2].count(), "{parts:?}");
            rig.assert_safe();
        }
    });
}

//! Patterns that are set between the pieces of one of the engine's calculations.

use fastrand::Rng;
use ti_lmm::lamp::{Action, Config, Report};
use ti_lmm::port::{Port, Transfer};
use ti_lmm::register::WatchdogTap;
use ti_lmm::schedule::even;
use ti_lmm::units::Micros;

use super::{AnyEngine, engine};
use crate::rig::{Mode, Plan, Rig, THIRD, width};

/// Carries out one action. Says whether that was only a piece of a calculation.
fn act(engine: &mut AnyEngine, rig: &Rig) -> bool {
    let (mut port, mut room) = (rig.port(), [0; Action::MAX_LEN]);
    let mut transfer = match engine.next(rig.board.now()) {
        Action::Transfer {
            send,
            receive,
            timeout,
        } => Transfer::new(send, &mut room[..receive], timeout),
        Action::Drain => Transfer::new(&[], &mut room, Micros::ZERO),
        Action::Break(time) => {
            port.send_break(time).unwrap();
            engine.report(rig.board.now(), Report::Done);
            return false;
        }
        Action::Pause(time) => {
            port.wait(time);
            engine.report(rig.board.now(), Report::Done);
            return false;
        }
        Action::Idle(time) => {
            rig.run_for(time.map_or(1000, |time| time.get().clamp(5, 1000)));
            return time == Some(Micros::ZERO);
        }
    };
    port.transfer(&mut transfer).unwrap();
    let received = transfer.received().to_vec();
    engine.report(rig.board.now(), Report::Received(&received));
    false
}

#[test]
fn a_replan_keeps_the_budget_when_patterns_come_between_its_pieces() {
    for seed in 0..20 {
        let (rng, limp_home) = (&mut Rng::with_seed(seed), 63 * (seed as u16 % 2));
        let limps = |index: usize| index % 7 == 3;
        let rig = Plan::new(THIRD)
            .config(Config::new().with_watchdog(WatchdogTap::of::<4>()))
            .each_pixel(|index, pixel| match limps(index) {
                true => pixel.with_limp_home(width(limp_home)),
                false => pixel,
            })
            .build(Mode::Blocking);
        let (mut engine, mut pattern) = (engine(&rig), rig.flat(600));
        engine.set(&pattern).unwrap();
        while !engine.is_running() {
            act(&mut engine, &rig);
        }
        for index in (0..48).filter(|&index| limps(index)) {
            rig.model.borrow_mut().allow_limp_home(index, limp_home);
        }

        let phases = even::<48>();
        engine.replan(&phases, &pattern).unwrap();
        let end = rig.board.now().get() + 800_000;
        while rig.board.now().get() < end {
            if act(&mut engine, &rig) && rng.u8(..3) == 0 {
                pattern[rng.usize(..48)] = width(rng.u16(..1024));
                engine.set(&pattern).unwrap();
            }
        }
        rig.assert_safe();
        let shown = rig.leds.iter().map(|led| led.pulse().phase());
        assert!(shown.eq(phases), "seed {seed}");
    }
}

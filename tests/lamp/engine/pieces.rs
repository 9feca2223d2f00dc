//! Patterns that are set between the pieces of one of the engine's calculations.

use fastrand::Rng;
use ti_lmm::lamp::Config;
use ti_lmm::register::WatchdogTap;
use ti_lmm::schedule::even;
use ti_lmm::units::Micros;

use super::{AnyEngine, Asked, act, engine};
use crate::rig::{Mode, Plan, Rig, THIRD, width};

/// Does what the engine asks. Says whether that was only a piece of a calculation.
fn step(engine: &mut AnyEngine, rig: &Rig) -> bool {
    let Asked::Idle(time) = act(engine, rig) else {
        return false;
    };
    rig.run_for(time.map_or(1000, |time| time.get().clamp(5, 1000)));
    time == Some(Micros::ZERO)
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
            step(&mut engine, &rig);
        }
        for index in (0..48).filter(|&index| limps(index)) {
            rig.model.borrow_mut().allow_limp_home(index, limp_home);
        }

        let phases = even::<48>();
        engine.replan(&phases, &pattern).unwrap();
        let end = rig.board.now().get() + 800_000;
        while rig.board.now().get() < end {
            if step(&mut engine, &rig) && rng.u8(..3) == 0 {
                pattern[rng.usize(..48)] = width(rng.u16(..1024));
                engine.set(&pattern).unwrap();
            }
        }
        rig.assert_safe();
        let shown = rig.leds.iter().map(|led| led.pulse().phase());
        assert!(shown.eq(phases), "seed {seed}");
    }
}

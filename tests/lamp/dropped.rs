//! An async call is dropped at each of its await points in turn.

use std::pin::pin;
use std::task::{Context, Waker};

use ti_lmm::Part;
use ti_lmm::lamp::Config;
use ti_lmm::register::WatchdogTap;
use ti_lmm::sim::{self, Condition, Latching};
use ti_lmm::units::{Micros, Width};

use crate::rig::{AnyLamp, Mode, Plan, Rig};

#[derive(Clone, Copy, Debug)]
enum Call {
    Start,
    Show,
    Poll,
    Supervise,
    Wait,
}

/// Whether `future` finished within `polls`.
fn finishes(polls: usize, future: impl Future) -> bool {
    let (mut future, mut context) = (pin!(future), Context::from_waker(Waker::noop()));
    (0..polls).any(|_| future.as_mut().poll(&mut context).is_ready())
}

/// All the light on one chip.
fn side(rig: &Rig, address: u8) -> Vec<Width> {
    let lit = |pixel: &ti_lmm::lamp::Pixel| {
        Width::saturating(if pixel.address().get() == address {
            1023
        } else {
            30
        })
    };
    rig.plan.pixels.iter().map(lit).collect()
}

fn drop_everywhere(parts: &[Part], call: Call) {
    let line = sim::Config::new().with_latching(Latching::PulseEdge);
    let plan = Plan::new(parts)
        .line(line)
        .config(Config::new().with_watchdog(WatchdogTap::RESET));
    for polls in 1.. {
        let mut rig = plan.clone().started(Mode::Async);
        let (left, right, board) = (side(&rig, 0), side(&rig, 1), rig.board.clone());
        rig.show(&left).unwrap();
        let expected = rig.widths();
        rig.set(&right).unwrap();
        rig.leds[0].set_condition(Condition::Shorted);
        rig.run_for(3000);
        let AnyLamp::Async(lamp) = &mut rig.lamp else {
            unreachable!()
        };
        let finished = match call {
            Call::Start => finishes(polls, lamp.start()),
            Call::Show => finishes(polls, lamp.show(&right)),
            Call::Poll => finishes(polls, lamp.poll(|| board.now())),
            Call::Supervise => finishes(polls, lamp.supervise(Micros::new(5000))),
            Call::Wait => finishes(polls, lamp.wait(Micros::new(40_000))),
        };
        rig.leds[0].set_condition(Condition::Working);
        // Back again, so that a write which was half sent is the dangerous one.
        rig.show(&left).unwrap();
        rig.assert_shown();
        assert_eq!(rig.programmed(), expected, "{call:?} dropped at {polls}");
        if finished {
            assert!(polls > 2, "{call:?} never had to wait");
            return;
        }
    }
}

#[test]
fn any_call_can_be_dropped_on_the_third_generation() {
    for call in [
        Call::Start,
        Call::Show,
        Call::Poll,
        Call::Supervise,
        Call::Wait,
    ] {
        drop_everywhere(&[Part::Tps92664, Part::Tps92667], call);
    }
}

#[test]
fn any_call_can_be_dropped_on_the_older_generations() {
    for call in [
        Call::Start,
        Call::Show,
        Call::Poll,
        Call::Supervise,
        Call::Wait,
    ] {
        drop_everywhere(&[Part::Tps92661; 2], call);
        drop_everywhere(&[Part::Tps92662; 2], call);
    }
}

//! Futures that are dropped at each point where they can stop.

use core::pin::pin;
use core::task::{Context, Waker};

use embassy_futures::block_on;
use ti_lmm::sim::tps929160::State;
use ti_lmm::tps929160::{Duty, Output, Tps929160, VoltageInput};

use crate::bench::{currents, duties, new, started};
use crate::{ZERO, config};

/// Whether `future` finished within `polls`.
fn finishes(polls: usize, future: impl Future) -> bool {
    let mut future = pin!(future);
    let mut context = Context::from_waker(Waker::noop());
    (0..polls).any(|_| future.as_mut().poll(&mut context).is_ready())
}

/// Runs `attempt` with one more poll each time, without echo and with it, until it says that its
/// future has finished.
fn at_every_poll(least: usize, attempt: impl Fn(usize, bool) -> bool) {
    for echo in [false, true] {
        let needed = (1..100_000).find(|&polls| attempt(polls, echo));
        assert!(needed > Some(least), "{needed:?}");
    }
}

#[test]
fn a_dropped_start_lights_nothing_and_can_be_repeated() {
    at_every_poll(100, |polls, echo| {
        let (board, chip) = new(echo);
        let mut bus = board.async_bus();
        let mut driver = Tps929160::new(&mut bus, ZERO);
        let finished = finishes(polls, driver.start(&config()));
        assert_eq!(duties(&chip), [0; 16]);
        block_on(driver.start(&config())).unwrap();
        assert_eq!((currents(&chip), chip.peek(0x43)), (vec![24_894; 16], 0x33));
        assert_eq!(chip.violations(), []);
        finished
    });
}

#[test]
fn a_dropped_duty_is_never_half_latched() {
    at_every_poll(8, |polls, echo| {
        let (board, chip) = started(echo);
        let mut bus = board.async_bus();
        let mut driver = Tps929160::new(&mut bus, ZERO);
        block_on(driver.set_duties(&[Duty::of::<0x10F>(); 16])).unwrap();
        let finished = finishes(polls, driver.set_duties(&[Duty::of::<0x200>(); 16]));
        block_on(driver.set_duty(Output::A0, Duty::of::<0x345>())).unwrap();
        let duties = duties(&chip);
        assert_eq!(duties[0], 0x345);
        assert!(duties[1..] == [0x10F; 15] || duties[1..] == [0x200; 15]);
        finished
    });
}

#[test]
fn a_dropped_measurement_is_not_taken_for_the_next() {
    at_every_poll(8, |polls, echo| {
        let (board, _chip) = started(echo);
        let mut bus = board.async_bus();
        let mut driver = Tps929160::new(&mut bus, ZERO);
        let finished = finishes(polls, driver.die_temperature());
        let supply = block_on(driver.voltage(VoltageInput::Supply)).unwrap();
        assert_eq!(supply.get(), 12_034);
        finished
    });
}

#[test]
fn half_a_key_does_not_spoil_the_next() {
    at_every_poll(20, |polls, echo| {
        let (board, chip) = new(echo);
        let mut bus = board.async_bus();
        let mut driver = Tps929160::new(&mut bus, ZERO);
        let finished = finishes(polls, driver.unlock());
        block_on(driver.enter_fail_safe()).unwrap();
        assert_eq!((chip.state(), chip.violations()), (State::FailSafe, vec![]));
        finished
    });
}

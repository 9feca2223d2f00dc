//! An async call that is dropped, at each of its await points in turn.

use std::{
    pin::pin,
    task::{Context, Waker},
};

use embassy_futures::block_on;
use ti_lmm::{
    Part::{Tps92662, Tps92664, Tps92665},
    bus::AsyncBus,
    sim::{AsyncSimPort, Board, Fault},
    units::Micros,
};

use super::{
    simulated::{board_of, chip, syscfg, wirings},
    *,
};

/// Polls `future` that many times and drops it. Returns whether it finished first.
fn finishes_within(polls: usize, future: impl Future) -> bool {
    let (mut future, mut context) = (pin!(future), Context::from_waker(Waker::noop()));
    (0..polls).any(|_| future.as_mut().poll(&mut context).is_ready())
}

/// After each drop the next call must give the right answer with no retry, and the registers from
/// 0x05 must hold all of the dropped write or none of it.
fn drop_at_every_await(call: impl AsyncFn(&mut AsyncBus<AsyncSimPort>, &Board)) {
    for wiring in wirings() {
        for polls in 0.. {
            // A short queue lets a drop fall in the middle of a frame.
            let parts = [Tps92664, Tps92665, Tps92662];
            let (board, chips) = board_of(wiring.with_fifos(2, 64), &parts);
            let mut bus = board.async_bus();
            block_on(bus.write(ALL, 0x80, &[syscfg(&board)])).unwrap();
            block_on(bus.write(CHIP, 0x05, &[0; 16])).unwrap();
            let finished = finishes_within(polls, call(&mut bus, &board));

            board.heal();
            bus.set_config(bus.config().with_retries(0));
            for (address, expected) in [(1, 0x97), (2, 0x92), (0, 0x96)] {
                let mut icid = [0];
                let result = block_on(bus.read(chip(address), 0xFF, &mut icid));
                assert_eq!((result, icid), (Ok(()), [expected]), "after {polls} polls");
            }
            assert_eq!(chips[0].peek(0x05), chips[0].peek(0x14));
            if finished {
                assert!(polls > 2, "the call never waited");
                break;
            }
        }
    }
}

#[test]
fn a_dropped_read_is_not_taken_for_the_next() {
    drop_at_every_await(async |bus, _| bus.read(CHIP, 0xFF, &mut [0]).await.unwrap());
}

#[test]
fn a_dropped_write_arrives_whole_or_not_at_all() {
    drop_at_every_await(async |bus, _| bus.write(CHIP, 0x05, &[1; 16]).await.unwrap());
    drop_at_every_await(async |bus, _| bus.write(ALL, 0x05, &[1; 16]).await.unwrap());
}

#[test]
fn a_call_can_be_dropped_between_frames_and_in_a_reset() {
    drop_at_every_await(async |bus, _| bus.write(CHIP, 0x05, &[1; 23]).await.unwrap());
    drop_at_every_await(async |bus, _| bus.reset().await.unwrap());
}

#[test]
fn a_call_can_be_dropped_while_it_retries() {
    for fault in [Fault::LostReply, Fault::LateReply(Micros::new(1500))] {
        drop_at_every_await(async |bus, board| {
            board.inject(fault);
            bus.read(CHIP, 0xFF, &mut [0]).await.unwrap();
        });
    }
}

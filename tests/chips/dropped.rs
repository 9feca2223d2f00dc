//! Async calls of several frames, dropped at each of their await points in turn.

use std::task::{Context, Waker};

use embassy_futures::block_on;
use ti_lmm::tps9266x::{self, Burn, MtpSetting, Tps92664};
use ti_lmm::{Part, sim, tps92661, tps92662};

use crate::rig::*;

fn finishes(polls: usize, future: impl Future) -> bool {
    let mut future = std::pin::pin!(future);
    let mut context = Context::from_waker(Waker::noop());
    (0..polls).any(|_| future.as_mut().poll(&mut context).is_ready())
}

/// Runs `trial` with 1 poll, then 2, and so on until its call finishes.
fn at_every_await(mut trial: impl FnMut(usize) -> bool) {
    let points = (1..).take_while(|&polls| !trial(polls)).count();
    assert!(points >= 4, "the call had only {points} await points");
}

#[test]
fn a_dropped_start_lights_nothing_and_can_be_repeated() {
    at_every_await(|polls| {
        let line = sim::Config::new().with_echo(polls % 2 == 0);
        let (board, chips) = board_with(line, [Part::Tps92664, Part::Tps92667]);
        let mut bus = board.async_bus();
        let mut all = tps9266x::AllChips::new(&mut bus);
        let (both, config) = ([at(0), at(1)], tps9266x::Config::new().with_leader(at(0)));
        let finished = finishes(polls, all.start(&both, &config));
        settle(&board);
        block_on(all.start(&both, &config)).unwrap();
        settle(&board);
        assert_eq!(board.source(0).peak().get(), 0);
        assert!(board.in_sync() && chips.iter().all(|chip| !chip.in_fail_safe()));
        finished
    });
}

#[test]
fn a_dropped_start_never_looks_finished_before_it_is() {
    at_every_await(|polls| {
        let (board, [chip]) = board([Part::Tps92662]);
        let mut bus = board.async_bus();
        let mut driver = tps92662::Tps92662::new(&mut bus, at(0));
        let finished = finishes(polls, driver.start(&tps92662::Config::new()));
        if block_on(driver.has_reset()).unwrap() {
            assert!(!finished);
        } else {
            assert_eq!(chip.led(2).unwrap().programmed(), pulse(85, 0));
        }
        finished
    });
}

#[test]
fn a_dropped_change_of_one_channel_spares_the_others() {
    at_every_await(|polls| {
        let (board, _chips) = board([Part::Tps92664]);
        let mut bus = board.async_bus();
        let mut driver = Tps92664::new(&mut bus, at(0));
        block_on(driver.start(&tps9266x::Config::new())).unwrap();
        block_on(driver.set_pulses(&[pulse(1, 2); 16])).unwrap();
        let finished = finishes(polls, driver.set_pulse(channel(1), pulse(901, 902)));
        let pulses = block_on(driver.pulses()).unwrap();
        assert!([pulse(1, 2), pulse(901, 2), pulse(901, 902)].contains(&pulses[0]));
        assert_eq!(pulses[1..], [pulse(1, 2); 15]);
        finished
    });
}

#[test]
fn a_dropped_move_on_a_tps92661_does_not_flash_at_the_next_call() {
    // So slow that the next call comes long before the new counts have loaded.
    let slow = tps92661::registers::PckDiv::from_bits(0x25);
    let period = ti_lmm::units::Micros::new(20_480);
    at_every_await(|polls| {
        let (board, [chip]) = board([Part::Tps92661]);
        board.source(0).set_limit(Default::default());
        let mut bus = board.async_bus();
        let mut driver = tps92661::Tps92661::new(&mut bus, at(0));
        block_on(driver.start(&tps92661::Config::new().with_divider(slow))).unwrap();
        let mut pulses = block_on(driver.pulses()).unwrap();
        pulses[0] = pulse(0, 10);
        block_on(driver.set_pulses(&pulses)).unwrap();
        board.run_for(period);
        while chip.count().get() < 600 {
            board.run_for(ti_lmm::units::Micros::new(1000));
        }

        pulses[0] = pulse(500, 10);
        board.source(0).reset();
        let finished = finishes(polls, driver.set_pulses(&pulses));
        block_on(driver.set_pulses(&pulses)).unwrap();
        (0..3).for_each(|_| board.run_for(period));
        assert!(board.source(0).counts_over() <= 10 * 6, "{polls} polls");
        assert_eq!(chip.pulses()[0], pulses[0]);
        finished
    });
}

#[test]
fn a_dropped_start_of_a_tps92661_lights_nothing_and_can_be_repeated() {
    at_every_await(|polls| {
        let (board, [chip]) = board([Part::Tps92661]);
        let mut bus = board.async_bus();
        let mut driver = tps92661::Tps92661::new(&mut bus, at(0));
        let finished = finishes(polls, driver.start(&tps92661::Config::new()));
        block_on(driver.start(&tps92661::Config::new())).unwrap();
        assert_eq!(board.source(0).peak().get(), 0);
        block_on(driver.set_widths(&[width(9); 12])).unwrap();
        assert_eq!(light(&board, &chip), [9; 12]);
        finished
    });
}

#[test]
fn a_dropped_call_never_runs_the_watchdog_without_its_widths_or_loses_pwr() {
    at_every_await(|polls| {
        let (board, [chip]) = board([Part::Tps92664]);
        let mut bus = board.async_bus();
        let mut driver = Tps92664::new(&mut bus, at(0));
        block_on(driver.start(&tps9266x::Config::new())).unwrap();
        let calls = async {
            let timeout = ti_lmm::register::WatchdogTap::MAX;
            driver.set_watchdog(timeout, &[width(40); 16]).await?;
            driver.clear_faults().await
        };
        let finished = finishes(polls, calls);
        assert!(block_on(driver.faults()).unwrap().is_empty());
        if finished || chip.peek(0x80) != 0xB0 {
            let found = [0x80, 0x81, 0x05, 0x14].map(|register| chip.peek(register));
            assert_eq!(found, [0xB8, 7, 10, 10]);
        }
        finished
    });
}

const SETTINGS: [MtpSetting; 2] = [MtpSetting::raw(0x07, 0x0C), MtpSetting::raw(0x08, 0x55)];

#[test]
fn a_dropped_stage_burns_nothing_and_the_job_carries_on() {
    at_every_await(|polls| {
        let (board, [chip]) = board([Part::Tps92664]);
        let mut bus = board.async_bus();
        let mut job = tps9266x::AllChips::new(&mut bus).mtp(&[at(0)], &SETTINGS);
        let finished = finishes(polls, job.stage());
        block_on(job.stage()).unwrap();
        assert_eq!(chip.burns(), 0);
        assert_eq!(block_on(job.burn()).unwrap(), Burn::Sent);
        assert_eq!([chip.mtp(7), chip.mtp(8)], [Some(0x0C), Some(0x55)]);
        finished
    });
}

#[test]
fn a_burn_that_is_called_again_after_a_drop_burns_at_most_once() {
    at_every_await(|polls| {
        let (board, [chip]) = board([Part::Tps92664]);
        let mut bus = board.async_bus();
        let mut job = tps9266x::AllChips::new(&mut bus).mtp(&[at(0)], &SETTINGS);
        block_on(job.stage()).unwrap();
        let finished = finishes(polls, job.burn());
        block_on(job.burn()).unwrap();
        chip.power_cycle();
        if block_on(job.verify()).is_err() {
            block_on(job.stage()).unwrap();
            assert_eq!(block_on(job.burn()).unwrap(), Burn::Sent);
        }
        assert_eq!(chip.burns(), 1, "{polls} polls");
        finished
    });
}

#[test]
fn a_dropped_burn_is_not_sent_again_by_a_later_call() {
    for count in [1, 2] {
        at_every_await(|polls| {
            let (board, chips) = board([Part::Tps92664; 2]);
            let mut bus = board.async_bus();
            let both = [at(0), at(1)];
            let mut job = tps9266x::AllChips::new(&mut bus).mtp(&both[..count], &SETTINGS);
            block_on(job.stage()).unwrap();
            let finished = finishes(polls, job.burn());
            settle(&board);
            let burns = chips[0].burns();
            assert!(burns == 1 || burns == 0 && !finished);

            chips.iter().for_each(sim::Chip::power_cycle);
            assert_eq!(block_on(job.verify()).is_ok(), burns == 1);
            let others = if count == 2 { burns } else { 0 };
            assert_eq!(chips.map(|chip| chip.burns()), [burns, others]);
            finished
        });
    }
}

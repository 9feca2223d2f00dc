//! A line that damages, loses and delays bytes.

use std::collections::BTreeSet;

use ti_lmm::bus::{Ack, Cause, Target};
use ti_lmm::sim::{Contact, Fault, FaultKind, Jam, Leg};
use ti_lmm::tps929160::registers::{FlagErr, FlagOpen};
use ti_lmm::tps929160::{Config, CurrentRange, CurrentStep, Duty, Error, FullScale, Tps929160};
use ti_lmm::units::{Micros, Ohms};

use super::{Finish, connect};
use crate::bench::{currents, duties, new, started};
use crate::{ZERO, config};

fn flip(bit: usize) -> Fault {
    let (leg, skip, mask) = (Leg::Reply, bit / 8, 1 << (bit % 8));
    Fault::Flip { leg, skip, mask }
}

/// How many frames start-up sends.
fn frames_in_start() -> u64 {
    started(false).0.counters().exchanges
}

#[test]
fn no_reply_with_one_or_two_wrong_bits_is_believed() {
    for (kind, bytes) in [("status", 2), ("short", 2), ("long", 5)] {
        for (a, b) in (0..8 * bytes).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let (board, _chip) = new(false);
            let mut bus = connect(&board);
            bus.set_config(bus.config().with_retries(0));
            let mut driver = Tps929160::new(&mut bus, ZERO);
            board.inject(flip(a));
            if a != b {
                board.inject(flip(b));
            }
            let result = match kind {
                "status" => driver.feed_watchdog().finish(),
                "short" => driver.read::<FlagErr>().finish().map(drop),
                _ => driver.read::<FlagOpen>().finish().map(drop),
            };
            let Err(Error::Bus(error)) = result else {
                panic!("{kind}, bits {a} and {b}: {result:?}");
            };
            assert!(matches!(error.cause(), Cause::BadReply(_)));
            assert_eq!(driver.last_status(), None);
        }
    }
}

#[test]
fn start_survives_a_fault_in_any_frame_the_key_included() {
    let lose = |leg| Fault::Lose { leg, skip: 1 };
    let longer = Fault::Flip {
        leg: Leg::Command,
        skip: 1,
        mask: 0xB0,
    };
    let late = Fault::LateReply(Micros::new(1500));
    for fault in [
        Fault::LostReply,
        lose(Leg::Command),
        lose(Leg::Reply),
        longer,
        late,
    ] {
        for (frame, echo) in (0..frames_in_start()).flat_map(|n| [(n, false), (n, true)]) {
            let (board, chip) = new(echo);
            board.inject_after(frame, fault);
            let result = Tps929160::new(&mut connect(&board), ZERO)
                .start(&config())
                .finish();
            assert_eq!(result, Ok(()), "{fault:?} in frame {frame}");
            assert_eq!(
                (board.injected(fault.kind()), board.counters().breaks),
                (1, 0)
            );
            assert_eq!(
                (currents(&chip), chip.violations()),
                (vec![24_894; 16], vec![])
            );
        }
    }
}

#[test]
fn a_brown_out_during_start_is_mended_or_reported() {
    let mut reported = 0;
    for frame in 0..frames_in_start() {
        let (board, chip) = new(false);
        board.inject_after(frame, Fault::BrownOut(0));
        let mut bus = connect(&board);
        let mut driver = Tps929160::new(&mut bus, ZERO);
        let result = driver.start(&config()).finish();
        let status = driver.status().finish().unwrap();
        if result.is_err() || status.needs_start() {
            reported += 1;
        } else {
            assert_eq!(currents(&chip), [24_894; 16], "frame {frame}");
        }
        assert_eq!(duties(&chip), [0; 16]);
    }
    assert!(reported > 0 && reported < frames_in_start());
}

#[test]
fn without_acknowledges_a_lost_frame_gives_no_wrong_current_or_reading() {
    let scale = FullScale::new(Ohms::new(12_700), CurrentRange::X64).unwrap();
    let dim = Config::new(scale, CurrentStep::MIN);
    let mut noticed = BTreeSet::new();
    for frame in 0..70 {
        let (board, chip) = new(false);
        chip.set_eeprom(0x84, 0x00);
        chip.power_cycle();
        board.inject_after(
            frame,
            Fault::Flip {
                leg: Leg::Command,
                skip: 2,
                mask: 0x80,
            },
        );
        let mut bus = connect(&board);
        bus.set_config(bus.config().with_ack(Ack::Off));
        let mut driver = Tps929160::new(&mut bus, ZERO);
        let mut result = driver.start(&dim).finish();
        if result.is_ok() {
            assert_eq!(currents(&chip), [97; 16], "frame {frame}");
            result = driver
                .die_temperature()
                .finish()
                .map(|t| assert_eq!(t.get(), 25_368));
        }
        if let Err(Error::Bus(error)) = result {
            assert!(matches!(error.cause(), Cause::ReadBack { .. }));
            noticed.extend(error.register());
        }
    }
    assert!(noticed.into_iter().eq([0x50, 0x7A, 0x90]));
}

#[test]
fn a_dead_line_is_a_bounded_error_and_the_next_call_works() {
    for jam in [
        None,
        Some(Jam::StuckLow),
        Some(Jam::Babble),
        Some(Jam::ZeroReplies),
    ] {
        let (board, chip) = started(false);
        let mut bus = connect(&board);
        board.set_jam(jam);
        chip.set_contact(if jam.is_none() {
            Contact::Cut
        } else {
            Contact::Sound
        });
        let before = board.now().get();
        let Err(Error::Bus(error)) = Tps929160::new(&mut bus, ZERO).status().finish() else {
            panic!("{jam:?} passed for a chip");
        };
        assert_eq!(error.target(), Target::Chip(0));
        assert!(board.now().get() - before < 50_000);

        board.heal();
        chip.set_contact(Contact::Sound);
        let status = Tps929160::new(&mut bus, ZERO).status().finish().unwrap();
        assert!(!status.needs_start());
    }
}

#[test]
fn retries_fit_watchdogs_of_10_and_20_ms() {
    for (flexwire0, failures) in [(0x61, 1), (0x71, 2)] {
        let (board, chip) = new(false);
        chip.set_eeprom(0x84, flexwire0);
        chip.power_cycle();
        let mut bus = connect(&board);
        let mut driver = Tps929160::new(&mut bus, ZERO);
        driver.start(&config()).finish().unwrap();
        for frame in 0..failures {
            board.inject(Fault::Lose {
                leg: Leg::Command,
                skip: 5 + 20 * frame,
            });
        }
        driver.set_coarse_duties(&[1; 16]).finish().unwrap();
        assert_eq!(board.injected(FaultKind::Lose), failures as u64);
        assert_eq!(duties(&chip), [16; 16]);
    }
}

#[test]
fn a_wider_margin_outlasts_a_longer_frame_timeout() {
    let (board, chip) = new(false);
    chip.set_eeprom(0x84, 0x0D);
    chip.power_cycle();
    let mut bus = connect(&board);
    bus.set_config(bus.config().with_margin(Micros::new(5000)).with_retries(1));
    board.inject(Fault::Flip {
        leg: Leg::Command,
        skip: 1,
        mask: 0x30,
    });
    Tps929160::new(&mut bus, ZERO)
        .write_raw(0x00, &[0x42])
        .finish()
        .unwrap();
    assert_eq!(chip.peek(0x00), 0x42);
}

#[test]
fn on_a_noisy_line_an_output_has_its_old_duty_or_its_new_one() {
    for echo in [false, true] {
        let (board, chip) = started(echo);
        let mut bus = connect(&board);
        bus.set_config(bus.config().with_retries(0));
        let kinds = [FaultKind::Flip, FaultKind::LostReply, FaultKind::Late];
        board.set_fault_rate(100_000, &kinds);
        let mut failures = 0;
        for duty in (1..400).map(|n: u32| (n * 1237 % 4095) as u16) {
            let old = duties(&chip);
            let wanted = [Duty::saturating(duty); 16];
            let result = Tps929160::new(&mut bus, ZERO).set_duties(&wanted).finish();
            let now = duties(&chip);
            assert!(
                now == [duty; 16] || result.is_err() && now == old,
                "{now:?}"
            );
            failures += u32::from(result.is_err());
        }
        assert!(failures > 10);
    }
}

//! What goes wrong with the line in the field.

use super::*;

const NO_REPLY: &str = "chip 0, register 0xFF: no reply; check the address";

#[test]
fn no_chip_or_a_babbling_line_gives_a_bounded_error() {
    for wiring in wirings() {
        let (board, _) = board_of(wiring, &[Tps92664]);
        let mut host = Host::start(&board);
        assert_fails(host.icid(9), "chip 9, register 0xFF: no reply");
        assert_eq!(host.icid(0), Ok(0x96));
        let silence = match wiring.echo() {
            true => "chip 0, register 0xFF: no echo",
            false => NO_REPLY,
        };
        let busy = "chip 0, register 0xFF: the line never goes quiet";
        for (jam, message) in [(Jam::StuckHigh, silence), (Jam::Babble, busy)] {
            let start = board.now().get();
            board.set_jam(Some(jam));
            assert_fails(host.icid(0), message);
            assert!(board.now().get() - start < 20_000);
            board.heal();
            assert_eq!(host.icid(0), Ok(0x96));
        }
    }
}

#[test]
fn a_scan_finds_the_chips_behind_empty_addresses() {
    for wiring in wirings() {
        let (board, _) = board_of(wiring, &[]);
        let chips = [3, 4, 15].map(|address| board.add(Tps92664, address).unwrap());
        let mut host = Host::start(&board).retries(0);
        assert_fails(host.icid(0), NO_REPLY);
        assert!(!chips[0].is_out_of_step());
        let found: Vec<_> = (1..16).filter(|&at| host.icid(at).is_ok()).collect();
        assert_eq!((found, board.counters().breaks), (vec![3, 4, 15], 13));
    }
}

#[test]
fn a_reset_is_a_real_break_however_short_it_is_set() {
    for baud in [Baud::M1, Baud::MIN] {
        let (board, chips) = board_of(Config::new().with_baud(baud), &[Tps92662]);
        let shortest = board.bus_config().with_break(Micros::ZERO, Micros::ZERO);
        board.exchange(&[0; 40]);
        assert!(chips[0].is_out_of_step());
        Host::new(&board, shortest).reset().unwrap();
        assert!(!chips[0].is_out_of_step());
        assert_eq!(board.counters().sent, 40);
    }
}

#[test]
fn our_own_break_is_drained_however_it_comes_back() {
    for wiring in wirings() {
        for break_echo in BreakEcho::ALL {
            let (board, _) = board_of(wiring.with_break_echo(break_echo), &[Tps92664]);
            let mut host = Host::start(&board).retries(0);
            host.reset().unwrap();
            assert_eq!((host.icid(0), board.counters().breaks), (Ok(0x96), 1));
        }
    }
}

#[test]
fn the_echo_is_compared_to_its_last_byte() {
    for skip in 0..37 {
        let (board, _) = board_of(Config::new().with_echo(true), &[Tps92664]);
        let mut host = Host::start(&board).retries(0);
        let (leg, mask) = (Leg::Echo, 0x80);
        board.inject(Fault::Flip { leg, skip, mask });
        let message = format!("all chips, register 0x05: the echo is wrong from byte {skip};");
        assert_fails(host.write(ALL, 0x05, &[0; 32]), &message);
    }
}

#[test]
fn each_fault_of_echo_or_reply_has_its_own_error() {
    let lose = |leg| Some(Fault::Lose { leg, skip: 2 });
    for (wired, set, fault, cause) in [
        (false, true, None, "no echo; turn echo off"),
        (true, false, None, "the command came back; turn echo on"),
        (true, true, lose(Leg::Echo), "the echo is wrong from byte 2"),
        (true, true, Some(Fault::LostReply), "no reply"),
        (
            true,
            true,
            lose(Leg::Reply),
            "the reply ends after 4 of 5 bytes",
        ),
        (
            false,
            false,
            lose(Leg::Reply),
            "the reply ends after 4 of 5 bytes",
        ),
    ] {
        let (board, _) = board_of(Config::new().with_echo(wired), &[Tps92664]);
        let mut host = Host::new(&board, board.bus_config().with_echo(set)).retries(0);
        fault.into_iter().for_each(|fault| board.inject(fault));
        // The echo of this read has the length and the CRC of its reply.
        assert_fails(
            host.read(CHIP, 5, 3),
            &format!("chip 0, register 0x05: {cause}"),
        );
        assert_eq!(host.icid(0).is_ok(), wired == set, "the setting stays");
    }
}

#[test]
fn a_late_reply_is_never_taken_for_the_next_however_late() {
    for wiring in wirings() {
        for retries in [0, 2] {
            for late in (1000..8000).step_by(23) {
                let (board, _) = board_of(wiring, &[Tps92664, Tps92665]);
                let mut host = Host::start(&board).retries(retries);
                board.inject(Fault::LateReply(Micros::new(late)));
                for address in [0, 1, 0, 1, 0, 1] {
                    match host.icid(address) {
                        Ok(icid) => assert_eq!(icid, 0x96 + address, "{late} µs late"),
                        failed => assert_fails(failed, &format!("chip {address}, register 0xFF: ")),
                    }
                }
                assert_eq!(host.icid(0), Ok(0x96));
            }
        }
    }
}

#[test]
fn a_line_stuck_low_does_not_pass_for_a_healthy_chip() {
    let (board, _) = board_of(Config::new(), &[Tps92664]);
    let mut host = Host::start(&board);
    board.set_jam(Some(Jam::StuckLow));
    board.run_for(Micros::new(10));
    assert_fails(
        host.read(CHIP, 0x86, 4),
        "chip 0, register 0x86: the line never goes quiet",
    );

    board.set_jam(Some(Jam::ZeroReplies));
    assert_fails(
        host.write(CHIP, 2, &[0]),
        "chip 0, register 0x02: damaged reply (0x00 is not",
    );
    assert_fails(
        host.faults(),
        "chip 0, register 0xFF: no known part has ICID 0x00",
    );
    board.heal();
    assert_eq!(host.faults(), Ok(()));
}

#[test]
fn the_usb_preset_outlasts_an_adapters_latency() {
    for wiring in wirings() {
        let (board, _) = board_of(wiring.with_latency(Micros::new(16_000)), &[Tps92664]);
        let mut host = Host::start(&board).retries(0);
        for value in 0..10 {
            host.write(CHIP, 0x05, &[value; 32]).unwrap();
            let start = board.now().get();
            assert_eq!(host.read(CHIP, 0x05, 32), Ok(vec![value; 32]));
            assert!(
                board.now().get() - start < 17_000,
                "one turn, not one a byte"
            );
            assert_fails(host.icid(1), "chip 1, register 0xFF: no reply");
        }
    }
}

#[test]
fn an_early_flush_and_empty_transfers_are_not_progress() {
    for wiring in wirings() {
        let config = wiring.with_early_flush(true).with_empty_transfers(true);
        let (board, _) = board_of(config.with_fifos(8, 64), &[Tps92664]);
        let mut host = Host::start(&board).retries(0);
        for value in 0..50 {
            host.write(ALL, 0x05, &[value; 32]).unwrap();
            host.reset().unwrap();
            assert_eq!(host.read(CHIP, 0x05, 32), Ok(vec![value; 32]));
        }
    }
}

#[test]
fn data_that_look_like_an_ack_or_an_init_are_data() {
    for wiring in wirings() {
        let (board, _) = board_of(wiring, &[Tps92664; 2]);
        let mut host = Host::start(&board).retries(0);
        // Every value, and so every CRC byte that one byte of data can have.
        for data in (0..=255).map(|byte| vec![byte]).chain([
            vec![ACK; 32],
            READ_ICID.to_vec(),
            vec![0xD2, 0x20, 0x05],
        ]) {
            host.write(CHIP, 0x05, &data).unwrap();
            assert_eq!(host.read(CHIP, 0x05, data.len()), Ok(data));
        }
        assert_eq!((host.icid(1), board.counters().breaks), (Ok(0x96), 0));
    }
}

#[test]
fn a_length_that_the_second_generation_lacks_is_followed_by_a_reset() {
    for wiring in wirings() {
        let (board, chips) = board_of(wiring, &[Tps92664, Tps92662]);
        let mut host = Host::start(&board).retries(0);
        board.set_logging(true);
        for len in [1, 2, 3, 4, 5, 8, 12, 16, 20, 32] {
            host.write(CHIP, 0x05, &vec![1; len]).unwrap();
            assert!(!chips[1].is_out_of_step());
            host.write(ALL, 0x05, &vec![2; len]).unwrap();
            assert_eq!(host.read(CHIP, 0x05, len), Ok(vec![2; len]));
            assert_eq!(host.icid(1), Ok(0x92));
            let log = board.take_log();
            let breaks = log.iter().filter(|(_, e)| matches!(e, Event::Break(_)));
            assert_eq!(
                breaks.count(),
                if [5, 8, 20].contains(&len) { 3 } else { 0 }
            );
        }
        assert_eq!(board.counters().collisions, 0);
    }
}

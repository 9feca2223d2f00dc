//! A sound line, and faults that retries hide.

use super::*;

#[test]
fn any_length_is_written_and_read_back_on_every_generation() {
    for wiring in wirings() {
        for (part, base, most) in [
            (Tps92661, 0x40, 30),
            (Tps92662, 0x20, 12),
            (Tps92664, 5, 56),
        ] {
            for baud in [Baud::M1, Baud::K500] {
                let (board, chips) = board_of(wiring.with_baud(baud), &[part; 2]);
                let mut host = Host::new(&board, board.bus_config());
                let all = Destination::broadcast(part.generation());
                host.write(all, 0x80, &[syscfg(&board)]).unwrap();
                let (to, other) = (Endpoint::new(part, 1).unwrap(), chips[0].peek(base));
                for len in 1..=most {
                    let data: Vec<u8> = (0..len).map(|i| 3 * i + len).collect();
                    host.write(to, base, &data).unwrap();
                    assert_eq!(host.read(to, base, len.into()).unwrap(), data);
                    assert_eq!(chips[1].peek(base + len - 1), 4 * len - 3);
                }
                assert_eq!(chips[0].peek(base), other);
                assert_eq!(
                    (board.counters().breaks, board.counters().collisions),
                    (0, 0)
                );
            }
        }
    }
}

#[test]
fn the_whole_map_is_read_in_one_call() {
    let (board, chips) = board_of(Config::new(), &[Tps92664]);
    let read = Host::start(&board).read(CHIP, 0, 256).unwrap();
    assert_eq!(
        read,
        (0..=255).map(|at| chips[0].peek(at)).collect::<Vec<_>>()
    );
}

#[test]
fn a_read_waits_for_a_long_queue_of_unanswered_frames() {
    let (board, _) = board_of(Config::new().with_fifos(500, 64), &[Tps92664]);
    let mut host = Host::start(&board).retries(0);
    for value in 0..40 {
        host.write(ALL, 0x05, &[value; 32]).unwrap();
    }
    assert_eq!(host.read(CHIP, 0x05, 2), Ok(vec![39; 2]));
}

#[test]
fn a_retry_hides_a_fault_in_any_byte_of_an_exchange() {
    let (mask, byte) = (0x10, 0xC3);
    for wiring in wirings() {
        for leg in [Leg::Command, Leg::Echo, Leg::Reply] {
            for skip in 0..14 {
                for fault in [
                    Fault::Flip { leg, skip, mask },
                    Fault::Lose { leg, skip },
                    Fault::Extra { leg, skip, byte },
                ] {
                    let (board, _) = board_of(wiring, &[Tps92664, Tps92665]);
                    let mut host = Host::start(&board);
                    board.inject(fault);
                    host.write(CHIP, 0x05, &[1, 2, 3, 4]).unwrap();
                    assert_eq!(host.read(CHIP, 0x05, 4), Ok(vec![1, 2, 3, 4]), "{fault:?}");
                    assert_eq!(host.icid(1), Ok(0x97), "{fault:?}");
                }
            }
        }
    }
}

#[test]
fn random_faults_never_yield_a_wrong_value() {
    use FaultKind::{Babble, Extra, Flip, Late, LateReply, Lose, LostReply, StuckHigh};
    let kinds = [
        Flip, Lose, Extra, Late, LateReply, LostReply, StuckHigh, Babble,
    ];
    for wiring in wirings() {
        let (board, chips) = board_of(wiring.with_seed(7), &[Tps92664; 2]);
        let (mut host, mut rng) = (Host::start(&board), fastrand::Rng::with_seed(7));
        let mut failed = 0;
        board.set_fault_rate(50_000, &kinds);
        for _ in 0..2000 {
            let (address, at, value) = (rng.u8(..2), rng.u8(5..30), rng.u8(..));
            let held = |offset| chips[usize::from(address)].peek(at + offset);
            chips[usize::from(address)].poke(at, value);
            match host.read(chip(address), at, 4) {
                Ok(read) => assert_eq!(read, [0, 1, 2, 3].map(held)),
                Err(_) => failed += 1,
            }
        }
        assert!(kinds.iter().all(|&kind| board.injected(kind) > 0));
        assert!(failed < 5, "{failed}");
    }
}

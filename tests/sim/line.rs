//! The line, its faults and the host's UART.

use embedded_hal_nb::{
    nb,
    serial::{Read, Write},
};
use ti_lmm::{
    Part::Tps92664,
    sim::{BreakEcho, Contact, Event, Fault, FaultKind, Jam, Leg, UartError},
};

use super::*;

fn line(config: Config) -> Board {
    board_of(config, &[Tps92664]).0
}

fn queue(board: &Board, bytes: &[u8]) {
    for &byte in bytes {
        nb::block!(board.uart().write(byte)).unwrap();
    }
}

/// What a host that polls for `micros` reads, each with its time.
fn listen(board: &Board, micros: u32) -> Vec<(u32, Result<u8, UartError>)> {
    let (end, mut heard) = (board.now().get() + micros, Vec::new());
    while board.now().get() < end {
        match board.uart().read() {
            Ok(byte) => heard.push((board.now().get(), Ok(byte))),
            Err(nb::Error::Other(error)) => heard.push((board.now().get(), Err(error))),
            Err(nb::Error::WouldBlock) => {}
        }
    }
    heard
}

fn items(board: &Board, micros: u32) -> Vec<Result<u8, UartError>> {
    listen(board, micros).iter().map(|item| item.1).collect()
}

fn times(board: &Board) -> Vec<u32> {
    queue(board, &READ_ICID);
    listen(board, 2000).iter().map(|item| item.0).collect()
}

#[test]
fn bytes_take_their_time_and_the_echo_comes_first() {
    assert_eq!(times(&line(Config::new())), [62, 72, 82]);
    let echoing = line(Config::new().with_echo(true));
    assert_eq!(times(&echoing), [10, 20, 30, 40, 50, 62, 72, 82]);
}

#[test]
fn a_fault_strikes_its_own_byte_of_its_own_leg_once() {
    let (skip, mask, byte) = (1, 0x01, 0xEE);
    let flip = |leg| Fault::Flip { leg, skip, mask };
    let lose = |leg| Fault::Lose { leg, skip };
    let extra = |leg| Fault::Extra { leg, skip, byte };
    let cases: [(Fault, &[u8], &[u8]); 10] = [
        (flip(Leg::Command), &READ_ICID, &[]),
        (lose(Leg::Command), &READ_ICID, &[]),
        (extra(Leg::Command), &READ_ICID, &[]),
        (flip(Leg::Echo), b"\x4B\x21\xFF\x29\x96", &ICID_664),
        (lose(Leg::Echo), b"\x4B\xFF\x29\x96", &ICID_664),
        (extra(Leg::Echo), b"\x4B\xEE\x20\xFF\x29\x96", &ICID_664),
        (flip(Leg::Reply), &READ_ICID, b"\x96\x81\x6E"),
        (lose(Leg::Reply), &READ_ICID, b"\x96\x6E"),
        (extra(Leg::Reply), &READ_ICID, b"\x96\xEE\x80\x6E"),
        (Fault::LostReply, &READ_ICID, &[]),
    ];
    for (fault, echo, reply) in cases {
        let board = line(Config::new().with_echo(true));
        board.inject(fault);
        let received = board.exchange(&READ_ICID);
        assert_eq!(received, [echo, reply].concat(), "{fault:?}");
        reset_line(&board);
        assert_eq!(send(&board, &READ_ICID), ICID_664);
        assert_eq!(board.injected(fault.kind()), 1);
    }
}

#[test]
fn a_late_byte_holds_up_those_behind_it() {
    let (skip, by) = (1, Micros::new(500));
    let late = |leg| Fault::Late { leg, skip, by };
    for (fault, expected) in [
        (late(Leg::Reply), [62, 572, 582]),
        (late(Leg::Command), [562, 572, 582]),
        (Fault::LateReply(by), [562, 572, 582]),
    ] {
        let board = line(Config::new());
        board.inject(fault);
        assert_eq!(times(&board), expected, "{fault:?}");
    }
}

#[test]
fn a_scripted_fault_waits_for_its_exchange() {
    let board = line(Config::new());
    board.inject_after(2, Fault::LostReply);
    let lengths = [(); 4].map(|()| board.exchange(&READ_ICID).len());
    assert_eq!(lengths, [3, 3, 0, 3]);
}

#[test]
fn a_jam_hides_the_answer_while_the_chip_still_obeys() {
    for (jam, bytes, zeros) in [
        (Jam::StuckLow, 20, true),
        (Jam::StuckHigh, 0, true),
        (Jam::Babble, 20, false),
        (Jam::ZeroReplies, 1, true),
    ] {
        let (board, chips) = started(Config::new(), &[Tps92664]);
        board.inject(Fault::Jam(jam, Micros::new(200)));
        queue(&board, &sealed(&[&[0x87, 0x20, 0x02, 0x42]]));
        let heard = items(&board, 1000);
        assert_eq!(heard.len(), bytes, "{jam:?}");
        assert_eq!(heard.iter().all(|&item| item == Ok(0)), zeros);
        assert_eq!(read(&board, 0x20, 0x02, 1), [0x42]);
        assert!(!chips[0].is_out_of_step());
    }
}

#[test]
fn healing_ends_jams_and_forgets_faults() {
    let board = line(Config::new());
    board.set_jam(Some(Jam::StuckHigh));
    board.inject(Fault::LostReply);
    board.inject_after(0, Fault::LostReply);
    board.set_fault_rate(1_000_000, &[FaultKind::LostReply]);
    board.heal();
    assert_eq!(board.exchange(&READ_ICID), ICID_664);
}

#[test]
fn random_faults_keep_their_rate_and_replay_from_the_seed() {
    let run = |seed| {
        let board = line(Config::new().with_seed(seed).with_echo(true));
        board.set_fault_rate(100_000, FaultKind::LINE);
        let exchange = |_| {
            reset_line(&board);
            board.exchange(&READ_ICID)
        };
        let received: Vec<_> = (0..3000).map(exchange).collect();
        let struck = FaultKind::LINE.iter().map(|&kind| board.injected(kind));
        (received, struck.collect::<Vec<_>>())
    };
    let first = run(1);
    assert!(first == run(1) && first != run(2));
    assert!(first.1.iter().all(|&count| count > 0));
    assert!((240..360).contains(&first.1.iter().sum::<u64>()));
}

#[test]
fn a_brown_out_resets_only_its_chip() {
    let (board, chips) = started(Config::new(), &[Tps92664; 2]);
    board.inject(Fault::BrownOut(1));
    assert!(!chips[0].in_fail_safe() && chips[1].in_fail_safe());
}

#[test]
fn a_mute_chip_obeys_and_a_cut_one_does_not() {
    for (contact, held) in [(Contact::Mute, 2), (Contact::Cut, 1)] {
        let (board, chips) = started(Config::new(), &[Tps92664]);
        write(&board, 0x20, 0x02, &[1]);
        chips[0].set_contact(contact);
        assert_eq!(write(&board, 0x20, 0x02, &[2]), []);
        assert_eq!(chips[0].peek(0x02), held);
    }
}

#[test]
fn a_chip_is_silent_without_power_and_for_80_microseconds_more() {
    for (wait, answer) in [(79, &[][..]), (80, &ICID_664)] {
        let (board, chip) = one(Tps92664);
        chip.set_powered(false);
        assert_eq!(board.exchange(&READ_ICID), []);
        chip.set_powered(true);
        run(&board, wait);
        assert_eq!(board.exchange(&READ_ICID), answer);
    }
}

#[test]
fn a_one_byte_receiver_overruns_on_an_unread_echo() {
    let board = line(Config::new().with_echo(true).with_fifos(1, 1));
    queue(&board, &READ_ICID);
    run(&board, 100);
    assert_eq!(items(&board, 10), [Err(UartError::Overrun), Ok(0x4B)]);
    assert_eq!(board.counters().overruns, 7);
}

#[test]
fn a_break_comes_back_in_any_of_four_ways() {
    let framing = Err(UartError::Framing);
    let heard: [&[_]; 4] = [&[], &[framing], &[Ok(0)], &[framing, Ok(0)]];
    for (break_echo, heard) in BreakEcho::ALL.into_iter().zip(heard) {
        let board = line(Config::new().with_break_echo(break_echo).with_fifos(1, 1));
        board.uart().send_break(Micros::new(50));
        assert_eq!(items(&board, 100), heard);
    }
}

#[test]
fn a_break_after_an_early_flush_destroys_the_frame() {
    for (early, held) in [(false, 0x42), (true, 0xA5)] {
        let (board, chips) = board_of(Config::new().with_early_flush(early), &[Tps92664]);
        queue(&board, &sealed(&[&[0x87, 0x20, 0x02, 0x42]]));
        nb::block!(board.uart().flush()).unwrap();
        reset_line(&board);
        assert_eq!(chips[0].peek(0x02), held);
    }
}

#[test]
fn a_usb_adapter_delays_bytes_by_up_to_its_latency_and_keeps_their_order() {
    let board = line(Config::new().with_latency(Micros::new(16_000)));
    let mut longest = 0;
    for _ in 0..20 {
        let start = board.now().get();
        assert_eq!(board.exchange(&READ_ICID), ICID_664);
        longest = longest.max(board.now().get() - start);
    }
    assert!((16_000..=16_083).contains(&longest), "{longest}");
}

#[test]
fn an_idle_line_can_stand_for_a_break() {
    let board = line(Config::new().with_idle_reset(Micros::new(1000)));
    board.exchange(&[0xB4]);
    run(&board, 1000);
    assert_eq!(board.exchange(&READ_ICID), ICID_664);
}

#[test]
fn the_log_and_the_counters_record_what_crossed() {
    let board = line(Config::new());
    board.set_logging(true);
    board.exchange(&READ_ICID);
    reset_line(&board);
    let log = [
        (10, Event::Sent(READ_ICID.to_vec())),
        (50, Event::Answered(ICID_664.to_vec())),
        (82, Event::Break(Micros::new(200))),
    ];
    assert_eq!(board.take_log(), log.map(|(at, e)| (Micros::new(at), e)));
    let c = board.counters();
    assert_eq!((c.sent, c.answered, c.exchanges, c.breaks), (5, 3, 1, 1));
}

#[cfg(feature = "embedded-io")]
#[test]
fn a_blocking_read_that_would_never_return_says_so() {
    let read = |config| embedded_io::Read::read(&mut line(config).uart(), &mut [0]);
    assert_eq!(read(Config::new()), Err(UartError::WouldHang));
    assert_eq!(read(Config::new().with_empty_transfers(true)), Ok(0));
}

#[cfg(feature = "embedded-io")]
#[test]
fn a_latched_error_hides_from_read_ready_and_comes_ahead_of_later_bytes() {
    let board = line(Config::new().with_echo(true).with_latched_errors(true));
    let ready = || embedded_io::ReadReady::read_ready(&mut board.uart());
    board.uart().send_break(Micros::new(200));
    assert_eq!(ready(), Ok(false));
    queue(&board, &[0x4B]);
    run(&board, 20);
    assert_eq!(ready(), Ok(true));
    assert_eq!(items(&board, 20), [Err(UartError::Framing), Ok(0x4B)]);
}

#[cfg(feature = "async")]
#[test]
fn a_read_raced_against_a_delay_ends_as_in_real_time() {
    use embassy_futures::{block_on, select::select};
    use embedded_hal_async::delay::DelayNs;

    for (timeout, read_wins, end) in [(61, false, 61), (63, true, 62)] {
        let board = line(Config::new());
        queue(&board, &READ_ICID);
        let (mut uart, mut delay, mut byte) = (board.uart(), board.delay(), [0]);
        let read = embedded_io_async::Read::read(&mut uart, &mut byte);
        let winner = block_on(select(delay.delay_us(timeout), read));
        assert_eq!((winner.is_second(), board.now().get()), (read_wins, end));
    }
}

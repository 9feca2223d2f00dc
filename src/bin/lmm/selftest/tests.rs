//! The test itself, on simulated chips whose answers are known.

use ti_lmm::Part::{self, Tps92661, Tps92662, Tps92664};
use ti_lmm::sim::{Board, Chip, Config, Contact, Event, Fault, Jam, Latching, Leg, Quirk};
use ti_lmm::tps9266x;
use ti_lmm::units::{Address, Micros, Width};

use super::{Report, test};
use crate::link::simulated;

const PARTS: [Part; 3] = [Tps92661, Tps92662, Tps92664];

fn board_with(line: Config, part: Part) -> (Board, Chip) {
    let board = Board::new(line);
    let chip = board.add(part, 0).unwrap();
    (board, chip)
}

fn run(board: &Board, chip: &Chip) -> Report {
    test(&mut simulated(board), 0, chip.part())
}

/// Every register but the TPS92661's counter and the count of CRC errors.
fn image(chip: &Chip) -> Vec<u8> {
    let live: &[u8] = match chip.part() {
        Tps92661 => &[0xC4, 0xC5, 0xE2],
        Tps92662 => &[0xB2],
        _ => &[0x8C],
    };
    let still = (0..=255).filter(|address| !live.contains(address));
    still.map(|address| chip.peek(address)).collect()
}

/// Runs the test, which must finish, light nothing and leave the chip as it was.
#[track_caller]
fn answers(board: &Board, chip: &Chip) -> Vec<String> {
    let before = (image(chip), chip.in_fail_safe());
    let report = run(board, chip);
    assert!(report.failures.is_empty(), "{:?}", report.failures);
    assert_eq!((image(chip), chip.in_fail_safe()), before);
    assert_eq!((board.source(0).peak().get(), chip.burns()), (0, 0));
    lines(&report)
}

fn lines(report: &Report) -> Vec<String> {
    let answers = report.answers.iter();
    answers.map(|a| format!("{}: {}", a.key, a.text)).collect()
}

fn answers_on(line: Config, part: Part) -> Vec<String> {
    let (board, chip) = board_with(line, part);
    answers(&board, &chip)
}

/// The answers that differ from those of the simulator's default chip.
fn changes(part: Part, mut found: Vec<String>) -> Vec<String> {
    let usual = answers_on(Config::new(), part);
    assert_eq!(found.len(), usual.len());
    found.retain(|answer| !usual.contains(answer));
    found
}

/// The number of each exchange in an undisturbed test, with its frame.
fn frames(part: Part) -> Vec<(u64, Vec<u8>)> {
    let (board, chip) = board_with(Config::new(), part);
    board.set_logging(true);
    run(&board, &chip);
    let sent = board
        .take_log()
        .into_iter()
        .filter_map(|(_, event)| match event {
            Event::Sent(frame) => Some(frame),
            _ => None,
        });
    (0..).zip(sent).collect()
}

const DAMAGE: Fault = Fault::Flip {
    leg: Leg::Command,
    skip: 3,
    mask: 1,
};

#[test]
fn the_default_chips_give_these_answers() {
    let line = [
        "known_reset_values: yes",
        "ack_while_set: yes",
        "ack_while_clear: no",
        "ack_on_setting: no",
        "ack_on_clearing: yes",
        "waits_for_own_echo: no",
    ];
    let first = [line[0], "count_reads_back: at once"];
    let second = ["l_layout_shared: yes", "d_layout_shared: yes"];
    let third = [
        "phase_bank_shared: yes",
        "width_bank_shared: yes",
        "partial_plain_write: yes",
        "partial_bank_write: yes",
        "eight_byte_write: yes",
        "en_vdd_ov: yes",
        "mode_bits: 00000",
        "fs_pin_reads: as written",
    ];
    assert_eq!(answers_on(Config::new(), Tps92661), first);
    assert_eq!(
        answers_on(Config::new(), Tps92662),
        [&line[..], &second].concat()
    );
    assert_eq!(
        answers_on(Config::new(), Tps92664),
        [&line[..], &third].concat()
    );
}

#[test]
fn each_quirk_changes_its_own_answers_and_no_other() {
    for &quirk in Quirk::ALL {
        let (parts, expected): (&[Part], &[&str]) = match quirk {
            Quirk::FsPinReadsZero => (&[Tps92664], &["fs_pin_reads: always 0"]),
            Quirk::FsPinReadsOne => (&[Tps92664], &["fs_pin_reads: always 1"]),
            Quirk::WaitsForOwnEcho => (&PARTS[1..], &["waits_for_own_echo: yes"]),
            Quirk::AckFollowsNewAcken => {
                (&PARTS[1..], &["ack_on_setting: yes", "ack_on_clearing: no"])
            }
            Quirk::SeparateBanks => (
                &[Tps92664],
                &["phase_bank_shared: no", "width_bank_shared: no"],
            ),
            Quirk::WholeBlocksOnly => (
                &[Tps92664],
                &["partial_plain_write: no", "partial_bank_write: no"],
            ),
            Quirk::StandAlone => (&[Tps92664], &["mode_bits: 11111"]),
            Quirk::VddOvNeedsEnable | Quirk::OtherResetValues => (&[Tps92664], &["en_vdd_ov: no"]),
            Quirk::CountsReadInForce => (&[Tps92661], &["count_reads_back: once it has loaded"]),
            Quirk::SeparateLayouts => {
                (&[Tps92662], &["l_layout_shared: no", "d_layout_shared: no"])
            }
            _ => panic!("no question is known to find {quirk:?}"),
        };
        for part in PARTS {
            let found = answers_on(Config::new().with_quirk(quirk), part);
            let expected = if parts.contains(&part) { expected } else { &[] };
            assert_eq!(changes(part, found), expected, "{part} {quirk:?}");
        }
    }
}

#[test]
fn all_quirks_at_once_are_survived_with_any_latching_and_with_echo() {
    let line = (Quirk::ALL.iter()).fold(Config::new(), |line, &quirk| line.with_quirk(quirk));
    for (&latching, echo) in Latching::EVERY.iter().zip([false, true, false, true]) {
        for part in PARTS {
            let found = answers_on(line.with_latching(latching).with_echo(echo), part);
            let untried = found.iter().any(|answer| answer.contains("has an echo"));
            assert_eq!(untried, echo && part != Tps92661);
        }
    }
}

#[test]
fn the_report_has_the_registers_as_they_were_found() {
    let other = Config::new().with_quirk(Quirk::OtherResetValues);
    for (line, expected) in [
        (Config::new(), [0x10, 0xAA, 0x00]),
        (other, [0x00, 0xFF, 0xAA]),
    ] {
        let (board, chip) = board_with(line, Tps92664);
        let registers = run(&board, &chip).registers.unwrap();
        assert_eq!([0x01, 0x29, 0x80].map(|at| registers[at]), expected);
    }
    let (board, chip) = board_with(Config::new(), Tps92662);
    chip.poke(0x81, 0x04);
    let found = changes(Tps92662, answers(&board, &chip));
    assert_eq!(found, ["known_reset_values: no: CMWTAP is 04, not 05"]);
}

#[test]
fn a_chip_that_ignores_writes_of_eight_bytes_is_found_out() {
    let (first, _) = *frames(Tps92664)
        .iter()
        .find(|(_, frame)| frame[0] == 0x13)
        .unwrap();
    let (board, chip) = board_with(Config::new(), Tps92664);
    (first..first + 3).for_each(|exchange| board.inject_after(exchange, DAMAGE));
    assert_eq!(
        changes(Tps92664, answers(&board, &chip)),
        ["eight_byte_write: no"]
    );
}

#[test]
fn a_chip_that_never_acknowledges_is_found_out_and_still_tested() {
    let (board, chip) = board_with(Config::new(), Tps92662);
    // ACKEN is set before each of these writes, so each would be acknowledged.
    let mut acken = false;
    for (exchange, frame) in frames(Tps92662) {
        if frame.len() > 5 {
            if acken {
                board.inject_after(exchange, Fault::LostReply);
            }
            acken = if frame[2] == 0x80 {
                frame[3] & 0x20 != 0
            } else {
                acken
            };
        }
    }
    let found = changes(Tps92662, answers(&board, &chip));
    assert_eq!(found, ["ack_while_set: no", "ack_on_clearing: no"]);
}

#[test]
fn one_lost_frame_changes_no_answer_and_every_register_still_goes_back() {
    for part in PARTS {
        let usual = answers_on(Config::new(), part);
        for (exchange, _) in frames(part) {
            for fault in [DAMAGE, Fault::LostReply] {
                let (board, chip) = board_with(Config::new(), part);
                board.inject_after(exchange, fault);
                assert_eq!(answers(&board, &chip), usual, "{part} {exchange} {fault:?}");
            }
        }
    }
}

#[test]
fn a_running_chip_gets_its_pattern_back_and_never_lights_more() {
    for &quirk in Quirk::ALL {
        let (board, chip) = board_with(Config::new().with_quirk(quirk), Tps92664);
        let mut bus = board.bus();
        let mut driver = tps9266x::Tps92664::new(&mut bus, Address::MIN);
        driver
            .start(&tps9266x::Config::new().with_standalone_exit(true))
            .unwrap();
        driver.set_widths(&[Width::of::<64>(); 16]).unwrap();
        board.run_for(Micros::new(10_000));
        let pulses = chip.pulses();

        let report = run(&board, &chip);
        assert!(report.failures.is_empty(), "{:?}", report.failures);
        assert_eq!(
            lines(&report)[0],
            "known_reset_values: not tried: PWR is set"
        );
        assert_eq!(chip.pulses(), pulses, "{quirk:?}");
        assert_eq!(board.source(0).peak().get(), 3200, "{quirk:?}");
    }
}

#[test]
fn a_line_that_fails_is_reported_and_what_can_go_back_does() {
    for (exchange, _) in frames(Tps92664) {
        let (board, chip) = board_with(Config::new(), Tps92664);
        let before = image(&chip);
        board.inject_after(
            exchange,
            Fault::Jam(Jam::ZeroReplies, Micros::new(60_000_000)),
        );
        let report = run(&board, &chip);
        assert!(!report.failures.is_empty(), "{exchange}");
        assert_eq!(image(&chip), before, "{exchange}");
    }
    let (board, chip) = board_with(Config::new(), Tps92664);
    chip.set_contact(Contact::Cut);
    let failure = format!("{:#}", run(&board, &chip).failures[0]);
    assert!(
        failure.starts_with("nothing was written: chip 0"),
        "{failure}"
    );
}

//! The simulator alone, driven by hand: it has to catch what a careless driver does.

use std::time::Duration;

use embedded_hal::{digital::OutputPin, spi::SpiBus};
use ti_lmm::sim::tlc6c57xx::{Board, Circuit, Violation};
use ti_lmm::tlc6c57xx::Part;
use ti_lmm::units::Hertz;

/// `L` and `l` raise and lower LATCH, `B` and `b` BLANK, and `.` sends the next packet.
fn drive(board: &Board, steps: &str, packets: &[&[u8]]) {
    let mut packets = packets.iter();
    for step in steps.chars() {
        let level = step.is_uppercase().into();
        match step {
            'L' | 'l' => board.latch().set_state(level),
            'B' | 'b' => board.blank().set_state(level),
            _ => board
                .spi()
                .write(packets.next().unwrap())
                .and(board.spi().flush()),
        }
        .unwrap();
    }
}

fn one_chip() -> Board {
    Board::new(Circuit::new(&[Part::Tlc6c5724]))
}

fn control(function: [u8; 2]) -> Vec<u8> {
    [&[0; 10][..], &function, &[0xFF; 24]].concat()
}

fn command(start: [u8; 2]) -> Vec<u8> {
    [&start[..], &[0; 34]].concat()
}

#[test]
fn a_stray_edge_after_a_grayscale_write_latches_the_configuration_as_grayscale() {
    let board = one_chip();
    drive(
        &board,
        ".L.lLl.L",
        &[&[0; 36], &control([0x10, 0x0F]), &[0x11; 36]],
    );
    assert_eq!((board.duty(0, "R0"), board.violations()), (0x111, vec![]));
    drive(&board, "lL", &[]);
    assert_eq!((board.duty(0, "R0"), board.duty(0, "B7")), (0xFFF, 0x111));
    assert_eq!(
        board.violations(),
        [Violation::ShortPacket {
            bits: 0,
            needed: 288
        }]
    );
}

#[test]
fn a_frame_of_zeros_wipes_the_configuration_and_a_command_does_not() {
    let board = one_chip();
    drive(
        &board,
        ".L.lL.lL",
        &[&[0; 36], &control([0x10, 0x0F]), &command([0x5A, 0xC0])],
    );
    let mut read = [0; 36];
    board.spi().read(&mut read).unwrap();
    assert_eq!(read[10..], control([0x10, 0x0F])[10..]);
    assert_eq!(board.current(0, "G4").get(), 30_000);
    drive(&board, "lL", &[]);
    assert_eq!((board.function(0), board.current(0, "G4").get()), (0, 0));
}

#[test]
fn cycles_follow_the_function_bits() {
    // Grayscale 0x555 for 8192 periods of 500 ns.
    for (function, clocks) in [
        (0x07, 0x555),
        (0x0F, 2 * 0x555),
        (0x2F, 2 * 0x555),
        (0x4F, 8 * 0x155),
        (0x6F, 32 * 0x55),
    ] {
        let board = one_chip();
        drive(&board, ".L.lLB", &[&[0x55; 36], &control([0x10, function])]);
        board.wait_until(board.now() + Duration::from_micros(4096));
        drive(&board, "b", &[]);
        board.wait_until(board.now() + Duration::from_micros(4096));
        assert_eq!(board.lit_time(0, "B2"), clocks * Duration::from_nanos(500));
    }
}

#[test]
fn a_latch_with_blank_high_is_counted_and_breaks_a_rule_without_auto_repeat() {
    for (function, broken) in [(0x0F, vec![]), (0x07, vec![Violation::LatchedWhileLit])] {
        let board = one_chip();
        drive(
            &board,
            ".L.lLBl.L",
            &[&[0; 36], &control([0x10, function]), &[0; 36]],
        );
        assert_eq!((board.unblanked_latches(), board.violations()), (1, broken));
    }
}

#[test]
fn broken_rules_are_recorded() {
    let pin_test = command([0x53, 0xA0]);
    for (steps, packet, violation) in [
        ("B.lL", pin_test.clone(), Violation::LitDuringTest),
        (".lLB", pin_test, Violation::LitDuringTest),
        (".lL", command([0x12, 0x30]), Violation::UnknownCode(0x123)),
        (
            ".l.L",
            vec![0; 18],
            Violation::ShortPacket {
                bits: 144,
                needed: 288,
            },
        ),
    ] {
        let board = one_chip();
        drive(&board, ".L.lL", &[&[0; 36], &control([0x10, 0x0F])]);
        drive(&board, steps, &[&packet, &packet]);
        assert_eq!(board.violations(), [violation], "{steps}");
    }

    let board = Board::new(Circuit::new(&[Part::Tlc6c5716]).with_spi_clock(Hertz::new(4_000_001)));
    board.spi().write(&[0; 37]).unwrap();
    drive(&board, "LB", &[]);
    let expected = [
        Violation::ClockTooFast,
        Violation::BusNotIdle,
        Violation::LitBeforeLoaded,
    ];
    assert_eq!(board.violations(), expected);
}

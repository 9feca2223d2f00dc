//! The simulated chip against raw frames. No driver takes part.

use ti_lmm::sim::tps929160::{ChipFault, State, Violation};
use ti_lmm::sim::{Board, Condition};
use ti_lmm::units::{Baud, Micros};

use crate::bench::{duties, new};
use crate::{command, sealed};

fn write(board: &Board, register: u8, byte: u8) -> Vec<u8> {
    board.exchange(&command(&[0x80, register, byte]))
}

fn key(board: &Board, bytes: &[u8]) {
    bytes
        .iter()
        .for_each(|&byte| drop(write(board, 0x96, byte)));
}

fn answers(board: &Board, address: u8) -> bool {
    !board.exchange(&command(&[address, 0xA0])).is_empty()
}

#[test]
fn a_new_chip_is_dark_locked_and_flags_its_reset() {
    let (board, chip) = new(false);
    assert_eq!(board.exchange(&[0x55, 0x00, 0xA0, 0x74]), [0x01, 0xD6]);
    let currents = [[0x3F; 16].as_slice(), &[0; 8]].concat();
    assert_eq!(board.exchange(&command(&[0x30, 0x50])), sealed(&currents));
    let registers = [0x40, 0x70, 0x7A, 0x7E, 0x84, 0x86, 0x87, 0x93, 0xA1];
    let values = [0x00, 0x33, 0x60, 0x30, 0x01, 0x10, 0x81, 0x03, 0x01];
    assert_eq!(registers.map(|register| chip.peek(register)), values);
    assert_eq!(write(&board, 0x91, 0x01), [0x00, 0xAC]);
    assert_eq!(duties(&chip), [0; 16]);
    assert_eq!(format!("{chip:?}"), "TPS929160 at address 0");
}

#[test]
fn addresses_come_from_pins_or_eeprom() {
    let board = Board::default();
    let (low, high) = (
        board.add_tps929240(3).unwrap(),
        board.add_tps929240(12).unwrap(),
    );
    assert_eq!(
        [low.peek(0x87), high.peek(0x87), high.peek(0x85)],
        [0x1B, 0x75, 0x08]
    );
    low.set_eeprom(0x85, 0x15);
    assert!((0..16).filter(|&a| answers(&board, a)).eq([3, 12]));
    low.power_cycle();
    assert!((0..16).filter(|&a| answers(&board, a)).eq([5, 12]));
    assert_eq!(low.address(), 5);
    assert!(board.add_tps929160(16).is_err());
}

#[test]
fn bad_slow_and_paused_frames_are_ignored() {
    let (board, chip) = new(false);
    assert_eq!(board.exchange(&[0x55, 0x00, 0xA0, 0x75]), []);
    for (pause, reply) in [(900, 2), (1100, 0)] {
        board.exchange(&[0x55, 0x00]);
        board.run_for(Micros::new(pause));
        assert_eq!(board.exchange(&[0xA0, 0x74]).len(), reply);
    }
    board.exchange(&command(&[0xC1, 0x00, 0x11]));
    assert_eq!(
        (chip.peek(0x00), chip.violations()),
        (0, vec![Violation::BadBroadcast])
    );
    assert_eq!(board.exchange(&command(&[0xC0, 0x00, 0x22])), []);
    assert_eq!(chip.peek(0x00), 0x22);
    for (baud, heard) in [(10_000, true), (9600, false)] {
        board.set_baud(Baud::saturating(baud));
        assert_eq!(answers(&board, 0), heard);
    }
}

#[test]
fn only_the_whole_key_opens_the_gate() {
    let (board, chip) = new(false);
    write(&board, 0x50, 0x01);
    write(&board, 0x7E, 0x01);
    key(&board, &[0x43, 0x4F, 0x4F, 0x44, 0x45]);
    write(&board, 0x93, 0x00);
    key(&board, &[0x43, 0x4F, 0x44, 0x45]);
    write(&board, 0x93, 0x04);
    for register in [0x00, 0x50, 0x7E, 0x84] {
        write(&board, register, 0x01);
    }
    assert_eq!(
        [0x00, 0x50, 0x7E].map(|register| chip.peek(register)),
        [0, 1, 1]
    );
    assert_eq!(
        chip.violations(),
        [0x50, 0x7E, 0x93, 0x00, 0x84].map(Violation::Locked)
    );
}

#[test]
fn reserved_bits_and_addresses_are_violations() {
    let (board, chip) = new(false);
    write(&board, 0x40, 0xFF);
    write(&board, 0x10, 0x00);
    assert_eq!(chip.peek(0x40), 0x33);
    assert_eq!(
        chip.violations(),
        [Violation::ReservedBits(0x40), Violation::NotWritable(0x10)]
    );

    let board = Board::default();
    let chip = board.add_tps929240(0).unwrap();
    chip.set_eeprom(0x86, 0x13);
    chip.power_cycle();
    write(&board, 0x91, 0x03);
    assert_eq!(chip.violations(), [Violation::DuringInit(0x91)]);
    chip.power_cycle();
    for state in [State::Init, State::Normal] {
        board.run_for(Micros::new(6000));
        assert_eq!(chip.state(), state);
    }
}

#[test]
fn only_the_high_byte_latches() {
    let (board, chip) = new(false);
    write(&board, 0x40, 0x01);
    for (register, byte, duty) in [
        (0x00, 0x12, 0x120),
        (0x20, 0x0F, 0x120),
        (0x00, 0x12, 0x12F),
        (0x00, 0xFF, 0x1000),
    ] {
        write(&board, register, byte);
        assert_eq!(duties(&chip)[0], duty);
    }
}

#[test]
fn each_reload_restores_its_own_registers() {
    for (bits, expected) in [
        (0x01, [0x00, 0x3F, 0x00, 0x00]),
        (0x02, [0xFF, 0x3F, 0x00, 0x01]),
        (0x04, [0x00, 0x3F, 0x03, 0x01]),
    ] {
        let (board, chip) = new(false);
        key(&board, b"CODE");
        for (register, byte) in [(0x93, 0x00), (0x00, 0x11), (0x50, 0x11), (0x94, bits)] {
            write(&board, register, byte);
        }
        assert_eq!(
            [0x00, 0x50, 0x93, 0xA1].map(|register| chip.peek(register)),
            expected
        );
    }
}

#[test]
fn fail_safe_follows_the_pins_and_the_faults() {
    for (flexwire2, with_open_led) in [(0x10, [0, 0]), (0x00, [0, 4096])] {
        let (_board, chip) = new(false);
        for (register, value) in [(0x84, 0xC1), (0x80, 0x02), (0x86, flexwire2)] {
            chip.set_eeprom(register, value);
        }
        chip.power_cycle();
        chip.set_fail_safe_pins(false, true);
        assert_eq!(
            (chip.peek(0xA1), &duties(&chip)[..3]),
            (0x49, &[0, 4096, 0][..])
        );
        chip.set_fail_safe_pins(true, true);
        for fault in [ChipFault::Reference, ChipFault::EepromCrc] {
            chip.set_fault(fault, true);
            assert_eq!(duties(&chip), [0; 16]);
            chip.set_fault(fault, false);
        }
        chip.led("A0").unwrap().set_condition(Condition::Open);
        assert_eq!(duties(&chip)[..2], with_open_led);
    }
}

#[test]
fn reading_the_adc_starts_it_again() {
    let (board, chip) = new(false);
    write(&board, 0x90, 0x01);
    for _ in 0..2 {
        assert_eq!(chip.peek(0xA1) & 0x04, 0);
        board.run_for(Micros::new(57));
        assert_eq!(chip.peek(0xA1) & 0x04, 0x04);
        assert_eq!(board.exchange(&command(&[0x00, 0xA2])), sealed(&[74]));
    }
}

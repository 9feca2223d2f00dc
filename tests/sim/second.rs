//! TPS92662(A) and TPS92663(A).

use ti_lmm::{
    Part::{Tps92662, Tps92662A, Tps92663, Tps92663A, Tps92664},
    sim::Condition,
};

use super::*;

fn widths(chip: &Chip) -> Vec<u16> {
    chip.pulses().iter().map(|p| p.width().get()).collect()
}

#[test]
fn each_part_names_itself() {
    assert_eq!(one(Tps92662).0.exchange(&READ_ICID), [0x92, 0x81, 0xAD]);
    assert_eq!(one(Tps92662A).0.exchange(&READ_ICID), [0x94, 0x01, 0xAF]);
    assert_eq!(read(&one(Tps92663).0, 0x20, 0xFF, 1), [0x93]);
    assert_eq!(read(&one(Tps92663A).0, 0x20, 0xFF, 1), [0x95]);
}

#[test]
fn registers_reset_to_their_known_values() {
    let (board, chip) = one(Tps92662);
    write(&board, 0x20, 0x70, &[0x11; 12]);
    write(&board, 0x20, 0x80, &[0x01; 4]);
    chip.power_cycle();
    let strings = read(&board, 0x20, 0x70, 12);
    assert_eq!(strings[..9], [0xFF, 0xAA, 0, 0, 0, 0, 0, 0, 0]);
    assert_eq!(read(&board, 0x20, 0x80, 4), [0x00, 0x05, 0x0C, 0x00]);
    assert_eq!(chip.period(), Some(Micros::new(1024)));
}

#[test]
fn the_three_layouts_show_the_same_values() {
    let (board, chip) = one(Tps92662);
    // LEDs 4 to 6 are 258, 515 and 1021.
    for (m, l, d) in [(0x00, 0x20, 0x40), (0x10, 0x30, 0x42)] {
        write(&board, 0x20, m + 4, &[0x02, 0x03, 0xFD, 0x39]);
        assert_eq!(read(&board, 0x20, l + 3, 3), [0x40, 0x80, 0xFF]);
        assert_eq!(read(&board, 0x20, l + 13, 1), [0x1E]);
        assert_eq!(read(&board, 0x20, d + 16, 2), [0x03, 0x02]);
    }
    board.exchange(&[0x99, 0x20, 0x42, 0xFF, 0x03, 0xB6, 0x39]);
    run(&board, 1024);
    assert_eq!(widths(&chip)[..6], [1023, 0, 0, 258, 515, 1021]);
}

#[test]
fn pson_chooses_the_edge() {
    let (board, chip) = one(Tps92662);
    write(&board, 0x20, 0x40, &[50, 0, 100, 0]);
    for (syscfg, start) in [(0x00, 974), (0x10, 50)] {
        write(&board, 0x20, 0x80, &[syscfg]);
        run(&board, 2048);
        run_to_count(&board, &chip, 500);
        assert_eq!(watch(&board, &chip, 1024), [(start, 100)]);
    }
}

#[test]
fn the_third_generations_own_lengths_put_it_out_of_step() {
    for (length, ..) in INIT {
        let (board, chips) = board_of(Config::new(), &[Tps92662, Tps92664]);
        write(&board, ALL, 0x80, &[0xA0]);
        assert_eq!(write(&board, 0x61, 0x15, &vec![0; length]), [0x7F]);
        assert_eq!(chips[0].is_out_of_step(), matches!(length, 5 | 8 | 20));
        reset_line(&board);
        assert_eq!(read(&board, 0x20, 0xFF, 1), [0x92]);
    }
}

#[test]
fn adcid_chooses_the_address_and_a_reset_forgets_it() {
    let (board, chip) = one(Tps92662);
    chip.set_address_pins(true, false, 0b1010_0000);
    for (adcid, devid) in [(0, 0x25), (1, 0x6A), (3, 0x25), (2, 0xF5)] {
        write(&board, ALL, 0x83, &[adcid]);
        assert_eq!(read(&board, devid, 0xFF, 1), [0x92]);
    }
    assert_eq!(chip.address(), 21);
    chip.power_cycle();
    assert_eq!(chip.address(), 5);
}

#[test]
fn two_chips_at_one_address_answer_over_each_other() {
    let board = Board::default();
    board.add(Tps92662, 7).unwrap();
    board.add(Tps92662A, 30).unwrap();
    let read_icid = sealed(&[&[0x4B, 0xE7, 0xFF]]);
    assert_eq!(board.exchange(&read_icid), [0x90, 0x01, 0xAD]);
    assert_eq!(board.counters().collisions, 1);
}

#[test]
fn counters_line_up_by_software_or_behind_a_leader() {
    let (board, chips) = board_of(Config::new(), &[Tps92662; 2]);
    assert!(!board.in_sync());
    board.exchange(&[0x87, 0xBF, 0x84, 0x01, 0xBB, 0x90]);
    assert!(board.in_sync() && chips[0].peek(0x84) == 0);
    chips[1].power_cycle();
    for (syscfg, leads) in [(0x04, false), (0x06, true)] {
        write(&board, 0x20, 0x80, &[syscfg]);
        run(&board, 1024);
        assert_eq!(board.in_sync(), leads);
    }
}

#[test]
fn the_watchdog_goes_to_defwidth_until_the_next_frame() {
    let (board, chip) = one(Tps92662);
    write(&board, 0x20, 0x73, &[0xF1, 0x0E]);
    write(&board, 0x20, 0x80, &[0x08, 0x00]);
    run(&board, 4095);
    assert!(!chip.in_limp_home());
    run(&board, 1);
    assert!(chip.in_limp_home());
    run(&board, 1024);
    assert_eq!(widths(&chip)[..4], [64, 1023, 896, 0]);
    board.exchange(&READ_ICID);
    run(&board, 1024);
    assert_eq!(widths(&chip), [0; 12]);
}

#[test]
fn faults_and_crc_errors_latch_until_written_zero() {
    let (board, chip) = one(Tps92662);
    write(&board, 0x20, 0x30, &[0x40; 12]);
    chip.led(2).unwrap().set_condition(Condition::Open);
    chip.led(12).unwrap().set_condition(Condition::Shorted);
    board.exchange(&[0x4B, 0x20, 0xFF, 0x29, 0x97]);
    run(&board, 2048);
    chip.leds()
        .for_each(|led| led.set_condition(Condition::Working));
    write(&board, 0x20, 0xB0, &[0xFF; 3]);
    let read_faults = [0xD2, 0x20, 0xB0, 0xB8, 0x4D];
    assert_eq!(board.exchange(&read_faults), sealed(&[&[0x02, 0x08, 1]]));
    board.exchange(&[0x1E, 0x20, 0xB0, 0x00, 0x00, 0x00, 0xA4, 0xB9]);
    assert_eq!(board.exchange(&read_faults), [0; 5]);
}

#[test]
fn a_burst_wraps_from_the_last_address_to_the_first() {
    let (board, _) = one(Tps92662);
    write(&board, 0x20, 0xFF, &[0x11, 0x22]);
    assert_eq!(read(&board, 0x20, 0xFF, 2), [0x92, 0x22]);
}

//! TPS92661. At 16 MHz and the reset divider, a count is 1 µs and a byte is 10 counts.

use embedded_hal::{delay::DelayNs, digital::OutputPin};
use ti_lmm::{
    Part::Tps92661,
    sim::{Condition, Quirk},
    units::Millivolts,
};

use super::*;

const LENGTHS: [usize; 5] = [1, 2, 5, 10, 15];
const SYNC: [u8; 3] = [0xB8, 0x00, 0x72];
const READ_SYSCFG: [u8; 4] = [0xC0, 0xC1, 0x91, 0x90];

fn code(length: usize) -> u8 {
    LENGTHS.iter().position(|&n| n == length).unwrap() as u8
}

fn write(board: &Board, address: u8, register: u8, data: &[u8]) {
    let init = 0x80 + 8 * code(data.len()) + address;
    assert_eq!(send(board, &sealed(&[&[init, register], data])), []);
}

fn broadcast(board: &Board, register: u8, data: &[u8]) {
    let init = 0xB9 + code(data.len());
    assert_eq!(send(board, &sealed(&[&[init, register], data])), []);
}

fn read(board: &Board, address: u8, register: u8, length: usize) -> Vec<u8> {
    let init = 0xC0 + 8 * code(length) + address;
    let mut reply = send(board, &sealed(&[&[init, register]]));
    for crc in &mut reply[length + 1..] {
        *crc = crc.reverse_bits();
    }
    let data = &reply[1..=length];
    assert_eq!(reply, sealed(&[&[code(length)], data]));
    data.to_vec()
}

/// ON and OFF of LED 1 in one frame, which takes 140 counts.
fn edges(board: &Board, on: u16, off: u16) {
    write(board, 0, 0x40, &banked(&[on, 0, 0, 0, off, 0, 0, 0]));
}

/// A chip whose LED 1 has settled on this pulse.
fn pulsing(on: u16, off: u16) -> (Board, Chip) {
    let (board, chip) = one(Tps92661);
    edges(&board, on, off);
    write(&board, 0, 0xB0, &[1, 0, 1, 0, 0]);
    run(&board, 3 * 1024);
    (board, chip)
}

#[test]
fn tis_example_frames_do_what_ti_says() {
    let (board, _) = one(Tps92661);
    let fifth = board.add(Tps92661, 5).unwrap();
    board.exchange(&[0x90, 0x20, 0xC8, 0x9A, 0x6C, 0x3E, 0xE4, 0x88, 0x57]);
    assert_eq!(
        board.exchange(&[0xD0, 0x20, 0x5C, 0x18]),
        [0x02, 0xC8, 0x9A, 0x6C, 0x3E, 0xE4, 0x78, 0x3B]
    );
    board.exchange(&[0x8D, 0xB0, 0x55, 0x05, 0xD5, 0xD8]);
    assert_eq!([0x20, 0xB0, 0xB1].map(|at| fifth.peek(at)), [0, 0x55, 5]);
}

#[test]
fn every_length_works_at_every_address_and_by_broadcast() {
    let (board, _) = board_of(Config::new(), &[Tps92661; 8]);
    for length in LENGTHS {
        broadcast(&board, 0x20, &vec![length as u8; length]);
        for address in 0..8 {
            write(&board, address, 0x00, &vec![address; length]);
        }
        for address in 0..8 {
            assert_eq!(read(&board, address, 0x00, length), vec![address; length]);
            assert_eq!(read(&board, address, 0x20, 1), [length as u8]);
        }
    }
}

#[test]
fn only_listed_bits_exist_and_only_pckdiv_resets_to_other_than_zero() {
    let (board, chip) = one(Tps92661);
    for register in (0..=255).filter(|at| !matches!(at, 0xC4 | 0xC5)) {
        let reset = if register == 0xC0 { 0x03 } else { 0 };
        assert_eq!(chip.peek(register), reset, "{register:#04X}");
        write(&board, 0, register, &[0xFF]);
        let bits = match register {
            0x00..=0x0E | 0x20..=0x2E | 0x40..=0x5D | 0xB0 | 0xB2 | 0xC2 | 0xE2 => 0xFF,
            0xB1 | 0xB3 | 0xC1 | 0xC3 => 0x0F,
            0xC0 => 0x37,
            _ => 0,
        };
        assert_eq!(read(&board, 0, register, 1), [bits], "{register:#04X}");
        chip.power_cycle();
    }
}

#[test]
fn the_alias_interleaves_on_and_off_by_group() {
    let (board, _) = one(Tps92661);
    let (on, off): (Vec<u8>, Vec<u8>) = ((1..=15).collect(), (101..=115).collect());
    write(&board, 0, 0x00, &on);
    write(&board, 0, 0x20, &off);
    for (alias, group) in [(0x40, 0..5), (0x4A, 5..10), (0x54, 10..15)] {
        let both = [&on[group.clone()], &off[group]].concat();
        assert_eq!(read(&board, 0, alias, 10), both);
    }
}

#[test]
fn new_edges_latch_at_the_opposite_edge() {
    // A pulse that is under way is seen from the count at which the write lands.
    type Trace = ((u16, u16), (u16, u16), u16, &'static [(u16, u32)]);
    #[rustfmt::skip]
    let traces: [Trace; 6] = [
        ((250, 800), (250, 400), 600, &[(600, 200), (250, 150), (250, 150)]),
        ((100, 110), (100, 100), 500, &[(100, 1024)]),
        ((100, 110), (110, 110), 500, &[(100, 10)]),
        ((100, 200), (600, 700), 150, &[(150, 50), (600, 100), (600, 100)]),
        ((100, 200), (600, 700), 500, &[(100, 600), (600, 100), (600, 100)]),
        ((100, 200), (0, 50), 500, &[(100, 974), (0, 50), (0, 50)]),
    ];
    for (before, after, lands, expected) in traces {
        let (board, chip) = pulsing(before.0, before.1);
        run_to_count(&board, &chip, lands - 140);
        edges(&board, after.0, after.1);
        assert_eq!(chip.count().get(), lands);
        let mut seen = watch(&board, &chip, 5 * 1024);
        seen.truncate(3);
        assert_eq!(seen, expected, "{before:?} to {after:?} at {lands}");
    }
}

#[test]
fn after_a_reset_both_edges_load_at_count_zero() {
    let (board, chip) = one(Tps92661);
    write(&board, 0, 0xB0, &[1, 0, 1, 0, 0]);
    run_to_count(&board, &chip, 360);
    edges(&board, 100, 300);
    assert_eq!(watch(&board, &chip, 523), []);
    assert_eq!(chip.pulses()[0], pulse(0, 0));
    assert_eq!(watch(&board, &chip, 2048), [(100, 200), (100, 200)]);
}

#[test]
fn the_enable_bits_give_full_dark_or_whatever_was() {
    for (enon, enoff, lands, lit) in [
        (1, 0, 500, 1024),
        (0, 1, 150, 0),
        (0, 0, 150, 1024),
        (0, 0, 500, 0),
    ] {
        let (board, chip) = pulsing(100, 200);
        run_to_count(&board, &chip, lands - 90);
        write(&board, 0, 0xB0, &[enon, 0, enoff, 0, 0]);
        assert_eq!(chip.led(1).unwrap().is_lit(), lands == 150, "not at once");
        run(&board, 2048);
        assert_eq!(chip.led(1).unwrap().lit_counts(), lit);
    }
}

#[test]
fn a_pulse_wraps_through_zero() {
    let (board, chip) = pulsing(1000, 30);
    run_to_count(&board, &chip, 500);
    assert_eq!(watch(&board, &chip, 1024), [(1000, 54)]);
}

#[test]
fn dividers_follow_the_datasheet_and_reserved_codes_give_16() {
    let (_, chip) = one(Tps92661);
    let table = [
        [2, 4, 8, 16, 32, 64, 16, 16],
        [6, 12, 24, 48, 96, 192, 16, 16],
        [10, 20, 40, 80, 160, 320, 16, 16],
        [16; 8],
    ];
    for (row, ddec) in table.into_iter().zip(0..) {
        for (divider, dpwr2) in row.into_iter().zip(0..) {
            chip.poke(0xC0, ddec << 4 | dpwr2);
            assert_eq!(chip.period(), Some(Micros::new(divider * 64)));
        }
    }
}

#[test]
fn a_bad_crc_discards_the_whole_frame_and_is_counted() {
    let (board, _) = one(Tps92661);
    board.exchange(&[0x90, 0x20, 0xC8, 0x9A, 0x6C, 0x3E, 0xE4, 0x88, 0x56]);
    reset_line(&board);
    assert_eq!(read(&board, 0, 0x20, 5), [0; 5]);
    assert_eq!(read(&board, 0, 0xE2, 1), [1]);
    write(&board, 0, 0xE2, &[0xFE]);
    for _ in 0..2 {
        assert_eq!(board.exchange(&[0xC0, 0xC1, 0x91, 0x91]), []);
        assert_eq!(read(&board, 0, 0xE2, 1), [0xFF]);
    }
}

#[test]
fn only_a_break_ends_half_a_frame_or_a_reserved_init() {
    for start in [0xA0, 0xA8, 0xB7, 0xBE, 0xE8, 0x00] {
        let (board, _) = one(Tps92661);
        board.exchange(&[start]);
        run(&board, 100_000);
        assert_eq!(board.exchange(&READ_SYSCFG), []);
        reset_line(&board);
        assert_eq!(board.exchange(&READ_SYSCFG), [0; 4]);
    }
}

#[test]
fn en_resets_it_and_it_is_deaf_for_24_clocks() {
    for (low_ns, wait_ns, answer) in [
        (49, 0, &[0x00, 0x01, 0x83, 0x03][..]),
        (50, 1_499, &[]),
        (50, 1_500, &[0; 4]),
    ] {
        let (board, _) = one(Tps92661);
        board.exchange(&[0x80, 0xC1, 0x01, 0x91, 0xB8]);
        board.enable_pin().set_low().unwrap();
        board.delay().delay_ns(low_ns);
        board.enable_pin().set_high().unwrap();
        board.delay().delay_ns(wait_ns);
        assert_eq!(board.exchange(&READ_SYSCFG), answer);
    }
}

#[test]
fn while_en_is_low_it_is_dark_and_silent() {
    let (board, chip) = pulsing(0, 1000);
    run_to_count(&board, &chip, 10);
    board.enable_pin().set_low().unwrap();
    assert_eq!(board.source(0).voltage(), Millivolts::ZERO);
    assert_eq!(board.exchange(&READ_SYSCFG), []);
    board.enable_pin().set_high().unwrap();
    run(&board, 7);
    assert_eq!((chip.count().get(), chip.peek(0xB0)), (7, 0));
}

#[test]
fn each_of_the_three_ways_to_sync_lines_the_counters_up() {
    let ways: [fn(&Board); 3] = [
        |board| assert_eq!(board.exchange(&SYNC), []),
        |board| board.sync_pin().set_high().unwrap(),
        |board| {
            write(board, 1, 0xC1, &[0x02]);
            run(board, 1024);
        },
    ];
    for sync in ways {
        let (board, _) = board_of(Config::new(), &[Tps92661; 3]);
        assert!(!board.in_sync());
        sync(&board);
        run(&board, 100_000);
        assert!(board.in_sync() && !board.had_sync_conflict());
    }
}

#[test]
fn two_sync_drivers_are_noticed() {
    let (board, _) = board_of(Config::new(), &[Tps92661; 2]);
    broadcast(&board, 0xC1, &[0x02]);
    run(&board, 2048);
    assert!(board.had_sync_conflict() && !board.in_sync());

    let (board, _) = one(Tps92661);
    write(&board, 0, 0xC1, &[0x02]);
    board.sync_pin().set_high().unwrap();
    assert!(board.had_sync_conflict());
}

#[test]
fn tcnt_reads_live_and_loads_only_with_a_sync_pulse() {
    let (board, chip) = one(Tps92661);
    board.exchange(&SYNC);
    run(&board, 260);
    assert_eq!(read(&board, 0, 0xC4, 2), 300u16.to_le_bytes());
    write(&board, 0, 0xC4, &[0xBC, 0x02]);
    assert!(chip.count().get() < 500);
    for loaded in [700, 0] {
        board.sync_pin().set_high().unwrap();
        board.sync_pin().set_low().unwrap();
        assert_eq!(chip.count().get(), loaded);
    }
}

#[test]
fn a_sync_can_skip_the_off_match() {
    let (board, chip) = pulsing(900, 950);
    run_to_count(&board, &chip, 890);
    board.exchange(&SYNC);
    assert_eq!(watch(&board, &chip, 1024), [(0, 950)]);
}

#[test]
fn the_communications_watchdog_shows_defled_until_a_good_frame() {
    let (board, chip) = pulsing(100, 200);
    write(&board, 0, 0xC2, &[0x02, 0x08]);
    write(&board, 0, 0xC1, &[0x04]);
    run(&board, 262_143);
    assert!(!chip.in_limp_home());
    run(&board, 1);
    let lit = chip.leds().filter(|led| led.is_lit());
    assert_eq!(lit.map(|led| led.channel()).collect::<Vec<_>>(), [2, 12]);

    board.exchange(&[0xC0, 0xC1, 0x91, 0x91]);
    assert!(chip.in_limp_home());
    board.exchange(&READ_SYSCFG);
    run(&board, 1024);
    let lit = [1, 2].map(|channel| chip.led(channel).unwrap().lit_counts());
    assert_eq!(lit, [100, 0]);
}

#[test]
fn without_a_clock_the_leds_freeze_unless_ckwen_is_set() {
    for (syscfg, lit) in [(0x04, [true, false]), (0x08, [false, true])] {
        let (board, chip) = pulsing(100, 200);
        let leds = || [1, 2].map(|channel| chip.led(channel).unwrap().is_lit());
        write(&board, 0, 0xC1, &[syscfg, 0x02]);
        run_to_count(&board, &chip, 150);
        board.set_clock_running(false);
        run(&board, 13);
        assert_eq!(leds(), [true, false]);
        run(&board, 1);
        assert_eq!(leds(), lit);
        run(&board, 300_000);
        assert_eq!((leds(), board.exchange(&READ_SYSCFG)), (lit, vec![]));
        board.set_clock_running(true);
        assert_eq!(read(&board, 0, 0xC1, 1), [syscfg]);
        assert!(!chip.in_limp_home());
    }
}

#[test]
fn open_and_short_set_the_same_bit_at_the_off_count() {
    for condition in [Condition::Open, Condition::Shorted] {
        let (board, chip) = pulsing(100, 200);
        run_to_count(&board, &chip, 50);
        chip.led(1).unwrap().set_condition(condition);
        run_to_count(&board, &chip, 199);
        assert_eq!(chip.peek(0xE0), 0);
        run(&board, 1);
        write(&board, 0, 0xE0, &[0xFF, 0xFF]);
        assert_eq!(read(&board, 0, 0xE0, 2), [1, 0]);
        write(&board, 0, 0xE0, &[0xFE]);
        assert_eq!(chip.peek(0xE0), 0);
        run(&board, 1024);
        assert_eq!(chip.peek(0xE0), 1, "it is still broken");
    }
}

#[test]
fn a_pulse_under_7_microseconds_reports_a_false_fault() {
    assert_eq!(pulsing(100, 106).1.peek(0xE0), 1);
    assert_eq!(pulsing(100, 107).1.peek(0xE0), 0);
}

#[test]
fn counts_can_read_as_those_in_force_until_they_latch() {
    let in_force = Config::new().with_quirk(Quirk::CountsReadInForce);
    for (config, at_once) in [(Config::new(), [200, 250]), (in_force, [0, 0])] {
        let (board, chips) = board_of(config, &[Tps92661]);
        let counts = || [0x00, 0x20].map(|at| read(&board, 0, at, 1)[0]);
        run_to_count(&board, &chips[0], 1);
        edges(&board, 200, 250);
        assert_eq!(counts(), at_once);
        run(&board, 1024);
        assert_eq!(counts(), [200, 250]);
    }
}

//! The simulator against literal bytes and a CRC of this test's own. No driver takes part.

#![cfg(feature = "sim")]

mod first;
mod line;
mod probe;
mod quirks;
mod second;
mod third;

use ti_lmm::{
    Part,
    sim::{Board, Chip, Config},
    units::{Micros, Phase, Pulse, Width},
};

/// The volatile DEVID of addresses 0 to 3, and of all.
const DEVID: [u8; 4] = [0x20, 0x61, 0xE2, 0xA3];
const ALL: u8 = 0xBF;
const READ_ICID: [u8; 5] = [0x4B, 0x20, 0xFF, 0x29, 0x96];
const ICID_664: [u8; 3] = [0x96, 0x80, 0x6E];

/// Data bytes, with the INIT of a write and of a read.
const INIT: [(usize, u8, u8); 10] = [
    (1, 0x87, 0x4B),
    (2, 0x99, 0xCC),
    (3, 0x1E, 0xD2),
    (4, 0xAA, 0x55),
    (5, 0xAD, 0xE5),
    (8, 0x13, 0x26),
    (12, 0x2D, 0xE1),
    (16, 0x33, 0x66),
    (20, 0xB5, 0x7A),
    (32, 0xB4, 0x78),
];

fn sealed(parts: &[&[u8]]) -> Vec<u8> {
    let mut bytes = parts.concat();
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_ARC).checksum(&bytes);
    bytes.extend(crc.to_le_bytes());
    bytes
}

/// What comes back, less the echo.
fn send(board: &Board, frame: &[u8]) -> Vec<u8> {
    let mut received = board.exchange(frame);
    if board.config().echo() {
        assert_eq!(received.drain(..frame.len()).as_slice(), frame);
    }
    received
}

/// A write to the second or third generation.
fn write(board: &Board, devid: u8, register: u8, data: &[u8]) -> Vec<u8> {
    let (_, init, _) = INIT.into_iter().find(|row| row.0 == data.len()).unwrap();
    send(board, &sealed(&[&[init, devid, register], data]))
}

/// A read of the second or third generation. Empty if nothing answers.
fn read(board: &Board, devid: u8, register: u8, length: usize) -> Vec<u8> {
    let (.., init) = INIT.into_iter().find(|row| row.0 == length).unwrap();
    let reply = send(board, &sealed(&[&[init, devid, register]]));
    let data = reply.get(..length).unwrap_or_default();
    assert!(reply.is_empty() || reply == sealed(&[data]), "{reply:02X?}");
    data.to_vec()
}

/// Groups of four low bytes and a byte of top bits: the bank layout, and the TPS92661's.
fn banked(values: &[u16]) -> Vec<u8> {
    let group = |four: &[u16]| {
        let tops = four.iter().rev().fold(0, |tops, v| tops << 2 | v >> 8);
        let all = four.iter().chain([&tops]);
        all.map(|&v| v as u8).collect::<Vec<_>>()
    };
    values.chunks(4).flat_map(group).collect()
}

fn board_of(config: Config, parts: &[Part]) -> (Board, Vec<Chip>) {
    let board = Board::new(config);
    let chips = parts.iter().zip(0..);
    let chips = chips.map(|(&part, address)| board.add(part, address).unwrap());
    let chips = chips.collect();
    (board, chips)
}

fn one(part: Part) -> (Board, Chip) {
    let (board, mut chips) = board_of(Config::new(), &[part]);
    (board, chips.remove(0))
}

/// Third-generation chips with ACKEN and PSON, led by chip 0, dark and out of fail-safe.
fn started(config: Config, parts: &[Part]) -> (Board, Vec<Chip>) {
    let (board, chips) = board_of(config, parts);
    write(&board, DEVID[0], 0x01, &[0x17]);
    write(
        &board,
        ALL,
        0x80,
        &[if config.echo() { 0x30 } else { 0xB0 }],
    );
    write(&board, ALL, 0x51, &[0; 20]);
    run(&board, 3 * PERIOD_US);
    write(&board, ALL, 0x00, &[0x60]);
    (board, chips)
}

/// The third generation's period after a reset, at 16 MHz.
const PERIOD_US: u32 = 2048;

fn run(board: &Board, micros: u32) {
    board.run_for(Micros::new(micros));
}

fn run_to_count(board: &Board, chip: &Chip, count: u16) {
    while chip.count().get() != count {
        run(board, 1);
    }
}

fn reset_line(board: &Board) {
    board.uart().send_break(Micros::new(200));
    board.exchange(&[]);
}

fn pulse(phase: u16, width: u16) -> Pulse {
    Pulse::new(Phase::new(phase).unwrap(), Width::new(width).unwrap())
}

/// The pulses of channel 1 that end in the next `counts` counts, as start count and length.
fn watch(board: &Board, chip: &Chip, counts: u32) -> Vec<(u16, u32)> {
    let (led, mut pulses) = (chip.led(1).unwrap(), Vec::new());
    let mut lit = led.is_lit().then_some((chip.count().get(), 0));
    for _ in 0..counts {
        run_to_count(board, chip, (chip.count().get() + 1) % 1024);
        lit = lit.map(|(start, length)| (start, length + 1));
        if !led.is_lit() {
            pulses.extend(lit.take());
        } else if lit.is_none() {
            lit = Some((chip.count().get(), 0));
        }
    }
    pulses
}

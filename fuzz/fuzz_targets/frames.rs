//! The parsers must not panic, and may accept only what the encoders would have made.

#![no_main]

use libfuzzer_sys::fuzz_target;
use ti_lmm::frame::{flexwire, tps9266x, tps92661};
use ti_lmm_fuzz::{mirrored, sealed};

macro_rules! check_command {
    ($format:ident, $bytes:expr) => {
        if let Ok(command) = $format::Command::parse($bytes) {
            let frame = &$bytes[..$format::command_len($bytes[0]).unwrap()];
            assert_eq!(*command.encode().unwrap(), *frame);
            assert_eq!(sealed(&frame[..frame.len() - 2]), frame);
        }
    };
}

fn check(bytes: &[u8]) {
    check_command!(tps92661, bytes);
    check_command!(tps9266x, bytes);
    if let Ok(data) = tps9266x::parse_reply(bytes) {
        assert_eq!(sealed(data), bytes);
        assert_eq!(*tps9266x::encode_reply(data).unwrap(), *bytes);
    }
    if let Ok(data) = tps92661::parse_reply(bytes) {
        assert_eq!(mirrored(&[&bytes[..1], data].concat()), bytes);
        // Bits 6:3 of the INIT are reserved.
        assert_eq!(tps92661::encode_reply(data).unwrap()[0], bytes[0] & 0x87);
    }
}

/// `bytes` and FlexWire's CRC of them, worked out bit by bit.
fn sealed8(bytes: &[u8]) -> Vec<u8> {
    let shift = |crc: u8, _| (crc >> 1) ^ ((crc & 1) * 0x8C);
    let crc = bytes
        .iter()
        .fold(0xFF, |crc, b| (0..8).fold(crc ^ b, shift));
    [bytes, &[crc.reverse_bits()]].concat()
}

fn check_flexwire(bytes: &[u8]) {
    if let Ok(command) = flexwire::Command::parse(bytes) {
        let frame = &bytes[..flexwire::command_len(bytes[1]).unwrap()];
        assert_eq!(*command.encode().unwrap(), *frame);
        assert_eq!(sealed8(&frame[1..frame.len() - 1]), frame[1..]);
    }
    if let Ok(data) = flexwire::parse_reply(bytes) {
        assert_eq!(sealed8(data), bytes);
        assert_eq!(*flexwire::encode_reply(data).unwrap(), *bytes);
    }
}

fuzz_target!(|bytes: &[u8]| {
    check(bytes);
    // A valid CRC lets the fuzzer reach what lies behind that check.
    check(&sealed(bytes));
    check(&mirrored(bytes));
    check_flexwire(bytes);
    check_flexwire(&sealed8(bytes));
    check_flexwire(&[vec![flexwire::SYNC], sealed8(bytes)].concat());
    if let Ok(reply) = tps9266x::encode_reply(bytes) {
        assert_eq!(tps9266x::parse_reply(&reply), Ok(bytes));
    }
    if let Ok(reply) = tps92661::encode_reply(bytes) {
        assert_eq!(tps92661::parse_reply(&reply), Ok(bytes));
    }
});

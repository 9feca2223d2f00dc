//! The parsers must not panic, and may accept only what the encoders would have made.

#![no_main]

use libfuzzer_sys::fuzz_target;
use ti_lmm::frame::{tps9266x, tps92661};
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

fuzz_target!(|bytes: &[u8]| {
    check(bytes);
    // A valid CRC lets the fuzzer reach what lies behind that check.
    check(&sealed(bytes));
    check(&mirrored(bytes));
    if let Ok(reply) = tps9266x::encode_reply(bytes) {
        assert_eq!(tps9266x::parse_reply(&reply), Ok(bytes));
    }
    if let Ok(reply) = tps92661::encode_reply(bytes) {
        assert_eq!(tps92661::parse_reply(&reply), Ok(bytes));
    }
});

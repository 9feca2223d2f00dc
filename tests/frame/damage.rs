//! Every error of one or two bits. The CRC is linear, so whether an error passes does not depend
//! on the data: a few fillings stand for all.

use ti_lmm::frame::{tps9266x, tps92661};

use super::*;

/// Checks that `accepts` takes `frame`, and none that differs from it in one or two bits.
#[track_caller]
fn refuses_all_damage(frame: &[u8], accepts: impl Fn(&[u8]) -> bool) {
    assert!(accepts(frame));
    for first in 0..8 * frame.len() {
        for second in first..8 * frame.len() {
            let mut damaged = frame.to_vec();
            damaged[first / 8] ^= 1 << (first % 8);
            damaged[second / 8] ^= u8::from(second != first) << (second % 8);
            assert!(!accepts(&damaged), "{frame:02X?} as {damaged:02X?}");
        }
    }
}

fn fillings(len: u8) -> [Vec<u8>; 3] {
    let (mut rng, len) = (fastrand::Rng::with_seed(len.into()), len.into());
    [vec![0; len], vec![0xFF; len], random(&mut rng, len)]
}

#[test]
fn every_damaged_tps92661_reply_is_refused() {
    for data in [1, 2, 5, 10, 15].into_iter().flat_map(fillings) {
        let reply = tps92661::encode_reply(&data).unwrap();
        refuses_all_damage(&reply, |bytes| tps92661::parse_reply(bytes).is_ok());
    }
}

#[test]
fn every_damaged_tps9266x_reply_is_refused() {
    for data in [1, 2, 3, 4, 5, 8, 12, 16, 20, 32]
        .into_iter()
        .flat_map(fillings)
    {
        let reply = tps9266x::encode_reply(&data).unwrap();
        refuses_all_damage(&reply, |bytes| tps9266x::parse_reply(bytes).is_ok());
    }
}

#[test]
fn every_damaged_command_of_tis_is_refused() {
    for frame in [
        &b"\x90\x20\xC8\x9A\x6C\x3E\xE4\x88\x57"[..],
        b"\xD0\x20\x5C\x18",
        b"\x8D\xB0\x55\x05\xD5\xD8",
    ] {
        refuses_all_damage(frame, |bytes| tps92661::Command::parse(bytes).is_ok());
    }
    for frame in [
        &b"\x87\x80\x07\x1C\x2A\xA5"[..],
        b"\xAA\x20\xFB\xCA\x23\x35\x24\x31\xE7",
    ] {
        refuses_all_damage(frame, |bytes| tps9266x::Command::parse(bytes).is_ok());
    }
}

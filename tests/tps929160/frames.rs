//! The codec against literal bytes, and against damage.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ti_lmm::frame::Error;
use ti_lmm::frame::flexwire::{Command, command_len, crc8, encode_reply, parse_reply};
use ti_lmm::units::Address;

use crate::{ZERO, command, sealed};

fn flipped(bytes: &[u8], bits: &[usize]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bits.iter().for_each(|bit| bytes[bit / 8] ^= 1 << (bit % 8));
    bytes
}

#[test]
fn known_frames_go_both_ways() {
    let read = Command::Read {
        address: ZERO,
        register: 0xA0,
        len: 1,
    };
    let write = Command::Write {
        address: ZERO,
        register: 0x96,
        data: &[0x43],
    };
    for (command, bytes) in [
        (read, &[0x55, 0x00, 0xA0, 0x74][..]),
        (write, &[0x55, 0x80, 0x96, 0x43, 0xBE]),
    ] {
        assert_eq!(*command.encode().unwrap(), *bytes);
        assert_eq!(Command::parse(bytes), Ok(command));
        assert_eq!(command.reply_len(), Some(2));
    }
    assert_eq!(*encode_reply(&[0]).unwrap(), [0x00, 0xAC]);
    assert_eq!(crc8(&[0x88, 0x57, 0x8A]), 0x7E);
    assert_eq!(sealed(b"123456789")[9], 0xD0);
}

#[test]
fn dev_addr_holds_direction_broadcast_length_and_address() {
    let (address, register) = (Address::of::<13>(), 0x20);
    for (len, code) in [(1, 0x00), (4, 0x10), (16, 0x20), (24, 0x30)] {
        let data = &[0x55; 24][..len];
        let write = Command::Write {
            address,
            register,
            data,
        };
        let read = Command::Read {
            address,
            register,
            len,
        };
        for (made, dev_addr, data, reply_len) in [
            (write, 0x8D | code, data, Some(2)),
            (
                Command::Broadcast { register, data },
                0xC0 | code,
                data,
                None,
            ),
            (read, 0x0D | code, &[], Some(len + 1)),
        ] {
            let bytes = command(&[&[dev_addr, register], data].concat());
            assert_eq!(*made.encode().unwrap(), *bytes);
            assert_eq!(command_len(dev_addr), Ok(bytes.len()));
            assert_eq!(made.reply_len(), reply_len);
            assert_eq!(Command::parse(&[&bytes[..], &[0x55]].concat()), Ok(made));
            for cut in 0..bytes.len() {
                assert_eq!(Command::parse(&bytes[..cut]), Err(Error::Truncated));
            }
        }
    }
}

#[test]
fn what_is_no_frame_is_refused() {
    for len in (0..40).filter(|len| ![1, 4, 16, 24].contains(len)) {
        let (register, data) = (0, &vec![0; len.into()][..]);
        let refusal = Error::Length(len);
        assert_eq!(Command::Broadcast { register, data }.encode(), Err(refusal));
        assert_eq!(encode_reply(data), Err(refusal));
        assert_eq!(parse_reply(&sealed(data)), Err(refusal));
    }
    assert_eq!(parse_reply(&[]), Err(Error::Truncated));
    assert_eq!(
        Command::parse(&[0x54, 0, 0xA0, 0x74]),
        Err(Error::Init(0x54))
    );
    for dev_addr in [0x40, 0xC1] {
        let bytes = command(&[dev_addr, 0, 0]);
        assert_eq!(Command::parse(&bytes), Err(Error::Address(dev_addr)));
    }
    let (expected, found) = (0x74, 0xF4);
    let bad_crc = Command::parse(&[0x55, 0x00, 0xA0, 0xF4]);
    assert_eq!(bad_crc, Err(Error::Crc { expected, found }));
}

#[test]
fn a_stuck_line_is_no_reply() {
    for (len, level) in [2, 5, 17, 25].into_iter().flat_map(|n| [(n, 0), (n, 0xFF)]) {
        assert!(parse_reply(&vec![level; len]).is_err(), "{len} of {level}");
    }
}

#[test]
fn up_to_three_wrong_bits_are_found_in_a_short_reply() {
    for data in [&[0x00][..], &[0x83], &[0x33, 0x00, 0x10, 0xFF]] {
        let reply = sealed(data);
        let bits = 8 * reply.len();
        for a in 0..bits {
            assert!(parse_reply(&flipped(&reply, &[a])).is_err());
            for b in 0..a {
                assert!(parse_reply(&flipped(&reply, &[a, b])).is_err());
                for c in 0..b {
                    assert!(parse_reply(&flipped(&reply, &[a, b, c])).is_err());
                }
            }
        }
    }
}

/// The polynomial's period is 127, which is why the driver reads its registers in short frames.
#[test]
fn a_long_reply_hides_only_pairs_that_are_127_bits_apart() {
    for (len, hidden) in [(16, 9), (24, 73)] {
        let reply = sealed(&(1..=len).collect::<Vec<u8>>());
        // The CRC's bits count from its top, and the data's from the bottom.
        let place = |bit: usize| if bit / 8 == len.into() { bit ^ 7 } else { bit };
        let mut missed = 0;
        for a in 0..8 * reply.len() {
            assert!(parse_reply(&flipped(&reply, &[a])).is_err());
            for b in 0..a {
                let passes = parse_reply(&flipped(&reply, &[a, b])).is_ok();
                assert_eq!(passes, place(a).abs_diff(place(b)) == 127);
                missed += u32::from(passes);
            }
        }
        assert_eq!(missed, hidden);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(929_160),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn whatever_parses_encodes_to_the_same_bytes(body: [u8; 26]) {
        let Ok(len) = command_len(body[0]) else { return Ok(()) };
        let bytes = command(&body[..len - 2]);
        prop_assert_eq!(&*Command::parse(&bytes).unwrap().encode().unwrap(), &bytes[..]);
    }
}

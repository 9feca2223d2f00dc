//! The frames of the second and third generations.

use ti_lmm::frame::tps9266x::{
    Command::{self, Broadcast, Read, Write},
    Device, command_len, encode_reply, parse_reply,
};

use super::*;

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
const VOLATILE: &[u8; 31] = b"\x20\x61\xE2\xA3\x64\x25\xA6\xE7\xA8\xE9\x6A\x2B\xEC\xAD\x2E\x6F\
                              \xF0\xB1\x32\x73\xB4\xF5\x76\x37\x78\x39\xBA\xFB\x3C\x7D\xFE";
const MTP: &[u8; 16] = b"\x80\xC1\x42\x03\xC4\x85\x06\x47\x08\x49\xCA\x8B\x4C\x0D\x8E\xCF";

fn devices() -> impl Iterator<Item = (Device, u8)> {
    let volatile = (0..).map(|at| Device::Volatile(Address::saturating(at)));
    let mtp = (0..).map(|at| Device::Mtp(Address::saturating(at)));
    volatile.zip(*VOLATILE).chain(mtp.zip(*MTP))
}

#[track_caller]
fn both_ways(command: Command<'_>, bytes: &[u8]) {
    assert_eq!(*command.encode().unwrap(), *bytes);
    assert_eq!(Command::parse(bytes), Ok(command));
    assert_eq!(Command::parse(&[bytes, &[0x7F]].concat()), Ok(command));
    assert_eq!(command_len(bytes[0]), Ok(bytes.len()));
    for len in 0..bytes.len() {
        assert_eq!(Command::parse(&bytes[..len]), Err(Error::Truncated));
    }
}

#[test]
fn the_application_notes_two_frames() {
    let (device, register, data) = (Device::Mtp(Address::MIN), 0x07, &[0x1C][..]);
    both_ways(
        Write {
            device,
            register,
            data,
        },
        b"\x87\x80\x07\x1C\x2A\xA5",
    );
    let (device, register, data) = (
        Device::Volatile(Address::MIN),
        0xFB,
        &b"\xCA\x23\x35\x24"[..],
    );
    both_ways(
        Write {
            device,
            register,
            data,
        },
        b"\xAA\x20\xFB\xCA\x23\x35\x24\x31\xE7",
    );
}

#[test]
fn every_length_at_every_devid_goes_there_and_back() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (len, write, read) in INIT {
        for (device, id) in devices() {
            let (register, data) = (rng.u8(..), &random(&mut rng, len)[..]);
            let frame = |init, id, data| sealed(&[&[init, id, register], data]);
            let (order, request) = (
                Write {
                    device,
                    register,
                    data,
                },
                Read {
                    device,
                    register,
                    len,
                },
            );
            both_ways(order, &frame(write, id, data));
            both_ways(Broadcast { register, data }, &frame(write, 0xBF, data));
            both_ways(request, &frame(read, id, &[]));

            let reply = sealed(&[data]);
            assert_eq!(*encode_reply(data).unwrap(), *reply);
            assert_eq!(parse_reply(&reply), Ok(data));
            assert_eq!(
                (request.reply_len(), order.reply_len()),
                (Some(reply.len()), None)
            );
        }
    }
}

#[test]
fn every_other_devid_is_refused_and_so_is_a_broadcast_read() {
    for id in 0..=255 {
        let device = devices().find(|row| row.1 == id).map(|row| row.0);
        assert_eq!(Device::from_id(id), device.ok_or(Error::Address(id)));
        assert!(device.is_none_or(|device| device.id() == id));
        let error = |frame: &[u8]| Command::parse(&sealed(&[frame])).err();
        let refused = device.is_none().then_some(Error::Address(id));
        assert_eq!(error(&[0x4B, id, 0]), refused);
        assert_eq!(error(&[0x87, id, 0, 0]), refused.filter(|_| id != 0xBF));
    }
}

#[test]
fn every_other_init_is_refused() {
    for init in (0..=255).filter(|&init| INIT.iter().all(|row| row.1 != init && row.2 != init)) {
        assert_eq!(command_len(init), Err(Error::Init(init)));
        assert_eq!(
            Command::parse(&sealed(&[&[init, 0x20, 0]])),
            Err(Error::Init(init))
        );
    }
}

#[test]
fn other_lengths_are_refused() {
    for len in (0..300).chain([65_537]) {
        if INIT.iter().any(|row| row.0 == len) {
            continue;
        }
        let (device, register, data) = (Device::Mtp(Address::MIN), 0, &vec![0; len][..]);
        let error = Error::Length(len.min(65_535) as u16);
        for result in [
            Write {
                device,
                register,
                data,
            }
            .encode(),
            Broadcast { register, data }.encode(),
            Read {
                device,
                register,
                len,
            }
            .encode(),
            encode_reply(data),
        ] {
            assert_eq!(result, Err(error));
        }
        assert_eq!(parse_reply(&sealed(&[data])), Err(error));
    }
}

#[test]
fn a_wrong_crc_is_reported_with_the_right_one() {
    let crc = |expected, found| Some(Error::Crc { expected, found });
    assert_eq!(
        Command::parse(b"\x4B\x20\xFF\x96\x29").err(),
        crc(0x9629, 0x2996)
    );
    assert_eq!(parse_reply(b"\x96\x01\x76").err(), crc(0x6E80, 0x7601));
    assert_eq!(parse_reply(&[0]), Err(Error::Truncated));
}

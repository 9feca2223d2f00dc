//! The TPS92661's frames.

use ti_lmm::frame::tps92661::{
    Command::{self, Broadcast, Read, Sync, Write},
    command_len, encode_reply, parse_reply,
};

use super::*;

/// Data bytes, with the INIT of a write, a read, a broadcast and a reply.
const INIT: [(usize, [u8; 4]); 5] = [
    (1, [0x80, 0xC0, 0xB9, 0x00]),
    (2, [0x88, 0xC8, 0xBA, 0x01]),
    (5, [0x90, 0xD0, 0xBB, 0x02]),
    (10, [0x98, 0xD8, 0xBC, 0x03]),
    (15, [0xA0, 0xE0, 0xBD, 0x04]),
];

#[track_caller]
fn both_ways(command: Command<'_>, bytes: &[u8]) {
    assert_eq!(*command.encode().unwrap(), *bytes);
    assert_eq!(Command::parse(bytes), Ok(command));
    assert_eq!(Command::parse(&[bytes, &[0x80]].concat()), Ok(command));
    assert_eq!(command_len(bytes[0]), Ok(bytes.len()));
    for len in 0..bytes.len() {
        assert_eq!(Command::parse(&bytes[..len]), Err(Error::Truncated));
    }
}

fn reply(init: u8, data: &[u8]) -> Vec<u8> {
    let body = [&[init], data].concat();
    [&body[..], &crc(&body).map(u8::reverse_bits)].concat()
}

#[test]
fn the_datasheets_four_frames() {
    let (address, register, data) = (Address::MIN, 0x20, &b"\xC8\x9A\x6C\x3E\xE4"[..]);
    both_ways(
        Write {
            address,
            register,
            data,
        },
        b"\x90\x20\xC8\x9A\x6C\x3E\xE4\x88\x57",
    );
    both_ways(
        Read {
            address,
            register,
            len: 5,
        },
        b"\xD0\x20\x5C\x18",
    );
    let answer = b"\x02\xC8\x9A\x6C\x3E\xE4\x78\x3B";
    assert_eq!(*encode_reply(data).unwrap(), *answer);
    assert_eq!(parse_reply(answer), Ok(data));

    let (address, register, data) = (Address::of::<5>(), 0xB0, &[0x55, 0x05][..]);
    both_ways(
        Write {
            address,
            register,
            data,
        },
        b"\x8D\xB0\x55\x05\xD5\xD8",
    );
}

#[test]
fn the_sync_frame_has_no_register() {
    both_ways(Sync, b"\xB8\x00\x72");
    assert_eq!(Sync.reply_len(), None);
}

#[test]
fn every_length_at_every_address_goes_there_and_back() {
    let mut rng = fastrand::Rng::with_seed(2);
    for (len, [write, read, broadcast, answer]) in INIT {
        for address in (0..8).cycle().take(160) {
            let (address, register) = (Address::new(address).unwrap(), rng.u8(..));
            let data = &random(&mut rng, len)[..];
            let frame = |init, data| sealed(&[&[init, register], data]);
            both_ways(
                Write {
                    address,
                    register,
                    data,
                },
                &frame(write + address.get(), data),
            );
            both_ways(Broadcast { register, data }, &frame(broadcast, data));
            let request = Read {
                address,
                register,
                len,
            };
            both_ways(request, &frame(read + address.get(), &[]));

            let bytes = reply(answer, data);
            assert_eq!(*encode_reply(data).unwrap(), *bytes);
            assert_eq!(parse_reply(&bytes), Ok(data));
            assert_eq!(request.reply_len(), Some(bytes.len()));
        }
    }
}

#[test]
fn reserved_inits_are_refused() {
    for init in 0..=255 {
        let reserved = matches!(init, ..0x80 | 0xA8..=0xB7 | 0xBE | 0xBF | 0xE8..);
        assert_eq!(
            command_len(init).err(),
            reserved.then_some(Error::Init(init))
        );
        assert_eq!(
            Command::parse(&[init; 40]) == Err(Error::Init(init)),
            reserved
        );
    }
}

#[test]
fn other_lengths_are_refused() {
    for len in (0..300).filter(|len| INIT.iter().all(|row| row.0 != *len)) {
        let (address, register, data) = (Address::MIN, 0, &vec![0; len][..]);
        for result in [
            Write {
                address,
                register,
                data,
            }
            .encode(),
            Broadcast { register, data }.encode(),
            Read {
                address,
                register,
                len,
            }
            .encode(),
            encode_reply(data),
        ] {
            assert_eq!(result, Err(Error::Length(len as u16)));
        }
        assert_eq!(parse_reply(&reply(0, data)), Err(Error::Length(len as u16)));
    }
}

#[test]
fn a_reply_must_announce_its_length_but_may_set_reserved_bits() {
    for init in 0..=255 {
        let expected = match init & 0b1000_0111 {
            0x01 => Ok(&[7, 8][..]),
            _ => Err(Error::Init(init)),
        };
        assert_eq!(parse_reply(&reply(init, &[7, 8])), expected);
    }
}

#[test]
fn a_reply_with_a_plain_or_a_swapped_crc_is_refused() {
    for found in [0xDC1E, 0x783B] {
        let bytes = [&b"\x02\xC8\x9A\x6C\x3E\xE4"[..], &u16::to_le_bytes(found)].concat();
        let expected = 0x3B78;
        assert_eq!(parse_reply(&bytes), Err(Error::Crc { expected, found }));
    }
    for len in 0..3 {
        assert_eq!(parse_reply(&vec![0; len]), Err(Error::Truncated));
    }
}

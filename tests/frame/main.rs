//! The frame codecs against literal bytes and a CRC of this test's own.

mod damage;
mod first;
mod later;

use ti_lmm::{frame::Error, units::Address};

/// CRC-16/ARC, bit by bit.
fn crc(bytes: &[u8]) -> [u8; 2] {
    let step = |crc: u16, _| (crc >> 1) ^ if crc & 1 == 1 { 0xA001 } else { 0 };
    let byte = |crc, &byte| (0..8).fold(crc ^ u16::from(byte), step);
    bytes.iter().fold(0, byte).to_le_bytes()
}

fn sealed(parts: &[&[u8]]) -> Vec<u8> {
    let bytes = parts.concat();
    [&bytes[..], &crc(&bytes)].concat()
}

fn random(rng: &mut fastrand::Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.u8(..)).collect()
}

#[test]
fn the_crc_is_crc_16_arc() {
    assert_eq!(crc(b"123456789"), [0x3D, 0xBB]);
    let mut rng = fastrand::Rng::with_seed(1);
    for len in 0..300 {
        let bytes = random(&mut rng, len);
        assert_eq!(ti_lmm::frame::crc16(&bytes).to_le_bytes(), crc(&bytes));
    }
}

#[test]
fn a_frame_prints_as_in_tis_documents() {
    let frame = ti_lmm::frame::tps92661::Command::Sync.encode().unwrap();
    assert_eq!(format!("{frame}, {frame:?}"), "B8 00 72, Frame(B8 00 72)");
    assert_eq!(frame.as_ref(), [0xB8, 0x00, 0x72]);
}

#[test]
fn each_error_says_what_is_wrong() {
    let (expected, found) = (0x6E80, 0x0001);
    for (error, message) in [
        (Error::Length(6), "no frame carries 6 data bytes"),
        (Error::Truncated, "the frame is cut short"),
        (Error::Init(0x0A), "0x0A does not start this kind of frame"),
        (
            Error::Address(0x21),
            "0x21 is not an address for this command",
        ),
        (Error::Ack(0x7E), "0x7E is not an acknowledge"),
        (
            Error::Crc { expected, found },
            "the CRC is 0x0001 but should be 0x6E80",
        ),
    ] {
        assert_eq!(error.to_string(), message);
    }
}

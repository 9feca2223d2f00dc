//! What the fuzz targets share. None of it uses the crate's own framing or CRC.

pub mod uart;

/// `body` and its CRC-16/ARC, low byte first.
pub fn sealed(body: &[u8]) -> Vec<u8> {
    let step = |crc: u16, _| (crc >> 1) ^ if crc & 1 == 1 { 0xA001 } else { 0 };
    let byte = |crc, &byte| (0..8).fold(crc ^ u16::from(byte), step);
    [body, &body.iter().fold(0, byte).to_le_bytes()].concat()
}

/// The same with the bits of each CRC byte mirrored, as in a TPS92661's reply.
pub fn mirrored(body: &[u8]) -> Vec<u8> {
    let mut frame = sealed(body);
    for byte in &mut frame[body.len()..] {
        *byte = byte.reverse_bits();
    }
    frame
}

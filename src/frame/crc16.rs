//! The checksum that all matrix managers share.

use super::Error;

#[cfg(not(feature = "small-crc"))]
type Method = crc::Table<1>;
#[cfg(feature = "small-crc")]
type Method = crc::NoTable;

static CRC: crc::Crc<u16, Method> = crc::Crc::<u16, Method>::new(&crc::CRC_16_ARC);

/// TI's CRC-16-IBM, known elsewhere as CRC-16/ARC. Commands carry it low byte first.
///
/// It uses a 512-byte table, or none with the feature `small-crc`.
///
/// ```
/// assert_eq!(ti_lmm::frame::crc16(b"123456789"), 0xBB3D);
/// ```
#[inline]
#[must_use]
pub fn crc16(bytes: &[u8]) -> u16 {
    CRC.checksum(bytes)
}

/// What comes before the last two bytes of `frame`, if those are its `checksum`.
pub(super) fn verify(frame: &[u8], checksum: impl Fn(&[u8]) -> u16) -> Result<&[u8], Error> {
    let (body, &found) = frame.split_last_chunk().ok_or(Error::Truncated)?;
    let (expected, found) = (checksum(body), u16::from_le_bytes(found));
    if expected == found {
        Ok(body)
    } else {
        Err(Error::Crc { expected, found })
    }
}

//! What the drivers of daisy-chained shift registers share. Chip 0 is nearest to the controller.

/// The last values that a chain is known to have taken.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Latch<R, const CHIPS: usize> {
    pub values: [R; CHIPS],
    /// The chips may hold something else.
    pub in_doubt: bool,
}

/// Each chip's share of a chain's packet, nearest chip first. `None` if the length is wrong.
pub fn split<const BYTES: usize, const CHIPS: usize>(
    packet: &[u8],
) -> Option<[[u8; BYTES]; CHIPS]> {
    let (shares, []) = packet.as_chunks::<BYTES>() else {
        return None;
    };
    let mut shares = <[[u8; BYTES]; CHIPS]>::try_from(shares).ok()?;
    shares.reverse();
    Some(shares)
}

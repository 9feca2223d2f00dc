//! What the drivers of daisy-chained shift registers share. Chip 0 is nearest to the controller.

/// The last values that a chain is known to have taken.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Latch<R, const CHIPS: usize> {
    pub values: [R; CHIPS],
    /// The chips may hold something else.
    pub in_doubt: bool,
}

/// One buffer for the whole chain, so that a packet is one SPI transfer.
pub struct Packet<const BYTES: usize, const CHIPS: usize>(pub [[u8; BYTES]; CHIPS]);

impl<const BYTES: usize, const CHIPS: usize> Packet<BYTES, CHIPS> {
    pub fn new(mut nearest_first: [[u8; BYTES]; CHIPS]) -> Self {
        nearest_first.reverse();
        Self(nearest_first)
    }
}

impl<const BYTES: usize, const CHIPS: usize> AsRef<[u8]> for Packet<BYTES, CHIPS> {
    fn as_ref(&self) -> &[u8] {
        self.0.as_flattened()
    }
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

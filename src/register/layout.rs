//! How the chips spread 10-bit counts and channel masks over bytes. No function here can fail.
//!
//! | Layout | Chips | A whole byte holds | The other two bits |
//! |---|---|---|---|
//! | [plain](pack_plain) | TPS9266x | bits 9:2 | four to a byte, at the end |
//! | [bank](pack_bank) | TPS9266x | bits 7:0 | after each [group](pack_group) of four |
//! | [groups](pack_groups) | TPS92661 | bits 7:0 | after each [group](pack_group) of four |
//! | [M](pack_m) | TPS92662 | bits 7:0 | after each sub-string of three |
//! | [L](pack_l) | TPS92662 | bits 9:2 | three to a byte, at the end |
//! | [D](pack_d) | TPS92662 | bits 7:0 | in the next byte |

use crate::units::{ChannelSet, Phase, Pulse, Width};

/// A number of PWM counts: a [`Phase`] or a [`Width`].
pub trait Count: Copy + Default + Into<u16> {
    /// The count in the low ten bits of `bits`.
    fn from_ten_bits(bits: u16) -> Self;
}

impl Count for Phase {
    #[inline]
    fn from_ten_bits(bits: u16) -> Self {
        Self::wrapping(bits)
    }
}

impl Count for Width {
    #[inline]
    fn from_ten_bits(bits: u16) -> Self {
        Self::saturating(bits & 0x3FF)
    }
}

/// Defines a layout's two functions from a writer, a reader and its group size.
macro_rules! layout {
    (
        $(#[$meta:meta])*
        $pack:ident, $unpack:ident: $counts:literal in $len:literal bytes,
        $write:ident, $read:ident, groups of $group:literal
    ) => {
        $(#[$meta])*
        #[inline]
        pub fn $pack<T: Count>(counts: &[T; $counts]) -> [u8; $len] {
            let mut bytes = [0; $len];
            $write::<T, $group>(counts, &mut bytes);
            bytes
        }

        #[doc = concat!("The reverse of [`", stringify!($pack), "`].")]
        #[inline]
        pub fn $unpack<T: Count>(bytes: &[u8; $len]) -> [T; $counts] {
            let mut counts = [T::default(); $counts];
            $read::<T, $group>(bytes, &mut counts);
            counts
        }
    };
}

layout!(
    /// The PHASE or WIDTH block of a TPS9266x.
    pack_plain, unpack_plain: 16 in 20 bytes, write_coarse, read_coarse, groups of 4
);
layout!(
    /// The BANK_PHASE or BANK_WIDTH block of a TPS9266x.
    pack_bank, unpack_bank: 16 in 20 bytes, write_grouped, read_grouped, groups of 4
);
layout!(
    /// Four channels of a TPS92661, or of a TPS9266x's bank.
    pack_group, unpack_group: 4 in 5 bytes, write_grouped, read_grouped, groups of 4
);
layout!(
    /// The LEDxON or LEDxOFF block of a TPS92661.
    pack_groups, unpack_groups: 12 in 15 bytes, write_grouped, read_grouped, groups of 4
);
layout!(
    /// The MPHASE or MWIDTH block of a TPS92662.
    pack_m, unpack_m: 12 in 16 bytes, write_grouped, read_grouped, groups of 3
);
layout!(
    /// The LPHASE or LWIDTH block of a TPS92662.
    pack_l, unpack_l: 12 in 16 bytes, write_coarse, read_coarse, groups of 3
);

/// One count, low byte first: a DPHASE or DWIDTH of a TPS92662, or the TCNT of a TPS92661.
#[inline]
pub fn pack_count<T: Count>(count: &T) -> [u8; 2] {
    (*count).into().to_le_bytes()
}

/// The reverse of [`pack_count`].
#[inline]
pub fn unpack_count<T: Count>(bytes: &[u8; 2]) -> T {
    T::from_ten_bits(u16::from_le_bytes(*bytes))
}

/// The DPHASE and DWIDTH of one channel of a TPS92662 that has PSON set.
#[inline]
pub fn pack_d(pulse: &Pulse) -> [u8; 4] {
    let ([a, b], [c, d]) = (pack_count(&pulse.phase()), pack_count(&pulse.width()));
    [a, b, c, d]
}

/// The reverse of [`pack_d`].
#[inline]
pub fn unpack_d(&[a, b, c, d]: &[u8; 4]) -> Pulse {
    Pulse::new(unpack_count(&[a, b]), unpack_count(&[c, d]))
}

/// A pair of mask registers: channels 1 to 8, then 9 to 16.
#[inline]
pub const fn pack_mask<const COUNT: u8>(channels: &ChannelSet<COUNT>) -> [u8; 2] {
    (channels.bits() as u16).to_le_bytes()
}

/// The reverse of [`pack_mask`].
#[inline]
pub const fn unpack_mask<const COUNT: u8>(bytes: &[u8; 2]) -> ChannelSet<COUNT> {
    ChannelSet::from_bits(u16::from_le_bytes(*bytes) as u32)
}

/// The DEFWIDTH block of a TPS92662: a nibble for each channel. A width is rounded down to a
/// multiple of 64 and to at most 896, but for [`Width::FULL`], which is kept.
pub fn pack_limp_nibbles(widths: &[Width; 12]) -> [u8; 6] {
    let code = |width: Width| match width {
        Width::FULL => 15,
        _ => (width.get() / 64).min(14) as u8,
    };
    let mut bytes = [0; 6];
    for (byte, &[odd, even]) in bytes.iter_mut().zip(widths.as_chunks().0) {
        *byte = code(odd) | code(even) << 4;
    }
    bytes
}

/// The widths that a TPS92662 makes of its DEFWIDTH block.
pub fn unpack_limp_nibbles(bytes: &[u8; 6]) -> [Width; 12] {
    let width = |code: u8| match code {
        15 => Width::FULL,
        _ => Width::saturating(u16::from(code) * 64),
    };
    let mut widths = [Width::DARK; 12];
    for (pair, byte) in widths.as_chunks_mut().0.iter_mut().zip(bytes) {
        *pair = [width(byte & 0x0F), width(byte >> 4)];
    }
    widths
}

/// The DEFWIDTH block of a TPS9266x: bits 9:2 of each width.
///
/// That these are the eight bits which the chip wants is an assumption; no source says.
pub fn pack_limp_bytes(widths: &[Width; 16]) -> [u8; 16] {
    widths.map(|width| (width.get() >> 2) as u8)
}

/// Bits 9:2 of every count, then a byte of bits 1:0 for each `N` of them.
#[inline]
fn write_coarse<T: Count, const N: usize>(counts: &[T], bytes: &mut [u8]) {
    let Some((whole, shared)) = bytes.split_at_mut_checked(counts.len()) else {
        return;
    };
    let groups = counts.as_chunks::<N>().0.iter();
    for ((counts, whole), shared) in groups.zip(whole.as_chunks_mut::<N>().0).zip(shared) {
        let mut pairs = 0;
        for (place, (&count, byte)) in counts.iter().zip(whole).enumerate() {
            let count = u32::from(count.into());
            *byte = (count >> 2) as u8;
            pairs |= (count & 3) << (2 * place);
        }
        *shared = pairs as u8;
    }
}

#[inline]
fn read_coarse<T: Count, const N: usize>(bytes: &[u8], counts: &mut [T]) {
    let Some((whole, shared)) = bytes.split_at_checked(counts.len()) else {
        return;
    };
    let groups = counts.as_chunks_mut::<N>().0.iter_mut();
    for ((counts, whole), shared) in groups.zip(whole.as_chunks::<N>().0).zip(shared) {
        let mut pairs = u16::from(*shared);
        for (count, &byte) in counts.iter_mut().zip(whole) {
            *count = T::from_ten_bits(u16::from(byte) << 2 | pairs & 3);
            pairs >>= 2;
        }
    }
}

/// For each `N` counts: bits 7:0 of each, then a byte of their bits 9:8.
#[inline]
fn write_grouped<T: Count, const N: usize>(counts: &[T], bytes: &mut [u8]) {
    let groups = counts.as_chunks::<N>().0.iter();
    for (counts, bytes) in groups.zip(bytes.chunks_exact_mut(N + 1)) {
        let Some((shared, whole)) = bytes.split_last_mut() else {
            return;
        };
        let mut pairs = 0;
        for (place, (&count, byte)) in counts.iter().zip(whole).enumerate() {
            let count = u32::from(count.into());
            *byte = count as u8;
            pairs |= (count >> 8) << (2 * place);
        }
        *shared = pairs as u8;
    }
}

#[inline]
fn read_grouped<T: Count, const N: usize>(bytes: &[u8], counts: &mut [T]) {
    let groups = counts.as_chunks_mut::<N>().0.iter_mut();
    for (counts, bytes) in groups.zip(bytes.chunks_exact(N + 1)) {
        let Some((shared, whole)) = bytes.split_last() else {
            return;
        };
        let mut pairs = u16::from(*shared);
        for (count, &byte) in counts.iter_mut().zip(whole) {
            *count = T::from_ten_bits(pairs << 8 | u16::from(byte));
            pairs >>= 2;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_packs_as_in_the_tps92661_datasheet() {
        let counts = [200, 410, 620, 830].map(Phase::saturating);
        assert_eq!(pack_group(&counts), [0xC8, 0x9A, 0x6C, 0x3E, 0xE4]);
    }

    #[test]
    fn limp_home_bytes_round_down() {
        for (width, code) in [(3, 0), (4, 1), (1023, 0xFF)] {
            assert_eq!(pack_limp_bytes(&[Width::saturating(width); 16]), [code; 16]);
        }
    }
}

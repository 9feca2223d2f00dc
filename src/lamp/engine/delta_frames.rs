//! The cheapest frames that carry some channels of a block of widths.
//!
//! A block is made of groups: a low byte for each channel, then one byte of their high bits. A frame
//! runs from a changed low byte to such a shared byte, so a value never travels in two halves. It
//! is padded to a legal length backwards, and from the start of the block forwards.
//!
//! With groups of four, a change to channels 4 and 16 touches bytes 3 and 4 and bytes 18 and 19: two
//! frames of 2 bytes cost 14 on the wire, where one of 20 costs 25. A change to channels 3 and 5
//! touches bytes 2 to 9: one frame of 8 costs 13, where frames of 3 and 5 cost 18.

use core::ops::Range;

use crate::frame::wire::Lengths;

/// The most groups in a block.
const GROUPS: usize = 4;
/// The bytes of a frame beside its data. The TPS92661 has one fewer, but is then read back.
const OVERHEAD: u8 = 5;

/// The bytes of the block that each frame carries, in the order to send them.
#[derive(Clone, Debug)]
pub(super) struct DeltaFrames {
    /// For each group, the length of the frame that ends with it, or 0.
    lengths: [u8; GROUPS],
    stride: u8,
}

impl DeltaFrames {
    /// `changed` has a bit for each channel. The block has `len` bytes in groups of `group`
    /// channels, and a frame may have any of `lengths`, which must include `len`.
    #[inline(never)] // Saves stack.
    pub(super) fn new(changed: u16, group: u8, len: u8, lengths: Lengths) -> Self {
        let stride = group + 1;
        // The cheapest frames for the changes so far: their cost, and a byte for each one's length.
        let mut best = (0_u8, 0_u32);
        // For each group with a change: its first changed byte, and the best for those before it.
        let mut starts = [None; GROUPS];
        let (mut rest, mut end) = (u32::from(changed), 0);
        for last in 0..GROUPS {
            let place = rest.trailing_zeros() as u8;
            if place < group
                && let Some(start) = starts.get_mut(last)
            {
                *start = Some((end + place, best));
                best.0 = u8::MAX;
            }
            (rest, end) = (rest >> (group % 32), end + stride);
            for &(start, (before, frames)) in starts.iter().rev().flatten() {
                let size = lengths.at_least(end - start);
                let cost = before.saturating_add(OVERHEAD + size);
                // Padding must stop short of the next change.
                let clear = rest.trailing_zeros().min(group.into()) as u8;
                if size <= len.min(end + clear) && cost < best.0 {
                    best = (cost, frames | u32::from(size) << (8 * last));
                }
            }
            if end + stride > len {
                break;
            }
        }
        Self {
            lengths: best.1.to_le_bytes(),
            stride,
        }
    }

    pub(super) fn frames(self) -> impl Iterator<Item = Range<u8>> {
        (1..).zip(self.lengths).filter_map(move |(groups, len)| {
            let end = len.max(groups * self.stride);
            (len > 0).then(|| end - len..end)
        })
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    /// The channels that have this many of their two bytes in `frame`.
    fn with_parts(frame: &Range<u8>, group: u8, parts: u8) -> u16 {
        let has = |channel: &u8| {
            let base = channel / group * (group + 1);
            let bytes = [base + channel % group, base + group];
            bytes
                .map(|at| u8::from(frame.contains(&at)))
                .iter()
                .sum::<u8>()
                == parts
        };
        (0..16).filter(has).map(|channel| 1 << channel).sum()
    }

    /// Against every choice of legal frames, wherever they begin and end.
    fn is_cheapest(channels: u8, group: u8, legal: &[u8]) {
        let len = channels / group * (group + 1);
        let frames: Vec<_> = legal
            .iter()
            .filter(|&&size| size <= len)
            .flat_map(|&size| (0..=len - size).map(move |start| start..start + size))
            .map(|frame| (with_parts(&frame, group, 2), frame.len() + 5))
            .collect();
        let mut least = std::vec![0; 1 << channels];
        for changed in 1..least.len() {
            let helpful = frames.iter().filter(|(set, _)| changed as u16 & set != 0);
            let costs = helpful.map(|&(set, cost)| cost + least[changed & !usize::from(set)]);
            least[changed] = costs.min().unwrap();
        }
        for (changed, &least) in least.iter().enumerate() {
            let changed = changed as u16;
            let cover = DeltaFrames::new(changed, group, len, Lengths::of(legal));
            let (mut left, mut cost) = (changed, 0);
            for frame in cover.frames() {
                assert!(legal.contains(&(frame.len() as u8)) && frame.end <= len);
                left &= !with_parts(&frame, group, 2);
                assert_eq!(left & with_parts(&frame, group, 1), 0, "half of a change");
                cost += frame.len() + 5;
            }
            assert_eq!((left, cost), (0, least), "channels {changed:#06x}");
        }
    }

    #[test]
    fn no_frames_are_cheaper_on_any_generation() {
        is_cheapest(12, 4, &[1, 2, 5, 10, 15]);
        is_cheapest(12, 3, &[1, 2, 3, 4, 12, 16, 32]);
        is_cheapest(16, 4, &[1, 2, 3, 4, 5, 8, 12, 16, 20, 32]);
    }
}

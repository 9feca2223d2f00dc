//! The order of the pixels on their chains.
//!
//! Two things pull against each other. Pixels of like voltage must share a lane, or the lanes add
//! up to more. But every stretch of the chain should be drawn evenly from the whole beam, so that
//! as the beam moves, some of its pulses shrink while others grow, and none has far to go.

use super::{Chains, Link, Pixel, Pixels};

/// The beam is cut into this many parts, which take turns.
const PARTS: usize = 8;
/// 2¹⁶ over the golden ratio. Its multiples lie evenly round a circle, however many there are.
const GOLDEN: u16 = 40_503;
/// The millivolts of each lane that are kept for patterns that favour the higher voltages.
const KEPT_MV: u32 = 35;

/// In a link's `place`, while the order is being made.
const UNLINKED: u16 = 1;

impl<P: Pixels> Chains<'_, P> {
    /// Links all the pixels. The time grows with the square of their number.
    pub(crate) fn link(&mut self) {
        let mut unlinked = Link::NEW;
        unlinked.place = UNLINKED;
        self.links.fill(unlinked);
        loop {
            let Some((_, Pixel { source, .. })) = self.unlinked().next() else {
                return;
            };
            self.link_source(source);
        }
    }

    /// Builds a chain from its start, so that each new pixel comes first in a walk.
    fn link_source(&mut self, source: u8) {
        let leeway = self.leeway(source);
        let own = |(_, pixel): &(usize, Pixel)| pixel.source == source;
        let first = self.unlinked().find(own).map_or(0, |(index, _)| index);
        let last = self
            .unlinked()
            .filter(own)
            .last()
            .map_or(0, |(index, _)| index);
        // With equal voltages the golden ratio alone does best.
        let (mut turns, turn) = ([0; PARTS], u32::from(leeway.is_some()));
        let part = |index: usize| {
            let part = ((index - first) * PARTS).checked_div(last + 1 - first);
            part.unwrap_or(0) % PARTS
        };
        let mut highest = self.highest_unlinked(source);
        loop {
            let least = highest.saturating_sub(leeway.unwrap_or(0));
            let (mut best, mut best_rank) = (None, u64::MAX);
            for (index, link) in self.links.iter().enumerate() {
                if link.place == UNLINKED
                    && let Some(pixel) = self.pixels.get(index)
                    && pixel.source == source
                    && pixel.vf.get() >= least
                {
                    // The part that has had the fewest turns, and in that the highest voltage.
                    let golden = GOLDEN.wrapping_mul(index as u16);
                    let within = u32::from(!pixel.vf.get()) << 16 | u32::from(golden);
                    let rank = u64::from(turns[part(index)]) << 32 | u64::from(within);
                    if rank < best_rank {
                        (best, best_rank) = (Some(index), rank);
                    }
                }
            }
            let Some(index) = best else {
                return;
            };
            turns[part(index)] += turn;
            let mut link = Link::NEW;
            link.set_next(self.first);
            self.store(index, link);
            self.first = index as u16;
            if leeway.is_some() {
                highest = self.highest_unlinked(source);
            }
        }
    }

    #[inline(never)]
    fn highest_unlinked(&self, source: u8) -> u16 {
        let own = self.unlinked().filter(|(_, pixel)| pixel.source == source);
        own.map(|(_, pixel)| pixel.vf.get()).max().unwrap_or(0)
    }

    /// By how many millivolts a pixel may be out of order without costing a lane, or `None` if the
    /// voltages are all the same.
    fn leeway(&self, source: u8) -> Option<u16> {
        let (budget, _) = self.pixels.source(source)?;
        let own = self.unlinked().filter(|(_, pixel)| pixel.source == source);
        let (mut count, mut sum, mut highest) = (0, 0, 0);
        for rise in own.map(|(_, pixel)| budget.rise(pixel.vf)) {
            (count, sum, highest) = (count + 1, sum + rise, rise.max(highest));
        }
        if sum == count * highest {
            return None;
        }
        let room = budget
            .available()
            .get()
            .saturating_sub(count * budget.switch_drop().get());
        let mean = sum.checked_div(count)?;
        let each_lane = room
            .checked_div(room.checked_div(mean).unwrap_or(0))
            .unwrap_or(0);
        // A pixel counts as the highest voltage after it, which on average is half the leeway more.
        Some((2 * each_lane.saturating_sub(mean + KEPT_MV)).min(highest / 8) as u16)
    }

    fn unlinked(&self) -> impl Iterator<Item = (usize, Pixel)> {
        let links = self.links.iter().enumerate();
        let unlinked = links.filter(|(_, link)| link.place == UNLINKED);
        unlinked.filter_map(|(index, _)| Some((index, self.pixels.get(index)?)))
    }
}

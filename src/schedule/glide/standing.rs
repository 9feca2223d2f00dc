//! The check that a chain holds: no envelopes overlap, and the lanes fit the budget.

use super::{Chain, Chains, LaneSum, Pixels, counts, trimmed};

/// How a chain stands before a step.
pub(super) struct Standing {
    /// The millivolts by which the sum of its lanes may still rise.
    pub(super) spare: i32,
    /// Some pixel is narrower than its target.
    pub(super) is_short: bool,
}

impl<P: Pixels> Chains<'_, P> {
    /// Whether the envelopes lie on the chains within the budgets, even as they are moving now.
    pub(crate) fn holds(&self) -> bool {
        let mut walk = self.start();
        while let Some(chain) = self.survey(walk) {
            if !(chain.is_roomy || self.chain_holds(&chain)) {
                return false;
            }
            walk = chain.rest;
        }
        true
    }

    #[inline(never)]
    pub(super) fn chain_holds(&self, chain: &Chain) -> bool {
        let (mut sum, mut after, mut walk) = (LaneSum::default(), i32::MAX, chain.walk);
        while let Some((_, link, pixel)) = walk.next(self.links, &self.pixels) {
            sum.reach(chain.rise(&pixel));
            let span = chain.span(&pixel, pixel.track.ceiling());
            if span > 0 {
                let start = link.position(pixel.phase);
                let end = start + span - link.travel().min(0);
                if end > after {
                    return false;
                }
                sum.add(end);
                after = start - link.travel().max(0);
            }
        }
        sum.millivolts <= chain.room
    }

    /// The same check for a chain that has settled. It also tells each lit pulse its
    /// [way back](super::Link::way_back), which saves the step from looking ahead.
    #[inline(never)]
    pub(super) fn standing(&mut self, chain: &Chain) -> Option<Standing> {
        let (mut sum, mut shortfall, mut least_gap) = (LaneSum::default(), 0, 0);
        // The last lit pixel that the walk has passed, and where its pulse starts.
        let (mut later, mut after) = (usize::MAX, i32::MAX);
        let (links, mut walk) = (trimmed(self.links, &self.pixels), chain.walk);
        let mut highest = 0;
        while let Some((index, link, pixel)) = walk.next(links, &self.pixels) {
            if pixel.vf.get() > highest {
                highest = pixel.vf.get();
                sum.reach(chain.rise(&pixel));
            }
            let (ceiling, target) = (counts(pixel.track.ceiling()), counts(pixel.track.target));
            shortfall |= ceiling - target;
            let width = ceiling.max(counts(pixel.reserved));
            if width > 0 {
                let (start, span) = (link.position(pixel.phase), chain.lit_span(width));
                let gap = after - start - span;
                least_gap |= gap;
                if sum.cost() > 0 {
                    sum.add(start + span);
                }
                if let Some(link) = links.get_mut(later) {
                    link.set_way_back(gap - chain.first_growth(span, target));
                }
                (later, after) = (index, start);
            }
        }
        if let Some(link) = links.get_mut(later) {
            link.set_way_back(after);
        }
        // Only the signs of these two mean anything.
        let (is_short, overlaps) = (shortfall < 0, least_gap < 0);
        let spare = chain.room - sum.millivolts;
        (spare >= 0 && !overlaps).then_some(Standing { spare, is_short })
    }
}

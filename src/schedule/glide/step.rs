//! One step of the pulses on a chain towards their places and their targets.
//!
//! The gap between two pulses goes first to growth up to most of a target, which keeps the beam's
//! shape close. It goes next to moves, which carry free counts to where they are needed, and last
//! to the rest of the growth.

use super::fit::quotient;
use super::link::MOST_TRAVEL;
use super::{Chain, Chains, LANE, LaneSum, Link, MOST_LANES, Pixel, Pixels, Walk, lanes};
use crate::units::{Phase, Width};

/// A dark pixel waits for a gap of this many counts, since a narrower pulse moves too slowly.
const FIRST_WIDTH: i32 = 16;
/// A pulse narrower than this may be moved in the dark, if it would otherwise need more than
/// [`SLOW_STEPS`] and others have waited for [`WAITED_STEPS`]. A pulse of one count cannot move lit.
const NARROW: i32 = 8;
const SLOW_STEPS: i32 = 16;
const WAITED_STEPS: u8 = 4;

/// How a chain stands before a step.
pub(super) struct Standing {
    /// The millivolts by which the sum of its lanes may still rise.
    spare: i32,
    is_short: bool,
}

/// What a walk knows of the pulses on either side of the one that it has reached.
struct Neighbours {
    /// Where the next envelope on the chain starts.
    after: i32,
    /// The last lit pulse before this one, once it has been looked for.
    before: Option<Before>,
    sum: LaneSum,
    spare: i32,
}

#[derive(Clone, Copy)]
struct Before {
    end: i32,
    /// Where it would end after the growth that goes before moves.
    claim: i32,
}

impl<P: Pixels> Chains<'_, P> {
    /// Whether the envelopes lie on the chains within the budgets, even as they are moving now.
    pub(crate) fn holds(&self) -> bool {
        let mut walk = self.start();
        while let Some(chain) = self.survey(walk) {
            if self.standing(&chain, true).is_none() {
                return false;
            }
            walk = chain.rest;
        }
        true
    }

    /// `None` if envelopes overlap, or the lanes add up to too much.
    #[inline(never)]
    pub(super) fn standing(&self, chain: &Chain, moving: bool) -> Option<Standing> {
        let (mut sum, mut after, mut is_short) = (LaneSum::default(), i32::MAX, false);
        let mut walk = chain.walk;
        while let Some((_, link, pixel)) = walk.next(self.links, &self.pixels) {
            is_short |= pixel.track.ceiling() < pixel.track.target;
            sum.reach(chain.rise(&pixel));
            let span = chain.span(&pixel, pixel.track.ceiling());
            if span > 0 && !chain.is_roomy {
                let (start, travel) = (
                    link.position(pixel.phase),
                    link.travel() * i32::from(moving),
                );
                let end = start + span - travel.min(0);
                if end > after {
                    return None;
                }
                sum.add(end);
                after = start - travel.max(0);
            }
        }
        let spare = chain.room - sum.millivolts;
        (spare >= 0).then_some(Standing { spare, is_short })
    }

    /// Takes a step. The last one must have settled, so that each ceiling is the width in force.
    ///
    /// `waited` is the number of steps in a row that have left some pixel short. A chain on which
    /// no pixel is short stays where it is. The result says whether some pixel is still short,
    /// and is `None` if a chain no longer [holds](Self::holds).
    pub(crate) fn step(&mut self, waited: u8) -> Option<bool> {
        let (mut is_short, mut walk) = (false, self.start());
        while let Some(chain) = self.survey(walk) {
            let standing = self.standing(&chain, false)?;
            match standing.is_short && !chain.is_roomy {
                true => is_short |= self.step_chain(&chain, standing.spare, waited >= WAITED_STEPS),
                false => self.grant_targets(chain.walk),
            }
            walk = chain.rest;
        }
        Some(is_short)
    }

    #[inline(never)]
    fn grant_targets(&mut self, mut walk: Walk) {
        while let Some((index, mut link, mut pixel)) = walk.next(self.links, &self.pixels) {
            link.begin(0, self.pixels.output(index, pixel.track.target));
            pixel.track.grant(pixel.track.target);
            self.store(index, link);
            self.pixels.set_track(index, pixel.track);
        }
    }

    #[inline(never)]
    fn step_chain(&mut self, chain: &Chain, spare: i32, may_hide: bool) -> bool {
        let mut around = Neighbours {
            after: MOST_LANES * LANE,
            before: None,
            sum: LaneSum::default(),
            spare,
        };
        let (mut walk, mut is_short) = (chain.walk, false);
        while let Some((index, mut link, mut pixel)) = walk.next(self.links, &self.pixels) {
            around.sum.reach(chain.rise(&pixel));
            let span = chain.span(&pixel, pixel.track.ceiling());
            let (start, mut counts) = (link.position(pixel.phase), 0);
            let mut phase = pixel.phase;
            if span > 0 {
                around.before = None;
                let output = self
                    .pixels
                    .output(index, pixel.track.held().min(pixel.track.target));
                let distance = i32::from(link.place) - start;
                let hide = may_hide && is_slow(output, distance);
                let sent = if hide { Width::DARK } else { output };
                let speed = self.speed(link, &pixel, sent, hide);
                let mut travel = distance.max(-speed).min(speed);
                if travel < 0 {
                    travel = travel
                        .max(self.before(chain, walk, &mut around).claim - start)
                        .min(0);
                }
                (travel, counts) = around.share(chain, &pixel, start, span, travel);
                phase = link.set_position(start + travel);
                // An OFF count has to allow for the move only if its pixel may still be lit.
                let is_free = self.pixels.has_off_counts() && link.narrowest().is_none();
                link.begin(travel, output);
                if hide {
                    link.begin_hidden(if is_free { 0 } else { travel });
                    self.pixels.hide(index);
                }
            } else {
                link.begin(0, Width::DARK);
                if pixel.track.target != Width::DARK {
                    let before = self.before(chain, walk, &mut around);
                    (phase, counts) = around.insert(chain, &pixel, &mut link, before);
                }
            }
            let width = chain.widest(pixel.track.target, counts);
            pixel.track.grant(width);
            is_short |= width != pixel.track.target || link.is_hidden();
            self.store(index, link);
            self.pixels.set_track(index, pixel.track);
            if phase != pixel.phase {
                self.pixels.set_phase(index, phase);
            }
        }
        is_short
    }

    /// The most counts that a pulse may move in this step, if it is then sent `sent`.
    #[inline(always)]
    pub(super) fn speed(&self, link: Link, pixel: &Pixel, sent: Width, hide: bool) -> i32 {
        let below = |width: Width| i32::from(width.get().wrapping_sub(1));
        let mut speed = MOST_TRAVEL.min(below(sent)).min(below(pixel.reserved));
        match link.narrowest() {
            Some(narrowest) => speed = speed.min(narrowest - 1),
            None if sent != Width::DARK && self.pixels.has_off_counts() => speed = 0,
            None => {}
        }
        // The period in which a move latches may be that much too short or too long. This limit
        // does not depend on the mask, so a pixel that is masked dark moves as if it were not.
        let width = pixel
            .track
            .ceiling()
            .min(pixel.track.target)
            .max(pixel.reserved);
        match hide {
            true => speed,
            false => speed.min(i32::from(width.get() * 3 / 4)),
        }
    }

    /// The nearest lit pulse that `walk` has yet to reach.
    #[inline(always)]
    fn before(&self, chain: &Chain, mut walk: Walk, around: &mut Neighbours) -> Before {
        *around.before.get_or_insert_with(|| {
            while let Some((_, link, pixel)) = walk.next(self.links, &self.pixels) {
                let (start, span) = (
                    link.position(pixel.phase),
                    chain.span(&pixel, pixel.track.ceiling()),
                );
                if span > 0 {
                    return Before {
                        end: start + span,
                        claim: start + span.max(most_of(chain.span(&pixel, pixel.track.target))),
                    };
                }
            }
            Before { end: 0, claim: 0 }
        })
    }
}

impl Neighbours {
    /// Shares the gap after a lit pulse between its move and its growth. Gives the move, and the
    /// counts that the pulse may take.
    #[inline(always)]
    fn share(
        &mut self,
        chain: &Chain,
        pixel: &Pixel,
        start: i32,
        span: i32,
        travel: i32,
    ) -> (i32, i32) {
        let (end, wanted) = (
            start + span,
            chain.span(pixel, pixel.track.target).max(span),
        );
        let gap = self.reach(end, start + wanted + travel.max(0)) - end;
        let first_growth = (most_of(wanted) - span).max(0).min(gap);
        let travel = travel.min(gap - first_growth);
        self.take(end, start + travel.min(0), end + gap);
        (travel, span + gap - travel.max(0))
    }

    /// Puts a dark pixel as near its place as the gap that it belongs in allows. Gives its phase,
    /// and the counts that its pulse may take.
    fn insert(
        &mut self,
        chain: &Chain,
        pixel: &Pixel,
        link: &mut Link,
        before: Before,
    ) -> (Phase, i32) {
        let wanted = chain.span(pixel, pixel.track.target);
        let start = i32::from(link.place)
            .min(self.after - wanted)
            .max(before.end);
        let end = self.reach(before.end, start + wanted);
        if end - start < wanted.min(FIRST_WIDTH + i32::from(chain.budget.guard())) {
            return (pixel.phase, 0);
        }
        self.take(before.end, start, end);
        let phase = link.set_position(start);
        if phase != pixel.phase {
            link.begin_hidden(0);
        }
        (phase, end - start)
    }

    /// How far towards `end` an envelope may stretch, if the lanes up to `paid` cost no more.
    #[inline(always)]
    fn reach(&self, paid: i32, end: i32) -> i32 {
        let end = end.min(self.after);
        if (lanes(end) - lanes(paid)) * self.sum.cost() <= self.spare {
            return end;
        }
        (lanes(paid) + quotient(self.spare, self.sum.cost()).unwrap_or(0)) * LANE
    }

    /// Gives the pixel that the walk has reached the envelope from `start` to `end`.
    #[inline(always)]
    fn take(&mut self, paid: i32, start: i32, end: i32) {
        self.spare -= (lanes(end) - lanes(paid)) * self.sum.cost();
        self.sum.add(end);
        self.after = start;
    }
}

impl Chain {
    /// The widest width up to `target` that is budgeted for no more than `counts`.
    #[inline(always)]
    fn widest(&self, target: Width, counts: i32) -> Width {
        if self.budget.span(target) as i32 <= counts {
            return target;
        }
        let width = (counts - i32::from(self.budget.guard())).max(0) as u32;
        Width::saturating(width.min(self.budget.steady_width().saturating_sub(1)) as u16)
    }
}

/// The part of a target that a pulse grows to before it or its neighbour moves.
#[inline(always)]
const fn most_of(counts: i32) -> i32 {
    (counts * 13) >> 4
}

#[inline(always)]
fn is_slow(output: Width, distance: i32) -> bool {
    let counts = i32::from(output.get());
    (1..NARROW).contains(&counts) && distance.abs() > SLOW_STEPS * (counts - 1)
}

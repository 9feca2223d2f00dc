//! One step of the pulses on a chain towards their places and their targets.
//!
//! The gap between two pulses goes first to growth up to most of a target, which keeps the beam's
//! shape close. It goes next to moves, which carry free counts to where they are needed, and last
//! to the rest of the growth.

use super::fit::quotient;
use super::link::MOST_TRAVEL;
use super::narrow::{NARROW, moving_width, must_hide};
use super::standing::Standing;
use super::{Chain, Chains, LANE, Link, MOST_LANES, Pixel, Pixels, Walk, counts, lanes, trimmed};
use crate::units::{ForwardVoltage, PERIOD, Phase, Width};

/// A dark pixel waits for a gap of this many counts, since a narrower pulse moves too slowly.
const FIRST_WIDTH: i32 = 16;

/// How a step leaves the chains. The later of two sources' is the lamp's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stepped {
    Done,
    /// Some pixel is still narrower than its target.
    Short,
    /// Some chain does not hold yet.
    Repacking,
    /// It does not hold, and its protected minimums and reserves do not fit where they are.
    Stuck,
}

/// What a step keeps as it walks along a chain.
struct Stepper<'a> {
    chain: &'a Chain,
    waited: u8,
    has_off_counts: bool,
    /// Where the next envelope on the chain starts.
    after: i32,
    /// Where the last lit pulse before some dark pixels ends, with the length of the walk there.
    before: (i32, usize),
    /// The highest voltage that the walk has reached, and what the last lit pixel counted as.
    highest: ForwardVoltage,
    counted: Option<ForwardVoltage>,
    /// The millivolts by which the sum of the lanes may still rise.
    spare: i32,
    is_short: bool,
}

impl<P: Pixels> Chains<'_, P> {
    /// Takes a step. The last one must have settled, so that each ceiling is the width in force.
    ///
    /// `waited` is the number of steps in a row that have left some pixel short, and wraps. A chain
    /// on which no pixel is short stays where it is. One that does not hold is repacked, as it has
    /// been for `repacked` steps.
    pub(crate) fn step(&mut self, waited: u8, repacked: u8) -> Stepped {
        let (mut stepped, mut walk) = (Stepped::Done, self.start());
        while let Some(chain) = self.survey(walk) {
            walk = chain.rest;
            if chain.is_roomy {
                self.stay(chain.walk, true);
                continue;
            }
            match self.standing(&chain).or_else(|| self.rejoin(&chain)) {
                Some(standing) if !standing.is_short => self.stay(chain.walk, true),
                Some(standing) => {
                    if self.step_chain(&chain, standing.spare, waited) {
                        stepped = stepped.max(Stepped::Short);
                    }
                }
                None if self.repack(&chain, repacked) => stepped = stepped.max(Stepped::Repacking),
                None => stepped = Stepped::Stuck,
            }
        }
        stepped
    }

    /// How a chain that did not hold stands, if it does with other lanes.
    #[cold]
    fn rejoin(&mut self, chain: &Chain) -> Option<Standing> {
        self.stay(chain.walk, false);
        let standing = self.join_chain(chain).then(|| self.standing(chain));
        standing.flatten()
    }

    /// Begins a step in which no pulse moves. With `grant`, each pixel has its whole target.
    #[inline(never)]
    fn stay(&mut self, mut walk: Walk, grant: bool) {
        while let Some((index, mut link, mut pixel)) = walk.next(self.links, &self.pixels) {
            if grant {
                pixel.track.grant(pixel.track.target);
                self.pixels.set_track(index, pixel.track);
                link.begin(0, self.pixels.output(index, pixel.track.target));
            }
            link.end_travel();
            self.store(index, link);
        }
    }

    #[inline(never)]
    fn step_chain(&mut self, chain: &Chain, spare: i32, waited: u8) -> bool {
        let mut stepper = Stepper {
            chain,
            waited,
            has_off_counts: self.pixels.has_off_counts(),
            after: MOST_LANES * LANE,
            before: (0, usize::MAX),
            highest: ForwardVoltage::MIN,
            counted: None,
            spare,
            is_short: false,
        };
        let (links, mut walk) = (trimmed(self.links, &self.pixels), chain.walk);
        while let Some((index, _, pixel)) = walk.next(links, &self.pixels) {
            if pixel.vf > stepper.highest {
                stepper.highest = pixel.vf;
            }
            let width = counts(pixel.track.ceiling()).max(counts(pixel.reserved));
            if width == 0 {
                let before = stepper.end_before(links, &self.pixels, walk);
                if let Some(link) = links.get_mut(index) {
                    let (granted, phase) =
                        stepper.insert(link, pixel.track.target, pixel.phase, before);
                    let mut track = pixel.track;
                    track.grant(granted);
                    self.pixels.set_track(index, track);
                    if phase != pixel.phase {
                        self.pixels.set_phase(index, phase);
                    }
                }
            } else if let Some(link) = links.get_mut(index) {
                stepper.advance(&mut self.pixels, index, link, pixel, width);
            }
        }
        stepper.is_short
    }
}

impl Stepper<'_> {
    /// Moves and widens a pulse that is budgeted as `width` wide.
    #[inline(always)]
    fn advance(
        &mut self,
        pixels: &mut impl Pixels,
        index: usize,
        link: &mut Link,
        mut pixel: Pixel,
        width: i32,
    ) {
        let (chain, track) = (self.chain, pixel.track);
        let (start, span) = (link.position(pixel.phase), chain.lit_span(width));
        let distance = i32::from(link.place) - start;
        let fitted = track.held().min(track.target);
        let output = pixels.output(index, fitted);
        let hide = counts(output) < NARROW && {
            let room = match distance < 0 {
                true => link.way_back(),
                false => self.after - start - span,
            };
            let width = moving_width(output, fitted);
            must_hide(width, distance.abs(), room, link.is_hidden(), self.waited)
        };
        let speed = match hide {
            false => speed(*link, &pixel, output, self.has_off_counts),
            true => speed_in_the_dark(*link, &pixel),
        };
        let wanted = chain.lit_span(width.max(counts(track.target)));
        let end = start + span;
        let (travel, reach) = if distance < 0 {
            let travel = distance.max(-speed.min(link.way_back()));
            let reach = self.take(end, start + wanted) - start;
            self.after = start + travel;
            (travel, reach)
        } else {
            let travel = distance.min(speed);
            let reach = self.take(end, start + wanted + travel) - start;
            let travel = travel.min(reach - span.max(most_of(wanted))).max(0);
            self.after = start;
            (travel, reach - travel)
        };
        let mut granted = track.target;
        if reach < wanted {
            (granted, self.is_short) = (chain.widest(reach), true);
        }
        pixel.track.grant(granted);
        if travel != 0 {
            pixels.set_phase(index, link.set_position(start + travel));
        }
        if hide {
            // An OFF count has to allow for the move only if its pixel may still be lit.
            let is_free = self.has_off_counts && link.narrowest().is_none();
            link.begin_hidden(if is_free { 0 } else { travel });
            pixels.hide(index);
            self.is_short = true;
        } else {
            link.begin(travel, output);
        }
        pixels.set_grown_track(index, pixel.track, *link);
    }

    /// Puts a dark pixel as near its place as the gap from `before` allows. Gives the width that it
    /// may take, and its phase.
    #[inline(never)]
    fn insert(
        &mut self,
        link: &mut Link,
        target: Width,
        phase: Phase,
        before: i32,
    ) -> (Width, Phase) {
        link.begin(0, Width::DARK);
        if target == Width::DARK {
            return (target, phase);
        }
        let (chain, wanted) = (self.chain, self.chain.lit_span(counts(target)));
        let start = i32::from(link.place).min(self.after - wanted).max(before);
        let reach = self.affordable(before, (start + wanted).min(self.after)) - start;
        if reach < wanted.min(FIRST_WIDTH + i32::from(chain.budget.guard())) {
            self.is_short = true;
            return (Width::DARK, phase);
        }
        self.take(before, start + reach);
        self.after = start;
        let moved = link.set_position(start);
        if moved != phase {
            link.begin_hidden(0);
        }
        self.is_short |= reach < wanted || moved != phase;
        (
            if reach < wanted {
                chain.widest(reach)
            } else {
                target
            },
            moved,
        )
    }

    /// Where the nearest lit pulse that `walk` has yet to reach ends.
    #[inline(always)]
    fn end_before(&mut self, links: &[Link], pixels: &impl Pixels, mut walk: Walk) -> i32 {
        if self.before.1 >= walk.left {
            self.before = (0, 0);
            while let Some((_, link, pixel)) = walk.next(links, pixels) {
                if let span @ 1.. = self.chain.span(&pixel, pixel.track.ceiling()) {
                    self.before = (link.position(pixel.phase) + span, walk.left);
                    break;
                }
            }
        }
        self.before.0
    }

    /// Stretches the envelope of the pixel that the walk has reached towards `end`, and gives how
    /// far it gets. The lanes up to `paid` cost no more.
    #[inline(always)]
    fn take(&mut self, paid: i32, end: i32) -> i32 {
        let mut end = end.min(self.after);
        if Some(self.highest) != self.counted {
            if lanes(end) != lanes(paid) {
                end = self.pay(paid, end);
            }
            self.counted = Some(self.highest);
        }
        end
    }

    #[inline(never)]
    fn pay(&mut self, paid: i32, end: i32) -> i32 {
        let end = self.affordable(paid, end);
        self.spare -= (lanes(end) - lanes(paid)) * self.cost();
        end
    }

    /// `end`, or the end of the last lane that the spare millivolts pay for.
    fn affordable(&self, paid: i32, end: i32) -> i32 {
        let more = quotient(self.spare, self.cost()).unwrap_or(MOST_LANES);
        end.min((lanes(paid) + more.min(MOST_LANES)) * LANE)
    }

    /// What it costs for the pixel that the walk has reached to reach one lane further.
    fn cost(&self) -> i32 {
        let rise = |vf| self.chain.rise_of(vf);
        rise(self.highest) - self.counted.map_or(0, rise)
    }
}

impl Chain {
    /// The widest width that is budgeted for `span`, which is less than a period.
    #[inline(always)]
    pub(super) fn widest(&self, span: i32) -> Width {
        let width = (span - i32::from(self.budget.guard())).min(self.steady - 1);
        Width::saturating(width.max(0) as u16 % PERIOD)
    }

    /// The counts by which a pulse that has `span` grows before it or its neighbour moves.
    #[inline(always)]
    pub(super) fn first_growth(&self, span: i32, target: i32) -> i32 {
        // Nearly every pulse has most of its target, which is quicker to see without its span.
        if most_of(target + i32::from(self.budget.guard()) + 1) <= span {
            return 0;
        }
        (most_of(self.lit_span(target)) - span).max(0)
    }
}

#[inline(always)]
const fn most_of(span: i32) -> i32 {
    (span * 13) >> 4
}

/// The most counts that a pulse may move in this step, if it is then sent `sent`.
#[inline(always)]
pub(super) fn speed(link: Link, pixel: &Pixel, sent: Width, has_off_counts: bool) -> i32 {
    if link.narrowest().is_none() && sent != Width::DARK && has_off_counts {
        return 0;
    }
    // The period in which a move latches may be that much too short or too long. This limit
    // does not depend on the mask, so a pixel that is masked dark moves as if it were not.
    let width = counts(pixel.track.ceiling()).min(counts(pixel.track.target));
    let gentle = (width.max(counts(pixel.reserved)) * 3) >> 2;
    less_than(counts(sent), speed_in_the_dark(link, pixel)).min(gentle)
}

#[inline(always)]
fn speed_in_the_dark(link: Link, pixel: &Pixel) -> i32 {
    let speed = less_than(counts(pixel.reserved), MOST_TRAVEL);
    less_than(link.narrowest().unwrap_or(0), speed)
}

/// Keeps `speed` below a width, unless that is 0.
#[inline(always)]
fn less_than(width: i32, speed: i32) -> i32 {
    ((width - 1) as u32).min(speed as u32) as i32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::{Budget, Scale};

    /// The tests of the lamp hardly ever meet a gap of just under a period.
    #[test]
    fn a_gap_is_given_the_widest_width_that_is_budgeted_for_no_more() {
        for guard in [0, 1, 9] {
            let (budget, walk) = (
                Budget::of::<55_000>().with_guard(guard),
                Walk { next: 0, left: 0 },
            );
            let chain = Chain {
                source: 0,
                budget,
                vf_scale: Scale::FULL,
                steady: budget.steady_width() as i32,
                walk,
                rest: walk,
                room: 0,
                is_roomy: false,
            };
            for gap in 0..LANE {
                let widths = (0..PERIOD).map(Width::saturating);
                let widest = widths
                    .filter(|&width| budget.span(width) as i32 <= gap)
                    .max();
                assert_eq!(
                    Some(chain.widest(gap)),
                    widest,
                    "{gap} counts, guard {guard}"
                );
            }
        }
    }
}

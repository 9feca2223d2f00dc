//! The factor for a pattern, and the place of each pulse.
//!
//! The factor depends on sums over the widths and not on where they lie in the beam, so it
//! changes smoothly as a beam moves.

use super::load::Load;
use super::{Chain, Chains, LANE, LaneSum, MOST_LANES, Pixels, Walk, lanes};
use crate::schedule::limiter::Dimming;
use crate::schedule::{Limit, Outcome, OverBudget, Scale};
use crate::units::{Millivolts, PERIOD};

/// The counts of each lane that a pattern may fill. Pulses need the rest to move in.
const FILL: i32 = LANE - 10;
/// The counts by which a chain is first shortened if its lanes add up to too much.
const FIRST_RETREAT: i32 = LANE / 16;

/// Why a pattern cannot be put on the chains.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Misfit {
    /// It would have to be scaled, which the limit forbids.
    Refused(OverBudget),
    /// Not even the protected minimums and the reserves fit.
    Minimums,
}

/// The counts that a dimmed pattern takes on a chain.
struct Length {
    counts: i32,
    /// The sum of the requests that a lower factor would still shorten.
    dimmable: i32,
}

impl<P: Pixels> Chains<'_, P> {
    /// Gives each pulse its place, and finds the least of the sources' factors, up to `most`. With
    /// `deliver`, it dims each source's targets by its own factor.
    pub(crate) fn fit(
        &mut self,
        limit: Limit,
        most: Scale,
        deliver: bool,
    ) -> Result<Outcome, Misfit> {
        let (mut least, mut peak, mut walk) = (most, Millivolts::ZERO, self.start());
        while let Some(chain) = self.survey(walk) {
            let (scale, rise) = self.fit_chain(&chain, limit, most)?;
            let closed = chain.budget.available().get() as i32 - chain.room;
            (least, peak) = (
                least.min(scale),
                peak.max(Millivolts::new((closed + rise) as u32)),
            );
            if deliver {
                self.deliver(chain.walk, scale);
            }
            walk = chain.rest;
        }
        Ok(Outcome::new(least, peak))
    }

    /// Dims all the targets by one factor.
    pub(crate) fn deliver_all(&mut self, scale: Scale) {
        self.deliver(self.start(), scale);
    }

    #[inline(never)]
    fn deliver(&mut self, mut walk: Walk, scale: Scale) {
        while let Some((index, _, pixel)) = walk.next(self.links, &self.pixels) {
            let width = Dimming::to(scale).apply(pixel.track.target, pixel.minimum);
            self.pixels.set_target(index, width);
        }
    }

    /// The factor for one source, and the millivolts that its pulses may then come to.
    fn fit_chain(
        &mut self,
        chain: &Chain,
        limit: Limit,
        most: Scale,
    ) -> Result<(Scale, i32), Misfit> {
        let mut load = self.load(chain);
        if chain.is_roomy {
            let mut walk = chain.walk;
            while let Some((index, mut link, pixel)) = walk.next(self.links, &self.pixels) {
                link.place = pixel.phase.get();
                self.store(index, link);
            }
            return Ok((most, load.rises));
        }
        if self.mean_depends_on_scale(chain, &load) {
            let (scale, _) = self.shorten(chain, &load, most, load.reach(chain.room));
            load.mean = self.dimmed_mean(chain, scale);
        }
        let (mut reach, mut retreat) = (load.reach(chain.room), FIRST_RETREAT);
        loop {
            let (scale, length) = self.shorten(chain, &load, most, reach);
            if length > MOST_LANES * LANE {
                return Err(Misfit::Minimums);
            }
            let rise = self.lay_out(chain, scale, length, reach.max(length));
            if rise > chain.room && reach < length.max(1) {
                return Err(Misfit::Minimums);
            }
            if limit == Limit::Refuse && scale < most {
                let needed = lanes(self.length(chain, most).counts).max(lanes(reach + 1));
                refuse(chain, (needed * load.mean).max(chain.room + 1))?;
            }
            if rise <= chain.room {
                return Ok((scale, rise));
            }
            (reach, retreat) = ((reach - retreat).max(0), retreat + retreat / 2);
        }
    }

    /// The factor, up to `most`, at which the pulses fill a chain of `reach` counts or can get no
    /// shorter, and their length.
    fn shorten(&self, chain: &Chain, load: &Load, most: Scale, reach: i32) -> (Scale, i32) {
        let counts = match load.lit * LANE <= reach {
            // Pulses that have a lane each need not be dimmed to let them move.
            true => reach,
            false => (reach * FILL) >> PERIOD.ilog2(),
        };
        let guess = quotient(counts * LANE, load.requested).unwrap_or(LANE);
        let mut scale = most.min(Scale::saturating(guess.min(LANE) as u16));
        loop {
            let length = self.length(chain, scale);
            let excess = length.counts - counts;
            match quotient(excess.max(0) * LANE + length.dimmable - 1, length.dimmable) {
                Some(step @ 1..) if scale != Scale::ZERO => {
                    scale = Scale::saturating(scale.get().saturating_sub(step.min(LANE) as u16));
                }
                _ => return (scale, length.counts),
            }
        }
    }

    #[inline(never)]
    fn length(&self, chain: &Chain, scale: Scale) -> Length {
        let (mut counts, mut dimmable, mut walk) = (0, 0, chain.walk);
        while let Some((_, _, pixel)) = walk.next(self.links, &self.pixels) {
            let width = Dimming::to(scale).apply(pixel.track.target, pixel.minimum);
            counts += chain.span(&pixel, width);
            if width.get() > pixel.minimum.max(pixel.reserved).get().max(1) {
                dimmable += i32::from(pixel.track.target.get());
            }
        }
        Length { counts, dimmable }
    }

    /// Places pulses of this total `length` with equal gaps, on a chain of `reach` counts. Gives
    /// the sum of the lanes.
    #[inline(never)]
    fn lay_out(&mut self, chain: &Chain, scale: Scale, length: i32, reach: i32) -> i32 {
        // Positions are in 256ths of a count here.
        let gap = quotient((reach - length) << 8, chain.walk.left as i32).unwrap_or(0);
        let mut position = (reach << 8) + gap / 2;
        let (mut sum, mut walk) = (LaneSum::default(), chain.walk);
        while let Some((index, mut link, pixel)) = walk.next(self.links, &self.pixels) {
            let span = chain.span(
                &pixel,
                Dimming::to(scale).apply(pixel.track.target, pixel.minimum),
            );
            position -= gap + (span << 8);
            link.place = (position >> 8) as u16;
            self.store(index, link);
            sum.reach(chain.rise(&pixel));
            if span > 0 {
                sum.add((position >> 8) + span);
            }
        }
        sum.millivolts
    }
}

/// Refuses a pattern whose pulses would come to `rise` millivolts, if that is too much.
fn refuse(chain: &Chain, rise: i32) -> Result<Millivolts, Misfit> {
    let peak = chain.budget.available().get() as i32 - chain.room + rise;
    OverBudget::check(chain.source, chain.budget, Millivolts::new(peak as u32))
        .map_err(Misfit::Refused)
}

/// Divides numbers that are not negative. Signed division would be one more routine to link.
pub(super) fn quotient(dividend: i32, divisor: i32) -> Option<i32> {
    Some((dividend as u32).checked_div(divisor as u32)? as i32)
}

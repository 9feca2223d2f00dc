//! Gets pulses back onto a chain that no longer holds, and keeps nearly all their light meanwhile.
//!
//! A lower budget must be met before any pulse can move. One factor for them all would have to
//! suit the fullest count of the period, so only the pulses that reach into a full count are
//! narrowed. Each step then moves every pulse by the same share of its way, which keeps them nearly
//! packed, and [shares the widths out](super::share) again so that the next step finds room.

use super::fit::quotient;
use super::link::MOST_TRAVEL;
use super::narrow::{NARROW, moving_width};
use super::profile::{Profile, envelope};
use super::step::speed;
use super::{Chain, Chains, LANE, Link, Pixel, Pixels};
use crate::units::{Phase, Width};

/// A move takes room from the light. Those of one step may take this part of it.
const MOVING_PART: i32 = 28;

/// The share of its way that each pulse moves in a step, in 256ths.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Pace(i32);

impl Pace {
    pub(super) const WHOLE: Self = Self(256);

    /// The part of `way` that a pulse would like to go, which its `width` limits.
    #[inline(always)]
    pub(super) fn travel(self, way: i32, width: i32) -> i32 {
        let most = (width - 1).clamp(0, MOST_TRAVEL);
        ((way.abs() * self.0 + 255) >> 8).min(most) * way.signum()
    }
}

impl<P: Pixels> Chains<'_, P> {
    /// Narrows pulses where they are, until every source is within its budget. Says whether that
    /// can be done with the protected minimums and the reserves whole.
    pub(crate) fn trim(&mut self) -> bool {
        let mut walk = self.start();
        while let Some(chain) = self.survey(walk) {
            walk = chain.rest;
            if chain.is_roomy || self.chain_holds(&chain) {
                self.for_each(&chain, |_, _, _, pixel| pixel.track.grant(shown(pixel)));
            } else if !self.trim_chain(&chain) {
                return false;
            }
        }
        true
    }

    /// Takes a step with a chain that has settled and does not hold, after `steps` others. Says
    /// whether it could.
    #[inline(never)]
    pub(super) fn repack(&mut self, chain: &Chain, steps: u8) -> bool {
        if !self.move_all(chain, self.pace(chain)) {
            return self.trim_chain(chain);
        }
        self.make_room(chain, self.pace(chain), steps);
        self.grow(chain);
        true
    }

    #[inline(never)]
    fn pace(&self, chain: &Chain) -> Pace {
        let (mut light, mut ways, mut walk) = (0, 0, chain.walk);
        while let Some((index, link, pixel)) = walk.next(self.links, &self.pixels) {
            light += chain.span(&pixel, pixel.track.target);
            if speed_width(&self.pixels, index, &pixel) >= NARROW {
                ways += link.way(pixel.phase).abs();
            }
        }
        let pace = quotient(light << 8, ways * MOVING_PART).unwrap_or(Pace::WHOLE.0);
        Pace(pace.clamp(1, Pace::WHOLE.0))
    }

    /// Moves the pulses as far as there is room, unless what is in force is too much already.
    #[inline(never)]
    fn move_all(&mut self, chain: &Chain, pace: Pace) -> bool {
        let mut in_force = Profile::new(chain.room);
        self.add_envelopes(chain, &mut in_force);
        if !in_force.fits() {
            return false;
        }
        let mut walk = chain.walk;
        while let Some((index, mut link, pixel)) = walk.next(self.links, &self.pixels) {
            let (span, way) = (
                chain.span(&pixel, pixel.track.ceiling()),
                link.way(pixel.phase),
            );
            let output = self.pixels.output(index, shown(&pixel));
            let speed = speed(link, &pixel, output, self.pixels.has_off_counts());
            let mut travel = pace.travel(way, speed + 1);
            if (1..LANE).contains(&span) {
                travel = in_force.stretch(envelope(&pixel, span, 0), travel, chain.rise(&pixel));
            }
            link.begin(travel, output);
            if span == 0 && pixel.track.target != Width::DARK && way != 0 {
                travel = way;
                link.begin_hidden(0);
            }
            self.store(index, link);
            if travel != 0 {
                let start = i32::from(pixel.phase.get()) + travel;
                self.pixels.set_phase(index, Phase::wrapping(start as u16));
            }
        }
        true
    }

    /// Grants as much of each promise as there is room for beside the moves.
    #[inline(never)]
    fn grow(&mut self, chain: &Chain) {
        let mut in_force = Profile::new(chain.room);
        self.add_envelopes(chain, &mut in_force);
        self.for_each(chain, |_, _, link, pixel| {
            let (ceiling, wanted) = (pixel.track.ceiling(), pixel.track.promised());
            if wanted > ceiling {
                let width = chain.widen(&mut in_force, pixel, ceiling, wanted, -link.travel());
                pixel.track.grant(width);
            }
        });
    }

    /// Lets `job` change the track of each pixel.
    #[inline(always)]
    pub(super) fn for_each(
        &mut self,
        chain: &Chain,
        mut job: impl FnMut(&P, usize, Link, &mut Pixel),
    ) {
        let mut walk = chain.walk;
        while let Some((index, link, mut pixel)) = walk.next(self.links, &self.pixels) {
            job(&self.pixels, index, link, &mut pixel);
            self.pixels.set_track(index, pixel.track);
        }
    }
}

/// The width that a pixel keeps if it is granted nothing more.
#[inline(always)]
pub(super) fn shown(pixel: &Pixel) -> Width {
    let track = pixel.track;
    track.held().min(track.ceiling()).min(track.target)
}

/// The width that limits how fast a pulse moves.
#[inline]
pub(super) fn speed_width(pixels: &impl Pixels, index: usize, pixel: &Pixel) -> i32 {
    let shown = shown(pixel);
    moving_width(pixels.output(index, shown), shown.max(pixel.reserved))
}

//! Shares a budget out among pulses that are not on their chain.
//!
//! The pulses grow from their starts in rounds, and each stops at the first count that is full. So
//! the one that is narrowed for a full count is the one that has most of its target already.

use super::narrow::is_slow;
use super::profile::{Profile, envelope};
use super::repack::{Pace, shown, speed_width};
use super::{Chain, Chains, LANE, Pixel, Pixels, counts};
use crate::units::Width;

/// The sixteenths of its target that a pulse may have after each round.
const ROUNDS: [i32; 8] = [2, 4, 6, 8, 10, 12, 14, 16];
/// No pulse gives up any of this many sixteenths to make way for a move.
const KEPT: i32 = 12;
/// After this many steps the moves are taken to be stuck, and are given ever more of those.
const PATIENCE: u8 = 48;
/// A narrow pulse holds no other up here, so it has this many steps to arrive lit.
const DEADLINE: u8 = 192;

impl<P: Pixels> Chains<'_, P> {
    /// Promises widths that fit with no pulse growing or moving. Says whether the protected minimums
    /// and the reserves allow that.
    #[inline(never)]
    pub(super) fn trim_chain(&mut self, chain: &Chain) -> bool {
        let mut profile = Profile::new(chain.room);
        self.for_each(chain, |_, _, _, pixel| {
            let width = part(pixel, 0).min(shown(pixel));
            profile.add(
                envelope(pixel, chain.span(pixel, width), 0),
                chain.rise(pixel),
            );
            pixel.track.promise(width);
        });
        let fits = profile.fits();
        for round in ROUNDS {
            self.for_each(chain, |_, _, _, pixel| {
                let (width, wanted) =
                    (pixel.track.promised(), part(pixel, round).min(shown(pixel)));
                pixel
                    .track
                    .promise(chain.widen(&mut profile, pixel, width, wanted, 0));
            });
        }
        fits
    }

    /// Promises widths that leave room for a step at `pace`, after `steps` others. They are only
    /// wishes where they are above the ceilings.
    #[inline(never)]
    pub(super) fn make_room(&mut self, chain: &Chain, pace: Pace, steps: u8) {
        let mut profile = Profile::new(chain.room);
        let kept = (KEPT - i32::from(steps.saturating_sub(PATIENCE) / 4)).max(0);
        let (is_arriving, steps_left) = (pace == Pace::WHOLE, DEADLINE.saturating_sub(steps));
        self.for_each(chain, |pixels, index, link, pixel| {
            let (speed, way) = (speed_width(pixels, index, pixel), link.way(pixel.phase));
            // What cannot get there lit goes dark when the others have, and jumps.
            let width = match is_arriving && is_slow(speed, way.abs(), steps_left) {
                true => Width::DARK,
                false => part(pixel, kept),
            };
            let envelope = envelope(pixel, chain.span(pixel, width), pace.travel(way, speed));
            profile.add(envelope, chain.rise(pixel));
            pixel.track.promise(width);
        });
        for round in ROUNDS.into_iter().filter(|&round| round > kept) {
            let mut after = i32::MAX;
            self.for_each(chain, |pixels, index, link, pixel| {
                let (width, way) = (pixel.track.promised(), link.way(pixel.phase));
                if width.max(pixel.reserved) == Width::DARK {
                    return;
                }
                let (start, mut wanted) = (i32::from(link.place) - way, part(pixel, round));
                // The chain does not hold until each pulse ends before the next one starts. A
                // much smaller gap means that one of the two is still on its way.
                let gap = core::mem::replace(&mut after, start).saturating_sub(start);
                if is_arriving && (counts(part(pixel, KEPT))..LANE).contains(&gap) {
                    wanted = wanted.min(chain.widest(gap));
                }
                if width != Width::DARK {
                    let travel = pace.travel(way, speed_width(pixels, index, pixel));
                    pixel
                        .track
                        .promise(chain.widen(&mut profile, pixel, width, wanted, travel));
                }
            });
        }
    }
}

/// That many sixteenths of a pixel's target, but at least its protected minimum and one count.
#[inline(always)]
fn part(pixel: &Pixel, sixteenths: i32) -> Width {
    let target = pixel.track.target;
    let width = Width::saturating(((counts(target) * sixteenths) >> 4).max(1) as u16);
    width.max(pixel.minimum).min(target)
}

//! How long a chain a pattern may have.
//!
//! With unequal voltages, the most lanes that fit would come and go as a beam moves, and the
//! factor would jump by a lane's worth each time. So the length follows the mean voltage of the
//! pattern along a slope, and keeps enough in hand that the lanes nearly always fit.

use super::fit::quotient;
use super::{Chain, Chains, LANE, MOST_LANES, Pixels, counts};
use crate::schedule::Scale;
use crate::schedule::limiter::Dimming;

/// Sums of voltage times width are kept in units of this many bits, so that they fit a word.
const COARSE: u32 = 4;

/// What a pattern asks of one source. The voltages are rises, in millivolts.
pub(super) struct Load {
    /// How many pixels are lit, and the sums of their voltages and their widths.
    pub(super) lit: i32,
    pub(super) rises: i32,
    pub(super) requested: i32,
    /// The mean, weighted by width, of what the pixels count as in a [sum of lanes](super::LaneSum).
    pub(super) mean: i32,
    lowest: i32,
    highest: i32,
}

impl Load {
    /// The counts of chain to use in `room` millivolts.
    pub(super) fn reach(&self, room: i32) -> i32 {
        // A lane costs as much as its highest voltage. Over all the lanes, that adds about the
        // difference between the highest and the mean.
        let usable = (room - (((self.highest - self.mean) * 3) >> 2)).max(0);
        let whole = quotient(usable, self.mean).unwrap_or(MOST_LANES);
        // The last lane is given up gradually, over as many millivolts as the voltages differ by.
        let slope = (self.highest - self.lowest).min(self.mean);
        let lacking = (slope - (usable - whole * self.mean)).max(0);
        let reach = whole.min(MOST_LANES) * LANE - quotient(lacking * LANE, slope).unwrap_or(0);
        let least_lanes = if self.rises <= room { self.lit } else { 1 };
        reach.max(least_lanes.min(MOST_LANES) * LANE)
    }
}

impl<P: Pixels> Chains<'_, P> {
    /// The targets must hold the requests.
    #[inline(never)]
    pub(super) fn load(&self, chain: &Chain) -> Load {
        let (mut lit, mut rises) = (0, 0);
        let (mut lowest, mut mean, mut walk) = (i32::MAX, Mean::default(), chain.walk);
        while let Some((_, _, pixel)) = walk.next(self.links, &self.pixels) {
            let (rise, target) = (chain.rise(&pixel), counts(pixel.track.target));
            lowest = lowest.min(rise);
            mean.add(rise, target);
            if target | counts(pixel.reserved) != 0 {
                lit += 1;
                rises += rise;
            }
        }
        Load {
            lit,
            rises,
            requested: mean.widths,
            mean: mean.get(),
            lowest,
            highest: mean.highest,
        }
    }

    /// The mean voltage with the minimums and the reserves, of a pattern dimmed to `scale`.
    #[inline(never)]
    pub(super) fn dimmed_mean(&self, chain: &Chain, scale: Scale) -> i32 {
        let (mut mean, mut walk) = (Mean::default(), chain.walk);
        while let Some((_, _, pixel)) = walk.next(self.links, &self.pixels) {
            let width = Dimming::to(scale).apply(pixel.track.target, pixel.minimum);
            mean.add(chain.rise(&pixel), counts(width.max(pixel.reserved)));
        }
        mean.get()
    }

    /// Whether minimums or reserves change the mean as the pattern is dimmed, by enough to matter.
    pub(super) fn mean_depends_on_scale(&self, chain: &Chain, load: &Load) -> bool {
        let mut walk = chain.walk;
        let mut pixels = core::iter::from_fn(|| Some(walk.next(self.links, &self.pixels)?.2));
        load.highest - load.lowest > load.highest >> 2
            && pixels.any(|pixel| counts(pixel.minimum) | counts(pixel.reserved) != 0)
    }
}

/// Adds up a [`Load::mean`], during a walk.
#[derive(Default)]
struct Mean {
    highest: i32,
    widths: i32,
    /// The sum of each width times what its voltage lacks of the highest.
    deficit: i32,
}

impl Mean {
    #[inline(always)]
    fn add(&mut self, rise: i32, width: i32) {
        if rise > self.highest {
            self.deficit += (rise - self.highest) * (self.widths >> COARSE);
            self.highest = rise;
        }
        self.widths += width;
    }

    fn get(&self) -> i32 {
        self.highest - quotient(self.deficit, self.widths >> COARSE).unwrap_or(0)
    }
}

//! How long a chain a pattern may have.
//!
//! With unequal voltages, the most lanes that fit would come and go as a beam moves, and the
//! factor would jump by a lane's worth each time. So the length follows the mean voltage of the
//! pattern along a slope, and keeps enough in hand that the lanes nearly always fit.

use super::fit::quotient;
use super::{Chain, Chains, LANE, MOST_LANES, Pixels};
use crate::units::Width;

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
        let (mut lit, mut rises, mut requested, mut deficit) = (0, 0, 0, 0);
        let (mut lowest, mut highest, mut walk) = (i32::MAX, 0, chain.walk);
        while let Some((_, _, pixel)) = walk.next(self.links, &self.pixels) {
            let rise = chain.rise(&pixel);
            lowest = lowest.min(rise);
            if rise > highest {
                // All the widths so far count as that much less than the new highest.
                deficit += (rise - highest) * (requested >> COARSE);
                highest = rise;
            }
            if pixel.track.target.max(pixel.reserved) != Width::DARK {
                lit += 1;
                rises += rise;
                requested += i32::from(pixel.track.target.get());
            }
        }
        Load {
            lit,
            rises,
            requested,
            mean: highest - quotient(deficit, requested >> COARSE).unwrap_or(0),
            lowest,
            highest,
        }
    }
}

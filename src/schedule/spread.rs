//! Fixed phases that put neighbours in the beam far apart in time.

use crate::units::{PERIOD, Phase};

/// Evenly spaced slots, one for each pixel of a source, visited in golden-ratio order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    slots: u32,
    stride: u32,
}

impl Spread {
    /// For a source with `pixels` pixels.
    ///
    /// The stride must visit every slot, and its ratio to their number should be as hard to
    /// approximate by small fractions as the golden ratio is. Euclid's algorithm by subtraction
    /// tests the first, and is the shorter the better the second holds.
    pub(crate) const fn new(pixels: usize) -> Self {
        let slots = pixels as u32;
        let (mut stride, mut fewest) = (1, u32::MAX);
        let mut candidate = slots / 2;
        while candidate > slots / 4 {
            let (mut a, mut b, mut steps) = (slots, candidate, 0);
            while a != b && steps < fewest {
                if a > b {
                    a -= b;
                } else {
                    b -= a;
                }
                steps += 1;
            }
            if a == 1 && steps < fewest {
                (stride, fewest) = (candidate, steps);
            }
            candidate -= 1;
        }
        Self { slots, stride }
    }

    /// The phase of the source's pixel `index`, counted from 0.
    pub(crate) const fn phase(self, index: usize) -> Phase {
        let turns = (index as u32 * self.stride).wrapping_mul(PERIOD as u32);
        match turns.checked_div(self.slots) {
            Some(counts) => Phase::wrapping(counts as u16),
            None => Phase::MIN,
        }
    }
}

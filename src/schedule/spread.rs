//! Fixed phases that put neighbours in the beam far apart in time.

use crate::units::{PERIOD, Phase};

/// The shorter part of a period that is cut in the golden ratio.
const GOLDEN_STEP: Phase = Phase::of::<391>();

/// Evenly spaced slots, one for each pixel of a source, visited with a constant stride.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    slots: u32,
    stride: u32,
}

impl Spread {
    /// The golden-ratio order, for a source with `pixels` pixels.
    pub(crate) const fn new(pixels: usize) -> Self {
        Self::near(pixels, GOLDEN_STEP)
    }

    /// Of the strides that visit every slot, the one that puts neighbours nearest `step` apart.
    pub(super) const fn near(pixels: usize, step: Phase) -> Self {
        let slots = pixels as u32;
        let wanted = slots * step.get() as u32;
        let (mut stride, mut nearest) = (1, u32::MAX);
        let mut candidate = slots;
        while candidate > 0 {
            let distance = wanted.abs_diff(candidate * PERIOD as u32);
            if distance < nearest && are_coprime(slots, candidate) {
                (stride, nearest) = (candidate, distance);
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

const fn are_coprime(mut a: u32, mut b: u32) -> bool {
    while let Some(rest) = a.checked_rem(b) {
        (a, b) = (b, rest);
    }
    a == 1
}

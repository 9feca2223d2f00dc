//! What a planner returns.

use core::ops::Deref;

use super::{Light, MAX_PIXELS, Outcome};
use crate::units::{Phase, Pulse, Width};

/// One value for each pixel, of at most `N`.
pub(super) type PerPixel<T, const N: usize> = heapless::Vec<T, N>;

/// Collects the first `N` values. Unlike `collect`, it cannot panic.
pub(super) fn per_pixel<T, const N: usize>(values: impl Iterator<Item = T>) -> PerPixel<T, N> {
    let mut list = PerPixel::new();
    for value in values {
        if list.push(value).is_err() {
            break;
        }
    }
    list
}

/// Replaces the value of one pixel, if there is such a pixel.
pub(super) fn set<T>(values: &mut [T], pixel: usize, value: T) {
    if let Some(slot) = values.get_mut(pixel) {
        *slot = value;
    }
}

/// A turn-on count for each of a planner's pixels. Use it as a slice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Phases<const N: usize = MAX_PIXELS>(pub(super) PerPixel<Phase, N>);

impl<const N: usize> Deref for Phases<N> {
    type Target = [Phase];

    fn deref(&self) -> &[Phase] {
        self.0.as_slice()
    }
}

impl<const N: usize> AsRef<[Phase]> for Phases<N> {
    fn as_ref(&self) -> &[Phase] {
        self
    }
}

/// A pattern that fits its budgets: a pulse for each of a planner's pixels.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Plan<const N: usize = MAX_PIXELS> {
    pub(super) pulses: PerPixel<Pulse, N>,
    pub(super) outcome: Outcome,
    pub(super) light: Light,
}

impl<const N: usize> Plan<N> {
    /// The pulses, in the order of the pixels.
    #[must_use]
    pub fn pulses(&self) -> &[Pulse] {
        self.pulses.as_slice()
    }

    /// The turn-on counts, in the order of the pixels.
    pub fn phases(&self) -> impl ExactSizeIterator<Item = Phase> + Clone {
        self.pulses().iter().map(|pulse| pulse.phase())
    }

    /// The delivered widths, in the order of the pixels.
    pub fn widths(&self) -> impl ExactSizeIterator<Item = Width> + Clone {
        self.pulses().iter().map(|pulse| pulse.width())
    }

    /// Whether the pattern was scaled, by how much, and its peak.
    #[must_use]
    pub const fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The light delivered. Compare it with [`Planner::bound`](super::Planner::bound).
    #[must_use]
    pub const fn light(&self) -> Light {
        self.light
    }
}

//! What a planner returns.

use core::{fmt, ops::Deref};

use super::{Light, MAX_PIXELS, Outcome};
use crate::units::{Phase, Pulse, Width};

/// One value for each pixel, of at most `N`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct PerPixel<T, const N: usize> {
    values: [T; N],
    len: usize,
}

impl<T: Copy + Default, const N: usize> PerPixel<T, N> {
    pub(super) fn new(len: usize) -> Self {
        Self {
            values: [T::default(); N],
            len,
        }
    }
}

impl<T, const N: usize> PerPixel<T, N> {
    pub(super) fn as_slice(&self) -> &[T] {
        self.values.get(..self.len).unwrap_or_default()
    }

    pub(super) fn as_mut_slice(&mut self) -> &mut [T] {
        self.values.get_mut(..self.len).unwrap_or_default()
    }

    pub(super) fn set(&mut self, index: usize, value: T) {
        if let Some(slot) = self.as_mut_slice().get_mut(index) {
            *slot = value;
        }
    }
}

impl<T: fmt::Debug, const N: usize> fmt::Debug for PerPixel<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_slice().fmt(f)
    }
}

#[cfg(feature = "defmt")]
impl<T: defmt::Format, const N: usize> defmt::Format for PerPixel<T, N> {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.as_slice().format(f);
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

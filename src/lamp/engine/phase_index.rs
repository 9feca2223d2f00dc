//! The index of the turn-on counts, which every [tally](super::tally) needs.

use super::State;
use super::glide::Glide;
use super::pixel::PixelState;
use crate::schedule::glide::Link;
use crate::schedule::sweep::{Starts, Sweep};
use crate::units::Phase;

/// Which of a pixel's two phases is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phases {
    Present,
    Planned,
}

impl Phases {
    #[inline]
    pub const fn of(self, pixel: &PixelState) -> Phase {
        match self {
            Self::Present => pixel.phase(),
            Self::Planned => pixel.planned_phase(),
        }
    }
}

/// What an index of turn-on counts is good for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Indexed {
    Nothing,
    Only(Phases),
    /// Every pixel is at its planned phase.
    Both,
}

/// A lamp that glides seldom needs an index, so it keeps its own state in that room.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "it takes PIXELS for 0")]
pub(super) enum PhaseIndex<const PIXELS: usize> {
    Starts(Sweep, Indexed),
    Links(Glide, [Link; PIXELS]),
}

impl<const PIXELS: usize> PhaseIndex<PIXELS> {
    #[inline(always)] // So that it is built in place.
    pub const fn new(glides: bool) -> Self {
        match glides {
            true => Self::Links(Glide::NEW, [Link::NEW; PIXELS]),
            false => Self::Starts(Sweep::EMPTY, Indexed::Nothing),
        }
    }

    pub const fn invalidate(&mut self) {
        if let Self::Starts(_, indexed) = self {
            *indexed = Indexed::Nothing;
        }
    }

    pub const fn sweep(&self) -> Option<&Sweep> {
        match self {
            Self::Starts(sweep, _) => Some(sweep),
            Self::Links(..) => None,
        }
    }

    /// Whether every pixel is known to be at its planned phase.
    pub const fn is_as_planned(&self) -> bool {
        matches!(self, Self::Starts(_, Indexed::Both))
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Makes the index good for `phases`. Says whether that took any work.
    #[inline(never)]
    pub(super) fn index_phases(&mut self, phases: Phases) -> bool {
        let PhaseIndex::Starts(sweep, indexed) = &mut self.index else {
            return false;
        };
        if [Indexed::Both, Indexed::Only(phases)].contains(indexed) {
            return false;
        }
        let mut starts = Starts::NONE;
        *indexed = Indexed::Both;
        for pixel in self.pixels.iter().take(self.layout.pixel_count()) {
            starts.insert(phases.of(pixel));
            if pixel.phase() != pixel.planned_phase() {
                *indexed = Indexed::Only(phases);
            }
        }
        sweep.index(&starts);
        true
    }
}

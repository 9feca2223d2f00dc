//! What changes about a pixel.

use crate::lamp::wiring::Slot;
use crate::schedule::Scale;
use crate::schedule::change::Track;
use crate::units::{PERIOD, Phase, Width};

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct PixelState {
    /// Three counts share a word, so that a pixel takes 12 bytes.
    counts: Counts,
    /// Its widths before the mask and the level, which is how the budget counts them.
    pub track: Track,
    pub mask: Scale,
}

#[bitfield_struct::bitfield(u32)]
struct Counts {
    #[bits(10)]
    phase: u16,
    #[bits(10)]
    planned_phase: u16,
    #[bits(10)]
    requested: u16,
    #[bits(2)]
    __: u8,
}

impl PixelState {
    pub const fn new(phase: Phase) -> Self {
        let mut pixel = Self {
            counts: Counts::new(),
            track: Track::UNKNOWN,
            mask: Scale::FULL,
        };
        pixel.set_phase(phase);
        pixel.set_planned_phase(phase);
        pixel
    }

    /// The phase that its chip has, or is being given.
    #[inline]
    pub const fn phase(&self) -> Phase {
        Phase::wrapping(self.counts.phase())
    }

    /// The phase that it is to have in the end.
    #[inline]
    pub const fn planned_phase(&self) -> Phase {
        Phase::wrapping(self.counts.planned_phase())
    }

    /// Its width in the pattern, before limiting.
    #[inline]
    pub const fn requested(&self) -> Width {
        Width::saturating(self.counts.requested())
    }

    pub const fn set_phase(&mut self, phase: Phase) {
        self.counts = self.counts.with_phase(phase.get() % PERIOD);
    }

    pub const fn set_planned_phase(&mut self, phase: Phase) {
        self.counts = self.counts.with_planned_phase(phase.get() % PERIOD);
    }

    #[inline]
    pub const fn set_requested(&mut self, width: Width) {
        self.counts = self.counts.with_requested(width.get() % PERIOD);
    }

    /// The width that is sent: what the budget has granted, times the level and the mask.
    #[inline]
    pub fn output(&self, slot: &Slot, level: Scale) -> Width {
        self.output_of(self.track.held(), slot, level)
    }

    /// The same at the full level.
    #[inline]
    pub fn undimmed_output(&self) -> Width {
        self.mask.apply(self.track.held()).min(self.track.ceiling())
    }

    /// The same, if it were granted `width`.
    #[inline]
    pub fn output_of(&self, width: Width, slot: &Slot, level: Scale) -> Width {
        self.dim(width, slot, level).min(self.track.ceiling())
    }

    #[inline]
    fn dim(&self, mut width: Width, slot: &Slot, level: Scale) -> Width {
        if level != Scale::FULL {
            width = level.apply(width).max(slot.minimum.min(width));
        }
        self.mask.apply(width)
    }
}

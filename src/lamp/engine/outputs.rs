//! What a move or a mask changes in the widths that one chip is sent.
//!
//! These loops run over every pixel for every pattern, so they leave all that is rare to a call.

use super::chip::ChipRecord;
use super::pixel::PixelState;
use crate::lamp::wiring::{Slot, Wiring};
use crate::schedule::Scale;
use crate::schedule::change::{Move, Outlook, Track};
use crate::units::Width;

/// The outputs of one chip that have just changed. Each set is of channels.
#[derive(Clone, Copy)]
pub(super) struct OutputChanges<'a> {
    slots: &'a [Slot],
    level: Scale,
    /// A narrower pulse says nothing of its LED.
    diagnosable: Width,
    pub changed: u16,
    pub were_short: u16,
    pub dark: u16,
    /// One of them was or is dark or full.
    pub has_extreme: bool,
    /// What a move has left to do.
    pub outlook: Outlook,
}

impl<'a> OutputChanges<'a> {
    pub const fn new(slots: &'a [Slot], level: Scale, diagnosable: Width) -> Self {
        Self {
            slots,
            level,
            diagnosable,
            changed: 0,
            were_short: 0,
            dark: 0,
            has_extreme: false,
            outlook: Outlook::STEADY,
        }
    }

    #[inline]
    pub fn add(&mut self, bit: u16, before: Width, after: Width) {
        if before == after {
            return;
        }
        self.changed |= bit;
        if before < self.diagnosable {
            self.were_short |= bit;
        }
        if after == Width::DARK {
            self.dark |= bit;
        }
        if is_extreme(before) || is_extreme(after) {
            self.has_extreme = true;
        }
    }

    /// Gives a pixel a new mask, or a new level in place of `old_level`.
    #[inline(never)]
    pub fn dim(
        &mut self,
        bit: u16,
        number: usize,
        pixel: &mut PixelState,
        (mask, old_level): (Scale, Scale),
        record: &mut ChipRecord,
    ) {
        let Some(slot) = self.slots.get(number) else {
            return;
        };
        let before = pixel.output(slot, old_level);
        let old_mask = core::mem::replace(&mut pixel.mask, mask);
        let after = pixel.output(slot, self.level);
        record.channels.masked &= !bit;
        if mask == Scale::ZERO {
            record.channels.masked |= bit;
        }
        if after < before && mask < old_mask {
            record.narrowed = true;
        }
        self.add(bit, before, after);
    }

    /// Moves the pixels of a chip.
    #[inline(never)]
    pub fn make_move(
        &mut self,
        wiring: &Wiring,
        pixels: &mut [PixelState],
        step: Move,
        silent: bool,
    ) {
        // Spelt out, so that a build for speed gets a loop for each and a build for size only one.
        match (step, silent) {
            (Move::Direct, false) => self.move_each(wiring, pixels, Move::Direct, false),
            (Move::Grow, false) => self.move_each(wiring, pixels, Move::Grow, false),
            (Move::Promise, false) => self.move_each(wiring, pixels, Move::Promise, false),
            (Move::Glide, false) => self.move_each(wiring, pixels, Move::Glide, false),
            _ => self.move_each(wiring, pixels, step, silent),
        }
    }

    #[inline]
    fn move_each(&mut self, wiring: &Wiring, pixels: &mut [PixelState], step: Move, silent: bool) {
        let (mut outlook, mut changed) = (Outlook::STEADY, 0);
        let least = match self.level {
            Scale::FULL => self.diagnosable,
            _ => Width::FULL,
        };
        for (bit, number) in wiring.channels() {
            let Some(pixel) = pixels.get_mut(number) else {
                continue;
            };
            let old = pixel.track;
            pixel.track.make(step, silent);
            outlook.add(pixel.track);
            let (before, after) = (old.held(), pixel.track.held());
            // After a take-over it is the ceiling that holds the output down.
            if before <= old.ceiling() {
                if before == after {
                    continue;
                }
                if before.min(after) >= least
                    && before.max(after) < Width::FULL
                    && pixel.mask == Scale::FULL
                {
                    changed |= bit;
                    continue;
                }
            }
            self.add_moved(bit, number, pixel, old);
        }
        self.changed |= changed;
        self.outlook.join(outlook);
    }

    #[cold]
    #[inline(never)]
    fn add_moved(&mut self, bit: u16, number: usize, pixel: &PixelState, old: Track) {
        self.outlook.add_ceiling(pixel.track);
        if let Some(slot) = self.slots.get(number) {
            let before = pixel.output_at(old, slot, self.level);
            self.add(bit, before, pixel.output(slot, self.level));
        }
    }
}

/// Dark or full, in one comparison.
const fn is_extreme(width: Width) -> bool {
    width.get().wrapping_sub(1) >= Width::FULL.get() - 1
}

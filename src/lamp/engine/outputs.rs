//! What a move or a mask changes in the widths that one chip is sent.
//!
//! These loops run over every pixel for every pattern, so they leave all that is rare to
//! a second loop.

use super::chip::ChipRecord;
use super::pixel::PixelState;
use crate::lamp::wiring::{Slot, Wiring};
use crate::schedule::Scale;
use crate::schedule::change::{Move, Outlook};
use crate::units::{PERIOD, Width};

/// The channels of one chip whose outputs have just changed.
#[derive(Clone, Copy, Default)]
pub(super) struct ChangedChannels {
    pub all: u16,
    pub were_short: u16,
    pub dark: u16,
    /// One of them was or is dark or full.
    pub has_extreme: bool,
}

impl ChangedChannels {
    #[inline]
    pub fn add(&mut self, bit: u16, (before, after): (Width, Width), diagnosable: Width) {
        if before == after {
            return;
        }
        self.all |= bit;
        if before < diagnosable {
            self.were_short |= bit;
        }
        if after == Width::DARK {
            self.dark |= bit;
        }
        if is_extreme(before) || is_extreme(after) {
            self.has_extreme = true;
        }
    }
}

/// Changes the outputs of one chip.
#[derive(Clone, Copy)]
pub(super) struct OutputChanges<'a, const PIXELS: usize> {
    slots: &'a [Slot; PIXELS],
    level: Scale,
    /// A narrower pulse says nothing of its LED.
    diagnosable: Width,
    /// From this masked width on, a pulse is diagnosable at the level.
    least_plain: u16,
    pub sets: ChangedChannels,
    /// What a move has left to do.
    pub outlook: Outlook,
}

impl<'a, const PIXELS: usize> OutputChanges<'a, PIXELS> {
    pub fn new(slots: &'a [Slot; PIXELS], level: Scale, diagnosable: Width) -> Self {
        // Two counts are for the rounding of the level and of the mask.
        let least = u32::from(diagnosable.get()) + 2;
        let least_plain = match level {
            Scale::FULL => least,
            _ => (least * u32::from(PERIOD)).div_ceil(level.get().max(1).into()),
        };
        Self {
            least_plain: least_plain.min(Width::FULL.get().into()) as u16,
            slots,
            level,
            diagnosable,
            sets: ChangedChannels::default(),
            outlook: Outlook::STEADY,
        }
    }

    #[inline]
    pub fn add(&mut self, bit: u16, before: Width, after: Width) {
        self.sets.add(bit, (before, after), self.diagnosable);
    }

    /// Gives the pixels of a chip their new masks.
    #[inline(never)]
    pub fn set_masks(
        &mut self,
        wiring: &Wiring,
        pixels: &mut [PixelState; PIXELS],
        masks: &[Scale],
        record: &mut ChipRecord,
    ) {
        let masks = masks.get(..PIXELS).unwrap_or(masks);
        let (mut changes, mut masked, mut narrowed) = (*self, record.channels.masked, false);
        for (bit, number) in wiring.channels() {
            if let Some(&mask) = masks.get(number)
                && let Some(pixel) = pixels.get_mut(number)
                && mask != pixel.mask
                && let Some(slot) = self.slots.get(number)
            {
                let before = pixel.output(slot, self.level);
                pixel.mask = mask;
                let after = pixel.output(slot, self.level);
                masked = if mask == Scale::ZERO {
                    masked | bit
                } else {
                    masked & !bit
                };
                narrowed |= after < before;
                changes.add(bit, before, after);
            }
        }
        (*self, record.channels.masked) = (changes, masked);
        if narrowed {
            record.facts.set_narrowed(true);
        }
    }

    /// Notes what the level does to the pixels of a chip, in place of `old_level`.
    #[inline(never)]
    pub fn set_level(&mut self, wiring: &Wiring, pixels: &[PixelState; PIXELS], old_level: Scale) {
        for (bit, number) in wiring.channels() {
            if let Some((slot, pixel)) = self.slots.get(number).zip(pixels.get(number)) {
                self.add(
                    bit,
                    pixel.output(slot, old_level),
                    pixel.output(slot, self.level),
                );
            }
        }
    }

    /// Moves the pixels of a chip.
    #[inline(never)]
    pub fn make_move(
        &mut self,
        wiring: &Wiring,
        pixels: &mut [PixelState; PIXELS],
        step: Move,
        silent: bool,
    ) {
        // Spelt out, so that a build for speed gets a loop for each. One for size gets two in all.
        let mut left = match step {
            _ if silent => u16::MAX,
            Move::Direct => self.move_plain_inline(wiring, pixels, Move::Direct),
            Move::SettleAndGrow => self.move_plain(wiring, pixels, Move::SettleAndGrow),
            Move::Promise => self.move_plain(wiring, pixels, Move::Promise),
            _ => self.move_plain(wiring, pixels, step),
        };
        while let Some((bit, number)) = wiring.take_channel(&mut left) {
            if let Some((slot, pixel)) = self.slots.get(number).zip(pixels.get_mut(number)) {
                let before = pixel.output(slot, self.level);
                pixel.track.make(step, silent);
                self.outlook.add(pixel.track);
                // After a take-over it is the ceiling that holds the output down.
                self.outlook
                    .add_width(pixel.track.ceiling(), pixel.track.target);
                self.add(bit, before, pixel.output(slot, self.level));
            }
        }
    }

    /// Moves the pixels that stay as they are, or of which there is no more to say than that they
    /// change. Gives the other channels.
    fn move_plain(
        &mut self,
        wiring: &Wiring,
        pixels: &mut [PixelState; PIXELS],
        step: Move,
    ) -> u16 {
        self.move_plain_inline(wiring, pixels, step)
    }

    #[inline(always)]
    fn move_plain_inline(
        &mut self,
        wiring: &Wiring,
        pixels: &mut [PixelState; PIXELS],
        step: Move,
    ) -> u16 {
        // Both sets share a word, with the changed channels in its low half, to spare a register.
        const LEFT: u32 = 1 << 16;
        let (mut outlook, mut sets) = (self.outlook, 0);
        let least = u32::from(self.least_plain);
        let plain = u32::from(Width::FULL.get()) - least;
        for &number in wiring.pixels.iter().rev() {
            sets <<= 1;
            let Some(pixel) = pixels.get_mut(usize::from(number)) else {
                continue;
            };
            let mut track = pixel.track;
            let before = track.held();
            // After a take-over it is the ceiling that holds the output down.
            if before > track.ceiling() {
                sets |= LEFT;
                continue;
            }
            track.make(step, false);
            if before != track.held() {
                let is_plain =
                    |width| u32::from(pixel.mask.apply(width).get()).wrapping_sub(least) < plain;
                // The chip's record knows which were dark.
                if !is_plain(track.held()) || !is_plain(before) && before != Width::DARK {
                    sets |= LEFT;
                    continue;
                }
                sets |= 1;
            }
            outlook.add(track);
            pixel.track.follow(track);
        }
        (self.sets.all, self.outlook) = (self.sets.all | sets as u16, outlook);
        (sets >> 16) as u16
    }
}

/// Dark or full, in one comparison.
const fn is_extreme(width: Width) -> bool {
    width.get().wrapping_sub(1) >= Width::FULL.get() - 1
}

//! What is kept for a pixel, and the width that it may be sent while its phase is unsettled.

use super::LANE;
use crate::units::{Phase, Width};

/// The most counts that a lit pulse moves in one step.
pub(super) const MOST_TRAVEL: i32 = i8::MAX as i32;

const NEXT: u16 = 0x01FF;
const HIDDEN: u16 = 0x0200;
const LANE_SHIFT: u32 = 10;

/// In `narrowest`: no light has been sent.
const DARK: u8 = 0;

/// One pixel's part in its chain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    /// From bit 0: nine bits for the next pixel of a walk, one that says whether it is held dark
    /// until this step has settled, and six for the lane in which its pulse starts.
    bits: u16,
    /// The position where its pulse belongs.
    pub(super) place: u16,
    /// By how many counts its phase has become later in this step. While a step is being worked
    /// out, this holds its way back.
    travel: i8,
    /// The narrowest width other than 0 that it has been sent since this step began, up to 255.
    narrowest: u8,
}

impl Link {
    pub(crate) const NEW: Self = Self {
        bits: 0,
        place: 0,
        travel: 0,
        narrowest: DARK,
    };

    #[inline(always)]
    pub(super) const fn next(self) -> u16 {
        self.bits & NEXT
    }

    pub(super) const fn set_next(&mut self, pixel: u16) {
        self.bits = self.bits & !NEXT | pixel & NEXT;
    }

    /// Where on the chain its pulse starts, given its phase.
    #[inline(always)]
    pub(super) const fn position(self, phase: Phase) -> i32 {
        (self.bits >> LANE_SHIFT) as i32 * LANE + phase.get() as i32
    }

    /// Keeps the lane of `position`, and gives the phase.
    #[inline(always)]
    pub(super) const fn set_position(&mut self, position: i32) -> Phase {
        self.bits = self.bits & (NEXT | HIDDEN) | (position as u16 >> LANE_SHIFT) << LANE_SHIFT;
        Phase::wrapping(position as u16)
    }

    /// By how many counts its phase is later than the one that may still be in force.
    #[inline(always)]
    pub(crate) const fn travel(self) -> i32 {
        self.travel as i32
    }

    /// By how many counts its pulse may move earlier in the step that is being worked out.
    #[inline(always)]
    pub(super) const fn way_back(self) -> i32 {
        self.travel as i32
    }

    #[inline(always)]
    pub(super) fn set_way_back(&mut self, counts: i32) {
        self.travel = counts.clamp(0, MOST_TRAVEL) as i8;
    }

    #[inline(always)]
    pub(super) const fn is_hidden(self) -> bool {
        self.bits & HIDDEN != 0
    }

    /// Whether it has been moved or held dark, in a step that has yet to settle.
    #[inline(always)]
    pub(crate) const fn is_unsettled(self) -> bool {
        self.travel != 0 || self.is_hidden()
    }

    /// The narrowest width other than 0 that may be in force when this step has settled.
    #[inline(always)]
    pub(super) const fn narrowest(self) -> Option<i32> {
        match self.narrowest {
            DARK => None,
            counts => Some(counts as i32),
        }
    }

    /// Begins a step in which the pixel moves by `travel` and is sent `output`.
    #[inline(always)]
    pub(super) const fn begin(&mut self, travel: i32, output: Width) {
        (self.bits, self.travel) = (self.bits & !HIDDEN, travel as i8);
        self.narrowest = saturate(output.get());
    }

    /// Begins a step in which the pixel moves by `travel` in the dark.
    #[inline(always)]
    pub(super) const fn begin_hidden(&mut self, travel: i32) {
        self.begin(travel, Width::DARK);
        self.bits |= HIDDEN;
    }

    /// The pixel has been found `width` wide, and may have just made any move that this allows.
    pub(crate) fn assume_moved(&mut self, width: Width) {
        self.begin(-(i32::from(width.get()) - 1).clamp(0, MOST_TRAVEL), width);
    }

    /// The step has settled, so only its present phase is in force.
    pub(crate) const fn end_travel(&mut self) {
        (self.bits, self.travel) = (self.bits & !HIDDEN, 0);
    }

    /// Its phase has been put back to the one that it had before this step.
    pub(crate) const fn turn_back(&mut self) {
        self.travel = self.travel.wrapping_neg();
    }

    pub(crate) const fn phase_of_place(self) -> Phase {
        Phase::wrapping(self.place)
    }

    /// The least move that takes it from `phase` to the phase of its place.
    pub(super) const fn way(self, phase: Phase) -> i32 {
        shortest_way(self.place as i32 - phase.get() as i32)
    }

    /// Whether its pulse may last for less than `width`, in the period in which its move latches.
    #[inline(always)]
    pub(crate) const fn may_be_short(self, width: Width) -> bool {
        (self.narrowest as u16) < self.travel.unsigned_abs() as u16 + width.get()
    }

    /// The least width that keeps its pulse within its envelope. A TPS92661 needs this between its
    /// ON and OFF counts even while the pixel is turned off.
    #[inline(always)]
    pub(crate) const fn least_width(self) -> Width {
        Width::saturating(self.travel.unsigned_abs() as u16 + 1)
    }

    /// Whether it may be sent `wanted` with nothing to note, as it has been sent no more already.
    #[inline(always)]
    pub(crate) const fn has_allowed(self, wanted: Width) -> bool {
        (self.narrowest as u32).wrapping_sub(1) < wanted.get() as u32
    }

    /// The width to send in place of `wanted`, which a mask, the level or a new pattern may have
    /// changed since the step began.
    ///
    /// A pixel can go dark at once. But while its phase is unsettled, a lit one stays wider than
    /// its move, and one that began the step dark stays dark unless it could have made that move lit.
    #[inline(always)]
    pub(crate) fn allowed(self, wanted: Width, has_off_counts: bool) -> Width {
        if !self.is_unsettled() {
            return wanted;
        }
        let is_too_narrow = wanted < self.least_width();
        match self.narrowest {
            _ if wanted == Width::DARK || self.is_hidden() => Width::DARK,
            DARK if is_too_narrow || has_off_counts => Width::DARK,
            _ => wanted.max(self.least_width()),
        }
    }

    /// Notes that the pixel is to be sent `width`, which [`allowed`](Self::allowed) has given.
    #[inline(always)]
    pub(crate) fn note(&mut self, width: Width, has_off_counts: bool) {
        // While a TPS92661's pixel is off, its OFF count lies just after its ON count.
        let least = self.least_width().get() as u8;
        self.narrowest = match (self.narrowest, saturate(width.get())) {
            (DARK, DARK) => DARK,
            (DARK, _) | (_, DARK) if has_off_counts => least,
            (counts, DARK) | (DARK, counts) => counts,
            (before, now) => before.min(now),
        };
    }
}

/// The least move that changes a phase as `distance` does.
pub(super) const fn shortest_way(distance: i32) -> i32 {
    ((distance + LANE / 2) & (LANE - 1)) - LANE / 2
}

const fn saturate(counts: u16) -> u8 {
    if counts > u8::MAX as u16 {
        u8::MAX
    } else {
        counts as u8
    }
}

//! When a narrow pulse has to move in the dark.
//!
//! A lit pulse moves by less than its width in a step, so one of a single count cannot move at all.
//! To move further it would have to count as always lit, which takes a whole lane. Nor can the
//! others pass it, since every lane is in use. So it either goes dark for a moment, or keeps its
//! neighbours from the light that they were asked for.

use super::counts;
use crate::units::Width;

/// A pulse of this width always moves lit.
pub(super) const NARROW: i32 = 8;
/// So does one that can get to its place in this many steps, which is about half a second.
const SLOW_STEPS: u8 = 64;
/// A lamp that keeps up with its patterns leaves no pixel short for this many steps.
const WAITED_STEPS: u8 = 4;
/// For each count of its width, the least product of a pulse's way and the room ahead of it that is
/// worth a blink at once. With all the room that a step can use, that is an eighth of a period.
const URGENT: i32 = 128 * 128;

/// The width that limits a pulse's speed. One that a mask or the level has darkened moves as its
/// `fitted` width would.
#[inline(always)]
pub(super) fn moving_width(output: Width, fitted: Width) -> i32 {
    counts(if output == Width::DARK {
        fitted
    } else {
        output
    })
}

/// Whether a pulse is narrow, and cannot go `way` counts in `steps` while it is lit.
#[inline(always)]
pub(super) fn is_slow(width: i32, way: i32, steps: u8) -> bool {
    width < NARROW && way > i32::from(steps) * (width - 1).max(0)
}

/// Whether a pulse on a chain is to be dark for this step, when others have `waited` for so many.
///
/// Once hidden, it stays so until it can do the rest lit, so that it blinks only once. What is not
/// urgent is put off, because the beam may move back.
#[cold]
#[inline(never)] // Keeps the usual case short.
pub(super) fn must_hide(width: i32, way: i32, room: i32, is_hidden: bool, waited: u8) -> bool {
    let is_overdue = waited % SLOW_STEPS == SLOW_STEPS / 2 - 1;
    let is_urgent = waited >= WAITED_STEPS && room.min(way).saturating_mul(way) >= URGENT * width;
    width > 0 && is_slow(width, way, SLOW_STEPS) && (is_hidden || is_overdue || is_urgent)
}

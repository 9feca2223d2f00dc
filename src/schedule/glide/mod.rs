//! Gliding phases: packed pulses that follow a moving beam in small steps.
//!
//! The pulses of a source lie one after another on a *chain* that is several periods long. Each
//! period of the chain is a *lane*, and a pulse's phase is its position within its lane:
//!
//! ```text
//! lane 0   aaaaaaaa.bbbbb.ccc
//! lane 1   ccc.ddddddddd.eeee
//! lane 2   ee.ffffff.ggggggg.
//! ```
//!
//! While no two pulses overlap on the chain, each lane has at most one LED lit. So the string
//! never needs more than the sum of the highest voltage in each lane.
//!
//! A pulse that moves by less than its width stays between its earliest start and its latest end,
//! whichever mix of its old and new phase and width is in force. That stretch is its *envelope*.
//! A step lets pulses move and grow only so far that no two envelopes overlap, and the next step
//! is not taken until this one has settled.
//!
//! | File | Job |
//! |---|---|
//! | `order` | Links each source's pixels into a chain, once |
//! | `load` | Finds how long a chain a pattern may have |
//! | `fit` | Finds the factor for a pattern, and where each pulse belongs |
//! | `standing` | Checks that a chain holds |
//! | `step` | Moves and widens the pulses towards that |
//! | `narrow` | Says when a narrow pulse has to move in the dark |
//! | `join` | Gets pulses from any phases onto the chain, without narrowing one |
//! | `repack` | Gets them onto a chain that no longer holds, and narrows them as little as it can |
//! | `share` | Finds the widths that pulses may have on the way there |
//! | `profile` | The voltage of a string whose pulses are not on their chain |
//! | `link` | What is kept for a pixel, and the width that it may be sent while it moves |
//!
//! A chain is always walked from its end to its start, which is from low voltages to high ones.

mod fit;
mod join;
mod link;
mod load;
mod narrow;
mod order;
mod profile;
mod repack;
mod share;
mod standing;
mod step;

use super::change::Track;
use super::{Budget, Scale};
use crate::units::{ForwardVoltage, PERIOD, Phase, Width};

pub(crate) use fit::Misfit;
pub(crate) use link::Link;
pub(crate) use step::Stepped;

const LANE: i32 = PERIOD as i32;
/// A position on a chain fits in 16 bits.
const MOST_LANES: i32 = 63;

/// What gliding needs to know of a pixel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pixel {
    pub(crate) source: u8,
    pub(crate) vf: ForwardVoltage,
    pub(crate) minimum: Width,
    /// It may take this width at any moment, and keeps its phase when it does.
    pub(crate) reserved: Width,
    pub(crate) phase: Phase,
    /// Until a pattern has been fitted, its target is the width that was asked for.
    pub(crate) track: Track,
}

/// The pixels of a lamp.
pub(crate) trait Pixels {
    fn count(&self) -> usize;

    fn get(&self, pixel: usize) -> Option<Pixel>;

    /// A source's budget, and the factor on its forward voltages.
    fn source(&self, source: u8) -> Option<(Budget, Scale)>;

    /// What the pixel's mask and the level make of `width`.
    fn output(&self, pixel: usize, width: Width) -> Width;

    /// Whether the chips hold the count at which a pixel turns off, in place of its width.
    fn has_off_counts(&self) -> bool;

    fn set_target(&mut self, pixel: usize, width: Width);

    /// Sets a track with a grant that the pixel has yet to take.
    fn set_track(&mut self, pixel: usize, track: Track);

    /// The same for a pixel that a step has granted no less than it has, and whose `link` has begun
    /// that step. Most of these can be dealt with at once.
    fn set_grown_track(&mut self, pixel: usize, track: Track, link: Link);

    fn set_phase(&mut self, pixel: usize, phase: Phase);

    /// The pixel may be lit, and is to be dark for this step.
    fn hide(&mut self, pixel: usize);
}

/// The chains of all the sources. They are linked end to end, starting at `first`.
pub(crate) struct Chains<'a, P> {
    pub(crate) links: &'a mut [Link],
    pub(crate) first: u16,
    pub(crate) pixels: P,
}

/// One source's chain, as [`Chains::survey`] finds it.
#[derive(Clone, Copy, Debug)]
struct Chain {
    source: u8,
    budget: Budget,
    vf_scale: Scale,
    /// The width from which a pixel is budgeted as always lit.
    steady: i32,
    /// Its first pixel.
    walk: Walk,
    /// The first pixel of the next source.
    rest: Walk,
    /// The millivolts that are left for pulses, above the closed switches.
    room: i32,
    /// All its pixels may be lit together, so that their phases do not matter.
    is_roomy: bool,
}

/// A place in a walk along the links.
#[derive(Clone, Copy, Debug)]
struct Walk {
    next: usize,
    left: usize,
}

impl Walk {
    #[inline(always)]
    fn next(&mut self, links: &[Link], pixels: &impl Pixels) -> Option<(usize, Link, Pixel)> {
        self.left = self.left.checked_sub(1)?;
        let index = self.next;
        let link = *links.get(index)?;
        self.next = link.next().into();
        Some((index, link, pixels.get(index)?))
    }
}

impl<P: Pixels> Chains<'_, P> {
    fn start(&self) -> Walk {
        Walk {
            next: self.first.into(),
            left: self.links.len(),
        }
    }

    /// The chain that begins at `start`, if any pixels are left.
    #[inline(never)]
    fn survey(&self, start: Walk) -> Option<Chain> {
        let source = { start }.next(self.links, &self.pixels)?.2.source;
        let (budget, vf_scale) = self.pixels.source(source)?;
        let is_alone = self.pixels.source(1).is_none();
        let (mut walk, mut rest, mut rises) = (start, start, 0);
        while let Some((_, _, pixel)) = walk.next(self.links, &self.pixels)
            && pixel.source == source
        {
            rises += budget.rise(vf_scale.apply_to_voltage(pixel.vf)) as i32;
            rest = walk;
            if is_alone && rises > budget.available().get() as i32 {
                // It has all the pixels, and is not roomy.
                rest.left = 0;
                break;
            }
        }
        let count = start.left - rest.left;
        let closed = count as u32 * budget.switch_drop().get();
        let room = budget.available().get() as i32 - closed as i32;
        Some(Chain {
            source,
            budget,
            vf_scale,
            steady: budget.steady_width() as i32,
            walk: Walk {
                left: count,
                ..start
            },
            rest,
            room,
            is_roomy: rises <= room,
        })
    }

    #[inline(always)]
    fn store(&mut self, index: usize, link: Link) {
        if let Some(slot) = self.links.get_mut(index) {
            *slot = link;
        }
    }
}

impl Chain {
    /// For how many counts `pixel` is budgeted at `width`.
    #[inline(always)]
    fn span(&self, pixel: &Pixel, width: Width) -> i32 {
        self.budget.span(width.max(pixel.reserved)) as i32
    }

    /// The same for a width that is not 0, and no less than the pixel's reserve.
    #[inline(always)]
    fn lit_span(&self, width: i32) -> i32 {
        match width < self.steady {
            true => width + i32::from(self.budget.guard()),
            false => LANE,
        }
    }

    #[inline(always)]
    fn rise(&self, pixel: &Pixel) -> i32 {
        self.rise_of(pixel.vf)
    }

    #[inline(always)]
    fn rise_of(&self, vf: ForwardVoltage) -> i32 {
        self.budget.rise(self.vf_scale.apply_to_voltage(vf)) as i32
    }
}

/// Adds up the highest voltage in each lane, during a walk.
///
/// A pixel counts with the highest voltage of itself and all that come after it on the chain. So
/// a lane's voltage is that of the first pulse that reaches into it, and each pulse adds what it
/// has over the next one to every lane up to its own end.
#[derive(Clone, Copy, Debug, Default)]
struct LaneSum {
    /// What the pixel that the walk has reached counts as, and what the last lit one did.
    rise: i32,
    counted: i32,
    millivolts: i32,
}

impl LaneSum {
    /// The walk has reached another pixel, lit or dark.
    #[inline(always)]
    fn reach(&mut self, rise: i32) {
        self.rise = self.rise.max(rise);
    }

    /// What it costs for that pixel to reach one lane further.
    #[inline(always)]
    const fn cost(&self) -> i32 {
        self.rise - self.counted
    }

    /// That pixel is lit up to the position `end`.
    #[inline(always)]
    const fn add(&mut self, end: i32) {
        self.millivolts += self.cost() * lanes(end);
        self.counted = self.rise;
    }
}

/// The links that have a pixel, which is all of them. It saves a walk two checks of each index.
#[inline(always)]
fn trimmed<'a>(links: &'a mut [Link], pixels: &impl Pixels) -> &'a mut [Link] {
    let count = links.len().min(pixels.count());
    links.get_mut(..count).unwrap_or_default()
}

#[inline(always)]
const fn counts(width: Width) -> i32 {
    width.get() as i32
}

/// How many lanes a chain of `length` counts reaches into.
#[inline(always)]
const fn lanes(length: i32) -> i32 {
    (length + LANE - 1) >> PERIOD.ilog2()
}

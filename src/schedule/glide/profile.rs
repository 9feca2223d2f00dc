//! The voltage of a string through a period, for pulses that are not on their chain.
//!
//! Off the chain the lanes prove nothing. So each move is checked against the voltage of the whole
//! string, as far as a profile with one entry for every four counts can tell.

use core::ops::Range;

use super::{Chain, Chains, LANE, Pixel, Pixels};
use crate::units::{PERIOD, Width};

const GROUP: i32 = 4;
const GROUPS: usize = PERIOD as usize / GROUP as usize;

/// For each group of counts, the millivolts of all the pulses that touch it.
pub(super) struct Profile {
    levels: [u16; GROUPS],
    room: i32,
}

impl Profile {
    #[inline(always)] // So that it is built in place.
    pub(super) const fn new(room: i32) -> Self {
        Self {
            levels: [0; GROUPS],
            room,
        }
    }

    pub(super) fn fits(&self) -> bool {
        self.levels
            .iter()
            .all(|&level| i32::from(level) <= self.room)
    }

    /// Adds a pulse, whether or not there is room for it.
    #[inline(never)]
    pub(super) fn add(&mut self, pulse: Range<i32>, rise: i32) {
        if pulse.is_empty() {
            return;
        }
        let first = group(pulse.start) as usize % GROUPS;
        let end = first + ((group_from(pulse.end) - group(pulse.start)) as usize).min(GROUPS);
        for groups in [first..end.min(GROUPS), 0..end.saturating_sub(GROUPS)] {
            let levels = self.levels.get_mut(groups).unwrap_or_default();
            let add = |level: &mut u16| *level = level.saturating_add(rise as u16);
            // Four at a time takes half the instructions.
            let (fours, rest) = levels.as_chunks_mut::<4>();
            for four in fours {
                four.iter_mut().for_each(add);
            }
            rest.iter_mut().for_each(add);
        }
    }

    /// Stretches a pulse that has been added by up to `counts`, at its start if they are negative.
    /// Gives the counts that there was room for.
    #[inline]
    pub(super) fn stretch(&mut self, pulse: Range<i32>, counts: i32, rise: i32) -> i32 {
        let Range { start, end } = pulse;
        // The pulse is counted already in the group where it would start to stretch, but that
        // group may have room only because its pulses do not all meet.
        let edge = if counts < 0 { start } else { end };
        if counts == 0 || edge & (GROUP - 1) != 0 && i32::from(*self.level(group(edge))) > self.room
        {
            0
        } else if counts < 0 {
            let full = self.extend((group(start + counts)..group(start)).rev(), rise);
            full.map_or(counts, |full| (full + 1) * GROUP - start)
        } else {
            // A dark pixel is not counted anywhere yet.
            let first = if start < end {
                group_from(end)
            } else {
                group(end)
            };
            let full = self.extend(first..group_from(end + counts), rise);
            full.map_or(counts, |full| (full * GROUP - end).max(0))
        }
    }

    /// Adds `rise` to each of `groups` up to the first that has no room for it, which it gives.
    fn extend(&mut self, mut groups: impl Iterator<Item = i32>, rise: i32) -> Option<i32> {
        groups.find(|&group| {
            let level = i32::from(*self.level(group)) + rise;
            if level <= self.room {
                *self.level(group) = level as u16;
            }
            level > self.room
        })
    }

    fn level(&mut self, group: i32) -> &mut u16 {
        &mut self.levels[group as usize % GROUPS]
    }
}

impl<P: Pixels> Chains<'_, P> {
    /// Adds all that may be in force: each pulse at its ceiling, and with its move.
    #[inline(never)]
    pub(super) fn add_envelopes(&self, chain: &Chain, profile: &mut Profile) {
        let mut walk = chain.walk;
        while let Some((_, link, pixel)) = walk.next(self.links, &self.pixels) {
            let span = chain.span(&pixel, pixel.track.ceiling());
            profile.add(envelope(&pixel, span, -link.travel()), chain.rise(&pixel));
        }
    }
}

impl Chain {
    /// Widens a pulse that `profile` has at `width` and with `travel`, as far towards `wanted` as
    /// there is room.
    #[inline]
    pub(super) fn widen(
        &self,
        profile: &mut Profile,
        pixel: &Pixel,
        width: Width,
        wanted: Width,
        travel: i32,
    ) -> Width {
        let span = self.span(pixel, width);
        let lacking = (self.span(pixel, wanted) - span).max(0);
        match profile.stretch(envelope(pixel, span, travel), lacking, self.rise(pixel)) {
            more if more < lacking => self.widest(span + more).max(width),
            _ => wanted.max(width),
        }
    }
}

/// The counts in which a pulse of `span` may be lit, with its phase or one that is `travel` later.
#[inline(always)]
pub(super) fn envelope(pixel: &Pixel, span: i32, travel: i32) -> Range<i32> {
    let start = i32::from(pixel.phase.get());
    match span {
        0 | LANE => start..start + span,
        _ => start + travel.min(0)..start + span + travel.max(0),
    }
}

const fn group(count: i32) -> i32 {
    count >> GROUP.ilog2()
}

/// The first group that starts at `count` or later.
const fn group_from(count: i32) -> i32 {
    group(count + GROUP - 1)
}

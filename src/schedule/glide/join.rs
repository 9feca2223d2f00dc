//! Gets pulses from any phases onto their chains, without narrowing one.
//!
//! Off the chain the lanes prove nothing. So each move is checked against the voltage of the whole
//! string, as far as a profile with one entry for every four counts can tell.

use super::step::speed;
use super::{Chain, Chains, LANE, MOST_LANES, Pixels};
use crate::units::{PERIOD, Phase};

const GROUP: i32 = 4;
const GROUPS: usize = PERIOD as usize / GROUP as usize;

/// How the lanes of pulses are chosen.
#[derive(Clone, Copy)]
enum Lanes {
    /// This leaves room for the dark pixels between them, which would otherwise have to wait until
    /// the lit ones had crossed several lanes.
    NearPlaces,
    Fewest,
}

/// For each group of counts, the millivolts of all the pulses that touch it.
struct Profile {
    levels: [u16; GROUPS],
    room: i32,
}

impl Profile {
    fn level(&mut self, group: i32) -> &mut u16 {
        &mut self.levels[group as usize % GROUPS]
    }

    fn add(&mut self, group: i32, rise: i32) {
        *self.level(group) = self.level(group).saturating_add(rise as u16);
    }

    /// Adds `rise` to each of `groups` up to the first that has no room for it, which it gives.
    fn extend(&mut self, mut groups: impl Iterator<Item = i32>, rise: i32) -> Option<i32> {
        groups.find(|&group| {
            let is_full = i32::from(*self.level(group)) + rise > self.room;
            if !is_full {
                self.add(group, rise);
            }
            is_full
        })
    }

    /// Takes room for as much of `travel` as there is, for the pulse from `start` to `end`.
    fn make_way(&mut self, start: i32, end: i32, travel: i32, rise: i32) -> i32 {
        // The pulse is counted already in the group where it would start to stretch, but that
        // group may have room only because its pulses do not all meet.
        let edge = if travel < 0 { start } else { end };
        if edge & (GROUP - 1) != 0 && i32::from(*self.level(group(edge))) > self.room {
            0
        } else if travel < 0 {
            let full = self.extend((group(start + travel)..group(start)).rev(), rise);
            full.map_or(travel, |full| (full + 1) * GROUP - start)
        } else {
            let full = self.extend(
                group(end + GROUP - 1)..group(end + travel + GROUP - 1),
                rise,
            );
            full.map_or(travel, |full| full * GROUP - end)
        }
    }
}

const fn group(count: i32) -> i32 {
    count >> GROUP.ilog2()
}

impl<P: Pixels> Chains<'_, P> {
    /// Gives each lit pulse a lane in which it follows the one before, and says whether the chains
    /// then hold. No phase may be unsettled.
    pub(crate) fn join(&mut self) -> bool {
        let mut walk = self.start();
        while let Some(chain) = self.survey(walk) {
            let mut choices = [Lanes::NearPlaces, Lanes::Fewest].into_iter();
            if !(chain.is_roomy
                || choices
                    .any(|lanes| self.choose_lanes(&chain, lanes) && self.chain_holds(&chain)))
            {
                return false;
            }
            walk = chain.rest;
        }
        true
    }

    fn choose_lanes(&mut self, chain: &Chain, lanes: Lanes) -> bool {
        // The walk goes backwards, so it lays the pulses out from the last lane there can be.
        let (mut after, mut walk) = (MOST_LANES * LANE, chain.walk);
        while let Some((index, mut link, pixel)) = walk.next(self.links, &self.pixels) {
            let span = chain.span(&pixel, pixel.track.ceiling());
            if span > 0 {
                let latest = match lanes {
                    Lanes::NearPlaces => (after - span).min(i32::from(link.place) + LANE / 2),
                    Lanes::Fewest => after - span,
                };
                after = latest - ((latest - i32::from(pixel.phase.get())) & (LANE - 1));
                link.set_position(after);
                self.store(index, link);
            }
        }
        if let Lanes::Fewest = lanes {
            let (unused, mut walk) = (after & !(LANE - 1), chain.walk);
            while let Some((index, mut link, pixel)) = walk.next(self.links, &self.pixels) {
                link.set_position(link.position(pixel.phase) - unused);
                self.store(index, link);
            }
        }
        after >= 0
    }

    /// Moves the pulses towards the phases of their places, as far as the budgets allow, and says
    /// whether any has moved. Everything must have settled, and no width changes.
    ///
    /// The last pulses to arrive may find their way full. `squeeze` then shortens the chain by that
    /// many sixteenths, which frees a lane or two at every count.
    #[inline(never)]
    pub(crate) fn approach(&mut self, squeeze: u8) -> bool {
        let (mut moved, mut walk) = (false, self.start());
        while let Some(chain) = self.survey(walk) {
            if !chain.is_roomy {
                moved |= self.approach_chain(&chain, squeeze.into());
            }
            walk = chain.rest;
        }
        moved
    }

    fn approach_chain(&mut self, chain: &Chain, squeeze: i32) -> bool {
        let mut profile = Profile {
            levels: [0; GROUPS],
            room: chain.room,
        };
        let mut walk = chain.walk;
        while let Some((_, _, pixel)) = walk.next(self.links, &self.pixels) {
            let (start, span) = (
                i32::from(pixel.phase.get()),
                chain.span(&pixel, pixel.track.ceiling()),
            );
            if span > 0 {
                let groups = group(start)..group(start + span + GROUP - 1);
                groups
                    .take(GROUPS)
                    .for_each(|group| profile.add(group, chain.rise(&pixel)));
            }
        }
        let (mut moved, mut walk) = (false, chain.walk);
        while let Some((index, mut link, pixel)) = walk.next(self.links, &self.pixels) {
            let (start, span) = (
                i32::from(pixel.phase.get()),
                chain.span(&pixel, pixel.track.ceiling()),
            );
            let output = self.pixels.output(index, pixel.track.held());
            let place = i32::from(link.place) - ((i32::from(link.place) * squeeze) >> 4);
            let distance = ((place - start + LANE / 2) & (LANE - 1)) - LANE / 2;
            let speed = speed(link, &pixel, output, self.pixels.has_off_counts());
            let mut travel = distance.max(-speed).min(speed);
            if span < LANE {
                travel = profile.make_way(start, start + span, travel, chain.rise(&pixel));
            }
            link.begin(travel, output);
            self.store(index, link);
            if travel != 0 {
                self.pixels
                    .set_phase(index, Phase::wrapping((start + travel) as u16));
                moved = true;
            }
        }
        moved
    }
}

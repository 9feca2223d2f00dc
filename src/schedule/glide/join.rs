//! Gets pulses from any phases onto their chains, without narrowing one.

use super::link::shortest_way;
use super::profile::Profile;
use super::step::speed;
use super::{Chain, Chains, LANE, MOST_LANES, Pixels};
use crate::units::Phase;

/// How the lanes of pulses are chosen.
#[derive(Clone, Copy)]
enum Lanes {
    /// This leaves room for the dark pixels between them, which would otherwise have to wait until
    /// the lit ones had crossed several lanes.
    NearPlaces,
    Fewest,
}

impl<P: Pixels> Chains<'_, P> {
    /// Gives each lit pulse a lane in which it follows the one before, and says whether the chains
    /// then hold. No phase may be unsettled.
    pub(crate) fn join(&mut self) -> bool {
        let mut walk = self.start();
        while let Some(chain) = self.survey(walk) {
            if !(chain.is_roomy || self.join_chain(&chain)) {
                return false;
            }
            walk = chain.rest;
        }
        true
    }

    #[inline(never)]
    pub(super) fn join_chain(&mut self, chain: &Chain) -> bool {
        let mut choices = [Lanes::NearPlaces, Lanes::Fewest].into_iter();
        choices.any(|lanes| self.choose_lanes(chain, lanes) && self.chain_holds(chain))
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
        let mut profile = Profile::new(chain.room);
        self.add_envelopes(chain, &mut profile);
        let (mut moved, mut walk) = (false, chain.walk);
        while let Some((index, mut link, pixel)) = walk.next(self.links, &self.pixels) {
            let (start, span) = (
                i32::from(pixel.phase.get()),
                chain.span(&pixel, pixel.track.ceiling()),
            );
            let output = self.pixels.output(index, pixel.track.held());
            let place = i32::from(link.place) - ((i32::from(link.place) * squeeze) >> 4);
            let distance = shortest_way(place - start);
            let speed = speed(link, &pixel, output, self.pixels.has_off_counts());
            let mut travel = distance.max(-speed).min(speed);
            if (1..LANE).contains(&span) {
                travel = profile.stretch(start..start + span, travel, chain.rise(&pixel));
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

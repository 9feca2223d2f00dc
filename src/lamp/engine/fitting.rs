//! From the common factor to the targets, source by source.
//!
//! If any chip is silent or adrift, or any phase is on the move, each source is dimmed further by
//! itself. This runs for each pattern, and one trial to a step whenever a chip fails or comes back.

use super::State;
use super::change::Work;
use super::chip::Stage;
use super::glide::Occasion;
use super::limit::Limiter;
use super::news::{Minimums, Trouble};
use super::phase_index::Phases;
use super::sources::Source;
use super::tally::{Share, Terms, limp_home_at};
use crate::lamp::wiring::chip_bit;
use crate::schedule::limiter::{Demand, Dimming, Search};
use crate::schedule::sweep::Tally;
use crate::schedule::{Outcome, Scale};
use crate::units::{Millivolts, Width};

/// One less than the whole of the protected minimums, as `Share::protected` counts.
const NEARLY_WHOLE: Scale = Scale::of::<1022>();

/// How far the fitting of one source has got. Each step is taken only if the last found nothing.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fit {
    /// The largest factor.
    Scaling(Search),
    /// The protected minimums alone.
    Minimums,
    /// The largest part of those and of the limp-home widths.
    Protected(Search),
    Found(Share),
    /// One count for each pixel was too much, so it goes to the first pixels that have room.
    SingleCounts,
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// What the budgets have to allow for now.
    pub(super) fn terms(&self) -> Terms {
        let census = self.census();
        let mut absent = 0;
        for (index, (_, record)) in self.chips().enumerate() {
            if record.facts.dark_when_absent() && record.stage < Stage::Placed {
                absent |= chip_bit(index) & census.silent;
            }
        }
        // A chip that is starting is about to be put in step, and nothing grows until then.
        let excused = if self.line_up.is_relighting() {
            0
        } else {
            census.starting
        };
        Terms {
            phases: Phases::Present,
            holding: census.silent,
            silent: census.silent,
            absent,
            adrift: census.adrift & !excused,
        }
    }

    /// Whether the common dimming is all that is needed.
    pub(super) fn is_nominal(&self, terms: &Terms) -> bool {
        terms.silent | terms.adrift == 0
            && self.limiter.common_peak.is_some()
            && self.index.is_as_planned()
            && !self.replan.is_moving()
    }

    /// The targets hold the requests, and the present phases are indexed.
    #[inline(never)]
    pub(super) fn begin_fitting(&mut self) {
        let terms = self.terms();
        let (spared, mut is_whole) = (self.spared_chips(), true);
        for (index, (_, record)) in self.chips_mut().enumerate() {
            record.limp_home.target = match spared & chip_bit(index) {
                0 => Width::FULL,
                _ => record.limp_home.held(),
            };
            is_whole &= record.news.trouble == Trouble::None;
        }
        let Limiter {
            common,
            common_peak,
            ..
        } = self.limiter;
        self.limiter.draft = Limiter::DARK;
        if is_whole && self.is_nominal(&terms) && common != Dimming::MINIMUMS_ONLY {
            if common.scale != Scale::FULL {
                for (slot, pixel) in self.layout.slots().iter().zip(&mut self.pixels) {
                    pixel.track.target = common.apply(pixel.track.target, slot.minimum);
                }
            }
            self.limiter.draft = Outcome::new(common.scale, common_peak.unwrap_or_default());
            self.end_fitting(&terms);
        } else {
            self.begin_source(0, &terms);
        }
    }

    /// The chips that are not dimmed to make room: it would free none, or it is not needed yet and
    /// they might never be lit again.
    fn spared_chips(&self) -> u32 {
        let census = self.census();
        census.silent
            | if self.line_up.is_idle() {
                census.starting
            } else {
                0
            }
    }

    fn begin_source(&mut self, index: usize, terms: &Terms) {
        let Limiter {
            common,
            common_peak,
            draft,
            ..
        } = self.limiter;
        if index >= self.layout.budgets().len() {
            return self.end_fitting(terms);
        }
        let fit = match common_peak.filter(|_| self.is_nominal(terms)) {
            Some(peak) => {
                self.limiter.draft = draft.with_source(common.scale, peak);
                Fit::Found(Share::of(common))
            }
            None if common == Dimming::MINIMUMS_ONLY => Fit::Minimums,
            None => Fit::Scaling(Search::up_to(common.scale)),
        };
        self.change.work = Work::Fit(index as u8, fit);
    }

    /// Makes one trial, or delivers one source's widths.
    #[inline(never)]
    pub(super) fn continue_fitting(&mut self) {
        let Work::Fit(index, fit) = self.change.work else {
            return;
        };
        let (index, terms) = (usize::from(index), self.terms());
        let Some(source) = self.source(index) else {
            return self.end_fitting(&terms);
        };
        let minimums = Share::of(Dimming::MINIMUMS_ONLY);
        let next = match fit {
            Fit::Scaling(mut search) | Fit::Protected(mut search) => {
                let is_scaling = matches!(fit, Fit::Scaling(_));
                let share = |scale: Scale| match is_scaling {
                    true => Share::of(Dimming::to(scale)),
                    false => Share {
                        protected: Width::saturating(scale.get()),
                        ..minimums
                    },
                };
                let trial = search.trial().unwrap_or(Scale::ZERO);
                let result = self.check(&source, share(trial), &terms);
                search.record(&result);
                // The last trial that fits is the best. If none does, the silent chips are over.
                self.change.trial_peak = match result {
                    Ok(peak) => peak,
                    Err(over) if search.best().is_none() => over.peak(),
                    Err(_) => self.change.trial_peak,
                };
                match (search.trial(), search.best()) {
                    (Some(_), _) if is_scaling => Fit::Scaling(search),
                    (Some(_), _) => Fit::Protected(search),
                    (None, None) if is_scaling => Fit::Minimums,
                    (None, best) => Fit::Found(share(best.unwrap_or(Scale::ZERO))),
                }
            }
            Fit::Minimums => match self.check(&source, minimums, &terms) {
                Ok(peak) => {
                    self.change.trial_peak = peak;
                    Fit::Found(minimums)
                }
                Err(_) => Fit::Protected(Search::up_to(NEARLY_WHOLE)),
            },
            Fit::Found(share) => {
                let peak = core::mem::take(&mut self.change.trial_peak);
                self.limiter.draft = self.limiter.draft.with_source(share.dimming.scale, peak);
                self.deliver(&source, share, &terms);
                if share != minimums || terms.adrift != 0 {
                    return self.begin_source(index + 1, &terms);
                }
                Fit::SingleCounts
            }
            Fit::SingleCounts => {
                self.light_what_has_room(&source, &terms);
                return self.begin_source(index + 1, &terms);
            }
        };
        self.change.work = Work::Fit(index as u8, next);
    }

    /// Replaces the requests of one source by its share of them.
    #[inline(never)]
    fn deliver(&mut self, source: &Source, share: Share, terms: &Terms) {
        let (spared, mut met) = (self.spared_chips(), self.limiter.draft.meets_minimums());
        let chips = self.layout.wirings().iter().zip(&mut self.chips);
        for (index, (wiring, record)) in chips.enumerate() {
            let [is_spared, is_silent] =
                [spared, terms.silent].map(|set| set & chip_bit(index) != 0);
            let share = if is_spared {
                Share::of(self.limiter.common)
            } else {
                share
            };
            let is_restoring = record.stage < Stage::Placed && record.news.trouble != Trouble::None;
            for (bit, pixel) in wiring.channels() {
                let (Some(slot), Some(pixel)) =
                    (self.layout.slot(pixel), self.pixels.get_mut(pixel))
                else {
                    continue;
                };
                if slot.source != source.index {
                    continue;
                }
                let requested = pixel.track.target;
                let limp_home = limp_home_at(wiring.chip, slot, share.protected);
                let mut width = share.apply(requested, slot, limp_home);
                if slot.minimum != Width::DARK {
                    let shown = if is_silent || is_restoring {
                        Width::DARK
                    } else {
                        width
                    };
                    met &= shown >= slot.minimum.min(requested);
                } else if record.channels.moving & bit != 0 {
                    width = Width::DARK;
                }
                if is_silent {
                    // Each unconfirmed growth would be reserved for good, and starve the others.
                    width = width.min(pixel.track.ceiling());
                }
                pixel.track.target = width;
                record.limp_home.target = record.limp_home.target.min(share.protected);
            }
        }
        self.limiter.draft = self.limiter.draft.with_minimums_met(met);
    }

    #[inline(never)]
    fn light_what_has_room(&mut self, source: &Source, terms: &Terms) {
        // A gliding lamp keeps no index, and goes without this.
        let Some(sweep) = self.index.sweep() else {
            return;
        };
        let (mut steps, whole) = ([0; PIXELS], Share::of(Dimming::to(Scale::FULL)));
        let mut tally = Tally::new(sweep, source.budget, &mut steps);
        for index in 0..self.layout.wirings().len() {
            self.add_chip(&mut tally, source, whole, terms, index);
        }
        let (mut room, mut peak) = (tally.into_levels(), Millivolts::ZERO);
        for (slot, pixel) in self.layout.slots().iter().zip(&mut self.pixels) {
            let is_free =
                terms.silent & chip_bit(slot.chip.into()) == 0 && !self.replan.is_moving();
            if slot.source == source.index && pixel.track.target == Width::DARK && is_free {
                let demand = Demand {
                    vf: source.vf(slot.vf),
                    source: slot.source,
                    phase: pixel.phase(),
                    requested: pixel.requested(),
                    minimum: slot.minimum,
                    reserved: slot.limp_home,
                };
                pixel.track.target = room.least_width(demand, &mut peak);
            }
        }
        self.limiter.draft = self.limiter.draft.with_source(Scale::ZERO, peak);
    }

    fn end_fitting(&mut self, terms: &Terms) {
        if self.glide(Occasion::Fitted) {
            self.restore_requests();
            return self.begin_fitting();
        }
        let Limiter {
            common,
            common_peak,
            draft,
            ..
        } = self.limiter;
        self.limiter.outcome = match common_peak {
            // A re-plan is judged by where it ends, and not by the way there.
            Some(peak) if terms.silent | terms.adrift == 0 && !self.is_nominal(terms) => {
                Outcome::new(common.scale, peak).with_minimums_met(draft.meets_minimums())
            }
            _ => draft,
        };
        if !draft.meets_minimums() && self.limiter.minimums == Minimums::Met {
            self.limiter.minimums = Minimums::FellShort;
        }
        self.change.work = Work::Choose;
    }
}

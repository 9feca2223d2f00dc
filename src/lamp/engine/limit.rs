//! Takes a pattern, and finds the common factor that it would have on a healthy lamp.
//! [`fitting`](super::fitting) goes on from there.

use super::State;
use super::change::Work;
use super::glide::Occasion;
use super::news::Minimums;
use super::phase_index::Phases;
use crate::schedule::limiter::{Dimming, Search};
use crate::schedule::{Error, Limit, Outcome, OverBudget, Scale};
use crate::units::{Millivolts, Width};

#[derive(Clone, Copy, Debug)]
pub(super) struct Limiter {
    /// The most that the caller lets the common factor be.
    pub cap: Scale,
    /// The dimming on a healthy lamp. No source gets more.
    pub common: Dimming,
    /// The peak at that dimming, if it fits every source.
    pub common_peak: Option<Millivolts>,
    /// The outcome of the sources that have been fitted so far.
    pub draft: Outcome,
    pub outcome: Outcome,
    pub minimums: Minimums,
}

impl Limiter {
    pub const DARK: Outcome = Outcome::new(Scale::FULL, Millivolts::ZERO);

    pub const NEW: Self = Self {
        cap: Scale::FULL,
        common: Dimming::to(Scale::FULL),
        common_peak: None,
        draft: Self::DARK,
        outcome: Self::DARK,
        minimums: Minimums::Met,
    };
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Takes a new pattern. After an error the last one stands.
    pub fn set(&mut self, pattern: &[Width]) -> Result<Outcome, Error> {
        self.check_length(pattern.len())?;
        // A control loop sets the same pattern on most of its turns.
        let mut pixels = self.pixels.iter().zip(pattern);
        let may_be_refused = self.config.limit == Limit::Refuse && self.outcome().is_scaled();
        if self.change.is_done()
            && !may_be_refused
            && pixels.all(|(pixel, &width)| pixel.requested() == width)
        {
            self.take_turn();
            return Ok(self.outcome());
        }
        self.try_pattern(pattern)?;
        Ok(self.accept_pattern(pattern))
    }

    /// Finds the common factor of a pattern of the right length.
    pub(super) fn try_pattern(&mut self, pattern: &[Width]) -> Result<(), OverBudget> {
        for (pixel, &width) in self.pixels.iter_mut().zip(pattern) {
            pixel.track.target = width;
        }
        // The targets are overwritten, and are worked out again if this fails.
        self.change.work = Work::Refit;
        match self.find_common_dimming(self.config.limit) {
            // A budget that was lowered too far must not freeze the beam as well.
            Err(over) if over.is_at_minimum() && self.sources.any_adjusted() => {
                self.fit_each_source();
                Ok(())
            }
            result => result,
        }
    }

    /// Takes the pattern that has just been tried.
    pub(super) fn accept_pattern(&mut self, pattern: &[Width]) -> Outcome {
        for (pixel, &width) in self.pixels.iter_mut().zip(pattern) {
            pixel.set_requested(width);
        }
        self.take_turn();
        self.finish_fitting();
        self.outcome()
    }

    pub fn set_max_scale(&mut self, cap: Scale) {
        if core::mem::replace(&mut self.limiter.cap, cap) != cap {
            self.limit_again();
        }
    }

    /// Limits the last pattern again, for a new budget or cap. It cannot be refused now.
    pub(super) fn limit_again(&mut self) {
        self.restore_requests();
        let limit = match self.config.limit {
            Limit::Refuse => Limit::Scale,
            limit => limit,
        };
        if self.find_common_dimming(limit).is_err() {
            self.fit_each_source();
        }
        self.finish_fitting();
    }

    pub(super) const fn check_length(&self, found: usize) -> Result<(), Error> {
        match self.layout.pixel_count() {
            expected if expected != found => Err(Error::WrongLength { expected, found }),
            _ => Ok(()),
        }
    }

    pub(super) fn restore_requests(&mut self) {
        for pixel in &mut self.pixels {
            pixel.track.target = pixel.requested();
        }
    }

    #[inline(never)]
    fn find_common_dimming(&mut self, limit: Limit) -> Result<(), OverBudget> {
        if self.glides() && self.try_glide(Occasion::FindFactor(limit))? {
            return Ok(());
        }
        self.index_phases(Phases::Planned);
        let search = Search::up_to(self.limiter.cap);
        let search = match limit {
            Limit::Refuse => search,
            // This only finds out whether the minimums fit.
            Limit::ScaleEachSource => Search::up_to(Scale::ZERO),
            _ => search.near(self.limiter.common.scale),
        };
        let (dimming, peak) = search.run(limit, |dimming| {
            let (mut highest, mut index) = (Millivolts::ZERO, 0);
            while let Some(source) = self.source(index) {
                highest = highest.max(self.check_healthy(&source, dimming)?);
                index += 1;
            }
            Ok(highest)
        })?;
        (self.limiter.common, self.limiter.common_peak) = (dimming, Some(peak));
        if limit == Limit::ScaleEachSource {
            self.fit_each_source();
        }
        Ok(())
    }

    const fn fit_each_source(&mut self) {
        (self.limiter.common, self.limiter.common_peak) = (Dimming::to(self.limiter.cap), None);
    }

    /// The targets hold the requests. Fits them without a pause, so that the outcome is known.
    fn finish_fitting(&mut self) {
        if self.glide(Occasion::Deliver) {
            return;
        }
        self.index_phases(Phases::Present);
        self.begin_fitting();
        while let Work::Fit(..) = self.change.work {
            self.continue_fitting();
        }
    }
}

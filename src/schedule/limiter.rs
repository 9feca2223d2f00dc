//! Fits a pattern with fixed phases into the budgets of its sources, by one common factor.

use super::sweep::{Levels, Sweep, Tally};
use super::{Budget, Limit, Outcome, OverBudget, Scale};
use crate::units::{ForwardVoltage, Millivolts, Phase, Pulse, Width};

/// The least that a lit pixel is dimmed to while there is room.
pub(super) const MIN_LIT_WIDTH: Width = Width::of::<1>();

/// How far from its first guess a search looks next, in 1024ths, if the guess is from the peak of the
/// undimmed pattern.
const STEP_FROM_PEAK: u16 = 32;
/// If the guess is the last pattern's factor, the step is about this part of it.
const STEPS_IN_LAST: u16 = 32;

/// What one pixel asks of its source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub(crate) vf: ForwardVoltage,
    /// An index into the budgets. A pixel with no budget is neither counted nor delivered.
    pub(crate) source: u8,
    pub(crate) phase: Phase,
    pub(crate) requested: Width,
    /// Scaling stops here. It never raises a request.
    pub(crate) minimum: Width,
    /// The pixel is budgeted at no less than this, whatever it is delivered.
    pub(crate) reserved: Width,
}

/// The pixels that [`Sweep::limit`] reads, and where their widths go.
pub(crate) trait Demands {
    fn iter(&self) -> impl Iterator<Item = Demand>;

    /// Replaces each request by what `width` makes of it. It is called only when the pattern is
    /// accepted and has had to be dimmed.
    fn deliver(&mut self, width: impl FnMut(Demand) -> Width);
}

/// How far a pattern is dimmed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dimming {
    pub(crate) scale: Scale,
    /// What every lit pixel keeps: [`MIN_LIT_WIDTH`] or nothing.
    pub(crate) floor: Width,
}

impl Dimming {
    /// The protected minimums alone.
    pub(crate) const MINIMUMS_ONLY: Self = Self {
        scale: Scale::ZERO,
        floor: Width::DARK,
    };

    pub(crate) const fn to(scale: Scale) -> Self {
        Self {
            scale,
            floor: MIN_LIT_WIDTH,
        }
    }

    #[inline]
    pub(crate) fn apply(self, requested: Width, minimum: Width) -> Width {
        let scaled = self.scale.apply(requested);
        match scaled > minimum {
            true => scaled,
            false => minimum.max(self.floor).min(requested),
        }
    }
}

/// A search for the largest factor that fits, one trial at a time.
///
/// Steps that double from a first guess enclose the answer, and halving finds it. With no guess,
/// the peak at the highest factor gives one: 8 trials if it is close, and 17 at most.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Search {
    /// Factors below `low` fit, and those from `high` up do not.
    low: u16,
    high: u16,
    trial: u16,
    /// 0 until there is a guess.
    step: u16,
}

impl Search {
    pub(crate) const fn up_to(most: Scale) -> Self {
        Self {
            low: 0,
            high: most.get() + 1,
            trial: most.get(),
            step: 0,
        }
    }

    /// Starts from the factor of a pattern that is likely to be similar.
    pub(crate) const fn near(mut self, guess: Scale) -> Self {
        if guess.get() < self.trial {
            let step = (guess.get() / STEPS_IN_LAST).next_power_of_two();
            (self.trial, self.step) = (guess.get(), step);
        }
        self
    }

    /// The factor to try next, until the search is over.
    pub(crate) const fn trial(&self) -> Option<Scale> {
        match self.low < self.high {
            true => Some(Scale::saturating(self.trial)),
            false => None,
        }
    }

    pub(crate) fn record(&mut self, result: &Result<Millivolts, OverBudget>) {
        match result {
            Ok(_) => self.low = self.trial + 1,
            Err(over) if self.step == 0 => {
                let room = over.available().get() * u32::from(self.trial);
                let guess = room.checked_div(over.peak().get()).unwrap_or(0);
                (self.high, self.trial, self.step) = (self.trial, guess as u16, STEP_FROM_PEAK);
                return;
            }
            Err(_) => self.high = self.trial,
        }
        let (middle, Self { trial, step, .. }) = ((self.low + self.high) / 2, *self);
        self.trial = middle.min(trial + step).max(trial.saturating_sub(step));
        self.step = (2 * step).min(Scale::FULL.get());
    }

    /// The largest factor that has fitted.
    pub(crate) fn best(&self) -> Option<Scale> {
        self.low.checked_sub(1).map(Scale::saturating)
    }

    /// Finds the least dimming that passes `check`, with the peak that it gave.
    #[inline]
    pub(crate) fn run(
        mut self,
        limit: Limit,
        mut check: impl FnMut(Dimming) -> Result<Millivolts, OverBudget>,
    ) -> Result<(Dimming, Millivolts), OverBudget> {
        let mut best = None;
        while let Some(scale) = self.trial() {
            let result = check(Dimming::to(scale));
            match result {
                Ok(peak) => best = Some((Dimming::to(scale), peak)),
                Err(over) if limit == Limit::Refuse => return Err(over),
                Err(_) => {}
            }
            self.record(&result);
        }
        match best {
            Some(best) => Ok(best),
            None => match check(Dimming::MINIMUMS_ONLY) {
                Ok(peak) => Ok((Dimming::MINIMUMS_ONLY, peak)),
                Err(over) => Err(over.at_minimum()),
            },
        }
    }
}

/// [`Search::run`] from the full factor.
#[inline]
pub(super) fn least_dimming(
    limit: Limit,
    check: impl FnMut(Dimming) -> Result<Millivolts, OverBudget>,
) -> Result<(Dimming, Millivolts), OverBudget> {
    Search::up_to(Scale::FULL).run(limit, check)
}

impl Levels<'_> {
    /// What a pixel that dimming has left dark can still have: one count, if it asked for light
    /// and there is room. `peak` rises to match.
    pub(crate) fn least_width(&mut self, pixel: Demand, peak: &mut Millivolts) -> Width {
        if pixel.requested == Width::DARK {
            return Width::DARK;
        }
        if pixel.reserved == Width::DARK {
            match self.try_light(pixel.vf, pixel.phase) {
                Some(level) => *peak = level.max(*peak),
                None => return Width::DARK,
            }
        }
        MIN_LIT_WIDTH
    }
}

impl Sweep {
    /// Delivers the widest widths that fit every budget. `N` is as for [`peak`](Self::peak).
    ///
    /// A pixel gets its scaled request, but no less than its minimum and one count, and never
    /// more than it asked for. If one count each is too much, the first pixels that have room
    /// get it. After an error nothing has been delivered.
    pub(crate) fn limit<const N: usize>(
        &self,
        budgets: &[Budget],
        limit: Limit,
        pixels: &mut impl Demands,
    ) -> Result<Outcome, OverBudget> {
        let mut steps = [0; N];
        let steps = &mut steps;
        let (dimming, mut peak) = least_dimming(limit, |dimming| {
            let mut highest = Millivolts::ZERO;
            for (source, &budget) in budgets.iter().enumerate() {
                let peak = self.tally(source, budget, dimming, pixels, steps).peak();
                highest = highest.max(OverBudget::check(source as u8, budget, peak)?);
            }
            Ok(highest)
        })?;
        if dimming.scale == Scale::FULL {
            return Ok(Outcome::new(Scale::FULL, peak));
        }

        for (source, &budget) in budgets.iter().enumerate() {
            let mut room = (dimming.floor == Width::DARK).then(|| {
                self.tally(source, budget, dimming, pixels, steps)
                    .into_levels()
            });
            pixels.deliver(|pixel| {
                if usize::from(pixel.source) != source {
                    return pixel.requested;
                }
                let width = dimming.apply(pixel.requested, pixel.minimum);
                match &mut room {
                    Some(room) if width == Width::DARK => room.least_width(pixel, &mut peak),
                    _ => width,
                }
            });
        }
        Ok(Outcome::new(dimming.scale, peak))
    }

    /// Adds up the dimmed pixels of one source.
    #[inline(never)]
    fn tally<'a, const N: usize>(
        &'a self,
        source: usize,
        budget: Budget,
        dimming: Dimming,
        pixels: &impl Demands,
        steps: &'a mut [i32; N],
    ) -> Tally<'a, N> {
        *steps = [0; N];
        let mut tally = Tally::new(self, budget, steps);
        for pixel in pixels.iter() {
            if usize::from(pixel.source) == source {
                let width = dimming.apply(pixel.requested, pixel.minimum);
                tally.add(pixel.vf, Pulse::new(pixel.phase, width.max(pixel.reserved)));
            }
        }
        tally
    }
}

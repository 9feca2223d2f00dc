//! Fixed phases made for a known set of patterns.

use super::limiter::Dimming;
use super::plan::set;
use super::profile::{Block, COUNTS, Profile};
use super::spread::Spread;
use super::{Budget, Error, Led, Light, Limit, Phases, Planner, Scale};
use crate::units::{PERIOD, Phase, Width};

/// The most patterns that the search looks at.
const SAMPLES: usize = 32;
/// How often each pixel is nudged in one round.
const NUDGES: u32 = 10;
/// The percent of effort that pays for one round.
const ROUND: u32 = 10;
/// A round aims at scales that are higher by one part in this many.
const SCALE_STEP_DIVISOR: u16 = 128;

/// How long [`Planner::tune`] searches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Effort(u32);

impl Effort {
    /// A few hundredths of a second on a PC for 96 pixels. More gains little.
    pub const DEFAULT: Self = Self(100);

    /// The time grows with `percent`, and 100 is the default. 0 searches nothing.
    #[must_use]
    pub const fn percent(percent: u32) -> Self {
        Self(percent)
    }
}

impl Default for Effort {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl<const N: usize> Planner<'_, N> {
    /// Fixed phases that deliver the most light found for these patterns, and never less of it
    /// in total than [`spread`](Self::spread) does.
    ///
    /// It tries other strides than the golden one, then nudges single phases away from the counts
    /// where the string is fullest. Of more than 32 patterns, an evenly spaced sample guides the
    /// search. The same input always gives the same phases.
    ///
    /// The search takes 128 KiB of stack beside its lists of pixels. Run it on a PC or in a build
    /// script, and keep the phases in a `const`.
    ///
    /// ```
    /// # use ti_lmm::schedule::{Budget, Effort, Led, Limit, Planner};
    /// # use ti_lmm::units::{ForwardVoltage, Width};
    /// # let leds = [Led::new(ForwardVoltage::of::<3200>()); 48];
    /// # let budgets = [Budget::of::<55_000>()];
    /// # let planner = Planner::new(&leds, &budgets)?;
    /// let mut beams = [[Width::of::<200>(); 48]; 2];
    /// beams[0][8..28].fill(Width::of::<900>());
    /// beams[1][20..40].fill(Width::of::<900>());
    ///
    /// let phases = planner.tune(&beams, Effort::DEFAULT)?;
    /// let tuned = planner.fit(&phases, &beams[0], Limit::Scale)?;
    /// let spread = planner.fit(&planner.spread(), &beams[0], Limit::Scale)?;
    /// assert!(tuned.light() > spread.light());
    /// # Ok::<(), ti_lmm::schedule::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a pattern has the wrong length.
    pub fn tune(
        &self,
        patterns: &[impl AsRef<[Width]>],
        effort: Effort,
    ) -> Result<Phases<N>, Error> {
        let all = patterns.iter().map(AsRef::as_ref);
        all.clone().try_for_each(|one| self.check_length(one))?;
        let sample = all.clone().step_by(patterns.len().div_ceil(SAMPLES).max(1));

        let spread = self.spread();
        let mut best = (self.light(&spread, sample.clone()), spread.clone());
        let offer = |best: &mut (Light, Phases<N>), phases: &Phases<N>| {
            let light = self.light(phases, sample.clone());
            if light > best.0 {
                *best = (light, phases.clone());
            }
        };

        let mut last = spread.clone();
        let strides = effort.0.min(PERIOD.into());
        for step in (0..strides).filter_map(|n| (n * u32::from(PERIOD)).checked_div(strides)) {
            let phases = self.place(|pixels| {
                let spread = Spread::near(pixels, Phase::wrapping(step as u16));
                move |index| spread.phase(index)
            });
            if phases != last {
                offer(&mut best, &phases);
                last = phases;
            }
        }

        let mut random = Lcg(1);
        let mut trials = [Trial::EMPTY; SAMPLES];
        for _ in 0..effort.0 / ROUND {
            let mut phases = best.1.clone();
            let mut used = 0;
            for (trial, pattern) in trials.iter_mut().zip(sample.clone()) {
                let plan = self.fit(&phases, pattern, Limit::Scale);
                let scale = plan.map_or(0, |plan| plan.outcome().scale().get());
                let aim = scale + scale.div_ceil(SCALE_STEP_DIVISOR);
                trial.pattern = pattern;
                trial.dimming = Dimming::to(Scale::saturating(aim.min(PERIOD)));
                used += 1;
            }
            let trials = trials.get_mut(..used).unwrap_or_default();
            for (source, budget) in self.sources() {
                self.nudge(source, budget, trials, &mut phases, &mut random);
            }
            offer(&mut best, &phases);
        }

        let is_better = self.light(&best.1, all.clone()) > self.light(&spread, all);
        Ok(if is_better { best.1 } else { spread })
    }

    fn light<'p>(&self, phases: &[Phase], patterns: impl Iterator<Item = &'p [Width]>) -> Light {
        let plans = patterns.filter_map(|pattern| self.fit(phases, pattern, Limit::Scale).ok());
        plans.map(|plan| plan.light()).sum()
    }

    /// One round for one source. A nudge stays if it lowers the strain on the budget. Early in the
    /// round it may also raise it a little, which lets the search out of a local minimum.
    fn nudge(
        &self,
        source: u8,
        budget: Budget,
        trials: &mut [Trial<'_>],
        phases: &mut Phases<N>,
        random: &mut Lcg,
    ) {
        let pixels = (self.on(source).count() as u32).max(1);
        let rises: u32 = self.on(source).map(|(_, led)| budget.rise(led.vf())).sum();
        let rise = rises / pixels;
        // Strain starts half a pixel below the budget, so that near misses count too.
        let easy = self.room(source, budget) as i32 - rise as i32 / 2;
        let reach = (u32::from(PERIOD) / pixels).clamp(4, 64);

        for trial in trials.iter_mut() {
            let blocks = self.on(source).filter_map(|(index, led)| {
                let block = block(budget, led, trial.dimming, trial.pattern.get(index))?;
                Some((*phases.get(index)?, block))
            });
            trial.profile.rebuild(-easy, blocks);
        }
        for left in (0..NUDGES).rev() {
            let tolerance = i64::from(rise).pow(2) * i64::from(left) / i64::from(NUDGES);
            for (index, led) in self.on(source) {
                let Some(&from) = phases.get(index) else {
                    continue;
                };
                let counts = 1 + random.below(reach) as u16;
                let later = random.below(2) == 0;
                let to = Phase::wrapping(from.get() + if later { counts } else { PERIOD - counts });
                // Moving a pulse takes a sliver off one of its ends and adds one to the other.
                let slivers = |trial: &Trial<'_>| {
                    let block = block(budget, led, trial.dimming, trial.pattern.get(index))?;
                    let head = if later { from } else { to };
                    let tail = Phase::wrapping(head.get() + block.span as u16);
                    let rise = if later { block.rise } else { -block.rise };
                    let span = counts.into();
                    (block.span % COUNTS != 0)
                        .then_some([(head, -rise), (tail, rise)])
                        .map(|ends| ends.map(|(phase, rise)| (phase, Block { rise, span })))
                };
                let strains = trials.iter().filter_map(|trial| {
                    let [a, b] = slivers(trial)?;
                    Some(trial.profile.strain(a.0, a.1) + trial.profile.strain(b.0, b.1))
                });
                if strains.sum::<i64>() <= tolerance {
                    for trial in trials.iter_mut() {
                        for (phase, sliver) in slivers(trial).into_iter().flatten() {
                            trial.profile.add(phase, sliver);
                        }
                    }
                    set(&mut phases.0, index, to);
                }
            }
        }
    }
}

/// A pattern that is a little brighter than fits, and the voltage that it asks of one source.
struct Trial<'a> {
    pattern: &'a [Width],
    dimming: Dimming,
    profile: Profile,
}

impl Trial<'_> {
    const EMPTY: Self = Self {
        pattern: &[],
        dimming: Dimming::MINIMUMS_ONLY,
        profile: Profile::EMPTY,
    };
}

#[inline]
fn block(budget: Budget, led: Led, dimming: Dimming, requested: Option<&Width>) -> Option<Block> {
    Some(Block::new(
        budget,
        led,
        dimming.apply(*requested?, led.minimum()),
    ))
}

/// A linear congruential generator: the search needs variety, not quality.
struct Lcg(u32);

impl Lcg {
    fn below(&mut self, limit: u32) -> u32 {
        self.0 = self.0.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        ((self.0 >> 16) * limit) >> 16
    }
}

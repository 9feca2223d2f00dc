//! Fixed phases made for a known set of patterns.

use super::limiter::Dimming;
use super::profile::{Block, COUNTS, Profile};
use super::{Error, Light, Limit, Phases, Planner, Scale};
use crate::units::{Phase, Width};

/// How long [`Planner::tune`] searches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Effort(u32);

impl Effort {
    /// A fraction of a second on a PC.
    pub const DEFAULT: Self = Self(100);

    /// The time is in proportion to `percent`, and 100 is the default. 0 searches nothing.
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
    /// Fixed phases that deliver more of these patterns than [`spread`](Self::spread) does.
    ///
    /// # Errors
    /// If a pattern has the wrong length.
    pub fn tune(
        &self,
        patterns: &[impl AsRef<[Width]>],
        effort: Effort,
    ) -> Result<Phases<N>, Error> {
        for pattern in patterns {
            self.check_length(pattern.as_ref())?;
        }
        let light = |phases: &[Phase]| -> Light {
            let plans = patterns
                .iter()
                .filter_map(|pattern| self.fit(phases, pattern.as_ref(), Limit::Scale).ok());
            plans.map(|plan| plan.light()).sum()
        };
        let spread = self.spread();
        let mut phases = spread.clone();
        let mut profile = Profile::EMPTY;
        for _ in 0..effort.0 / 20 {
            for (source, budget) in self.sources() {
                for (index, _) in self.on(source) {
                    let mut costs = [0_i64; COUNTS];
                    for pattern in patterns.iter().step_by(patterns.len().div_ceil(32).max(1)) {
                        let pattern = pattern.as_ref();
                        let asked: Light = self
                            .with(source, pattern)
                            .map(|(led, width)| Light::new(led.vf(), width))
                            .sum();
                        let scale = (self.bound(pattern)?.get() * 970)
                            .checked_div(asked.get())
                            .unwrap_or(1024)
                            .min(1024);
                        let dimming = Dimming::to(Scale::new(scale as u16));
                        let mut own = 0;
                        let blocks = self.on(source).filter_map(|(other, led)| {
                            let span = budget
                                .span(dimming.apply(*pattern.get(other)?, led.minimum()))
                                as usize;
                            if other == index {
                                own = span;
                                return None;
                            }
                            Some((
                                *phases.get(other)?,
                                Block {
                                    rise: budget.rise(led.vf()) as i32,
                                    span,
                                },
                            ))
                        });
                        profile.rebuild(0, blocks);
                        let level = |count: usize| i64::from(profile.levels()[count % COUNTS]);
                        let mut sum = 0;
                        for (start, cost) in costs.iter_mut().enumerate() {
                            *cost += sum;
                            sum += level(start + own) - level(start);
                        }
                    }
                    if let Some((_, best)) = costs.iter().zip(0..).min() {
                        phases.0.set(index, Phase::wrapping(best));
                    }
                }
            }
        }
        Ok(if light(&phases) > light(&spread) {
            phases
        } else {
            spread
        })
    }
}

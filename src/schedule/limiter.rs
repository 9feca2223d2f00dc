//! Fits a pattern with fixed phases into the budgets of its sources, by one common factor.

use super::sweep::{Sweep, Tally};
use super::{Budget, Limit, Outcome, OverBudget, Scale};
use crate::units::{ForwardVoltage, Millivolts, Phase, Pulse, Width};

/// The least that a lit pixel is dimmed to while there is room.
pub(super) const GLIMMER: Width = Width::of::<1>();

/// How far from its first guess the search looks next, in 1024ths of the scale.
const FIRST_STEP: u16 = 32;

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
#[derive(Clone, Copy, Debug)]
pub(super) struct Dimming {
    pub(super) scale: Scale,
    /// What every lit pixel keeps: [`GLIMMER`] or nothing.
    pub(super) floor: Width,
}

impl Dimming {
    /// The protected minimums alone.
    pub(super) const UTMOST: Self = Self {
        scale: Scale::ZERO,
        floor: Width::DARK,
    };

    pub(super) const fn to(scale: Scale) -> Self {
        Self {
            scale,
            floor: GLIMMER,
        }
    }

    #[inline]
    pub(super) fn apply(self, requested: Width, minimum: Width) -> Width {
        let scaled = self.scale.apply(requested);
        if scaled > minimum {
            return scaled;
        }
        minimum.max(self.floor).min(requested)
    }
}

/// Finds the least dimming that passes `check`, with the peak that it gave.
///
/// The peak at full scale gives a first guess. Steps that double from there enclose the answer,
/// and halving finds it: 8 calls if the guess is within [`FIRST_STEP`], and 17 at most.
#[inline]
pub(super) fn least_dimming(
    limit: Limit,
    mut check: impl FnMut(Dimming) -> Result<Millivolts, OverBudget>,
) -> Result<(Dimming, Millivolts), OverBudget> {
    let mut best = None;
    // Scales below `low` fit, and those from `high` up do not.
    let (mut low, mut high) = (0, Scale::FULL.get() + 1);
    let mut scale = Scale::FULL.get();
    let mut step = FIRST_STEP;
    while low < high {
        let dimming = Dimming::to(Scale::saturating(scale));
        match check(dimming) {
            Ok(peak) => (low, best) = (scale + 1, Some((dimming, peak))),
            Err(over) if limit == Limit::Refuse => return Err(over),
            Err(over) if scale == Scale::FULL.get() => {
                let guess =
                    (over.available().get() * u32::from(scale)).checked_div(over.peak().get());
                (high, scale) = (scale, guess.unwrap_or(0) as u16);
                continue;
            }
            Err(_) => high = scale,
        }
        let middle = (low + high) / 2;
        scale = middle.min(scale + step).max(scale.saturating_sub(step));
        step = (2 * step).min(Scale::FULL.get());
    }
    match best {
        Some(best) => Ok(best),
        None => match check(Dimming::UTMOST) {
            Ok(peak) => Ok((Dimming::UTMOST, peak)),
            Err(over) => Err(over.at_minimum()),
        },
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
                if let Some(room) = &mut room
                    && width == Width::DARK
                    && pixel.requested != Width::DARK
                {
                    if pixel.reserved != Width::DARK {
                        return GLIMMER;
                    } else if let Some(level) = room.try_light(pixel.vf, pixel.phase) {
                        peak = peak.max(level);
                        return GLIMMER;
                    }
                }
                width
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

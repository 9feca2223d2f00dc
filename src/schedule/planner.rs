//! The pixels and sources that every plan is made for.

use super::fixed::even_phase;
use super::limiter::{Demand, Demands};
use super::plan::{PerPixel, per_pixel, set};
use super::spread::Spread;
use super::sweep::Sweep;
use super::{Budget, Error, Led, Light, Limit, Outcome, OverBudget, Phases, Plan, Scale};
use crate::units::{ForwardVoltage, Millivolts, PERIOD, Phase, Pulse, Width};

/// The most pixels that a [`Planner`] takes.
pub const MAX_PIXELS: usize = 512;

/// Places and limits the patterns of a set of pixels, on one current source or several.
///
/// A pattern is a slice with one [`Width`] for each pixel. Each source has its own phases and its
/// own budget. [`Limit`] chooses whether they are all scaled by one factor or each by its own.
///
/// `N` sizes the results and the working space on the stack. [`new`](Planner::new) leaves room for
/// [`MAX_PIXELS`]; on a microcontroller [`from_array`](Self::from_array) takes only what is needed.
///
/// ```
/// use ti_lmm::schedule::{Budget, Led, Limit, Planner};
/// use ti_lmm::units::{ForwardVoltage, Width};
///
/// // The first eight pixels are the low beam, which must not dim for the others.
/// let mut leds = [Led::new(ForwardVoltage::of::<3200>()); 32];
/// for led in &mut leds[..8] {
///     *led = led.with_minimum(Width::of::<700>());
/// }
/// let budgets = [Budget::of::<55_000>()];
/// let planner = Planner::from_array(&leds, &budgets)?;
///
/// let plan = planner.fit(&planner.spread(), &[Width::of::<700>(); 32], Limit::Scale)?;
/// assert!(plan.outcome().is_scaled());
/// assert!(plan.widths().take(8).all(|width| width.get() == 700));
/// # Ok::<(), ti_lmm::schedule::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Planner<'a, const N: usize = MAX_PIXELS> {
    leds: &'a [Led],
    budgets: &'a [Budget],
}

impl<'a> Planner<'a> {
    /// Plans for `leds`, listed in their order in the beam, with a budget for each source.
    ///
    /// ```
    /// # use ti_lmm::schedule::{Budget, Led, Planner};
    /// # use ti_lmm::units::ForwardVoltage;
    /// let led = Led::new(ForwardVoltage::of::<3200>());
    /// let leds = [led, led, led.with_source(1)];
    /// let budgets = [Budget::of::<55_000>(), Budget::of::<24_000>()];
    /// assert!(Planner::new(&leds, &budgets).is_ok());
    /// assert!(Planner::new(&leds, &budgets[..1]).is_err());
    /// ```
    ///
    /// # Errors
    /// If there are more than [`MAX_PIXELS`], or a pixel's source has no budget or too small a one
    /// for that pixel alone.
    pub fn new(leds: &'a [Led], budgets: &'a [Budget]) -> Result<Self, Error> {
        Self::checked(leds, budgets)
    }
}

impl<'a, const N: usize> Planner<'a, N> {
    /// As [`new`](Planner::new), with room for exactly these pixels.
    ///
    /// # Errors
    /// As for [`new`](Planner::new).
    pub fn from_array(leds: &'a [Led; N], budgets: &'a [Budget]) -> Result<Self, Error> {
        Self::checked(leds, budgets)
    }

    fn checked(leds: &'a [Led], budgets: &'a [Budget]) -> Result<Self, Error> {
        if leds.len() > MAX_PIXELS {
            return Err(Error::TooManyPixels { pixels: leds.len() });
        }
        // No pixel can name a source past these.
        let budgets = budgets.get(..=usize::from(u8::MAX)).unwrap_or(budgets);
        let planner = Self { leds, budgets };
        for (pixel, &Led { vf, source, .. }) in leds.iter().enumerate() {
            let available = planner.budget(source)?.available();
            if available < vf.into() {
                return Err(Error::VfAboveBudget {
                    pixel,
                    vf,
                    available,
                });
            }
        }
        Ok(planner)
    }

    /// The pixels.
    #[must_use]
    pub const fn leds(&self) -> &'a [Led] {
        self.leds
    }

    /// The budget of each source.
    #[must_use]
    pub const fn budgets(&self) -> &'a [Budget] {
        self.budgets
    }

    /// TI's phases, as [`even`](super::even) gives them, for each source.
    ///
    /// ```
    /// # use ti_lmm::schedule::{Budget, Led, Planner};
    /// # use ti_lmm::units::ForwardVoltage;
    /// let leds = [Led::new(ForwardVoltage::of::<3200>()); 48];
    /// let phases = Planner::new(&leds, &[Budget::of::<55_000>()])?.even();
    /// assert!(phases.iter().map(|phase| phase.get()).take(4).eq([0, 21, 42, 63]));
    /// # Ok::<(), ti_lmm::schedule::Error>(())
    /// ```
    #[must_use]
    pub fn even(&self) -> Phases<N> {
        self.place(|pixels| move |index| even_phase(index, pixels))
    }

    /// Phases that suit any beam, as [`spread`](super::spread()) gives them, for each source.
    ///
    /// ```
    /// # use ti_lmm::schedule::{Budget, Led, Limit, Planner};
    /// # use ti_lmm::units::{ForwardVoltage, Width};
    /// # let leds = [Led::new(ForwardVoltage::of::<3200>()); 32];
    /// # let budgets = [Budget::of::<40_000>()];
    /// # let planner = Planner::new(&leds, &budgets)?;
    /// // The centre of the beam is bright. With even phases its pulses pile up.
    /// let mut pattern = [Width::of::<100>(); 32];
    /// pattern[8..24].fill(Width::of::<500>());
    /// assert!(planner.fit(&planner.even(), &pattern, Limit::Refuse).is_err());
    /// assert!(planner.fit(&planner.spread(), &pattern, Limit::Refuse).is_ok());
    /// # Ok::<(), ti_lmm::schedule::Error>(())
    /// ```
    #[must_use]
    pub fn spread(&self) -> Phases<N> {
        self.place(|pixels| {
            let spread = Spread::new(pixels);
            move |index| spread.phase(index)
        })
    }

    /// `rule` takes the number of pixels on a source, and then each one's place among them.
    pub(super) fn place<F: Fn(usize) -> Phase>(&self, rule: impl Fn(usize) -> F) -> Phases<N> {
        let mut phases = per_pixel(self.leds.iter().map(|_| Phase::MIN));
        for (source, _) in self.sources() {
            let phase = rule(self.on(source).count());
            for (place, (index, _)) in self.on(source).enumerate() {
                set(&mut phases, index, phase(place));
            }
        }
        Phases(phases)
    }

    /// Fits a pattern to phases that stay as they are, in linear time.
    ///
    /// If it is scaled, then by the largest factor that fits. A lamp with these phases gives the
    /// same widths.
    ///
    /// ```
    /// # use ti_lmm::schedule::{Budget, Led, Limit, Planner};
    /// # use ti_lmm::units::{ForwardVoltage, Width};
    /// // The first source can light one of its two LEDs at a time, and the second both.
    /// let led = Led::new(ForwardVoltage::of::<3200>());
    /// let leds = [led, led, led.with_source(1), led.with_source(1)];
    /// let budgets = [Budget::of::<4_000>(), Budget::of::<8_000>()];
    /// let planner = Planner::new(&leds, &budgets)?;
    /// let (phases, pattern) = (planner.spread(), [Width::of::<800>(); 4]);
    ///
    /// let plan = planner.fit(&phases, &pattern, Limit::Scale)?;
    /// assert!(plan.widths().map(Width::get).eq([512, 512, 512, 512]));
    /// let plan = planner.fit(&phases, &pattern, Limit::ScaleEachSource)?;
    /// assert!(plan.widths().map(Width::get).eq([512, 512, 800, 800]));
    /// # Ok::<(), ti_lmm::schedule::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the pattern does not fit and `limit` is [`Limit::Refuse`], if even the protected
    /// minimums do not fit, or if a slice has the wrong length.
    pub fn fit(&self, phases: &[Phase], pattern: &[Width], limit: Limit) -> Result<Plan<N>, Error> {
        self.check_length(phases)?;
        self.check_length(pattern)?;
        let pairs = phases.iter().zip(pattern);
        let mut pulses = per_pixel(pairs.map(|(&phase, &width)| Pulse::new(phase, width)));
        let sweep = Sweep::new(phases.iter().copied());
        let outcome = self.limit_groups(limit, |first, budgets| {
            let mut pixels = InPlace {
                leds: self.leds,
                pulses: &mut pulses,
                first,
            };
            sweep.limit::<N>(budgets, limit, &mut pixels)
        })?;
        Ok(self.plan(pulses, outcome))
    }

    /// Calls `fit` for each group of sources that shares a factor, with the first source and the
    /// budgets of the group. In an error from `fit`, sources count from that first one.
    pub(super) fn limit_groups(
        &self,
        limit: Limit,
        mut fit: impl FnMut(u8, &[Budget]) -> Result<Outcome, OverBudget>,
    ) -> Result<Outcome, OverBudget> {
        let size = match limit {
            Limit::ScaleEachSource => 1,
            Limit::Refuse | Limit::Scale => usize::MAX,
        };
        let (mut scale, mut peak) = (Scale::FULL, Millivolts::ZERO);
        for (first, budgets) in (0..=u8::MAX).zip(self.budgets.chunks(size)) {
            let outcome = fit(first, budgets).map_err(|over| over.after_sources(first))?;
            (scale, peak) = (scale.min(outcome.scale()), peak.max(outcome.peak()));
        }
        Ok(Outcome::new(scale, peak))
    }

    /// The largest factor at which every one of `patterns` fits these phases.
    ///
    /// On fixed phases each pattern of a moving beam has its own factor, so pixels whose request
    /// never changes grow brighter and dimmer. Give this one to the lamp's `set_max_scale`, and
    /// they hold still.
    ///
    /// ```
    /// # use ti_lmm::schedule::{Budget, Led, Planner, Scale};
    /// # use ti_lmm::units::{ForwardVoltage, Width};
    /// # let leds = [Led::new(ForwardVoltage::of::<3200>()); 32];
    /// # let budgets = [Budget::of::<55_000>()];
    /// # let planner = Planner::new(&leds, &budgets)?;
    /// let patterns = [[Width::of::<500>(); 32], [Width::of::<800>(); 32]];
    /// let scale = planner.max_scale(&planner.spread(), &patterns)?;
    /// assert_eq!(scale.apply(Width::of::<800>()), Width::of::<544>());
    /// # Ok::<(), ti_lmm::schedule::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the protected minimums of a pattern do not fit, or if a slice has the wrong length.
    pub fn max_scale(
        &self,
        phases: &[Phase],
        patterns: &[impl AsRef<[Width]>],
    ) -> Result<Scale, Error> {
        self.check_length(phases)?;
        patterns.iter().try_fold(Scale::FULL, |least, pattern| {
            let plan = self.fit(phases, pattern.as_ref(), Limit::Scale)?;
            Ok(least.min(plan.outcome().scale()))
        })
    }

    /// The most light that any phases could deliver of `pattern`.
    ///
    /// For each source that is the light asked for, or its budget for a whole period if that is
    /// less. With equal LEDs the budget is first rounded down to a whole number of them.
    ///
    /// ```
    /// # use ti_lmm::schedule::{Budget, Led, Limit, Planner};
    /// # use ti_lmm::units::{ForwardVoltage, Width};
    /// # let leds = [Led::new(ForwardVoltage::of::<3200>()); 48];
    /// # let budgets = [Budget::of::<55_000>()];
    /// # let planner = Planner::new(&leds, &budgets)?;
    /// let pattern = [Width::FULL; 48];
    /// let plan = planner.pack(&pattern, Limit::Scale)?;
    /// let share = plan.light().share_of(planner.bound(&pattern)?).unwrap();
    /// assert_eq!(format!("{:.1} %", share.percent()), "99.8 %");
    /// # Ok::<(), ti_lmm::schedule::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `pattern` has the wrong length.
    pub fn bound(&self, pattern: &[Width]) -> Result<Light, Error> {
        self.check_length(pattern)?;
        let bounds = self.sources().map(|(source, budget)| {
            let asked: Light = self
                .with(source, pattern)
                .map(|(led, width)| Light::new(led.vf(), width))
                .sum();
            let usable = self.usable(source, budget.available().get(), |vf| vf.get().into());
            asked.min(Light(u64::from(usable) * u64::from(PERIOD)))
        });
        Ok(bounds.sum())
    }

    /// `millivolts`, rounded down to a whole number of pixels if they all have the same `cost`.
    pub(super) fn usable(
        &self,
        source: u8,
        millivolts: u32,
        cost: impl Fn(ForwardVoltage) -> u32,
    ) -> u32 {
        let mut costs = self.on(source).map(|(_, led)| cost(led.vf()));
        match costs.next() {
            Some(first) if costs.all(|cost| cost == first) => {
                millivolts - millivolts.checked_rem(first).unwrap_or(0)
            }
            _ => millivolts,
        }
    }

    /// The millivolts that are left for the pulses of a source above its closed switches.
    pub(super) fn room(&self, source: u8, budget: Budget) -> u32 {
        let closed = self.closed(source, budget);
        let room = budget.available().get().saturating_sub(closed);
        self.usable(source, room, |vf| budget.rise(vf))
    }

    /// The millivolts across a source's string while it is dark.
    pub(super) fn closed(&self, source: u8, budget: Budget) -> u32 {
        self.on(source).count() as u32 * budget.switch_drop().get()
    }

    pub(super) fn plan(&self, pulses: PerPixel<Pulse, N>, outcome: Outcome) -> Plan<N> {
        let lit = self.leds.iter().zip(pulses.as_slice());
        let light = lit
            .map(|(led, pulse)| Light::new(led.vf(), pulse.width()))
            .sum();
        Plan {
            pulses,
            outcome,
            light,
        }
    }

    pub(super) fn budget(&self, source: u8) -> Result<Budget, Error> {
        let budget = self.budgets.get(usize::from(source));
        budget.copied().ok_or(Error::NoBudget { source })
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = (u8, Budget)> {
        (0..=u8::MAX).zip(self.budgets.iter().copied())
    }

    /// The pixels of one source, each with its index.
    pub(super) fn on(&self, source: u8) -> impl Iterator<Item = (usize, Led)> + Clone {
        let leds = self.leds.iter().copied().enumerate();
        leds.filter(move |(_, led)| led.source() == source)
    }

    /// The pixels of one source, each with its entry in `values`.
    pub(super) fn with<'b, T: Copy>(
        &self,
        source: u8,
        values: &'b [T],
    ) -> impl Iterator<Item = (Led, T)> + Clone + use<'a, 'b, T, N> {
        let pairs = self.leds.iter().copied().zip(values.iter().copied());
        pairs.filter(move |(led, _)| led.source() == source)
    }

    pub(super) fn check_length<T>(&self, values: &[T]) -> Result<(), Error> {
        match (self.leds.len(), values.len()) {
            (expected, found) if expected != found => Err(Error::WrongLength { expected, found }),
            _ => Ok(()),
        }
    }
}

/// Pulses that hold the requested widths, and then the delivered ones.
struct InPlace<'a> {
    leds: &'a [Led],
    pulses: &'a mut [Pulse],
    /// The source of the first budget that the limiter is given.
    first: u8,
}

impl InPlace<'_> {
    const fn demand(first: u8, led: &Led, pulse: &Pulse) -> Demand {
        Demand {
            vf: led.vf(),
            source: led.source().wrapping_sub(first),
            phase: pulse.phase(),
            requested: pulse.width(),
            minimum: led.minimum(),
            reserved: led.reserve(),
        }
    }
}

impl Demands for InPlace<'_> {
    fn iter(&self) -> impl Iterator<Item = Demand> {
        let pixels = self.leds.iter().zip(&*self.pulses);
        pixels.map(|(led, pulse)| Self::demand(self.first, led, pulse))
    }

    fn deliver(&mut self, mut width: impl FnMut(Demand) -> Width) {
        for (led, pulse) in self.leds.iter().zip(&mut *self.pulses) {
            *pulse = Pulse::new(pulse.phase(), width(Self::demand(self.first, led, pulse)));
        }
    }
}

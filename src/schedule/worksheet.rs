//! The figures of TI's time-multiplexing spreadsheet.

use super::limiter::least_dimming;
use super::profile::{Block, Profile};
use super::sweep::Sweep;
use super::{Budget, Error, Led, Limit, MAX_PIXELS, OverBudget, Planner, Ratio};
use crate::units::{ForwardVoltage, Millivolts, PERIOD, Phase, Pulse, Width};

/// What some pulses ask of one source, whether or not they fit. From [`Planner::worksheet`].
///
/// Voltages are as budgeted: with the guard counts, the switch drop and each pixel's reserve, if
/// those are set.
///
/// TI's first example design:
///
/// ```
/// use ti_lmm::schedule::{self, Budget, Led, Planner};
/// use ti_lmm::units::{ForwardVoltage, PhaseEdge, Pulse, Width};
///
/// let leds = [Led::new(ForwardVoltage::of::<3200>()); 32];
/// let budgets = [Budget::of::<55_000>()];
/// let pulses = schedule::even::<32>()
///     .map(|phase| Pulse::from_registers(phase, Width::of::<500>(), PhaseEdge::TurnOn));
///
/// let sheet = Planner::new(&leds, &budgets)?.worksheet(0, &pulses)?;
/// assert_eq!(sheet.peak().to_string(), "51.2 V");
/// assert_eq!(sheet.lowest().to_string(), "48 V");
/// assert_eq!(sheet.largest_step().to_string(), "3.2 V");
/// assert_eq!(sheet.headroom()?.to_string(), "3.8 V");
/// assert_eq!(sheet.widest(), Width::of::<544>());
/// assert_eq!(format!("{:.1} %", sheet.duty().percent()), "48.8 %");
/// assert_eq!(sheet.current_factor().unwrap().to_string(), "2.05");
/// # Ok::<(), schedule::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Worksheet<'a, const N: usize = MAX_PIXELS> {
    planner: Planner<'a, N>,
    source: u8,
    budget: Budget,
    pulses: &'a [Pulse],
}

impl<'a, const N: usize> Planner<'a, N> {
    /// The figures of one source. `pulses` has an entry for every pixel, whatever its source.
    ///
    /// # Errors
    /// If `source` has no budget, or `pulses` has the wrong length.
    pub fn worksheet(&self, source: u8, pulses: &'a [Pulse]) -> Result<Worksheet<'a, N>, Error> {
        self.check_length(pulses)?;
        Ok(Worksheet {
            planner: *self,
            source,
            budget: self.budget(source)?,
            pulses,
        })
    }
}

impl<const N: usize> Worksheet<'_, N> {
    /// The string voltage at one count.
    #[must_use]
    pub fn voltage_at(&self, count: Phase) -> Millivolts {
        let voltages = self.pixels().map(|(vf, pulse)| {
            let since = (count.get() + PERIOD - pulse.phase().get()) % PERIOD;
            let is_lit = u32::from(since) < self.budget.span(pulse.width());
            self.budget.switch_drop().get() + if is_lit { self.budget.rise(vf) } else { 0 }
        });
        Millivolts::new(voltages.sum())
    }

    /// The string voltage at each count, from 0 to 1023.
    pub fn voltages(&self) -> impl ExactSizeIterator<Item = Millivolts> + Clone {
        (0..PERIOD).map(|count| self.voltage_at(Phase::wrapping(count)))
    }

    /// The highest string voltage.
    #[must_use]
    pub fn peak(&self) -> Millivolts {
        self.sweep().peak::<N>(self.budget, self.pixels())
    }

    /// The lowest string voltage. The source must be able to regulate down to it.
    #[must_use]
    pub fn lowest(&self) -> Millivolts {
        let lowest = self.profile().levels().iter().copied().min();
        Millivolts::new(lowest.unwrap_or(0) as u32)
    }

    /// The most that the string voltage rises or falls from one count to the next.
    #[must_use]
    pub fn largest_step(&self) -> Millivolts {
        let profile = self.profile();
        let [.., mut last] = *profile.levels();
        let levels = profile.levels().iter();
        let steps = levels.map(|&level| level.abs_diff(core::mem::replace(&mut last, level)));
        Millivolts::new(steps.max().unwrap_or(0))
    }

    /// How far the peak is below Vmax. This includes the headroom that the budget keeps.
    ///
    /// # Errors
    /// If the peak is above the budget.
    pub fn headroom(&self) -> Result<Millivolts, OverBudget> {
        let peak = OverBudget::check(self.source, self.budget, self.peak())?;
        Ok(Millivolts::new(
            self.budget.vmax().get().saturating_sub(peak.get()),
        ))
    }

    /// The widest width that fits when every pixel has it and keeps its turn-on count.
    /// [`Width::DARK`] if there is none.
    #[must_use]
    pub fn widest(&self) -> Width {
        let sweep = self.sweep();
        let widest = least_dimming(Limit::Scale, |dimming| {
            let width = dimming.apply(Width::FULL, Width::DARK);
            let pixels = self.planner.with(self.source, self.pulses);
            let pixels = pixels.map(|(led, pulse)| budgeted(led, pulse.phase(), width));
            OverBudget::check(
                self.source,
                self.budget,
                sweep.peak::<N>(self.budget, pixels),
            )
        });
        widest.map_or(Width::DARK, |(dimming, _)| {
            dimming.apply(Width::FULL, Width::DARK)
        })
    }

    /// The largest duty among the pulses: the width over 1024, or 1 for [`Width::FULL`].
    #[must_use]
    pub fn duty(&self) -> Ratio {
        Ratio::from_millionths(self.longest() * 1_000_000 / u64::from(PERIOD))
    }

    /// By how much the current must rise for the brightest pixel to give the light of one that is
    /// always on: 3 at a duty of 1/3. `None` if every pixel is dark.
    #[must_use]
    pub fn current_factor(&self) -> Option<Ratio> {
        Ratio::new(PERIOD.into(), self.longest())
    }

    fn longest(&self) -> u64 {
        let pixels = self.planner.with(self.source, self.pulses);
        match pixels.map(|(_, pulse)| pulse.width()).max() {
            Some(Width::FULL) => PERIOD.into(),
            width => width.unwrap_or_default().get().into(),
        }
    }

    fn sweep(&self) -> Sweep {
        Sweep::new(self.pixels().map(|(_, pulse)| pulse.phase()))
    }

    fn pixels(&self) -> impl Iterator<Item = (ForwardVoltage, Pulse)> {
        let pixels = self.planner.with(self.source, self.pulses);
        pixels.map(|(led, pulse)| budgeted(led, pulse.phase(), pulse.width()))
    }

    fn profile(&self) -> Profile {
        let pixels = self.planner.with(self.source, self.pulses);
        let blocks =
            pixels.map(|(led, pulse)| (pulse.phase(), Block::new(self.budget, led, pulse.width())));
        let mut profile = Profile::EMPTY;
        profile.rebuild(self.planner.closed(self.source, self.budget) as i32, blocks);
        profile
    }
}

fn budgeted(led: Led, phase: Phase, width: Width) -> (ForwardVoltage, Pulse) {
    (led.vf(), Pulse::new(phase, width.max(led.reserve())))
}

//! Phases made for one pattern.

use super::limiter::{Dimming, MIN_LIT_WIDTH, least_dimming};
use super::plan::{PerPixel, per_pixel, set};
use super::profile::{Block, COUNTS, Profile};
use super::spread::Spread;
use super::{Budget, Error, Led, Limit, Outcome, OverBudget, Plan, Planner, Scale};
use crate::units::{Millivolts, Phase, Pulse, Width};

/// How many of a source's pulses the best-fit pass takes out of the chain, in each of its tries.
const REFITTED: [usize; 2] = [8, 32];

/// The factors at which dark pixels are tried. Spread phases are kept if they reach the first.
const TRIED_WITH_DARK_PIXELS: [u16; 3] = [640, 512, 384];

impl<const N: usize> Planner<'_, N> {
    /// Gives a pattern the phases that let the most of it through.
    ///
    /// Each pulse starts where the last one ended, wrapping round, highest voltage first
    /// (McNaughton's rule). For equal LEDs nothing does better. For unequal ones, if that is over
    /// the budget, the last pulses are moved one by one to where they fit best. The time grows as
    /// n log n, and the search takes 4 KiB of stack beside its lists of pixels.
    ///
    /// The phase of a dark or a fully lit pixel makes no difference to this pattern. Those pixels
    /// are spread over the period, or put in its emptiest parts, so that the phases stay useful if
    /// their widths change.
    ///
    /// Another pattern gets other phases, and a phase cannot jump safely under a lit pixel. For a
    /// beam that moves, see [`tune`](Self::tune).
    ///
    /// ```
    /// # use ti_lmm::schedule::{Budget, Led, Limit, Planner};
    /// # use ti_lmm::units::{ForwardVoltage, Phase, Width};
    /// let leds = [Led::new(ForwardVoltage::of::<3200>()); 3];
    /// let budgets = [Budget::of::<4_000>()];
    /// let pattern = [Width::of::<500>(), Width::of::<300>(), Width::of::<200>()];
    ///
    /// let plan = Planner::new(&leds, &budgets)?.pack(&pattern, Limit::Refuse)?;
    /// assert!(plan.phases().map(Phase::get).eq([0, 500, 800]));
    /// assert_eq!(plan.outcome().to_string(), "fits, peak 3.2 V");
    /// # Ok::<(), ti_lmm::schedule::Error>(())
    /// ```
    ///
    /// # Errors
    /// If no way to fit the pattern is found and `limit` is [`Limit::Refuse`], if none is found
    /// even for the protected minimums, or if `pattern` has the wrong length.
    pub fn pack(&self, pattern: &[Width], limit: Limit) -> Result<Plan<N>, Error> {
        self.check_length(pattern)?;
        let mut packer = Packer {
            planner: self,
            pattern,
            order: self.packing_order(pattern),
            pulses: per_pixel(pattern.iter().map(|_| Pulse::default())),
            profile: Profile::EMPTY,
        };
        let outcome = self.limit_groups(limit, |first, budgets| {
            let (dimming, _) =
                least_dimming(limit, |dimming| packer.pack(first, budgets, dimming))?;
            let peak = packer.pack(first, budgets, dimming)?;
            Ok(Outcome::new(dimming.scale, peak))
        })?;
        for (source, budget) in self.sources() {
            self.spread_steady_pixels(source, budget, &mut packer.pulses);
            packer.make_room_for_dark_pixels(source, budget);
        }
        Ok(self.plan(packer.pulses, outcome))
    }

    fn packing_order(&self, pattern: &[Width]) -> PerPixel<Turn, N> {
        let pixels = self.leds().iter().zip(pattern).enumerate();
        let mut order = per_pixel(pixels.map(|(index, (led, width))| Turn {
            source: led.source(),
            falling_vf: !led.vf().get(),
            falling_width: !width.get(),
            index: index as u16,
        }));
        heapsort(&mut order);
        order
    }

    /// Spreads the pixels that are budgeted as never lit or as always lit.
    fn spread_steady_pixels(&self, source: u8, budget: Budget, pulses: &mut [Pulse]) {
        let is_steady = |led: Led, pulse: Pulse| {
            led.source() == source
                && matches!(Block::new(budget, led, pulse.width()).span, 0 | COUNTS)
        };
        let pixels = self.with(source, pulses);
        let spread = Spread::new(pixels.filter(|&(led, pulse)| is_steady(led, pulse)).count());
        let pixels = self.leds().iter().zip(pulses);
        let steady = pixels.filter(|(led, pulse)| is_steady(**led, **pulse));
        for (place, (_, pulse)) in steady.enumerate() {
            *pulse = Pulse::new(spread.phase(place), pulse.width());
        }
    }
}

/// Sorts a pixel into its place in the packing order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    source: u8,
    falling_vf: u16,
    falling_width: u16,
    index: u16,
}

struct Packer<'a, const N: usize> {
    planner: &'a Planner<'a, N>,
    pattern: &'a [Width],
    order: PerPixel<Turn, N>,
    pulses: PerPixel<Pulse, N>,
    profile: Profile,
}

impl<const N: usize> Packer<'_, N> {
    /// Places the pulses of the sources from `first` on, and gives the highest peak.
    fn pack(
        &mut self,
        first: u8,
        budgets: &[Budget],
        dimming: Dimming,
    ) -> Result<Millivolts, OverBudget> {
        let mut highest = Millivolts::ZERO;
        for (source, &budget) in (first..=u8::MAX).zip(budgets) {
            let peak = self.pack_source(source, budget, dimming);
            highest = highest.max(OverBudget::check(source - first, budget, peak)?);
        }
        Ok(highest)
    }

    /// Equal pulses can pack into tight clusters, and then a pixel at a spread phase could light
    /// only beside very narrow ones. So this tries the dark pixels at the mean width, with all the
    /// widths ever shorter, until either their spread phases or the best places for them fit.
    fn make_room_for_dark_pixels(&mut self, source: u8, budget: Budget) {
        let (leds, profile) = (self.planner.leds(), &mut self.profile);
        let widths = self
            .planner
            .with(source, &self.pulses)
            .map(|(_, pulse)| pulse.width().get());
        let (sum, lit) = widths.fold((0, 0), |(sum, lit), width| {
            (sum + u32::from(width), lit + u32::from(width > 0))
        });
        let mean = Width::saturating(sum.checked_div(lit).unwrap_or(0) as u16);
        let (closed, ceiling) = (
            self.planner.closed(source, budget) as i32,
            budget.available().get() as i32,
        );
        let is_dark = |led: Led, pulse: Pulse| Block::new(budget, led, pulse.width()).span == 0;
        for scale in TRIED_WITH_DARK_PIXELS.map(Scale::saturating) {
            let block = |led, pulse: Pulse| match is_dark(led, pulse) {
                true => Block::new(budget, led, scale.apply(mean)),
                false => Block::new(budget, led, scale.apply(pulse.width())),
            };
            let pixels = self.planner.with(source, &self.pulses);
            let blocks = pixels
                .map(|(led, pulse)| (is_dark(led, pulse), (pulse.phase(), block(led, pulse))));
            profile.rebuild(closed, blocks.clone().map(|(_, block)| block));
            if profile.peak() <= ceiling {
                return;
            }
            profile.rebuild(
                closed,
                blocks.filter_map(|(is_dark, block)| (!is_dark).then_some(block)),
            );
            let mut placed = self.pulses.clone();
            let pixels = leds.iter().zip(placed.iter_mut());
            let mut dark =
                pixels.filter(|(led, pulse)| led.source() == source && is_dark(**led, **pulse));
            let all_fit = dark.all(|(&led, pulse)| {
                let (block, width) = (block(led, *pulse), pulse.width());
                let phase = profile.best_fit(block, ceiling);
                phase
                    .inspect(|&phase| {
                        profile.add(phase, block);
                        *pulse = Pulse::new(phase, width);
                    })
                    .is_some()
            });
            drop(dark);
            if all_fit {
                self.pulses = placed;
                return;
            }
        }
    }

    fn pack_source(&mut self, source: u8, budget: Budget, dimming: Dimming) -> Millivolts {
        let Self {
            planner,
            pattern,
            order,
            pulses,
            profile,
        } = self;
        let closed = planner.closed(source, budget) as i32;
        let ceiling = budget.available().get() as i32;
        let pixels = |dimming: Dimming| {
            let turns = order
                .as_slice()
                .iter()
                .filter(move |turn| turn.source == source);
            let (leds, pattern) = (planner.leds(), *pattern);
            turns.filter_map(move |turn| {
                let index = usize::from(turn.index);
                let led = leds.get(index)?;
                let width = dimming.apply(*pattern.get(index)?, led.minimum());
                Some((index, width, Block::new(budget, *led, width)))
            })
        };
        let lit = pixels(dimming).filter(|(_, _, block)| block.span > 0);
        for (index, ..) in pixels(dimming) {
            set(pulses, index, Pulse::default());
        }
        let count = lit.clone().count();
        let area: u64 = lit
            .clone()
            .map(|(_, _, b)| b.rise as u64 * b.span as u64)
            .sum();
        let mut lay = |chained: usize, profile: &mut Profile| {
            let mut next = Phase::MIN;
            profile.rebuild(
                closed,
                lit.clone().take(chained).map(|(index, width, block)| {
                    let phase = next;
                    next = Phase::wrapping(phase.get() + block.span as u16);
                    set(pulses, index, Pulse::new(phase, width));
                    (phase, block)
                }),
            );
            for (index, width, block) in lit.clone().skip(chained) {
                let phase = profile.best_fit(block, ceiling)?;
                profile.add(phase, block);
                set(pulses, index, Pulse::new(phase, width));
            }
            Some(profile.peak())
        };
        let mut peak = lay(count, profile).unwrap_or(i32::MAX);
        if peak > ceiling && area <= u64::from(planner.room(source, budget)) * COUNTS as u64 {
            let mut tries = REFITTED
                .iter()
                .filter_map(|&refitted| lay(count.saturating_sub(refitted), profile));
            peak = tries.find(|&peak| peak <= ceiling).unwrap_or(peak);
        }
        if peak <= ceiling && dimming.floor == Width::DARK {
            for ((index, width, block), (_, was, reserved)) in
                pixels(Dimming::to(dimming.scale)).zip(pixels(dimming))
            {
                if width == was {
                    continue;
                }
                if reserved.span > 0 {
                    let phase = pulses.get(index).map_or(Phase::MIN, |pulse| pulse.phase());
                    set(pulses, index, Pulse::new(phase, MIN_LIT_WIDTH));
                } else if let Some(phase) = profile.best_fit(block, ceiling) {
                    profile.add(phase, block);
                    set(pulses, index, Pulse::new(phase, MIN_LIT_WIDTH));
                }
            }
            peak = profile.peak();
        }
        Millivolts::new(peak as u32)
    }
}

/// The sorts in `core` can panic, and are large.
fn heapsort<T: Ord>(items: &mut [T]) {
    fn sift_down<T: Ord>(heap: &mut [T], mut parent: usize) {
        loop {
            let left = 2 * parent + 1;
            let child = left + usize::from(heap.get(left + 1) > heap.get(left));
            match heap.get_disjoint_mut([parent, child]) {
                Ok([upper, lower]) if *upper < *lower => core::mem::swap(upper, lower),
                _ => return,
            }
            parent = child;
        }
    }

    for parent in (0..items.len() / 2).rev() {
        sift_down(items, parent);
    }
    let mut heap = items;
    while let [rest @ .., last] = heap {
        if let Some(greatest) = rest.first_mut() {
            core::mem::swap(greatest, last);
        }
        sift_down(rest, 0);
        heap = rest;
    }
}

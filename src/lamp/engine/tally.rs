//! The worst-case voltage of one source, with chips that are silent, adrift or moving phases.

use super::State;
use super::phase_index::Phases;
use super::sources::Source;
use crate::Generation;
use crate::lamp::Chip;
use crate::lamp::family::limp_home_width;
use crate::lamp::wiring::{Slot, chip_bit};
use crate::schedule::change::Track;
use crate::schedule::limiter::Dimming;
use crate::schedule::sweep::{Sweep, Tally};
use crate::schedule::{OverBudget, Scale};
use crate::units::{Millivolts, Pulse, Width};

/// How far a source's pixels are dimmed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Share {
    pub dimming: Dimming,
    /// The factor on the protected minimums and the limp-home widths, where full is 1. It is less
    /// only when they do not fit by themselves, and then they are all that is lit.
    pub protected: Width,
}

impl Share {
    pub const fn of(dimming: Dimming) -> Self {
        Self {
            dimming,
            protected: Width::FULL,
        }
    }

    #[inline]
    pub fn apply(self, requested: Width, slot: &Slot, limp_home: Width) -> Width {
        if self.protected == Width::FULL {
            return self.dimming.apply(requested, slot.minimum);
        }
        let minimum = Scale::saturating(self.protected.get()).apply(slot.minimum);
        minimum.max(limp_home).min(requested)
    }
}

/// A pixel's limp-home width times `factor`, as its chip would make it.
#[inline]
pub(super) fn limp_home_at(chip: Chip, slot: &Slot, factor: Width) -> Width {
    if factor == Width::FULL {
        return slot.limp_home;
    }
    match chip.part().generation() {
        // It can only light a pixel steadily.
        Generation::First => Width::DARK,
        generation => {
            let scaled = Scale::saturating(factor.get()).apply(slot.limp_home);
            limp_home_width(generation, scaled)
        }
    }
}

/// What a tally is to allow for. Each set is of chips.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// The planned phases stand for a healthy lamp.
    pub phases: Phases,
    /// They may go on showing their ceilings.
    pub holding: u32,
    /// They are holding, and will be given nothing more.
    pub silent: u32,
    /// They are silent, and said to be dark.
    pub absent: u32,
    pub adrift: u32,
}

/// What a chip's pixels are counted at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    /// Their share of the targets.
    Free,
    /// Their ceilings or their targets.
    Holding,
    /// Their ceilings.
    Silent,
    /// Their limp-home widths alone.
    Absent,
}

impl Standing {
    #[inline]
    fn width(
        self,
        slot: &Slot,
        track: Track,
        share: Share,
        limp_home: Width,
        is_moving: bool,
    ) -> Width {
        let width = match self {
            Self::Free => share.apply(track.target, slot, limp_home),
            Self::Holding => track.union(),
            Self::Silent => track.ceiling(),
            Self::Absent => Width::DARK,
        };
        // A protected pixel moves lit, and so counts as always lit, as does one that limp-home may
        // light. The others go dark.
        match (slot.minimum, self) {
            _ if !is_moving => width.max(limp_home),
            _ if limp_home != Width::DARK => Width::FULL,
            _ if width == Width::DARK => width,
            (Width::DARK, Self::Free) => Width::DARK,
            (Width::DARK, _) => width,
            _ => Width::FULL,
        }
    }
}

/// What a pixel is counted at if nothing is wrong with its chip.
#[inline(always)]
fn healthy_width(slot: &Slot, track: Track, dimming: Dimming) -> Width {
    match dimming.scale.apply(track.target) {
        width if width > slot.protected => width,
        _ => dimming
            .apply(track.target, slot.minimum)
            .max(slot.limp_home),
    }
}

impl Terms {
    /// The lamp as it is meant to be.
    pub const HEALTHY: Self = Self {
        phases: Phases::Planned,
        holding: 0,
        silent: 0,
        absent: 0,
        adrift: 0,
    };

    const fn standing(&self, index: usize) -> Standing {
        match chip_bit(index) {
            bit if self.absent & bit != 0 => Standing::Absent,
            bit if self.silent & bit != 0 => Standing::Silent,
            bit if self.holding & bit != 0 => Standing::Holding,
            _ => Standing::Free,
        }
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// The peak of a source with its targets dimmed to `share`, if its budget allows that.
    #[inline(always)] // Saves stack.
    pub(super) fn check(
        &self,
        source: &Source,
        share: Share,
        terms: &Terms,
    ) -> Result<Millivolts, OverBudget> {
        let peak = match self.index.sweep() {
            Some(sweep) => self.peak(sweep, source, share, terms),
            None => self.peak_with_no_index(source, share, terms),
        };
        OverBudget::check(source.index, source.budget, Millivolts::new(peak))
    }

    /// The same for a healthy lamp at its planned phases. Every new pattern takes this way several
    /// times, so it skips all that cannot apply.
    #[inline]
    pub(super) fn check_healthy(
        &self,
        source: &Source,
        dimming: Dimming,
    ) -> Result<Millivolts, OverBudget> {
        let peak = match self.index.sweep() {
            Some(sweep) => self.healthy_peak(sweep, source, Some(dimming)),
            None => self.peak_with_no_index(source, Share::of(dimming), &Terms::HEALTHY),
        };
        OverBudget::check(source.index, source.budget, Millivolts::new(peak))
    }

    /// Whether a source of a healthy lamp takes each pixel at its ceiling or its target.
    #[inline]
    pub(super) fn healthy_union_fits(&self, source: &Source) -> bool {
        self.index.sweep().is_some_and(|sweep| {
            self.healthy_peak(sweep, source, None) <= source.budget.available().get()
        })
    }

    /// With no `dimming`, it is the peak of the ceilings and the targets together.
    #[inline(never)]
    fn healthy_peak(&self, sweep: &Sweep, source: &Source, dimming: Option<Dimming>) -> u32 {
        let steps = &mut [0; PIXELS];
        // Each gets a loop of its own. One with no allowances has fewer values to keep at hand.
        match (source.without_allowances(), dimming) {
            (Some(bare), Some(_)) => self.add_healthy(sweep, steps, bare, dimming),
            (Some(bare), None) => self.add_healthy(sweep, steps, bare, None),
            (None, _) => self.add_healthy(sweep, steps, *source, dimming),
        }
    }

    #[inline(always)]
    fn add_healthy(
        &self,
        sweep: &Sweep,
        steps: &mut [i32; PIXELS],
        source: Source,
        dimming: Option<Dimming>,
    ) -> u32 {
        let mut tally = Tally::new(sweep, source.budget, steps);
        for (slot, pixel) in self.layout.slots().iter().zip(&self.pixels) {
            if slot.source == source.index {
                let width = match dimming {
                    Some(dimming) => healthy_width(slot, pixel.track, dimming),
                    None => pixel.track.union().max(slot.limp_home),
                };
                tally.add(source.vf(slot.vf), Pulse::new(pixel.planned_phase(), width));
            }
        }
        tally.peak().get()
    }

    /// A lamp that glides builds an index on the stack.
    #[inline(never)]
    fn peak_with_no_index(&self, source: &Source, share: Share, terms: &Terms) -> u32 {
        let mut peak = u32::MAX;
        if let Some(gliding) = self.config.glide {
            let pixels = self.pixels.get(..self.layout.pixel_count());
            let mut job = |sweep: &Sweep| peak = self.peak(sweep, source, share, terms);
            gliding.with_sweep(pixels.unwrap_or_default(), terms.phases, &mut job);
        }
        peak
    }

    /// Chips that are adrift may peak at the same instant as the others, so their own peaks are
    /// added.
    #[inline(never)]
    fn peak(&self, sweep: &Sweep, source: &Source, share: Share, terms: &Terms) -> u32 {
        let chips = self.layout.wirings().len();
        let (mut left, mut peak) = (chip_bit(chips) - 1, 0);
        while left != 0 {
            let group = match left & !terms.adrift {
                0 => left & left.wrapping_neg(),
                in_step => in_step,
            };
            let mut steps = [0; PIXELS];
            let mut tally = Tally::new(sweep, source.budget, &mut steps);
            for index in (0..chips).filter(|&index| group & chip_bit(index) != 0) {
                self.add_chip(&mut tally, source, share, terms, index);
            }
            (left, peak) = (left & !group, peak + tally.peak().get());
        }
        peak
    }

    /// Adds the pixels that one chip has on a source.
    #[inline(never)] // Saves stack.
    pub(super) fn add_chip(
        &self,
        tally: &mut Tally<'_, PIXELS>,
        source: &Source,
        share: Share,
        terms: &Terms,
        index: usize,
    ) {
        let Some((wiring, record)) = self.chip(index) else {
            return;
        };
        let standing = terms.standing(index);
        let factor = match standing {
            Standing::Free => share.protected,
            _ => record.limp_home.union(),
        };
        let moving = record.channels.moving;
        let is_plain = (standing, factor, moving) == (Standing::Free, Width::FULL, 0);
        for (bit, number) in wiring.channels() {
            let Some((slot, pixel)) = self.layout.slot(number).zip(self.pixels.get(number)) else {
                continue;
            };
            if slot.source != source.index {
                continue;
            }
            let width = if is_plain {
                healthy_width(slot, pixel.track, share.dimming)
            } else {
                let limp_home = limp_home_at(wiring.chip, slot, factor);
                let width = standing.width(slot, pixel.track, share, limp_home, moving & bit != 0);
                match standing {
                    Standing::Free | Standing::Holding => width,
                    _ => self.with_travel(number, width),
                }
            };
            tally.add(source.vf(slot.vf), Pulse::new(pixel.phase(), width));
        }
    }
}

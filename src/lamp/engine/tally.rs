//! The worst-case voltage of one source, with chips that are silent, adrift or moving phases.

use super::State;
use super::glide::Glide;
use super::pixel::PixelState;
use super::sources::Source;
use crate::Generation;
use crate::lamp::Chip;
use crate::lamp::family::limp_home_width;
use crate::lamp::wiring::{Slot, chip_bit};
use crate::schedule::glide::Link;
use crate::schedule::limiter::Dimming;
use crate::schedule::sweep::{Starts, Sweep, Tally};
use crate::schedule::{OverBudget, Scale};
use crate::units::{Millivolts, Phase, Pulse, Width};

/// Which of a pixel's two phases is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phases {
    Present,
    Planned,
}

impl Phases {
    #[inline]
    pub const fn of(self, pixel: &PixelState) -> Phase {
        match self {
            Self::Present => pixel.phase(),
            Self::Planned => pixel.planned_phase(),
        }
    }
}

/// What an index of turn-on counts is good for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Indexed {
    Nothing,
    Only(Phases),
    /// Every pixel is at its planned phase.
    Both,
}

#[derive(Clone, Debug)]
pub(super) struct PhaseIndex<const PIXELS: usize> {
    indexed: Indexed,
    pub room: PhaseRoom<PIXELS>,
}

/// A lamp that glides seldom needs an index, so it keeps its own state in that room.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "it takes PIXELS for 0")]
pub(super) enum PhaseRoom<const PIXELS: usize> {
    Index(Sweep),
    Links(Glide, [Link; PIXELS]),
}

impl<const PIXELS: usize> PhaseIndex<PIXELS> {
    #[inline(always)] // So that it is built in place.
    pub const fn new(glides: bool) -> Self {
        Self {
            indexed: Indexed::Nothing,
            room: match glides {
                true => PhaseRoom::Links(Glide::NEW, [Link::NEW; PIXELS]),
                false => PhaseRoom::Index(Sweep::EMPTY),
            },
        }
    }

    pub const fn invalidate(&mut self) {
        self.indexed = Indexed::Nothing;
    }

    pub const fn sweep(&self) -> Option<&Sweep> {
        match &self.room {
            PhaseRoom::Index(sweep) => Some(sweep),
            PhaseRoom::Links(..) => None,
        }
    }

    /// Whether every pixel is known to be at its planned phase.
    pub fn is_as_planned(&self) -> bool {
        self.indexed == Indexed::Both
    }
}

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
    match chip.part().generation() {
        _ if factor == Width::FULL => slot.limp_home,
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
    /// The planned phases stand for a healthy lamp, on which all chips or none are holding.
    pub phases: Phases,
    /// They may go on showing their ceilings.
    pub holding: u32,
    /// They are holding, and will be given nothing more.
    pub silent: u32,
    /// They are silent, and said to be dark.
    pub absent: u32,
    pub adrift: u32,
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
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Makes the index good for `phases`. Says whether that took any work.
    #[inline(never)]
    pub(super) fn index_phases(&mut self, phases: Phases) -> bool {
        let PhaseRoom::Index(sweep) = &mut self.index.room else {
            return false;
        };
        if [Indexed::Both, Indexed::Only(phases)].contains(&self.index.indexed) {
            return false;
        }
        let (mut starts, mut indexed) = (Starts::NONE, Indexed::Both);
        for pixel in self.pixels.iter().take(self.layout.pixel_count()) {
            starts.insert(phases.of(pixel));
            if pixel.phase() != pixel.planned_phase() {
                indexed = Indexed::Only(phases);
            }
        }
        sweep.index(&starts);
        self.index.indexed = indexed;
        true
    }

    /// The peak of a source with its targets dimmed to `share`, if its budget allows that. Chips
    /// that are adrift may peak at the same instant as the others, so their own peaks are added.
    #[inline(never)]
    pub(super) fn check(
        &self,
        source: &Source,
        share: Share,
        terms: &Terms,
    ) -> Result<Millivolts, OverBudget> {
        let mut peak = u32::MAX;
        if let Some(sweep) = self.index.sweep() {
            peak = match terms.phases == Phases::Planned && share.protected == Width::FULL {
                true => self.healthy_peak(sweep, source, share.dimming, terms.holding != 0),
                false => self.peak(sweep, source, share, terms),
            };
        } else if let Some(gliding) = self.config.glide {
            let pixels = self
                .pixels
                .get(..self.layout.pixel_count())
                .unwrap_or_default();
            let mut job = |sweep: &Sweep| peak = self.peak(sweep, source, share, terms);
            gliding.with_sweep(pixels, terms.phases, &mut job);
        }
        OverBudget::check(source.index, source.budget, Millivolts::new(peak))
    }

    /// The peak with every chip in step and at its planned phases. Every new pattern takes this way
    /// several times, so it skips all that cannot apply.
    #[inline(never)]
    fn healthy_peak(&self, sweep: &Sweep, source: &Source, dimming: Dimming, holding: bool) -> u32 {
        let mut steps = [0; PIXELS];
        let mut tally = Tally::new(sweep, source.budget, &mut steps);
        let (slots, pixels) = (self.layout.slots(), &self.pixels);
        for (slot, pixel) in slots.iter().zip(pixels) {
            if slot.source == source.index {
                let width = match holding {
                    true => pixel.track.union(),
                    false => dimming.apply(pixel.track.target, slot.minimum),
                };
                let pulse = Pulse::new(pixel.planned_phase(), width.max(slot.limp_home));
                tally.add(source.vf(slot.vf), pulse);
            }
        }
        tally.peak().get()
    }

    #[inline(never)]
    fn peak(&self, sweep: &Sweep, source: &Source, share: Share, terms: &Terms) -> u32 {
        let (mut steps, mut peak) = ([0; PIXELS], 0);
        let (mut group, mut adrift) = (!terms.adrift, terms.adrift);
        while group != 0 {
            peak += self
                .tally(sweep, source, share, terms, group, &mut steps)
                .peak()
                .get();
            group = adrift & adrift.wrapping_neg();
            adrift &= !group;
        }
        peak
    }

    /// Adds up the pixels that one source has on some `chips`.
    #[inline(never)]
    pub(super) fn tally<'s>(
        &self,
        sweep: &'s Sweep,
        source: &Source,
        share: Share,
        terms: &Terms,
        chips: u32,
        steps: &'s mut [i32; PIXELS],
    ) -> Tally<'s, PIXELS> {
        *steps = [0; PIXELS];
        let mut tally = Tally::new(sweep, source.budget, steps);
        let slots = self.layout.slots();
        for (index, (wiring, record)) in self.chips().enumerate() {
            let [wanted, holding, silent, absent] =
                [chips, terms.holding, terms.silent, terms.absent]
                    .map(|set| set & chip_bit(index) != 0);
            if !wanted {
                continue;
            }
            let factor = if holding {
                record.limp_home.union()
            } else {
                share.protected
            };
            for (bit, number) in wiring.channels() {
                let (Some(slot), Some(pixel)) = (slots.get(number), self.pixels.get(number)) else {
                    continue;
                };
                if slot.source != source.index {
                    continue;
                }
                let limp_home = limp_home_at(wiring.chip, slot, factor);
                let mut width = match (silent, holding) {
                    _ if absent => Width::DARK,
                    (true, _) => pixel.track.ceiling(),
                    (_, true) => pixel.track.union(),
                    _ => share.apply(pixel.track.target, slot, limp_home),
                };
                if record.channels.moving & bit != 0 && width != Width::DARK {
                    // A protected pixel moves lit, and so counts as always lit. The others go dark.
                    match slot.minimum {
                        Width::DARK if holding => {}
                        Width::DARK => width = Width::DARK,
                        _ => width = Width::FULL,
                    }
                }
                width = width.max(limp_home);
                if silent {
                    width = self.with_travel(number, width);
                }
                tally.add(source.vf(slot.vf), Pulse::new(pixel.phase(), width));
            }
        }
        tally
    }
}

//! The engine's pixels, as the chains see them.

use super::Parts;
use crate::lamp::engine::chip::ChipRecord;
use crate::lamp::engine::job::Job;
use crate::lamp::engine::phase_index::Phases;
use crate::lamp::engine::pixel::PixelState;
use crate::lamp::engine::sources::Sources;
use crate::lamp::family::AfterReset;
use crate::lamp::wiring::{Slot, Wiring, chip_bit};
use crate::schedule::change::Track;
use crate::schedule::glide::{Chains, Link, Pixel, Pixels};
use crate::schedule::sweep::{Starts, Sweep};
use crate::schedule::{Budget, Scale};
use crate::units::{Phase, Width};

pub(super) struct LampPixels<'a> {
    states: &'a mut [PixelState],
    slots: &'a [Slot],
    budgets: &'a [Budget],
    sources: &'a Sources,
    level: Scale,
    diagnosable: Width,
    has_off_counts: bool,
    /// The chips on which a phase has moved, a width has changed and a pixel has been hidden.
    moved: u32,
    resized: u32,
    hidden: u32,
    /// Those on which a pixel has yet to take its grant.
    pub untaken: u32,
}

impl Pixels for LampPixels<'_> {
    #[inline(always)]
    fn count(&self) -> usize {
        self.slots.len().min(self.states.len())
    }

    #[inline(always)]
    fn get(&self, pixel: usize) -> Option<Pixel> {
        let (slot, state) = (self.slots.get(pixel)?, self.states.get(pixel)?);
        Some(Pixel {
            source: slot.source,
            vf: slot.vf,
            minimum: slot.minimum,
            reserved: slot.limp_home,
            phase: state.phase(),
            track: state.track,
        })
    }

    fn source(&self, source: u8) -> Option<(Budget, Scale)> {
        let source = self.sources.get(self.budgets, source.into())?;
        Some((source.budget, source.vf_scale))
    }

    #[inline(always)]
    fn output(&self, pixel: usize, width: Width) -> Width {
        match (self.slots.get(pixel), self.states.get(pixel)) {
            (Some(slot), Some(state)) => state.output_of(width, slot, self.level),
            _ => Width::DARK,
        }
    }

    fn has_off_counts(&self) -> bool {
        self.has_off_counts
    }

    #[inline(always)]
    fn set_target(&mut self, pixel: usize, width: Width) {
        if let Some(state) = self.states.get_mut(pixel) {
            state.track.target = width;
        }
    }

    #[inline(always)]
    fn set_track(&mut self, pixel: usize, track: Track) {
        if let (Some(slot), Some(state)) = (self.slots.get(pixel), self.states.get_mut(pixel)) {
            state.track = track;
            self.untaken |= chip_bit(slot.chip.into());
        }
    }

    #[inline(always)]
    fn set_grown_track(&mut self, pixel: usize, mut track: Track, link: Link) {
        // A pulse that may be dark, short or full has more to be noted, as has one just taken over.
        let (held, ceiling) = (track.held(), track.ceiling());
        if link.may_be_short(self.diagnosable) || ceiling == Width::FULL || held > ceiling {
            return self.set_track(pixel, track);
        }
        if let (Some(slot), Some(state)) = (self.slots.get(pixel), self.states.get_mut(pixel)) {
            if held != track.granted() {
                track.take_grant();
                self.resized |= chip_bit(slot.chip.into());
            }
            state.track.follow(track);
        }
    }

    #[inline(always)]
    fn set_phase(&mut self, pixel: usize, phase: Phase) {
        if let (Some(slot), Some(state)) = (self.slots.get(pixel), self.states.get_mut(pixel)) {
            state.set_phase(phase);
            state.set_planned_phase(phase);
            self.moved |= chip_bit(slot.chip.into());
        }
    }

    fn hide(&mut self, pixel: usize) {
        self.hidden |= self
            .slots
            .get(pixel)
            .map_or(0, |slot| chip_bit(slot.chip.into()));
    }
}

impl Parts<'_> {
    #[inline(always)]
    pub(super) fn chains(&mut self) -> Chains<'_, LampPixels<'_>> {
        Chains {
            links: self.links,
            first: self.glide.first,
            pixels: LampPixels {
                states: self.pixels,
                slots: self.slots,
                budgets: self.budgets,
                sources: self.sources,
                level: self.level,
                diagnosable: self.min_diagnosable_width,
                has_off_counts: self.wirings.first().is_some_and(has_off_counts),
                moved: 0,
                resized: 0,
                hidden: 0,
                untaken: 0,
            },
        }
    }

    /// Lets `job` move phases and grant widths, and has them sent.
    #[inline(always)]
    pub(super) fn move_phases<T>(
        &mut self,
        job: impl FnOnce(&mut Chains<'_, LampPixels<'_>>) -> T,
    ) -> T {
        let mut chains = self.chains();
        let result = job(&mut chains);
        let LampPixels {
            moved,
            resized,
            hidden,
            ..
        } = chains.pixels;
        self.send_again(moved, hidden);
        for (index, record) in self.chips.iter_mut().enumerate() {
            if resized & chip_bit(index) != 0 {
                record.queue_widths();
            }
        }
        // A new pattern may come before the move that follows, and must not find all settled.
        self.change.withdraw_promise();
        result
    }

    /// Queues the phases of the first set of chips, and the widths of the second.
    #[inline(never)]
    pub(super) fn send_again(&mut self, phases: u32, widths: u32) {
        if phases | widths == 0 {
            return;
        }
        for (index, (wiring, record)) in self.wirings.iter().zip(&mut *self.chips).enumerate() {
            if phases & chip_bit(index) != 0 {
                queue_phases(wiring, record);
            }
            if widths & chip_bit(index) != 0 {
                record.mark_unconfirmed();
            }
        }
    }
}

fn queue_phases(wiring: &Wiring, record: &mut ChipRecord) {
    record.todo.insert(Job::Phases);
    if has_off_counts(wiring) {
        record.queue_widths();
    }
}

/// Whether the chip is a TPS92661, whose OFF counts move with its ON counts. It shares a bus with
/// no other part.
pub(super) fn has_off_counts(wiring: &Wiring) -> bool {
    wiring.chip.family.after_reset == AfterReset::Disabled
}

pub(super) fn with_sweep(pixels: &[PixelState], phases: Phases, job: &mut dyn FnMut(&Sweep)) {
    let mut sweep = Sweep::EMPTY;
    index(&mut sweep, pixels, phases);
    job(&sweep);
}

#[inline(never)] // Saves stack.
fn index(sweep: &mut Sweep, pixels: &[PixelState], phases: Phases) {
    let mut starts = Starts::NONE;
    pixels
        .iter()
        .for_each(|pixel| starts.insert(phases.of(pixel)));
    sweep.index(&starts);
}

//! Moving pixels to their planned phases, a few at a time, so that the lamp stays lit.
//!
//! A pixel whose phase is unsettled counts as always lit, unless it is dark. So an unprotected pixel
//! goes dark for its move, and a protected one stays lit while the others make room for it.
//!
//! | Step | Ends when | Next |
//! |---|---|---|
//! | `Idle` | A phase is planned, read back or found wrong, or a chip comes back | `Due` |
//! | `Due` | Every chip that answers is running | `Clearing` with a batch, or `Idle` if none is left |
//! | `Clearing` | The room for the batch has been promised and has settled | `Writing` |
//! | `Writing` | The new phases have been confirmed and have settled | `Due` |

use super::State;
use super::chip::Stage;
use super::glide::Occasion;
use super::job::Job;
use crate::schedule::{Error, Outcome};
use crate::units::{PERIOD, Phase, Width};

/// A batch takes at most this part of the light, and this part of the budget. Two batches can be
/// dark at once, as one is relit while the next is cleared.
const BATCH_DIVISOR: u32 = 12;
/// The parts of the period in which the choice of a batch counts lit pixels.
const PARTS: usize = 16;
const COUNTS: usize = PERIOD as usize / PARTS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Replan {
    Idle,
    Due,
    Clearing,
    Writing,
}

/// How many pixels are lit in each part of the period.
struct Crowding([i16; PARTS]);

impl Crowding {
    /// The part that a count is nearest to the start of, without wrapping.
    const fn part(count: u16) -> usize {
        (count as usize + COUNTS / 2) / COUNTS
    }

    fn add(&mut self, phase: Phase, width: Width, change: i16) {
        for part in Self::part(phase.get())..Self::part(phase.get() + width.get()) {
            self.0[part % PARTS] += change;
        }
    }

    /// The sum at two places under a pulse.
    const fn under(&self, phase: Phase, width: Width) -> i16 {
        let (start, quarter) = (phase.get() as usize, width.get() as usize / 4);
        self.0[(start + quarter) / COUNTS % PARTS] + self.0[(start + 3 * quarter) / COUNTS % PARTS]
    }
}

impl Replan {
    pub const fn is_moving(self) -> bool {
        matches!(self, Self::Clearing | Self::Writing)
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Takes new phases with a pattern for them. After an error the old ones stand.
    pub fn replan(&mut self, phases: &[Phase], pattern: &[Width]) -> Result<Outcome, Error> {
        self.check_length(phases.len())?;
        if self.glides() {
            return self.set(pattern);
        }
        let old = self.pixels.each_ref().map(|pixel| pixel.planned_phase());
        self.plan(phases);
        self.set(pattern).inspect_err(|_| self.plan(&old))
    }

    fn plan(&mut self, phases: &[Phase]) {
        for (pixel, &phase) in self.pixels.iter_mut().zip(phases) {
            pixel.set_planned_phase(phase);
        }
        self.phases_have_changed();
    }

    pub(super) fn phases_have_changed(&mut self) {
        self.glide(Occasion::PhasesRead);
        self.index.invalidate();
        if self.replan == Replan::Idle {
            self.replan = Replan::Due;
        }
    }

    /// Chooses the next batch, if one is due. Says whether it has looked.
    #[inline(never)]
    pub(super) fn advance_replan(&mut self) -> bool {
        if self.replan != Replan::Due || !self.may_grow() {
            return false;
        }
        let (mut source, mut light, mut is_put_off) = (None, 0, false);
        for (slot, pixel) in self.layout.slots().iter().zip(&self.pixels) {
            light += u32::from(pixel.requested().get());
            if pixel.phase() != pixel.planned_phase()
                && let Some(record) = self.chips.get(usize::from(slot.chip))
                && record.stage >= Stage::Placed
            {
                // The old phases suit a silent chip's pulses, and new ones would pile up on them.
                is_put_off |= !record.answers();
                source = source.or(Some(slot.source));
            }
        }
        if let Some(source) = source.filter(|_| !is_put_off) {
            self.choose_batch(source, light / BATCH_DIVISOR);
        }
        // That includes any batch that a failure has cut short.
        let mut running = self.chips.iter().filter(|record| record.is_running());
        self.replan = Replan::Idle;
        if running.any(|record| record.channels.moving != 0) {
            self.replan = Replan::Clearing;
            self.invalidate_targets();
        }
        true
    }

    /// Takes those pixels of one source first that move from a crowded part of the period to an
    /// emptier one. In any fixed order, old and new phases together can need twice the voltage.
    fn choose_batch(&mut self, source: u8, mut light: u32) {
        let (dimming, slots) = (self.limiter.common, self.layout.slots());
        let mut crowding = Crowding([0; PARTS]);
        for (slot, pixel) in slots.iter().zip(&self.pixels) {
            if slot.source == source {
                crowding.add(
                    pixel.phase(),
                    dimming.apply(pixel.requested(), slot.minimum),
                    1,
                );
            }
        }
        let budget = self.layout.budgets().get(usize::from(source));
        let mut volts = budget.map_or(0, |budget| budget.available().get()) / BATCH_DIVISOR;
        let mut is_empty = true;
        for least_gain in [3, 0, i16::MIN] {
            for (wiring, record) in self.layout.wirings().iter().zip(&mut self.chips) {
                for (bit, pixel) in wiring.channels() {
                    let Some((slot, pixel)) = slots.get(pixel).zip(self.pixels.get(pixel)) else {
                        continue;
                    };
                    let (from, to) = (pixel.phase(), pixel.planned_phase());
                    let (left, cost) = match (slot.minimum, pixel.requested()) {
                        (Width::DARK, width) | (_, width @ Width::DARK) => {
                            (&mut light, width.get().into())
                        }
                        _ => (&mut volts, slot.vf.get().into()),
                    };
                    let is_free = record.channels.moving & bit == 0 && record.is_running();
                    if from == to || slot.source != source || !is_free || cost > *left && !is_empty
                    {
                        continue;
                    }
                    let width = dimming.apply(pixel.requested(), slot.minimum);
                    if crowding.under(from, width) - crowding.under(to, width) >= least_gain {
                        crowding.add(from, width, -1);
                        crowding.add(to, width, 1);
                        (*left, is_empty) = (left.saturating_sub(cost), false);
                        record.channels.moving |= bit;
                    }
                }
            }
            // Moves that crowd the period are made only if there are no others, and few at a time.
            if least_gain == 0 {
                (light, volts) = (light / 3 * u32::from(is_empty), 0);
            }
        }
    }

    /// A promise has settled, which ends the present step.
    pub(super) fn move_phases(&mut self) {
        let step = self.replan;
        if !step.is_moving() {
            return;
        }
        for index in 0..self.layout.wirings().len() {
            // A silent chip keeps its batch, which may or may not have moved.
            let Some(record) = self
                .chips
                .get_mut(index)
                .filter(|record| record.is_running())
            else {
                continue;
            };
            let moving = record.channels.moving;
            if step == Replan::Writing {
                record.channels.moving = 0;
            } else if moving != 0 {
                record.todo.insert(Job::Phases);
                // A TPS92661's OFF counts move with its ON counts.
                record.mark_unconfirmed();
                self.edit_pixels(index, moving, |pixel| {
                    pixel.set_phase(pixel.planned_phase())
                });
            }
        }
        if step == Replan::Clearing {
            self.replan = Replan::Writing;
            self.index.invalidate();
        } else {
            self.replan = Replan::Due;
            self.invalidate_targets();
        }
    }
}

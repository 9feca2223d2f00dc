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
use super::job::Job;
use crate::schedule::{Error, Outcome};
use crate::units::{Phase, Width};

/// A batch takes at most this part of the light, and this part of the budget. Two batches can be
/// dark at once, as one is relit while the next is cleared.
const BATCH_DIVISOR: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Replan {
    Idle,
    Due,
    Clearing,
    Writing,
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
        self.replan = Replan::Idle;
        let slots = self.layout.slots();
        let light = slots.iter().zip(&self.pixels);
        let light: u32 = light
            .map(|(_, pixel)| u32::from(pixel.requested().get()))
            .sum();
        let (mut darkened, mut reserved) = (0, 0);
        // The old phases suit a silent chip's pulses, and the new ones would pile up on them.
        let is_put_off = slots.iter().zip(&self.pixels).any(|(slot, pixel)| {
            let record = self.chips.get(usize::from(slot.chip));
            let is_stuck =
                record.is_some_and(|record| !record.answers() && record.stage >= Stage::Placed);
            is_stuck && pixel.phase() != pixel.planned_phase()
        });
        // In the beam's order, since any run of spread or packed phases fills the period evenly.
        for (index, (slot, pixel)) in slots.iter().zip(&self.pixels).enumerate() {
            let chip = usize::from(slot.chip);
            let (Some(wiring), Some(record)) =
                (self.layout.wirings().get(chip), self.chips.get_mut(chip))
            else {
                continue;
            };
            // A batch that a failure cut short is moved again.
            if record.channels.moving != 0 && record.is_running() {
                self.replan = Replan::Clearing;
            }
            if is_put_off || pixel.phase() == pixel.planned_phase() || !record.is_running() {
                continue;
            }
            let (total, cost, most) = match (slot.minimum, pixel.requested()) {
                (_, Width::DARK) => (&mut darkened, 0, u32::MAX),
                (Width::DARK, width) => (&mut darkened, width.get().into(), light / BATCH_DIVISOR),
                _ => {
                    let budget = self.layout.budgets().get(usize::from(slot.source));
                    let available = budget.map_or(0, |budget| budget.available().get());
                    (
                        &mut reserved,
                        slot.vf.get().into(),
                        available / BATCH_DIVISOR,
                    )
                }
            };
            if *total == 0 || *total + cost <= most {
                *total += cost;
                let channel = wiring.channels().find(|&(_, pixel)| pixel == index);
                record.channels.moving |= channel.map_or(0, |(bit, _)| bit);
                self.replan = Replan::Clearing;
            }
        }
        if self.replan == Replan::Clearing {
            self.invalidate_targets();
        }
        true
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

//! Moving pixels to their planned phases, a few at a time, so that the lamp stays lit.
//!
//! A pixel whose phase is unsettled counts as always lit, unless it is dark. So an unprotected pixel
//! goes dark for its move, and a protected one stays lit while the others make room for it. They
//! do so too for one that limp-home may light.
//!
//! | Step | Ends when | Next |
//! |---|---|---|
//! | `Idle` | A phase is planned, read back or found wrong, or a chip comes back | `Due` |
//! | `Due` | Every chip that answers is running | `Choosing`, or `Idle` if no pixel is left to move |
//! | `Choosing` | It has looked for pixels of each [`Gain`] | `Clearing` |
//! | `Clearing` | The room for the batch has been promised and has settled | `Writing` |
//! | `Writing` | The new phases have been confirmed and have settled | `Due` |

use core::ops::Range;

use super::State;
use super::chip::Stage;
use super::glide::Occasion;
use super::job::Job;
use super::pixel::PixelState;
use crate::lamp::wiring::Slot;
use crate::schedule::{Error, Outcome, OverBudget};
use crate::units::{PERIOD, Phase, Width};

/// A batch takes at most this part of the light, and this part of the budget. Two batches can be
/// dark at once, as one is relit while the next is cleared.
const BATCH_DIVISOR: u32 = 12;
/// The parts of the period in which the choice of a batch counts lit pixels.
const PARTS: usize = 32;
const COUNTS: usize = PERIOD as usize / PARTS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Replan {
    Idle,
    Due,
    /// The source whose pixels are to move, and which of them to look for next.
    Choosing(u8, Gain),
    Clearing,
    Writing,
}

/// By how many halves of an LED a pixel's new place is emptier than its old. The best moves come
/// first: in any fixed order, old and new phases together can need twice the voltage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gain {
    Large = 6,
    Small = 3,
    None = 0,
    Negative = -1,
}

/// What a batch takes while it moves.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Cost {
    /// The counts of the pixels that go dark.
    light: u32,
    /// The millivolts of those that stay lit, or that limp-home may light.
    volts: u32,
}

impl Cost {
    const NONE: Self = Self { light: 0, volts: 0 };

    fn and(mut self, slot: &Slot, pixel: &PixelState) -> Self {
        let requested = pixel.requested();
        if slot.protected == Width::DARK {
            self.light += u32::from(requested.get());
        } else if requested != Width::DARK || slot.limp_home != Width::DARK {
            self.volts += u32::from(slot.vf.get());
        }
        self
    }
}

/// How many pixels are lit in each part of the period, give or take a constant.
struct Crowding {
    /// By how many each part differs from the one before.
    edges: [i16; PARTS],
    /// The total over all the parts before each, as of the last [`add_up`](Self::add_up).
    totals: [i32; PARTS + 1],
}

impl Crowding {
    const EMPTY: Self = Self {
        edges: [0; PARTS],
        totals: [0; PARTS + 1],
    };

    /// The parts that a pulse covers most of, without wrapping.
    const fn parts(phase: Phase, width: Width) -> Range<usize> {
        let start = phase.get() as usize + COUNTS / 2;
        start / COUNTS..(start + width.get() as usize) / COUNTS
    }

    const fn add(&mut self, Range { start, end }: Range<usize>, pixels: i16) {
        self.edges[start % PARTS] += pixels;
        self.edges[end % PARTS] -= pixels;
    }

    fn add_up(&mut self) {
        let (mut level, mut total) = (0, 0);
        for (&edge, slot) in self.edges.iter().zip(self.totals.iter_mut().skip(1)) {
            level += i32::from(edge);
            total += level;
            *slot = total;
        }
    }

    fn shift(&mut self, from: Phase, to: Phase, width: Width) {
        let (from, to) = (Self::parts(from, width), Self::parts(to, width));
        if !(from.is_empty() && to.is_empty()) {
            self.add(from, -1);
            self.add(to, 1);
            self.add_up();
        }
    }

    /// Whether a pulse would have that `gain` by moving, on the mean over its width.
    fn gains(&self, from: Phase, to: Phase, width: Width, gain: Gain) -> bool {
        let parts = ((usize::from(width.get()) + COUNTS / 2) / COUNTS).max(1);
        let before = |part| self.totals[part % PARTS] + (part / PARTS) as i32 * self.totals[PARTS];
        let lit = |phase| {
            let start = Self::parts(phase, width).start;
            before(start + parts) - before(start)
        };
        gain == Gain::Negative || 2 * (lit(from) - lit(to)) >= gain as i32 * parts as i32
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
        self.check_length(pattern.len())?;
        self.try_phases(phases, pattern)?;
        Ok(self.accept_pattern(pattern))
    }

    #[inline(never)] // Saves stack.
    fn try_phases(&mut self, phases: &[Phase], pattern: &[Width]) -> Result<(), OverBudget> {
        let mut others = [Phase::MIN; PIXELS];
        for (other, &phase) in others.iter_mut().zip(phases) {
            *other = phase;
        }
        self.swap_planned_phases(&mut others);
        let result = self.try_pattern(pattern);
        result.inspect_err(|_| self.swap_planned_phases(&mut others))
    }

    fn swap_planned_phases(&mut self, others: &mut [Phase; PIXELS]) {
        for (pixel, other) in self.pixels.iter_mut().zip(others) {
            let old = pixel.planned_phase();
            pixel.set_planned_phase(core::mem::replace(other, old));
        }
        self.phases_have_changed();
    }

    pub(super) fn phases_have_changed(&mut self) {
        self.glide(Occasion::PhasesRead);
        self.index.invalidate();
        if !self.replan.is_moving() {
            self.replan = Replan::Due;
        }
    }

    /// Takes a step in choosing the next batch, if one is due. Says whether it has.
    #[inline(never)]
    pub(super) fn advance_replan(&mut self) -> bool {
        self.replan = match self.replan {
            Replan::Idle | Replan::Clearing | Replan::Writing => return false,
            _ if !self.may_grow() => return false,
            Replan::Due => match self.source_to_move() {
                Some(source) => Replan::Choosing(source, Gain::Large),
                None => self.begin_batch(),
            },
            Replan::Choosing(source, gain) => {
                self.add_to_batch(source, gain);
                match gain {
                    Gain::Large => Replan::Choosing(source, Gain::Small),
                    Gain::Small => Replan::Choosing(source, Gain::None),
                    Gain::None => Replan::Choosing(source, Gain::Negative),
                    Gain::Negative => self.begin_batch(),
                }
            }
        };
        true
    }

    /// The source of the first pixel that is not at its planned phase.
    fn source_to_move(&self) -> Option<u8> {
        let mut source = None;
        for (slot, pixel) in self.layout.slots().iter().zip(&self.pixels) {
            if pixel.phase() != pixel.planned_phase()
                && let Some(record) = self.chips.get(usize::from(slot.chip))
                && record.stage >= Stage::Placed
            {
                // The old phases suit a silent chip's pulses, and new ones would pile up on them.
                if !record.answers() {
                    return None;
                }
                source = source.or(Some(slot.source));
            }
        }
        source
    }

    /// The batch includes any that a failure has cut short.
    fn begin_batch(&mut self) -> Replan {
        let mut running = self.chips.iter().filter(|record| record.is_running());
        if !running.any(|record| record.channels.moving != 0) {
            return Replan::Idle;
        }
        self.invalidate_targets();
        Replan::Clearing
    }

    /// Adds the pixels of one source whose moves have that `gain`, while the batch has room.
    #[inline(never)]
    fn add_to_batch(&mut self, source: u8, gain: Gain) {
        let (dimming, slots) = (self.limiter.common, self.layout.all_slots());
        let (mut crowding, mut light, mut taken) = (Crowding::EMPTY, 0, Cost::NONE);
        let mut is_empty = true;
        for (wiring, record) in self.chips() {
            let moving = if record.is_running() {
                record.channels.moving
            } else {
                0
            };
            is_empty &= moving == 0;
            for (bit, number) in wiring.channels() {
                if let Some((slot, pixel)) = slots.get(number).zip(self.pixels.get(number)) {
                    light += u32::from(pixel.requested().get());
                    let mut phase = pixel.phase();
                    if moving & bit != 0 {
                        (phase, taken) = (pixel.planned_phase(), taken.and(slot, pixel));
                    }
                    if slot.source == source {
                        let width = dimming.scale.apply(pixel.requested());
                        crowding.add(Crowding::parts(phase, width), 1);
                    }
                }
            }
        }
        crowding.add_up();
        let budget = self.layout.budgets().get(usize::from(source));
        let volts = budget.map_or(0, |budget| budget.available().get());
        let (most_light, most_volts) = match gain {
            // Moves that crowd the period are made only if there are no others, and few at a time.
            Gain::Negative => (light / (3 * BATCH_DIVISOR) * u32::from(is_empty), 0),
            _ => (light / BATCH_DIVISOR, volts / BATCH_DIVISOR),
        };
        let (most_light, most_volts) = (most_light.max(taken.light), most_volts.max(taken.volts));
        for (wiring, record) in self.layout.wirings().iter().zip(&mut self.chips) {
            let free = if record.is_running() {
                !record.channels.moving
            } else {
                0
            };
            for (bit, number) in wiring.channels() {
                let Some((slot, pixel)) = slots.get(number).zip(self.pixels.get(number)) else {
                    continue;
                };
                let (from, to) = (pixel.phase(), pixel.planned_phase());
                if from == to || slot.source != source || free & bit == 0 {
                    continue;
                }
                let (cost, width) = (
                    taken.and(slot, pixel),
                    dimming.scale.apply(pixel.requested()),
                );
                let fits = cost.light <= most_light && cost.volts <= most_volts;
                if (fits || is_empty || cost == taken) && crowding.gains(from, to, width, gain) {
                    crowding.shift(from, to, width);
                    (taken, is_empty) = (cost, false);
                    record.channels.moving |= bit;
                }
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
            // A new pattern may come before the move that follows, and must not find all settled.
            self.change.withdraw_promise();
            self.index.invalidate();
        } else {
            self.replan = Replan::Due;
            self.invalidate_targets();
        }
    }
}

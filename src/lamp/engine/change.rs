//! From the targets to what the chips are given, safely at every instant.
//!
//! The calculation is cut into pieces, so that no call of the engine takes long.
//!
//! | Work | Does | Next |
//! |---|---|---|
//! | `Idle` | Nothing | `Choose` when a promise has settled, or `Move` if that was of the present targets; `Refit` when a chip fails or comes back |
//! | `Refit`, `Fit` | [Fit](super::fitting) the pattern again, source by source | `Choose` |
//! | `Choose` | Settles the last promise, if it is due | `Union`, or `Move` if that cannot help |
//! | `Union` | Tries whether one source takes the ceilings and the targets together | The next source, or `Move` |
//! | `Move` | Makes a [`Move`], and marks the widths to be sent | `Idle` |
//! | `Glided` | Finishes the move of a [gliding](super::glide) step, which `Choose` has begun | `Idle` |
//!
//! | Promise | On | Next |
//! |---|---|---|
//! | Any | A move but `Shrink` | `Unconfirmed`, or `Confirmed` if it frees nothing |
//! | `Unconfirmed` | Every chip that answers has confirmed the writes that it owed | `Confirmed`, and settled two periods later |
//! | Any | A chip fails, comes back or drifts, or a budget is lowered | `None` |

use super::State;
use super::chip::Stage;
use super::fitting::Fit;
use super::glide::Occasion;
use super::job::{Job, Jobs};
use super::news::Trouble;
use super::owed::Owed;
use super::phase_index::Phases;
use super::sources::Source;
use super::tally::Share;
use super::time::Countdown;
use crate::lamp::wiring::chip_bit;
use crate::schedule::Scale;
use crate::schedule::change::{Move, Outlook};
use crate::schedule::limiter::Dimming;
use crate::units::{Millivolts, Width};

#[derive(Clone, Copy, Debug)]
pub(super) enum Work {
    Idle,
    Refit,
    Fit(u8, Fit),
    Choose,
    /// The source to try, and the move to make if the union does not fit it.
    Union(u8, Move),
    Move(Move),
    /// A gliding step has moved most pixels itself.
    Glided {
        /// The chips on which some have yet to take what they were granted.
        untaken: u32,
        /// It has left some pixel short of its target.
        is_short: bool,
    },
}

/// How far the last promise has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Promise {
    None,
    Unconfirmed,
    Confirmed,
}

/// What the last move has left to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Remainder {
    Nothing,
    /// The widths are as they should be, but have not been promised.
    Promise,
    Growth,
    /// Growth to the targets that were promised, for which the budget is known to have room.
    PromisedGrowth,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub work: Work,
    promise: Promise,
    remainder: Remainder,
    /// Until the writes that keep the promise have settled.
    pub settling: Countdown,
    /// The peak of the best trial so far, for the source that is being fitted.
    pub trial_peak: Millivolts,
}

impl Change {
    pub const NEW: Self = Self {
        work: Work::Refit,
        promise: Promise::None,
        remainder: Remainder::Nothing,
        settling: Countdown::OVER,
        trial_peak: Millivolts::ZERO,
    };

    pub const fn is_moving(&self) -> bool {
        matches!(
            self.work,
            Work::Choose | Work::Union(..) | Work::Move(_) | Work::Glided { .. }
        )
    }

    /// Whether every pixel has been given its target.
    pub fn is_done(&self) -> bool {
        matches!(self.work, Work::Idle) && self.remainder == Remainder::Nothing
    }

    pub fn is_confirmed(&self) -> bool {
        self.promise == Promise::Confirmed
    }

    pub fn has_promise(&self) -> bool {
        self.promise != Promise::None
    }

    pub const fn withdraw_promise(&mut self) {
        self.promise = Promise::None;
    }

    /// Asks for another move once the last has settled.
    pub const fn await_settling(&mut self) {
        self.remainder = Remainder::Growth;
    }

    /// Whether no pixel can be wider than was last promised.
    pub fn has_shrunk(&self) -> bool {
        self.is_confirmed() && self.settling.is_over()
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Something has happened to a chip: no promise stands, and the budget must be shared anew.
    pub(super) const fn invalidate_targets(&mut self) {
        (self.change.promise, self.change.work) = (Promise::None, Work::Refit);
    }

    /// Lets the next move replace a promise that is still settling, which saves a wait. Only for a
    /// caller who stays until the change is done: see [`Move::Shrink`].
    pub fn restart_settling(&mut self) {
        if !self.change.settling.is_over() {
            self.change.promise = Promise::None;
        }
    }

    /// Microseconds until the last writes have settled.
    pub const fn until_settled(&self) -> u32 {
        self.change.settling.left()
    }

    /// The same, if anything waits for that.
    pub(super) fn change_wait(&self) -> Countdown {
        let is_awaited = self.change.remainder >= Remainder::Growth || self.replan.is_moving();
        if is_awaited {
            self.change.settling
        } else {
            Countdown::OVER
        }
    }

    /// Whether it is known what every chip that answers may be showing, and when.
    pub(super) fn may_grow(&self) -> bool {
        self.line_up.is_idle() && self.census().starting == 0
    }

    const fn may_move_phases(&self) -> bool {
        self.replan.is_moving() || self.glides()
    }

    /// Whether a piece of the calculation is due.
    pub(super) fn has_calculation(&mut self) -> bool {
        if let Work::Idle = self.change.work {
            let is_due = self.change.remainder != Remainder::Nothing && self.change.has_shrunk();
            if !is_due || !self.may_grow() {
                return false;
            }
            self.change.work = match self.change.remainder {
                Remainder::PromisedGrowth => Work::Move(Move::SettleAndGrow),
                _ => Work::Choose,
            };
        }
        // The phases that are still to be read would dim the pattern, or brighten it.
        !self.chips().any(|(_, record)| record.is_unread())
    }

    /// Does that piece.
    #[inline(never)] // Saves stack.
    pub fn calculate(&mut self) {
        if self.index_phases(Phases::Present) {
            return;
        }
        match self.change.work {
            Work::Idle => {}
            Work::Refit => {
                self.restore_requests();
                if !self.glide(Occasion::Refit) {
                    self.begin_fitting();
                }
            }
            Work::Fit(..) => self.continue_fitting(),
            Work::Choose => self.choose_move(),
            Work::Union(source, otherwise) => self.try_union(source, otherwise),
            Work::Move(step) => {
                let outlook = self.make_move(step);
                self.end_move(step, outlook, Occasion::Moved);
            }
            Work::Glided { untaken, is_short } => {
                if untaken != 0 {
                    self.glide(Occasion::Granted(untaken));
                }
                self.end_move(Move::Grow, Outlook::behind_if(is_short), Occasion::Stepped);
            }
        }
    }

    #[inline(never)] // Saves stack.
    fn try_union(&mut self, index: u8, otherwise: Move) {
        let source = self.source(index.into());
        self.change.work = match index.checked_add(1) {
            _ if !source.is_some_and(|source| self.union_fits(&source)) => Work::Move(otherwise),
            Some(next) if usize::from(next) < self.layout.budgets().len() => {
                Work::Union(next, otherwise)
            }
            _ => Work::Move(Move::Direct),
        };
    }

    /// Whether every pixel of a source may be at its ceiling, its target or its limp-home width.
    fn union_fits(&self, source: &Source) -> bool {
        let mut terms = self.terms();
        let mut limp_homes = self.chips.iter().map(|record| record.limp_home.union());
        if self.is_nominal(&terms) && limp_homes.all(|factor| factor == Width::FULL) {
            return self.healthy_union_fits(source);
        }
        terms.holding = u32::MAX;
        self.check(source, Share::of(Dimming::to(Scale::FULL)), &terms)
            .is_ok()
    }

    #[inline(never)]
    fn choose_move(&mut self) {
        let may_grow = self.may_grow();
        let settled = may_grow && self.change.has_shrunk();
        if settled && self.glide(Occasion::Settled) {
            return;
        }
        let step = match self.change.promise {
            _ if settled => Move::Grow,
            Promise::None => Move::Promise,
            _ => Move::Shrink,
        };
        let is_paid_for = settled && self.settle();
        // A direct move renews the promise, which a moving phase needs to see settle.
        self.change.work = match may_grow && !is_paid_for && !self.may_move_phases() {
            true => Work::Union(0, step),
            false => Work::Move(step),
        };
        if settled {
            self.move_phases();
        }
    }

    /// Makes the promise the ceilings. Says whether they leave room for every target.
    #[inline(never)]
    fn settle(&mut self) -> bool {
        // `room` is negative if any of its terms is.
        let (mut is_paid_for, mut room, mut taken_over) = (true, 0, 0);
        for (slot, pixel) in self.layout.slots().iter().zip(&mut self.pixels) {
            let track = &mut pixel.track;
            // After a take-over it is the ceiling that has held the output down.
            if track.held() > track.ceiling() {
                taken_over |= chip_bit(slot.chip.into());
                track.hold_down();
            }
            track.settle();
            room |= i32::from(track.ceiling().get()) - i32::from(track.target.get());
        }
        for (index, record) in self.chips.iter_mut().enumerate() {
            if taken_over & chip_bit(index) != 0 {
                record.mark_unconfirmed();
            }
            record.limp_home.settle();
            is_paid_for &= record.limp_home.target <= record.limp_home.ceiling();
        }
        is_paid_for && room >= 0
    }

    #[inline(never)]
    fn make_move(&mut self, step: Move) -> Outlook {
        let silent = self.census().silent;
        let (mut outlook, unchanged) = (Outlook::STEADY, self.no_changes());
        let chips = self.layout.wirings().iter().zip(&mut self.chips);
        for (index, (wiring, record)) in chips.enumerate() {
            if record.stage < Stage::Placed {
                continue;
            }
            let (is_silent, mut changes) = (silent & chip_bit(index) != 0, unchanged);
            changes.make_move(wiring, &mut self.pixels, step, is_silent);
            outlook.join(changes.outlook);
            record.note_outputs(wiring.chip, changes.sets);
            let (before, limp_home) = (record.limp_home.held(), &mut record.limp_home);
            limp_home.make(step, is_silent);
            outlook.add(*limp_home);
            if limp_home.held() != before {
                record.todo.insert(Job::LimpHome);
            }
        }
        outlook
    }

    /// Makes the move's promise, and notes what it has left to do.
    #[inline(never)]
    fn end_move(&mut self, step: Move, outlook: Outlook, occasion: Occasion) {
        let behind = outlook.is_behind();
        let frees_budget = outlook.frees_budget() || self.may_move_phases();
        let has_grown = !matches!(step, Move::Promise | Move::Shrink) || !behind;
        for record in self
            .chips
            .iter_mut()
            .filter(|record| record.stage >= Stage::Placed)
        {
            if step != Move::Shrink {
                record.owed = Owed::of(record.todo, record.task.map(|task| task.job));
            }
            if has_grown && record.is_running() && record.news.trouble == Trouble::Ongoing {
                record.news.trouble = Trouble::Ending;
            }
        }
        if step != Move::Shrink {
            self.change.promise = if frees_budget {
                Promise::Unconfirmed
            } else {
                Promise::Confirmed
            };
        }
        self.change.remainder = match step {
            Move::Promise | Move::Grow if behind && !self.may_move_phases() => {
                Remainder::PromisedGrowth
            }
            _ if behind || self.replan.is_moving() => Remainder::Growth,
            Move::Shrink => Remainder::Promise,
            _ => Remainder::Nothing,
        };
        self.change.work = Work::Idle;
        self.glide(occasion);
        self.note_confirmations();
    }

    /// Starts the settling time once no chip owes a write, and ends the trouble of chips that hold
    /// their widths again.
    pub(super) fn note_confirmations(&mut self) {
        for record in &mut self.chips {
            let is_ending = record.news.trouble == Trouble::Ending;
            if is_ending && record.answers() && !record.has_any(Jobs::PATTERN) {
                record.news.confirm();
            }
        }
        // The last chips are written to last, so they are the likeliest to owe.
        let mut records = self.chips.iter().rev().filter(|record| record.answers());
        if self.change.promise == Promise::Unconfirmed
            && !records.any(|record| record.owes_a_write())
        {
            self.change.promise = Promise::Confirmed;
            self.change.settling.hold(self.settling_time());
        }
    }
}

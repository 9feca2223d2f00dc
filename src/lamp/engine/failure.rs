//! Chips that fail, reset and come back. A retry is a later step, and never a loop.
//!
//! | Link | On | Next |
//! |---|---|---|
//! | `Answering`, `Retrying` | A failed exchange | `Retrying`, or `Lost` once the bus's retries are used up |
//! | `Retrying` | A finished job | `Answering` |
//! | Any but `Lost`, for a TPS92667 | The leader resets, or is lost and the chip fails | `AwaitingClock` |
//! | `AwaitingClock` | The clock is back, or one such chip answers | `Retrying` |
//! | `Lost` | A failed retry | `Lost`, for twice as many turns |
//! | `Lost` | An answer | `Answering` |

use super::State;
use super::chip::{ChipRecord, Link, Loss, Stage};
use super::job::Job;
use crate::bus::Cause;
use crate::lamp::Chip;
use crate::lamp::family::{AfterReset, Setting};
use crate::lamp::wiring::Wiring;
use crate::units::Width;

/// The most turns that a lost chip sits out is one less than two to this power.
const MOST_DOUBLINGS: u8 = 4;
/// The same for a chip that each retry takes out of limp-home, and for that if no chip answers.
const MOST_DOUBLINGS_IN_LIMP_HOME: (u8, u8) = (7, 9);

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// An exchange with a chip has failed. Says whether the chip is lost now.
    #[inline(never)]
    pub(super) fn fail(&mut self, index: usize, cause: Cause<()>) -> bool {
        self.abort_task(index);
        self.round.leave(index);
        self.traffic.end_turn_of(index);
        self.traffic.addressing_due = true;
        if self.blame_clock(index) {
            self.doubt_withheld(index);
            return false;
        }
        let most = self.traffic.retries;
        let Some(record) = self.chips.get_mut(index) else {
            return false;
        };
        let failures = match record.link {
            Link::Answering => 0,
            Link::Retrying(failures) => failures,
            _ => most,
        };
        let wrong_part = matches!(cause, Cause::WrongPart { icid: 1.. });
        if failures < most && !wrong_part {
            record.link = Link::Retrying(failures + 1);
            self.counters.retries = self.counters.retries.saturating_add(1);
            return false;
        }
        self.lose(index, wrong_part);
        true
    }

    /// It is tried again at once, and then after 1, 3, 7 and 15 turns.
    fn lose(&mut self, index: usize, wrong_part: bool) -> Option<()> {
        let (wiring, record) = self.chip(index)?;
        let (was_lost, after_reset) = (record.is_lost(), wiring.chip.family.after_reset);
        let loss = match record.link {
            _ if wrong_part => Loss::WrongPart,
            Link::Lost(Loss::LimpHome) => Loss::LimpHome,
            _ if self.is_better_in_limp_home(wiring, record) => Loss::LimpHome,
            _ => Loss::Silent,
        };
        if record.stage < Stage::Placed {
            if record.stage == Stage::Inspecting {
                self.forget_pulses(index, u16::MAX);
            }
            if self.chips.get(index)?.stage != Stage::Identifying {
                self.enter(index, Stage::Identifying);
            }
        }
        let (others_answer, expiry) = (self.others_answer(index), self.shortest_expiry());
        let clock_is_missed = index == 0 && self.clock_is_missed();
        let record = self.chips.get_mut(index)?;
        let most_doublings = match (loss, after_reset) {
            _ if clock_is_missed => 1,
            (Loss::LimpHome, AfterReset::Lights) if others_answer => MOST_DOUBLINGS_IN_LIMP_HOME.0,
            (Loss::LimpHome, AfterReset::Lights) => MOST_DOUBLINGS_IN_LIMP_HOME.1,
            _ => MOST_DOUBLINGS,
        };
        record.retry_in = (1 << (record.losses.min(most_doublings) % 16)) - 1;
        record.losses = record.losses.saturating_add(1);
        if loss == Loss::LimpHome && record.losses == 2 {
            // The retry at once has failed too. The next must not feed its watchdog before that expires.
            record.wait.hold(expiry);
        }
        record.link = Link::Lost(loss);
        record.news.report_lost();
        // The blind writes that darkened these may not have arrived either.
        record.channels.darkened &= !record.due_dark();
        if record.stage >= Stage::Placed {
            record.mark_unconfirmed();
        } else {
            record.todo = Stage::Identifying.jobs();
        }
        let setting = match loss {
            Loss::LimpHome => Some(Setting::EnterLimpHome),
            Loss::Silent
                if after_reset == AfterReset::FailSafe && record.stage >= Stage::Placed =>
            {
                Some(Setting::Widths)
            }
            _ => None,
        };
        let queued = &mut self.traffic.blind_write;
        *queued = queued.or(setting.map(|setting| (index as u8, setting)));
        self.doubt_withheld(index);
        if !was_lost {
            self.line_up.exclude(index);
            self.invalidate_targets();
            if index == 0 {
                self.doubt_leader();
            }
        }
        Some(())
    }

    #[inline(never)] // Saves flash.
    pub(super) fn others_answer(&self, index: usize) -> bool {
        let mut chips = self.chips().enumerate();
        chips.any(|(other, (_, record))| other != index && record.link == Link::Answering)
    }

    /// Whether a chip that cannot be heard has limp-home widths that beat what it may be showing.
    pub(super) fn is_better_in_limp_home(&self, wiring: &Wiring, record: &ChipRecord) -> bool {
        let channels = record.channels;
        let lit = match wiring.chip.family.after_reset {
            _ if !record.facts.has_shown() => 0,
            // Blind writes go on following the pattern, up to the ceilings.
            AfterReset::FailSafe => channels.lit | !channels.dark,
            _ => channels.lit & !channels.darkened,
        };
        let (mut limp_home, mut is_missing, mut gain) = (0, false, 0);
        for (bit, pixel) in wiring.channels() {
            if let Some(slot) = self.layout.slot(pixel)
                && let Some(state) = self.pixels.get(pixel)
            {
                let shown = if lit & bit != 0 {
                    state.track.held()
                } else {
                    Width::DARK
                };
                let wanted = slot.limp_home.min(state.requested());
                limp_home |= if slot.limp_home != Width::DARK {
                    bit
                } else {
                    0
                };
                is_missing |= wanted != Width::DARK && shown == Width::DARK;
                gain += i32::from(wanted.get()) - i32::from(shown.get());
            }
        }
        // A TPS92661 is lit by the write itself, which the budget must have allowed for.
        let may_light = wiring.chip.family.after_reset != AfterReset::Disabled
            || record.stage == Stage::Running
            || record.stage < Stage::Placed && limp_home & !channels.lit == 0
            || self.chips().all(|(_, other)| other.stage >= Stage::Placed);
        let is_better = record.stage < Stage::Placed
            || (is_missing || gain > 0) && limp_home & channels.masked == 0;
        self.config.watchdog.is_some() && limp_home != 0 && may_light && is_better
    }

    /// A chip has answered. If it was silent, it is taken back.
    pub(super) fn reconnect(&mut self, index: usize) -> Option<()> {
        let (wiring, record) = self.chip(index)?;
        if record.answers() {
            return None;
        }
        if !self.others_answer(index) {
            // The fault was the line's, so the others need not wait for their turns.
            self.chips.iter_mut().for_each(|other| other.retry_in = 0);
        }
        let settling_time = self.settling_time();
        let record = self.chips.get_mut(index)?;
        if record.stage >= Stage::Placed {
            if record.link == Link::Lost(Loss::LimpHome) {
                record.todo.insert(Job::Timeout);
            }
            if record.facts.adrift() {
                record.wait.hold(settling_time);
            }
        }
        record.link = Link::Answering;
        self.clock_is_heard_of(index, wiring.chip);
        self.phases_have_changed();
        self.invalidate_targets();
        Some(())
    }

    /// A chip has lost its settings. The budget goes on counting what it was last given.
    pub(super) fn has_reset(&mut self, index: usize) -> Option<()> {
        let record = self.chips.get_mut(index)?;
        let was_running = record.stage == Stage::Running;
        record.news.report_reset();
        record.facts.set_adrift(true);
        self.traffic.resets = self.traffic.resets.wrapping_add(1);
        self.start_afresh(index);
        if index == 0 {
            self.lose_clock();
        }
        // One that resets faster than it is restored would hold up all growth for ever.
        if !was_running && self.chips.get(index)?.losses > 0 {
            return self.lose(index, false);
        }
        let record = self.chips.get_mut(index)?;
        record.losses += u8::from(!was_running);
        Some(())
    }

    /// A new pattern or a round of supervision has begun.
    pub(super) fn take_turn(&mut self) {
        for record in &mut self.chips {
            record.retry_in = record.retry_in.saturating_sub(1);
            if record.is_running() && record.is_idle() {
                record.losses = 0;
            }
        }
    }

    /// Whether this chip is lost, and has also failed the retry that is made at once.
    pub fn stays_lost(&self, index: usize) -> bool {
        let record = self.chips.get(index);
        record.is_some_and(|record| record.is_lost() && record.retry_in > 0)
    }

    pub fn set_dark_when_absent(&mut self, chip: Chip, dark: bool) {
        let mut chips = self.chips_mut();
        let record = chips.find(|(wiring, _)| wiring.chip == chip);
        drop(chips);
        if let Some((_, record)) = record
            && record.facts.dark_when_absent() != dark
        {
            record.facts.set_dark_when_absent(dark);
            self.invalidate_targets();
        }
    }
}

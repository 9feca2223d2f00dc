//! Whose turn it is among the chips, and which of that chip's jobs comes first.

use super::State;
use super::chip::{ChipRecord, Link, Loss, Stage};
use super::command::{Command, Owner};
use super::job::{Job, Jobs};
use super::task::Task;

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Gives each chip its turn, so that neither a bad chip nor a flood of patterns starves any.
    pub(super) fn take_turns(&mut self) -> Option<Command> {
        let chips = self.layout.wirings().len();
        for _ in 0..chips + 1 {
            if usize::from(self.traffic.turn) >= chips {
                (self.traffic.turn, self.traffic.hurried) = (0, 0);
            }
            let index = usize::from(self.traffic.turn);
            if !self.chips.get(index)?.is_idle()
                && let Some(command) = self.take_turn_of(index)
            {
                return Some(command);
            }
            self.traffic.end_turn_of(index);
        }
        self.traffic.turn = 0;
        None
    }

    #[inline]
    fn take_turn_of(&mut self, index: usize) -> Option<Command> {
        if index == 0 && self.clock_awaits_room() && self.others_owe_writes() {
            return None;
        }
        let put_off = self.put_off(index);
        // A task may have been begun by a call that had no time left for it.
        let task = self.chips.get(index)?.task;
        if task.is_some_and(|task| put_off.contains(task.job)) {
            self.abort_task(index);
        }
        let allowed = Jobs::ALL.without(self.traffic.done_in_turn);
        let command = self.chip_command(index, allowed.without(put_off));
        if command.is_some()
            && let Some(task) = self.chips.get(index).and_then(|record| record.task)
        {
            let job = Jobs::of(&[task.job]).among(Jobs::PATTERN);
            self.traffic.done_in_turn.extend(job);
        }
        command
    }

    /// The jobs of a chip that have to wait for the other chips.
    fn put_off(&self, index: usize) -> Jobs {
        let Some(record) = self.chips.get(index) else {
            return Jobs::NONE;
        };
        let mut records = self.chips().map(|(_, record)| record);
        let is_in_the_way = |other: &ChipRecord| {
            other.is_running() && (other.has(Job::Status) || other.owed.is_pending(Job::Widths))
        };
        match record.stage {
            // In a take-over, no mask can reach a chip until it has been read.
            Stage::Placed if records.any(ChipRecord::is_unread) => Jobs::of(&[Job::Widths]),
            // Growth that was on its way must wait until it is known whether the clock has stopped.
            Stage::Running if self.clock_is_in_question() => Jobs::PATTERN,
            // Without the leader's clock the string may be over budget until every chip has shrunk,
            // and a gliding step that was on its way could move more light into that time.
            Stage::Running
                if self.glides()
                    && (record.facts.adrift() || self.leader_is_lost())
                    && records.any(is_in_the_way) =>
            {
                Jobs::of(&[Job::Phases])
            }
            _ => Jobs::NONE,
        }
    }

    fn others_owe_writes(&self) -> bool {
        let mut others = self.chips().skip(1);
        others.any(|(_, record)| record.answers() && record.has_any(Jobs::PATTERN))
    }

    /// The next exchange of a chip's present task, or else of the first of its `allowed` jobs.
    #[inline(never)]
    pub(super) fn chip_command(&mut self, index: usize, allowed: Jobs) -> Option<Command> {
        let leader_lost = self.leader_is_lost();
        loop {
            let (_, record) = self.chip_mut(index)?;
            let due = match record.link {
                Link::Lost(Loss::LimpHome) if record.losses > 1 && !record.wait.is_over() => false,
                Link::Lost(_) => record.retry_in == 0,
                Link::AwaitingClock => record.retry_in == 0 && leader_lost,
                _ => true,
            };
            if !due || record.is_idle() {
                return None;
            }
            if record.task.is_none() {
                let todo = match record.todo.among(Jobs::CHECKS) {
                    // Before its widths are known, a chip's jobs keep their order.
                    _ if record.stage < Stage::Placed && allowed.contains(Job::EndStage) => {
                        record.todo
                    }
                    Jobs::NONE => record.todo.among(allowed),
                    checks => checks,
                };
                let job = todo.first()?;
                record.todo.remove(job);
                record.owed.begin(job);
                record.task = Some(Task::new(job));
            }
            if record.task?.is_waiting() && !record.wait.is_over() {
                return None;
            }
            if let Some(command) = self.task_command(Owner::Chip(index as u8)) {
                return Some(command);
            }
            // Its generation has no such setting.
            self.chip_mut(index)?.1.task = None;
            self.traffic.has_skipped = true;
            self.note_confirmations();
        }
    }
}

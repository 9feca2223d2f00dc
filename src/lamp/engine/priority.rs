//! What to do next: the most urgent frame first.
//!
//! 1. Whatever must come straight after the last exchange.
//! 2. Darkening: masks, and any other pixel that is to go dark.
//! 3. The leader's clock.
//! 4. The watchdog's feed. Once overdue it comes before 3, and after a failure before 2 as well.
//! 5. Each chip in [turn](super::turns): its widths, then its restoration or its retry.
//! 6. Supervision, when the caller allows time for it.

use super::State;
use super::command::{Command, Owner, Purpose, Urgency};
use super::job::Jobs;
use crate::bus::{self, Cause, Pace, Verdict};
use crate::frame;
use crate::lamp::family::Setting;

/// Which kind of call is asking.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::lamp) enum Scope {
    /// Everything but supervision.
    Drive,
    /// Supervision, and what is too urgent to wait for the next other call.
    Supervise,
}

#[derive(Clone, Copy)]
pub(in crate::lamp) enum Next {
    Send(Command),
    /// Call [`State::calculate`], and ask again. It needs the most stack, so it is left to the caller.
    Calculate,
    /// Something has moved on with no exchange. Ask again.
    Again,
    /// Nothing for this many microseconds, or nothing at all.
    Idle(Option<u32>),
}

/// How an exchange has turned out.
#[derive(Clone, Copy)]
pub(in crate::lamp) enum Completion {
    Worked,
    /// It has failed, and will be tried again.
    Failed,
    /// It has failed, and its chip is lost. It may be about to be tried once more.
    Lost {
        error: bus::Error<()>,
        chip: u8,
    },
}

/// The last exchange that was due an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Last {
    Failed,
    Worked,
    /// It has only just shown that this chip has not reset.
    Checked(u8),
}

/// The bus's settings, what has come of it lately, and whose turn it is on it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Traffic {
    pub last: Last,
    /// How many resets have been found. It wraps.
    pub resets: u8,
    pub follow_up: Option<Owner>,
    /// A write to make at once and with no proof, to the chip of the last exchange.
    pub blind_write: Option<(u8, Setting)>,
    /// A chip may have reset, and then reads its address pins in the default way.
    pub addressing_due: bool,
    pub echo: bool,
    pub broadcasts: bool,
    pub mixed: bool,
    pub retries: u8,
    pub turn: u8,
    /// The writes that the chip has had in this turn. One more change waits for the next.
    pub done_in_turn: Jobs,
    /// The chips that have been served out of turn for a narrower mask, in this cycle of turns.
    pub hurried: u32,
    /// A job has ended with no exchange, which may have let something else go on.
    pub has_skipped: bool,
}

impl Traffic {
    pub const NEW: Self = Self {
        last: Last::Worked,
        resets: 0,
        follow_up: None,
        blind_write: None,
        addressing_due: true,
        echo: false,
        broadcasts: true,
        mixed: false,
        retries: 0,
        turn: 0,
        done_in_turn: Jobs::NONE,
        hurried: 0,
        has_skipped: false,
    };

    pub const fn attach(&mut self, bus: &bus::Config) {
        (self.echo, self.broadcasts) = (bus.echo(), bus.broadcasts());
        (self.mixed, self.retries) = (bus.mixed_generations(), bus.retries());
        self.interrupt();
    }

    /// Time may pass before the next exchange, so no check is fresh any more.
    pub const fn interrupt(&mut self) {
        self.follow_up = None;
        if let Last::Checked(_) = self.last {
            self.last = Last::Worked;
        }
    }

    pub const fn end_turn_of(&mut self, index: usize) {
        if self.turn as usize == index {
            (self.turn, self.done_in_turn) = (self.turn + 1, Jobs::NONE);
        }
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Decides what to do next. A command that is never sent, or never completed, does no harm.
    #[inline(never)] // Saves stack.
    pub fn next(&mut self, scope: Scope) -> Next {
        if self.timing.period == 0 {
            self.learn_timing();
            return Next::Again;
        }
        if let Some(command) = self.follow_up() {
            return Next::Send(command);
        }
        // Exchanges that fail take long, and darkening may ask for one after another.
        if self.traffic.last == Last::Failed
            && let Some(command) = self.overdue_feed()
        {
            return Next::Send(command);
        }
        // A move is short, and lets a mask and a pattern that came together share their frames.
        if scope == Scope::Drive && self.change.is_moving() && self.has_calculation() {
            return Next::Calculate;
        }
        let first_not_calm = self.chips().position(|(_, record)| !record.is_calm());
        if let Some(command) = first_not_calm.and_then(|first| self.darken(first)) {
            return Next::Send(command);
        }
        if scope == Scope::Drive && self.has_calculation() {
            return Next::Calculate;
        }
        if scope == Scope::Drive && self.advance(first_not_calm.is_none()) || self.advance_clock() {
            return Next::Again;
        }
        match self.routine_command(scope) {
            Some(command) => Next::Send(command),
            None if core::mem::take(&mut self.traffic.has_skipped) => Next::Again,
            None => {
                self.traffic.interrupt();
                Next::Idle(self.waiting_time())
            }
        }
    }

    /// The most urgent exchange that darkens nothing.
    #[inline]
    fn routine_command(&mut self, scope: Scope) -> Option<Command> {
        // For most frames none of these can be due, which is quicker to see than to ask each.
        if self.config.watchdog.is_some() || self.traffic.addressing_due || self.clock_is_urgent() {
            let command = self.overdue_feed().or_else(|| self.keep_clock());
            let command = command.or_else(|| self.feed()).or_else(|| self.readdress());
            if command.is_some() {
                return command;
            }
        }
        match scope {
            Scope::Drive => self.restart_counters().or_else(|| self.take_turns()),
            Scope::Supervise if self.clock_awaits_room() => None,
            Scope::Supervise => self.supervise(),
        }
    }

    /// Takes the result of the last command.
    #[inline(always)]
    pub fn complete(&mut self, command: &Command, verdict: Verdict, data: &[u8]) -> Completion {
        if matches!(verdict, Verdict::Answered) && self.take_acknowledge(command).is_some() {
            (self.traffic.last, self.traffic.follow_up) = (Last::Worked, None);
            self.note_confirmations();
            return Completion::Worked;
        }
        self.take_result(command, verdict, data)
    }

    #[inline(never)] // Saves stack.
    fn take_result(&mut self, command: &Command, verdict: Verdict, data: &[u8]) -> Completion {
        let (before, data) = (
            self.traffic.last,
            data.get(..command.frame.len().into()).unwrap_or(data),
        );
        self.traffic.interrupt();
        match verdict {
            Verdict::Unsent => {
                self.traffic.last = Last::Failed;
                return Completion::Failed;
            }
            Verdict::Sent => {}
            // A line that is stuck low gives zeros with a valid CRC.
            Verdict::Answered if data.iter().all(|&byte| byte == 0) => {}
            Verdict::Answered => self.traffic.last = Last::Worked,
            Verdict::Failed(cause) => {
                if let Cause::BadReply(frame::Error::Crc { .. }) = cause {
                    self.counters.crc_errors = self.counters.crc_errors.saturating_add(1);
                }
                self.traffic.last = Last::Failed;
            }
        }

        let mut failure = match verdict {
            Verdict::Failed(cause) => Some(cause),
            _ => None,
        };
        let mut index = 0;
        match command.purpose {
            Purpose::Task(owner) => {
                index = owner.chip();
                // The first answer after a failure is held back to see whether another follows.
                let prompt = before != Last::Failed || command.pace == Pace::Urgent;
                failure = self.continue_task(owner, command, failure.map_or(Ok(data), Err), prompt);
            }
            Purpose::Heartbeat => self.take_heartbeat(failure.is_none(), data),
            Purpose::Blind(index, channels) => self.note_blind_write(index.into(), channels),
            Purpose::Withhold(index, channels) => self.note_withheld(index.into(), channels),
            Purpose::Feed => self.since_fed = 0,
            Purpose::Addressing => self.traffic.addressing_due = false,
            Purpose::Restart => self.line_up.note_broadcast(),
        }
        match (failure, command.purpose) {
            (None, _) if !matches!(verdict, Verdict::Failed(_)) => {
                self.note_confirmations();
                Completion::Worked
            }
            (Some(cause), Purpose::Task(_) | Purpose::Heartbeat) if self.fail(index, cause) => {
                let request = command.request();
                Completion::Lost {
                    error: bus::Error::new(request.to.target(), request.register, cause),
                    chip: index as u8,
                }
            }
            _ => Completion::Failed,
        }
    }

    fn follow_up(&mut self) -> Option<Command> {
        let mut command = match self.traffic.follow_up {
            Some(owner) => self.task_command(owner),
            None => self.queued_blind_write(),
        }?;
        command.urgency = Urgency::FollowUp;
        Some(command)
    }

    fn readdress(&mut self) -> Option<Command> {
        if !self.traffic.addressing_due {
            return None;
        }
        let command = self.chips().enumerate().find_map(|(index, (wiring, _))| {
            let frame = self.encode_setting(index, Setting::Addressing)?;
            Some(Command::broadcast(wiring.chip, frame, Purpose::Addressing))
        });
        let mut command = command.filter(|_| self.traffic.broadcasts);
        self.traffic.addressing_due = command.is_some();
        command.as_mut()?.urgency = Urgency::Preface;
        command
    }

    /// How long until a wait ends that something is held up by.
    fn waiting_time(&self) -> Option<u32> {
        let chips = self.chips().filter(|(_, record)| record.answers());
        let waits = chips.map(|(_, record)| record.wait);
        let others = [self.leader.lock, self.line_up.wait, self.change_wait()];
        let waits = waits.chain(others).map(|wait| wait.left());
        waits.filter(|&time| time > 0).min()
    }
}

//! One frame and its answer, as a state machine that does no I/O.
//!
//! | Step | Action | Next |
//! |---|---|---|
//! | `Turnaround` | Pause, on a line with echo | `Drain`, `Gap` or `Quiet`, by the line's state |
//! | `Drain` | Drain | `Send`, or `Quiet` if anything had arrived |
//! | `Gap` | Pause for an acknowledge that nobody awaits | `Send` or `Break` |
//! | `Send` | Transfer | `AwaitLate` if an old answer is overdue; `Quiet` after a failure; or the end |
//! | `AwaitLate`, `DrainLate` | Pause, drain | As after `Send` |
//! | `Quiet`, `DrainQuiet` | Pause, drain | `Quiet` while noise goes on and tries are left; else `Break` |
//! | `Break`, `Idle`, `DrainEcho` | Break, pause, drain | `Send`; after an attempt, a retry or the end |

use super::answer::Expected;
use super::line::{LastFrame, Line, State};
use super::request::{Pace, Preparation, Request};
use super::{Action, Cause, Destination, Report};
use crate::frame::wire::Recovery;
use crate::frame::{self, Frame};
use crate::units::Micros;

/// How often a patient exchange waits for a quiet line before calling it busy.
const QUIET_TRIES: u8 = 4;
/// More than this many unconfirmed bytes are taken not to fit the transmitter's queue.
const MOST_BACKLOG: u16 = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    Turnaround,
    Drain,
    Gap,
    Send,
    AwaitLate,
    DrainLate,
    Quiet,
    DrainQuiet,
    Break,
    Idle,
    DrainEcho,
    Over,
}

/// What an exchange has come to so far. The port's own error stays with whoever holds the port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The frame has not been sent. At the end, this means that stale input has to be cleared.
    Unsent,
    /// No answer was due, or an optional one stayed away.
    Sent,
    Answered,
    Failed(Cause<()>),
}

#[derive(Clone, Debug)]
pub(crate) struct Exchange {
    frame: Frame,
    /// Where the data of the answer lie among the bytes that were received.
    payload: (u8, u8),
    to: Destination,
    expected: Expected,
    /// The bytes that the transfer waits for, with any echo.
    due: u8,
    /// How long the present transfer or pause lasts at most.
    timeout: u32,
    quiet_time: u32,
    verdict: Verdict,
    /// Why the line could not be cleared for the frame.
    obstacle: Option<Cause<()>>,
    /// The line's state before the frame, and whether an answer was overdue.
    before: (State, bool),
    step: Step,
    pace: Pace,
    register: u8,
    retries: u8,
    quiet_tries: u8,
    read: bool,
    foreign: bool,
}

impl Exchange {
    #[inline(always)] // So that it is built in place, and not copied across the stack.
    pub fn new(line: &Line, request: &Request<'_>, pace: Pace) -> Self {
        Self {
            frame: Frame::EMPTY,
            payload: (0, 0),
            to: request.to,
            expected: request.expected(),
            due: 0,
            timeout: 0,
            quiet_time: 0,
            verdict: Verdict::Unsent,
            obstacle: None,
            before: (line.state, line.overdue),
            step: Step::Over,
            pace,
            register: request.register,
            retries: request.retries,
            quiet_tries: 0,
            read: request.is_read(),
            foreign: line.is_foreign(request),
        }
    }

    /// Encodes the frame, and takes the first step.
    pub fn begin(&mut self, line: &mut Line, request: &Request<'_>) {
        let Request { to, operation, .. } = *request;
        match (to.wire.encode)(&mut self.frame, to.target, self.register, operation) {
            Err(error) => self.verdict = Verdict::Failed(Cause::BadRequest(error)),
            Ok(()) if !to.wire.lengths.contains(operation.len().max(1)) => {
                let error = frame::Error::length(operation.len());
                self.verdict = Verdict::Failed(Cause::BadRequest(error));
            }
            Ok(()) => self.step = self.attempt(line),
        }
    }

    /// Takes the first step of a communications reset with no frame after it.
    pub(super) fn begin_reset(&mut self, line: &mut Line) {
        self.step = self.recover(line);
    }

    /// What to do now, or nothing once it is over.
    pub fn action(&self, line: &Line) -> Option<Action<'_>> {
        let timeout = Micros::new(self.timeout);
        Some(match self.step {
            Step::Turnaround => Action::Pause(line.config.turnaround()),
            Step::Gap | Step::AwaitLate | Step::Quiet | Step::Idle => Action::Pause(timeout),
            Step::Drain | Step::DrainLate | Step::DrainQuiet | Step::DrainEcho => Action::Drain,
            Step::Send => Action::Transfer {
                send: &self.frame,
                receive: self.due.into(),
                timeout,
            },
            Step::Break => Action::Break(line.config.break_low()),
            Step::Over => return None,
        })
    }

    /// Whether an error of the port in the present action would be the cause of a failure.
    pub(super) fn blames_port(&self) -> bool {
        self.verdict == Verdict::Unsent && self.step != Step::DrainEcho
    }

    #[inline(always)]
    pub fn report(&mut self, line: &mut Line, report: Report<'_>) {
        let stale = match report {
            Report::Done | Report::Received([]) => None,
            Report::PortError => Some(Cause::Port(())),
            _ => Some(Cause::LineBusy),
        };
        if matches!(
            self.step,
            Step::Gap | Step::AwaitLate | Step::Quiet | Step::Idle
        ) {
            line.waited(self.timeout);
        }
        self.step = match self.step {
            // A UART delivers a byte halfway through its stop bit, when the chip that sent it
            // still holds a shared line.
            Step::Turnaround => self.prepare(line),
            Step::Drain if stale.is_none() => self.send(line),
            Step::Drain if self.pace == Pace::Patient => self.recover(line),
            Step::Drain => {
                line.state = State::Unsettled;
                Step::Over
            }
            Step::Gap if self.preparation(line) == Preparation::Gap => self.send(line),
            Step::Gap => self.resynchronise(line),
            Step::Send => self.sent(line, report),
            Step::AwaitLate => Step::DrainLate,
            Step::DrainLate if stale.is_some() => self.fail(line, Cause::LateReply),
            Step::DrainLate => self.succeed(line),
            Step::Quiet => Step::DrainQuiet,
            Step::DrainQuiet if stale.is_some() && self.quiet_tries > 1 => {
                self.quiet_tries -= 1;
                self.pause(line, Step::Quiet, self.quiet_time)
            }
            // Even on a busy line: no chip talks for this long, and a break that was abandoned
            // halfway has left the line low until another one ends.
            Step::DrainQuiet => {
                // With one try, stale input does not show that the line is busy. The answer will.
                self.obstacle = stale.filter(|_| self.pace == Pace::Patient);
                self.resynchronise(line)
            }
            Step::Break if stale.is_some() => {
                self.obstacle = stale;
                self.recovered(line)
            }
            Step::Break => {
                line.after_break = true;
                self.pause(line, Step::Idle, line.config.break_idle().get())
            }
            Step::Idle => Step::DrainEcho,
            // Our own break comes back as an error, a zero, both or neither.
            Step::DrainEcho => self.recovered(line),
            Step::Over => Step::Over,
        };
    }

    pub const fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Copies the data of the answer, out of the bytes that the last transfer received.
    pub fn copy_payload(&self, received: &[u8], payload: &mut [u8]) {
        let (start, len) = self.payload;
        let data = received.iter().skip(start.into()).take(len.into());
        for (slot, &byte) in payload.iter_mut().zip(data) {
            *slot = byte;
        }
    }

    /// Whether the present action is the transfer.
    pub fn is_sending(&self) -> bool {
        self.step == Step::Send
    }

    fn is_blind(&self) -> bool {
        self.pace == Pace::Urgent && !self.read
    }

    fn preparation(&self, line: &Line) -> Preparation {
        line.preparation(self.to.target, self.read, self.pace)
    }

    fn pause(&mut self, line: &Line, step: Step, time: u32) -> Step {
        self.timeout = line.after_backlog(time);
        step
    }

    #[inline]
    fn attempt(&mut self, line: &mut Line) -> Step {
        self.verdict = Verdict::Unsent;
        match line.config.echo() {
            true => Step::Turnaround,
            false => self.prepare(line),
        }
    }

    #[inline]
    fn prepare(&mut self, line: &mut Line) -> Step {
        match self.preparation(line) {
            Preparation::Nothing => self.send(line),
            Preparation::Drain => Step::Drain,
            Preparation::Recovery => self.recover(line),
            _ => self.pause(line, Step::Gap, line.acknowledge_time()),
        }
    }

    fn recover(&mut self, line: &mut Line) -> Step {
        self.quiet_time = line.quiet_time();
        line.state = State::Unsettled;
        self.quiet_tries = match self.pace {
            Pace::Patient => QUIET_TRIES,
            _ => 1,
        };
        self.pause(line, Step::Quiet, self.quiet_time)
    }

    /// Puts the chips back in step.
    fn resynchronise(&mut self, line: &mut Line) -> Step {
        (line.state, line.last_frame) = (State::Unsettled, LastFrame::Ordinary);
        match self.to.wire.recovery {
            Recovery::Break => Step::Break,
            #[cfg(feature = "tps929160")]
            Recovery::Idle(time) => self.pause(line, Step::Idle, time.into()),
        }
    }

    fn recovered(&mut self, line: &mut Line) -> Step {
        let obstacle = self.obstacle.take();
        if obstacle.is_none() {
            line.state = State::Settled;
        }
        match (self.verdict, obstacle) {
            (Verdict::Unsent, Some(cause)) => {
                self.verdict = Verdict::Failed(cause);
                Step::Over
            }
            (Verdict::Unsent, None) if self.frame.is_empty() => Step::Over,
            (Verdict::Unsent, None) => self.send(line),
            // If the line is still not clear, the next frame will say so.
            (Verdict::Failed(_), _) if self.retries > 0 => {
                self.retries -= 1;
                self.attempt(line)
            }
            _ => Step::Over,
        }
    }

    fn send(&mut self, line: &mut Line) -> Step {
        let (len, echo) = (self.frame.size(), line.config.echo());
        self.due = match self.is_blind() {
            true => 0,
            false => self.expected.len + u8::from(echo) * len,
        };
        line.backlog = MOST_BACKLOG.min(line.backlog + u16::from(len));
        let answer_time = line.config.wire_time(self.expected.len.into());
        let margin = match self.pace {
            // Something that cannot wait follows if it goes unanswered.
            Pace::Urgent if self.read => line.config.margin().get() / 8,
            _ => line.config.margin().get(),
        };
        self.timeout = line.after_backlog(answer_time + margin);
        self.before.1 = line.overdue;
        // An echo ties each answer to its command, so none can pass for another.
        line.overdue |= self.due > 0 && !echo;
        (line.state, line.last_frame) = (State::Unsettled, LastFrame::Ordinary);
        Step::Send
    }

    #[inline(always)]
    fn sent(&mut self, line: &mut Line, report: Report<'_>) -> Step {
        line.after_break = false;
        let received = match report {
            Report::Received(received) => received,
            Report::Done => &[],
            Report::SendTimeout => return self.fail(line, Cause::SendTimeout),
            Report::PortError => return self.fail(line, Cause::Port(())),
        };
        if self.is_blind() {
            (line.state, line.last_frame) = (self.before.0, LastFrame::Unheard(self.to.target));
            self.verdict = Verdict::Sent;
            return Step::Over;
        }
        let due = usize::from(self.due);
        let received = received.get(..due).unwrap_or(received);
        if due > 0 {
            let bytes = usize::from(self.frame.size() + self.expected.len);
            line.waited(match received.len() == due {
                true => line.config.least_wire_time(bytes),
                false => self.timeout,
            });
        }
        match line.check_reply(&self.frame, received, self.expected) {
            Err(cause) => self.fail(line, cause),
            Ok(None) => {
                self.verdict = Verdict::Sent;
                self.conclude(line, received.len() == due)
            }
            Ok(Some(answer)) => {
                let start = answer
                    .as_ptr()
                    .addr()
                    .wrapping_sub(received.as_ptr().addr());
                self.payload = (start as u8, answer.len() as u8);
                self.verdict = Verdict::Answered;
                match (self.pace, self.before) {
                    // The line is left as doubtful as it was found.
                    (Pace::Urgent, (state, overdue)) => {
                        (line.state, line.overdue) = (state, overdue);
                        line.last_frame = LastFrame::Answered(self.to.target);
                        Step::Over
                    }
                    // If this was the overdue answer, the real one is behind it.
                    (_, (_, true)) => Step::AwaitLate,
                    _ => self.succeed(line),
                }
            }
        }
    }

    fn succeed(&mut self, line: &mut Line) -> Step {
        (line.overdue, line.echo_proven) = (false, true);
        self.conclude(line, true)
    }

    /// Ends an attempt that has not failed. It is `complete` if all that was due has come.
    fn conclude(&mut self, line: &mut Line, complete: bool) -> Step {
        if complete && !self.foreign {
            line.state = State::Settled;
            return Step::Over;
        }
        if complete && self.due > 0 {
            line.state = State::OutOfStep;
        }
        self.recover(line)
    }

    fn fail(&mut self, line: &mut Line, cause: Cause<()>) -> Step {
        self.verdict = Verdict::Failed(cause);
        match self.pace {
            Pace::Patient => self.recover(line),
            _ => Step::Over,
        }
    }
}

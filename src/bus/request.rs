//! One frame to send, and how much care to take over it.

use super::answer::Expected;
use super::line::{LastFrame, Line, State};
use super::{Ack, Destination, Target};
use crate::frame::wire::Operation;

/// The most bytes of a command beside its data.
const OVERHEAD: usize = 5;

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub to: Destination,
    pub register: u8,
    pub operation: Operation<'a>,
    pub ack: Ack,
    pub retries: u8,
}

/// How an exchange trades time against a clean line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    /// It retries, and leaves the line clean.
    Patient,
    /// It waits for a quiet line once at most, and leaves a failure for the next exchange to clear.
    Once,
    /// As `Once`, and always after a break, for a chip that may have lost its place in the stream.
    AfterBreak,
    /// It goes out even on a noisy line. A write does not wait for its answer, so proves nothing,
    /// and a read waits for only an eighth of the margin.
    Urgent,
}

/// What comes before a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Preparation {
    Nothing,
    /// Only a look for stale input.
    Drain,
    /// Time for the chip that was last written to, which keeps its place, to acknowledge.
    Gap,
    /// That, and a break.
    Break,
    /// A wait for a quiet line, and a break.
    Recovery,
}

impl Request<'_> {
    pub(super) fn expected(&self) -> Expected {
        let wire = self.to.wire;
        match self.operation {
            Operation::Read(len) => Expected {
                len: len as u8 + wire.reply_overhead,
                optional: false,
                parse: wire.parse_reply,
            },
            Operation::Write(_) => Expected {
                len: match (self.ack, self.to.target) {
                    (Ack::Off, _) | (_, Target::All) => 0,
                    _ => wire.ack_len,
                },
                optional: self.ack == Ack::Optional,
                parse: wire.parse_ack,
            },
        }
    }

    pub(super) const fn is_read(&self) -> bool {
        matches!(self.operation, Operation::Read(_))
    }
}

impl Line {
    pub(super) fn preparation(&self, target: Target, read: bool, pace: Pace) -> Preparation {
        let is_unheard = matches!(self.last_frame, LastFrame::Unheard(_));
        let is_write_to = |last| last == target && last != Target::All && !read;
        match (pace, self.last_frame) {
            (Pace::Urgent, LastFrame::Answered(last)) if is_write_to(last) => Preparation::Nothing,
            (Pace::Urgent, LastFrame::Unheard(last)) if is_write_to(last) => Preparation::Gap,
            (Pace::Urgent, _) => Preparation::Break,
            _ if self.state != State::Settled => Preparation::Recovery,
            // An acknowledge that comes late spoils a reply, but it could pass for the next one.
            _ if is_unheard && (!read || pace == Pace::Patient) => Preparation::Recovery,
            _ if is_unheard || pace == Pace::AfterBreak => Preparation::Break,
            _ => Preparation::Drain,
        }
    }

    /// Whether a frame throws an older generation on the same bus out of step.
    pub(super) const fn is_foreign(&self, request: &Request<'_>) -> bool {
        let lengths = request.to.wire.foreign_lengths;
        self.config.mixed_generations() && lengths.contains(request.operation.len())
    }

    /// The most microseconds that an exchange takes if it works and the chip answers at once.
    #[inline(always)]
    pub(crate) fn duration(&self, request: &Request<'_>, pace: Pace) -> u32 {
        let (config, answer) = (&self.config, usize::from(request.expected().len));
        let reset = config.break_low().get() + config.break_idle().get();
        let bytes = config.wire_time(OVERHEAD + request.operation.data().len() + answer);
        let before = match self.preparation(request.to.target, request.is_read(), pace) {
            Preparation::Nothing | Preparation::Drain => 0,
            Preparation::Gap => self.acknowledge_time(),
            Preparation::Break => self.acknowledge_time() + reset,
            Preparation::Recovery => self.quiet_time() + reset,
        };
        let mut after = 0;
        if self.overdue && answer > 0 && pace != Pace::Urgent {
            after += bytes + config.margin().get();
        }
        if self.is_foreign(request) {
            after += config.wire_time(1) + reset;
        }
        // The line turns round before an answer, and with echo before the command too.
        before + bytes + after + config.turnaround().get() * (2 + u32::from(config.echo()))
    }
}

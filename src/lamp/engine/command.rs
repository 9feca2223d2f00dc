//! One exchange that the engine asks for, and the time that a caller allows for such exchanges.

use crate::bus::{self, Ack, Destination, Line, Pace, Request, Target};
use crate::frame::wire::Operation;
use crate::lamp::Chip;
use crate::lamp::family::RegisterWrite;

/// A call starts no exchange that would take it past the time of this many bytes. That leaves time
/// for what must follow the last exchange, even if it fails.
const BYTES_IN_A_CALL: usize = 235;

#[derive(Clone, Copy)]
pub(in crate::lamp) struct Command {
    to: Destination,
    /// For a read, only the register and the length count.
    pub(super) frame: RegisterWrite,
    read: bool,
    pub pace: Pace,
    pub(super) urgency: Urgency,
    pub(super) purpose: Purpose,
    /// No part of its block of registers comes after it.
    pub(super) ends_block: bool,
}

/// What a command may be put off for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Urgency {
    /// Nothing: it must come straight after the last.
    FollowUp,
    /// The end of the call, but not a budget for supervision.
    Clock,
    /// Either of those. A call always makes one such exchange.
    Routine,
    /// As `Routine`, but its sequel takes longer than most if it fails, so it needs more room.
    Exposed,
    /// Either of those, and it does not count as that one.
    Preface,
}

/// Whom to tell how a command went. A chip is a place in the layout's list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Task(Owner),
    Heartbeat,
    /// A write with no proof, which darkens these channels.
    Blind(u8, u16),
    /// A write with no proof, of limp-home widths that leave these channels dark.
    Withhold(u8, u16),
    Feed,
    Addressing,
    Restart,
}

/// Where a task is kept between its exchanges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Owner {
    Chip(u8),
    Round(u8),
}

impl Owner {
    pub const fn chip(self) -> usize {
        let (Self::Chip(index) | Self::Round(index)) = self;
        index as usize
    }
}

impl Command {
    pub(super) const fn write(chip: Chip, frame: RegisterWrite, purpose: Purpose) -> Self {
        Self {
            to: chip.endpoint().destination(),
            frame,
            read: false,
            pace: Pace::Once,
            urgency: Urgency::Routine,
            purpose,
            ends_block: true,
        }
    }

    pub(super) fn read(chip: Chip, (register, len): (u8, u8), purpose: Purpose) -> Self {
        let mut command = Self::write(chip, RegisterWrite::room(register, len), purpose);
        command.read = true;
        command
    }

    /// A write that waits for no answer, and so proves nothing.
    pub(super) const fn blind(chip: Chip, frame: RegisterWrite, purpose: Purpose) -> Self {
        let mut command = Self::write(chip, frame, purpose);
        command.pace = Pace::Urgent;
        command
    }

    pub(super) const fn broadcast(chip: Chip, frame: RegisterWrite, purpose: Purpose) -> Self {
        let mut command = Self::blind(chip, frame, purpose);
        command.to = Destination::in_format(chip.family.wire, Target::All);
        command
    }

    pub fn request(&self) -> Request<'_> {
        let data = self.frame.data();
        Request {
            to: self.to,
            register: self.frame.register,
            operation: match self.read {
                true => Operation::Read(data.len()),
                false => Operation::Write(data),
            },
            ack: Ack::Required,
            retries: 0,
        }
    }
}

/// The bus time that is left to one call.
#[derive(Clone, Copy, Debug)]
pub(in crate::lamp) struct Allowance {
    spent: u32,
    budget: u32,
    /// What any call may take, whatever its budget.
    slice: u32,
    progress: Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    NothingYet,
    Some,
    Failed,
}

impl Allowance {
    /// With no `budget`, it is the time of one call.
    pub fn new(bus: &bus::Config, budget: Option<u32>) -> Self {
        let slice = bus.wire_time(BYTES_IN_A_CALL);
        Self {
            spent: 0,
            budget: budget.unwrap_or(slice),
            slice,
            progress: Progress::NothingYet,
        }
    }

    /// Whether there is time for `command`, if it works. If so, that time is spent.
    #[inline(always)]
    pub fn admits(&mut self, command: &Command, line: &Line) -> bool {
        let time = line.duration(&command.request(), command.pace);
        let limit = match (command.urgency, self.progress) {
            (Urgency::FollowUp, _) => u32::MAX,
            (_, Progress::Failed) => return false,
            (_, Progress::NothingYet) if self.spent <= self.slice / 3 => u32::MAX,
            (Urgency::Clock, _) => self.slice.max(self.budget),
            (Urgency::Exposed, _) => self.budget / 8 * 3,
            _ => self.budget,
        };
        let spent = self.spent.saturating_add(time);
        if spent > limit {
            return false;
        }
        self.spent = spent;
        if self.progress == Progress::NothingYet && command.urgency != Urgency::Preface {
            self.progress = Progress::Some;
        }
        true
    }

    /// Whether it has admitted more than a feed or a look at the leader.
    pub fn has_made_progress(&self) -> bool {
        self.progress != Progress::NothingYet
    }

    /// An exchange has failed, and only what must follow it may still be sent.
    pub const fn close(&mut self) {
        self.progress = Progress::Failed;
    }
}

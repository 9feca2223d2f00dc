//! The exchanges of one job, each with its proof.
//!
//! | Step | Exchange | Next |
//! |---|---|---|
//! | `Read` | The registers, or the byte whose other bits are kept | `Prove` if all zeros; `Write`; or done |
//! | `Prove`, `Reread` | Something that is never zero, then the same read | As after `Read` |
//! | `Check` | The status, just before a write that would light a chip that had reset | `Write` |
//! | `Write` | One frame | `Recheck`, `Verify`, the next frame, or done |
//! | `Recheck` | The status again, after a TPS92661's OFF counts or a TPS9266x's FS_PIN | `Verify` |
//! | `Verify`, `VerifyLate` | The frame read back, at once and then two periods later | The next frame, or done |
//! | `Probe` | The status at once, when such a write is not acknowledged | The job again |

use super::State;
use super::chip::{ChipRecord, Link, Stage, darkening_job};
use super::command::{Command, Owner, Purpose, Urgency};
use super::delta_frames::DeltaFrames;
use super::job::{Job, Jobs, Kind};
use super::priority::Last;
use crate::bus::Pace;
use crate::lamp::Chip;
use crate::lamp::family::{AfterReset, Family, RegisterWrite, Setting};
use crate::lamp::wiring::chip_bit;
use crate::register::Register;
use crate::tps9266x::registers::IcId;

/// The longest block that every generation on a mixed bus knows.
const LONGEST_SHARED: u8 = 16;
/// A probe leaves the LED flags out of the status, since the string may be over budget meanwhile.
const LONGEST_PROBE: u8 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Read,
    Prove,
    Reread,
    Check,
    Write,
    Recheck,
    Verify,
    VerifyLate,
    Probe,
}

/// A job that is under way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Task {
    pub job: Job,
    pub step: Step,
    /// The part of the block that the present frame carries.
    pub offset: u8,
    pub len: u8,
    /// Before a write, the bits to keep. After it, a digest of what was written.
    pub value: u16,
    /// The channels whose widths it has yet to carry.
    pub channels: u16,
    /// The channels that its frames make dark.
    pub dark: u16,
}

impl Task {
    pub const fn new(job: Job) -> Self {
        Self {
            job,
            step: Step::Read,
            offset: 0,
            len: 0,
            value: 0,
            channels: 0,
            dark: 0,
        }
    }

    pub fn is_waiting(&self) -> bool {
        self.step == Step::VerifyLate
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    pub(super) fn task_slot(&mut self, owner: Owner) -> Option<&mut Option<Task>> {
        match owner {
            Owner::Chip(index) => Some(&mut self.chips.get_mut(usize::from(index))?.task),
            Owner::Round(_) => Some(&mut self.round.task),
        }
    }

    /// The exchange for a task's present step. There is none if the chip lacks the setting.
    #[inline]
    pub(super) fn task_command(&mut self, owner: Owner) -> Option<Command> {
        let task = self.task_slot(owner)?.as_ref()?;
        match (task.job.kind(), task.step) {
            (Kind::Write(setting), Step::Read | Step::Reread | Step::Check | Step::Write) => {
                self.write_command(owner.chip(), setting)
            }
            _ => self.read_command(owner),
        }
    }

    /// A job's write, or the read that has to come before it.
    #[inline(never)] // Saves stack.
    fn write_command(&mut self, index: usize, setting: Setting) -> Option<Command> {
        let mut frame = self.encode_setting(index, setting)?;
        let (short_frames, last) = (self.config.short_frames, self.traffic.last);
        let (wiring, record) = self.chip_mut(index)?;
        let (chip, stage, task) = (wiring.chip, record.stage, record.task.as_mut()?);
        let owner = Owner::Chip(index as u8);
        if frame.keep != 0 && matches!(task.step, Step::Read | Step::Reread) {
            return self.paced_read(owner, (frame.register, 1));
        }
        // Without a check, a chip that had reset would be lit with one phase for all channels.
        let may_light = match chip.family.after_reset {
            AfterReset::FailSafe => task.job == Job::Release,
            _ => Jobs::PATTERN.contains(task.job) && stage >= Stage::Placed,
        };
        if may_light && last != Last::Checked(index as u8) {
            task.step = Step::Check;
            return self.paced_read(owner, chip.family.status);
        }
        let (job, was_narrowed, block_len) = (task.job, record.facts.narrowed(), frame.len());
        let end = record.prepare_write(chip, &mut frame, short_frames)?;
        if was_narrowed && !record.facts.narrowed() {
            self.traffic.hurried |= chip_bit(index);
        }
        let mut command = Command::write(chip, frame, Purpose::Task(owner));
        command.ends_block = end >= block_len;
        if self.is_unlinked(index, job) {
            command.pace = Pace::Urgent;
        }
        Some(command)
    }

    #[inline(never)]
    fn read_command(&mut self, owner: Owner) -> Option<Command> {
        let (index, task) = (owner.chip(), (*self.task_slot(owner)?)?);
        let (wiring, record) = self.chip(index)?;
        let (family, stage) = (wiring.chip.family, record.stage);
        let range = match (task.step, task.job.kind()) {
            // A TPS92661 has no ICID, but its reply to a longer read never starts with a zero.
            (Step::Prove, _) if wiring.chip.part().icid().is_none() => family.status,
            (Step::Prove, _) | (_, Kind::Identify) => (IcId::ADDRESS, 1),
            (Step::Probe, _) => (family.status.0, family.status.1.min(LONGEST_PROBE)),
            (Step::Recheck, _) | (_, Kind::Status) => family.status,
            (_, Kind::ReadControls) => family.controls?,
            (_, Kind::ReadFaults) => (family.faults.first()?.1, 2),
            (_, kind) => {
                let frame = self.encode_setting(index, task.job.setting()?)?;
                let mut len = task.len;
                if let Kind::Read(_) = kind {
                    len = frame.len() - task.offset;
                    if self.traffic.mixed && stage >= Stage::Placed {
                        len = len.min(LONGEST_SHARED);
                    }
                    len = family.wire.lengths.at_most(len.into()) as u8;
                    self.task_slot(owner)?.as_mut()?.len = len;
                }
                let mut command = self.paced_read(owner, (frame.register + task.offset, len))?;
                command.frame.check = frame.check;
                command.ends_block = task.offset + len >= frame.len();
                return Some(command);
            }
        };
        self.paced_read(owner, range)
    }

    /// A read for a task's present step.
    #[inline(never)]
    fn paced_read(&mut self, owner: Owner, range: (u8, u8)) -> Option<Command> {
        let (index, task) = (owner.chip(), (*self.task_slot(owner)?)?);
        let (wiring, record) = self.chip(index)?;
        let mut command = Command::read(wiring.chip, range, Purpose::Task(owner));
        if task.step == Step::Check && wiring.chip.family.after_reset != AfterReset::Disabled {
            command.urgency = Urgency::Exposed;
        }
        if task.step == Step::Probe {
            command.pace = Pace::Urgent;
        } else if self.is_unlinked(index, task.job)
            || record.link != Link::Answering && task.job == Job::Status
        {
            command.pace = Pace::AfterBreak;
        }
        Some(command)
    }

    /// Until SEPTR and ACKEN are set, a chip may wait for echoes and answers that never come.
    #[inline(always)]
    fn is_unlinked(&self, index: usize, job: Job) -> bool {
        let (Some(leader), Some(record)) = (self.chips.first(), self.chips.get(index)) else {
            return false;
        };
        match record.stage {
            // Beside a leader that is lit, a chip has most likely been set up too.
            Stage::Identifying => {
                record.link != Link::Answering
                    || leader.stage < Stage::Placed
                    || leader.channels.lit == 0
            }
            Stage::Darkening => job <= Job::Link,
            _ => job == Job::Link,
        }
    }
}

impl ChipRecord {
    /// Cuts `frame` down to the next part of the setting that has to be sent, and gives its end.
    #[inline(always)]
    fn prepare_write(
        &mut self,
        chip: Chip,
        frame: &mut RegisterWrite,
        short_frames: bool,
    ) -> Option<u8> {
        let (family, due_dark) = (chip.family, self.due_dark());
        let task = self.task.as_mut()?;
        // This frame has the latest values, so the job need not be done once more.
        if self.todo.remove(task.job) {
            self.owed.merge(task.job);
            task.offset = 0;
        }
        if task.job == Job::Widths {
            let unsent = core::mem::take(&mut self.channels.unsent);
            task.channels = match (task.channels, unsent) {
                _ if family.after_reset == AfterReset::FailSafe && !short_frames => u16::MAX,
                (channels @ 1.., 0) | (0, channels @ 1..) => channels,
                // Starting again from the first change could put the last off for ever.
                _ => u16::MAX,
            };
            (task.offset, task.len) = match task.channels {
                u16::MAX => (0, frame.len()),
                channels => first_delta_frame(family, channels, frame.len()),
            };
            self.facts.set_narrowed(false);
            self.facts.set_counts_unchecked(
                family.after_reset == AfterReset::Disabled && self.stage >= Stage::Placed,
            );
        } else {
            let rest = frame.len() - task.offset;
            task.len = family.wire.lengths.at_most(rest.into()) as u8;
        }
        if task.job == darkening_job(chip) {
            task.dark = due_dark;
            self.channels.lit |= !due_dark;
            self.channels.darkened &= due_dark;
        }
        frame.narrow(task.offset, task.len);
        frame.bytes[0] |= task.value as u8 & frame.keep;
        task.step = Step::Write;
        Some(task.offset + task.len)
    }
}

/// Where in a block of widths the first frame for these `channels` starts, and its length.
#[inline(never)]
fn first_delta_frame(family: &Family, channels: u16, len: u8) -> (u8, u8) {
    let mut frames = DeltaFrames::new(channels, family.group, len, family.wire.lengths).frames();
    let part = frames.next().unwrap_or(0..len);
    (part.start, part.end - part.start)
}

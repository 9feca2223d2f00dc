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
use super::chip::{Link, Stage, darkening_job};
use super::command::{Command, Owner, Purpose, Urgency};
use super::delta_frames::DeltaFrames;
use super::job::{Job, Jobs, Kind};
use super::priority::Last;
use crate::bus::Pace;
use crate::lamp::family::{AfterReset, RegisterWrite};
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
    /// The last promise rests on it.
    pub owed: bool,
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
    pub const fn new(job: Job, owed: bool) -> Self {
        Self {
            job,
            step: Step::Read,
            owed,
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
    #[inline(never)]
    pub(super) fn task_command(&mut self, owner: Owner) -> Option<Command> {
        let (index, mut task) = (owner.chip(), (*self.task_slot(owner)?)?);
        let (wiring, record) = self.chip(index)?;
        let (chip, stage, link) = (wiring.chip, record.stage, record.link);
        let (family, purpose) = (chip.family, Purpose::Task(owner));
        let read = |range| Command::read(chip, range, purpose);
        let mut command = match (task.step, task.job.kind()) {
            // A TPS92661 has no ICID, but its reply to a longer read never starts with a zero.
            (Step::Prove, _) if chip.part().icid().is_none() => read(family.status),
            (Step::Prove, _) | (_, Kind::Identify) => read((IcId::ADDRESS, 1)),
            (Step::Probe, _) => read((family.status.0, family.status.1.min(LONGEST_PROBE))),
            (Step::Recheck, _) | (_, Kind::Status) => read(family.status),
            (_, Kind::ReadControls) => read(family.controls?),
            (_, Kind::ReadFaults) => read((family.faults.first()?.1, 2)),
            (step, kind) => {
                // Without this, a chip that had reset would be lit with one phase for all channels.
                let may_light = match family.after_reset {
                    AfterReset::FailSafe => task.job == Job::Release,
                    _ => Jobs::PATTERN.contains(task.job) && stage >= Stage::Placed,
                };
                let needs_check = may_light && self.traffic.last != Last::Checked(index as u8);
                if task.job == Job::EnableMasks && darkening_job(chip) != task.job {
                    return None;
                }
                let mut frame = self.encode_setting(index, task.job.setting()?)?;
                let start = frame.register + task.offset;
                match (step, kind) {
                    (Step::Verify | Step::VerifyLate, _) => {
                        let mut command = read((start, task.len));
                        command.frame.check = frame.check;
                        command
                    }
                    (_, Kind::Read(_)) => {
                        let mut rest = frame.len() - task.offset;
                        if self.traffic.mixed && stage >= Stage::Placed {
                            rest = rest.min(LONGEST_SHARED);
                        }
                        task.len = family.wire.lengths.at_most(rest.into()) as u8;
                        read((start, task.len))
                    }
                    (Step::Read | Step::Reread, _) if frame.keep != 0 => read((start, 1)),
                    _ if needs_check => {
                        task.step = Step::Check;
                        let mut command = read(family.status);
                        if family.after_reset != AfterReset::Disabled {
                            command.urgency = Urgency::Exposed;
                        }
                        command
                    }
                    _ => {
                        self.prepare_write(index, &mut task, &mut frame);
                        Command::write(chip, frame, purpose)
                    }
                }
            }
        };
        // Until SEPTR and ACKEN are set, a chip may wait for echoes and answers that never come.
        // Beside a leader that is lit, a chip has most likely been set up too.
        let leader = self.chips.first()?;
        let is_warm =
            link == Link::Answering && leader.stage >= Stage::Placed && leader.channels.lit != 0;
        let unlinked = stage == Stage::Identifying && !is_warm
            || task.job == Job::Link
            || stage == Stage::Darkening && task.job < Job::Link;
        command.pace = match task.step {
            Step::Probe => Pace::Urgent,
            Step::Write if unlinked => Pace::Urgent,
            _ if unlinked || link != Link::Answering && task.job == Job::Status => Pace::AfterBreak,
            _ => Pace::Once,
        };
        *self.task_slot(owner)? = Some(task);
        Some(command)
    }

    /// Cuts `frame` down to the next part of the setting that has to be sent.
    fn prepare_write(&mut self, index: usize, task: &mut Task, frame: &mut RegisterWrite) {
        let short_frames = self.config.short_frames;
        let (Some(wiring), Some(record)) =
            (self.layout.wirings().get(index), self.chips.get_mut(index))
        else {
            return;
        };
        let family = wiring.chip.family;
        // This frame has the latest values, so the job need not be done once more.
        if record.todo.remove(task.job) {
            task.owed |= record.owed.remove(task.job);
            task.offset = 0;
        }
        let lengths = family.wire.lengths;
        task.len = lengths.at_most((frame.len() - task.offset).into()) as u8;
        if task.job == Job::Widths {
            let unsent = core::mem::take(&mut record.channels.unsent);
            let whole = family.after_reset == AfterReset::FailSafe && !short_frames;
            task.channels = match (task.channels, unsent) {
                (0, 0) => u16::MAX,
                _ if whole => u16::MAX,
                (channels, 0) | (0, channels) => channels,
                // Starting again from the first change could put the last off for ever.
                _ => u16::MAX,
            };
            (task.offset, task.len) = (0, frame.len());
            if task.channels != u16::MAX
                && let Some(part) = DeltaFrames::new(task.channels, family.group, task.len, lengths)
                    .frames()
                    .next()
            {
                (task.offset, task.len) = (part.start, part.end - part.start);
            }
            if core::mem::take(&mut record.narrowed) {
                self.traffic.hurried |= chip_bit(index);
            }
            record.counts_unchecked =
                family.after_reset == AfterReset::Disabled && record.stage >= Stage::Placed;
        }
        if task.job == darkening_job(wiring.chip) {
            task.dark = record.due_dark();
            record.channels.lit |= !task.dark;
            record.channels.darkened &= task.dark;
        }
        frame.narrow(task.offset, task.len);
        frame.bytes[0] |= task.value as u8 & frame.keep;
        task.step = Step::Write;
    }
}

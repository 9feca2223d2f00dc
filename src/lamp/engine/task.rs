//! The exchanges of one job, each with its proof.
//!
//! | Step | Exchange | Next |
//! |---|---|---|
//! | `Read` | The registers, or the byte whose other bits are kept | `Prove` if all zeros; `Write`; or done |
//! | `Prove`, `Reread` | Something that is never zero, then the same read | As after `Read` |
//! | `Check` | The status, just before a write that would light a chip that had reset | `Write` |
//! | `Write` | One frame | `Recheck`, `Verify`, the next frame, or done |
//! | `Recheck` | The status again, after a TPS92661's OFF counts | `Verify` |
//! | `Verify`, `VerifyLate` | The frame read back, at once and then two periods later | The next frame, or done |
//! | `Probe` | The status at once, when such a write is not acknowledged | The job again |

use super::State;
use super::chip::{Link, Stage, darkening_job};
use super::command::{Command, Owner, Purpose, Urgency};
use super::delta_frames::DeltaFrames;
use super::job::{Job, Jobs, Kind};
use super::priority::Last;
use crate::bus::{Cause, Pace};
use crate::frame::crc16;
use crate::lamp::Chip;
use crate::lamp::family::{AfterReset, RegisterWrite, Setting};
use crate::lamp::wiring::chip_bit;
use crate::register::Register;
use crate::tps9266x::registers::IcId;

/// The longest block that every generation on a mixed bus knows.
const LONGEST_SHARED: u8 = 16;
/// A probe leaves the LED flags out of the status, since the string may be over budget meanwhile.
const LONGEST_PROBE: u8 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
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
    step: Step,
    /// The last promise rests on it.
    pub owed: bool,
    /// The part of the block that the present frame carries.
    offset: u8,
    len: u8,
    /// Before a write, the bits to keep. After it, a digest of what was written.
    value: u16,
    /// The channels whose widths it has yet to carry.
    pub channels: u16,
    /// The channels that its frames make dark.
    dark: u16,
}

/// What an answer means for its task.
enum Flow {
    /// The next step must follow at once.
    Follow(Step),
    Later(Step),
    Done,
    /// The chip has been sent back to an earlier stage, and its jobs with it.
    Void,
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

/// What a read-back is compared by. The widths may have changed again by the time it comes.
fn digest(data: &[u8], check: u8) -> u16 {
    match data {
        [byte] => (byte & check).into(),
        _ => crc16(data),
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    fn task_slot(&mut self, owner: Owner) -> Option<&mut Option<Task>> {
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
        // Beside a leader that has been taken over, a chip has most likely been set up too.
        let is_warm =
            index > 0 && link == Link::Answering && self.chips.first()?.stage >= Stage::Placed;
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

    /// Takes the result of a task's exchange, and gives the cause if that is a failure of the chip.
    /// The answer is `prompt` if it came only just now.
    pub(super) fn continue_task(
        &mut self,
        owner: Owner,
        command: &Command,
        result: Result<&[u8], Cause<()>>,
        prompt: bool,
    ) -> Option<Cause<()>> {
        let (index, mut task) = (owner.chip(), (*self.task_slot(owner)?)?);
        let (wiring, record) = self.chip_mut(index)?;
        let is_exposed = task.step == Step::Write
            && match wiring.chip.family.after_reset {
                AfterReset::Lights => task.job == Job::Widths && record.stage >= Stage::Placed,
                _ => task.job == Job::Release,
            };
        let flow = match result {
            // It may have reset since the check, and is then lit with one phase for all channels.
            Err(Cause::NoReply) if is_exposed => Ok(Flow::Follow(Step::Probe)),
            Err(cause) => Err(cause),
            Ok(data) => self.take_answer(owner, &mut task, command, data, prompt),
        };
        if task.step == Step::Probe && !matches!(flow, Ok(Flow::Done)) {
            let setting = match (task.job, &flow) {
                (Job::Release, Ok(Flow::Void)) => Setting::UndoRelease(task.value as u8),
                _ => Setting::Dark,
            };
            self.traffic.blind_write = Some((index as u8, setting));
        }
        match flow {
            Ok(Flow::Follow(step) | Flow::Later(step)) => {
                task.step = step;
                *self.task_slot(owner)? = Some(task);
                if let Ok(Flow::Follow(_)) = flow {
                    self.traffic.follow_up = Some(owner);
                }
            }
            // It has not reset, so the write is an ordinary failure.
            Ok(Flow::Done) if task.step == Step::Probe => {
                self.traffic.last = Last::Failed;
                return Some(Cause::NoReply);
            }
            Ok(Flow::Done) => {
                *self.task_slot(owner)? = None;
                self.finish_job(index, &task);
            }
            Ok(Flow::Void) => {}
            Err(cause) => return Some(cause),
        }
        None
    }

    fn take_answer(
        &mut self,
        owner: Owner,
        task: &mut Task,
        command: &Command,
        data: &[u8],
        prompt: bool,
    ) -> Result<Flow, Cause<()>> {
        let (index, frame) = (owner.chip(), &command.frame);
        let Some((wiring, record)) = self.chip_mut(index) else {
            return Ok(Flow::Void);
        };
        let (chip, first) = (wiring.chip, data.first().copied().unwrap_or(0));
        // A line that is stuck low gives zeros with a valid CRC.
        let unproven = data.iter().all(|&byte| byte == 0) && task.step != Step::Reread;
        Ok(match (task.step, task.job.kind()) {
            (Step::Prove, _) | (_, Kind::Identify) => {
                if chip.part().icid().is_some_and(|icid| icid != first) {
                    return Err(Cause::WrongPart { icid: first });
                }
                match task.step {
                    Step::Prove => Flow::Later(Step::Reread),
                    _ => Flow::Done,
                }
            }
            // The status is a job of its own, which can prove a zero.
            (Step::Check | Step::Recheck, _) if unproven => {
                self.abort_task(index);
                Flow::Void
            }
            (Step::Probe, _) if unproven => return Err(Cause::NoReply),
            (_, Kind::Status) if unproven => Flow::Later(Step::Prove),
            (Step::Check | Step::Recheck | Step::Probe, _) | (_, Kind::Status) => {
                if !self.take_status(owner, task.job, data)? {
                    return Ok(Flow::Void);
                }
                if prompt {
                    self.traffic.last = Last::Checked(index as u8);
                }
                match task.step {
                    Step::Check if prompt => Flow::Follow(Step::Write),
                    Step::Check => Flow::Later(Step::Write),
                    Step::Recheck => Flow::Follow(Step::Verify),
                    _ => Flow::Done,
                }
            }
            (Step::Write, _) => {
                let acknowledged = chip.family.wire.ack_len > 0
                    && record.stage >= Stage::Placed
                    && Jobs::PATTERN.contains(task.job);
                if acknowledged {
                    return Ok(self.next_frame(index, task, chip));
                }
                task.value = digest(frame.data(), frame.check);
                match task.job.setting() {
                    Some(Setting::ClearFaults(_) | Setting::LeaveStandalone) => Flow::Done,
                    _ if record.counts_unchecked && task.job == Job::Widths => {
                        Flow::Follow(Step::Recheck)
                    }
                    _ if command.pace == Pace::Urgent => Flow::Later(Step::Verify),
                    _ => Flow::Follow(Step::Verify),
                }
            }
            (Step::Verify | Step::VerifyLate, _) => {
                let agrees = digest(data, frame.check) == task.value;
                let counts = matches!(task.job, Job::Widths | Job::Phases);
                if task.job == Job::Release {
                    // What FS_PIN reads as is not known, so the acknowledge has to do.
                    record.reads_fs_pin = agrees;
                } else if !agrees && counts && task.step == Step::Verify && is_first(chip) {
                    // Its counts may read as those in force, which the new ones are not yet.
                    let time = self.settling_time();
                    if let Some(record) = self.chips.get_mut(index) {
                        record.wait.hold(time);
                    }
                    return Ok(Flow::Later(Step::VerifyLate));
                } else if !agrees {
                    task.channels = u16::MAX;
                    return Err(self.read_back_error(index, task, data));
                }
                self.next_frame(index, task, chip)
            }
            (_, Kind::ReadFaults) => {
                self.take_faults(index, frame.register, data);
                Flow::Done
            }
            (_, Kind::Read(writer)) => {
                let proven = match record.stage {
                    Stage::Inspecting if unproven => false,
                    Stage::Inspecting => {
                        self.take_over(index, writer, data);
                        true
                    }
                    _ => self.audit_block(owner, writer, task.offset, data, unproven),
                };
                match proven {
                    false => Flow::Later(Step::Prove),
                    true if self.task_slot(owner).is_none_or(|slot| slot.is_none()) => Flow::Void,
                    true => self.next_frame(index, task, chip),
                }
            }
            _ if unproven => Flow::Later(Step::Prove),
            (_, Kind::ReadControls) => match self.take_control_bits(index, frame.register, data) {
                true => Flow::Done,
                false => Flow::Void,
            },
            (_, Kind::Write(setting)) => {
                task.value = first.into();
                let frame = self.encode_setting(index, setting);
                match frame.is_some_and(|frame| frame.matches(first)) {
                    // The check before it must not be a follow-up, as it needs room in the call.
                    _ if task.job == Job::Release => Flow::Later(Step::Write),
                    true => Flow::Done,
                    _ => Flow::Follow(Step::Write),
                }
            }
        })
    }

    /// Goes on to the rest of a block, if there is any.
    fn next_frame(&self, index: usize, task: &mut Task, chip: Chip) -> Flow {
        task.offset += task.len;
        let more = match (task.job, task.job.setting()) {
            (Job::Widths, _) => {
                let group = chip.family.group;
                let carried = task.offset.checked_div(group + 1).unwrap_or(0) * group;
                let left = u32::from(task.channels & super::chip::all_channels(chip));
                task.channels = (left >> (carried % 32) << (carried % 32)) as u16;
                task.channels != 0
            }
            (_, Some(setting)) if setting.is_per_channel() => {
                let frame = self.encode_setting(index, setting);
                frame.is_some_and(|frame| task.offset < frame.len())
            }
            _ => false,
        };
        match more {
            true => Flow::Later(Step::Read),
            false => Flow::Done,
        }
    }

    fn read_back_error(&self, index: usize, task: &Task, found: &[u8]) -> Cause<()> {
        let setting = task.job.setting();
        let frame = setting.and_then(|setting| self.encode_setting(index, setting));
        let written = frame.as_ref().map(RegisterWrite::data).unwrap_or_default();
        let mut pairs = written.iter().skip(task.offset.into()).zip(found);
        let (&expected, &found) = pairs.find(|(a, b)| a != b).unwrap_or((&0, &0));
        Cause::ReadBack { expected, found }
    }

    /// Puts a chip's task back among its jobs, behind a check of its status.
    pub(super) fn abort_task(&mut self, index: usize) {
        let Some(record) = self.chips.get_mut(index) else {
            return;
        };
        record.request_status();
        if let Some(task) = record.task.take() {
            record.todo.insert(task.job);
            if task.job == Job::Widths && task.step != Step::Check {
                // A frame that was only half as it should be may have reached any channel.
                record.channels.unsent = u16::MAX;
            }
            record.channels.unsent |= task.channels;
            if task.owed {
                record.owed.insert(task.job);
            }
        }
    }

    fn finish_job(&mut self, index: usize, task: &Task) {
        if task.job == Job::Identify {
            self.reconnect(index);
        }
        let Some((wiring, record)) = self.chip_mut(index) else {
            return;
        };
        let family = wiring.chip.family;
        if task.job != Job::Status || record.todo.is_empty() {
            record.link = Link::Answering;
        }
        if task.job == darkening_job(wiring.chip) {
            (record.channels.lit, record.channels.darkened) = (!task.dark, 0);
        }
        // Where PWR shares a register with a setting, making that setting can hide a reset.
        let shares_pwr = matches!(task.job, Job::Role | Job::Watchdog | Job::Link);
        let wrote = task.step == Step::Verify;
        if shares_pwr && wrote && family.controls.is_none() && record.stage >= Stage::Placed {
            record.todo.insert(Job::ReadPhases);
        }
        if task.job == Job::SendClock {
            self.start_clock();
        }
    }
}

const fn is_first(chip: Chip) -> bool {
    matches!(chip.family.after_reset, AfterReset::Disabled)
}

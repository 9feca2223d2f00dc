//! What each answer means for its [task](super::task), which has the transitions.

use super::State;
use super::chip::{ChipRecord, Link, Stage, all_channels, darkening_job};
use super::command::{Command, Owner, Purpose};
use super::job::{Job, Jobs, Kind};
use super::priority::Last;
use super::task::{Step, Task};
use crate::Generation;
use crate::bus::{Cause, Pace};
use crate::frame::crc16;
use crate::lamp::Chip;
use crate::lamp::family::{AfterReset, RegisterWrite, Setting};

/// What an answer means for its task.
enum Flow {
    /// The next step must follow at once.
    Follow(Step),
    Later(Step),
    Done,
    /// The chip has been sent back to an earlier stage, and its jobs with it.
    Void,
}

/// What a read-back is compared by. The widths may have changed again by the time it comes.
fn digest(data: &[u8]) -> u16 {
    match *data {
        [byte] => byte.into(),
        _ => crc16(data),
    }
}

/// Goes on to the rest of a block, if there is any.
#[inline]
fn next_frame(task: &mut Task, command: &Command, chip: Chip) -> Flow {
    if command.ends_block {
        return Flow::Done;
    }
    task.offset += task.len;
    if task.job == Job::Widths {
        let group = chip.family.group;
        let carried = task.offset.checked_div(group + 1).unwrap_or(0) * group;
        let left = u32::from(task.channels & all_channels(chip));
        task.channels = (left >> (carried % 32) << (carried % 32)) as u16;
        if task.channels == 0 {
            return Flow::Done;
        }
    }
    Flow::Later(Step::Read)
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Takes the acknowledge of a pattern's write, which is all the proof that it needs. The result
    /// is none if the exchange was anything else.
    #[inline(always)]
    pub(super) fn take_acknowledge(&mut self, command: &Command) -> Option<()> {
        let Purpose::Task(Owner::Chip(index)) = command.purpose else {
            return None;
        };
        let (wiring, record) = self.chip_mut(index.into())?;
        let task = record.task.as_mut()?;
        if task.step != Step::Write
            || record.stage < Stage::Placed
            || !Jobs::PATTERN.contains(task.job)
        {
            return None;
        }
        if let Flow::Later(step) = next_frame(task, command, wiring.chip) {
            task.step = step;
        } else {
            let task = record.task.take()?;
            record.finish_job(wiring.chip, &task);
        }
        Some(())
    }

    /// Takes the result of any other exchange of a task, and gives the cause if that is a failure of
    /// the chip. The answer is `prompt` if it came only just now.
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
        let resets = self.traffic.resets;
        let flow = match result {
            // It may have reset since the check, and is then lit with one phase for all channels.
            Err(Cause::NoReply) if is_exposed => Ok(Flow::Follow(Step::Probe)),
            Err(cause) => Err(cause),
            Ok(data) => self.take_answer(owner, &mut task, command, data, prompt),
        };
        let has_reset = self.traffic.resets != resets;
        let undoing = match (task.step, task.job) {
            (Step::Probe | Step::Recheck, Job::Release) if has_reset => {
                Some(Setting::UndoRelease(task.value as u8))
            }
            (Step::Probe, _) if !matches!(flow, Ok(Flow::Done)) => Some(Setting::Dark),
            _ => None,
        };
        if let Some(setting) = undoing {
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
                task.value = digest(frame.data());
                match task.job.setting() {
                    Some(Setting::ClearFaults(_) | Setting::LeaveStandalone) => Flow::Done,
                    // A chip that has reset may acknowledge too.
                    Some(Setting::Release) => Flow::Follow(Step::Recheck),
                    _ if record.facts.counts_unchecked() && task.job == Job::Widths => {
                        Flow::Follow(Step::Recheck)
                    }
                    _ if command.pace == Pace::Urgent => Flow::Later(Step::Verify),
                    _ => Flow::Follow(Step::Verify),
                }
            }
            (Step::Verify | Step::VerifyLate, _) => {
                let ignored = if data.len() == 1 { !frame.check } else { 0 };
                let agrees = (digest(data) ^ task.value) & !u16::from(ignored) == 0;
                let counts = matches!(task.job, Job::Widths | Job::Phases);
                if task.job == Job::Release {
                    // What FS_PIN reads as is not known, so the acknowledge has to do.
                    record.facts.set_reads_fs_pin(agrees);
                } else if !agrees
                    && counts
                    && task.step == Step::Verify
                    && chip.part().generation() == Generation::First
                {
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
                next_frame(task, command, chip)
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
                    true => next_frame(task, command, chip),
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
            record.owed.put_back(task.job);
        }
    }

    fn finish_job(&mut self, index: usize, task: &Task) {
        if task.job == Job::Identify {
            self.reconnect(index);
        }
        let Some((wiring, record)) = self.chip_mut(index) else {
            return;
        };
        record.finish_job(wiring.chip, task);
        // Writing PWR, or a setting that shares its register, can hide a reset just before.
        let shares_pwr = matches!(task.job, Job::Role | Job::Watchdog | Job::Link);
        let may_hide_reset =
            task.job == Job::SetPwr || shares_pwr && wiring.chip.family.controls.is_none();
        if may_hide_reset && task.step == Step::Verify && record.stage >= Stage::Placed {
            record.todo.insert(Job::ReadPhases);
        }
        if task.job == Job::SendClock {
            self.start_clock();
        }
    }
}

impl ChipRecord {
    #[inline(always)]
    fn finish_job(&mut self, chip: Chip, task: &Task) {
        if task.job != Job::Status || self.todo.is_empty() {
            self.link = Link::Answering;
        }
        if task.job == darkening_job(chip) {
            (self.channels.lit, self.channels.darkened) = (!task.dark, 0);
        }
        let is_whole =
            Jobs::PATTERN.contains(task.job) && self.todo.among(Jobs::PATTERN).is_empty();
        if is_whole && self.channels.lit != 0 {
            self.facts.set_has_shown(true);
        }
        if task.job == Job::LimpHome {
            self.channels.withheld = 0;
        }
    }
}

//! Rounds of reads that watch over the chips and their LEDs, a little at a time.

use super::State;
use super::chip::{Link, Stage};
use super::command::{Command, Owner};
use super::job::{Job, Jobs};
use super::task::Task;
use super::time::Countdown;
use crate::lamp::wiring::Wiring;
use crate::lamp::{LedFault, Warning};
use crate::units::Width;

/// A chip's jobs in a thorough round. DRV_CHK is read before the flags whose meaning it changes.
const ROUND: [Job; 7] = [
    Job::ReadControls,
    Job::Status,
    Job::ReadFaults,
    Job::ReadEnableMasks,
    Job::ReadWidths,
    Job::ReadPhases,
    Job::ReadLimpHome,
];
/// The jobs that a reading leads to, which supervision does itself.
const SEQUELS: Jobs = Jobs::of(&[
    Job::Status,
    Job::SetPwr,
    Job::ClearFirstFault,
    Job::ClearSecondFault,
    Job::ClearThirdFault,
]);
/// The warnings that stay until they are cleared.
const LATCHED: u16 = Warning::Mtp.bit()
    | Warning::Hot.bit()
    | Warning::Trim.bit()
    | Warning::LimpHome.bit()
    | Warning::LedVoltage.bit()
    | Warning::ChargePump.bit()
    | Warning::DutyCycle.bit();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Depth {
    /// The last round has ended, and the next waits for the caller.
    Over,
    Due,
    /// The status alone, since the LED flags have not had time to come back.
    Quick,
    Thorough,
}

/// Where supervision has got to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Round {
    depth: Depth,
    chip: u8,
    /// The place in `ROUND` of the next job.
    job: u8,
    pub heartbeat_due: bool,
    pub task: Option<Task>,
    /// Until the LED flags that were cleared have had time to come back.
    pub until_fault_read: Countdown,
}

impl Round {
    pub const FIRST: Self = Self {
        depth: Depth::Over,
        chip: 0,
        job: 0,
        heartbeat_due: false,
        task: None,
        until_fault_read: Countdown::OVER,
    };

    /// Drops the read that is under way, if it is of this chip.
    pub fn leave(&mut self, index: usize) {
        if usize::from(self.chip) == index {
            self.task = None;
        }
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Lets supervision go on, to the end of a round at most.
    pub fn allow_supervision(&mut self) {
        self.round.heartbeat_due = true;
        if self.round.depth == Depth::Over {
            self.round.depth = Depth::Due;
        }
    }

    #[inline(never)]
    pub(super) fn supervise(&mut self) -> Option<Command> {
        if self.round.heartbeat_due {
            if let Some(command) = self.heartbeat() {
                return Some(command);
            }
            self.round.heartbeat_due = false;
        }
        for index in 0..self.layout.wirings().len() {
            let record = self.chips.get(index)?;
            let is_free = record.task.is_none_or(|task| SEQUELS.contains(task.job));
            if record.is_running() && is_free && record.has_any(SEQUELS) {
                return self.chip_command(index, SEQUELS);
            }
        }
        if self.round.depth == Depth::Due {
            self.begin_round();
        }
        while self.round.depth != Depth::Over {
            let owner = Owner::Round(self.round.chip);
            if let Some(command) = self.task_command(owner) {
                return Some(command);
            }
            self.round.task = self.next_audit().map(Task::new);
        }
        None
    }

    fn begin_round(&mut self) {
        self.take_turn();
        self.round.depth = Depth::Quick;
        if self.round.until_fault_read.is_over() {
            self.round.depth = Depth::Thorough;
            for record in &mut self.chips {
                record.channels.short_pulses = [0, record.channels.short_pulses[0]];
            }
        }
    }

    /// Steps to the next place in the round, and gives its job if that is worth doing now.
    fn next_audit(&mut self) -> Option<Job> {
        let Some(&job) = ROUND.get(usize::from(self.round.job)) else {
            (self.round.chip, self.round.job) = (self.round.chip + 1, 0);
            if usize::from(self.round.chip) >= self.layout.wirings().len() {
                if self.round.depth == Depth::Thorough {
                    self.round.until_fault_read.hold(self.settling_time());
                }
                (self.round.chip, self.round.depth) = (0, Depth::Over);
            }
            return None;
        };
        self.round.job += 1;
        let (wiring, record) = self.chip(self.round.chip.into())?;
        let is_wanted = match job {
            Job::Status => true,
            _ if self.round.depth == Depth::Quick => false,
            // A chip with more than one kind of fault has them in its status.
            Job::ReadFaults => wiring.chip.family.faults.len() == 1,
            Job::ReadLimpHome => self.config.watchdog.is_some(),
            _ => true,
        };
        let is_sound = record.stage == Stage::Running && record.link == Link::Answering;
        (is_wanted && is_sound).then_some(job)
    }

    /// Takes the warnings in a status. Only a round's reading can end one, since any other may come
    /// just after its flag was cleared.
    pub(super) fn note_warnings(&mut self, index: usize, mut warnings: u16, in_round: bool) {
        let (settled, leader_lost) = (self.clock_is_settled(), self.leader_is_lost());
        let Some((wiring, record)) = self.chip_mut(index) else {
            return;
        };
        let own_clock = Warning::OwnClock.bit();
        let mut among = if in_round { u16::MAX } else { warnings };
        among &= !(own_clock | Warning::DriverCheck.bit());
        if index > 0 && wiring.chip.has_oscillator() && settled && record.stage >= Stage::Dark {
            among |= own_clock;
        }
        warnings &= among;
        let drifts_away = warnings & own_clock != 0 && !record.facts.adrift();
        if drifts_away {
            record.facts.set_adrift(true);
            // It is not blamed until the leader has been seen to send the clock.
            if !leader_lost {
                among &= !own_clock;
                record.request_status();
            }
        }
        record.news.warn(warnings, among);
        let to_clear = if in_round {
            LATCHED
        } else {
            Warning::LimpHome.bit()
        };
        if warnings & to_clear != 0 && record.stage >= Stage::Placed {
            record.todo.insert(Job::SetPwr);
        }
        if drifts_away {
            self.line_up.exclude(index);
            self.suspect_leader();
            self.invalidate_targets();
        }
    }

    /// Takes the LED flags among some registers, and has them cleared so that the next reading is a
    /// new one.
    pub(super) fn take_faults(&mut self, index: usize, first: u8, data: &[u8]) -> Option<()> {
        if self.round.depth != Depth::Thorough {
            return None;
        }
        let wiring = self.layout.wiring(index)?;
        let (diagnosable, full) = self.diagnosable_channels(wiring);
        let record = self.chips.get_mut(index)?;
        let [recent, earlier] = record.channels.short_pulses;
        let kinds = wiring.chip.family.faults.iter().zip(Job::CLEAR_FAULTS);
        for (kind, (&(fault, register), clear)) in kinds.enumerate() {
            let offset = usize::from(register.checked_sub(first)?);
            let flagged = u16::from_le_bytes(*data.get(offset..)?.first_chunk()?);
            let is_stale = record.has(clear);
            let is_driver_state =
                fault == LedFault::Open && record.news.warns(Warning::DriverCheck);
            // A switch that never closes may never be sampled, so there only a flag is news.
            let mut among = (diagnosable | full & flagged) & !(recent | earlier);
            if is_stale || is_driver_state {
                among = 0;
            }
            record.news.faults.get_mut(kind)?.read(flagged, among);
            if flagged != 0 {
                record.todo.insert(clear);
            }
        }
        Some(())
    }

    /// The channels with a pixel and a pulse that is long enough to judge it by, and the full ones.
    fn diagnosable_channels(&self, wiring: &Wiring) -> (u16, u16) {
        let (mut diagnosable, mut full) = (0, 0);
        for (bit, pixel) in wiring.channels() {
            if let Some((state, slot)) = self.pixels.get(pixel).zip(self.layout.slot(pixel)) {
                match state.output(slot, self.level) {
                    Width::FULL => full |= bit,
                    width if width >= self.timing.min_diagnosable_width => diagnosable |= bit,
                    _ => {}
                }
            }
        }
        (diagnosable, full)
    }
}

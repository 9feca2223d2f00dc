//! The leader's clock. Without it a TPS92667 freezes with some LEDs fully lit, and the other
//! followers run on clocks of their own. So when one falls silent the leader is suspected first.
//!
//! | Clock | On | Next |
//! |---|---|---|
//! | `Off` | The leader has LVDS_TX written, or is taken over with it set | `Locking`, or `On` |
//! | `Locking` | The followers have had time to change to it | `On` |
//! | `On` | The leader resets, or LVDS_TX is found clear | `Off` |
//! | Any | The leader is lost | `Doubted` |
//! | `Doubted` | A TPS92667 or the leader answers | `On`, or `Off` if the leader starts afresh |

use super::State;
use super::chip::{Link, Stage};
use super::command::{Command, Purpose, Urgency};
use super::job::{Job, Jobs};
use super::time::Countdown;
use crate::lamp::Chip;
use crate::lamp::family::Setting;

/// Microseconds for the other chips to change to the leader's clock. This rests on one source.
const CLOCK_CHANGE: u32 = 5000;
/// While the leader is lost, one TPS92667 is tried in this many turns.
const TURNS_BETWEEN_TRIES: u16 = 8;
/// The leader's jobs that find and mend a lost clock.
const CLOCK_JOBS: Jobs = Jobs::of(&[Job::Status, Job::SendClock, Job::ReadControls]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Clock {
    Off,
    Locking,
    On,
    Doubted,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Leader {
    pub clock: Clock,
    /// It pulses SYNC, or is about to be told to.
    pub drives_sync: bool,
    /// The chips that are adrift only if its clock has really stopped while it was lost.
    pub presumed_adrift: u32,
    /// Until the followers have changed to its clock.
    pub lock: Countdown,
}

impl Leader {
    pub const NEW: Self = Self {
        clock: Clock::Off,
        drives_sync: false,
        presumed_adrift: 0,
        lock: Countdown::OVER,
    };
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Whether the chips' clock comes from the leader, and not from the board.
    pub(super) fn leader_sends_clock(&self) -> bool {
        let leader = self.layout.wirings().first();
        leader.is_some_and(|leader| leader.chip.has_oscillator())
    }

    pub(super) fn leader_is_lost(&self) -> bool {
        self.chips.first().is_some_and(|leader| leader.is_lost())
    }

    /// Whether the clock is as it is going to stay, so that a chip's own clock is a fault.
    pub(super) fn clock_is_settled(&self) -> bool {
        matches!(self.leader.clock, Clock::On | Clock::Doubted) || !self.leader_sends_clock()
    }

    /// Whether the leader is lost, and some chip has yet to show what has become of its clock.
    pub(super) fn clock_is_in_question(&self) -> bool {
        let mut chips = self.chips();
        self.leader.clock == Clock::Doubted
            && chips.any(|(_, record)| record.is_running() && record.has(Job::Status))
    }

    /// Whether a chip may be frozen for want of the clock.
    pub(super) fn clock_is_missed(&self) -> bool {
        let mut chips = self.chips();
        chips.any(|(wiring, record)| wiring.chip.needs_leaders_clock() && !record.answers())
    }

    /// Says whether that has changed anything.
    pub(super) fn advance_clock(&mut self) -> bool {
        match self.leader.clock {
            Clock::Locking if self.leader.lock.is_over() => self.clock_is_on(),
            Clock::Off if self.leader_sends_clock() && self.may_send_clock() => {
                if let Some(leader) = self.chips.first_mut() {
                    leader.todo.insert(Job::SendClock);
                }
            }
            _ => return false,
        }
        true
    }

    fn may_send_clock(&self) -> bool {
        let mut chips = self.chips();
        let Some((_, leader)) = chips.next() else {
            return false;
        };
        let (mut frozen, mut free_running) = (false, false);
        for (wiring, record) in chips {
            if wiring.chip.needs_leaders_clock() {
                frozen |= record.stage >= Stage::Placed;
            } else if record.answers() {
                // It may still be sending a clock of its own.
                if wiring.chip.has_oscillator() && record.stage < Stage::Dark {
                    return false;
                }
                free_running |= record.stage == Stage::Running;
            }
        }
        // Frozen chips resume at another offset, for which those that ran on are first told to make
        // room. Waiting for that to settle would leave some LEDs fully lit for two more periods.
        (!frozen || !free_running || self.change.is_confirmed())
            && leader.answers()
            && leader.stage >= Stage::Darkening
            && !leader.has(Job::SendClock)
    }

    /// Whether frozen chips are waiting for the others to make room, which nothing may hold up.
    pub(super) fn clock_awaits_room(&self) -> bool {
        let mut frozen = self.chips().map(|(_, record)| record);
        self.leader.clock == Clock::Off
            && !self.change.is_confirmed()
            && frozen
                .any(|record| record.link == Link::AwaitingClock && record.stage >= Stage::Placed)
    }

    /// Whether the leader has a job that the clock depends on.
    pub(super) fn clock_is_urgent(&self) -> bool {
        self.chips.first().is_some_and(|leader| {
            leader.has_any(CLOCK_JOBS) && leader.stage >= Stage::Darkening && leader.answers()
        }) && self.leader_sends_clock()
    }

    pub(super) fn keep_clock(&mut self) -> Option<Command> {
        if !self.clock_is_urgent() {
            return None;
        }
        let mut command = self.chip_command(0, CLOCK_JOBS)?;
        command.urgency = Urgency::Clock;
        Some(command)
    }

    /// The shortest read that shows a reset of the leader.
    pub(super) fn heartbeat(&self) -> Option<Command> {
        let (wiring, leader) = self.chip(0)?;
        if !leader.is_running() || !self.leader_sends_clock() || self.chip(1).is_none() {
            return None;
        }
        let register = self.encode_setting(0, Setting::SetPwr)?.register;
        let mut command = Command::read(wiring.chip, (register, 1), Purpose::Heartbeat);
        command.urgency = Urgency::Preface;
        Some(command)
    }

    pub(super) fn take_heartbeat(&mut self, answered: bool, data: &[u8]) {
        self.round.heartbeat_due = false;
        let pwr = self.encode_setting(0, Setting::SetPwr).zip(data.first());
        if answered && !pwr.is_some_and(|(pwr, &found)| pwr.matches(found)) {
            self.suspect_leader();
        }
    }

    #[inline(never)] // Saves flash.
    pub(super) fn suspect_leader(&mut self) {
        if let Some(leader) = self.chips.first_mut() {
            leader.request_status();
            if leader.stage >= Stage::Placed {
                leader.todo.insert(Job::ReadControls);
            }
        }
    }

    /// A follower that sends a clock of its own spoils the leader's.
    fn suspect_second_clock(&mut self) {
        for (wiring, record) in self.chips_mut().skip(1) {
            if wiring.chip.has_oscillator() && record.is_running() {
                record.todo.insert(Job::ReadControls);
            }
        }
    }

    /// One has been found, so the TPS92667s may have stopped for a while.
    pub(super) fn note_second_clock(&mut self) {
        for (wiring, record) in self.chips_mut() {
            if wiring.chip.needs_leaders_clock() {
                record.facts.set_adrift(true);
            }
        }
        self.invalidate_targets();
    }

    /// Says whether a chip's failure is to be put down to the clock, and not to the chip.
    pub(super) fn blame_clock(&mut self, index: usize) -> bool {
        let Some((wiring, record)) = self.chip(index) else {
            return false;
        };
        if !wiring.chip.needs_leaders_clock() || record.is_lost() {
            return false;
        }
        if self.leader.clock == Clock::On {
            self.suspect_leader();
            self.suspect_second_clock();
            return false;
        }
        // With no chip answering it may be the line, and then this one must not stay dark.
        if self.leader_is_lost()
            && !self.others_answer(index)
            && record.stage >= Stage::Placed
            && self.is_better_in_limp_home(wiring, record)
        {
            return false;
        }
        if record.link != Link::AwaitingClock {
            let before = self.census().adrift;
            self.freeze();
            self.leader.presumed_adrift |= self.census().adrift & !before;
        }
        let chips = self.layout.wirings().len() as u16;
        if let Some(record) = self.chips.get_mut(index) {
            record.retry_in = TURNS_BETWEEN_TRIES * chips;
        }
        true
    }

    /// The leader has reset, or has been found not to send the clock.
    pub(super) fn lose_clock(&mut self) {
        self.line_up.exclude(0);
        // What struck the leader may have struck the others.
        self.chips_mut()
            .skip(1)
            .for_each(|(_, record)| record.request_status());
        if self.leader_sends_clock() {
            self.leader.clock = Clock::Off;
            self.freeze();
        }
    }

    /// The leader is lost. Its clock may still run, which the others can tell.
    pub(super) fn doubt_leader(&mut self) {
        if self.leader_sends_clock() {
            (self.leader.clock, self.leader.presumed_adrift) = (Clock::Doubted, 0);
            self.request_every_status();
            self.stagger_tries();
        }
    }

    /// The TPS92667s have stopped together, and the other chips have run on.
    fn freeze(&mut self) {
        for index in 0..self.layout.wirings().len() {
            let Some((wiring, record)) = self.chip_mut(index) else {
                continue;
            };
            if !wiring.chip.needs_leaders_clock() {
                record.facts.set_adrift(true);
            } else if record.answers() {
                record.link = Link::AwaitingClock;
                self.abort_task(index);
                self.round.leave(index);
            }
            self.line_up.exclude(index);
        }
        self.stagger_tries();
        self.invalidate_targets();
    }

    fn stagger_tries(&mut self) {
        let waiting = self.chips.iter_mut();
        let waiting = waiting.filter(|record| record.link == Link::AwaitingClock);
        for (record, place) in waiting.zip(0_u16..) {
            record.retry_in = TURNS_BETWEEN_TRIES.saturating_mul(place);
        }
    }

    pub(super) fn start_clock(&mut self) {
        self.leader.clock = Clock::Locking;
        self.leader.lock.hold(CLOCK_CHANGE);
        // They may hear before that is over, and have missed every blind write.
        for record in self
            .chips
            .iter_mut()
            .filter(|record| record.link == Link::AwaitingClock)
        {
            record.channels.darkened = 0;
        }
    }

    pub(super) fn clock_is_on(&mut self) {
        self.leader.clock = Clock::On;
        for (wiring, record) in self.chips_mut().skip(1) {
            if record.link == Link::AwaitingClock {
                // It has missed every blind write, and its place in the stream.
                (record.link, record.channels.darkened) = (Link::Retrying(0), 0);
            }
            if wiring.chip.needs_leaders_clock() {
                record.retry_in = 0;
            }
            record.request_status();
        }
        self.invalidate_targets();
    }

    /// A silent chip has answered, which may say something of the clock.
    pub(super) fn clock_is_heard_of(&mut self, index: usize, chip: Chip) {
        let kept_settings = self
            .chips
            .get(index)
            .is_some_and(|r| r.stage >= Stage::Placed);
        match (index, self.leader.clock) {
            (0, _) if !kept_settings => self.leader.clock = Clock::Off,
            // Whether it still sends the clock is about to be read.
            (0, Clock::Doubted) => {
                self.mark_in_step(self.leader.presumed_adrift);
                self.clock_is_on();
                self.suspect_leader();
            }
            (_, Clock::Doubted) if chip.needs_leaders_clock() => self.clock_is_on(),
            _ => {}
        }
    }
}

//! Putting the chips' PWM counters in step.
//!
//! A chip that is *adrift* is safe at any offset, because the budget adds its own peak to the
//! others', but that costs light. If the leader's pulses are on SYNC, the chip falls into step by
//! itself. Otherwise every counter has to jump, and a jump can leave a lit pixel lit for a whole
//! period. So as many pixels stay lit as the budget could take all at once, the protected ones
//! first, and the rest are blanked for the jump and nothing else.
//!
//! | Step | Ends when | Next |
//! |---|---|---|
//! | `Idle` | A chip is adrift, and every chip that answers has its phases | `Confirming` if SYNC is pulsed, else `Choosing` |
//! | `Confirming` | The leader's status shows that it still pulses SYNC | `Idle` |
//! | `Choosing` | The last exchange has worked. A chip that fails before the jump leads back here | `Blanking`, or `Broadcasting` if nothing is lit |
//! | `Blanking` | The chips have confirmed it | `Settling` |
//! | `Settling` | Two periods have passed | `Broadcasting` |
//! | `Broadcasting` | The counters have been restarted twice, as a broadcast has no proof | `Enabling` |
//! | `Enabling` | The leader drives SYNC, if there is a wire | `Jumping` |
//! | `Jumping` | A period has passed, or two if the broadcast may not have reached every chip. With no SYNC, each chip has answered again | `Relighting` |
//! | `Relighting` | The widths fit whichever chips are still adrift | `Idle` |

use super::State;
use super::chip::Stage;
use super::command::{Command, Purpose};
use super::job::{Job, Jobs};
use super::priority::Last;
use super::replan::Replan;
use super::sources::Source;
use super::time::Countdown;
use crate::lamp::Warning;
use crate::lamp::family::Setting;
use crate::lamp::wiring::{Slot, chip_bit};
use crate::schedule::Scale;
use crate::units::Width;

const BROADCASTS: u8 = 2;
/// While one of these is pending, what is known of a chip may be about to change.
const NEWS: Jobs = Jobs::of(&[Job::Status, Job::ReadControls, Job::ReadPhases, Job::Role]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    Idle,
    Confirming,
    Choosing,
    Blanking,
    Settling,
    Broadcasting { left: u8 },
    Enabling,
    Jumping,
    Relighting,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct LineUp {
    step: Step,
    /// The chips that will be in step at the end.
    chips: u32,
    /// The chips whose counters are meant to jump. Any that fails meanwhile may or may not have.
    taking_part: u32,
    pub wait: Countdown,
}

impl LineUp {
    pub const IDLE: Self = Self {
        step: Step::Idle,
        chips: 0,
        taking_part: 0,
        wait: Countdown::OVER,
    };

    pub fn is_idle(&self) -> bool {
        self.step == Step::Idle
    }

    /// Whether chips that are adrift now will be lit so, even if they are still starting.
    pub fn is_relighting(&self) -> bool {
        self.step == Step::Relighting
    }

    /// A chip has failed or reset. If that is the leader, no chip is sure to be in step.
    #[inline(never)] // Saves flash.
    pub fn exclude(&mut self, index: usize) {
        self.chips &= if index == 0 { 0 } else { !chip_bit(index) };
        if matches!(self.step, Step::Blanking | Step::Settling) {
            self.step = Step::Choosing;
        }
    }

    pub const fn abandon(&mut self) {
        (self.step, self.chips) = (Step::Jumping, 0);
    }

    pub const fn note_broadcast(&mut self) {
        if let Step::Broadcasting { left } = &mut self.step {
            *left = left.saturating_sub(1);
        }
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Takes the next step of a start-up, a line-up or a re-plan, if one is due.
    #[inline]
    pub(super) fn advance(&mut self, is_calm: bool) -> bool {
        let is_steady = self.line_up.is_idle()
            && self.leader.drives_sync == self.config.sync_wire
            && (is_calm || self.all_that_answer_are_in_step());
        !is_steady && (self.advance_stages() || self.advance_line_up())
            || self.replan != Replan::Idle && self.advance_replan()
    }

    #[inline(never)]
    fn all_that_answer_are_in_step(&self) -> bool {
        let mut answering = self.chips().filter(|(_, record)| record.answers());
        answering.all(|(_, record)| record.stage == Stage::Running && !record.facts.adrift())
    }

    #[inline(never)]
    fn advance_line_up(&mut self) -> bool {
        let (wire, broadcasts) = (self.config.sync_wire, self.traffic.broadcasts);
        let Some((_, leader)) = self.chip(0) else {
            return false;
        };
        let leader_leads = wire && leader.answers() && leader.stage >= Stage::Placed;
        let leader_is_busy = leader.answers() && leader.has_any(NEWS);
        let step = match self.line_up.step {
            Step::Idle => return self.begin_line_up(leader_leads),
            Step::Confirming | Step::Enabling if leader_is_busy => return false,
            Step::Confirming => {
                self.end_drift();
                Step::Idle
            }
            Step::Choosing if !leader_leads && !broadcasts || !self.clock_is_settled() => {
                self.line_up.chips = 0;
                Step::Jumping
            }
            Step::Choosing => match self.doubts_line() {
                true => return false,
                false => self.blank(),
            },
            Step::Blanking => {
                let mut answering = self.chips().filter(|(_, record)| record.answers());
                if answering.any(|(_, record)| record.channels.lit & record.channels.blanked != 0) {
                    return false;
                }
                drop(answering);
                self.line_up.wait.hold(self.settling_time());
                Step::Settling
            }
            Step::Settling | Step::Jumping if !self.line_up.wait.is_over() => return false,
            Step::Settling => Step::Broadcasting { left: BROADCASTS },
            Step::Broadcasting { left: 1.. } if broadcasts => return false,
            Step::Broadcasting { .. } => {
                if leader_leads && let Some(leader) = self.chips.first_mut() {
                    leader.todo.insert(Job::Role);
                    self.leader.drives_sync = true;
                }
                Step::Enabling
            }
            Step::Enabling => {
                if let Some(leader) = self.chips.first_mut()
                    && !leader.answers()
                    && leader.has(Job::Role)
                {
                    // It must not start to pulse SYNC when it comes back beside lit chips.
                    self.leader.drives_sync = false;
                }
                if !self.leader.drives_sync {
                    // Only a chip that still answers is taken to have heard the broadcast.
                    self.request_every_status();
                }
                let all_heard = broadcasts && self.census().silent == 0;
                let time = self.periods(if all_heard { 1 } else { 2 });
                self.line_up.wait.hold(time);
                Step::Jumping
            }
            Step::Jumping if self.any_is_unconfirmed() => return false,
            Step::Jumping => {
                let taking_part = core::mem::take(&mut self.line_up.taking_part);
                for (index, (_, record)) in self.chips_mut().enumerate() {
                    if taking_part & chip_bit(index) != 0 {
                        record.facts.set_adrift(true);
                    }
                }
                self.end_drift();
                Step::Relighting
            }
            Step::Relighting => {
                for (wiring, record) in self.chips_mut() {
                    record.blank(wiring.chip, 0);
                }
                self.invalidate_targets();
                Step::Idle
            }
        };
        self.line_up.step = step;
        true
    }

    fn begin_line_up(&mut self, leader_leads: bool) -> bool {
        let (mut curable, mut placed) = (0, None);
        for (index, (_, record)) in self.chips().enumerate() {
            if !record.answers() {
                continue;
            }
            let is_waiting = record.facts.adrift() && !record.wait.is_over();
            if record.stage < Stage::Placed || is_waiting || record.has_any(NEWS) {
                return false;
            }
            if record.facts.adrift() && !record.news.warns(Warning::OwnClock) {
                curable |= chip_bit(index);
            }
            if record.facts.adrift() && record.stage == Stage::Placed {
                placed = Some(index);
            }
        }
        if !self.clock_is_settled() {
            return false;
        }
        let is_pulsed = leader_leads && self.leader.drives_sync;
        let can_confirm = is_pulsed && curable != 0;
        let can_jump = leader_leads && !is_pulsed || curable != 0 && self.traffic.broadcasts;
        if self.was_left_in_step() {
            self.line_up.chips = curable;
            self.end_drift();
        } else if (can_confirm || can_jump) && self.doubts_line() {
            return false;
        } else if can_confirm {
            (self.line_up.step, self.line_up.chips) = (Step::Confirming, curable);
            self.suspect_leader();
        } else if can_jump {
            self.line_up.step = Step::Choosing;
        } else if let Some(index) = placed {
            // Nothing can put it in step, so it runs adrift.
            self.enter(index, Stage::Arming);
        } else {
            return false;
        }
        true
    }

    /// With no SYNC wire nothing shows whether chips are in step. But a lamp lights a chip only after
    /// lining it up, so they are taken to be if every one has just been taken over lit.
    fn was_left_in_step(&self) -> bool {
        let mut lit = 0;
        for (slot, pixel) in self.layout.slots().iter().zip(&self.pixels) {
            if pixel.track.ceiling() != Width::DARK {
                lit |= chip_bit(slot.chip.into());
            }
        }
        let mut chips = self.chips().enumerate();
        !self.config.sync_wire
            && self.traffic.broadcasts
            && chips.all(|(index, (_, record))| {
                let is_sound = record.answers() && !record.news.warns(Warning::OwnClock);
                record.stage == Stage::Placed
                    && record.facts.adrift()
                    && is_sound
                    && lit & chip_bit(index) != 0
            })
    }

    /// What is darkened over a dead line could not be lit again. So after a failure this asks the
    /// chips for their status, and says to wait.
    fn doubts_line(&mut self) -> bool {
        let is_in_doubt =
            self.traffic.last == Last::Failed && self.chips().any(|(_, record)| record.answers());
        if is_in_doubt {
            self.request_every_status();
        }
        is_in_doubt
    }

    /// Whether a chip that is to be in step has yet to give its status.
    fn any_is_unconfirmed(&self) -> bool {
        let mut chips = self.chips().enumerate();
        chips.any(|(index, (_, record))| {
            self.line_up.chips & chip_bit(index) != 0 && record.has(Job::Status)
        })
    }

    fn end_drift(&mut self) {
        let pulsed = self.leader.drives_sync || self.line_up.step != Step::Confirming;
        self.mark_in_step(if pulsed { self.line_up.chips } else { 0 });
        self.invalidate_targets();
    }

    /// These `chips` are adrift no more.
    pub(super) fn mark_in_step(&mut self, chips: u32) {
        for (index, (_, record)) in self.chips_mut().enumerate() {
            if chips & chip_bit(index) != 0 {
                record.facts.set_adrift(false);
            }
        }
    }

    /// Chooses the pixels that stay lit through the jump, and blanks the others.
    #[inline(never)]
    fn blank(&mut self) -> Step {
        let (mut any_lit, mut taking_part, mut kept) = (false, 0, [0; CHIPS]);
        (self.line_up.chips, self.leader.presumed_adrift) = (0, 0);
        for (index, (_, record)) in self
            .layout
            .wirings()
            .iter()
            .zip(&mut self.chips)
            .enumerate()
        {
            let takes_part = record.answers() && record.stage >= Stage::Placed;
            if !takes_part {
                record.facts.set_adrift(true);
            }
            taking_part |= if takes_part { chip_bit(index) } else { 0 };
            if takes_part && !record.news.warns(Warning::OwnClock) {
                self.line_up.chips |= chip_bit(index);
            }
        }
        self.line_up.taking_part = taking_part;
        for source in (0..).map_while(|index| self.source(index)) {
            any_lit |= self.keep_lit(&source, taking_part, &mut kept);
        }
        for ((wiring, record), kept) in self.chips_mut().zip(kept) {
            record.blank(wiring.chip, if record.answers() { !kept } else { 0 });
        }
        self.invalidate_targets();
        match any_lit {
            true => Step::Blanking,
            false => Step::Broadcasting { left: BROADCASTS },
        }
    }

    /// Adds to each chip's `kept` channels as many of one source's pixels as it can take all at once.
    /// Says whether any of them is lit on the chips that are `taking_part`.
    #[inline(never)]
    fn keep_lit(&self, source: &Source, taking_part: u32, kept: &mut [u16; CHIPS]) -> bool {
        let rise = |slot: &Slot| source.budget.rise(source.vf(slot.vf)) as i32;
        let (mut room, mut protected) = (source.budget.available().get() as i32, 0);
        let mut any_lit = false;
        for (slot, pixel) in self.layout.slots().iter().zip(&self.pixels) {
            if slot.source != source.index {
                continue;
            }
            room -= source.budget.switch_drop().get() as i32;
            if pixel.track.ceiling() == Width::DARK {
                continue;
            }
            if taking_part & chip_bit(slot.chip.into()) == 0 {
                room -= rise(slot);
            } else {
                any_lit = true;
                protected += if slot.minimum == Width::DARK {
                    0
                } else {
                    rise(slot)
                };
            }
        }
        let mut spare = room - protected;
        for (index, (wiring, kept)) in self.layout.wirings().iter().zip(kept).enumerate() {
            if taking_part & chip_bit(index) == 0 {
                continue;
            }
            for (bit, number) in wiring.channels() {
                if let Some(slot) = self.layout.slot(number)
                    && slot.source == source.index
                    && let Some(pixel) = self.pixels.get(number)
                    // A pixel that a mask has dimmed must not flash.
                    && pixel.mask == Scale::FULL
                    && pixel.track.ceiling() != Width::DARK
                {
                    let left = match slot.minimum {
                        Width::DARK => &mut spare,
                        _ => &mut room,
                    };
                    if rise(slot) <= *left {
                        (*left, *kept) = (*left - rise(slot), *kept | bit);
                    }
                }
            }
        }
        any_lit
    }

    pub(super) fn restart_counters(&self) -> Option<Command> {
        let Step::Broadcasting { left: 1.. } = self.line_up.step else {
            return None;
        };
        let frame = self.encode_setting(0, Setting::Restart)?;
        Some(Command::broadcast(
            self.chip(0)?.0.chip,
            frame,
            Purpose::Restart,
        ))
    }
}

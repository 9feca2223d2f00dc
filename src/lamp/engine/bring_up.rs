//! Start-up, take-over and restoration, which are one sequence with different ways in.
//!
//! A chip may be lit, by an earlier run of this firmware or by another. If its settings are ours,
//! its pulses are read and it stays lit. If not, nothing that moves a pulse (the divider, PSON, a
//! phase) is touched until it has been dark for two of its old periods. Its watchdog and its
//! limp-home widths stay as they are until it has its phases.
//!
//! | Stage | Ends when | Next |
//! |---|---|---|
//! | `Identifying` | ICID and the status have been read | `Inspecting` if they are ours, else `Darkening` |
//! | `Inspecting` | The pulses have been read | `Placed`, or `Darkening` if a control bit is wrong |
//! | `Darkening` | It is dark and has PWR set | `Dark` |
//! | `Dark` | Two of its periods have passed | `Placing` |
//! | `Placing` | It has the divider, PSON and its phases | `Placed` |
//! | `Placed` | Two periods have passed, and it is in step or cannot be | `Arming` |
//! | `Arming` | It has its watchdog and has left fail-safe | `Running` |
//! | `Running` | It resets, or PSON is found changed | `Darkening` |

use super::State;
use super::chip::{Stage, darkening_job};
use super::command::Owner;
use super::job::{Job, Jobs};
use super::owed::Owed;
use super::pixel::PixelState;
use crate::bus::Cause;
use crate::lamp::Warning;
use crate::lamp::family::{AfterReset, BLOCK};
use crate::register::layout::Count;
use crate::schedule::change::Track;
use crate::units::{Phase, Width};

impl Stage {
    pub const fn jobs(self) -> Jobs {
        use Job::*;
        match self {
            Self::Identifying => const { Jobs::of(&[Identify, Status]) },
            Self::Inspecting => {
                const {
                    Jobs::of(&[
                        ReadControls,
                        ReadPhases,
                        ReadWidths,
                        ReadEnableMasks,
                        EndStage,
                    ])
                }
            }
            Self::Darkening => const { Jobs::of(&[Link, SetPwr, NoDriverCheck, Role, EndStage]) },
            // The widths again, as setting PWR may have hidden a reset since they were darkened.
            Self::Placing => const { Jobs::of(&[Widths, Divider, Edge, Phases, EndStage]) },
            Self::Arming => const { Jobs::of(&[LimpHome, Timeout, Watchdog, Release, EndStage]) },
            Self::Dark | Self::Placed | Self::Running => Jobs::NONE,
        }
    }
}

/// Registers as they were read, padded with zeros.
#[inline(never)] // Saves flash.
pub(super) fn block(data: &[u8]) -> [u8; BLOCK] {
    let mut block = [0; BLOCK];
    for (byte, &value) in block.iter_mut().zip(data) {
        *byte = value;
    }
    block
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Forgets all that is known of the chips, so that each is taken over or brought up again.
    pub fn restart(&mut self) {
        for index in 0..self.layout.wirings().len() {
            self.forget_pulses(index, u16::MAX);
            self.enter(index, Stage::Identifying);
            if let Some((wiring, record)) = self.chip_mut(index) {
                record.forget(wiring.chip);
            }
        }
        self.leader = super::leader::Leader::NEW;
        self.line_up.abandon();
        self.traffic.addressing_due = true;
        self.invalidate_targets();
    }

    /// These channels may be showing anything, and are to be dark.
    pub(super) fn forget_pulses(&mut self, index: usize, channels: u16) {
        self.edit_pixels(index, channels, |pixel| pixel.track = Track::UNKNOWN);
    }

    #[inline(never)]
    pub(super) fn enter(&mut self, index: usize, stage: Stage) {
        let (config, settling_time) = (self.config, self.settling_time());
        match stage {
            Stage::Darkening => self.edit_pixels(index, u16::MAX, |pixel| pixel.track.darken()),
            Stage::Placing => self.edit_pixels(index, u16::MAX, |pixel| {
                pixel.track.settle_dark();
                pixel.set_phase(pixel.planned_phase());
            }),
            _ => {}
        }
        let Some((wiring, record)) = self.chip_mut(index) else {
            return;
        };
        let mut jobs = stage.jobs();
        match stage {
            Stage::Darkening => {
                jobs.insert(darkening_job(wiring.chip));
                // A watchdog that is found running must not expire while the phases move.
                jobs.insert(match config.watchdog {
                    Some(_) => Job::Timeout,
                    None => Job::Watchdog,
                });
                record.limp_home = Track::steady(Width::FULL);
            }
            Stage::Placing => {
                if config.standalone_exit {
                    jobs.insert(Job::LeaveStandalone);
                }
                // Fail-safe may have every LED lit, which a mask cannot wait for.
                if config.standalone_exit || record.channels.masked != 0 {
                    jobs.insert(Job::Release);
                }
            }
            Stage::Placed => {
                record.wait.hold(settling_time);
                // What was taken over has had neither the mask nor the level.
                if record.stage == Stage::Inspecting {
                    record.mark_unconfirmed();
                }
            }
            // It has to be out of limp-home before a masked pixel gets its limp-home width back.
            Stage::Arming if record.news.warns(Warning::LimpHome) => jobs.insert(Job::SetPwr),
            _ => {}
        }
        if matches!(stage, Stage::Identifying | Stage::Darkening) {
            (record.todo, record.task, record.owed) = (Jobs::NONE, None, Owed::NOTHING);
            record.channels.moving = 0;
            record.facts.set_counts_unchecked(false);
            record.facts.set_has_shown(false);
        }
        if jobs.contains(Job::Widths) {
            record.channels.unsent = u16::MAX;
        }
        record.stage = stage;
        record.todo.extend(jobs);
        if stage < Stage::Placed {
            self.line_up.exclude(index);
            self.round.leave(index);
        }
        if matches!(stage, Stage::Placing | Stage::Placed) {
            self.phases_have_changed();
        }
        if stage != Stage::Dark && stage != Stage::Arming {
            self.invalidate_targets();
        }
    }

    /// Moves chips on whose wait is over. Says whether any has moved.
    pub(super) fn advance_stages(&mut self) -> bool {
        let mut chips = self.chips().enumerate();
        let due = chips.find_map(|(index, (_, record))| match record.stage {
            _ if !record.answers() || !record.wait.is_over() => None,
            Stage::Dark => Some((index, Stage::Placing)),
            Stage::Placed if !record.facts.adrift() && self.line_up.is_idle() => {
                Some((index, Stage::Arming))
            }
            _ => None,
        });
        drop(chips);
        due.map(|(index, stage)| self.enter(index, stage)).is_some()
    }

    /// Takes a chip's status. The result is false if the chip has been sent back to an earlier
    /// stage, so that the job which read it is void.
    pub(super) fn take_status(
        &mut self,
        owner: Owner,
        job: Job,
        data: &[u8],
    ) -> Result<bool, Cause<()>> {
        let index = owner.chip();
        self.reconnect(index);
        let Some((wiring, record)) = self.chip(index) else {
            return Ok(false);
        };
        let (family, stage) = (wiring.chip.family, record.stage);
        let health = (family.health)(&block(data));
        let has_divider = health.divider == self.timing.divider;
        let ends_stage = job == Job::EndStage;
        match stage {
            Stage::Identifying | Stage::Inspecting => {
                if (index, stage) == (0, Stage::Identifying) {
                    self.leader.drives_sync = self.config.sync_wire;
                }
                if !health.intact || !has_divider {
                    self.start_afresh(index);
                    return Ok(false);
                }
            }
            Stage::Darkening if !health.intact => {
                return Err(Cause::ReadBack {
                    expected: 1,
                    found: 0,
                });
            }
            Stage::Darkening => {}
            _ if !health.intact || !has_divider && (stage >= Stage::Placed || ends_stage) => {
                self.has_reset(index);
                return Ok(false);
            }
            _ => {}
        }
        let is_audited = stage <= Stage::Inspecting || stage >= Stage::Placed;
        if is_audited && !self.take_control_bits(index, family.status.0, data) {
            return Ok(false);
        }
        self.note_warnings(index, health.warnings, matches!(owner, Owner::Round(_)));
        if let Owner::Round(_) = owner {
            self.take_faults(index, family.status.0, data);
        }
        let own_period = self.timing.period_at((family.divisor)(health.divider));
        let time =
            (2 * own_period.max(self.timing.period)).saturating_add(self.config.margin.get());
        let Some(record) = self.chips.get_mut(index) else {
            return Ok(false);
        };
        record.facts.set_counts_unchecked(false);
        let next = match stage {
            Stage::Identifying => Stage::Inspecting,
            _ if !ends_stage => return Ok(true),
            Stage::Darkening => {
                record.wait.hold(time);
                Stage::Dark
            }
            Stage::Inspecting | Stage::Placing => Stage::Placed,
            _ => Stage::Running,
        };
        self.enter(index, next);
        Ok(true)
    }

    /// A chip cannot be taken over as it is.
    pub(super) fn start_afresh(&mut self, index: usize) {
        if index == 0 {
            self.leader.drives_sync = false;
        }
        self.enter(index, Stage::Darkening);
    }

    /// Takes the registers that `writer` writes as what a lit chip shows.
    pub(super) fn take_over(&mut self, index: usize, writer: Job, data: &[u8]) {
        let (Some(wiring), Some(record)) = (self.layout.wiring(index), self.chips.get_mut(index))
        else {
            return;
        };
        let (family, data) = (wiring.chip.family, block(data));
        let counts = (family.decode)(&data, self.config.short_frames);
        let [on_low, on_high, off_low, off_high, ..] = data;
        let turns_on = u16::from_le_bytes([on_low, on_high]);
        let turns_off = u16::from_le_bytes([off_low, off_high]);
        let mut unused = PixelState::new(Phase::MIN);
        let (mut lit, mut dark) = (0, 0);
        for ((bit, pixel), count) in wiring.channels().zip(counts) {
            let state = self.pixels.get_mut(pixel).unwrap_or(&mut unused);
            let width = match writer {
                Job::Phases => {
                    state.set_phase(count);
                    continue;
                }
                // With both masks clear it stays as it was, which may be lit.
                Job::EnableMasks if turns_off & bit == 0 => Width::FULL,
                Job::EnableMasks if turns_on & bit == 0 => Width::DARK,
                Job::EnableMasks => state.track.ceiling(),
                _ if family.after_reset == AfterReset::Disabled => {
                    Width::from_ten_bits(count.get().wrapping_sub(state.phase().get()))
                }
                _ => Width::from_ten_bits(count.get()),
            };
            state.track.take_over(width);
            if state.requested() == Width::DARK {
                state.track.darken();
            }
            if width != Width::DARK {
                lit |= bit;
            }
            let slot = self.layout.slot(pixel);
            if slot.is_none_or(|slot| state.output(slot, self.level) == Width::DARK) {
                dark |= bit;
            }
        }
        if writer == darkening_job(wiring.chip) {
            record.channels.lit = lit & super::chip::all_channels(wiring.chip);
            (record.channels.dark, record.channels.darkened) = (dark, 0);
        }
        self.phases_have_changed();
    }
}

//! Comparing registers with what was written to them, and mending those that differ. A bit may
//! have flipped, or noise may have passed for an acknowledge, which has no CRC.

use super::State;
use super::bring_up::block;
use super::chip::Stage;
use super::command::Owner;
use super::job::Job;
use super::leader::Clock;
use crate::lamp::Warning;

/// The jobs that set single bits. The leader's come first, since they say more of a hidden reset.
const CONTROL_BITS: [Job; 8] = [
    Job::SendClock,
    Job::Role,
    Job::NoDriverCheck,
    Job::Link,
    Job::Edge,
    Job::Timeout,
    Job::Watchdog,
    Job::Release,
];
/// The most channels that one wrong byte can move. More than that is taken for a reset.
const MOST_UPSET_PHASES: u32 = 4;

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Judges the control bits among some registers. The result is false if the chip has been sent
    /// back to an earlier stage.
    #[inline(never)]
    pub(super) fn take_control_bits(&mut self, index: usize, first: u8, data: &[u8]) -> bool {
        CONTROL_BITS.into_iter().all(|job| {
            let agrees = job.setting().and_then(|setting| {
                let frame = self.encode_setting(index, setting)?;
                let found = data.get(usize::from(frame.register.checked_sub(first)?))?;
                Some(frame.matches(*found))
            });
            match (agrees, self.chips.get(index).map(|record| record.stage)) {
                (Some(agrees), Some(Stage::Identifying | Stage::Inspecting)) => {
                    self.inspect_bit(index, job, agrees)
                }
                (Some(agrees), Some(_)) => self.audit_bit(index, job, agrees).is_none(),
                _ => true,
            }
        })
    }

    /// Says whether a chip can still be taken over as it is.
    fn inspect_bit(&mut self, index: usize, job: Job, agrees: bool) -> bool {
        match job {
            Job::SendClock if agrees && self.leader.clock != Clock::On => self.clock_is_on(),
            Job::SendClock | Job::Timeout | Job::Watchdog | Job::Release => {}
            _ if agrees => {}
            // The last run did not get as far as its line-up.
            Job::Role if index == 0 && self.leader.drives_sync => self.leader.drives_sync = false,
            _ => {
                self.start_afresh(index);
                return false;
            }
        }
        true
    }

    /// Mends a bit that is wrong. The result is some if that takes the chip back to darkness.
    fn audit_bit(&mut self, index: usize, job: Job, agrees: bool) -> Option<()> {
        let record = self.chips.get_mut(index)?;
        if job == Job::NoDriverCheck {
            let bit = Warning::DriverCheck.bit();
            record.news.warn(if agrees { 0 } else { bit }, bit);
        }
        let is_running = record.stage == Stage::Running;
        let was_set = match job {
            Job::SendClock => self.leader.clock == Clock::On,
            Job::Timeout | Job::Watchdog => is_running && self.config.watchdog.is_some(),
            Job::Release => is_running && record.facts.reads_fs_pin(),
            _ => true,
        };
        if agrees || !was_set || record.has(job) {
            return None;
        }
        // It may be a reset that no status has shown yet.
        record.request_status();
        record.news.report_repair();
        match job {
            Job::SendClock => self.lose_clock(),
            // Every pulse has moved, and can be moved back only in the dark.
            Job::Edge => {
                record.facts.set_adrift(true);
                self.enter(index, Stage::Darkening);
                return Some(());
            }
            _ => {
                record.todo.insert(job);
                // Its pulses come back by a line-up, since a chip may have missed them.
                self.leader.drives_sync &= (index, job) != (0, Job::Role);
                if job == Job::Role && index > 0 {
                    self.note_second_clock();
                }
            }
        }
        None
    }

    /// Compares part of the block that `writer` writes. The result is false if it differs but is
    /// `unproven`, and so has to be read again before anything is done about it.
    #[inline(never)]
    pub(super) fn audit_block(
        &mut self,
        owner: Owner,
        writer: Job,
        offset: u8,
        data: &[u8],
        unproven: bool,
    ) -> bool {
        let index = owner.chip();
        let frame = writer
            .setting()
            .and_then(|setting| self.encode_setting(index, setting));
        let (Some(frame), Some(record)) = (frame, self.chips.get_mut(index)) else {
            return true;
        };
        let mut found = block(frame.data());
        for (byte, &value) in found.iter_mut().skip(offset.into()).zip(data) {
            *byte = value;
        }
        if found.starts_with(frame.data()) {
            return true;
        }
        if record.has(writer) {
            // A change is on its way, and may not explain all of this. So it carries every width.
            if writer == Job::Widths {
                record.mark_unconfirmed();
            }
            return true;
        }
        if unproven {
            return false;
        }
        // It may be a reset that no status has shown yet.
        record.request_status();
        match (writer, owner) {
            // Wrong phases dim the other chips, so they are believed only after that status.
            (Job::Phases, Owner::Round(_)) => record.todo.insert(Job::ReadPhases),
            (Job::Phases, Owner::Chip(_)) => {
                record.todo.insert(writer);
                self.mend_phases(index, &found);
            }
            _ => {
                record.todo.insert(writer);
                record.news.report_repair();
                if writer != Job::LimpHome {
                    // A pixel that is to be dark may be lit.
                    record.channels.lit = u16::MAX;
                    record.mark_unconfirmed();
                }
            }
        }
        true
    }

    /// Takes the phases as they were found, so that each is moved back as safely as in a re-plan.
    fn mend_phases(&mut self, index: usize, found: &[u8; crate::lamp::family::BLOCK]) {
        let Some(wiring) = self.layout.wiring(index) else {
            return;
        };
        let phases = (wiring.chip.family.decode)(found, self.config.short_frames);
        let pixels = wiring.channels().zip(phases);
        let mut moved = 0_u16;
        for ((bit, pixel), phase) in pixels.clone() {
            if self
                .pixels
                .get(pixel)
                .is_some_and(|state| state.phase() != phase)
            {
                moved |= bit;
            }
        }
        if moved.count_ones() > MOST_UPSET_PHASES {
            self.has_reset(index);
        } else if let Some(record) = self.chips.get_mut(index) {
            for ((_, pixel), phase) in pixels {
                if let Some(state) = self.pixels.get_mut(pixel) {
                    state.set_phase(phase);
                }
            }
            record.news.report_repair();
            record.mark_unconfirmed();
            self.phases_have_changed();
            self.forget_pulses(index, moved);
            self.invalidate_targets();
        }
    }
}

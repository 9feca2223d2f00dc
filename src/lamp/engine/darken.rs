//! Masks and the level, and the writes that darken ahead of everything else.
//!
//! While the line or a chip is in doubt, darkening goes out *blind*: with no wait for an answer, so
//! that one bad chip cannot hold up another's mask. A chip that does not answer may have reset, and
//! then has one phase for all its channels. So a blind write is one that lights nothing even then.

use super::State;
use super::chip::{ChipRecord, Link, Loss, Stage, all_channels, darkening_job};
use super::command::{Command, Purpose};
use super::glide::Occasion;
use super::job::{Job, Jobs};
use super::priority::Last;
use crate::lamp::Chip;
use crate::lamp::family::{AfterReset, Setting};
use crate::lamp::wiring::{Wiring, chip_bit};
use crate::schedule::{Error, Scale};

/// The jobs that carry a mask.
const MASKING: Jobs = Jobs::of(&[Job::EnableMasks, Job::Widths]);

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Neither this nor the level touches what the budget has granted, so no other pixel changes and
    /// none need wait.
    pub fn set_mask(&mut self, mask: &[Scale]) -> Result<(), Error> {
        self.check_length(mask.len())?;
        let unchanged = self.no_changes();
        for (wiring, record) in self.layout.wirings().iter().zip(&mut self.chips) {
            let mut changes = unchanged;
            changes.set_masks(wiring, &mut self.pixels, mask, record);
            record.note_outputs(wiring.chip, changes.sets);
        }
        self.glide(Occasion::Dimmed);
        Ok(())
    }

    pub fn set_level(&mut self, level: Scale) {
        let old_level = core::mem::replace(&mut self.level, level);
        if level == old_level {
            return;
        }
        let unchanged = self.no_changes();
        for (wiring, record) in self.layout.wirings().iter().zip(&mut self.chips) {
            let mut changes = unchanged;
            changes.set_level(wiring, &self.pixels, old_level);
            record.note_outputs(wiring.chip, changes.sets);
        }
        self.glide(Occasion::Dimmed);
    }

    /// The most urgent frame that darkens a pixel, or that narrows one for a mask. The chips before
    /// `first` are calm.
    #[inline(never)]
    pub(super) fn darken(&mut self, first: usize) -> Option<Command> {
        let (mut urgent, mut narrowing) = (None, None);
        // A frame with proof would carry all of a chip's widths, with any growth that has to wait.
        let is_held_back = self.clock_is_in_question();
        // Over a dead line even a calm chip may be mute.
        let first = if self.traffic.last == Last::Failed {
            0
        } else {
            first
        };
        for index in first..self.layout.wirings().len() {
            let (wiring, record) = self.chip(index)?;
            let pending = self.overdue_channels(index, wiring, record);
            if pending == 0 {
                if self.config.watchdog.is_some()
                    && self.may_be_mute(record)
                    && let Some(command) = self.withhold_limp_home(index)
                {
                    return Some(command);
                }
                if record.facts.narrowed()
                    && self.traffic.hurried & chip_bit(index) == 0
                    && is_ready(record)
                {
                    narrowing = narrowing.or(Some(index));
                }
            } else if is_ready(record) && self.traffic.last != Last::Failed && !is_held_back
                // Until it is known not to have reset, only darkening all of it would be safe.
                || record.facts.counts_unchecked() && record.answers()
            {
                urgent = Some(index);
                break;
            } else {
                let (setting, channels) = blind_darkening(wiring.chip, record, pending);
                return self.blind_write(index, setting, channels);
            }
        }
        // A stream of masks must not keep pixels frozen or blanked for longer.
        let may_hurry = |_: &_| self.line_up.is_idle() && !self.clock_is_urgent() && !is_held_back;
        let index = urgent.or_else(|| narrowing.filter(may_hurry))?;
        self.chip_command(index, MASKING)
    }

    /// The channels that may be lit and are to be dark, and for which nothing has been sent yet.
    fn overdue_channels(&self, index: usize, wiring: &Wiring, record: &ChipRecord) -> u16 {
        let channels = record.channels;
        let to_be_dark = match record.link {
            _ if record.stage >= Stage::Placed => record.due_dark(),
            // Start-up is about to darken it or take it over.
            Link::Answering | Link::Retrying(_) | Link::AwaitingClock => 0,
            Link::Lost(Loss::WrongPart) => 0,
            // The others are lit as if it were dark, so it had better be.
            Link::Lost(_) if record.facts.dark_when_absent() && self.others_answer(index) => {
                u16::MAX
            }
            // Each frame takes it out of limp-home, and back to its old widths for a moment.
            Link::Lost(Loss::LimpHome) if wiring.chip.family.after_reset == AfterReset::Lights => {
                channels.masked | self.withheld_channels(wiring, record)
            }
            // It could not be lit again, so only a mask is reason enough.
            Link::Lost(_) => channels.masked,
        };
        channels.lit & to_be_dark & !channels.darkened
    }

    pub(super) fn queued_blind_write(&mut self) -> Option<Command> {
        let (index, setting) = self.traffic.blind_write?;
        let darkens = if setting == Setting::Dark {
            u16::MAX
        } else {
            0
        };
        self.blind_write(index.into(), setting, darkens)
    }

    fn blind_write(&self, index: usize, setting: Setting, darkens: u16) -> Option<Command> {
        let (wiring, _) = self.chip(index)?;
        let frame = self.encode_setting(index, setting)?;
        let purpose = Purpose::Blind(index as u8, darkens);
        Some(Command::blind(wiring.chip, frame, purpose))
    }

    /// A blind write has gone out. Whatever it darkened is still to be written with proof.
    pub(super) fn note_blind_write(&mut self, index: usize, darkened: u16) {
        self.traffic.blind_write = None;
        let Some((wiring, record)) = self.chip_mut(index) else {
            return;
        };

        if record.stage >= Stage::Placed {
            // A chip with no widths of its own per channel gets all of them in each write.
            if wiring.chip.family.after_reset != AfterReset::Lights && darkened != u16::MAX {
                record.channels.darkened &= record.due_dark();
                record.channels.lit |= !record.due_dark();
            }
            record.todo.insert(darkening_job(wiring.chip));
            if darkening_job(wiring.chip) == Job::Widths {
                record.channels.unsent |= darkened;
            }
        }
        record.channels.darkened |= darkened;
    }
}

/// Whether a chip can be written to with proof, and at once.
fn is_ready(record: &ChipRecord) -> bool {
    let waiting = record.task.is_some_and(|task| task.is_waiting());
    record.link == Link::Answering && record.stage >= Stage::Placed && !waiting
}

/// The write that darkens some of the `pending` channels and can light none on a chip that has
/// reset, with the channels that it darkens.
fn blind_darkening(chip: Chip, record: &ChipRecord, pending: u16) -> (Setting, u16) {
    let known = record.stage >= Stage::Placed && !record.facts.counts_unchecked();
    let all = all_channels(chip);
    match chip.family.after_reset {
        AfterReset::Lights if pending == all || known && record.due_dark() & all == all => {
            (Setting::Dark, u16::MAX)
        }
        AfterReset::Lights => {
            let channel = pending.trailing_zeros() as u8;
            (
                Setting::DarkChannel(channel),
                pending & pending.wrapping_neg(),
            )
        }
        AfterReset::Disabled if record.link == Link::Lost(Loss::LimpHome) => {
            (Setting::EnterLimpHome, pending)
        }
        AfterReset::Disabled if known => (Setting::BlindEnableMasks, pending),
        AfterReset::FailSafe if known => (Setting::Widths, pending),
        _ => (Setting::Dark, u16::MAX),
    }
}

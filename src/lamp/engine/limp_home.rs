//! Keeps glare out of the limp-home widths of a lost chip, which may still hear.
//!
//! A chip in limp-home ignores its widths, so a mask has to reach it through its limp-home widths.
//! They are written blind. That lights nothing on a chip that has reset, whose watchdog is off.
//! No source says that a new limp-home width takes effect during limp-home. This assumes so.

use super::State;
use super::chip::{ChipRecord, Link, Loss, Stage};
use super::command::{Command, Purpose};
use super::job::Job;
use super::pixel::PixelState;
use super::priority::Last;
use crate::lamp::family::{AfterReset, Setting};
use crate::lamp::wiring::Wiring;
use crate::units::Width;

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Whether a chip does not answer, but may be obeying.
    #[inline]
    pub(super) fn may_be_mute(&self, record: &ChipRecord) -> bool {
        match record.link {
            Link::Lost(Loss::WrongPart) => false,
            Link::Answering if !self.line_seems_dead() => false,
            // With no broadcast to feed it, its watchdog may expire before it is given up.
            Link::Answering | Link::Retrying(_) => {
                record.stage == Stage::Running && !self.may_broadcast_feed()
            }
            Link::Lost(_) => true,
            // It may be the line that has failed, and not the leader's clock.
            Link::AwaitingClock => self.leader_is_lost(),
        }
    }

    /// Whether two chips have failed, and nothing has been heard since.
    fn line_seems_dead(&self) -> bool {
        let failed = self
            .chips()
            .filter(|(_, record)| record.link != Link::Answering);
        self.traffic.last == Last::Failed && failed.count() > 1
    }

    /// The channels of such a chip that have a limp-home width and are not to show it.
    #[inline(never)]
    pub(super) fn withheld_channels(&self, wiring: &Wiring, record: &ChipRecord) -> u16 {
        let is_wanted = |pixel: &PixelState| pixel.requested() != Width::DARK;
        let is_placed = record.stage >= Stage::Placed;
        let follows_pattern = match record.link {
            _ if !self.may_be_mute(record) => return 0,
            // After a restart, a pattern that is all dark may only be one that has not been set.
            Link::Lost(Loss::LimpHome) => is_placed || self.pixels.iter().any(is_wanted),
            // With no broadcast to feed it, it may go to limp-home by itself.
            _ => is_placed && !self.may_broadcast_feed(),
        };
        let (mut limp_home, mut withheld) = (0, record.channels.masked);
        for (bit, number) in wiring.channels() {
            if let Some((slot, pixel)) = self.layout.slot(number).zip(self.pixels.get(number))
                && slot.limp_home != Width::DARK
            {
                limp_home |= bit;
                if follows_pattern && !is_wanted(pixel) {
                    withheld |= bit;
                }
            }
        }
        // A chip that was lost while it was dark for new phases may have any, and is counted as dark.
        match is_placed || limp_home & !record.channels.lit == 0 {
            true => limp_home & withheld,
            false => 0,
        }
    }

    /// The next write of such a chip's limp-home widths, if other channels are to be withheld now.
    #[inline(never)]
    pub(super) fn withhold_limp_home(&self, index: usize) -> Option<Command> {
        let (wiring, record) = self.chip(index)?;
        let sent = record.channels.withheld;
        let mut changed = self.withheld_channels(wiring, record) ^ sent;
        if changed == 0 {
            return None;
        }
        let mut frame = self.encode_setting(index, Setting::BlindLimpHome)?;
        let first = wiring.chip.family.wire.lengths.at_most(frame.len().into()) as u8;
        if first < frame.len() {
            // A TPS92662 has two channels to a byte, and needs two frames.
            match changed & !(u16::MAX << (2 * first % 16)) {
                0 => frame.narrow(first, frame.len() - first),
                in_first => {
                    frame.narrow(0, first);
                    changed = in_first;
                }
            }
        }
        let purpose = Purpose::Withhold(index as u8, sent ^ changed);
        Some(Command::blind(wiring.chip, frame, purpose))
    }

    /// A retry has failed, so earlier writes may not have arrived either, and are to be repeated.
    pub(super) fn doubt_withheld(&mut self, index: usize) -> Option<()> {
        let (wiring, record) = self.chip(index)?;
        if record.channels.withheld != 0 {
            self.chips.get_mut(index)?.channels.withheld = !self.withheld_channels(wiring, record);
        }
        Some(())
    }

    /// A write has gone out. The whole limp-home widths are written once the chip is back.
    pub(super) fn note_withheld(&mut self, index: usize, withheld: u16) {
        let Some((wiring, record)) = self.chip_mut(index) else {
            return;
        };
        record.channels.withheld = withheld;
        if record.stage >= Stage::Placed {
            record.todo.insert(Job::LimpHome);
        }
        // Until its long timeout, a TPS92661 shows them by its enable masks.
        if record.link == Link::Lost(Loss::LimpHome)
            && wiring.chip.family.after_reset == AfterReset::Disabled
        {
            self.traffic.blind_write = Some((index as u8, Setting::EnterLimpHome));
        }
    }
}

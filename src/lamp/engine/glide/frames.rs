//! What is sent while phases are unsettled.

use super::Parts;
use super::pixels::has_off_counts;
use crate::lamp::engine::chip::ChipRecord;
use crate::lamp::engine::outputs::ChangedChannels;
use crate::lamp::family::{Context, Setting};
use crate::lamp::wiring::{Wiring, chip_bit};
use crate::schedule::glide::Link;
use crate::units::Width;

pub(super) fn restrict(
    links: &[Link],
    wiring: &Wiring,
    setting: Setting,
    context: &mut Context<'_>,
) {
    // Limp-home widths are never too narrow, since every move allows for them.
    if setting.is_of_limp_home() {
        return;
    }
    let has_off_counts = has_off_counts(wiring);
    for (width, &pixel) in context.widths.iter_mut().zip(&wiring.pixels) {
        if let Some(link) = links.get(usize::from(pixel))
            && !link.has_allowed(*width)
        {
            *width = restricted(*link, *width, has_off_counts, setting);
        }
    }
}

#[inline(never)] // Keeps the usual case short.
fn restricted(link: Link, wanted: Width, has_off_counts: bool, setting: Setting) -> Width {
    let width = link.allowed(wanted, has_off_counts);
    match has_off_counts && setting == Setting::Widths {
        true => link.least_width().max(width),
        false => width,
    }
}

impl Parts<'_> {
    /// Tells the links what their pixels are to be sent, so that the next move allows for it.
    /// `channels` gives those of a chip that may have changed.
    pub(super) fn note_outputs(&mut self, channels: fn(&ChipRecord) -> u16) {
        for index in 0..self.wirings.len() {
            let channels = self.chips.get(index).map_or(0, channels);
            self.note_channels(index, channels);
        }
    }

    /// Gives the pixels of some chips the widths that they have been granted.
    #[inline(never)]
    pub(super) fn take_grants(&mut self, chips: u32) {
        for index in (0..self.wirings.len()).filter(|&index| chips & chip_bit(index) != 0) {
            let channels = self.take_grants_on(index);
            self.note_channels(index, channels.unwrap_or(0));
        }
    }

    /// Gives the channels whose links may have something to note.
    fn take_grants_on(&mut self, index: usize) -> Option<u16> {
        let (wiring, diagnosable) = (self.wirings.get(index)?, self.min_diagnosable_width);
        let (mut changed, mut to_note) = (ChangedChannels::default(), 0);
        for (bit, number) in wiring.channels() {
            let Some((pixel, link)) = self.pixels.get_mut(number).zip(self.links.get(number))
            else {
                continue;
            };
            if pixel.track.held() != pixel.track.granted() {
                let slot = self.slots.get(number)?;
                let before = pixel.output(slot, self.level);
                pixel.track.take_grant();
                changed.add(bit, (before, pixel.output(slot, self.level)), diagnosable);
            } else if !link.may_be_short(diagnosable) {
                continue;
            }
            to_note |= bit;
        }
        self.chips
            .get_mut(index)?
            .note_outputs(wiring.chip, changed);
        Some(to_note)
    }

    #[inline(never)]
    fn note_channels(&mut self, index: usize, mut channels: u16) -> Option<()> {
        let (wiring, record) = (self.wirings.get(index)?, self.chips.get_mut(index)?);
        let count = self.links.len().min(self.pixels.len());
        let (links, pixels) = (self.links.get_mut(..count)?, self.pixels.get(..count)?);
        let slots = self.slots.get(..count)?;
        while let Some((bit, pixel)) = wiring.take_channel(&mut channels) {
            let (Some(link), Some(state), Some(slot)) =
                (links.get_mut(pixel), pixels.get(pixel), slots.get(pixel))
            else {
                continue;
            };
            let output = state.output(slot, self.level);
            if !link.has_allowed(output) && note(link, output, has_off_counts(wiring)) {
                self.glide.restricted |= chip_bit(index);
            }
            // The pulse in which a move latches can be short enough to read as a fault.
            if link.may_be_short(self.min_diagnosable_width) && link.is_unsettled() {
                record.channels.short_pulses[0] |= bit;
            }
        }
        Some(())
    }
}

/// Says whether the pixel has to be written again when its step has settled.
#[inline(never)] // Keeps the usual case short.
fn note(link: &mut Link, output: Width, has_off_counts: bool) -> bool {
    let sent = link.allowed(output, has_off_counts);
    link.note(sent, has_off_counts);
    link.is_unsettled() && (sent != output || has_off_counts && sent == Width::DARK)
}

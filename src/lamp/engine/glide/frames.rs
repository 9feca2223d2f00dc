//! What is sent while phases are unsettled.

use super::Parts;
use super::pixels::has_off_counts;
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
    if matches!(
        setting,
        Setting::Phases | Setting::LimpHome | Setting::EnterLimpHome
    ) {
        return;
    }
    let has_off_counts = has_off_counts(wiring);
    for (width, (_, pixel)) in context.widths.iter_mut().zip(wiring.channels()) {
        if let Some(link) = links.get(pixel) {
            *width = link.allowed(*width, has_off_counts);
            if has_off_counts && setting == Setting::Widths {
                *width = link.least_width().max(*width);
            }
        }
    }
}

impl Parts<'_> {
    /// Tells each link what its pixel is to be sent, so that the next move allows for it.
    #[inline(never)]
    pub(super) fn note_outputs(&mut self) {
        let chips = self.wirings.iter().zip(&mut *self.chips);
        for (index, (wiring, record)) in chips.enumerate() {
            let (has_off_counts, mut is_restricted) = (has_off_counts(wiring), false);
            for (bit, pixel) in wiring.channels() {
                let (Some(link), Some(state), Some(slot)) = (
                    self.links.get_mut(pixel),
                    self.pixels.get(pixel),
                    self.slots.get(pixel),
                ) else {
                    continue;
                };
                let output = state.output(slot, self.level);
                let sent = link.allowed(output, has_off_counts);
                link.note(sent, has_off_counts);
                if link.is_unsettled() {
                    is_restricted |= sent != output || has_off_counts && sent == Width::DARK;
                    // The pulse in which a move latches can be short enough to read as a fault.
                    if link.shortest_pulse() < i32::from(self.min_diagnosable_width.get()) {
                        record.channels.short_pulses[0] |= bit;
                    }
                }
            }
            if is_restricted {
                self.glide.restricted |= chip_bit(index);
            }
        }
    }
}

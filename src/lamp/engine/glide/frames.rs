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
    /// Tells each link what its pixel is to be sent, so that the next move allows for it.
    #[inline(never)]
    pub(super) fn note_outputs(&mut self) {
        let count = self.links.len().min(self.pixels.len());
        let (Some(links), Some(pixels), Some(slots)) = (
            self.links.get_mut(..count),
            self.pixels.get(..count),
            self.slots.get(..count),
        ) else {
            return;
        };
        let diagnosable = i32::from(self.min_diagnosable_width.get());
        let chips = self.wirings.iter().zip(&mut *self.chips);
        for (index, (wiring, record)) in chips.enumerate() {
            for (bit, pixel) in wiring.channels() {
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
                if link.shortest_pulse() < diagnosable && link.is_unsettled() {
                    record.channels.short_pulses[0] |= bit;
                }
            }
        }
    }
}

/// Says whether the pixel has to be written again when its step has settled.
#[inline(never)] // Keeps the usual case short.
fn note(link: &mut Link, output: Width, has_off_counts: bool) -> bool {
    let sent = link.allowed(output, has_off_counts);
    link.note(sent, has_off_counts);
    link.is_unsettled() && (sent != output || has_off_counts && sent == Width::DARK)
}

//! From what the engine knows to the bytes of a setting.

use super::State;
use super::chip::darkening_job;
use super::job::Job;
use super::tally::limp_home_at;
use crate::lamp::family::{CHANNELS, Context, RegisterWrite, Setting};
use crate::lamp::wiring::Wiring;
use crate::schedule::Scale;
use crate::units::{Phase, Width};

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// The write that makes `setting` on a chip, if its generation has that setting.
    #[inline(never)]
    pub(super) fn encode_setting(&self, index: usize, setting: Setting) -> Option<RegisterWrite> {
        let (wiring, record) = self.chip(index)?;
        let mut context = Context {
            widths: [Width::DARK; CHANNELS],
            config: &self.config,
            divider: self.timing.divider,
            leads: index == 0,
            drives_sync: index == 0 && self.leader.drives_sync,
            echo: self.traffic.echo,
            phases: [Phase::MIN; CHANNELS],
        };
        let has_enable_masks = darkening_job(wiring.chip) == Job::EnableMasks;
        if setting == Setting::EnableMasks && !has_enable_masks {
            return None;
        }
        if setting == Setting::Phases || setting == Setting::Widths && has_enable_masks {
            fill(&mut context.phases, wiring, |number| {
                Some(self.pixels.get(number)?.phase())
            });
        }
        let channels = record.channels;
        let mut dark = match setting {
            // A TPS92661 keeps its counts through a line-up, so one frame relights it.
            Setting::Widths if has_enable_masks => 0,
            Setting::Widths | Setting::EnableMasks => channels.blanked,
            Setting::BlindEnableMasks => channels.blanked | !channels.lit,
            Setting::LimpHome => 0,
            Setting::BlindLimpHome => self.withheld_channels(wiring, record),
            Setting::EnterLimpHome => channels.masked | self.withheld_channels(wiring, record),
            _ => return (wiring.chip.family.encode)(setting, &context),
        };
        if setting.is_of_limp_home() {
            self.fill_limp_home(&mut context.widths, wiring, record.limp_home.held());
        } else {
            self.fill_outputs(&mut context.widths, wiring);
        }
        while dark != 0 {
            context.widths[dark.trailing_zeros() as usize % CHANNELS] = Width::DARK;
            dark &= dark - 1;
        }
        self.restrict_widths(wiring, setting, &mut context);
        (wiring.chip.family.encode)(setting, &context)
    }

    #[inline]
    fn fill_outputs(&self, widths: &mut [Width; CHANNELS], wiring: &Wiring) {
        if self.level == Scale::FULL {
            fill(widths, wiring, |number| {
                Some(self.pixels.get(number)?.undimmed_output())
            });
        } else {
            fill(widths, wiring, |number| {
                let slot = self.layout.slot(number)?;
                Some(self.pixels.get(number)?.output(slot, self.level))
            });
        }
    }

    #[inline(never)]
    fn fill_limp_home(&self, widths: &mut [Width; CHANNELS], wiring: &Wiring, factor: Width) {
        fill(widths, wiring, |number| {
            Some(limp_home_at(wiring.chip, self.layout.slot(number)?, factor))
        });
    }
}

/// Gives each channel that has a pixel that pixel's `value`.
#[inline(always)]
fn fill<T>(values: &mut [T; CHANNELS], wiring: &Wiring, value: impl Fn(usize) -> Option<T>) {
    for (place, &pixel) in values.iter_mut().zip(&wiring.pixels) {
        if let Some(value) = value(pixel.into()) {
            *place = value;
        }
    }
}

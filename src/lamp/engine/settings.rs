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
            phases: [Phase::MIN; CHANNELS],
            widths: [Width::DARK; CHANNELS],
            config: &self.config,
            divider: self.timing.divider,
            leads: index == 0,
            drives_sync: index == 0 && self.leader.drives_sync,
            echo: self.traffic.echo,
        };
        if setting.is_per_channel() {
            let channels = record.channels;
            let mut dark = match setting {
                // A TPS92661 keeps its counts through a line-up, so one frame relights it.
                Setting::Widths if darkening_job(wiring.chip) != Job::Widths => 0,
                Setting::BlindEnableMasks => channels.blanked | !channels.lit,
                Setting::LimpHome => 0,
                Setting::BlindLimpHome => self.withheld_channels(wiring, record),
                Setting::EnterLimpHome => channels.masked | self.withheld_channels(wiring, record),
                _ => channels.blanked,
            };
            let slots = self.layout.slots();
            let pixel = |number| Some((self.pixels.get(number)?, slots.get(number)?));
            if setting == Setting::Phases || darkening_job(wiring.chip) != Job::Widths {
                fill(&mut context.phases, wiring, |number| {
                    Some(self.pixels.get(number)?.phase())
                });
            }
            if setting == Setting::Phases {
                return (wiring.chip.family.encode)(setting, &context);
            } else if setting.is_of_limp_home() {
                let factor = record.limp_home.held();
                fill(&mut context.widths, wiring, |number| {
                    Some(limp_home_at(wiring.chip, slots.get(number)?, factor))
                });
            } else if self.level == Scale::FULL {
                fill(&mut context.widths, wiring, |number| {
                    Some(self.pixels.get(number)?.undimmed_output())
                });
            } else {
                fill(&mut context.widths, wiring, |number| {
                    pixel(number).map(|(state, slot)| state.output(slot, self.level))
                });
            }

            while let Some(width) = context.widths.get_mut(dark.trailing_zeros() as usize) {
                (*width, dark) = (Width::DARK, dark & (dark - 1));
            }
            self.restrict_widths(wiring, setting, &mut context);
        }
        (wiring.chip.family.encode)(setting, &context)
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

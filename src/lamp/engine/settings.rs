//! From what the engine knows to the bytes of a setting.

use super::State;
use super::chip::darkening_job;
use super::job::Job;
use super::tally::limp_home_at;
use crate::lamp::family::{CHANNELS, Context, RegisterWrite, Setting};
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
            let dark = match setting {
                // A TPS92661 keeps its counts through a line-up, so one frame relights it.
                Setting::Widths if darkening_job(wiring.chip) != Job::Widths => 0,
                Setting::BlindEnableMasks => channels.blanked | !channels.lit,
                Setting::LimpHome => 0,
                Setting::EnterLimpHome => channels.masked,
                _ => channels.blanked,
            };
            let limp_home = matches!(setting, Setting::LimpHome | Setting::EnterLimpHome);
            let values = context.phases.iter_mut().zip(&mut context.widths);
            for ((phase, width), (bit, pixel)) in values.zip(wiring.channels()) {
                if let Some(state) = self.pixels.get(pixel)
                    && let Some(slot) = self.layout.slots().get(pixel)
                {
                    *phase = state.phase();
                    if dark & bit == 0 {
                        *width = match limp_home {
                            true => limp_home_at(wiring.chip, slot, record.limp_home.held()),
                            false => state.output(slot, self.level),
                        };
                    }
                }
            }
            self.restrict_widths(wiring, setting, &mut context);
        }
        (wiring.chip.family.encode)(setting, &context)
    }
}

//! Start-up and restoration, which are the same thing: one stage for each wait.
//!
//! A chip may be lit, by an earlier run of the firmware or by another. So nothing that moves a
//! pulse (the clock, the divider, PSON, a phase, a sync) is touched until the chip has been dark
//! for two of its old periods.

use super::Lamp;
use super::access::{failure, not_intact};
use super::family::Setting;
use super::layout::Wiring;
use super::node::Stage;
use super::state::period;
use crate::Part;
use crate::bus::{Cause, Error, Target};

/// Microseconds for the other chips to change to the leader's clock. This rests on one source.
const CLOCK_CHANGE: u32 = 5000;

impl Stage {
    /// What a chip at this stage is given, and the stage that it then reaches.
    const fn plan(self) -> (&'static [Setting], Self) {
        use Setting::*;
        const DARKEN: &[Setting] = &[Link, Alive, Dark, NoLimpHome];
        match self {
            Self::Unknown => (DARKEN, Self::Dark),
            Self::Dark => (&[Clock], Self::Clocked),
            Self::Mute => (DARKEN, Self::Clocked),
            Self::Lit => (&[Dark, NoLimpHome], Self::Clocked),
            Self::Clocked => (&[Divider, Edge, Phases, Widths, Sync], Self::Placed),
            Self::Placed | Self::Running => {
                (&[LimpHome, Timeout, Watchdog, Release], Self::Running)
            }
        }
    }
}

blocking_and_async!(
    impl<P: Port, const PIXELS: usize, const CHIPS: usize> Lamp<'_, Bus<P>, PIXELS, CHIPS> {
        /// Takes a chip from `stage` to the next.
        pub(super) async fn bring_up(
            &mut self,
            index: usize,
            wiring: &Wiring,
            stage: Stage,
        ) -> Result<(), Error<P::Error>> {
            let (chip, (settings, next)) = (wiring.chip, stage.plan());
            if matches!(stage, Stage::Unknown | Stage::Mute | Stage::Lit)
                && let Err(error) = self.hail(wiring).await
            {
                return self.excuse(index, wiring, error);
            }
            // It may have reset with nobody noticing, and then needs more than new phases.
            if stage == Stage::Lit && !self.health(index, chip).await?.intact {
                self.state.has_reset(index);
                return Ok(());
            }
            for &setting in settings {
                self.make(wiring, setting).await?;
            }
            // Where PWR shares a register with a setting, making that can hide a reset.
            if next == Stage::Running
                && !chip.family.has_fail_safe
                && let Some(put) = self.put(wiring, Setting::Phases)
                && let Some(cause) = self
                    .compare(chip, put.register, put.data(), put.check)
                    .await?
            {
                return Err(failure(chip, put.register, cause));
            }
            if next == Stage::Placed && self.state.is_dark() {
                self.tell(wiring, Setting::Restart, Target::All).await?;
            }
            let health = self.health(index, chip).await?;
            if !health.intact {
                return Err(not_intact(chip));
            }

            let state = &mut self.state;
            let clock = self.bus.config().baud().clock();
            let own_period = period(clock, (chip.family.divisor)(health.divider));
            let wait = match next {
                Stage::Running => 0,
                _ if stage != Stage::Dark => state.settling_time(own_period),
                _ if chip.has_oscillator() => CLOCK_CHANGE,
                _ => 0,
            };
            state.timer.hold(wait);
            state.upset();
            if let Some(node) = state.nodes.get_mut(index) {
                (node.stage, node.lost) = (next, false);
            }
            // With no pulse on SYNC to follow, this chip gets in step only if all start again.
            let has_pulse = state.config.sync_wire
                && state.chips().next().is_some_and(|(_, leader)| !leader.lost);
            if stage <= Stage::Dark && (index == 0 || !has_pulse) {
                state.restart(Stage::Running);
            } else if let (Stage::Unknown, Some(leader)) = (stage, state.nodes.first_mut()) {
                // What struck this chip may have struck the leader. A write to it will tell.
                leader.doubt();
            }
            Ok(())
        }

        /// A TPS92667 is mute until the leader sends the clock, so its first silence is no failure.
        /// Beside chips that are running it has no such excuse.
        fn excuse(
            &mut self,
            index: usize,
            wiring: &Wiring,
            error: Error<P::Error>,
        ) -> Result<(), Error<P::Error>> {
            let unclocked = wiring.chip.part() == Part::Tps92667 && self.state.is_dark();
            match self.state.nodes.get_mut(index) {
                Some(node) if unclocked && (node.stage, node.lost) == (Stage::Unknown, false) => {
                    node.stage = Stage::Mute;
                    Ok(())
                }
                _ => Err(error),
            }
        }

        /// Tries a lost chip again. If it stays silent it may still hear, so it is written to.
        #[inline(never)] // Saves stack.
        pub(super) async fn retry(
            &mut self,
            index: usize,
            wiring: &Wiring,
            stage: Stage,
        ) -> Result<(), Error<P::Error>> {
            let (result, unproven): (_, &[Setting]) = match stage {
                Stage::Running => (
                    self.find(index, wiring).await,
                    &[Setting::Widths, Setting::Extremes],
                ),
                _ => (self.bring_up(index, wiring, stage).await, &[Setting::Dark]),
            };
            if let Err(error) = &result
                && matches!(error.cause(), Cause::NoReply)
            {
                for &setting in unproven {
                    let _ = self.tell(wiring, setting, error.target()).await;
                }
            }
            result
        }

        /// Takes back a chip that was running, if it answers.
        async fn find(&mut self, index: usize, wiring: &Wiring) -> Result<(), Error<P::Error>> {
            self.hail(wiring).await?;
            self.check(index, wiring.chip).await?;
            if let Some(node) = self.state.nodes.get_mut(index) {
                node.lost = false;
            }
            self.state.upset();
            Ok(())
        }
    }
);

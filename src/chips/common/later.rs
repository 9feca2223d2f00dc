//! What the second and third generations do alike: PHASE and WIDTH, the watchdog, software sync.

use super::Chip;
use crate::bus::{self, Ack, Cause, Error};
use crate::register::Register;
use crate::tps9266x::registers::{IcId, SysCfg};
use crate::{Generation, Part};

/// Adds those methods to a generation's handles. Its registers must be in scope, and a function
/// `limp_register` that makes a `DefWidths` of widths.
macro_rules! later_generation {
    (channels: $channels:literal, sync: $sync:expr $(,)?) => {
        blocking_and_async!(
            impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
                /// Sets every width, in one frame.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn set_widths(
                    &mut self,
                    widths: &[Width; $channels],
                ) -> Result<(), Error<P::Error>> {
                    self.chip.write(Widths(*widths)).await
                }

                /// Sets every turn-on count, in one frame. It relies on PSON, which start-up sets.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn set_phases(
                    &mut self,
                    phases: &[Phase; $channels],
                ) -> Result<(), Error<P::Error>> {
                    self.chip.write(Phases(*phases)).await
                }

                /// Sets every turn-on count, and then every width.
                ///
                /// # Errors
                /// If the bus fails. The old widths may then stand at the new counts.
                pub async fn set_pulses(
                    &mut self,
                    pulses: &[Pulse; $channels],
                ) -> Result<(), Error<P::Error>> {
                    self.set_phases(&pulses.map(Pulse::phase)).await?;
                    self.set_widths(&pulses.map(Pulse::width)).await
                }

                /// What the registers ask of every channel, with either value of PSON.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn pulses(&mut self) -> Result<[Pulse; $channels], Error<P::Error>> {
                    let edge = match self.read_proven::<SysCfg>().await?.pson() {
                        true => $crate::units::PhaseEdge::TurnOn,
                        false => $crate::units::PhaseEdge::TurnOff,
                    };
                    let Phases(phases) = self.read_proven().await?;
                    let Widths(widths) = self.read_proven().await?;
                    let mut pulses = [Pulse::default(); $channels];
                    for ((pulse, &phase), &width) in pulses.iter_mut().zip(&phases).zip(&widths) {
                        *pulse = Pulse::from_registers(phase, width, edge);
                    }
                    Ok(pulses)
                }

                /// Runs the communications watchdog: after a silence of `timeout`, the channels
                /// take the `limp_home` widths. Those are rounded down to what
                /// [`DefWidths`](super::registers::DefWidths) holds.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn set_watchdog(
                    &mut self,
                    timeout: $crate::register::WatchdogTap,
                    limp_home: &[Width; $channels],
                ) -> Result<(), Error<P::Error>> {
                    self.chip.write(limp_register(limp_home)).await?;
                    self.modify(|value: CmwTap| value.with_tap(timeout)).await?;
                    self.modify(|value: SysCfg| value.with_cmwen(true)).await
                }

                /// Stops the communications watchdog.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn stop_watchdog(&mut self) -> Result<(), Error<P::Error>> {
                    self.modify(|value: SysCfg| value.with_cmwen(false)).await
                }

                /// Feeds the watchdog and changes nothing. Which frames feed it is not known, so
                /// this both reads and writes.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn feed_watchdog(&mut self) -> Result<(), Error<P::Error>> {
                    self.modify(|value: CmwTap| value).await
                }

                async fn edit(
                    &mut self,
                    channel: Channel,
                    phase: Option<Phase>,
                    width: Option<Width>,
                ) -> Result<(), Error<P::Error>> {
                    fn with<T>(
                        mut all: [T; $channels],
                        channel: Channel,
                        new: T,
                    ) -> [T; $channels] {
                        if let Some(place) = all.get_mut(channel.index()) {
                            *place = new;
                        }
                        all
                    }
                    if let Some(new) = phase {
                        self.modify(|Phases(all)| Phases(with(all, channel, new)))
                            .await?;
                    }
                    if let Some(new) = width {
                        self.modify(|Widths(all)| Widths(with(all, channel, new)))
                            .await?;
                    }
                    Ok(())
                }
            }

            impl<P: Port> AllChips<'_, Bus<P>> {
                /// Restarts every PWM counter by broadcast, on both generations of a mixed bus.
                /// They stay together only with one clock and one divider. A pulse that is under
                /// way may be cut or stretched.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn sync(&mut self) -> Result<(), Error<P::Error>> {
                    let (register, value) = $sync;
                    self.bus.write(Self::BROADCAST, register, &[value]).await
                }

                /// Tells `chips` how the line is wired. A broadcast needs no acknowledge, but on a
                /// mixed bus it would wipe the other generation's SYSCFG.
                pub(super) async fn join(
                    &mut self,
                    chips: &[Address],
                ) -> Result<(), Error<P::Error>> {
                    let config = self.bus.config();
                    if config.mixed_generations() {
                        for &address in chips {
                            self.chip(address).join().await?;
                        }
                        return self.bus.reset().await;
                    }
                    self.bus.reset().await?;
                    let settings = $crate::chips::common::line_settings(&config);
                    self.bus
                        .write(Self::BROADCAST, SysCfg::ADDRESS, &[settings])
                        .await
                }
            }
        );
    };
}

pub(crate) use later_generation;

/// The SYSCFG that suits a bus. These bits are in the same places in both generations.
pub(crate) const fn line_settings(config: &bus::Config) -> u8 {
    SysCfg::new()
        .with_septr(!config.echo())
        .with_acken(!matches!(config.ack(), Ack::Off))
        .with_pson(true)
        .into_bits()
}

blocking_and_async!(
    impl<P: Port> Chip<'_, Bus<P>> {
        /// Tells this chip alone how the line is wired, whatever its ACKEN was.
        pub(crate) async fn join(&mut self) -> Result<(), Error<P::Error>> {
            self.bus.reset().await?;
            let settings = line_settings(&self.bus.config());
            self.write_blind(SysCfg::ADDRESS, settings).await
        }

        /// Which part this is, if it is one of `generation`.
        pub(crate) async fn part_of(
            &mut self,
            generation: Generation,
        ) -> Result<Part, Error<P::Error>> {
            let IcId(icid) = self.read().await?;
            let part = Part::from_icid(icid).filter(|part| part.generation() == generation);
            part.ok_or(self.error(IcId::ADDRESS, Cause::WrongPart { icid }))
        }
    }
);

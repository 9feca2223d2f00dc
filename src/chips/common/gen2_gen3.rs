//! What the second and third generations do alike: start-up's first write, pulses and the watchdog.
//!
//! ICID, CMWTAP and the bits of SYSCFG that are used here are the same in both, so the third
//! generation's types stand for either.

use super::{Chip, Group, Identity};
use crate::bus::{self, Ack, Cause, Endpoint, Error};
use crate::chips::registers::tps9266x::{CmwTap, IcId, SysCfg};
use crate::chips::registers::{tps9266x, tps92662};
use crate::register::{Register, WatchdogTap};
use crate::units::{Address, Phase, PhaseEdge, Pulse, Width};
use crate::{Generation, Part};

/// A register that holds a `T` for each channel.
pub(crate) trait PerChannel<T>: Register {
    fn values(&mut self) -> &mut [T];
}

impl PerChannel<Phase> for tps92662::Phases {
    fn values(&mut self) -> &mut [Phase] {
        &mut self.0
    }
}

impl PerChannel<Width> for tps92662::Widths {
    fn values(&mut self) -> &mut [Width] {
        &mut self.0
    }
}

impl PerChannel<Phase> for tps9266x::Phases {
    fn values(&mut self) -> &mut [Phase] {
        &mut self.0
    }
}

impl PerChannel<Width> for tps9266x::Widths {
    fn values(&mut self) -> &mut [Width] {
        &mut self.0
    }
}

/// The SYSCFG that suits a bus: SEPTR and ACKEN as it is wired and set, and PSON.
pub(crate) const fn line_settings(config: &bus::Config) -> SysCfg {
    SysCfg::new()
        .with_septr(!config.echo())
        .with_acken(!matches!(config.ack(), Ack::Off))
        .with_pson(true)
}

/// Whether start-up may broadcast SYSCFG and ADCID, which differ between the two generations.
pub(crate) const fn may_broadcast_settings(config: &bus::Config) -> bool {
    config.broadcasts() && !config.mixed_generations()
}

blocking_and_async!(
    impl<P: Port> Chip<'_, Bus<P>> {
        /// Gives this chip alone its first SYSCFG, whatever its ACKEN was. This comes before any
        /// read, since a chip with the wrong SEPTR may hang on its own answer.
        pub(crate) async fn configure_line(
            &mut self,
            settings: SysCfg,
        ) -> Result<(), Error<P::Error>> {
            self.bus.reset().await?;
            self.write_unconfirmed(SysCfg::ADDRESS, settings.into_bits())
                .await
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

        pub(crate) async fn read_pulses<Phases, Widths, const N: usize>(
            &mut self,
        ) -> Result<[Pulse; N], Error<P::Error>>
        where
            Phases: PerChannel<Phase>,
            Widths: PerChannel<Width>,
        {
            let edge = match self.read_checked::<SysCfg>().await?.pson() {
                true => PhaseEdge::TurnOn,
                false => PhaseEdge::TurnOff,
            };
            let mut phases: Phases = self.read_checked().await?;
            let mut widths: Widths = self.read_checked().await?;
            let mut pulses = [Pulse::default(); N];
            let values = phases.values().iter().zip(widths.values().iter());
            for (pulse, (&phase, &width)) in pulses.iter_mut().zip(values) {
                *pulse = Pulse::from_registers(phase, width, edge);
            }
            Ok(pulses)
        }

        /// Changes one channel's value in the block `R`, if there is a `new` one. The block is
        /// written whole, since a write to part of it is not known to work.
        pub(crate) async fn edit_block<R: PerChannel<T>, T>(
            &mut self,
            index: usize,
            new: Option<T>,
        ) -> Result<(), Error<P::Error>> {
            let Some(new) = new else { return Ok(()) };
            let mut block: R = self.read_checked().await?;
            if let Some(value) = block.values().get_mut(index) {
                *value = new;
            }
            self.write(block).await
        }

        pub(crate) async fn start_watchdog(
            &mut self,
            timeout: WatchdogTap,
            limp_home: impl Register,
        ) -> Result<(), Error<P::Error>> {
            self.write(limp_home).await?;
            self.modify(|value: CmwTap| value.with_tap(timeout)).await?;
            self.modify(|value: SysCfg| value.with_cmwen(true)).await
        }

        pub(crate) async fn stop_watchdog(&mut self) -> Result<(), Error<P::Error>> {
            self.modify(|value: SysCfg| value.with_cmwen(false)).await
        }

        pub(crate) async fn feed_watchdog(&mut self) -> Result<(), Error<P::Error>> {
            self.modify(|value: CmwTap| value).await
        }
    }

    impl<P: Port> Group<'_, Bus<P>> {
        /// Gives `chips` their first SYSCFG. A broadcast is best, since it needs no acknowledge.
        pub(crate) async fn configure_line<const LAST: u8>(
            &mut self,
            chips: &[Address<LAST>],
            endpoint: fn(Address<LAST>) -> Endpoint,
            settings: SysCfg,
        ) -> Result<(), Error<P::Error>> {
            if may_broadcast_settings(&self.bus.config()) {
                self.bus.reset().await?;
                return self.write(settings).await;
            }
            for &address in chips {
                let mut chip = Chip::new(self.bus, endpoint(address), Identity::AnyIcid);
                chip.configure_line(settings).await?;
            }
            self.bus.reset().await
        }
    }
);

//! Start-up, of one chip and of a whole bus.

use super::registers::{AdcId, Addressing, Fault, Phases, PwmTick, SysCfg, Widths};
use super::variant::Variant;
use super::{Address, AllChips, Driver};
use crate::Generation;
use crate::bus::{Endpoint, Error, Refusal, Target};
use crate::chips::common::{
    Chip, config, leader_last, line_settings, may_broadcast_settings, refused, twelve_even_phases,
};
use crate::register::Register;
use crate::units::Width;

config!(
    /// How chips are started. Those that share a current source need one clock, and a leader or
    /// [`AllChips::sync`].
    address: Address, divider: PwmTick, addressing: Addressing = Addressing::UpTo8
);

impl Config {
    /// How the chips read their address pins. The default allows addresses 0 to 7. Any other mode
    /// has to be broadcast, since chips share addresses until they have it. So it also reaches the
    /// third generation's ADCID, whose use is not known, and a bus
    /// [without broadcasts](crate::bus::Config::with_broadcasts) refuses it.
    #[must_use]
    pub const fn with_addressing(mut self, addressing: Addressing) -> Self {
        self.addressing = addressing;
        self
    }

    /// See [`with_addressing`](Self::with_addressing).
    #[must_use]
    pub const fn addressing(&self) -> Addressing {
        self.addressing
    }
}

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Starts this chip and disturbs no other, so it also brings back one that has reset. To
        /// start several together, use [`AllChips::start`].
        ///
        /// It leaves every LED dark, the turn-on counts 85 apart, the flags clear, and the
        /// watchdog off.
        ///
        /// **It can exceed a voltage budget** on a lit lamp. It changes PSON and the turn-on counts
        /// while the old widths may still be in force, and a leader stops driving SYNC.
        ///
        /// # Errors
        /// If the chip is another part or ignores writes, the addressing mode needs a broadcast
        /// that the bus does not allow, or the bus fails. Call it again after a failure or a
        /// dropped future.
        pub async fn start(&mut self, config: &Config) -> Result<(), Error<P::Error>> {
            if config.addressing != Addressing::UpTo8 {
                let mut all = AllChips::new(self.chip.bus);
                all.set_addressing(config.addressing).await?;
            }
            let settings = line_settings(&self.chip.bus.config());
            self.chip.configure_line(settings).await?;
            self.identify().await?;
            let leads = config.is_led_by(self.address());
            self.chip.configure_gen2(config.divider, leads).await
        }
    }

    impl<P: Port> AllChips<'_, Bus<P>> {
        /// Starts `chips`, whichever parts of this generation they are, and leaves each as
        /// [`Driver::start`] does, with their counters together.
        ///
        /// ADCID and SYSCFG go out by broadcast, so list every chip of this generation on the bus.
        /// On a bus [without broadcasts](crate::bus::Config::with_broadcasts), each chip is
        /// addressed in turn, and only a leader on the SYNC wire brings the counters together.
        ///
        /// **It can exceed a voltage budget** on a lit lamp, as [`Driver::start`] can.
        ///
        /// # Errors
        /// If the leader is not in `chips`, a chip is of another generation or ignores writes, the
        /// addressing mode needs a broadcast that the bus does not allow, or the bus fails. Call
        /// it again after a failure or a dropped future.
        pub async fn start(
            &mut self,
            chips: &[Address],
            config: &Config,
        ) -> Result<(), Error<P::Error>> {
            let order = leader_last(chips, config.leader, SysCfg::ADDRESS)?;
            let line = self.bus.config();
            if config.addressing != Addressing::UpTo8 || may_broadcast_settings(&line) {
                self.set_addressing(config.addressing).await?;
            }
            self.group()
                .configure_line(chips, Endpoint::tps92662, line_settings(&line))
                .await?;
            for address in order {
                let (mut chip, leads) = (self.chip(address), config.is_led_by(address));
                chip.part_of(Generation::Second).await?;
                chip.configure_gen2(config.divider, leads).await?;
            }
            self.line_up(config.divider).await
        }

        async fn set_addressing(&mut self, mode: Addressing) -> Result<(), Error<P::Error>> {
            if !self.bus.config().broadcasts() {
                return Err(refused(Target::All, AdcId::ADDRESS, Refusal::NoBroadcasts));
            }
            self.bus.reset().await?;
            self.group().write(AdcId::new().with_addressing(mode)).await
        }
    }

    impl<P: Port> Chip<'_, Bus<P>> {
        async fn configure_gen2(
            &mut self,
            tick: PwmTick,
            leads: bool,
        ) -> Result<(), Error<P::Error>> {
            self.write(Widths([Width::DARK; 12])).await?;
            self.write(Phases(twelve_even_phases())).await?;
            self.write(tick).await?;
            self.write_raw(Fault::ADDRESS, &[0; 3]).await?;
            let settings = SysCfg::from_bits(line_settings(&self.bus.config()).into_bits())
                .with_syncoen(leads)
                .with_syncpen(leads)
                .with_pwr(true);
            self.write(settings).await?;
            self.confirm(SysCfg::ADDRESS, settings.into_bits()).await
        }
    }
);

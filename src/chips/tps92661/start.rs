//! Start-up, of one chip and of a whole bus.

use super::faults::NO_FAULTS;
use super::registers::{EnOn, Fault, PckDiv, SysCfg};
use super::variant::Variant;
use super::{Address, AllChips, Driver};
use crate::bus::Error;
use crate::chips::common::{Chip, config, leader_last, twelve_even_phases};
use crate::register::Register;
use crate::units::{Pulse, Width};

config!(
    /// How chips are started. Those that share a current source need one clock, and a leader,
    /// [`AllChips::sync`] or [`AllChips::sync_by_pin`].
    address: Address, divider: PckDiv
);

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Starts this chip and writes to no other, so it also brings back one that has reset.
        /// To start several together, use [`AllChips::start`].
        ///
        /// It leaves every LED dark, the turn-on counts 85 apart, the flags clear, and the
        /// watchdogs off. It takes about two PWM periods more than its frames.
        ///
        /// **It can exceed a voltage budget** if other chips on the source are lit and this one
        /// was their leader: unless `config` names it again, they lose their SYNC pulses.
        ///
        /// # Errors
        /// If a setting does not read back, or the bus fails. Call it again after a failure or a
        /// dropped future.
        pub async fn start(&mut self, config: &Config) -> Result<(), Error<P::Error>> {
            self.chip.bus.reset().await?;
            let leads = config.is_led_by(self.address());
            self.chip.configure_gen1(config.divider, leads).await
        }
    }

    impl<P: Port> AllChips<'_, Bus<P>> {
        /// Starts `chips` and leaves each as [`Driver::start`] does, with their counters together.
        /// On a bus [without broadcasts](crate::bus::Config::with_broadcasts), only a leader on the
        /// SYNC wire or [`sync_by_pin`](Self::sync_by_pin) brings them together.
        ///
        /// # Errors
        /// If the leader is not in `chips`, a setting does not read back, or the bus fails. Call
        /// it again after a failure or a dropped future.
        pub async fn start(
            &mut self,
            chips: &[Address],
            config: &Config,
        ) -> Result<(), Error<P::Error>> {
            let order = leader_last(chips, config.leader, SysCfg::ADDRESS)?;
            self.bus.reset().await?;
            for address in order {
                let (mut chip, leads) = (self.chip(address), config.is_led_by(address));
                chip.configure_gen1(config.divider, leads).await?;
            }
            self.line_up(config.divider).await
        }
    }

    impl<P: Port> Chip<'_, Bus<P>> {
        async fn configure_gen1(
            &mut self,
            divider: PckDiv,
            leads: bool,
        ) -> Result<(), Error<P::Error>> {
            let old = self.read_gates().await?;
            self.write(divider).await?;
            let dark = twelve_even_phases().map(|phase| Pulse::new(phase, Width::DARK));
            self.change_gates(&old, &dark).await?;
            self.write_raw(Fault::ADDRESS, &NO_FAULTS).await?;
            let settings = SysCfg::new().with_scmast(leads).with_pwr(true);
            self.write(settings).await?;
            self.confirm_block(EnOn::ADDRESS, ALL_DARK).await?;
            let written = [divider.into_bits() & PCKDIV_BITS, settings.into_bits()];
            self.confirm_block(PckDiv::ADDRESS, written).await
        }
    }
);

/// The others are reserved, and read as 0.
const PCKDIV_BITS: u8 = 0x37;
/// ENON, ENOFF and the unused address after them.
const ALL_DARK: [u8; 5] = [0x00, 0x00, 0xFF, 0x0F, 0x00];

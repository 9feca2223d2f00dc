//! Start-up, of one chip and of a whole bus.

use super::registers::{CmwTap, MtpCfg, OutCtrl, Phases, PwmTick, Status, SysCfg, Widths};
use super::variant::Variant;
use super::{Address, AllChips, Driver};
use crate::bus::{self, Endpoint, Error, Refusal, Target};
use crate::chips::common::{Chip, config, leader_last, line_settings, refused};
use crate::register::Register;
use crate::units::Micros;
use crate::{Generation, Part};

config!(
    /// How chips are started. Those that share a current source need a leader.
    ///
    /// ```
    /// use ti_lmm::tps9266x::{Address, Config};
    /// use ti_lmm::units::{Baud, Hertz};
    ///
    /// const CLOCK: Hertz = Baud::M1.clock();
    /// const CONFIG: Config = Config::new()
    ///     .with_pwm_frequency(CLOCK, Hertz::new(1000))
    ///     .with_leader(Address::of::<0>());
    /// assert_eq!(CONFIG.divider().frequency(CLOCK).to_string(), "976.563 Hz");
    /// ```
    address: Address, divider: PwmTick, spread_spectrum: bool = false, standalone_exit: bool = false
);

impl Config {
    /// Whether the charge pump spreads its spectrum (SYSCFG.CHPMP_SS). Start-up writes SYSCFG whole,
    /// so set it here to have it after every start. The other methods keep the bit as it is.
    #[must_use]
    pub const fn with_spread_spectrum(mut self, on: bool) -> Self {
        self.spread_spectrum = on;
        self
    }

    /// Whether start-up takes the chips out of stand-alone mode. Try this if they start without an
    /// error and then ignore their widths.
    ///
    /// Some of MTPCFG bits 4:0 select that mode, and by default start-up keeps them as read. With
    /// this option it first writes 0 to MTPCFG, which is the way out by one source.
    ///
    /// **It can exceed a voltage budget**: that write also clears FS_PIN, so a running chip may
    /// follow its FS pin until start-up ends.
    #[must_use]
    pub const fn with_standalone_exit(mut self, on: bool) -> Self {
        self.standalone_exit = on;
        self
    }

    /// See [`with_spread_spectrum`](Self::with_spread_spectrum).
    #[must_use]
    pub const fn spread_spectrum(&self) -> bool {
        self.spread_spectrum
    }

    /// See [`with_standalone_exit`](Self::with_standalone_exit).
    #[must_use]
    pub const fn standalone_exit(&self) -> bool {
        self.standalone_exit
    }

    const fn syscfg(&self, line: &bus::Config) -> SysCfg {
        line_settings(line).with_chpmp_ss(self.spread_spectrum)
    }
}

/// How long a chip is given to change to the external clock, by one source.
const CLOCK_CHANGE: Micros = Micros::new(5000);

const SEND_CLOCK: u8 = OutCtrl::new().with_lvds_tx(true).into_bits();
const SEND_SYNC: u8 = (OutCtrl::new().with_syncoen(true).with_syncpen(true)).into_bits();
const LEAD: u8 = SEND_CLOCK | SEND_SYNC;
const DRIVER_CHECK: u8 = OutCtrl::new().with_drv_chk(true).into_bits();
const RUN: u8 = (MtpCfg::new().with_fs_pin(true).with_en_vdd_ov(true)).into_bits();

/// The PHASE block for turn-on counts that are 64 apart.
const EVEN_PHASES: [u8; 20] = [
    0, 16, 32, 48, 64, 80, 96, 112, 128, 144, 160, 176, 192, 208, 224, 240, 0, 0, 0, 0,
];

/// Two PWM periods, for which the widths from power-up may stay in force. A period lasts as long
/// as 6.4 characters times the divisor, and counting in characters saves a small core a division.
const fn latching_time(line: &bus::Config, tick: PwmTick) -> Micros {
    Micros::new(line.wire_time(13) * tick.divisor())
}

fn check_leader<E>(part: Part, address: Address) -> Result<(), Error<E>> {
    let target = Target::Chip(address.get());
    match part {
        Part::Tps92667 => Err(refused(target, OutCtrl::ADDRESS, Refusal::NoOscillator)),
        _ => Ok(()),
    }
}

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Starts this chip and writes to no other, so it also brings back one that has reset.
        /// To start several together, use [`AllChips::start`].
        ///
        /// It leaves the chip out of fail-safe with every LED dark, the turn-on counts 64 apart,
        /// the flags clear, EN_VDD_OV set, and the watchdog and the measurements off. It waits two
        /// PWM periods for the dark widths to take effect. A TPS92667 needs its leader started
        /// first.
        ///
        /// **It can exceed a voltage budget** on a lit lamp. It changes PSON and the turn-on counts
        /// while the old widths may still be in force. And a leader that `config` does not name
        /// stops sending its clock, which freezes each TPS92667's LEDs as they are.
        ///
        /// # Errors
        /// If a TPS92667 is to lead, the chip is another part or ignores writes, or the bus fails.
        /// Call it again after a failure or a dropped future.
        pub async fn start(&mut self, config: &Config) -> Result<(), Error<P::Error>> {
            let leads = config.is_led_by(self.address());
            if leads {
                check_leader(V::PART, self.address())?;
            }
            let settings = config.syscfg(&self.chip.bus.config());
            self.chip.configure_line(settings).await?;
            self.identify().await?;
            self.chip.configure_gen3(config, leads).await?;
            let latching = latching_time(&self.chip.bus.config(), config.divider);
            let time = latching.max(if leads { CLOCK_CHANGE } else { Micros::ZERO });
            self.chip.bus.wait(time).await;
            self.chip.leave_fail_safe().await
        }
    }

    impl<P: Port> AllChips<'_, Bus<P>> {
        /// Starts `chips`, whichever parts of this generation they are, and leaves each as
        /// [`Driver::start`] does, with their counters together.
        ///
        /// SYSCFG goes out by broadcast, so list every chip of this generation on the bus. Then
        /// the leader sends its clock, the broadcast is repeated for the TPS92667s, and each chip
        /// is set up. None leaves fail-safe before all are dark. On a bus
        /// [without broadcasts](bus::Config::with_broadcasts), each chip is addressed in turn, and
        /// only a leader on the SYNC wire brings the counters together.
        ///
        /// **It can exceed a voltage budget** on a lit lamp, as [`Driver::start`] can.
        ///
        /// # Errors
        /// If the leader is not in `chips` or is a TPS92667, a chip is of another generation or
        /// ignores writes, or the bus fails. Call it again after a failure or a dropped future.
        pub async fn start(
            &mut self,
            chips: &[Address],
            config: &Config,
        ) -> Result<(), Error<P::Error>> {
            let order = leader_last(chips, config.leader, OutCtrl::ADDRESS)?;
            self.configure_line(chips, config).await?;
            if let Some(leader) = config.leader {
                self.hand_clock_to(leader, chips).await?;
                self.configure_line(chips, config).await?;
            }
            for address in order.clone() {
                let (mut chip, leads) = (self.chip(address), config.is_led_by(address));
                chip.part_of(Generation::Third).await?;
                chip.configure_gen3(config, leads).await?;
            }
            self.line_up(config.divider).await?;
            let latching = latching_time(&self.bus.config(), config.divider);
            self.bus.wait(latching).await;
            for address in order {
                self.chip(address).leave_fail_safe().await?;
            }
            Ok(())
        }

        async fn configure_line(
            &mut self,
            chips: &[Address],
            config: &Config,
        ) -> Result<(), Error<P::Error>> {
            let settings = config.syscfg(&self.bus.config());
            self.group()
                .configure_line(chips, Endpoint::tps9266x, settings)
                .await
        }

        async fn hand_clock_to(
            &mut self,
            leader: Address,
            chips: &[Address],
        ) -> Result<(), Error<P::Error>> {
            let part = self.chip(leader).part_of(Generation::Third).await?;
            check_leader(part, leader)?;
            // An earlier leader must stop first. A chip that does not answer is sending no clock.
            for &address in chips.iter().filter(|&&address| address != leader) {
                let part = self.bus.probe(Generation::Third, address.get()).await?;
                if let Some(Part::Tps92664 | Part::Tps92665) = part {
                    let mut chip = self.chip(address);
                    chip.set_bits(OutCtrl::ADDRESS, LEAD, 0).await?;
                }
            }
            let mut chip = self.chip(leader);
            chip.set_bits(OutCtrl::ADDRESS, SEND_CLOCK, SEND_CLOCK)
                .await?;
            self.bus.wait(CLOCK_CHANGE).await;
            Ok(())
        }
    }

    impl<P: Port> Chip<'_, Bus<P>> {
        async fn configure_gen3(
            &mut self,
            config: &Config,
            leads: bool,
        ) -> Result<(), Error<P::Error>> {
            if config.standalone_exit {
                self.write_raw(MtpCfg::ADDRESS, &[0]).await?;
            }
            let settings = config.syscfg(&self.bus.config()).into_bits();
            let timing = [
                settings,
                CmwTap::RESET.into_bits(),
                config.divider.into_bits(),
            ];
            self.write_raw(Widths::ADDRESS, &[0; 20]).await?;
            self.write_raw(Phases::ADDRESS, &EVEN_PHASES).await?;
            self.write_raw(SysCfg::ADDRESS, &timing).await?;
            let outputs = if leads { LEAD } else { 0 };
            self.set_bits(OutCtrl::ADDRESS, LEAD | DRIVER_CHECK, outputs)
                .await?;
            self.confirm(SysCfg::ADDRESS, settings).await?;
            self.clear_flags(Status::CLEAR).await
        }

        /// The write is not read back, since what FS_PIN reads as is not known.
        async fn leave_fail_safe(&mut self) -> Result<(), Error<P::Error>> {
            self.set_bits(MtpCfg::ADDRESS, RUN, RUN).await
        }
    }
);

//! Programming the EEPROM of the TPS92664: stage, burn, cycle the power, verify.

use super::mtp_setting::CLKDIV2;
use super::registers::{MtpMtpCfg, MtpProg, MtpPwmTick, PwmTick, Status};
use super::variant::{HasMtp, Mtp};
use super::{Address, AllChips, Driver, MtpDifference, MtpSetting, SystemClock};
use crate::bus::{Ack, Cause, Destination, Endpoint, Error, Refusal, Target};
use crate::chips::common::{Chip, Identity, refused};
use crate::register::{Readable, Register, RegisterOf};
use crate::units::Micros;
use crate::{Generation, Part};

/// The same settings for the MTP of one TPS92664 or of several. It comes from [`Driver::mtp`],
/// [`AllChips::mtp`] or [`AllChips::mtp_with_clock`], and needs no start-up.
///
/// ```
/// # #[cfg(feature = "sim")] {
/// # let board = ti_lmm::sim::Board::default();
/// # let simulated = board.add(ti_lmm::Part::Tps92664, 0)?;
/// # let mut bus = board.bus();
/// # let cycle_the_power = || simulated.power_cycle();
/// use ti_lmm::tps9266x::{Address, Burn, Tps92664, registers::PwmTick};
/// use ti_lmm::units::{Baud, Hertz};
///
/// let settings = [PwmTick::nearest(Baud::M1.clock(), Hertz::new(1000)).into()];
/// let mut chip = Tps92664::new(&mut bus, Address::of::<0>());
/// let mut job = chip.mtp(&settings);
/// job.stage()?;
/// assert_eq!(job.burn()?, Burn::Sent);
/// cycle_the_power();
/// job.verify()?;
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// A staged byte reads like a burnt one, and only the job that staged it knows the difference.
/// After a failure or a dropped future, carry on with the same job, or cycle the power before you
/// make another. That the MTP can be read at all rests on one source.
///
/// **No voltage budget limits what a chip shows at power-up** once its MTP sets FS_PIN or one of
/// the settings that are not known.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use = "nothing is sent until a step of the job is called"]
pub struct MtpJob<'a, B> {
    bus: &'a mut B,
    /// Bit n is the chip at address n.
    chips: u16,
    settings: &'a [MtpSetting],
    clock: Option<SystemClock>,
    stage: Stage,
    /// A chip has missed a write that followed its own answer, as one with the wrong SEPTR may.
    /// From then on, a communications reset goes ahead of each write.
    reset_before_writes: bool,
}

/// `Staged` and `Burning` are entered before their frame is sent, since the call may be dropped.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Stage {
    NothingToBurn,
    Staged,
    Burning,
}

/// What [`MtpJob::burn`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Burn {
    /// The burn code was sent, or may have been by an earlier call that failed or was dropped.
    /// Only [`MtpJob::verify`] shows that it worked.
    Sent,
    /// Nothing differed, so nothing was burnt.
    Skipped,
}

impl<'a, B> MtpJob<'a, B> {
    fn new(bus: &'a mut B, chips: &[Address], settings: &'a [MtpSetting]) -> Self {
        Self {
            bus,
            chips: chips.iter().fold(0, |set, chip| set | 1 << chip.get()),
            settings,
            clock: None,
            stage: Stage::NothingToBurn,
            reset_before_writes: false,
        }
    }

    fn chips(&self) -> impl Iterator<Item = Address> + use<B> {
        let chips = self.chips;
        Address::all().filter(move |chip| chips >> chip.get() & 1 != 0)
    }

    fn settings(&self) -> impl Iterator<Item = MtpSetting> + use<'a, B> {
        let clock = self.clock.map(MtpSetting::clock);
        self.settings.iter().copied().chain(clock)
    }

    /// The addresses that have a setting, once each, rising.
    fn registers(&self) -> impl Iterator<Item = u8> + use<'a, B> {
        let (settings, clock) = (self.settings, self.clock.is_some());
        (0..=u8::MAX).filter(move |&register| {
            clock && register == MtpMtpCfg::ADDRESS
                || settings.iter().any(|setting| setting.register == register)
        })
    }

    /// Of two settings for the same bits, the later wins.
    fn wanted(&self, register: u8, found: u8) -> u8 {
        let here = self.settings().filter(|one| one.register == register);
        here.fold(found, |byte, setting| setting.applied_to(byte))
    }

    const fn mtp_of(&mut self, chip: Address) -> Chip<'_, B> {
        Chip::new(self.bus, Endpoint::mtp(chip), Identity::of(Part::Tps92664))
    }

    const fn registers_of(&mut self, chip: Address) -> Chip<'_, B> {
        Chip::new(
            self.bus,
            Endpoint::tps9266x(chip),
            Identity::of(Part::Tps92664),
        )
    }

    const fn has_several_chips(&self) -> bool {
        self.chips.count_ones() > 1
    }
}

impl<B, V: HasMtp> Driver<'_, B, V> {
    /// A job that gives this chip's MTP `settings`. Nothing is sent.
    pub fn mtp<'a>(&'a mut self, settings: &'a [MtpSetting]) -> MtpJob<'a, B> {
        let address = self.address();
        MtpJob::new(self.chip.bus, &[address], settings)
    }
}

impl<'bus, B> AllChips<'bus, B> {
    /// A job that gives `settings` to the MTP of each of `chips`. Nothing is sent.
    ///
    /// Several chips are burnt by broadcast, so a list of several must name every TPS92664 on the
    /// bus. On a bus [without broadcasts](crate::bus::Config::with_broadcasts), make one job for
    /// each chip.
    pub fn mtp(self, chips: &[Address], settings: &'bus [MtpSetting]) -> MtpJob<'bus, B> {
        MtpJob::new(self.bus, chips, settings)
    }

    /// [`mtp`](Self::mtp) that also sets CLKDIV2, which nothing else changes. `chips` must be all
    /// the TPS92664s on the bus, or it would be split between two baud rates.
    ///
    /// The clock changes at the next power cycle: change the UART and the bus's `Config` then,
    /// and verify with a new job. Chips with no MTP must get the new clock from elsewhere.
    pub fn mtp_with_clock(
        self,
        chips: &[Address],
        settings: &'bus [MtpSetting],
        clock: SystemClock,
    ) -> MtpJob<'bus, B> {
        MtpJob {
            clock: Some(clock),
            ..self.mtp(chips, settings)
        }
    }
}

blocking_and_async!(
    impl<P: Port, V: HasMtp> Driver<'_, Bus<P>, V> {
        /// Reads a register of the MTP.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn read_mtp<R: Readable + RegisterOf<Mtp>>(
            &mut self,
        ) -> Result<R, Error<P::Error>> {
            let mut bytes = R::Bytes::default();
            self.read_mtp_raw(R::ADDRESS, bytes.as_mut()).await?;
            Ok(R::from_bytes(bytes))
        }

        /// Fills `data` from consecutive MTP addresses.
        ///
        /// # Errors
        /// If it would run past 0xFF, or the bus fails.
        pub async fn read_mtp_raw(
            &mut self,
            register: u8,
            data: &mut [u8],
        ) -> Result<(), Error<P::Error>> {
            let mtp = Endpoint::mtp(self.address());
            self.chip.bus.read(mtp, register, data).await
        }
    }

    impl<P: Port> MtpJob<'_, Bus<P>> {
        /// Calls `report` for each byte that the job would change, and counts them. It writes
        /// nothing.
        ///
        /// # Errors
        /// If a chip is not a TPS92664, a raw setting would change CLKDIV2, or the bus fails.
        pub async fn differences(
            &mut self,
            mut report: impl FnMut(MtpDifference),
        ) -> Result<usize, Error<P::Error>> {
            let mut count = 0;
            for chip in self.chips() {
                self.reset_and_identify(chip).await?;
                for register in self.registers() {
                    if let Some(difference) = self.difference(chip, register).await? {
                        report(difference);
                        count += 1;
                    }
                }
            }
            Ok(count)
        }

        /// Writes the bytes that differ, reads each back, and counts them. Nothing is burnt: a
        /// power cycle undoes it.
        ///
        /// # Errors
        /// Before any write: as [`differences`](Self::differences), or if the job has several
        /// chips or a clock and leaves out a TPS92664 that is on the bus, or it has several chips
        /// and the bus allows no broadcasts. After: if a byte reads back wrong, or the bus fails.
        pub async fn stage(&mut self) -> Result<usize, Error<P::Error>> {
            if self.has_several_chips() && !self.bus.config().broadcasts() {
                return Err(refused(
                    Target::All,
                    MtpProg::ADDRESS,
                    Refusal::NoBroadcasts,
                ));
            }
            if self.differences(|_| {}).await? == 0 {
                return Ok(0);
            }
            if self.clock.is_some() || self.has_several_chips() {
                self.check_none_left_out().await?;
            }
            let mut count = 0;
            for chip in self.chips() {
                self.bus.reset().await?;
                for register in self.registers() {
                    if let Some(difference) = self.difference(chip, register).await? {
                        self.stage = Stage::Staged;
                        self.write_verified(difference).await?;
                        count += 1;
                    }
                }
            }
            Ok(count)
        }

        /// Compares every byte once more, and then sends the burn code if this job has staged
        /// anything: to its one chip, or by broadcast to several. The code is never retried.
        ///
        /// The programming time is not known, so keep the supply steady for a generous while.
        ///
        /// # Errors
        /// If a byte is not as staged, in which case nothing is burnt, or the bus fails. After a
        /// failure of the code's own frame, or a dropped future, the burn may have happened, and
        /// another call sends nothing. Cycle the power and verify; if that fails, stage again.
        pub async fn burn(&mut self) -> Result<Burn, Error<P::Error>> {
            self.compare().await?;
            match self.stage {
                Stage::NothingToBurn => return Ok(Burn::Skipped),
                Stage::Burning => return Ok(Burn::Sent),
                Stage::Staged => {}
            }
            let mut chips = self.chips();
            let to = match (chips.next(), chips.next()) {
                (Some(only), None) => Endpoint::tps9266x(only).destination(),
                _ => Destination::broadcast(Generation::Third),
            };
            // A chip that is out of step would miss the code.
            if self.has_several_chips() || self.reset_before_writes {
                self.bus.reset().await?;
            }
            self.stage = Stage::Burning;
            self.bus
                .write_once(to, MtpProg::ADDRESS, &MtpProg::BURN.0, Ack::Optional)
                .await?;
            self.stage = Stage::NothingToBurn;
            self.bus.wait(Micros::ZERO).await;
            Ok(Burn::Sent)
        }

        /// Checks that every chip holds the settings, and that PWMTICK has loaded any divider among
        /// them. Call it after a power cycle and before start-up.
        ///
        /// # Errors
        /// If a byte differs, or the bus fails. Also if a chip's PWR bit shows that it has had no
        /// power cycle; a chip that was never started cannot show that.
        pub async fn verify(&mut self) -> Result<(), Error<P::Error>> {
            for chip in self.chips() {
                self.reset_and_identify(chip).await?;
                let mut chip = self.registers_of(chip);
                if chip.read::<Status>().await?.pwr() {
                    return Err(chip.error(Status::ADDRESS, Cause::Refused(Refusal::NoPowerCycle)));
                }
            }
            self.compare().await?;
            if self
                .settings()
                .any(|setting| setting.register == MtpPwmTick::ADDRESS)
            {
                let tick = self.wanted(MtpPwmTick::ADDRESS, 0);
                for chip in self.chips() {
                    self.bus.reset().await?;
                    self.registers_of(chip)
                        .confirm(PwmTick::ADDRESS, tick)
                        .await?;
                }
            }
            Ok(())
        }

        /// Before start-up, one chip's answer can put the others out of step.
        async fn reset_and_identify(&mut self, chip: Address) -> Result<(), Error<P::Error>> {
            self.bus.reset().await?;
            self.registers_of(chip).identify().await
        }

        async fn write_verified(&mut self, byte: MtpDifference) -> Result<(), Error<P::Error>> {
            loop {
                if self.reset_before_writes {
                    self.bus.reset().await?;
                }
                let mut mtp = self.mtp_of(byte.chip);
                // Whether MTP writes are acknowledged is not known.
                mtp.write_unconfirmed(byte.register, byte.wanted).await?;
                let result = mtp.confirm(byte.register, byte.wanted).await;
                let missed = |error: &Error<_>| matches!(error.cause(), Cause::ReadBack { .. });
                if self.reset_before_writes || !result.as_ref().is_err_and(missed) {
                    return result;
                }
                self.reset_before_writes = true;
            }
        }

        async fn difference(
            &mut self,
            chip: Address,
            register: u8,
        ) -> Result<Option<MtpDifference>, Error<P::Error>> {
            // This is the only register of which a setting keeps some bits.
            let found = if register == MtpMtpCfg::ADDRESS {
                self.registers_of(chip)
                    .read_byte_to_keep(Endpoint::mtp(chip), register)
                    .await?
            } else {
                self.mtp_of(chip).read_byte(register).await?
            };
            let wanted = self.wanted(register, found);
            let changes_clock = register == MtpMtpCfg::ADDRESS && (found ^ wanted) & CLKDIV2 != 0;
            if changes_clock && self.clock.is_none() {
                let target = Target::Mtp(chip.get());
                return Err(refused(target, register, Refusal::WholeBusOnly));
            }
            Ok((found != wanted).then_some(MtpDifference {
                chip,
                register,
                found,
                wanted,
            }))
        }

        async fn compare(&mut self) -> Result<(), Error<P::Error>> {
            let mut first = None;
            self.differences(|one| first = first.or(Some(one))).await?;
            first.map_or(Ok(()), |one| {
                let (expected, found) = (one.wanted, one.found);
                let cause = Cause::ReadBack { expected, found };
                Err(Error::new(Target::Mtp(one.chip.get()), one.register, cause))
            })
        }

        async fn check_none_left_out(&mut self) -> Result<(), Error<P::Error>> {
            let listed = self.chips;
            for address in (0..=Address::MAX.get()).filter(|address| listed >> address & 1 == 0) {
                // One lost frame must not hide a chip.
                for _ in 0..=self.bus.config().retries() {
                    match self.bus.probe(Generation::Third, address).await? {
                        Some(Part::Tps92664) => {
                            let target = Target::Chip(address);
                            return Err(refused(target, MtpProg::ADDRESS, Refusal::NotListed));
                        }
                        Some(_) => break,
                        None => {}
                    }
                }
            }
            Ok(())
        }
    }
);

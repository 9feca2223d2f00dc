//! `Driver` and `AllChips`, with the public methods that every generation has.

/// Declares a generation's two handles. The generation adds `start`, `pulses`, `edit` and `sync`.
///
/// `base_part` is the part whose registers all the others have too, and `pwr_in` is the register
/// that holds the PWR bit.
macro_rules! handles {
    (
        generation: $generation:expr, variant: $Variant:path, base_part: $BasePart:ty,
        address: $Address:ty, endpoint: $endpoint:path,
        channel: $Channel:ty, channels: $channels:literal,
        divider: $Divider:ty, pwr_in: $Pwr:ty, clock_outputs: $outputs:expr,
    ) => {
        /// One chip of the part `V`, on a [`Bus`](crate::bus::Bus) or an `AsyncBus`.
        ///
        /// It borrows the bus and remembers nothing, so make one whenever you need it.
        ///
        /// **It checks no voltage.** Keeping a string within its budget is the job of
        /// [`lamp`](crate::lamp), which does not know what a driver writes. Each method that can
        /// light more LEDs at once says so.
        #[derive(Debug)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct Driver<'bus, B, V> {
            pub(super) chip: $crate::chips::common::Chip<'bus, B>,
            address: $Address,
            part: core::marker::PhantomData<V>,
        }

        /// Every chip on a bus, for the jobs that concern them together. It cannot read, since
        /// the protocol has no broadcast read.
        #[derive(Debug)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct AllChips<'bus, B> {
            pub(super) bus: &'bus mut B,
        }

        const _: () = {
            use $crate::bus::Error;
            use $crate::chips::common::{Chip, Group, Identity};
            use $crate::register::{Readable, RegisterOf, Writable};
            use $crate::units::{Hertz, Millihertz, Phase, Pulse, Width};

            impl<'bus, B, V: $Variant> Driver<'bus, B, V> {
                /// The chip at `address`. Nothing is sent.
                #[must_use]
                pub const fn new(bus: &'bus mut B, address: $Address) -> Self {
                    Self {
                        chip: Chip::new(bus, $endpoint(address), Identity::of(V::PART)),
                        address,
                        part: core::marker::PhantomData,
                    }
                }

                /// The chip's address.
                #[must_use]
                pub const fn address(&self) -> $Address {
                    self.address
                }
            }

            impl<'bus, B> AllChips<'bus, B> {
                /// The chips on `bus`. Nothing is sent.
                #[must_use]
                pub const fn new(bus: &'bus mut B) -> Self {
                    Self { bus }
                }

                pub(super) const fn group(&mut self) -> Group<'_, B> {
                    Group::new(self.bus, $generation)
                }

                pub(super) const fn chip(&mut self, address: $Address) -> Chip<'_, B> {
                    Chip::new(self.bus, $endpoint(address), Identity::any($generation))
                }
            }

            blocking_and_async!(
                impl<P: Port, V: $Variant> Driver<'_, Bus<P>, V> {
                    /// Checks that the chip answers and, if it has an ICID register, that it is
                    /// this part. A line that is stuck low cannot pass.
                    ///
                    /// # Errors
                    /// If it is another part, or the bus fails.
                    pub async fn identify(&mut self) -> Result<(), Error<P::Error>> {
                        self.chip.identify().await
                    }

                    /// Whether the chip has lost its settings since [`start`](Self::start), or
                    /// was never started. Either way its PWR bit is clear.
                    ///
                    /// # Errors
                    /// If the bus fails. A line that is stuck low is a failure, not a reset.
                    pub async fn has_reset(&mut self) -> Result<bool, Error<P::Error>> {
                        Ok(!self.chip.read_checked::<$Pwr>().await?.pwr())
                    }

                    /// Sets the PWM frequency nearest to `frequency`, and returns the true one.
                    ///
                    /// **It can exceed a voltage budget**: chips that share a current source fall
                    /// out of step unless they all have the same frequency.
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn set_pwm_frequency(
                        &mut self,
                        frequency: Hertz,
                    ) -> Result<Millihertz, Error<P::Error>> {
                        let divider = <$Divider>::nearest(self.chip.clock(), frequency);
                        self.chip.write(divider).await?;
                        Ok(divider.frequency(self.chip.clock()))
                    }

                    /// The true PWM frequency.
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn pwm_frequency(&mut self) -> Result<Millihertz, Error<P::Error>> {
                        let divider: $Divider = self.chip.read_checked().await?;
                        Ok(divider.frequency(self.chip.clock()))
                    }

                    /// Sets one channel's turn-on count and width. Channels share bytes, so this
                    /// reads first, and [`set_pulses`](Self::set_pulses) is quicker for several.
                    ///
                    /// **No voltage budget limits the pulse.**
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn set_pulse(
                        &mut self,
                        channel: $Channel,
                        pulse: Pulse,
                    ) -> Result<(), Error<P::Error>> {
                        self.edit(channel, Some(pulse.phase()), Some(pulse.width()))
                            .await
                    }

                    /// Sets one channel's turn-on count, and keeps its width.
                    ///
                    /// **No voltage budget limits how the pulses then overlap.**
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn set_phase(
                        &mut self,
                        channel: $Channel,
                        phase: Phase,
                    ) -> Result<(), Error<P::Error>> {
                        self.edit(channel, Some(phase), None).await
                    }

                    /// Sets one channel's width, and keeps its turn-on count.
                    ///
                    /// **No voltage budget limits the width.**
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn set_width(
                        &mut self,
                        channel: $Channel,
                        width: Width,
                    ) -> Result<(), Error<P::Error>> {
                        self.edit(channel, None, Some(width)).await
                    }

                    /// One channel of [`pulses`](Self::pulses).
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn pulse(
                        &mut self,
                        channel: $Channel,
                    ) -> Result<Pulse, Error<P::Error>> {
                        let pulses: [Pulse; $channels] = self.pulses().await?;
                        Ok(pulses.get(channel.index()).copied().unwrap_or_default())
                    }

                    /// Reads a register. It sends no other frame, so it takes the zeros from a
                    /// line that is stuck low for the register's value.
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn read<R: Readable + RegisterOf<V>>(
                        &mut self,
                    ) -> Result<R, Error<P::Error>> {
                        self.chip.read().await
                    }

                    /// Writes a register.
                    ///
                    /// **No voltage budget limits the value.** Besides the pulses, the registers
                    /// for the clock, SYNC, watchdog and operating state all affect what is lit.
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn write<R: Writable + RegisterOf<V>>(
                        &mut self,
                        value: R,
                    ) -> Result<(), Error<P::Error>> {
                        self.chip.write(value).await
                    }

                    /// Reads a register and writes what `change` makes of it, so that bits with
                    /// no name are kept. If it reads as zero, the chip must
                    /// [`identify`](Self::identify) itself before the write.
                    ///
                    /// **No voltage budget limits the value**, as for [`write`](Self::write).
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn modify<R: Readable + Writable + RegisterOf<V>>(
                        &mut self,
                        change: impl FnOnce(R) -> R,
                    ) -> Result<(), Error<P::Error>> {
                        self.chip.modify(change).await
                    }

                    /// Fills `data` from consecutive addresses.
                    ///
                    /// # Errors
                    /// If it would run past 0xFF, or the bus fails.
                    pub async fn read_raw(
                        &mut self,
                        register: u8,
                        data: &mut [u8],
                    ) -> Result<(), Error<P::Error>> {
                        self.chip.read_raw(register, data).await
                    }

                    /// Writes `data` to consecutive addresses.
                    ///
                    /// **No voltage budget limits the bytes**, as for [`write`](Self::write).
                    ///
                    /// # Errors
                    /// If it would run past 0xFF, a TPS92664 at this address would take it for a
                    /// write to MTP_PROG, or the bus fails.
                    pub async fn write_raw(
                        &mut self,
                        register: u8,
                        data: &[u8],
                    ) -> Result<(), Error<P::Error>> {
                        self.chip.write_unless_burning(register, data).await
                    }
                }

                impl<P: Port> AllChips<'_, Bus<P>> {
                    /// Broadcasts a register that every part has. Nothing acknowledges a
                    /// broadcast.
                    ///
                    /// **No voltage budget limits the value**, as for [`Driver::write`].
                    ///
                    /// # Errors
                    /// If it would make every chip drive SYNC or the clock; if the bus has two
                    /// generations and this is not CMWTAP or PWMTICK, which they share; or if the
                    /// bus allows no broadcasts, or fails.
                    pub async fn write<R: Writable + RegisterOf<$BasePart>>(
                        &mut self,
                        value: R,
                    ) -> Result<(), Error<P::Error>> {
                        self.group().write_unless_harmful($outputs, value).await
                    }

                    /// Broadcasts the PWM frequency nearest to `frequency`, synchronises the
                    /// counters again, and returns the true frequency.
                    ///
                    /// **It can exceed a voltage budget** while LEDs are lit, as
                    /// [`sync`](Self::sync) can.
                    ///
                    /// # Errors
                    /// If the bus allows no broadcasts, or fails.
                    pub async fn set_pwm_frequency(
                        &mut self,
                        frequency: Hertz,
                    ) -> Result<Millihertz, Error<P::Error>> {
                        let clock = self.bus.config().baud().clock();
                        let divider = <$Divider>::nearest(clock, frequency);
                        self.write(divider).await?;
                        self.sync().await?;
                        Ok(divider.frequency(clock))
                    }

                    /// Brings the counters together during start-up: by a broadcast if that is
                    /// allowed, or else by waiting for the leader's next pulse on SYNC.
                    pub(super) async fn line_up(
                        &mut self,
                        divider: $Divider,
                    ) -> Result<(), Error<P::Error>> {
                        let line = self.bus.config();
                        if line.broadcasts() {
                            return self.sync().await;
                        }
                        self.bus.wait(divider.period(line.baud().clock())).await;
                        Ok(())
                    }
                }
            );
        };
    };
}

pub(crate) use handles;

//! `Driver` and `AllChips`, with the methods that every generation has.

/// Defines a generation's two handles. Its `Address`, `Channel` and `Variant` must be in scope.
///
/// `$drives` is the register and the bits by which a chip drives SYNC or the clock.
macro_rules! handles {
    (
        generation: $generation:ident, endpoint: $endpoint:ident, channels: $channels:literal,
        divider: $divider:ident, pwr_in: $pwr:ident, drives: $drives:expr $(,)?
    ) => {
        use core::marker::PhantomData;
        use $crate::bus::{Destination, Endpoint, Error, Refusal, Target};
        use $crate::chips::common::{Chip, refused};
        use $crate::register::{Readable, Register, RegisterOf, Writable};
        use $crate::units::{Hertz, Millihertz, Phase, Pulse, Width};

        /// One chip of the part `V`, on a [`Bus`](crate::bus::Bus) or an `AsyncBus`.
        ///
        /// It borrows the bus and remembers nothing, so make one whenever you need it. It does
        /// what it is told: keeping a string within its voltage is the job of [`lamp`](crate::lamp).
        #[derive(Debug)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct Driver<'bus, B, V> {
            pub(super) chip: Chip<'bus, B>,
            address: Address,
            part: PhantomData<V>,
        }

        impl<'bus, B, V: Variant> Driver<'bus, B, V> {
            /// The chip at `address`. Nothing is sent.
            #[must_use]
            pub const fn new(bus: &'bus mut B, address: Address) -> Self {
                Self {
                    chip: Chip::new(bus, Endpoint::$endpoint(address)),
                    address,
                    part: PhantomData,
                }
            }

            /// The chip's address.
            #[must_use]
            pub const fn address(&self) -> Address {
                self.address
            }
        }

        /// Every chip on a bus, for the jobs that concern them together. It cannot read: there is
        /// no broadcast read.
        #[derive(Debug)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct AllChips<'bus, B> {
            pub(super) bus: &'bus mut B,
        }

        impl<'bus, B> AllChips<'bus, B> {
            pub(super) const BROADCAST: Destination =
                Destination::broadcast($crate::Generation::$generation);

            /// Nothing is sent.
            #[must_use]
            pub const fn new(bus: &'bus mut B) -> Self {
                Self { bus }
            }

            pub(super) const fn chip(&mut self, address: Address) -> Chip<'_, B> {
                Chip::new(self.bus, Endpoint::$endpoint(address))
            }
        }

        blocking_and_async!(
            impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
                /// Checks that the chip answers, and that it is this part if it has an ICID. A
                /// line that is stuck low cannot pass.
                ///
                /// # Errors
                /// If it is another part, or the bus fails.
                pub async fn identify(&mut self) -> Result<(), Error<P::Error>> {
                    self.chip.identify(V::PART).await
                }

                /// Whether the chip has lost its settings since [`start`](Self::start), or was
                /// never started: its PWR bit is clear.
                ///
                /// # Errors
                /// If the bus fails. A line that is stuck low is a failure, not a reset.
                pub async fn has_reset(&mut self) -> Result<bool, Error<P::Error>> {
                    Ok(!self.read_proven::<$pwr>().await?.pwr())
                }

                /// Sets the PWM frequency nearest to `frequency`, and returns the true one. Chips
                /// that are synchronised need the same.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn set_pwm_frequency(
                    &mut self,
                    frequency: Hertz,
                ) -> Result<Millihertz, Error<P::Error>> {
                    let clock = self.clock();
                    let divider = $divider::nearest(clock, frequency);
                    self.chip.write(divider).await?;
                    Ok(divider.frequency(clock))
                }

                /// The true PWM frequency.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn pwm_frequency(&mut self) -> Result<Millihertz, Error<P::Error>> {
                    let divider = self.read_proven::<$divider>().await?;
                    Ok(divider.frequency(self.clock()))
                }

                /// Sets one channel's turn-on count and width. The chip packs channels together,
                /// so this reads first: [`set_pulses`](Self::set_pulses) is quicker for several.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn set_pulse(
                    &mut self,
                    channel: Channel,
                    pulse: Pulse,
                ) -> Result<(), Error<P::Error>> {
                    self.edit(channel, Some(pulse.phase()), Some(pulse.width()))
                        .await
                }

                /// Sets one channel's turn-on count, and keeps its width.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn set_phase(
                    &mut self,
                    channel: Channel,
                    phase: Phase,
                ) -> Result<(), Error<P::Error>> {
                    self.edit(channel, Some(phase), None).await
                }

                /// Sets one channel's width, and keeps its turn-on count.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn set_width(
                    &mut self,
                    channel: Channel,
                    width: Width,
                ) -> Result<(), Error<P::Error>> {
                    self.edit(channel, None, Some(width)).await
                }

                /// One channel of [`pulses`](Self::pulses).
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn pulse(&mut self, channel: Channel) -> Result<Pulse, Error<P::Error>> {
                    let pulses: [Pulse; $channels] = self.pulses().await?;
                    Ok(pulses.get(channel.index()).copied().unwrap_or_default())
                }

                /// Reads a register, and nothing else.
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
                /// # Errors
                /// If the bus fails.
                pub async fn write<R: Writable + RegisterOf<V>>(
                    &mut self,
                    value: R,
                ) -> Result<(), Error<P::Error>> {
                    self.chip.write(value).await
                }

                /// Reads a register and writes what `change` makes of it, so that bits with no
                /// name are kept. If it reads as zero, [`identify`](Self::identify) comes between.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn modify<R: Readable + Writable + RegisterOf<V>>(
                    &mut self,
                    change: impl FnOnce(R) -> R,
                ) -> Result<(), Error<P::Error>> {
                    let value = self.read_proven().await?;
                    self.chip.write(change(value)).await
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
                /// # Errors
                /// If it would run past 0xFF, a TPS92664 at this address would take it for a
                /// write to MTP_PROG, or the bus fails.
                pub async fn write_raw(
                    &mut self,
                    register: u8,
                    data: &[u8],
                ) -> Result<(), Error<P::Error>> {
                    let harmless = usize::from($crate::tps9266x::registers::MtpProg::ADDRESS);
                    let end = usize::from(register) + data.len();
                    // A TPS92664 obeys the second generation's frames too.
                    if V::PART != $crate::Part::Tps92661 && (harmless + 1..=0x100).contains(&end) {
                        let target = self.chip.endpoint.target();
                        return Err(refused(target, register, Refusal::WouldBurn));
                    }
                    self.chip.write_raw(register, data).await
                }

                pub(super) async fn read_proven<R: Register>(
                    &mut self,
                ) -> Result<R, Error<P::Error>> {
                    let mut bytes = R::Bytes::default();
                    self.chip
                        .read_proven(V::PART, R::ADDRESS, bytes.as_mut())
                        .await?;
                    Ok(R::from_bytes(bytes))
                }

                pub(super) const fn clock(&self) -> Hertz {
                    self.chip.bus.config().baud().clock()
                }
            }

            impl<P: Port> AllChips<'_, Bus<P>> {
                /// Broadcasts a register that every part has. Nothing acknowledges a broadcast.
                ///
                /// # Errors
                /// If it would make every chip drive SYNC or the clock; if the bus has two
                /// generations and this is not CMWTAP or PWMTICK, which they share; or if the bus
                /// fails.
                pub async fn write<R: Writable + RegisterOf<Plainest>>(
                    &mut self,
                    value: R,
                ) -> Result<(), Error<P::Error>> {
                    use $crate::tps9266x::registers as later;
                    let (bytes, (outputs, drives)) = (value.to_bytes(), $drives);
                    let bytes = bytes.as_ref();
                    let shared =
                        matches!(R::ADDRESS, later::CmwTap::ADDRESS | later::PwmTick::ADDRESS);
                    let why = if R::ADDRESS == outputs && bytes.iter().any(|b| b & drives != 0) {
                        Refusal::OneChipOnly
                    } else if self.bus.config().mixed_generations() && !shared {
                        Refusal::MixedGenerations
                    } else {
                        return self.bus.write(Self::BROADCAST, R::ADDRESS, bytes).await;
                    };
                    Err(refused(Target::All, R::ADDRESS, why))
                }

                /// Broadcasts the PWM frequency nearest to `frequency`, synchronises the counters
                /// again, and returns the true frequency.
                ///
                /// # Errors
                /// If the bus fails.
                pub async fn set_pwm_frequency(
                    &mut self,
                    frequency: Hertz,
                ) -> Result<Millihertz, Error<P::Error>> {
                    let clock = self.bus.config().baud().clock();
                    let divider = $divider::nearest(clock, frequency);
                    self.write(divider).await?;
                    self.sync().await?;
                    Ok(divider.frequency(clock))
                }
            }
        );
    };
}

pub(crate) use handles;

//! A chain with one LED on each output.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{InputPin, OutputPin};

use super::registers::sealed::Latches;
use super::{DotCorrection, Error, Fault, Level, Mode, OnOff, OpenLeds, Output, Register};
use crate::companions::daisy::{Latch, split};

/// A daisy chain of `CHIPS` TLC5923s or TLC5924s. Chip 0 is nearest to the controller.
///
/// `I` is an [`Interface`](super::Interface), or an `AsyncInterface` for the same methods as
/// `async fn`. The [module's page](super) has an example.
///
/// The chips cannot be read, so the driver remembers what it has latched. After an error or a
/// dropped future, the next call first sends those values again.
///
/// Values for a chain of another length do not compile:
///
/// ```compile_fail,E0308
/// # use embedded_hal_mock::eh1::{delay::NoopDelay, digital::Mock as Pin, spi::Mock as Spi};
/// # use ti_lmm::tlc592x::{Interface, OnOff, Tlc592x};
/// fn light(chain: &mut Tlc592x<Interface<Spi<u8>, Pin, Pin, Pin, NoopDelay>, 2>) {
///     let _ = chain.write(&[OnOff::ALL; 3]);
/// }
/// ```
///
/// Nor does a chain of no chips:
///
/// ```compile_fail,E0080
/// let chain = ti_lmm::tlc592x::Tlc592x::<_, 0>::new(());
/// ```
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Tlc592x<I, const CHIPS: usize> {
    interface: I,
    latches: Latches<CHIPS>,
    blanked: bool,
    /// The pin may differ from `blanked`.
    blank_in_doubt: bool,
    started: bool,
}

impl<I, const CHIPS: usize> Tlc592x<I, CHIPS> {
    /// Takes the interface, and sends nothing. Call [`start`](Self::start) next.
    #[must_use]
    pub const fn new(interface: I) -> Self {
        const { assert!(CHIPS > 0, "a chain needs at least one chip") };
        Self {
            interface,
            latches: Latches {
                on_off: Latch {
                    values: [OnOff::NONE; CHIPS],
                    in_doubt: true,
                },
                dot_correction: Latch {
                    values: [DotCorrection::all(Level::MIN); CHIPS],
                    in_doubt: true,
                },
            },
            blanked: true,
            blank_in_doubt: true,
            started: false,
        }
    }

    /// Gives the interface back. The outputs stay as they are.
    pub fn release(self) -> I {
        self.interface
    }

    /// The on/off values that were last latched.
    #[must_use]
    pub const fn outputs(&self) -> &[OnOff; CHIPS] {
        &self.latches.on_off.values
    }

    /// The dot correction that was last latched.
    #[must_use]
    pub const fn dot_correction(&self) -> &[DotCorrection; CHIPS] {
        &self.latches.dot_correction.values
    }

    /// Whether the outputs are meant to be blanked.
    #[must_use]
    pub const fn is_blanked(&self) -> bool {
        self.blanked
    }
}

blocking_and_async!(
    mod blocking {
        use super::Interface;
        use embedded_hal::spi::SpiBus;
    }
    mod asynch {
        use super::AsyncInterface;
        use embedded_hal_async::spi::SpiBus;
    }

    impl<SPI, MODE, XLAT, BLANK, DELAY, P, const CHIPS: usize>
        Tlc592x<Interface<SPI, MODE, XLAT, BLANK, DELAY>, CHIPS>
    where
        SPI: SpiBus,
        MODE: OutputPin<Error = P>,
        XLAT: OutputPin<Error = P>,
        BLANK: OutputPin<Error = P>,
        DELAY: DelayNs,
    {
        /// Blanks the chain, latches `dot_correction` and every output off, then lowers BLANK.
        ///
        /// What the latches hold at power-up is unknown, so nothing else is sent before this.
        ///
        /// # Errors
        /// If the bus or a pin fails. Call it again.
        pub async fn start(
            &mut self,
            dot_correction: &[DotCorrection; CHIPS],
        ) -> Result<(), Error<SPI::Error, P>> {
            self.started = false;
            self.set_blank(true).await?;
            self.store(dot_correction).await?;
            self.store(&[OnOff::NONE; CHIPS]).await?;
            self.started = true;
            self.set_blank(false).await
        }

        /// Latches one register in every chip at the same instant: an array of [`OnOff`] or of
        /// [`DotCorrection`], chip 0 first.
        ///
        /// # Errors
        /// [`Error::NotStarted`], or if the bus or a pin fails.
        pub async fn write<R: Register>(
            &mut self,
            chain: &[R; CHIPS],
        ) -> Result<(), Error<SPI::Error, P>> {
            Error::unless_started(self.started)?;
            self.store(chain).await?;
            self.restore().await
        }

        /// Changes one register of one chip. The other chips are sent what they hold.
        ///
        /// # Errors
        /// [`Error::NoSuchChip`], or as for [`write`](Self::write).
        pub async fn modify<R: Register>(
            &mut self,
            chip: usize,
            change: impl FnOnce(R) -> R,
        ) -> Result<(), Error<SPI::Error, P>> {
            let mut chain = R::latch(&mut self.latches).values;
            let Some(register) = chain.get_mut(chip) else {
                return Err(Error::NoSuchChip { chip, chips: CHIPS });
            };
            *register = change(*register);
            self.write(&chain).await
        }

        /// Latches a packet given in sending order: farthest chip first, OUT15 first.
        ///
        /// # Errors
        /// [`Error::PacketLength`], or as for [`write`](Self::write).
        pub async fn write_raw(
            &mut self,
            mode: Mode,
            packet: &[u8],
        ) -> Result<(), Error<SPI::Error, P>> {
            let wrong_length = |bytes: usize| Error::PacketLength {
                expected: bytes * CHIPS,
                found: packet.len(),
            };
            match mode {
                Mode::OnOff => {
                    let shares = split(packet).ok_or_else(|| wrong_length(2))?;
                    self.write(&shares.map(OnOff::from_bytes)).await
                }
                Mode::DotCorrection => {
                    let shares = split(packet).ok_or_else(|| wrong_length(14))?;
                    self.write(&shares.map(DotCorrection::from_bytes)).await
                }
            }
        }

        /// Switches one output.
        ///
        /// # Errors
        /// As for [`modify`](Self::modify).
        pub async fn set_output(
            &mut self,
            chip: usize,
            output: Output,
            on: bool,
        ) -> Result<(), Error<SPI::Error, P>> {
            self.modify(chip, |all: OnOff| all.with(output, on)).await
        }

        /// Sets the dot correction of one output.
        ///
        /// # Errors
        /// As for [`modify`](Self::modify).
        pub async fn set_level(
            &mut self,
            chip: usize,
            output: Output,
            level: Level,
        ) -> Result<(), Error<SPI::Error, P>> {
            let change = |all: DotCorrection| all.with(output, level);
            self.modify(chip, change).await
        }

        /// Turns every output off with `true`, and lets them follow their latches with `false`.
        /// Blanking needs only the BLANK pin, and works before [`start`](Self::start).
        ///
        /// # Errors
        /// As for [`write`](Self::write).
        pub async fn set_blank(&mut self, blank: bool) -> Result<(), Error<SPI::Error, P>> {
            if !blank {
                Error::unless_started(self.started)?;
            }
            self.blanked = blank;
            self.blank_in_doubt = true;
            if blank {
                self.restore_blank()
            } else {
                self.restore().await
            }
        }

        /// Reads XERR after one settling time. If it is low, blanks for another to tell heat from
        /// an open LED.
        ///
        /// Only an LED that is lit can show as open.
        ///
        /// # Errors
        /// As for [`write`](Self::write).
        pub async fn faults(
            &mut self,
            xerr: &mut impl InputPin<Error = P>,
        ) -> Result<Option<Fault>, Error<SPI::Error, P>> {
            Error::unless_started(self.started)?;
            self.restore().await?;
            let fault = self.interface.fault(xerr, self.blanked);
            self.blank_in_doubt = fault.is_err();
            fault
        }

        /// Finds the open LEDs among `fitted`, then puts the outputs and BLANK back.
        ///
        /// Each of them is lit alone for one settling time, at its own dot correction, even if
        /// the chain is blanked. An output with no LED would read as open: leave it out.
        ///
        /// If the future is dropped, the chain stays dark until the next call.
        ///
        /// # Errors
        /// [`Error::Overheated`], or as for [`write`](Self::write).
        pub async fn find_open_leds(
            &mut self,
            xerr: &mut impl InputPin<Error = P>,
            fitted: &[OnOff; CHIPS],
        ) -> Result<OpenLeds<[OnOff; CHIPS]>, Error<SPI::Error, P>> {
            Error::unless_started(self.started)?;
            self.restore().await?;
            self.blank_in_doubt = true;
            self.interface.set_blank(true)?;
            self.latches.on_off.in_doubt = true;
            let levels = &self.latches.dot_correction.values;
            let found = self.interface.search(xerr, fitted, levels).await;
            let restored = self.restore().await;
            found.and_then(|found| restored.map(|()| found))
        }

        async fn store<R: Register>(
            &mut self,
            chain: &[R; CHIPS],
        ) -> Result<(), Error<SPI::Error, P>> {
            self.interface.shift(chain).await?;
            let latch = R::latch(&mut self.latches);
            latch.in_doubt = true;
            self.interface.latch()?;
            (latch.values, latch.in_doubt) = (*chain, false);
            Ok(())
        }

        /// Sends again whatever the chips may not hold. BLANK rises first, or falls last.
        async fn restore(&mut self) -> Result<(), Error<SPI::Error, P>> {
            if self.blanked {
                self.restore_blank()?;
            }
            if self.latches.dot_correction.in_doubt {
                self.store(&{ self.latches.dot_correction.values }).await?;
            }
            if self.latches.on_off.in_doubt {
                self.store(&{ self.latches.on_off.values }).await?;
            }
            self.restore_blank()
        }

        fn restore_blank(&mut self) -> Result<(), Error<SPI::Error, P>> {
            if self.blank_in_doubt {
                self.interface.set_blank(self.blanked)?;
                self.blank_in_doubt = false;
            }
            Ok(())
        }
    }
);

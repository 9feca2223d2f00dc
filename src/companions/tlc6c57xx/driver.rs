//! A chain, its writes, and its recovery from errors.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;

use super::cycle::Cycle;
use super::register::decode;
use super::register::sealed::Latches;
use super::{Control, Duty, Error, Grayscale, Level, Mode, Output, Part, Register};
use crate::companions::daisy::Latch;

/// A daisy chain of `CHIPS` TLC6C5724s and TLC6C5716s. Chip 0 is nearest to the controller.
///
/// `I` is an [`Interface`](super::Interface), or an `AsyncInterface` for the same methods as
/// `async fn`. The [module's page](super) has an example.
///
/// The driver remembers what it has latched. After an error or a dropped future, the next call
/// first sends those values again.
///
/// Values for a chain of another length do not compile:
///
/// ```compile_fail,E0308
/// # use embedded_hal_mock::eh1::{delay::NoopDelay, digital::Mock as Pin, spi::Mock as Spi};
/// # use ti_lmm::tlc6c57xx::{Grayscale, Interface, Tlc6c57xx};
/// fn darken(chain: &mut Tlc6c57xx<Interface<Spi<u8>, Pin, Pin, NoopDelay>, 2>) {
///     let _ = chain.write(&[Grayscale::DARK; 3]);
/// }
/// ```
///
/// Nor does a chain of no chips:
///
/// ```compile_fail,E0080
/// let chain = ti_lmm::tlc6c57xx::Tlc6c57xx::new((), []);
/// ```
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Tlc6c57xx<I, const CHIPS: usize> {
    pub(super) interface: I,
    pub(super) parts: [Part; CHIPS],
    pub(super) latches: Latches<CHIPS>,
    pub(super) repairs: u32,
    pub(super) cycle: Cycle,
    blanked: bool,
    /// The pin may differ from `blanked`.
    blank_in_doubt: bool,
    started: bool,
}

impl<I, const CHIPS: usize> Tlc6c57xx<I, CHIPS> {
    /// Takes the interface and the part of each chip, and sends nothing. Call
    /// [`start`](Self::start) next.
    #[must_use]
    pub const fn new(interface: I, parts: [Part; CHIPS]) -> Self {
        const { assert!(CHIPS > 0, "a chain needs at least one chip") };
        Self {
            interface,
            parts,
            latches: Latches {
                grayscale: Latch {
                    values: [Grayscale::DARK; CHIPS],
                    in_doubt: true,
                },
                control: Latch {
                    values: [Control::FULL; CHIPS],
                    in_doubt: true,
                },
            },
            repairs: 0,
            cycle: Cycle::new(),
            blanked: true,
            blank_in_doubt: true,
            started: false,
        }
    }

    /// Gives the interface back. The outputs stay as they are.
    pub fn release(self) -> I {
        self.interface
    }

    /// The part of each chip.
    #[must_use]
    pub const fn parts(&self) -> &[Part; CHIPS] {
        &self.parts
    }

    /// The grayscale that was last latched.
    #[must_use]
    pub const fn grayscale(&self) -> &[Grayscale; CHIPS] {
        &self.latches.grayscale.values
    }

    /// The control registers that were last latched. They mean nothing before `start`.
    #[must_use]
    pub const fn control(&self) -> &[Control; CHIPS] {
        &self.latches.control.values
    }

    /// Whether the outputs are meant to be blanked.
    #[must_use]
    pub const fn is_blanked(&self) -> bool {
        self.blanked
    }

    /// How often a chip was found not to hold what it had been sent, by [`verify`](Self::verify)
    /// or by [read-back](super::Config::with_readback).
    #[must_use]
    pub const fn repairs(&self) -> u32 {
        self.repairs
    }

    /// `chain` as the chips will hold it: without the outputs that they lack.
    pub(crate) fn as_held<R: Register>(&self, chain: &[R; CHIPS]) -> [R; CHIPS] {
        decode(&chain.map(R::encode), &self.parts)
    }

    pub(crate) const fn check_started<S, P>(&self) -> Result<(), Error<S, P>> {
        if self.started {
            Ok(())
        } else {
            Err(Error::NotStarted)
        }
    }

    /// A chip ignores the high bits of a duty that is too large, so the brightest would go dark.
    pub(super) fn check_duties<R: Register, S, P>(
        &self,
        chain: &[R; CHIPS],
    ) -> Result<(), Error<S, P>> {
        let held = self.grayscale().iter().zip(self.control());
        for (chip, (new, (&grayscale, &control))) in chain.iter().zip(held).enumerate() {
            let (grayscale, control) = new.replace(grayscale, control);
            let max = control.function().resolution().max_duty();
            if max == Duty::MAX {
                continue;
            }
            let mut duties = Output::all().map(|output| (output, grayscale.duty(output)));
            if let Some((output, duty)) = duties.find(|&(_, duty)| duty > max) {
                return Err(Error::DutyTooLarge {
                    chip,
                    output,
                    duty,
                    max,
                });
            }
        }
        Ok(())
    }

    fn check_output<S, P>(&self, chip: usize, output: Output) -> Result<(), Error<S, P>> {
        match self.parts.get(chip) {
            Some(part) if part.outputs().contains(output) => Ok(()),
            Some(_) => Err(Error::NoSuchOutput { chip, output }),
            None => Err(Error::NoSuchChip { chip, chips: CHIPS }),
        }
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

    impl<SPI, LATCH, BLANK, DELAY, P, const CHIPS: usize>
        Tlc6c57xx<Interface<SPI, LATCH, BLANK, DELAY>, CHIPS>
    where
        SPI: SpiBus,
        LATCH: OutputPin<Error = P>,
        BLANK: OutputPin<Error = P>,
        DELAY: DelayNs,
    {
        /// Blanks the chain, latches a dark grayscale and then `control`, and raises BLANK.
        ///
        /// It does not matter what the chips held, or where LATCH was.
        ///
        /// # Errors
        /// If the bus or a pin fails. Call it again.
        pub async fn start(
            &mut self,
            control: &[Control; CHIPS],
        ) -> Result<(), Error<SPI::Error, P>> {
            self.started = false;
            self.set_blank(true).await?;
            self.latches.control.values = self.as_held(control);
            self.latches.grayscale.values = [Grayscale::DARK; CHIPS];
            (
                self.latches.control.in_doubt,
                self.latches.grayscale.in_doubt,
            ) = (true, true);
            self.restore().await?;
            self.started = true;
            self.set_blank(false).await
        }

        /// Lowers BLANK and LATCH, so that the chips' VCC can be cut. Wake them with
        /// [`start`](Self::start).
        ///
        /// # Errors
        /// If the bus or a pin fails.
        pub async fn stop(&mut self) -> Result<(), Error<SPI::Error, P>> {
            self.started = false;
            self.set_blank(true).await?;
            self.interface.lower_latch().await
        }

        /// Latches one register in every chip at the same instant: an array of [`Grayscale`] or of
        /// [`Control`], chip 0 first. A TLC6C5716 is sent zeros for the G group.
        ///
        /// The old picture stays lit while the packet shifts, and the PWM cycle runs on through the
        /// latch, so the duty does not depend on how often this is called.
        ///
        /// BLANK is pulsed, which starts a new cycle, only if the timing of the cycle changes, a
        /// chip is repaired, [`Config::with_blanked_latch`](super::Config::with_blanked_latch) is
        /// on, or a chip has AUTO_REPEAT off. In the last two cases, write at most once a cycle.
        ///
        /// # Errors
        /// [`Error::NotStarted`], [`Error::DutyTooLarge`], or if the bus or a pin fails.
        pub async fn write<R: Register>(
            &mut self,
            chain: &[R; CHIPS],
        ) -> Result<(), Error<SPI::Error, P>> {
            self.check_started()?;
            let chain = self.as_held(chain);
            self.check_duties(&chain)?;
            if R::MODE == Mode::Control {
                self.restore().await?;
            }
            self.store(&chain).await?;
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

        /// Sets the grayscale of one output.
        ///
        /// # Errors
        /// [`Error::NoSuchOutput`], or as for [`modify`](Self::modify).
        pub async fn set_duty(
            &mut self,
            chip: usize,
            output: Output,
            duty: Duty,
        ) -> Result<(), Error<SPI::Error, P>> {
            self.check_output(chip, output)?;
            self.modify(chip, |all: Grayscale| all.with(output, duty))
                .await
        }

        /// Sets the dot correction of one output.
        ///
        /// # Errors
        /// As for [`set_duty`](Self::set_duty).
        pub async fn set_level(
            &mut self,
            chip: usize,
            output: Output,
            level: Level,
        ) -> Result<(), Error<SPI::Error, P>> {
            self.check_output(chip, output)?;
            self.modify(chip, |all: Control| all.with_level(output, level))
                .await
        }

        /// Turns every output off with `true`, and runs the PWM with `false`. Blanking needs only
        /// the BLANK pin, and works before [`start`](Self::start).
        ///
        /// # Errors
        /// [`Error::NotStarted`], or if the bus or a pin fails.
        pub async fn set_blank(&mut self, blank: bool) -> Result<(), Error<SPI::Error, P>> {
            if !blank {
                self.check_started()?;
            }
            self.blanked = blank;
            self.blank_in_doubt = true;
            if blank {
                self.restore_blank()
            } else {
                self.restore().await
            }
        }

        /// Latches darkness whatever BLANK does, unless the chips are known to hold it.
        #[cfg(feature = "backlight")]
        pub(crate) async fn force_dark(&mut self) -> Result<(), Error<SPI::Error, P>> {
            let (latch, dark) = (&mut self.latches.grayscale, [Grayscale::DARK; CHIPS]);
            latch.in_doubt |= core::mem::replace(&mut latch.values, dark) != dark;
            self.check_started()?;
            if self.latches.grayscale.in_doubt {
                let mut frames = dark.map(Grayscale::to_bytes);
                self.interface.shift(Mode::Grayscale, &mut frames).await?;
                self.interface.latch(Mode::Grayscale)?;
                self.latches.grayscale.in_doubt = false;
            }
            Ok(())
        }

        /// Latches `chain` and remembers it. May leave BLANK low.
        pub(super) async fn store<R: Register>(
            &mut self,
            chain: &[R; CHIPS],
        ) -> Result<(), Error<SPI::Error, P>> {
            self.load(chain).await?;
            let latch = R::latch(&mut self.latches);
            (latch.values, latch.in_doubt) = (*chain, false);
            Ok(())
        }

        /// Latches `chain` until the next `restore`. May leave BLANK low.
        pub(super) async fn load<R: Register>(
            &mut self,
            chain: &[R; CHIPS],
        ) -> Result<(), Error<SPI::Error, P>> {
            let mut frames = chain.map(R::encode);
            let read_back = self.interface.shift(R::MODE, &mut frames).await?;
            if read_back && !self.latches.control.in_doubt {
                let agrees = decode::<Control, CHIPS>(&frames, &self.parts) == *self.control();
                self.cycle.note_read_back(agrees);
                if !agrees {
                    self.latches.control.in_doubt = true;
                    self.repairs = self.repairs.saturating_add(1);
                }
            }
            if self.must_blank_for(chain) {
                self.darken()?;
            }
            R::latch(&mut self.latches).in_doubt = true;
            self.interface.latch(R::MODE)
        }

        /// Whether BLANK has to be low while the chips latch `chain`.
        pub(super) fn must_blank_for<R: Register>(&self, chain: &[R; CHIPS]) -> bool {
            let mut chips = chain.iter().zip(self.control());
            self.blanked
                || self.interface.config.blanked_latch()
                || chips.any(|(new, &old)| {
                    let (_, new) = new.replace(Grayscale::DARK, old);
                    self.cycle.must_restart(old.function(), new.function())
                })
        }

        /// Lowers BLANK until the next `restore`, which starts a new PWM cycle.
        pub(super) fn darken(&mut self) -> Result<(), Error<SPI::Error, P>> {
            self.blank_in_doubt = true;
            self.interface.set_blank(true)?;
            self.cycle.note_restart();
            Ok(())
        }

        /// Sends again whatever the chips may not hold, and leaves LATCH at rest. BLANK falls
        /// first, or rises last.
        pub(super) async fn restore(&mut self) -> Result<(), Error<SPI::Error, P>> {
            if self.blanked {
                self.restore_blank()?;
            }
            if self.latches.grayscale.in_doubt || !self.interface.resting {
                self.store(&{ self.latches.grayscale.values }).await?;
            }
            if self.latches.control.in_doubt {
                self.store(&{ self.latches.control.values }).await?;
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

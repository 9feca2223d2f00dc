//! Diagnosing the LEDs, and testing what diagnoses them.

use core::ops::RangeInclusive;

use embedded_hal::digital::OutputPin;

use super::register::decode;
use super::{
    Command, Control, Duty, Error, Grayscale, LedState, Output, OutputSet, Range, Status, Tlc6c57xx,
};

/// A chip samples its outputs at the ninth count and at the last, and needs them on for the first
/// sample and off for the second. This many counts keep clear of both.
const MARGIN: u16 = 16;

/// The state of one chip's LEDs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Diagnosis {
    status: Status,
    tested: OutputSet,
    untested: OutputSet,
}

impl Diagnosis {
    /// The state of one LED, if it was tested.
    #[must_use]
    pub fn led(&self, output: Output) -> Option<LedState> {
        self.tested
            .contains(output)
            .then(|| self.status.led(output))
    }

    /// The LEDs that were tested and are not healthy.
    pub fn faulty(&self) -> impl Iterator<Item = (Output, LedState)> + Clone + use<> {
        let status = self.status;
        let leds = self
            .tested
            .iter()
            .map(move |output| (output, status.led(output)));
        leds.filter(|&(_, led)| led != LedState::Working)
    }

    /// The fitted LEDs that the chip cannot test: their current is zero, or their duty is within
    /// 16 counts of dark or of full.
    #[must_use]
    pub const fn untested(&self) -> OutputSet {
        self.untested
    }

    /// The status that it came from, with the chip's other flags.
    #[must_use]
    pub const fn status(&self) -> &Status {
        &self.status
    }

    fn new(status: Status, fitted: OutputSet, grayscale: &Grayscale, control: &Control) -> Self {
        let tested = fitted.filter(|output| {
            let group = output.group();
            let flows = control.brightness(group).get() > 0
                && (control.range(group) == Range::High || control.level(output).get() > 0);
            flows && testable(control).contains(&grayscale.duty(output))
        });
        let untested = fitted.filter(|output| !tested.contains(output));
        Self {
            status,
            tested,
            untested,
        }
    }
}

fn testable(control: &Control) -> RangeInclusive<Duty> {
    let counts = control.function().resolution().counts();
    Duty::of::<MARGIN>()..=Duty::saturating(counts - MARGIN)
}

impl<I, const CHIPS: usize> Tlc6c57xx<I, CHIPS> {
    fn check_running<S, P>(&self) -> Result<(), Error<S, P>> {
        self.check_started()?;
        if self.is_blanked() {
            Err(Error::Blanked)
        } else {
            Ok(())
        }
    }

    fn diagnose(
        &self,
        status: &[Status; CHIPS],
        fitted: &[OutputSet; CHIPS],
        grayscale: &[Grayscale; CHIPS],
    ) -> [Diagnosis; CHIPS] {
        core::array::from_fn(|chip| {
            let fitted = self.parts[chip]
                .outputs()
                .filter(|output| fitted[chip].contains(output));
            Diagnosis::new(
                status[chip],
                fitted,
                &grayscale[chip],
                &self.control()[chip],
            )
        })
    }
}

blocking_and_async!(
    mod blocking {
        use super::Interface;
        use embedded_hal::{delay::DelayNs, spi::SpiBus};
    }
    mod asynch {
        use super::AsyncInterface;
        use embedded_hal_async::{delay::DelayNs, spi::SpiBus};
    }

    impl<SPI, LATCH, BLANK, DELAY, P, const CHIPS: usize>
        Tlc6c57xx<Interface<SPI, LATCH, BLANK, DELAY>, CHIPS>
    where
        SPI: SpiBus,
        LATCH: OutputPin<Error = P>,
        BLANK: OutputPin<Error = P>,
        DELAY: embedded_hal::delay::DelayNs,
    {
        /// Diagnoses the LEDs among `fitted` as they are lit now, without changing the picture.
        /// Those within 16 counts of dark or of full are listed as untested.
        ///
        /// `delay` waits for one PWM cycle, at the GCLK in [`Config`](super::Config). An output
        /// with no LED would read as open: leave it out.
        ///
        /// # Errors
        /// [`Error::Blanked`], or as for [`read`](Self::read).
        pub async fn faults(
            &mut self,
            delay: &mut impl DelayNs,
            fitted: &[OutputSet; CHIPS],
        ) -> Result<[Diagnosis; CHIPS], Error<SPI::Error, P>> {
            self.check_running()?;
            self.restore().await?;
            let status = self.sample(delay).await?;
            Ok(self.diagnose(&status, fitted, self.grayscale()))
        }

        /// As [`faults`](Self::faults), but tests the dark and the full LEDs too. While it looks, it
        /// changes their duty by up to 16 counts, which is 0.4 % of a 12-bit cycle.
        ///
        /// If the future is dropped, they stay there until the next call.
        ///
        /// # Errors
        /// As for [`faults`](Self::faults).
        pub async fn find_faulty_leds(
            &mut self,
            delay: &mut impl DelayNs,
            fitted: &[OutputSet; CHIPS],
        ) -> Result<[Diagnosis; CHIPS], Error<SPI::Error, P>> {
            self.check_running()?;
            self.restore().await?;
            let mut pattern = *self.grayscale();
            for ((pattern, control), fitted) in pattern.iter_mut().zip(self.control()).zip(fitted) {
                let (least, most) = testable(control).into_inner();
                for output in fitted.iter() {
                    pattern.set(output, pattern.duty(output).max(least).min(most));
                }
            }
            let pattern = self.as_held(&pattern);
            let status = self.sample_pattern(delay, &pattern).await;
            let restored = self.restore().await;
            let status = status.and_then(|status| restored.map(|()| status))?;
            Ok(self.diagnose(&status, fitted, &pattern))
        }

        /// Runs the chips' tests for shorted pins and of their own detectors, and returns the
        /// status with [`pin_test`](Status::pin_test), [`shorted_pins`](Status::shorted_pins) and
        /// [`detector_test`](Status::detector_test). The chain is dark for each test time.
        ///
        /// It clears the errors first. The heat and IREF flags from before are in the result.
        ///
        /// # Errors
        /// As for [`read`](Self::read).
        pub async fn self_test(&mut self) -> Result<[Status; CHIPS], Error<SPI::Error, P>> {
            let before = self.clear_errors().await?;
            self.command(Command::TestPins).await?;
            self.command(Command::TestDetectors).await?;
            let after: [Status; CHIPS] = self.read().await?;
            Ok(core::array::from_fn(|chip| {
                after[chip].with_faults_of(&before[chip])
            }))
        }

        /// Inverts the open and short bits with the chips' negate command, then restores them,
        /// and returns the outputs with a bit that did not invert. If that is every output of a
        /// chip, the chip has no GCLK.
        ///
        /// It takes two PWM cycles. A dropped future can leave the bits negated, which
        /// [`Status::led`] allows for.
        ///
        /// # Errors
        /// As for [`faults`](Self::faults).
        pub async fn find_stuck_detectors(
            &mut self,
            delay: &mut impl DelayNs,
        ) -> Result<[OutputSet; CHIPS], Error<SPI::Error, P>> {
            self.check_running()?;
            self.restore().await?;
            let plain = self.sample(delay).await?;
            self.command(Command::ToggleNegation).await?;
            let negated = self.sample(delay).await?;
            self.command(Command::ToggleNegation).await?;
            Ok(core::array::from_fn(|chip| {
                let turned =
                    |output| plain[chip].detectors(output) ^ negated[chip].detectors(output);
                self.parts[chip]
                    .outputs()
                    .filter(|output| turned(output) != 0b1111)
            }))
        }

        async fn sample_pattern(
            &mut self,
            delay: &mut impl DelayNs,
            pattern: &[Grayscale; CHIPS],
        ) -> Result<[Status; CHIPS], Error<SPI::Error, P>> {
            self.load(pattern).await?;
            if self.latches.control.in_doubt {
                self.store(&{ *self.control() }).await?;
            }
            self.interface.set_blank(false)?;
            self.sample(delay).await
        }

        /// The status after a whole PWM cycle of what the chips hold. LATCH has to be at rest.
        async fn sample(
            &mut self,
            delay: &mut impl DelayNs,
        ) -> Result<[Status; CHIPS], Error<SPI::Error, P>> {
            let functions = self.control().each_ref().map(Control::function);
            if !functions.iter().all(|function| function.auto_repeat()) {
                // Such a chip runs one cycle for each rise of BLANK.
                self.darken()?;
                self.interface.wait(self.interface.config.command_time());
                self.interface.set_blank(false)?;
            }
            let counts = functions
                .iter()
                .map(|function| function.resolution().counts());
            let counts = u32::from(counts.fold(0, u16::max) + MARGIN);
            let gclk = self.interface.config.gclk().get().max(1);
            delay.delay_us((counts * 1_000_000).div_ceil(gclk)).await;
            self.run_command(Command::ReadStatus).await?;
            let frames = self.interface.unload().await?;
            Ok(decode(&frames, &self.parts))
        }
    }
);

//! Duties, currents and the outputs' switches.

use super::registers::{Dim, IOUT, OutEn, PWML, PWMM, PwmShare};
use super::variant::Variant;
use super::{CurrentStep, Dimming, Driver, Duty, Error, Output, OutputSet, PwmFrequency};
use crate::register::Bits;
use crate::units::Hertz;

const MOST_OUTPUTS: usize = 24;

blocking_and_async!(
    impl<P: Port, V: Variant, A> Driver<'_, Bus<P>, V, A> {
        /// Sets one output's duty. The low nibble goes first and the high byte latches both, so the
        /// output never shows half of each value.
        ///
        /// # Errors
        /// If a frame fails after its retries. The output has its old duty or its new one.
        /// Where writes are not answered, a lost nibble goes unnoticed and the old one latches.
        pub async fn set_duty(
            &mut self,
            output: Output<V>,
            duty: Duty,
        ) -> Result<(), Error<P::Error>> {
            self.write_one(PWML, output, duty.low_nibble()).await?;
            self.write_one(PWMM, output, duty.high_byte()).await
        }

        /// Sets every output's duty in two bursts: the low nibbles, then the high bytes.
        ///
        /// # Errors
        /// As for [`set_duty`](Self::set_duty).
        pub async fn set_duties(&mut self, duties: &V::Each<Duty>) -> Result<(), Error<P::Error>> {
            let duties = duties.as_ref().iter();
            self.write_each(PWML, duties.clone().map(|duty| duty.low_nibble()))
                .await?;
            self.write_each(PWMM, duties.map(|duty| duty.high_byte()))
                .await
        }

        /// Sets one output's duty in 8 bits, for [`Dimming::Linear8`] or [`Dimming::Exponential`].
        ///
        /// Under [`Dimming::Linear12`] the old low nibble still counts, so 0 may not be dark.
        ///
        /// # Errors
        /// If the frame fails after its retries.
        pub async fn set_coarse_duty(
            &mut self,
            output: Output<V>,
            duty: u8,
        ) -> Result<(), Error<P::Error>> {
            self.write_one(PWMM, output, duty).await
        }

        /// [`set_coarse_duty`](Self::set_coarse_duty) for every output, in one burst.
        ///
        /// # Errors
        /// If the frame fails after its retries.
        pub async fn set_coarse_duties(
            &mut self,
            duties: &V::Each<u8>,
        ) -> Result<(), Error<P::Error>> {
            self.write_raw(PWMM, duties.as_ref()).await
        }

        /// Makes every output run at [`Output::A0`]'s duty, so that one byte fades them all.
        /// When sharing ends, each keeps that duty until it is given its own.
        ///
        /// It writes 0x0F, which TI's example code says is needed, and which has the bit set that
        /// the datasheet asks for.
        ///
        /// # Errors
        /// If the frame fails after its retries.
        pub async fn set_shared_pwm(&mut self, shared: bool) -> Result<(), Error<P::Error>> {
            let code = if shared { Bits::MAX } else { Bits::MIN };
            self.write(PwmShare::new().with_sharepwm(code)).await
        }

        /// Sets one output's current. [`FullScale`](super::FullScale) says what a step is.
        ///
        /// # Errors
        /// If the frame fails after its retries.
        pub async fn set_current(
            &mut self,
            output: Output<V>,
            step: CurrentStep,
        ) -> Result<(), Error<P::Error>> {
            self.write_one(IOUT, output, step.get()).await
        }

        /// Sets every output's current in one burst.
        ///
        /// # Errors
        /// If the frame fails after its retries.
        pub async fn set_currents(
            &mut self,
            steps: &V::Each<CurrentStep>,
        ) -> Result<(), Error<P::Error>> {
            self.write_each(IOUT, steps.as_ref().iter().map(|step| step.get()))
                .await
        }

        /// Enables these outputs and turns the others off. Their duties stay.
        ///
        /// # Errors
        /// If the frame fails after its retries.
        pub async fn set_outputs(&mut self, outputs: OutputSet<V>) -> Result<(), Error<P::Error>> {
            self.write(OutEn(outputs.bits())).await
        }

        /// Writes a byte for each output to the block at `base`.
        pub(super) async fn write_each(
            &mut self,
            base: u8,
            values: impl Iterator<Item = u8>,
        ) -> Result<(), Error<P::Error>> {
            let mut bytes = [0; MOST_OUTPUTS];
            for (byte, value) in bytes.iter_mut().zip(values) {
                *byte = value;
            }
            let bytes = bytes.get(..Output::<V>::COUNT).unwrap_or(&[]);
            self.write_raw(base, bytes).await
        }

        async fn write_one(
            &mut self,
            base: u8,
            output: Output<V>,
            value: u8,
        ) -> Result<(), Error<P::Error>> {
            self.write_raw(base + output.index() as u8, &[value]).await
        }
    }

    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Changes how the duty registers become light.
        ///
        /// # Errors
        /// If a frame fails after its retries.
        pub async fn set_dimming(&mut self, dimming: Dimming) -> Result<(), Error<P::Error>> {
            self.modify(|dim: Dim| dim.with_dimming(dimming)).await
        }

        /// Sets the PWM frequency nearest to `frequency`, and returns the true one.
        ///
        /// # Errors
        /// If a frame fails after its retries.
        pub async fn set_pwm_frequency(
            &mut self,
            frequency: Hertz,
        ) -> Result<PwmFrequency, Error<P::Error>> {
            let nearest = PwmFrequency::nearest(frequency);
            self.modify(|dim: Dim| dim.with_pwmfreq(nearest)).await?;
            Ok(nearest)
        }

        /// Turns phase shift on or off. [`SupplyCurrent`](super::SupplyCurrent) says what it saves.
        ///
        /// # Errors
        /// If a frame fails after its retries.
        pub async fn set_phase_shift(&mut self, shifted: bool) -> Result<(), Error<P::Error>> {
            self.modify(|dim: Dim| dim.with_psen(shifted)).await
        }
    }
);

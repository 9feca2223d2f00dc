//! From any state to dark, unlocked and configured.

use core::iter::repeat;

use super::registers::{
    Clr, ClrReg, Diag, DiagEn, Dim, IOUT, Lock, PWML, PWMM, Reference, SlsDac0, SlsThSel,
};
use super::variant::Variant;
use super::{Config, Driver, Error, Output, OutputSet};
use crate::register::Register;

const LOWEST_BAUD: u32 = 10_000;

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Unlocks the chip, gives it `config`, and enables its outputs last, at a duty of 0.
        ///
        /// It works from any state, and is also the way back from a reset or from fail-safe: see
        /// [`Status::needs_start`](super::Status::needs_start). A chip that is lit goes dark.
        ///
        /// # Errors
        /// If the baud rate is too low or a frame fails; if the chip stays locked, resets or
        /// returns to fail-safe; or if its reference resistor is faulty. After an error or a
        /// dropped future, call it again, even if `needs_start` is false: it has cleared those flags.
        #[doc(alias = "leave_fail_safe")]
        pub async fn start(&mut self, config: &Config<V>) -> Result<(), Error<P::Error>> {
            if self.bus.config().baud().get() < LOWEST_BAUD {
                return Err(Error::BaudTooLow(self.address));
            }
            self.take_charge().await?;
            self.unlock().await?;
            self.configure(config).await?;

            let status = self.status().await?;
            if status.has_reset() {
                return Err(Error::Reset(self.address));
            } else if status.in_fail_safe() {
                return Err(Error::FailSafe(self.address));
            } else if status.errors().reference() {
                return Err(Error::Reference(self.address));
            }
            // The EEPROM's thresholds may have raised flags that the new ones would not.
            self.clear_faults().await?;
            self.set_outputs(config.outputs).await
        }

        /// Makes the currents and the settings writable, which a reset locks.
        ///
        /// # Errors
        /// [`Error::Locked`], or if a frame fails after its retries.
        pub async fn unlock(&mut self) -> Result<(), Error<P::Error>> {
            self.write(Lock::from_bits(0)).await?;
            let lock: Lock = self.read().await?;
            if lock.ioutlock() || lock.conflock() || lock.brtlock() {
                return Err(Error::Locked(self.address));
            }
            Ok(())
        }

        /// Leaves the chip dark, in its normal state, and with the EEPROM's settings.
        async fn take_charge(&mut self) -> Result<(), Error<P::Error>> {
            // This ends INIT, in which a TPS929240 must be sent nothing else.
            self.write(Clr::new().with_clrpor(true)).await?;
            // Fail-safe has loaded the EEPROM's duties, which are full from the factory. It is not
            // known whether it takes a write, so the outputs go off both before and after it ends.
            self.set_outputs(OutputSet::NONE).await?;
            self.write(Clr::new().with_clrfs(true).with_clrfault(true))
                .await?;
            self.set_outputs(OutputSet::NONE).await?;
            self.write(ClrReg::new().with_regdefault(true)).await
        }

        async fn configure(&mut self, config: &Config<V>) -> Result<(), Error<P::Error>> {
            // REGDEFAULT has zeroed these, but only a write is known to latch them.
            self.write_each(PWML, repeat(0)).await?;
            self.write_each(PWMM, repeat(0)).await?;
            // If this or the range were lost, the LEDs would get the factory's full current.
            let current = config.current.get();
            self.write_each(IOUT, repeat(current)).await?;
            self.confirm(IOUT, Output::<V>::COUNT, current).await?;
            if let Some(threshold) = config.single_led {
                self.write(SlsThSel(0)).await?;
                self.write(SlsDac0(threshold)).await?;
            }
            if let Some(time) = config.blank_time {
                self.modify(|diag: Diag| diag.with_blank(time)).await?;
            }
            let stored: Reference = self.read().await?;
            let reference = stored
                .with_refrange(config.range)
                .with_lowsupth(config.low_supply.unwrap_or(stored.lowsupth()))
                .with_slsen(config.single_led.is_some() || stored.slsen());
            self.write(reference).await?;
            self.confirm(Reference::ADDRESS, 1, reference.into())
                .await?;
            self.modify(|stored: Dim| {
                stored
                    .with_dimming(config.dimming)
                    .with_psen(config.phase_shift)
                    .with_pwmfreq(config.frequency.unwrap_or(stored.pwmfreq()))
            })
            .await?;
            self.write(DiagEn(config.outputs.bits())).await
        }
    }
);

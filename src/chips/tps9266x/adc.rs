//! What the ADC measures. Only the temperature's scale is known; the rest are 8-bit codes.

use super::Driver;
use super::registers::{Adc1, CurrentSense, DieTemp, SysCfg, VledOff, VledOn};
use super::variant::HasAdc;
use crate::bus::Error;
use crate::register::Register;
use crate::units::Millicelsius;

/// The ADC's code for each channel's voltage, from channel 1 up. The scale is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct LedVoltages {
    /// While the LED is lit.
    pub lit: [u8; 16],
    /// While it is dark.
    pub dark: [u8; 16],
}

/// The gain of the current-sense input. The figures rest on one source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum CurrentSenseGain {
    /// A gain of 1.
    One,
    /// A gain of 10.
    Ten,
}

blocking_and_async!(
    impl<P: Port, V: HasAdc> Driver<'_, Bus<P>, V> {
        /// The die temperature, in steps of 0.9 °C.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn die_temperature(&mut self) -> Result<Millicelsius, Error<P::Error>> {
            Ok(self.chip.read_checked::<DieTemp>().await?.temperature())
        }

        /// The codes of ADC1 and ADC2. One source says that they are sampled only during
        /// [LED measurement](Self::set_led_measurement).
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn adc_inputs(&mut self) -> Result<[u8; 2], Error<P::Error>> {
            let mut codes = [0; 2];
            self.chip
                .read_raw_checked(Adc1::ADDRESS, &mut codes)
                .await?;
            Ok(codes)
        }

        /// Starts or stops measuring the LED voltages. The conversion time is not known.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn set_led_measurement(&mut self, on: bool) -> Result<(), Error<P::Error>> {
            self.modify(|value: SysCfg| value.with_ledadcen(on)).await
        }

        /// The latest results of [LED measurement](Self::set_led_measurement).
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn led_voltages(&mut self) -> Result<LedVoltages, Error<P::Error>> {
            let VledOn(lit) = self.chip.read_checked().await?;
            let VledOff(dark) = self.chip.read_checked().await?;
            Ok(LedVoltages { lit, dark })
        }

        /// Measures the current sense at `gain`, or stops.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn set_current_sense(
            &mut self,
            gain: Option<CurrentSenseGain>,
        ) -> Result<(), Error<P::Error>> {
            let (on, ten) = (gain.is_some(), gain == Some(CurrentSenseGain::Ten));
            self.modify(|value: SysCfg| value.with_csen(on).with_csgain(ten))
                .await
        }

        /// The latest code of the [current sense](Self::set_current_sense).
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn current_sense(&mut self) -> Result<u8, Error<P::Error>> {
            Ok(self.chip.read_checked::<CurrentSense>().await?.0)
        }
    }
);

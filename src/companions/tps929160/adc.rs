//! The 8-bit ADC: voltages, the reference current and the die's temperature.

use super::registers::{AdcCh, FlagAdc, FlagStatus};
use super::variant::{Tps929160, Variant};
use super::{Driver, Error, Output};
use crate::register::{Bits, Register};
use crate::units::{Microamps, Micros, Millicelsius, Millivolts};

const TEMPERATURE: u8 = 0x03;
const REFERENCE_CURRENT: u8 = 0x04;
const HIGHEST_OUTPUT: u8 = 0x06;
const FIRST_OUTPUT: u8 = 0x08;

const CONVERSION: Micros = Micros::new(57);
const TIMEOUT_MICROS: u32 = 1000;
/// The highest output takes nine PWM periods or more. This is twenty at the lowest frequency.
const HIGHEST_OUTPUT_TIMEOUT_MICROS: u32 = 100_000;

/// A voltage that the part `V` can measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum VoltageInput<V = Tps929160> {
    /// The REF pin, in steps of 10.1 mV.
    Reference,
    /// The internal regulator, in steps of 22 mV.
    Ldo,
    /// The SUPPLY pin, in steps of 160.8 mV, as are those below.
    Supply,
    /// The VBAT pin.
    Battery,
    /// The highest of the enabled outputs, by which to trim the supply. It takes nine PWM periods
    /// or more, and each pulse must outlast the [`BlankTime`](super::BlankTime) by 171 µs.
    HighestOutput,
    /// One output. Let a PWM period pass after changing it.
    Output(Output<V>),
}

impl<V: Variant> VoltageInput<V> {
    const fn number(self) -> u8 {
        match self {
            Self::Reference => 0x00,
            Self::Supply => 0x01,
            Self::Ldo => 0x02,
            Self::Battery => 0x05,
            Self::HighestOutput => HIGHEST_OUTPUT,
            Self::Output(output) => FIRST_OUTPUT + output.adc_offset(),
        }
    }

    const fn voltage(self, code: u8) -> Millivolts {
        let (offset, step) = match self {
            Self::Reference => (7000, 10_100),
            Self::Ldo => (46_500, 22_000),
            _ => (134_600, 160_800),
        };
        let microvolts = offset + step * code as u32;
        Millivolts::new((microvolts + 500) / 1000)
    }
}

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Measures a voltage.
        ///
        /// # Errors
        /// As for [`read_adc`](Self::read_adc).
        pub async fn voltage(
            &mut self,
            input: VoltageInput<V>,
        ) -> Result<Millivolts, Error<P::Error>> {
            let code = self.read_adc(Bits::saturating(input.number())).await?;
            Ok(input.voltage(code))
        }

        /// Measures the die's temperature, in steps of 2.7 °C.
        ///
        /// The constants are those of the later datasheets. The first issue and TI's example code
        /// have others, which give about 40 °C less; [`read_adc`](Self::read_adc) has the code.
        ///
        /// # Errors
        /// As for [`read_adc`](Self::read_adc).
        pub async fn die_temperature(&mut self) -> Result<Millicelsius, Error<P::Error>> {
            let code = self.read_adc(Bits::of::<TEMPERATURE>()).await?;
            Ok(Millicelsius::new(2688 * i32::from(code) - 270_312))
        }

        /// Measures the current in the reference resistor, with the later datasheets' constants.
        ///
        /// # Errors
        /// As for [`read_adc`](Self::read_adc).
        pub async fn reference_current(&mut self) -> Result<Microamps, Error<P::Error>> {
            let code = self.read_adc(Bits::of::<REFERENCE_CURRENT>()).await?;
            // The TPS929240's step is 0.1 % smaller, which is under a quarter of a microamp in all.
            let picoamps = 996_900 * (u32::from(code) + 1);
            Ok(Microamps::new((picoamps + 500_000) / 1_000_000))
        }

        /// Converts the input with TI's number `input`, and returns the plain code. It polls the
        /// chip meanwhile, which also feeds its watchdog.
        ///
        /// # Errors
        /// [`Error::PulseTooShort`]; [`Error::AdcTimeout`] after 1 ms, or 100 ms for the highest
        /// output; or if a frame fails after its retries.
        pub async fn read_adc(&mut self, input: Bits<5>) -> Result<u8, Error<P::Error>> {
            let scans = input.get() == HIGHEST_OUTPUT;
            let timeout = if scans {
                HIGHEST_OUTPUT_TIMEOUT_MICROS
            } else {
                TIMEOUT_MICROS
            };
            self.write(AdcCh::new().with_adcchsel(input)).await?;
            // If that were lost, the last input's result would pass for this one's.
            self.confirm(AdcCh::ADDRESS, 1, input.get()).await?;
            let started = self.bus.time_spent();
            loop {
                self.bus.wait(CONVERSION).await;
                let overdue = self.bus.time_spent().wrapping_sub(started) >= timeout;
                let flags: FlagStatus = self.read().await?;
                if scans && flags.adcerr() {
                    return Err(Error::PulseTooShort(self.address));
                } else if flags.adcdone() {
                    return self.read().await.map(|FlagAdc(code)| code);
                } else if overdue {
                    return Err(Error::AdcTimeout(self.address));
                }
            }
        }
    }
);

//! The handles, and the settings that only this generation has.

use super::registers::{
    Adc1, DefWidths, OpenThreshold, OvLmt, ParLed, Paralleling, Phases, PwmTick, SlewRate,
    SoftSync, SysCfg, Widths,
};
use super::variant::{Tps92662, Variant};
use super::{Address, Channel};
use crate::Generation;
use crate::bus::{Endpoint, Error};
use crate::chips::common::{ClockOutputs, gen2_gen3_handles, handles};
use crate::register::{Bits, Register};
use crate::units::Width;

handles! {
    generation: Generation::Second, variant: Variant, base_part: Tps92662,
    address: Address, endpoint: Endpoint::tps92662,
    channel: Channel, channels: 12,
    divider: PwmTick, pwr_in: SysCfg, clock_outputs: CLOCK_OUTPUTS,
}

gen2_gen3_handles! {
    handles: (Driver, AllChips), variant: Variant,
    channel: Channel, channels: 12,
    phases: Phases, widths: Widths, limp_home: limp_register, sync: SoftSync::new().with_sync(true),
}

const CLOCK_OUTPUTS: ClockOutputs = ClockOutputs {
    register: SysCfg::ADDRESS,
    bits: SysCfg::new().with_syncoen(true).into_bits(),
};

const fn limp_register(widths: &[Width; 12]) -> DefWidths {
    DefWidths(*widths)
}

ranged!(
    /// How fast the switches move: 0 is slow, 1 medium and 2 fast.
    pub struct Slew(u8), "slew code", 0, 2
);

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Gives all four sub-strings the same edge speed.
        ///
        /// **It can exceed a voltage budget** whose guard counts do not cover slower edges.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn set_slew(&mut self, slew: Slew) -> Result<(), Error<P::Error>> {
            let code = Bits::saturating(slew.get());
            let rates = SlewRate::new().with_s1(code).with_s2(code);
            self.write(rates.with_s3(code).with_s4(code)).await
        }

        /// Sets the voltage at which an LED counts as open, for each sub-string of three channels.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn set_open_thresholds(
            &mut self,
            thresholds: [OpenThreshold; 4],
        ) -> Result<(), Error<P::Error>> {
            let [s1, s2, s3, s4] = thresholds;
            let limits = OvLmt::new().with_s1(s1).with_s2(s2);
            self.write(limits.with_s3(s3).with_s4(s4)).await
        }

        /// Tells the chip which sub-strings are wired in parallel.
        ///
        /// **It can exceed a voltage budget**: which channel's pulse a parallel group follows is
        /// not known.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn set_paralleling(
            &mut self,
            wiring: Paralleling,
        ) -> Result<(), Error<P::Error>> {
            self.modify(|value: ParLed| value.with_paralleling(wiring))
                .await
        }

        /// The codes of ADC1 and ADC2. By one source, 255 is the reference voltage.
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
    }
);

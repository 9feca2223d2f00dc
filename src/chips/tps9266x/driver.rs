//! The handles, and the settings that only this generation has.

use super::registers::{ClkSync, DefWidths, OutCtrl, Phases, PwmTick, SlewL, Status, Widths};
use super::variant::{Tps92667, Variant};
use super::{Address, Channel};
use crate::Generation;
use crate::bus::{Endpoint, Error};
use crate::chips::common::{ClockOutputs, gen2_gen3_handles, handles};
use crate::register::{Bits, Register, layout::pack_limp_bytes};
use crate::units::Width;

handles! {
    generation: Generation::Third, variant: Variant, base_part: Tps92667,
    address: Address, endpoint: Endpoint::tps9266x,
    channel: Channel, channels: 16,
    divider: PwmTick, pwr_in: Status, clock_outputs: CLOCK_OUTPUTS,
}

gen2_gen3_handles! {
    handles: (Driver, AllChips), variant: Variant,
    channel: Channel, channels: 16,
    phases: Phases, widths: Widths, limp_home: limp_register, sync: ClkSync::new().with_ssync(true),
}

const CLOCK_OUTPUTS: ClockOutputs = ClockOutputs {
    register: OutCtrl::ADDRESS,
    bits: (OutCtrl::new().with_lvds_tx(true).with_syncoen(true)).into_bits(),
};

fn limp_register(widths: &[Width; 16]) -> DefWidths {
    DefWidths(pack_limp_bytes(widths))
}

ranged!(
    /// How fast the switches move: 0 is the slowest and 4 the fastest, by one source.
    pub struct Slew(u8), "slew code", 0, 4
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
            let both = SlewL::new().with_lower(code).with_upper(code).into_bits();
            self.chip.write_raw(SlewL::ADDRESS, &[both; 2]).await
        }
    }
);

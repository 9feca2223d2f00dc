//! The handles, and the settings that only this generation has.

use super::registers::{
    ClkSync, CmwTap, DefWidths, OutCtrl, Phases, PwmTick, SlewL, Status, SysCfg, Widths,
};
use super::variant::{Tps92667 as Plainest, Variant};
use super::{Address, Channel};
use crate::chips::common::{handles, later_generation};
use crate::register::{Bits, layout::pack_limp_bytes};

handles! {
    generation: Third, endpoint: tps9266x, channels: 16, divider: PwmTick, pwr_in: Status,
    drives: (OutCtrl::ADDRESS, OutCtrl::new().with_lvds_tx(true).with_syncoen(true).into_bits()),
}

later_generation! {
    channels: 16, sync: (ClkSync::ADDRESS, ClkSync::new().with_ssync(true).into_bits()),
}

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
        /// # Errors
        /// If the bus fails.
        pub async fn set_slew(&mut self, slew: Slew) -> Result<(), Error<P::Error>> {
            let code = Bits::saturating(slew.get());
            let both = SlewL::new().with_lower(code).with_upper(code).into_bits();
            self.chip.write_raw(SlewL::ADDRESS, &[both; 2]).await
        }
    }
);

//! What the measured programs share.

#![no_std]

mod hardware;
#[cfg(feature = "whole")]
pub mod whole;

pub use hardware::{Hardware, any, input, output};

use ti_lmm::bus::{Bus, Config};
use ti_lmm::lamp::{Chip, Layout, Pixel};
use ti_lmm::port::{NbPort, Port};
use ti_lmm::schedule::Budget;
use ti_lmm::units::{Address, Baud, ForwardVoltage};

pub const CHIPS: [Chip; 6] = [
    Chip::tps92664(Address::of::<0>()),
    Chip::tps92664(Address::of::<1>()),
    Chip::tps92664(Address::of::<2>()),
    Chip::tps92664(Address::of::<3>()),
    Chip::tps92664(Address::of::<4>()),
    Chip::tps92664(Address::of::<5>()),
];
pub const VF: ForwardVoltage = ForwardVoltage::of::<3200>();
pub const BUDGET: Budget = Budget::of::<55_000>();
pub const PIXELS: [Pixel; 96] = Pixel::in_order(&CHIPS, VF);
pub static LAYOUT: Layout<96, 6> = ti_lmm::layout!(&CHIPS, &PIXELS, &[BUDGET]);

/// A bus over the default adapter.
#[inline]
pub fn bus() -> Bus<impl Port<Error: Copy>> {
    let port = NbPort::new(Hardware, Hardware, |_, _, low| output(&low));
    Bus::new(port, const { Config::new(Baud::M1) })
}

/// A panic handler that calls a function which does not exist, so that a program links only if
/// nothing in it can panic.
#[macro_export]
macro_rules! forbid_panics {
    () => {
        #[panic_handler]
        fn panic(_: &core::panic::PanicInfo) -> ! {
            unsafe extern "C" {
                safe fn this_program_can_panic() -> !;
            }
            this_program_can_panic()
        }
    };
}

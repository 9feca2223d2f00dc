//! The driver alone: starts a TPS92664, sets its widths and reads its faults.

#![no_std]
#![no_main]

use ti_lmm::tps9266x::{Address, Config, Tps92664};
use ti_lmm_cost::{bus, input, output};

ti_lmm_cost::forbid_panics!();

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut bus = bus();
    let mut chip = Tps92664::new(&mut bus, Address::of::<0>());
    output(&chip.start(&Config::new()));
    loop {
        output(&chip.set_widths(input()));
        output(&chip.faults());
    }
}

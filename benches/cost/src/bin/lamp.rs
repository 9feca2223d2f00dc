//! A lamp of 96 pixels that is started and shows patterns.

#![no_std]
#![no_main]

use ti_lmm::lamp::{Config, Lamp};
use ti_lmm::units::Width;
use ti_lmm_cost::{LAYOUT, bus, input, output};

ti_lmm_cost::forbid_panics!();

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut lamp = Lamp::new(bus(), &LAYOUT, Config::new());
    output(&lamp.start());
    loop {
        output(&lamp.show(input::<[Width; 96]>()));
    }
}

//! The supervised lamp, with phases that glide.

#![no_std]
#![no_main]

use ti_lmm::lamp::{Config, Lamp};
use ti_lmm::units::Width;
use ti_lmm_cost::{LAYOUT, any, bus, input, output};

ti_lmm_cost::forbid_panics!();

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut lamp = Lamp::new(bus(), &LAYOUT, Config::new().with_glide(true));
    output(&lamp.start());
    loop {
        output(&lamp.show(input::<[Width; 96]>()));
        output(&lamp.poll(any));
        output(&lamp.supervise(any()));
        output(&lamp.next_event());
    }
}

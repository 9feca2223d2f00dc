//! Can panic, so it must not link. It shows that the check works.

#![no_std]
#![no_main]

use ti_lmm_cost::{PIXELS, any, output};

ti_lmm_cost::forbid_panics!();

#[cortex_m_rt::entry]
fn main() -> ! {
    loop {
        output(&PIXELS[any::<usize>()]);
    }
}

//! The blocking API. It links only if nothing in it can panic.

#![no_std]
#![no_main]

ti_lmm_cost::forbid_panics!();

#[cortex_m_rt::entry]
fn main() -> ! {
    loop {
        ti_lmm_cost::whole::pure();
        ti_lmm_cost::whole::blocking::run();
    }
}

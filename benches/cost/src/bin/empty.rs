//! The program that the others' flash is measured against.

#![no_std]
#![no_main]

ti_lmm_cost::forbid_panics!();

#[cortex_m_rt::entry]
fn main() -> ! {
    loop {
        ti_lmm_cost::output(&0);
    }
}

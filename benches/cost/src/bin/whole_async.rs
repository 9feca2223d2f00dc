//! The async API. The compiler gives every `async fn` a panic for being polled after its end, so
//! this needs a real handler, and `no-panic` reads the linked program for any other.

#![no_std]
#![no_main]

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    // If the message were unused, different panics would be merged into one function.
    ti_lmm_cost::output(info);
    cortex_m::asm::udf()
}

#[cortex_m_rt::entry]
fn main() -> ! {
    loop {
        embassy_futures::block_on(ti_lmm_cost::whole::asynch::run());
    }
}

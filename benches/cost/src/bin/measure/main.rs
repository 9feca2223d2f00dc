//! Runs under QEMU, checks each result, and prints a name and a figure on each line.

#![no_std]
#![no_main]

mod beam;
mod chips;
mod engine;
mod frame;
mod glide;
mod lamp;
mod meter;

use cortex_m_semihosting::{debug, heprintln};

#[cortex_m_rt::entry]
fn main() -> ! {
    meter::start();
    frame::measure();
    lamp::measure();
    engine::measure();
    glide::measure();
    beam::measure();
    exit(debug::EXIT_SUCCESS)
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    heprintln!("{}", info);
    exit(debug::EXIT_FAILURE)
}

fn exit(status: debug::ExitStatus) -> ! {
    loop {
        debug::exit(status);
    }
}

//! The clocks and the UART of an STM32F405 or STM32F407.

use stm32f4xx_hal::gpio::{PA2, PA3, Speed};
use stm32f4xx_hal::pac::{GPIOA, RCC, USART2};
use stm32f4xx_hal::prelude::*;
use stm32f4xx_hal::rcc::{self, Rcc};
use stm32f4xx_hal::serial::{self, Serial};
use ti_lmm::bus;
use ti_lmm::units::{Baud, Micros};

/// The crystal of an STM32F4DISCOVERY. The internal oscillator drifts too far for a UART.
pub const CRYSTAL_HZ: u32 = 8_000_000;
/// The core's clock.
pub const CORE_HZ: u32 = 168_000_000;
/// How long the chips are given to power up.
pub const POWER_UP: Micros = Micros::new(20_000);

/// Runs the core from the crystal.
pub fn clocks(rcc: RCC) -> Rcc {
    rcc.freeze(if cfg!(feature = "qemu") {
        // QEMU's core always runs at 168 MHz, and it never reports a crystal or a PLL as ready.
        rcc::Config::hsi()
    } else {
        rcc::Config::hse(CRYSTAL_HZ.Hz()).sysclk(CORE_HZ.Hz())
    })
}

/// USART2 on PA2 (TX) and PA3 (RX).
pub fn uart(
    usart: USART2,
    (tx, rx): (PA2, PA3),
    config: serial::Config,
    rcc: &mut Rcc,
) -> Serial<USART2> {
    let tx = tx.into_alternate::<7>().speed(Speed::Medium);
    // A chip drives its TX pin only while it answers.
    let rx = rx.into_alternate::<7>().internal_pull_up(true);
    defmt::unwrap!(usart.serial((tx, rx), config, rcc).ok())
}

/// Eight data bits, no parity and one stop bit.
pub fn uart_config(baud: Baud) -> serial::Config {
    serial::Config::default().baudrate(baud.get().bps())
}

/// How the line is wired. Add `.with_echo(true)` if it goes through CAN transceivers.
pub const fn bus_config(baud: Baud) -> bus::Config {
    let config = bus::Config::new(baud);
    match cfg!(feature = "qemu") {
        // The simulated chips answer when the operating system lets them.
        true => config.with_margin(Micros::new(100_000)),
        false => config,
    }
}

/// Takes TX from the USART and drives it low, which is what its output latch holds from reset.
pub fn begin_break() {
    cortex_m::interrupt::free(|_| port_a().moder().modify(|_, w| w.moder2().output()));
    if cfg!(feature = "qemu") {
        // QEMU has no pins, so a zero byte tells the simulated chips of the break.
        // SAFETY: nothing else is sent during a break.
        unsafe { USART2::steal() }.dr().write(|w| w.dr().set(0));
    }
}

/// Gives TX back to the USART.
pub fn end_break() {
    cortex_m::interrupt::free(|_| port_a().moder().modify(|_, w| w.moder2().alternate()));
}

fn port_a() -> GPIOA {
    // SAFETY: it is used only to change the mode of PA2, with interrupts off.
    unsafe { GPIOA::steal() }
}

//! The clocks and the UART of an STM32F405 or STM32F407.

use cortex_m::{delay::Delay, peripheral::SYST};
use embedded_hal_nb::nb::block;
use embedded_hal_nb::serial::Write;
use stm32f4xx_hal::gpio::{PA2, PA3, Speed};
use stm32f4xx_hal::pac::{RCC, USART2};
use stm32f4xx_hal::prelude::*;
use stm32f4xx_hal::rcc::{self, Rcc};
use stm32f4xx_hal::serial::{self, Serial};
use ti_lmm::bus::{self, Bus};
use ti_lmm::port::{NbPort, Polling};
use ti_lmm::units::{Baud, Micros};

/// The crystal of an STM32F4DISCOVERY. The internal oscillator drifts too far for a UART.
pub const CRYSTAL_HZ: u32 = 8_000_000;
const CORE_HZ: u32 = 168_000_000;

/// USART2, with SysTick for its waits.
pub type Port = NbPort<Serial<USART2>, Delay>;

/// Runs the core at 168 MHz from the crystal.
pub fn clocks(rcc: RCC) -> Rcc {
    rcc.freeze(if cfg!(feature = "qemu") {
        // QEMU's core always runs at 168 MHz, and it never reports a crystal or a PLL as ready.
        rcc::Config::hsi()
    } else {
        rcc::Config::hse(CRYSTAL_HZ.Hz()).sysclk(CORE_HZ.Hz())
    })
}

/// The bus on PA2 (TX) and PA3 (RX). It returns once the chips have had time to power up.
pub fn bus(
    usart: USART2,
    (tx, rx): (PA2, PA3),
    syst: SYST,
    baud: Baud,
    rcc: &mut Rcc,
) -> Bus<Port> {
    let tx = tx.into_alternate::<7>().speed(Speed::Medium);
    // A chip drives its TX pin only while it answers.
    let rx = rx.into_alternate::<7>().internal_pull_up(true);
    let config = serial::Config::default().baudrate(baud.get().bps());
    let uart = defmt::unwrap!(usart.serial((tx, rx), config, rcc).ok());

    // Add `.with_echo(true)` if the line goes through CAN transceivers.
    let mut config = bus::Config::new(baud);
    let mut port = Port::new(uart, Delay::new(syst, CORE_HZ), send_break);
    if cfg!(feature = "qemu") {
        // The simulated chips answer when the operating system lets them, and QEMU cannot time
        // a sleep of 2 µs.
        config = config.with_margin(Micros::new(100_000));
        port = port.with_polling(Polling::new(500, Micros::new(200)));
    }
    let mut bus = Bus::new(port, config);
    bus.wait(Micros::new(20_000));
    bus
}

/// Sends a zero at a third of the rate, which holds the line low for 27 bit times. The chips need
/// 12, and the USART's own break is only 10.
fn send_break(uart: &mut Serial<USART2>, _: &mut Delay, _: Micros) {
    // SAFETY: `uart` is the only other handle on USART2, and it is borrowed here.
    let usart = unsafe { USART2::steal() };
    // SAFETY: every 16-bit divider from 16 up is valid at 16 samples to the bit.
    let set_divider = |divider| usart.brr().write(|w| unsafe { w.bits(divider) });
    let divider = usart.brr().read().bits();
    // Sending cannot fail on this HAL, and `flush` waits for the stop bit.
    let _ = block!(Write::flush(uart));
    set_divider(3 * divider);
    let _ = block!(Write::write(uart, 0));
    let _ = block!(Write::flush(uart));
    set_divider(divider);
}

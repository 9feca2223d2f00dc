//! The adaptive beam on two TPS92664s: 32 LEDs of 3.2 V on one 55 V current source.
//!
//! `cargo run --release` flashes it and shows the log. It has not run on a board.
//!
//! | From | To | |
//! |---|---|---|
//! | PA2 | RX of both chips | |
//! | PA3 | TX of both chips | |
//! | GND | GND | |
//! | SYNC of chip 0 | SYNC of chip 1 | Keeps their PWM counters together |
//! | CLK_H and CLK_L of chip 0 | The same of chip 1 | Chip 0 sends the clock |
//!
//! Strap the chips to addresses 0 and 1. Strap FS so that the LEDs are dark in fail-safe: all 32
//! at once would need 102 V. Check the chips' logic levels against the STM32's 3.3 V.

#![no_std]
#![no_main]

use headlamp_stm32f4::{beam, blocking, board};
use stm32f4xx_hal::{pac, prelude::*};
use ti_lmm::lamp::{Chip, Lamp, Layout, Pixel};
use ti_lmm::units::{Address, Baud, ForwardVoltage};
use ti_lmm::{layout, schedule::Budget};

const BAUD: Baud = Baud::M1;
const CHIPS: [Chip; 2] = [
    Chip::tps92664(Address::of::<0>()),
    Chip::tps92664(Address::of::<1>()),
];
const PIXELS: [Pixel; 32] = Pixel::in_order(&CHIPS, ForwardVoltage::of::<3200>());
static LAYOUT: Layout<32, 2> = layout!(&CHIPS, &PIXELS, &[Budget::of::<55_000>()]);

#[cortex_m_rt::entry]
fn main() -> ! {
    let core = defmt::unwrap!(cortex_m::Peripherals::take());
    let device = defmt::unwrap!(pac::Peripherals::take());
    let mut rcc = board::clocks(device.RCC);
    let pins = device.GPIOA.split(&mut rcc);

    let config = board::uart_config(BAUD);
    let uart = board::uart(device.USART2, (pins.pa2, pins.pa3), config, &mut rcc);
    let bus = blocking::bus(uart, core.SYST, BAUD);
    blocking::run(Lamp::new(bus, &LAYOUT, beam::CONFIG))
}

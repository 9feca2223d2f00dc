//! The adaptive beam on two TPS92661s: 24 LEDs of 3.2 V on one 55 V current source.
//!
//! `cargo run --release --bin tps92661` flashes it and shows the log. It has not run on a board.
//!
//! | From | To | |
//! |---|---|---|
//! | PA2 | RX of both chips | |
//! | PA3 | TX of both chips | With one 100 kΩ pull-up to their VCC |
//! | PA8 | CLK of both chips | The crystal's 8 MHz, which gives 500 kbit/s |
//! | PA1 | EN of both chips | With a pull-down, so that they are dark until the firmware runs |
//! | GND | GND | |
//! | SYNC of chip 0 | SYNC of chip 1 | Keeps their PWM counters together |
//!
//! Strap the chips to addresses 0 and 1, and leave VCC to their own 3.3 V regulators. For one chip,
//! shorten `CHIPS` and make the sizes 12 and 1.

#![no_std]
#![no_main]

use headlamp_stm32f4::{beam, blocking, board};
use stm32f4xx_hal::gpio::Speed;
use stm32f4xx_hal::{pac, prelude::*};
use ti_lmm::lamp::{Chip, Lamp, Layout, Pixel};
use ti_lmm::tps92661::AllChips;
use ti_lmm::units::{Address, Baud, ForwardVoltage};
use ti_lmm::{layout, schedule::Budget};

const CHIPS: [Chip; 2] = [
    Chip::tps92661(Address::of::<0>()),
    Chip::tps92661(Address::of::<1>()),
];
const PIXELS: [Pixel; 24] = Pixel::in_order(&CHIPS, ForwardVoltage::of::<3200>());
static LAYOUT: Layout<24, 2> = layout!(&CHIPS, &PIXELS, &[Budget::of::<55_000>()]);

/// The chips' UART runs at a sixteenth of CLK.
const BAUD: Baud = Baud::of::<{ board::CRYSTAL_HZ / 16 }>();

#[cortex_m_rt::entry]
fn main() -> ! {
    let core = defmt::unwrap!(cortex_m::Peripherals::take());
    let device = defmt::unwrap!(pac::Peripherals::take());
    // The HAL has no setting for MCO1, and keeps this one. It is made before the crystal starts,
    // so that it causes no glitch.
    device
        .RCC
        .cfgr()
        .modify(|_, w| w.mco1().hse().mco1pre().div1());
    let mut rcc = board::clocks(device.RCC);
    let pins = device.GPIOA.split(&mut rcc);
    let mut enable = pins.pa1.into_push_pull_output();
    let _clock = pins.pa8.into_alternate::<0>().speed(Speed::High);

    let config = board::uart_config(BAUD);
    let uart = board::uart(device.USART2, (pins.pa2, pins.pa3), config, &mut rcc);
    let mut bus = blocking::bus(uart, core.SYST, BAUD);
    let Ok(()) = AllChips::new(&mut bus).reset_by_pin(&mut enable);
    blocking::run(Lamp::new(bus, &LAYOUT, beam::CONFIG))
}

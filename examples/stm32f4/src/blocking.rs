//! The simplest way to run a lamp: a main loop that waits for the UART.

use cortex_m::{delay::Delay, peripheral::SYST};
use defmt::{Display2Format, error, info, unwrap, warn};
use embedded_hal_nb::nb::block;
use embedded_hal_nb::serial::Write;
use stm32f4xx_hal::{pac::USART2, serial::Serial};
use ti_lmm::bus::Bus;
use ti_lmm::lamp::Lamp;
use ti_lmm::port::{NbPort, Polling};
use ti_lmm::units::{Baud, Micros};

use crate::{beam, board};

const TURNS_PER_PIXEL: usize = 5;
const SUPERVISION: Micros = Micros::new(2_000);
const PAUSE: Micros = Micros::new(18_000);

/// USART2, with SysTick for its waits.
pub type Port = NbPort<Serial<USART2>, Delay>;

/// Makes the bus, and returns once the chips have had time to power up.
pub fn bus(uart: Serial<USART2>, syst: SYST, baud: Baud) -> Bus<Port> {
    let mut port = Port::new(uart, Delay::new(syst, board::CORE_HZ), send_break);
    if cfg!(feature = "qemu") {
        // QEMU cannot time a sleep of 2 µs.
        port = port.with_polling(Polling::new(500, Micros::new(200)));
    }
    let mut bus = Bus::new(port, board::bus_config(baud));
    bus.wait(board::POWER_UP);
    bus
}

/// Moves the shadow across the beam for ever, and logs what goes wrong.
///
/// No error stops it: the lamp restores a chip that has reset, and retries one that is lost.
/// Errors go through `Display`, since this HAL's own has no `defmt::Format`.
pub fn run<const PIXELS: usize, const CHIPS: usize>(mut lamp: Lamp<Bus<Port>, PIXELS, CHIPS>) -> ! {
    // These come before `start`, so that a lamp that is lit stays lit when the firmware restarts.
    info!("{}", unwrap!(lamp.set(&beam::pattern::<PIXELS>())));
    unwrap!(lamp.set_mask(&beam::mask::<PIXELS>(0)));
    match lamp.start() {
        Ok(()) => info!("started, with PWM at {}", lamp.pwm_frequency()),
        Err(error) => error!("start-up: {}", Display2Format(&error)),
    }
    let mut turn = 0_usize;
    loop {
        unwrap!(lamp.set_mask(&beam::mask::<PIXELS>(turn / TURNS_PER_PIXEL)));
        // `wait` first sends what has changed.
        let (waited, checked) = (lamp.wait(PAUSE), lamp.supervise(SUPERVISION));
        if let Err(error) = waited.and(checked) {
            error!("{}", Display2Format(&error));
        }
        while let Some(event) = lamp.next_event() {
            warn!("{}", event);
        }
        turn = turn.wrapping_add(1);
    }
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
    let _ = block!(uart.flush());
    set_divider(3 * divider);
    let _ = block!(uart.write(0));
    let _ = block!(uart.flush());
    set_divider(divider);
}

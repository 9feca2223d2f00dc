//! Fades between low and high beam from one Embassy task, and keeps an oncoming car in the dark:
//! 32 LEDs of 3.2 V on two TPS92664s and one 55 V current source.
//!
//! `cargo run --release` flashes a Raspberry Pi Pico and shows the log. It has not run on a board.
//!
//! | From | To | |
//! |---|---|---|
//! | GP0 | RX of both chips | |
//! | GP1 | TX of both chips | GP1 does not tolerate 5 V: check the chips' logic levels |
//! | GND | GND | |
//! | SYNC of chip 0 | SYNC of chip 1 | Keeps their PWM counters together |
//! | CLK_H and CLK_L of chip 0 | The same of chip 1 | Chip 0 sends the clock |
//!
//! Strap the chips to addresses 0 and 1. Strap FS so that the LEDs are dark in fail-safe: all 32
//! at once would need 102 V.

#![no_std]
#![no_main]

use defmt::{error, info, unwrap, warn};
use embassy_executor::Spawner;
use embassy_rp::uart::{self, BufferedInterruptHandler, BufferedUart};
use embassy_rp::{bind_interrupts, pac, peripherals::UART0};
use embassy_time::{Delay, Duration, Instant, Ticker, Timer};
use ti_lmm::bus::{self, AsyncBus};
use ti_lmm::lamp::{Chip, Config, Fade, Lamp, Layout, Pixel};
use ti_lmm::layout;
use ti_lmm::port::AsyncIoPort;
use ti_lmm::register::WatchdogTap;
use ti_lmm::schedule::{Budget, Scale};
use ti_lmm::units::{Address, Baud, ForwardVoltage, Micros, Width};
use {defmt_rtt as _, panic_probe as _};

const BAUD: Baud = Baud::M1;
const CHIPS: [Chip; 2] = [
    Chip::tps92664(Address::of::<0>()),
    Chip::tps92664(Address::of::<1>()),
];
const PIXELS: [Pixel; 32] = Pixel::in_order(&CHIPS, ForwardVoltage::of::<3200>());
static LAYOUT: Layout<32, 2> = layout!(&CHIPS, &PIXELS, &[Budget::of::<55_000>()]);
/// If the firmware stops for 131 ms, the pixels take their limp-home widths.
const CONFIG: Config = Config::new().with_watchdog(WatchdogTap::of::<5>());

const FADE: Micros = Micros::new(500_000);
const SWAP_EVERY: Duration = Duration::from_secs(3);
const FRAME: Duration = Duration::from_millis(10);
const SUPERVISION: Micros = Micros::new(1_000);

bind_interrupts!(struct Interrupts {
    UART0_IRQ => BufferedInterruptHandler<UART0>;
});

/// A beam that is `brightest` in the middle and half that at the edges.
fn beam(brightest: usize) -> [Width; 32] {
    core::array::from_fn(|pixel| {
        let off_centre = (2 * pixel).abs_diff(31);
        Width::saturating((brightest - brightest * off_centre / 62) as u16)
    })
}

/// The shadow for a car that crosses the beam at ten pixels a second. A camera would supply this.
///
/// Do not cut the shadow out of the pattern. Each new pattern is dimmed by a factor of its own, so
/// all the other pixels would grow brighter and dimmer as the car passed. A mask leaves them alone.
fn mask(now: Instant) -> [Scale; 32] {
    let car = (now.as_millis() / 100 % 29) as usize;
    let mut mask = [Scale::FULL; 32];
    mask[car..car + 4].fill(Scale::ZERO);
    mask
}

#[embassy_executor::main]
async fn main(_spawner: Spawner) -> ! {
    let p = embassy_rp::init(Default::default());
    let mut config = uart::Config::default();
    config.baudrate = BAUD.get();
    // The UART keeps pointers to these. This task never ends, so they stay where they are.
    let (mut sent, mut received) = ([0; 64], [0; 64]);
    let uart = BufferedUart::new(
        p.UART0,
        p.PIN_0,
        p.PIN_1,
        Interrupts,
        &mut sent,
        &mut received,
        config,
    );
    // A chip drives its TX pin only while it answers, and the HAL has no setting for a pull-up.
    pac::PADS_BANK0.gpio(1).modify(|pad| pad.set_pue(true));
    // The chips need the line low for 12 bit times.
    let port = AsyncIoPort::new(uart, Delay, async |uart, _, _| uart.send_break(20).await);
    // Add `.with_echo(true)` if the line goes through CAN transceivers.
    let bus = AsyncBus::new(port, bus::Config::new(BAUD));
    let mut lamp = Lamp::new(bus, &LAYOUT, CONFIG);

    // The high beam is more than the source can supply, so the lamp dims it to fit.
    let (mut from, mut to) = (beam(250), beam(1023));
    // These come before `start`, so that a lamp that is lit stays lit when the firmware restarts.
    unwrap!(lamp.set(&from));
    unwrap!(lamp.set_mask(&mask(Instant::now())));
    Timer::after_millis(20).await; // For the chips to power up.
    match lamp.start().await {
        Ok(()) => info!("started, with PWM at {}", lamp.pwm_frequency()),
        Err(error) => error!("start-up: {}", error),
    }

    let mut ticker = Ticker::every(FRAME);
    loop {
        let (fade, began) = (Fade::new(&from, &to, FADE), Instant::now());
        while began.elapsed() < SWAP_EVERY {
            let pattern = fade.at(Micros::new(began.elapsed().as_micros() as u32));
            unwrap!(lamp.set_mask(&mask(Instant::now())));
            // No error stops the loop: the lamp restores a chip that has reset, and retries one
            // that is lost.
            if let Err(error) = lamp.show(&pattern).await {
                error!("{}", error);
            }
            if let Err(error) = lamp.supervise(SUPERVISION).await {
                error!("{}", error);
            }
            while let Some(event) = lamp.next_event() {
                warn!("{}", event);
            }
            ticker.next().await;
        }
        info!("{}", lamp.outcome());
        (from, to) = (to, from);
    }
}

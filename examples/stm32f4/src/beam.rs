//! A high beam that leaves an oncoming car in the dark.

use defmt::{Display2Format, error, info, warn};
use ti_lmm::bus::Bus;
use ti_lmm::lamp::{Config, Lamp};
use ti_lmm::register::WatchdogTap;
use ti_lmm::units::{Micros, Width};

use crate::board::Port;

/// If the firmware stops, the pixels take their limp-home widths: after 262 ms on a 16 MHz clock.
pub const CONFIG: Config = Config::new().with_watchdog(WatchdogTap::of::<6>());

/// How many pixels the car covers.
const SHADOW: usize = 4;
const TURNS_PER_PIXEL: usize = 5;
const SUPERVISION: Micros = Micros::new(2_000);
const PAUSE: Micros = Micros::new(18_000);

/// Full in the middle and about half at the edges, with a shadow from pixel `car` on. That is
/// more than the source can supply, so the lamp dims it to fit.
fn pattern<const PIXELS: usize>(car: usize) -> [Width; PIXELS] {
    core::array::from_fn(|pixel| {
        if (car..car + SHADOW).contains(&pixel) {
            return Width::DARK;
        }
        let off_centre = (2 * pixel + 1).abs_diff(PIXELS);
        Width::saturating((1023 - 512 * off_centre / PIXELS) as u16)
    })
}

/// Moves the shadow across the beam for ever, and logs what goes wrong.
///
/// No error stops it: the lamp restores a chip that has reset, and retries one that is lost.
/// Errors go through `Display`, since this HAL's own has no `defmt::Format`.
pub fn run<const PIXELS: usize, const CHIPS: usize>(mut lamp: Lamp<Bus<Port>, PIXELS, CHIPS>) -> ! {
    match lamp.start() {
        Ok(()) => info!("started, with PWM at {}", lamp.pwm_frequency()),
        Err(error) => error!("start-up: {}", Display2Format(&error)),
    }
    loop {
        // A camera would say where the car is.
        for car in 0..=PIXELS - SHADOW {
            match lamp.show(&pattern::<PIXELS>(car)) {
                Ok(outcome) => info!("car at pixel {}: {}", car, outcome),
                Err(error) => error!("{}", Display2Format(&error)),
            }
            for _ in 0..TURNS_PER_PIXEL {
                let (checked, waited) = (lamp.supervise(SUPERVISION), lamp.wait(PAUSE));
                if let Err(error) = checked.and(waited) {
                    error!("{}", Display2Format(&error));
                }
                while let Some(event) = lamp.next_event() {
                    warn!("{}", event);
                }
            }
        }
    }
}

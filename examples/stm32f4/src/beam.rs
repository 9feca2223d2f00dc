//! A high beam that leaves an oncoming car in the dark.

use ti_lmm::lamp::Config;
use ti_lmm::register::WatchdogTap;
use ti_lmm::schedule::Scale;
use ti_lmm::units::Width;

/// If the firmware stops, the pixels take their limp-home widths: after 262 ms on a 16 MHz clock.
pub const CONFIG: Config = Config::new().with_watchdog(WatchdogTap::of::<6>());

/// How many pixels the car covers.
const SHADOW: usize = 4;

/// Full in the middle and about half at the edges. That is more than the source can supply, so the
/// lamp dims it to fit.
pub fn pattern<const PIXELS: usize>() -> [Width; PIXELS] {
    core::array::from_fn(|pixel| {
        let off_centre = (2 * pixel + 1).abs_diff(PIXELS);
        Width::saturating((1023 - 512 * off_centre / PIXELS) as u16)
    })
}

/// The shadow for a car that has moved `steps` pixels across the beam. A camera would supply this.
///
/// Do not cut the shadow out of the pattern. Each new pattern is dimmed by a factor of its own, so
/// all the other pixels would grow brighter and dimmer as the car passed. A mask leaves them alone.
pub fn mask<const PIXELS: usize>(steps: usize) -> [Scale; PIXELS] {
    let car = steps % (PIXELS - SHADOW + 1);
    let mut mask = [Scale::FULL; PIXELS];
    mask[car..car + SHADOW].fill(Scale::ZERO);
    mask
}

//! TI's design 1 on simulated chips: two TPS92664s and 32 LEDs of 3.2 V on one 55 V source.
//!
//! First the chip drivers show what time multiplexing does. Then a `Lamp` swivels a beam and masks
//! a gap for an oncoming car. Every voltage printed is what the simulated switches did.
//!
//! ```sh
//! cargo run --example headlight --features sim
//! ```

#[path = "support/plot.rs"]
mod plot;

use std::{array, error::Error, f32::consts::TAU};

use ti_lmm::bus::Bus;
use ti_lmm::lamp::{self, Chip, Lamp, Layout, Pixel};
use ti_lmm::schedule::{self, Budget, Planner, Scale};
use ti_lmm::sim::{Board, SimPort};
use ti_lmm::tps9266x::{self, Address, AllChips, Tps92664};
use ti_lmm::units::{ForwardVoltage, Micros, Phase, Pulse, Width};
use ti_lmm::{Part, layout};

const ADDRESSES: [Address; 2] = [Address::of::<0>(), Address::of::<1>()];
const VF: ForwardVoltage = ForwardVoltage::of::<3200>();
const BUDGET: Budget = Budget::of::<55_000>();

const CHIPS: [Chip; 2] = [Chip::tps92664(ADDRESSES[0]), Chip::tps92664(ADDRESSES[1])];
const PIXELS: [Pixel; 32] = Pixel::in_order(&CHIPS, VF);
static LAYOUT: Layout<32, 2> = layout!(&CHIPS, &PIXELS, &[BUDGET]);

const FRAMES: u16 = 96;
const FRAME_TIME: Micros = Micros::new(20_000);

fn main() -> Result<(), Box<dyn Error>> {
    let board = Board::default();
    let mut leds = Vec::new();
    for address in ADDRESSES {
        leds.extend(board.add(Part::Tps92664, address.get())?.leds());
    }
    let mut bus = board.bus();
    let config = tps9266x::Config::new().with_leader(ADDRESSES[0]);
    AllChips::new(&mut bus).start(&ADDRESSES, &config)?;

    println!("32 LEDs of 3.2 V at width 500, with no phase shift:");
    measure(&board, &mut bus, [Phase::MIN; 32])?;
    println!("\nThe same with TI's even phases:");
    measure(&board, &mut bus, schedule::even())?;

    // The lamp starts on chips that are lit, as it would after a restart of the firmware.
    let source = board.source(0);
    source.reset();
    source.set_limit(BUDGET.available());
    let mut lamp = Lamp::new(bus, &LAYOUT, lamp::Config::new());
    lamp.start()?;

    // Each pattern would fit at a factor of its own, and the whole beam would pump as it swivelled.
    // So the lamp is given the one factor that suits them all.
    let patterns: Vec<_> = times().map(beam).collect();
    let pixels = PIXELS.map(Pixel::led);
    let planner = Planner::from_array(&pixels, &[BUDGET])?;
    let scale = planner.max_scale(&planner.spread(), &patterns)?;
    let even_scale = planner.max_scale(&planner.even(), &patterns)?;
    lamp.set_max_scale(scale);

    println!("\nA swivelling beam, scaled to fit, with a mask for an oncoming car:");
    println!("  {:34}  {:34}", " Lamp", " TI's even phases (calculated)");
    for (frame, (time, pattern)) in times().zip(&patterns).enumerate() {
        // The gap is a mask and no part of the pattern, so it changes no other pixel.
        let mask = mask(time);
        lamp.set_mask(&mask)?;
        lamp.show(pattern)?;
        lamp.wait(FRAME_TIME)?;

        let lit: [Width; 32] = array::from_fn(|pixel| Width::saturating(leds[pixel].lit_counts()));
        let at = |scale: Scale| array::from_fn(|i| mask[i].apply(scale.apply(pattern[i])));
        if lit != at(scale) {
            return Err(format!("the LEDs do not show frame {frame} at {scale}").into());
        }
        if frame % 8 == 0 {
            println!("  |{}|  |{}|", bars(lit), bars(at(even_scale)));
        }
    }

    println!("\nLight in every frame, as a share of what was asked for:");
    println!("  Lamp              {scale}");
    println!("  TI's even phases  {even_scale}");
    println!(
        "Highest voltage at any instant of the start and {FRAMES} changes: {}; counts over {}: {}",
        source.peak(),
        BUDGET.vmax(),
        source.counts_over(),
    );
    match source.counts_over() {
        0 => Ok(()),
        _ => Err("the source was asked for too much".into()),
    }
}

/// Writes the pulses through the drivers, reads them back, and plots what the switches make of them.
fn measure(
    board: &Board,
    bus: &mut Bus<SimPort>,
    phases: [Phase; 32],
) -> Result<(), Box<dyn Error>> {
    let pulses = phases.map(|phase| Pulse::new(phase, Width::of::<500>()));
    for (address, pulses) in ADDRESSES.into_iter().zip(pulses.as_chunks().0) {
        let mut chip = Tps92664::new(bus, address);
        chip.set_pulses(pulses)?;
        if chip.pulses()? != *pulses {
            return Err(format!("chip {address} reads back other pulses").into());
        }
    }
    // Long enough for the new values to latch, and then for the probe to see only them.
    let source = board.source(0);
    bus.wait(Micros::new(10_000));
    source.reset();
    bus.wait(Micros::new(5_000));
    plot::print(&source.waveform(), BUDGET.vmax());

    let leds = PIXELS.map(Pixel::led);
    let sheet = Planner::from_array(&leds, &[BUDGET])?.worksheet(0, &pulses)?;
    println!("Peak {} (planned: {})", source.peak(), sheet.peak());
    Ok(())
}

/// The time of each frame, from 0 to 1.
fn times() -> impl Iterator<Item = f32> {
    (0..FRAMES).map(|frame| f32::from(frame) / f32::from(FRAMES))
}

/// A bright centre that swings left and right.
fn beam(time: f32) -> [Width; 32] {
    let centre = 15.5 + 6.0 * (time * TAU).sin();
    array::from_fn(|pixel| {
        let off_centre = (pixel as f32 - centre) / 7.0;
        Width::saturating((200.0 + 823.0 * (-off_centre * off_centre / 2.0).exp()) as u16)
    })
}

/// A gap of three pixels that crosses the beam.
fn mask(time: f32) -> [Scale; 32] {
    let car = 28.0 - 26.0 * time;
    array::from_fn(|pixel| match (pixel as f32 - car).abs() < 1.5 {
        true => Scale::ZERO,
        false => Scale::FULL,
    })
}

fn bars(widths: [Width; 32]) -> String {
    let bar = |width: Width| plot::EIGHTHS[usize::from(width.get().div_ceil(128))];
    widths.into_iter().map(bar).collect()
}

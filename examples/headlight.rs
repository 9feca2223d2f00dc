//! TI's design 1 on simulated chips: two TPS92664s and 32 LEDs of 3.2 V on one 55 V source.
//!
//! First the chip drivers show what time multiplexing does. Then a `Lamp` swivels a beam and keeps
//! a gap dark for an oncoming car. Every voltage printed is what the simulated switches did.
//!
//! ```sh
//! cargo run --example headlight --features sim
//! ```

#[path = "support/plot.rs"]
mod plot;

use std::{array, error::Error, f32::consts::TAU};

use ti_lmm::bus::Bus;
use ti_lmm::lamp::{self, Chip, Lamp, Layout, Pixel};
use ti_lmm::schedule::{self, Budget, Light, Limit, Planner};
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

    // The lamp takes over chips that are lit, as it would after a restart of the firmware.
    let source = board.source(0);
    source.reset();
    source.set_limit(BUDGET.available());
    let mut lamp = Lamp::new(bus, &LAYOUT, lamp::Config::new());
    lamp.start()?;

    let pixels = PIXELS.map(Pixel::led);
    let planner = Planner::from_array(&pixels, &[BUDGET])?;
    let (mut ours, mut even, mut bound) = <(Light, Light, Light)>::default();
    println!("\nA swivelling beam with a gap for an oncoming car, scaled to fit:");
    println!("  {:34}  {:34}", " Lamp", " TI's even phases");
    for frame in 0..FRAMES {
        let pattern = beam(f32::from(frame) / f32::from(FRAMES));
        lamp.show(&pattern)?;
        lamp.wait(FRAME_TIME)?;

        let lit: Vec<_> = leds
            .iter()
            .map(|led| Width::saturating(led.lit_counts()))
            .collect();
        let plain = planner.fit(&planner.even(), &pattern, Limit::Scale)?;
        ours = ours + lit.iter().map(|&width| Light::new(VF, width)).sum();
        even = even + plain.light();
        bound = bound + planner.bound(&pattern)?;
        if frame % 8 == 0 {
            println!("  |{}|  |{}|", bars(lit), bars(plain.widths()));
        }
    }

    let percent = |light: Light| {
        light
            .share_of(bound)
            .map(|share| share.percent())
            .ok_or("dark")
    };
    println!("\nLight, as a share of the most that the source allows:");
    println!("  Lamp              {:.1} %", percent(ours)?);
    println!("  TI's even phases  {:.1} % (calculated)", percent(even)?);
    println!(
        "Highest voltage at any instant of the take-over and {FRAMES} changes: {}; counts over {}: {}",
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

/// A bright centre that swings left and right, while a gap crosses it. `time` runs from 0 to 1.
fn beam(time: f32) -> [Width; 32] {
    let centre = 15.5 + 6.0 * (time * TAU).sin();
    let car = 28.0 - 26.0 * time;
    array::from_fn(|pixel| {
        let off_centre = (pixel as f32 - centre) / 7.0;
        match (pixel as f32 - car).abs() < 1.5 {
            true => Width::DARK,
            false => {
                Width::saturating((200.0 + 823.0 * (-off_centre * off_centre / 2.0).exp()) as u16)
            }
        }
    })
}

fn bars(widths: impl IntoIterator<Item = Width>) -> String {
    let bar = |width: Width| plot::EIGHTHS[usize::from(width.get().div_ceil(128))];
    widths.into_iter().map(bar).collect()
}

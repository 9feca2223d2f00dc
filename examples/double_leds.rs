//! TI's design 2 on a simulated chip: one TPS92664 with two LEDs (6.6 V) on each of its 16
//! channels, on a 55 V source. All lit at once they would need 105.6 V.
//!
//! ```sh
//! cargo run --example double_leds --features sim
//! ```

#[path = "support/plot.rs"]
mod plot;

use std::error::Error;

use ti_lmm::lamp::{Chip, Config, Fade, Lamp, Layout, Pixel};
use ti_lmm::schedule::{self, Budget, Planner};
use ti_lmm::units::{Address, ForwardVoltage, Micros, Width};
use ti_lmm::{Part, layout, sim::Board};

const VF: ForwardVoltage = ForwardVoltage::of::<6600>();
const BUDGET: Budget = Budget::of::<55_000>();
const CHIPS: [Chip; 1] = [Chip::tps92664(Address::of::<0>())];
const PIXELS: [Pixel; 16] = Pixel::in_order(&CHIPS, VF);
static LAYOUT: Layout<16, 1> = layout!(&CHIPS, &PIXELS, &[BUDGET]);

fn main() -> Result<(), Box<dyn Error>> {
    let board = Board::default();
    board.add(Part::Tps92664, 0)?.connect_all(VF, 0);

    let mut lamp = Lamp::new(board.bus(), &LAYOUT, Config::new());
    // TI's phases, 64 apart. Leave this line out and the lamp spreads them to suit any beam.
    lamp.replan(&schedule::even::<16>(), &[Width::DARK; 16])?;
    lamp.start()?;

    println!("A fade from dark to full, in steps that look equal:");
    let fade = Fade::new(&[Width::DARK; 16], &[Width::FULL; 16], Micros::new(400_000));
    for step in 1..=8 {
        let pattern = fade.at(Micros::new(step * 50_000));
        let outcome = lamp.show(&pattern)?;
        lamp.wait(Micros::new(50_000))?;
        println!("  width {:>4}: {outcome}", pattern[0]);
    }

    let source = board.source(0);
    println!("\nWhat the switches do at the end:");
    plot::print(&source.waveform(), BUDGET.vmax());
    println!("Highest voltage at any instant: {}", source.peak());

    let (leds, pulses) = (PIXELS.map(Pixel::led), lamp.pulses().collect::<Vec<_>>());
    let sheet = Planner::from_array(&leds, &[BUDGET])?.worksheet(0, &pulses)?;
    let factor = sheet.current_factor().ok_or("the lamp is dark")?;
    println!(
        "The widest width that fits is {}, so the same light takes {factor} times the current.",
        sheet.widest(),
    );
    match source.peak() <= BUDGET.available() {
        true => Ok(()),
        false => Err("the source was asked for too much".into()),
    }
}

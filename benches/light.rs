//! The light that each placement delivers from a 55 V source, as a share of the bound.
//!
//! Run with `cargo bench --bench light --features sim`.

#[path = "../tests/support/beams.rs"]
mod beams;

use std::hint::black_box;
use std::time::{Duration, Instant};

use beams::{BUDGET, KINDS, Leds, Motion, Table};
use ti_lmm::lamp::{Chip, Config, Lamp, Layout, Pixel};
use ti_lmm::schedule::{Effort, Limit, Planner};
use ti_lmm::units::{Address, Channel, Micros, Phase};
use ti_lmm::{Part, sim::Board};

const SEEDS: u64 = 8;

/// A column's title, and the share that it gives for a table.
type Placement = (&'static str, fn(&Table) -> f64);

const PLACEMENTS: [Placement; 4] = [
    ("even", |table| {
        table.fixed_share(|planner| planner.even().to_vec())
    }),
    ("spread", |table| {
        table.fixed_share(|planner| planner.spread().to_vec())
    }),
    ("tuned", |table| {
        table.fixed_share(|planner| {
            planner
                .tune(&table.patterns, Effort::DEFAULT)
                .unwrap()
                .to_vec()
        })
    }),
    ("packed", Table::packed_share),
];

fn main() {
    heading("Share of the bound in percent, for the tables in tests/cases/");
    for table in beams::cases() {
        row(&table.name, |share| format!("{:.1}", share(&table)));
    }

    println!("\nThe same through Lamp, from what the simulated switches did");
    for table in beams::cases() {
        let leds = table.leds();
        let planner = Planner::new(&leds, &[BUDGET]).unwrap();
        let tuned = planner.tune(&table.patterns, Effort::DEFAULT).unwrap();
        let shares = [planner.even(), planner.spread(), tuned]
            .map(|phases| format!("{:>13.1}", lamp_share(&table, &phases)));
        println!("{:18}{}", table.name, shares.concat());
    }

    heading(&format!(
        "The least and the greatest of each table above and {SEEDS} seeded ones of its kind"
    ));
    for (motion, pixels, kind) in KINDS {
        let seeded = (0..SEEDS).map(|seed| Table::generate(motion, pixels, kind, seed));
        let tables = Vec::from_iter(seeded.chain([Table::read(motion, pixels, kind)]));
        row(&tables[0].name, |share| {
            let mut shares = Vec::from_iter(tables.iter().map(share));
            shares.sort_by(f64::total_cmp);
            format!("{:.1}-{:.1}", shares[0], shares[shares.len() - 1])
        });
    }

    heading("Milliseconds to place and scale a table of 24 patterns");
    for pixels in [48, 96, 480] {
        let table = Table::generate(Motion::Moving, pixels, Leds::Binned, 0);
        row(&table.name, |share| {
            format!("{:.2}", fastest(5, || share(&table)).as_secs_f64() * 1e3)
        });
    }

    println!("\nThe run-time path: scaling one pattern for fixed phases");
    let [small, _, large] = [48, 96, 480].map(|pixels| {
        let micros = micros_to_fit(pixels);
        println!("{pixels:>4} pixels {micros:>8.1} µs");
        micros
    });
    let n_log_n = |n: f64| n * n.ln();
    println!(
        "From 48 to 480 pixels the time grows {:.1} times; n log n grows {:.1} times",
        large / small,
        n_log_n(480.0) / n_log_n(48.0),
    );
}

/// Plays a table on TPS92664s, and checks that the source was never asked for too much.
fn lamp_share(table: &Table, phases: &[Phase]) -> f64 {
    let board = Board::default();
    let (mut chips, mut pixels, mut leds) = (Vec::new(), Vec::new(), Vec::new());
    for address in 0..(phases.len() / 16) as u8 {
        chips.push(Chip::new(Part::Tps92664, address).unwrap());
        for led in board.add(Part::Tps92664, address).unwrap().leds() {
            let (vf, phase) = (table.vf[leds.len()], phases[leds.len()]);
            let channel = Channel::saturating(led.channel());
            pixels.push(Pixel::new(Address::saturating(address), channel, vf).with_phase(phase));
            led.connect(vf, 0);
            leds.push(led);
        }
    }
    let layout = Layout::<96, 6>::new(&chips, &pixels, &[BUDGET]).unwrap();
    let mut lamp = Lamp::new(board.bus(), &layout, Config::new());
    let share = table.share(|pattern| {
        lamp.show(pattern).unwrap();
        lamp.wait(Micros::new(5000)).unwrap();
        table.light(leds.iter().map(|led| led.pulse().width()))
    });
    assert!(board.source(0).peak() <= BUDGET.available());
    share
}

fn micros_to_fit(pixels: usize) -> f64 {
    let table = Table::generate(Motion::Moving, pixels, Leds::Binned, 0);
    let leds = table.leds();
    let planner = Planner::new(&leds, &[BUDGET]).unwrap();
    let phases = planner.spread();
    let time = fastest(50, || {
        for pattern in &table.patterns {
            let plan = black_box(planner.fit(&phases, pattern, Limit::Scale));
            assert!(plan.unwrap().outcome().is_scaled());
        }
    });
    time.as_secs_f64() * 1e6 / table.patterns.len() as f64
}

fn heading(title: &str) {
    let columns = PLACEMENTS.map(|(name, _)| format!("{name:>13}"));
    println!("\n{title}\n{:18}{}", "", columns.concat());
}

fn row(name: &str, cell: impl Fn(fn(&Table) -> f64) -> String) {
    let cells = PLACEMENTS.map(|(_, share)| format!("{:>13}", cell(share)));
    println!("{name:18}{}", cells.concat());
}

fn fastest<T>(runs: u32, work: impl Fn() -> T) -> Duration {
    let times = (0..runs).map(|_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed()
    });
    times.min().unwrap_or_default()
}

//! What gliding phases deliver, judged by the simulated LEDs of a `Lamp`.
//!
//! Run with `cargo bench --bench glide --features sim`. All times are simulated. It fails if any
//! count is over budget.
#![allow(
    dead_code,
    unused_imports,
    reason = "the tests' modules have more than this needs"
)]

#[path = "../tests/lamp/glide/abuse.rs"]
mod abuse;
#[path = "../tests/support/beams.rs"]
mod beams;
#[path = "../tests/support/gliding.rs"]
mod gliding;
#[path = "../tests/lamp/observer/mod.rs"]
mod observer;
#[path = "../tests/lamp/rig/mod.rs"]
mod rig;
#[path = "../tests/support/worst_case.rs"]
mod worst_case;

use beams::{Leds, Motion, Table};
use gliding::{Gliding, Swing, faded};
use rig::{FIRST, Mode, SECOND, THIRD};
use ti_lmm::schedule::{Budget, Scale};
use ti_lmm::sim::Latching;
use ti_lmm::units::Millivolts;

const SEEDS: u64 = 16;
const CHANGES: u32 = 10_000;
const KINDS: [Leds; 3] = [Leds::Equal, Leds::Binned, Leds::Mixed];

fn main() {
    swings();
    jumps();
    falls();
    narrow_pulses();
    counts_over_budget();
}

fn swings() {
    let rows = lamps(Motion::Swinging).map(|(name, tables)| {
        let both = |table| {
            (
                Gliding::held_still(table).swing(),
                Gliding::new(table).swing(),
            )
        };
        (
            name,
            Vec::<(Swing, Swing)>::from_iter(tables.iter().map(both)),
        )
    });
    let rows = Vec::from_iter(rows);

    println!("A beam that swings to and fro in 2 s, at 50 patterns a second, on 55 V.");
    println!("Each cell has the least, the mean and the greatest of {SEEDS} seeded tables.");
    println!("\nShare of the bound in percent, when the next pattern is set and over all the time");
    line(
        "",
        &[
            "spread",
            "gliding",
            "gliding less spread",
            "gliding, all the time",
        ],
    );
    for (name, swings) in &rows {
        let cells = [
            range(swings, |(spread, _)| spread.share),
            range(swings, |(_, gliding)| gliding.share),
            range(swings, |(spread, gliding)| gliding.share - spread.share),
            range(swings, |(_, gliding)| gliding.share_throughout),
        ];
        line(name, &cells);
    }

    println!("\nLargest step in the common factor, and the most that a pixel lags, in percent");
    line(
        "",
        &[
            "spread, on the LEDs",
            "gliding, on the LEDs",
            "gliding, from set",
            "lag",
        ],
    );
    for (name, swings) in &rows {
        let cells = [
            range(swings, |(spread, _)| spread.largest_step_shown),
            range(swings, |(_, gliding)| gliding.largest_step_shown),
            range(swings, |(_, gliding)| gliding.largest_step),
            range(swings, |(_, gliding)| gliding.largest_lag),
        ];
        line(name, &cells);
    }
}

fn jumps() {
    println!("\nAfter a jump to an unrelated beam, of six in each table");
    line(
        "",
        &[
            "% of light at 100 ms",
            "ms to 90 %",
            "ms to the exact shape",
        ],
    );
    for (name, tables) in lamps(Motion::Still) {
        let jumps = Vec::from_iter(tables.iter().flat_map(|table| Gliding::new(table).jumps()));
        let cells = [
            range(&jumps, |jump| jump.light),
            range(&jumps, |jump| jump.millis_to_most),
            range(&jumps, |jump| jump.millis),
        ];
        line(&name, &cells);
    }
}

fn falls() {
    for volts in [53, 49, 37] {
        println!("\nAfter the budget falls from 55 to {volts} V");
        line(
            "",
            &[
                "least % of final light",
                "of a pixel's",
                "ms to 95 %",
                "ms to the end",
                "% of a fresh lamp",
            ],
        );
        let budget = Budget::new(Millivolts::new(1000 * volts)).unwrap();
        for (name, tables) in lamps(Motion::Still) {
            let falls = Vec::from_iter(tables.iter().map(|table| Gliding::new(table).fall(budget)));
            let cells = [
                range(&falls, |fall| fall.light),
                range(&falls, |fall| fall.pixel),
                range(&falls, |fall| fall.millis_to_most),
                range(&falls, |fall| fall.millis),
                range(&falls, |fall| fall.end),
            ];
            line(&name, &cells);
        }
    }
}

fn narrow_pulses() {
    for (title, motion, is_faded) in [
        (
            "Six jumps of a beam that fades to one count",
            Motion::Still,
            true,
        ),
        ("A swing of such a beam", Motion::Swinging, true),
        ("Six jumps at a level of a tenth", Motion::Still, false),
        ("A swing at that level", Motion::Swinging, false),
    ] {
        println!("\n{title}");
        line(
            "",
            &[
                "blinks",
                "widest that blinks",
                "% of the time dark",
                "% of light missing",
                "ms for a pattern",
            ],
        );
        for (name, tables) in lamps(motion) {
            let blinks = Vec::from_iter(tables.into_iter().map(|table| match is_faded {
                true => Gliding::new(&faded(table)).blinks(Scale::FULL),
                false => Gliding::new(&table).blinks(Scale::of::<102>()),
            }));
            let cells = [
                range(&blinks, |blinks| blinks.count.into()),
                range(&blinks, |blinks| blinks.widest.into()),
                range(&blinks, |blinks| blinks.dark),
                range(&blinks, |blinks| blinks.lack),
                range(&blinks, |blinks| blinks.millis),
            ];
            line(&name, &cells);
        }
    }
}

fn counts_over_budget() {
    println!(
        "\nThree chips on 36 V: {CHANGES} changes with each kind of LED, among masks and levels"
    );
    let titles = ["a lit pulse moved", "counts over: model", "simulator"];
    println!("{:24}{}", "", cells(&titles));
    let later = Latching::EVERY.iter().flat_map(|&latching| {
        [("Second", SECOND), ("Third", THIRD)]
            .map(|(name, parts)| (format!("{name}, {latching:?}"), parts, latching))
    });
    // The TPS92661 latches as its datasheet says, whatever the setting.
    let first = ("TPS92661".into(), FIRST, Latching::default());
    for (seed, (name, parts, latching)) in (0..).step_by(KINDS.len()).zip(later.chain([first])) {
        let (mut moves, mut in_model, mut in_simulator) = (0, 0, 0);
        for (seed, kind) in (seed..).zip(KINDS) {
            let mut rig = abuse::cold(abuse::lamp(parts, kind, latching, seed), Mode::Blocking);
            rig.start().unwrap();
            // Before start-up the chips may be lit in any way.
            rig.board.source(0).reset();
            moves += abuse::abuse(&mut rig, CHANGES, seed, |_, _| {});
            rig.wait(10_000).unwrap();
            in_model += rig.model.borrow().counts_over as u64;
            in_simulator += rig.board.source(0).counts_over();
        }
        let counts = [moves.into(), in_model, in_simulator].map(|count| count.to_string());
        println!("{name:24}{}", cells(&counts));
        assert_eq!((in_model, in_simulator), (0, 0), "counts over budget");
    }
}

/// The name and the seeded tables of each kind and size of lamp.
fn lamps(motion: Motion) -> impl Iterator<Item = (String, Vec<Table>)> {
    KINDS.into_iter().flat_map(move |kind| {
        [32, 48, 96].map(|pixels| {
            let tables = (0..SEEDS).map(|seed| Table::generate(motion, pixels, kind, seed));
            (format!("{kind:?} {pixels}"), tables.collect())
        })
    })
}

fn range<T>(items: &[T], figure: impl Fn(&T) -> f64) -> String {
    let mut figures = Vec::from_iter(items.iter().map(figure));
    figures.sort_by(f64::total_cmp);
    let mean = figures.iter().sum::<f64>() / figures.len() as f64;
    let (least, greatest) = (figures[0], figures[figures.len() - 1]);
    format!("{least:.1} {mean:5.1} {greatest:5.1}")
}

fn line(name: &str, texts: &[impl AsRef<str>]) {
    println!("{name:10}{}", cells(texts));
}

fn cells(texts: &[impl AsRef<str>]) -> String {
    String::from_iter(texts.iter().map(|text| format!("{:>23}", text.as_ref())))
}

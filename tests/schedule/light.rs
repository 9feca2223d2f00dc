//! The share of the bound that each placement delivers.

use ti_lmm::schedule::{Effort, Planner};

use crate::beams::{self, BUDGET, KINDS, Leds, Motion, Table};
use crate::design::{budget, led, width};

/// Seeds that the benchmark does not use.
fn fresh(motion: Motion, pixels: usize, kind: Leds) -> impl Iterator<Item = Table> {
    (100..104).map(move |seed| Table::generate(motion, pixels, kind, seed))
}

fn spread(table: &Table) -> f64 {
    table.fixed_share(|planner| planner.spread().to_vec())
}

fn tuned(table: &Table) -> f64 {
    table.fixed_share(|planner| {
        planner
            .tune(&table.patterns, Effort::DEFAULT)
            .unwrap()
            .to_vec()
    })
}

fn mean(shares: impl Iterator<Item = f64>) -> f64 {
    let shares: Vec<_> = shares.collect();
    shares.iter().sum::<f64>() / shares.len() as f64
}

#[test]
fn packed_phases_come_close_to_the_bound() {
    let generated = KINDS
        .into_iter()
        .flat_map(|(motion, pixels, kind)| fresh(motion, pixels, kind));
    for table in beams::cases().into_iter().chain(generated) {
        let target = match table.kind {
            Leds::Equal => 99.5,
            Leds::Binned => 96.0,
            Leds::Mixed => 95.0,
        };
        let share = table.packed_share();
        assert!((target..=100.0).contains(&share), "{}: {share}", table.name);
    }
}

#[test]
fn the_moving_cases_get_87_percent_from_spread_and_more_when_tuned() {
    for table in beams::cases() {
        if table.motion == Motion::Moving {
            let even = table.fixed_share(|planner| planner.even().to_vec());
            let (spread, tuned) = (spread(&table), tuned(&table));
            assert!(even < 61.0 && spread >= 87.0, "{even}, {spread}");
            assert!(tuned > spread + 0.5, "{spread}, {tuned}");
        }
    }
}

#[test]
fn fresh_moving_beams_keep_their_documented_shares() {
    for (pixels, kind, floors) in [
        (48, Leds::Equal, (87.0, 90.5)),
        (96, Leds::Binned, (84.0, 87.0)),
    ] {
        let share = |of: fn(&Table) -> f64| {
            mean(fresh(Motion::Moving, pixels, kind).map(|table| of(&table)))
        };
        let shares = (share(spread), share(tuned));
        assert!(
            shares.0 >= floors.0 && shares.1 >= floors.1,
            "{pixels}: {shares:?}"
        );
    }
}

#[test]
fn tuning_gains_on_every_source() {
    let table = Table::generate(Motion::Still, 48, Leds::Equal, 3);
    let on = |source| {
        table
            .leds()
            .into_iter()
            .map(move |led| led.with_source(source))
    };
    let leds: Vec<_> = on(0).chain(on(1)).collect();
    let planner = Planner::new(&leds, &[BUDGET; 2]).unwrap();
    let patterns: Vec<_> = table.patterns.iter().map(|one| one.repeat(2)).collect();
    let phases = planner.tune(&patterns, Effort::DEFAULT).unwrap();
    for half in phases.chunks(48) {
        let share = table.fixed_share(|_| half.to_vec());
        assert!(share > 91.0, "{share}");
    }
}

#[test]
fn the_bound_is_the_lesser_of_the_request_and_the_budget() {
    let bound = |leds: [_; 3], counts| {
        let budgets = [budget(7000), budget(4000)];
        let planner = Planner::from_array(&leds, &budgets).unwrap();
        planner.bound(&[width(counts); 3]).unwrap().get()
    };
    assert_eq!(bound([led(3000); 3], 100), 9000 * 100);
    assert_eq!(bound([led(3000); 3], 1000), 6000 * 1024);
    assert_eq!(bound([3000, 3000, 3001].map(led), 1000), 7000 * 1024);
    let other = led(3000).with_source(1);
    assert_eq!(
        bound([led(2000), other, other], 1000),
        2000 * 1000 + 3000 * 1024
    );
}

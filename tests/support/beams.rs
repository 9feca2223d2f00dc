//! Pixel tables for a 55 V source: those in `tests/cases/`, and seeded ones of the same kinds.
#![allow(dead_code, reason = "each user of this file needs only some of it")]

use std::f64::consts::TAU;

use fastrand::Rng;
use ti_lmm::schedule::{Budget, Led, Light, Limit, Plan, Planner};
use ti_lmm::units::{ForwardVoltage, Phase, Width};

/// The source that every table is made for.
pub const BUDGET: Budget = Budget::of::<55_000>();

/// How alike the forward voltages are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leds {
    /// All 3.2 V.
    Equal,
    /// From 2.9 to 3.4 V.
    Binned,
    /// 2.2, 3.2 and 6.4 V.
    Mixed,
}

/// How one pattern follows another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// Unrelated beams, each with a bright centre and a dark gap.
    Still,
    /// One beam that swivels while its gap crosses it.
    Moving,
    /// One beam with no gap that swings to and fro once in 100 patterns.
    Swinging,
    /// Dark, full and random widths.
    Jumpy,
}

/// Pixels in their order in the beam, 16 to a chip, and the patterns for them.
#[derive(Clone, Debug)]
pub struct Table {
    pub name: String,
    pub motion: Motion,
    pub kind: Leds,
    pub vf: Vec<ForwardVoltage>,
    pub patterns: Vec<Vec<Width>>,
}

/// The kind and size of each table in `tests/cases/`.
pub const KINDS: [(Motion, usize, Leds); 6] = [
    (Motion::Still, 48, Leds::Equal),
    (Motion::Still, 96, Leds::Binned),
    (Motion::Still, 32, Leds::Mixed),
    (Motion::Moving, 48, Leds::Equal),
    (Motion::Moving, 96, Leds::Binned),
    (Motion::Jumpy, 32, Leds::Mixed),
];

/// Every table in `tests/cases/`.
pub fn cases() -> Vec<Table> {
    KINDS
        .map(|(motion, pixels, kind)| Table::read(motion, pixels, kind))
        .into()
}

fn name(motion: Motion, pixels: usize, kind: Leds) -> String {
    format!("{motion:?}-{pixels}-{kind:?}").to_lowercase()
}

impl Table {
    /// One of the [`KINDS`], from `tests/cases/`.
    pub fn read(motion: Motion, pixels: usize, kind: Leds) -> Self {
        let name = name(motion, pixels, kind);
        let path = format!("{}/tests/cases/{name}.csv", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(path).unwrap();
        let rows: Vec<Vec<&str>> = text
            .lines()
            .skip(1)
            .map(|row| row.split(',').collect())
            .collect();
        let millivolts = |volts: &str| (volts.parse::<f64>().unwrap() * 1000.0).round() as u16;
        let vf = rows
            .iter()
            .map(|row| ForwardVoltage::new(millivolts(row[2])).unwrap())
            .collect();
        let pattern = |column: usize| {
            rows.iter()
                .map(|row| Width::new(row[column].parse().unwrap()).unwrap())
                .collect()
        };
        let patterns = (3..rows[0].len()).map(pattern).collect();
        Self {
            name,
            motion,
            kind,
            vf,
            patterns,
        }
    }

    /// A fresh table of any size. The same seed gives the same table.
    pub fn generate(motion: Motion, pixels: usize, kind: Leds, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let vf = (0..pixels).map(|_| forward_voltage(kind, rng)).collect();
        let patterns = match motion {
            Motion::Still => (0..6).map(|_| still(pixels, rng)).collect(),
            Motion::Moving => moving(pixels, rng),
            Motion::Swinging => swinging(pixels, rng),
            Motion::Jumpy => {
                let mut patterns: Vec<_> = (0..12).map(|_| jumpy(pixels, rng)).collect();
                patterns[3].fill(Width::FULL);
                patterns[4].fill(Width::DARK);
                patterns
            }
        };
        Self {
            name: name(motion, pixels, kind),
            motion,
            kind,
            vf,
            patterns,
        }
    }

    pub fn leds(&self) -> Vec<Led> {
        self.vf.iter().copied().map(Led::new).collect()
    }

    /// The light that these widths give.
    pub fn light(&self, widths: impl IntoIterator<Item = Width>) -> Light {
        let pixels = self.vf.iter().zip(widths);
        pixels.map(|(&vf, width)| Light::new(vf, width)).sum()
    }

    /// The light of each pattern, as `deliver` gives it, as a percentage of the bound: the mean
    /// over the patterns that are not dark.
    pub fn share(&self, mut deliver: impl FnMut(&[Width]) -> Light) -> f64 {
        let leds = self.leds();
        let planner = Planner::new(&leds, &[BUDGET]).unwrap();
        let shares: Vec<f64> = self
            .patterns
            .iter()
            .filter_map(|pattern| deliver(pattern).share_of(planner.bound(pattern).unwrap()))
            .map(|share| share.millionths() as f64 / 1e4)
            .collect();
        shares.iter().sum::<f64>() / shares.len() as f64
    }

    /// The [`share`](Self::share) with fixed phases.
    pub fn fixed_share(&self, phases: impl FnOnce(&Planner) -> Vec<Phase>) -> f64 {
        let leds = self.leds();
        let planner = Planner::new(&leds, &[BUDGET]).unwrap();
        let phases = phases(&planner);
        self.share(|pattern| light(planner.fit(&phases, pattern, Limit::Scale)))
    }

    /// The [`share`](Self::share) when each pattern is packed.
    pub fn packed_share(&self) -> f64 {
        let leds = self.leds();
        let planner = Planner::new(&leds, &[BUDGET]).unwrap();
        self.share(|pattern| light(planner.pack(pattern, Limit::Scale)))
    }
}

fn light(plan: Result<Plan, ti_lmm::schedule::Error>) -> Light {
    plan.unwrap().light()
}

fn between(low: f64, high: f64, rng: &mut Rng) -> f64 {
    low + (high - low) * rng.f64()
}

fn forward_voltage(kind: Leds, rng: &mut Rng) -> ForwardVoltage {
    ForwardVoltage::saturating(match kind {
        Leds::Equal => 3200,
        Leds::Binned => rng.u16(290..=340) * 10,
        Leds::Mixed => [2200, 2200, 3200, 3200, 6400][rng.usize(..5)],
    })
}

/// A bell over a dim floor, with a tenth of the pixels dark from `gap`. All three arguments are
/// fractions of the beam's width.
fn beam(pixels: usize, centre: f64, deviation: f64, gap: f64) -> Vec<Width> {
    let gap = (gap * pixels as f64) as usize;
    let width = |pixel: usize| {
        if (gap..gap + (pixels / 10).max(1)).contains(&pixel) {
            return Width::DARK;
        }
        let off = (pixel as f64 / pixels as f64 - centre) / deviation;
        Width::saturating((150.0 + 872.0 * (-off * off / 2.0).exp()) as u16)
    };
    (0..pixels).map(width).collect()
}

fn still(pixels: usize, rng: &mut Rng) -> Vec<Width> {
    beam(
        pixels,
        between(0.3, 0.7, rng),
        between(0.13, 0.26, rng),
        rng.f64(),
    )
}

fn moving(pixels: usize, rng: &mut Rng) -> Vec<Vec<Width>> {
    let (swing, deviation) = (between(0.15, 0.25, rng), between(0.15, 0.2, rng));
    let start = rng.f64();
    let pattern = |step: u8| {
        let time = f64::from(step) / 24.0;
        beam(
            pixels,
            0.5 + swing * ((start + time) * TAU).sin(),
            deviation,
            time,
        )
    };
    (0..24).map(pattern).collect()
}

fn swinging(pixels: usize, rng: &mut Rng) -> Vec<Vec<Width>> {
    let (swing, deviation) = (between(0.15, 0.25, rng), between(0.15, 0.25, rng));
    let centre = |step: u8| 0.5 + swing * (f64::from(step) / 100.0 * TAU).sin();
    let beams = (0..100).map(|step| beam(pixels, centre(step), deviation, 1.0));
    beams.collect()
}

fn jumpy(pixels: usize, rng: &mut Rng) -> Vec<Width> {
    let width = |_| match rng.u8(..4) {
        0 | 1 => Width::DARK,
        2 => Width::FULL,
        _ => Width::saturating(rng.u16(..1024)),
    };
    (0..pixels).map(width).collect()
}

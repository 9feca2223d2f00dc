//! Lamps of every kind on a bad line, with one fault after another.
//!
//! One exchange in a hundred is hit by noise. Between quiet spells, one or two faults strike: any
//! chip browns out, loses its power, falls mute or is cut off, the leader included; RX is jammed; a
//! register is upset; or the controller restarts. Meanwhile the beam moves and a pixel is masked.
//! The light and the voltage are judged from the simulated LEDs.
//!
//! ```sh
//! cargo run --release --example soak --features sim -- [EXCHANGES] [SEED]
//! ```
#![allow(
    dead_code,
    unused_imports,
    reason = "the tests' modules have more than the soak needs"
)]

#[path = "../tests/support/beams.rs"]
mod beams;
#[path = "../tests/lamp/observer/mod.rs"]
mod observer;
#[path = "../tests/lamp/rig/mod.rs"]
mod rig;
#[path = "../tests/lamp/trial/mod.rs"]
mod trial;
#[path = "../tests/support/worst_case.rs"]
mod worst_case;

use std::{collections::BTreeMap, env, error::Error};

use fastrand::Rng;
use ti_lmm::Generation;
use ti_lmm::bus::Endpoint;
use ti_lmm::lamp::{Event, Progress};
use ti_lmm::schedule::Scale;
use ti_lmm::sim::FaultKind;
use ti_lmm::units::Width;

use beams::{Leds, Motion, Table};
use observer::{Mishap, View};
use trial::{Case, Figures, Kind, SingleFault, Trial, millis, setting};

/// Each lamp runs for about this many exchanges, and then one of another kind takes over.
const EXCHANGES_PER_LAMP: u64 = 4000;

struct Soak {
    figures: Figures,
    totals: BTreeMap<&'static str, u64>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let argument = |place, default| {
        env::args()
            .nth(place)
            .map_or(Ok(default), |text| text.parse())
    };
    let (exchanges, seed): (u64, u64) = (argument(1, 1_000_000)?, argument(2, 1)?);

    let mut soak = Soak {
        figures: Figures::new("The soak"),
        totals: BTreeMap::new(),
    };
    let mut rng = Rng::with_seed(seed);
    for number in 0..u32::try_from(exchanges.div_ceil(EXCHANGES_PER_LAMP).max(1))? {
        let case = Case::draw(number, Kind::ALL, &mut rng);
        if setting("LAMP_CASE").is_none_or(|only| only == number) {
            soak.lamp(case);
        }
    }

    for (what, count) in &soak.totals {
        println!("{count:>9} {what}");
    }
    print!("\n{}", soak.figures);
    match soak.figures.are_met() {
        true => Ok(()),
        false => Err("a figure is past its limit; LAMP_CASE=<number> traces that lamp".into()),
    }
}

impl Soak {
    fn count(&mut self, what: &'static str, more: impl Into<u64>) {
        *self.totals.entry(what).or_default() += more.into();
    }

    fn lamp(&mut self, case: Case) {
        let beams = Table::generate(Motion::Moving, case.pixels, Leds::Equal, case.seed).patterns;
        self.figures.begin(case.number, case.to_string());
        let mut trial = Trial::lit(case);
        while trial.rig.board.counters().exchanges < EXCHANGES_PER_LAMP {
            self.quiet_spell(&mut trial);
            self.faults(&mut trial, &beams);
        }

        let board = &trial.rig.board;
        let noise = FaultKind::LINE.iter().map(|&kind| board.injected(kind));
        self.count("exchanges", board.counters().exchanges);
        self.count("exchanges hit by noise", noise.sum::<u64>());
        let overshoot = trial.observer().referee.overshoot;
        self.count(
            "counts over budget by the lamp's writes",
            overshoot.by_the_lamp,
        );
        self.count(
            "counts over budget by the chips themselves",
            overshoot.by_the_chips,
        );
    }

    /// The worst-case model follows the line alone, so it cannot judge the repair of an upset.
    fn judge_by_the_model(&mut self, trial: &Trial, applies: bool) {
        let counts = std::mem::take(&mut trial.rig.model.borrow_mut().counts_over) as u32;
        if applies {
            self.figures
                .at_most("counts over budget in the worst-case model", counts, 0);
        }
    }

    /// Only noise: random patterns, and plain reads that are checked against the chip.
    fn quiet_spell(&mut self, trial: &mut Trial) {
        let before = trial.observer().referee.overshoot.by_the_lamp;
        trial.rig.board.set_fault_rate(10_000, FaultKind::LINE);
        for _ in 0..25 {
            let random = |_| Width::saturating(trial.rng.u16(..1400).saturating_sub(200));
            let pattern: Vec<_> = (0..trial.case.pixels).map(random).collect();
            trial.rig.set(&pattern).unwrap();
            for _ in 0..trial.rng.u8(1..4) {
                if trial.rig.poll() == Ok(Progress::Done) && trial.is_running() {
                    let is_wrong = trial.rig.programmed() != trial.rig.widths();
                    self.count("patterns wrongly believed to have arrived", is_wrong);
                }
                let _ = trial.rig.supervise(500);
                trial.rig.run_for(trial.rng.u32(..3000));
            }
            self.plain_read(trial);
        }
        trial.recover(&mut self.figures);
        self.judge_by_the_model(trial, true);
        let counts = trial.observer().referee.overshoot.by_the_lamp - before;
        self.figures.at_most(
            "counts over budget by the lamp's writes, with noise alone",
            counts,
            0,
        );
    }

    fn plain_read(&mut self, trial: &mut Trial) {
        let chip = trial.any_chip();
        let chip = trial.rig.chips[chip].clone();
        let (register, length) = match chip.part().generation() {
            Generation::First => (0x00, 15),
            Generation::Second => (0x00, 16),
            _ => (0x15, 20),
        };
        let from = Endpoint::new(chip.part(), chip.address()).unwrap();
        if let Ok(read) = trial.rig.read(from, register, length) {
            let is_wrong = read
                .iter()
                .zip(register..)
                .any(|(&byte, at)| byte != chip.peek(at));
            let is_zeros = read.iter().all(|&byte| byte == 0);
            self.count("plain reads", true);
            self.count(
                "plain reads accepted as all zeros, which has a valid CRC",
                is_wrong && is_zeros,
            );
            self.count(
                "plain reads accepted with any other wrong value",
                is_wrong && !is_zeros,
            );
        }
    }

    /// One fault or two, under a moving beam and a mask.
    fn faults(&mut self, trial: &mut Trial, beams: &[Vec<Width>]) {
        let mut beams = beams.iter().cycle().skip(trial.rng.usize(..beams.len()));
        let mut drive = |trial: &mut Trial, millis: u32| {
            for _ in 0..millis.div_ceil(10) {
                trial.pattern.clone_from(beams.next().unwrap());
                trial.run(millis.min(10));
            }
        };
        drive(trial, 20);
        trial.expect_the_pattern();
        trial.record();
        trial.observer().struck.clear();
        let races = trial.observer().races;
        let before = trial.observer().referee.overshoot.by_the_lamp;

        trial.rig.board.set_fault_rate(10_000, FaultKind::LINE);
        let (is_pair, mut deaf) = (trial.rng.u8(..3) == 0, Vec::new());
        for _ in 0..=u8::from(is_pair) {
            deaf.extend(self.strike(trial));
            let time = trial.rng.u32(..30);
            drive(trial, time);
        }
        let mut hearing = trial.pixels_without(&deaf);
        hearing.retain(|&pixel| !trial.case.limps_home(pixel));
        let (asked, masked) = (trial.now(), trial.rng.choice(hearing));
        let mut mask = vec![Scale::FULL; trial.case.pixels];
        masked.inspect(|&pixel| mask[pixel] = Scale::ZERO);
        trial.rig.set_mask(&mask).unwrap();
        let time = trial.rng.u32(30..100);
        drive(trial, time);
        // Two faults can stop a clock that neither would by itself.
        deaf.extend(
            (0..trial.rig.chips.len()).filter(|&chip| trial.rig.chips[chip].period().is_none()),
        );
        trial.expect_the_pattern();
        masked.inspect(|&pixel| trial.healthy.widths[pixel] = 0);
        trial.recover(&mut self.figures);

        let recording = trial.record();
        let struck: Vec<_> = trial
            .observer()
            .struck
            .iter()
            .map(|&(_, mishap)| mishap)
            .collect();
        let masked = masked.filter(|&pixel| !deaf.contains(&trial.chip_of(pixel)));
        deaf.extend(struck.iter().filter_map(|mishap| mishap.chip()));
        let spared = trial.pixels_without(&deaf);
        let is_dark = |view: &View| !view.limps_home && trial.is_dark(view, &spared);
        let dark = recording
            .stretches(is_dark)
            .into_iter()
            .map(|(from, to)| to - from)
            .max();
        let glare = masked.map(|pixel| recording.lasted(asked, |view| view.widths[pixel] > 0));
        (trial.observer()).trace(format_args!(
            "dark for {dark:?} µs; pixel {masked:?} masked at {asked}, and lit for {glare:?} µs"
        ));
        let (darkness, mask) = match is_pair {
            false => (
                "ms of darkness on the chips that one fault spared",
                "ms to mask a pixel, with one fault",
            ),
            true => (
                "ms of darkness on the chips that two faults spared",
                "ms to mask a pixel, with two faults",
            ),
        };
        self.figures.highest(darkness, millis(dark.unwrap_or(0)));
        self.figures.highest(mask, millis(glare.unwrap_or(0)));
        let counts = trial.observer().referee.overshoot.by_the_lamp - before;
        self.figures.budget(counts, trial.observer().races - races);

        let is_upset = |mishap: &Mishap| matches!(mishap, Mishap::Upset { .. });
        self.judge_by_the_model(trial, !struck.iter().any(is_upset));

        let is_false = |(_, event): &(u32, Event)| matches!(event, Event::LedFailed { .. });
        self.figures.never(
            "LED faults reported that were not there",
            trial.events.iter().any(is_false),
        );
        trial.events.clear();
        trial
            .rig
            .set_mask(&vec![Scale::FULL; trial.case.pixels])
            .unwrap();
        trial.expect_the_pattern();
    }

    /// Returns the chips that cannot hear meanwhile.
    fn strike(&mut self, trial: &mut Trial) -> Vec<usize> {
        if trial.rng.u8(..8) == 0 {
            self.count("faults: upsets of a phase", true);
            let pixel = trial.any_bright_pixel();
            let (chip, (register, bits)) = (trial.chip_of(pixel), trial.pulse_bit(pixel, false));
            trial.soon(Mishap::Upset {
                chip,
                register,
                bits,
            });
            return Vec::new();
        }
        let fault = SingleFault::of_case(trial.rng.u32(..));
        self.count(
            match fault {
                SingleFault::LeaderBrownsOut | SingleFault::LeaderOff => {
                    "faults: brown-outs and outages of the leader"
                }
                SingleFault::FollowerBrownsOut
                | SingleFault::FollowerOff
                | SingleFault::AllBrownOut => "faults: other brown-outs and outages",
                SingleFault::ControllerRestarts => "faults: restarts of the controller",
                SingleFault::RxJammed | SingleFault::BusCut | SingleFault::Noise => {
                    "faults: the whole line"
                }
                _ => "faults: mute and cut-off chips",
            },
            true,
        );
        fault.begin(trial)
    }
}

//! The light of a gliding lamp, measured on the simulator's LEDs.
#![allow(dead_code, reason = "each user of this file needs only some of it")]

use ti_lmm::Part;
use ti_lmm::bus::Bus;
use ti_lmm::lamp::{Chip, Config, Lamp, Layout, Pixel, Progress};
use ti_lmm::schedule::{Planner, Scale};
use ti_lmm::sim::{self, Board, SimPort};
use ti_lmm::units::{Address, Channel, Micros, Width};

use crate::beams::{BUDGET, Table};

/// Microseconds from one pattern to the next, at 50 patterns a second.
const FRAME: u32 = 20_000;

/// How a lamp follows a beam that moves. The figures are percentages.
#[derive(Clone, Copy, Debug)]
pub struct Swing {
    /// The mean share of the bound, at the moment when the next pattern is set.
    pub share: f64,
    /// The same over all the time, in samples about 2 ms apart.
    pub share_throughout: f64,
    /// The largest change of the common factor from one pattern to the next.
    pub largest_step: f64,
    /// The most by which a pixel is short of its width when the next pattern is set.
    pub largest_lag: f64,
}

/// How a lamp gets to an unrelated beam.
#[derive(Clone, Copy, Debug)]
pub struct Jump {
    /// The light after 100 ms, as a percentage of the final light.
    pub light: f64,
    /// Milliseconds until every LED has its final width.
    pub millis: f64,
}

/// A table's pixels on TPS92664s and one source, showing the table's last pattern.
pub struct Gliding<'a> {
    table: &'a Table,
    board: Board,
    leds: Vec<sim::Led>,
    lamp: Box<Lamp<'static, Bus<SimPort>, 96, 8>>,
}

impl<'a> Gliding<'a> {
    pub fn new(table: &'a Table) -> Self {
        let board = Board::default();
        let (mut chips, mut pixels, mut leds) = (Vec::new(), Vec::new(), Vec::new());
        for address in 0..(table.vf.len() / 16) as u8 {
            chips.push(Chip::new(Part::Tps92664, address).unwrap());
            for led in board.add(Part::Tps92664, address).unwrap().leds() {
                let (vf, channel) = (table.vf[leds.len()], Channel::saturating(led.channel()));
                pixels.push(Pixel::new(Address::saturating(address), channel, vf));
                led.connect(vf, 0);
                leds.push(led);
            }
        }
        let layout = Box::leak(Box::new(Layout::new(&chips, &pixels, &[BUDGET]).unwrap()));
        let mut lamp = Box::new(Lamp::new(
            board.bus(),
            layout,
            Config::new().with_glide(true),
        ));
        lamp.set(table.patterns.last().unwrap()).unwrap();
        lamp.start().unwrap();
        Self {
            table,
            board,
            leds,
            lamp,
        }
    }

    /// Plays the table at 50 patterns a second.
    pub fn swing(mut self) -> Swing {
        let leds = self.table.leds();
        let planner = Planner::new(&leds, &[BUDGET]).unwrap();
        let (mut ends, mut samples) = (Vec::new(), Vec::new());
        let (mut largest_step, mut largest_lag) = (0_f64, 0_f64);
        let (mut last, mut time) = (self.lamp.outcome().scale(), self.board.now().get());
        for pattern in &self.table.patterns {
            let scale = self.lamp.set(pattern).unwrap().scale();
            largest_step =
                largest_step.max((f64::from(scale.get()) / f64::from(last.get()) - 1.0).abs());
            last = scale;
            let bound = planner.bound(pattern).unwrap().get() as f64;
            for _ in 0..10 {
                time += FRAME / 10;
                self.run_to(time);
                samples.push(self.light(&self.shown()) / bound);
            }
            ends.extend(samples.last());
            for (shown, wanted) in self.shown().iter().zip(scaled(pattern, scale)) {
                largest_lag =
                    largest_lag.max(1.0 - f64::from(shown.get()) / f64::from(wanted.get()));
            }
        }
        assert!(self.board.source(0).peak() <= BUDGET.available());
        let mean = |shares: Vec<f64>| 100.0 * shares.iter().sum::<f64>() / shares.len() as f64;
        Swing {
            share: mean(ends),
            share_throughout: mean(samples),
            largest_step: 100.0 * largest_step,
            largest_lag: 100.0 * largest_lag,
        }
    }

    /// Jumps to each of the table's patterns in turn.
    pub fn jumps(mut self) -> Vec<Jump> {
        let table = self.table;
        let jump = |pattern: &Vec<Width>| {
            let began = self.board.now().get();
            let wanted = scaled(pattern, self.lamp.set(pattern).unwrap().scale());
            let mut light = 100.0;
            for millis in 1..5000 {
                self.run_to(began + 1000 * millis);
                if millis == 100 {
                    light = 100.0 * self.light(&self.shown()) / self.light(&wanted);
                }
                if self.shown() == wanted {
                    assert!(self.board.source(0).peak() <= BUDGET.available());
                    let millis = f64::from(self.board.now().get() - began) / 1000.0;
                    return Jump { light, millis };
                }
            }
            panic!("{} never reached its shape", self.table.name);
        };
        table.patterns.iter().map(jump).collect()
    }

    fn run_to(&mut self, time: u32) {
        while self.board.now().get() < time {
            let progress = self.lamp.poll(|| self.board.now()).unwrap();
            let left = Micros::new(time.saturating_sub(self.board.now().get()));
            self.board.run_for(match progress {
                Progress::Wait(wait) => wait.min(left),
                Progress::Done => left,
            });
        }
    }

    fn shown(&self) -> Vec<Width> {
        self.leds.iter().map(|led| led.pulse().width()).collect()
    }

    fn light(&self, widths: &[Width]) -> f64 {
        self.table.light(widths.iter().copied()).get() as f64
    }
}

fn scaled(pattern: &[Width], scale: Scale) -> Vec<Width> {
    pattern.iter().map(|&width| scale.apply(width)).collect()
}

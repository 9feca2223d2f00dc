//! The light of a gliding lamp, measured on the simulator's LEDs.
#![allow(dead_code, reason = "each user of this file needs only some of it")]

use ti_lmm::Part;
use ti_lmm::bus::Bus;
use ti_lmm::lamp::{Chip, Config, Lamp, Layout, Pixel, Progress};
use ti_lmm::schedule::{Budget, Planner, Scale};
use ti_lmm::sim::{self, Board, SimPort};
use ti_lmm::units::{Address, Channel, Micros, Width};

use crate::beams::{BUDGET, Motion, Table};

/// Microseconds from one pattern to the next, at 50 patterns a second.
const FRAME: u32 = 20_000;

/// How a lamp follows a beam that moves. The figures are percentages.
#[derive(Clone, Copy, Debug)]
pub struct Swing {
    /// The mean share of the bound, at the moment when the next pattern is set.
    pub share: f64,
    /// The same over all the time, in samples about 2 ms apart.
    pub share_throughout: f64,
    /// The largest change of the common factor from one pattern to the next, as `set` gives it.
    pub largest_step: f64,
    /// The same for the light of the LEDs over the light asked for, when the next pattern is set.
    pub largest_step_shown: f64,
    /// The most by which a pixel is short of its width when the next pattern is set.
    pub largest_lag: f64,
}

/// How a lamp gets to an unrelated beam.
#[derive(Clone, Copy, Debug)]
pub struct Jump {
    /// The light after 100 ms, as a percentage of the final light.
    pub light: f64,
    /// Milliseconds from which on it has 90 % of that light.
    pub millis_to_most: f64,
    /// Milliseconds until every LED has its final width.
    pub millis: f64,
}

/// How a lamp gets to a lower budget.
#[derive(Clone, Copy, Debug)]
pub struct Fall {
    /// The least light on the way, as a percentage of the final light.
    pub light: f64,
    /// The same for the pixel that dips furthest, as a percentage of the lesser of its two widths.
    pub pixel: f64,
    /// Milliseconds from which on it has 95 % of the final light.
    pub millis_to_most: f64,
    /// Milliseconds until it has nothing left to send.
    pub millis: f64,
    /// The final light, as a percentage of what a lamp that began with that budget gives.
    pub end: f64,
}

/// How often pulses that are lit in two patterns go dark between them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Blinks {
    pub count: u32,
    /// The widest such pulse, in counts.
    pub widest: u16,
    /// The percentage of their time for which pulses of fewer than 8 counts are dark.
    pub dark: f64,
    /// The most light that is missing, in percent: 100 ms after a jump, or at the end of a frame.
    pub lack: f64,
    /// The most milliseconds that a pattern took.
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
        Self::with(table, Config::new().with_glide(true), BUDGET)
    }

    /// For comparison, a lamp with the default phases, which are spread and stay where they are.
    pub fn held_still(table: &'a Table) -> Self {
        Self::with(table, Config::new(), BUDGET)
    }

    fn with(table: &'a Table, config: Config, budget: Budget) -> Self {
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
        let budgets = vec![budget].leak();
        let layout = Box::leak(Box::new(Layout::new(&chips, &pixels, budgets).unwrap()));
        let mut lamp = Box::new(Lamp::new(board.bus(), layout, config));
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
        let (mut factors, mut factors_shown, mut largest_lag) = (Vec::new(), Vec::new(), 0_f64);
        let mut time = self.board.now().get();
        for pattern in &self.table.patterns {
            let scale = self.lamp.set(pattern).unwrap().scale();
            factors.push(f64::from(scale.get()));
            let bound = planner.bound(pattern).unwrap().get() as f64;
            for _ in 0..10 {
                time += FRAME / 10;
                self.run_to(time);
                samples.push(self.light(&self.shown()) / bound);
            }
            ends.extend(samples.last());
            factors_shown.push(self.light(&self.shown()) / self.light(pattern));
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
            largest_step: largest_step(&factors),
            largest_step_shown: largest_step(&factors_shown),
            largest_lag: 100.0 * largest_lag,
        }
    }

    /// Jumps to each of the table's patterns in turn.
    pub fn jumps(mut self) -> Vec<Jump> {
        let table = self.table;
        let jump = |pattern: &Vec<Width>| {
            let began = self.board.now().get();
            let wanted = scaled(pattern, self.lamp.set(pattern).unwrap().scale());
            let (mut light, mut millis_to_most, mut was_dim) = (100.0, 0.0, false);
            for tick in 1..5000 {
                self.run_to(began + 1000 * tick);
                let millis = self.millis_since(began);
                let share = 100.0 * self.light(&self.shown()) / self.light(&wanted);
                if tick == 100 {
                    light = share;
                }
                if std::mem::replace(&mut was_dim, share < 90.0) {
                    millis_to_most = millis;
                }
                if self.shown() == wanted {
                    assert!(self.board.source(0).peak() <= BUDGET.available());
                    return Jump {
                        light,
                        millis_to_most,
                        millis,
                    };
                }
            }
            panic!("{} never reached its shape", self.table.name);
        };
        table.patterns.iter().map(jump).collect()
    }

    /// Lowers the budget under a pattern that stands still.
    pub fn fall(mut self, budget: Budget) -> Fall {
        self.lamp.wait(Micros::new(FRAME)).unwrap();
        let (began, mut views) = (self.board.now().get(), vec![(0.0, self.shown())]);
        self.lamp.set_budget(0, budget).unwrap();
        while let Progress::Wait(time) = self.lamp.poll(|| self.board.now()).unwrap() {
            self.board.run_for(time.min(Micros::new(1000)));
            views.push((self.millis_since(began), self.shown()));
        }
        let millis = self.millis_since(began);
        let mut fresh = Self::with(self.table, Config::new().with_glide(true), budget);
        let [end, best] = [&mut self, &mut fresh].map(|one| {
            one.lamp.wait(Micros::new(FRAME)).unwrap();
            one.light(&one.shown())
        });
        let mut fall = Fall {
            light: 100.0,
            pixel: 100.0,
            millis_to_most: 0.0,
            millis,
            end: 100.0 * end / best,
        };
        let lesser = lesser(&views[0].1, &self.shown());
        for (millis, shown) in &views {
            let light = 100.0 * self.light(shown) / end;
            fall.light = fall.light.min(light);
            if light < 95.0 {
                fall.millis_to_most = *millis;
            }
            for (shown, lesser) in shown.iter().zip(&lesser) {
                let share = 100.0 * f64::from(shown.get()) / f64::from(lesser.get());
                fall.pixel = fall.pixel.min(share);
            }
        }
        fall
    }

    /// Shows each of the table's patterns at `level`: for a frame if the beam swings, and
    /// otherwise until it has its exact shape.
    pub fn blinks(mut self, level: Scale) -> Blinks {
        self.lamp.set_level(level);
        self.lamp.wait(Micros::new(FRAME)).unwrap();
        let (mut blinks, mut dark) = (Blinks::default(), vec![false; self.leds.len()]);
        let (mut old, mut narrow_ticks, mut dark_ticks) = (self.shown(), 0, 0);
        for pattern in &self.table.patterns {
            let (began, scale) = (
                self.board.now().get(),
                self.lamp.set(pattern).unwrap().scale(),
            );
            let fitted = |&asked: &Width| scale.apply(asked).max(asked.min(Width::of::<1>()));
            let new = scaled(&Vec::from_iter(pattern.iter().map(fitted)), level);
            let lesser = lesser(&old, &new);
            for tick in 1.. {
                self.run_to(began + 1000 * tick);
                let shown = self.shown();
                for ((shown, lesser), was_dark) in shown.iter().zip(&lesser).zip(&mut dark) {
                    let is_dark = *shown == Width::DARK && *lesser != Width::DARK;
                    blinks.count += u32::from(is_dark && !*was_dark);
                    narrow_ticks += u32::from((1..8).contains(&lesser.get()));
                    dark_ticks += u32::from(is_dark);
                    *was_dark = is_dark;
                    if is_dark {
                        blinks.widest = blinks.widest.max(lesser.get());
                    }
                }
                if tick == 100 {
                    let lack = 100.0 - 100.0 * self.light(&shown) / self.light(&new);
                    blinks.lack = blinks.lack.max(lack);
                }
                assert!(tick < 20_000, "{} never reached its shape", self.table.name);
                match self.table.motion {
                    Motion::Swinging if 1000 * tick < FRAME => {}
                    Motion::Swinging => {
                        let lack = 100.0 - 100.0 * self.light(&shown) / self.light(&new);
                        blinks.lack = blinks.lack.max(lack);
                        break;
                    }
                    _ if shown == new => break,
                    _ => {}
                }
            }
            (old, blinks.millis) = (new, blinks.millis.max(self.millis_since(began)));
        }
        assert!(self.board.source(0).peak() <= BUDGET.available());
        blinks.dark = 100.0 * f64::from(dark_ticks) / f64::from(narrow_ticks.max(1));
        blinks
    }

    fn millis_since(&self, time: u32) -> f64 {
        f64::from(self.board.now().get() - time) / 1000.0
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

/// In percent, between neighbours. The swing ends where it began, so the last is next to the first.
fn largest_step(factors: &[f64]) -> f64 {
    let pairs = factors.iter().zip(factors.iter().cycle().skip(1));
    let steps = pairs.map(|(old, new)| 100.0 * (new / old - 1.0).abs());
    steps.fold(0.0, f64::max)
}

pub fn scaled(pattern: &[Width], scale: Scale) -> Vec<Width> {
    pattern.iter().map(|&width| scale.apply(width)).collect()
}

fn lesser(old: &[Width], new: &[Width]) -> Vec<Width> {
    old.iter()
        .zip(new)
        .map(|(old, new)| *old.min(new))
        .collect()
}

/// The same beams without their floor, so that their edges fade to a single count.
pub fn faded(mut table: Table) -> Table {
    for width in table.patterns.iter_mut().flatten() {
        *width = Width::saturating(width.get().saturating_sub(149));
    }
    table
}

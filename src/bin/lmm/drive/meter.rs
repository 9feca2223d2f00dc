//! A port that reads the simulated LEDs as time passes, also while the lamp is busy writing.

use ti_lmm::port::{Port, Transfer};
use ti_lmm::sim::{Board, Led, SimPort, Source};
use ti_lmm::units::{Micros, Millivolts};

/// The microseconds between two samples.
pub const SAMPLE_TIME: u32 = 10_000;
/// The microseconds between two looks at a pixel that has yet to go dark.
const WATCH_TIME: u32 = 100;

pub struct Sample {
    /// The highest voltage of each source since the sample before.
    pub peaks: Vec<Millivolts>,
    /// For how many counts of the last period each pixel was lit.
    pub counts: Vec<u16>,
}

/// A pixel that is due to be dark. It is watched even once it is, since a late write may relight it.
#[derive(Clone, Copy)]
struct Watch {
    since: u32,
    was_lit: bool,
}

pub struct Meter {
    port: SimPort,
    board: Board,
    leds: Vec<Led>,
    sources: Vec<Source>,
    /// The board's time at the start of the drive, once that has come.
    zero: Option<Micros>,
    watches: Vec<Option<Watch>>,
    /// The most microseconds that any pixel took, if any had to go dark.
    pub slowest_to_dark: Option<u32>,
    pub samples: Vec<Sample>,
}

impl Meter {
    pub fn new(board: &Board, leds: Vec<Led>, sources: Vec<Source>) -> Self {
        Self {
            port: board.port(),
            board: board.clone(),
            watches: vec![None; leds.len()],
            leds,
            sources,
            zero: None,
            slowest_to_dark: None,
            samples: Vec::new(),
        }
    }

    /// Forgets the voltages of start-up, and starts the drive one sample later.
    pub fn start(&mut self) {
        self.sources.iter().for_each(Source::reset);
        self.port.wait(Micros::new(SAMPLE_TIME));
        self.zero = Some(self.board.now());
        self.read();
    }

    /// The microseconds since the start of the drive.
    pub fn now(&self) -> u32 {
        let since = |zero: Micros| self.board.now().get().wrapping_sub(zero.get());
        self.zero.map_or(0, since)
    }

    /// Times the pixels that a frame from `since` wants dark, and stops timing the others.
    pub fn expect_dark(&mut self, since: u32, is_covered: impl Fn(usize) -> bool) {
        for (pixel, (watch, led)) in self.watches.iter_mut().zip(&self.leds).enumerate() {
            if !is_covered(pixel) {
                *watch = None;
            } else if watch.is_none() {
                let was_lit = led.lit_counts() > 0;
                *watch = Some(Watch { since, was_lit });
            }
        }
    }

    pub fn is_timing(&self) -> bool {
        self.watches.iter().flatten().any(|watch| watch.was_lit)
    }

    fn next_sample(&self) -> u32 {
        self.samples.len() as u32 * SAMPLE_TIME
    }

    fn read(&mut self) {
        let now = self.now();
        for (watch, led) in self.watches.iter_mut().zip(&self.leds) {
            let Some(watch) = watch else { continue };
            let is_lit = led.lit_counts() > 0;
            if is_lit || watch.was_lit {
                self.slowest_to_dark = self.slowest_to_dark.max(Some(now - watch.since));
            }
            watch.was_lit = is_lit;
        }
        while self.zero.is_some() && now >= self.next_sample() {
            self.samples.push(Sample {
                peaks: self.sources.iter().map(Source::peak).collect(),
                counts: self.leds.iter().map(Led::lit_counts).collect(),
            });
            self.sources.iter().for_each(Source::reset);
        }
    }
}

impl Port for Meter {
    type Error = <SimPort as Port>::Error;

    fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), Self::Error> {
        self.port.transfer(transfer).inspect(|()| self.read())
    }

    fn send_break(&mut self, low: Micros) -> Result<(), Self::Error> {
        self.port.send_break(low).inspect(|()| self.read())
    }

    fn wait(&mut self, time: Micros) {
        let mut left = time.get();
        while left > 0 {
            let mut step = left;
            if self.zero.is_some() {
                step = step.min(self.next_sample().saturating_sub(self.now()));
            }
            if self.is_timing() {
                step = step.min(WATCH_TIME);
            }
            self.port.wait(Micros::new(step));
            self.read();
            left -= step;
        }
    }
}

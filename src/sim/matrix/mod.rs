//! The matrix managers of a board, and what joins them beside the UART: the clock, SYNC, EN and
//! the LED strings.
//!
//! Nothing here is ticked. When a frame or a question arrives, the switches catch up edge by edge.

mod first;
mod gate;
mod link;
mod manager;
mod probe;
mod pwm;
mod registers;
mod second;
mod third;

use core::cell::RefCell;
use std::{rc::Rc, vec, vec::Vec};

use fastrand::Rng;

use self::probe::Recorder;
pub(super) use self::{manager::Manager, probe::Probe, pwm::Load};
use super::{
    Config,
    device::{Character, Device},
    time::{self, MICROSECOND, NANOSECOND, Time},
};
use crate::{
    Generation, Part,
    units::{Millivolts, PERIOD},
};

/// The most time whose edges are gathered and sorted at once.
const BATCH: Time = 2_000 * MICROSECOND;
/// The shortest low on EN that resets a TPS92661.
const ENABLE_LOW: Time = 50 * NANOSECOND;
/// One part in this many is 160 ppm.
const DRIFT: Time = 6_250;

#[derive(Debug)]
pub(crate) struct Matrix {
    config: Config,
    rng: Rng,
    now: Time,
    chips: Vec<Manager>,
    recorder: Recorder,
    clock_running: bool,
    /// When EN fell, while it is low.
    disabled_at: Option<Time>,
    host_sync: bool,
    /// The chip whose pulses are on SYNC.
    leader: Option<usize>,
    pub(super) had_sync_conflict: bool,
    pub(super) had_clock_conflict: bool,
}

impl Matrix {
    pub(super) fn new(config: &Config, rng: Rng) -> Self {
        Self {
            config: *config,
            rng,
            now: 0,
            chips: Vec::new(),
            recorder: Recorder::default(),
            clock_running: true,
            disabled_at: None,
            host_sync: false,
            leader: None,
            had_sync_conflict: false,
            had_clock_conflict: false,
        }
    }

    pub(super) fn add(&mut self, part: Part, address: u8) -> usize {
        let (index, rng) = (self.chips.len(), self.rng.fork());
        let mut chip = Manager::new(part, address, index, &self.config, self.now, rng);
        chip.held_in_reset = self.disabled_at.is_some() && part.generation() == Generation::First;
        self.chips.push(chip);
        self.settle();
        index
    }

    pub(super) fn has(&self, generation: Generation) -> bool {
        self.chips.iter().any(|chip| chip.generation == generation)
    }

    /// Acts on a chip at `now`, and lets the others feel the result.
    pub(super) fn with_chip<T: Default>(
        &mut self,
        index: usize,
        now: Time,
        action: impl FnOnce(&mut Manager) -> T,
    ) -> T {
        self.advance(now);
        let Some(chip) = self.chips.get_mut(index) else {
            return T::default();
        };
        let (before, was_alive) = (chip.settings, chip.is_alive());
        let result = action(chip);
        chip.refresh(&mut self.recorder);
        if (chip.settings, chip.is_alive()) != (before, was_alive) {
            self.settle();
        }
        self.recorder.commit();
        result
    }

    pub(super) fn advance(&mut self, until: Time) {
        while self.now < until {
            let sync = self.next_sync();
            let deadlines = self.chips.iter().filter_map(Manager::deadline).chain(sync);
            let stop = deadlines.fold(until.min(self.now + BATCH), Time::min);
            self.now = stop.max(self.now);
            for chip in &mut self.chips {
                chip.advance(self.now, &mut self.recorder);
            }
            if sync == Some(self.now) {
                self.pulse_sync();
            }
            self.recorder.commit();
            let chips = &self.chips;
            self.recorder.forget(|| {
                let longest = chips.iter().filter_map(|chip| chip.pwm.period()).max();
                stop.saturating_sub(longest.unwrap_or(0))
            });
        }
    }

    pub(super) fn set_clock_running(&mut self, running: bool) {
        self.clock_running = running;
        self.settle();
    }

    pub(super) fn set_enable(&mut self, high: bool) {
        let fell = self.disabled_at;
        self.disabled_at = (!high).then(|| fell.unwrap_or(self.now));
        let resets = high && fell.is_some_and(|fell| self.now - fell >= ENABLE_LOW);
        for chip in &mut self.chips {
            if chip.generation == Generation::First {
                chip.held_in_reset = !high;
                if resets {
                    chip.restart(0);
                }
            }
        }
        self.settle();
    }

    pub(super) fn set_host_sync(&mut self, high: bool) {
        let rose = high && !self.host_sync;
        self.host_sync = high;
        if rose && !self.chips.iter().any(Manager::drives_sync) {
            self.pulse_sync();
        }
        self.settle();
    }

    pub(super) fn in_sync(&self) -> bool {
        let alive = || self.chips.iter().filter(|chip| chip.is_alive());
        alive().all(|chip| chip.pwm.period().is_some())
            && (alive().zip(alive().skip(1))).all(|(a, b)| a.pwm.in_step_with(&b.pwm))
    }

    pub(super) fn probe(&mut self, source: u8) -> &mut Probe {
        self.recorder.probe(source, self.now)
    }

    pub(super) fn counts_over(&mut self, source: u8) -> u64 {
        let tick = self.first_on(source).and_then(|chip| chip.pwm.tick());
        self.probe(source)
            .over
            .div_ceil(tick.unwrap_or(MICROSECOND))
    }

    pub(super) fn waveform(&mut self, source: u8) -> Vec<Millivolts> {
        let present = self.probe(source).voltage();
        let mut voltages = vec![present; PERIOD.into()];
        if let Some(chip) = self.first_on(source) {
            let past = self.recorder.past_voltages(source, chip.pwm.past_counts());
            for (count, voltage) in past {
                if let Some(place) = voltages.get_mut(usize::from(count)) {
                    *place = voltage;
                }
            }
        }
        voltages
    }

    pub(super) fn lit_counts(&self, index: usize, channel: u8) -> u16 {
        self.chips.get(index).map_or(0, |chip| {
            let (lit, counts) = (chip.pwm.is_lit(channel), chip.pwm.past_counts());
            self.recorder.lit_counts(index, channel, lit, counts)
        })
    }

    fn first_on(&self, source: u8) -> Option<&Manager> {
        self.chips.iter().find(|chip| chip.pwm.draws_on(source))
    }

    /// When the leader next pulses SYNC, if that will change anything.
    fn next_sync(&self) -> Option<Time> {
        let leader = self.chips.get(self.leader?)?;
        let mut chips = self.chips.iter();
        let needed = chips.any(|chip| chip.would_jump_to(&leader.pwm));
        needed.then(|| leader.pwm.next_period())?
    }

    fn pulse_sync(&mut self) {
        for chip in self.chips.iter_mut().filter(|chip| !chip.drives_sync()) {
            chip.take_sync_pulse(&mut self.recorder);
        }
    }

    /// Works out who has which clock and who drives SYNC, and updates every switch.
    fn settle(&mut self) {
        for chip in &mut self.chips {
            chip.refresh(&mut self.recorder);
        }
        let external = self
            .clock_running
            .then(|| time::clock_period(self.config.baud));
        let mut senders = self.chips.iter().filter_map(Manager::clock_sent);
        let (first, second) = (senders.next(), senders.next());
        self.had_clock_conflict |= second.is_some();
        let lvds = first.filter(|_| second.is_none());

        for (place, chip) in self.chips.iter_mut().enumerate() {
            // Beyond the 16th the error starts again, so that the UART stays within tolerance.
            let steps = if self.config.drift { place % 16 } else { 0 } as Time;
            let own = chip.settings.oscillator;
            let (clock, received) = match (chip.generation, lvds) {
                (Generation::Third, Some(_)) => (lvds, chip.clock_sent().is_none()),
                (Generation::Third, None) => (own.map(|own| own - own * steps / DRIFT), false),
                _ => (external, true),
            };
            chip.set_clock(clock, received);
            chip.refresh(&mut self.recorder);
        }

        let drivers = self.chips.iter().filter(|chip| chip.drives_sync()).count();
        let conflict = drivers + usize::from(self.host_sync) > 1;
        self.had_sync_conflict |= conflict;
        let pulses = |chip: &Manager| chip.drives_sync() && chip.settings.pulses_sync;
        self.leader = self.chips.iter().position(pulses).filter(|_| !conflict);
        self.recorder.commit();
    }
}

/// One matrix manager's RX and TX pins.
#[derive(Debug)]
pub(super) struct Tap {
    matrix: Rc<RefCell<Matrix>>,
    index: usize,
}

impl Tap {
    pub(super) fn new(matrix: Rc<RefCell<Matrix>>, index: usize) -> Self {
        Self { matrix, index }
    }

    /// For what concerns only the UART, and so needs no catching up.
    fn with_uart(&self, action: impl FnOnce(&mut Manager)) {
        if let Some(chip) = self.matrix.borrow_mut().chips.get_mut(self.index) {
            action(chip);
        }
    }
}

impl Device for Tap {
    fn hear(&mut self, character: Character, answer: &mut Vec<u8>) -> bool {
        let mut matrix = self.matrix.borrow_mut();
        let Some(chip) = matrix.chips.get_mut(self.index) else {
            return false;
        };
        let Some(frame) = chip.hear(character) else {
            return chip.link.in_frame();
        };
        matrix.with_chip(self.index, character.end, |chip| chip.obey(&frame, answer));
        false
    }

    fn overhear(&mut self, length: usize, audible: bool) {
        self.with_uart(|chip| chip.overhear(length, audible));
    }

    fn hear_break(&mut self, length: Time) {
        self.with_uart(|chip| chip.hear_break(length));
    }

    fn drop_frame(&mut self) {
        self.with_uart(|chip| chip.link.reset());
    }

    fn power_cycle(&mut self, now: Time) {
        let mut matrix = self.matrix.borrow_mut();
        matrix.with_chip(self.index, now, Manager::power_cycle);
    }
}

//! One chip's PWM counter, and the switches and LEDs that follow it.

use core::mem;
use std::{vec, vec::Vec};

use super::{
    gate::{Gate, Program},
    probe::{Edge, Recorder},
    registers::Values,
};
use crate::{
    sim::{
        Condition, Latching,
        time::{MICROSECOND, Time},
    },
    units::{PERIOD, Phase, Pulse, Width},
};

/// A pulse shorter than this ends before the LED's voltage is seen, and reads as a short.
const SHORTEST_SEEN: Time = 7 * MICROSECOND;
const COUNTS: u64 = PERIOD as u64;

/// What is wired across a switch. Voltages are in millivolts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) struct Load {
    pub(in crate::sim) forward: i32,
    pub(in crate::sim) closed: i32,
    pub(in crate::sim) source: u8,
    pub(in crate::sim) condition: Condition,
}

#[derive(Clone, Copy, Debug)]
struct Switch {
    gate: Gate,
    load: Load,
    /// The tick at which the gate next has something to do.
    due: u64,
    /// The last state that the recorder was told of.
    lit: bool,
    millivolts: i32,
    source: u8,
}

impl Switch {
    /// Tells the recorder of any change. `edge` says when and where.
    fn show(&mut self, forced: Option<u16>, edge: Edge, recorder: &mut Recorder) {
        let open = forced.map_or(self.gate.open, |mask| mask >> edge.channel & 1 == 1);
        let lit = open && self.load.condition == Condition::Working;
        let millivolts = match self.load.condition {
            Condition::Shorted => 0,
            _ if lit => self.load.forward,
            _ => self.load.closed,
        };
        if self.source != self.load.source {
            recorder.push(Edge {
                source: mem::replace(&mut self.source, self.load.source),
                millivolts: -mem::take(&mut self.millivolts),
                ..edge
            });
        }
        if (lit, millivolts) != (self.lit, self.millivolts) {
            recorder.push(Edge {
                source: self.source,
                millivolts: millivolts - self.millivolts,
                lit: i8::from(lit) - i8::from(self.lit),
                ..edge
            });
            (self.lit, self.millivolts) = (lit, millivolts);
        }
    }

    fn plan(&mut self, ticks: u64, latching: Latching) {
        let wait = self.gate.wait((ticks % COUNTS) as u16, latching);
        self.due = wait.map_or(u64::MAX, |wait| ticks + u64::from(wait));
    }
}

/// Channels found faulty, one bit each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::sim) struct Findings {
    pub(super) open: u16,
    pub(super) short: u16,
}

#[derive(Debug)]
pub(in crate::sim) struct Pwm {
    chip: usize,
    latching: Latching,
    /// The length of a count, while the counter runs.
    tick: Option<Time>,
    /// The counter, with more bits above its ten.
    ticks: u64,
    /// When the present count began.
    since: Time,
    /// No switch is due before this tick.
    due: u64,
    switches: Vec<Switch>,
    /// The switches that are open, while something overrides the gates.
    forced: Option<u16>,
    pub(super) findings: Findings,
}

impl Pwm {
    pub(super) fn new(chip: usize, channels: u8, latching: Latching) -> Self {
        let switch = Switch {
            gate: Gate::default(),
            load: Load {
                forward: 3_200,
                closed: 0,
                source: 0,
                condition: Condition::Working,
            },
            due: u64::MAX,
            lit: false,
            millivolts: 0,
            source: 0,
        };
        Self {
            chip,
            latching,
            tick: None,
            ticks: 0,
            since: 0,
            due: u64::MAX,
            switches: vec![switch; channels.into()],
            forced: None,
            findings: Findings::default(),
        }
    }

    pub(in crate::sim) fn count(&self) -> u16 {
        (self.ticks % COUNTS) as u16
    }

    pub(in crate::sim) fn period(&self) -> Option<Time> {
        self.tick.map(|tick| tick * COUNTS)
    }

    pub(in crate::sim) fn load(&mut self, channel: u8) -> Option<&mut Load> {
        Some(&mut self.switches.get_mut(usize::from(channel))?.load)
    }

    pub(in crate::sim) fn is_lit(&self, channel: u8) -> bool {
        let switch = self.switches.get(usize::from(channel));
        switch.is_some_and(|switch| switch.lit)
    }

    pub(in crate::sim) fn pulse(&self, channel: u8) -> Pulse {
        let steady = |open| Pulse::new(Phase::MIN, if open { Width::FULL } else { Width::DARK });
        match (self.switches.get(usize::from(channel)), self.forced) {
            (None, _) => Pulse::default(),
            (Some(_), Some(mask)) => steady(mask >> channel & 1 == 1),
            (Some(switch), None) if self.tick.is_none() => steady(switch.gate.open),
            (Some(switch), None) => switch.gate.pulse(),
        }
    }

    pub(super) fn tick(&self) -> Option<Time> {
        self.tick
    }

    pub(super) fn draws_on(&self, source: u8) -> bool {
        self.switches.iter().any(|switch| switch.source == source)
    }

    /// The gates that hold their switches closed, one bit each.
    pub(super) fn closed_gates(&self) -> u16 {
        let gates = self.switches.iter().rev();
        gates.fold(0, |mask, switch| mask << 1 | u16::from(!switch.gate.open))
    }

    /// The ON and the OFF counts that are in force.
    pub(super) fn edges(&self) -> (Values, Values) {
        let (mut on, mut off) = ([0; 16], [0; 16]);
        for ((on, off), switch) in on.iter_mut().zip(&mut off).zip(&self.switches) {
            (*on, *off) = switch.gate.edges();
        }
        (Values(on), Values(off))
    }

    pub(super) fn in_step_with(&self, other: &Self) -> bool {
        (self.tick, self.since, self.count()) == (other.tick, other.since, other.count())
    }

    pub(super) fn next_period(&self) -> Option<Time> {
        Some(self.since + (COUNTS - self.ticks % COUNTS) * self.tick?)
    }

    /// The last 1024 counts from the present one backwards, each with the time at which it began,
    /// or `None` if that was before time did.
    pub(super) fn past_counts(&self) -> impl Iterator<Item = (u16, Option<Time>)> + use<> {
        let (count, since, tick) = (self.count(), self.since, self.tick);
        (0..PERIOD).map(move |back| {
            let began = tick.map(|tick| since.checked_sub(tick * u64::from(back)));
            (
                (count + PERIOD - back) % PERIOD,
                began.unwrap_or(Some(Time::MAX)),
            )
        })
    }

    /// Starts afresh at `count`, with nothing pending.
    pub(super) fn restart(&mut self, now: Time, count: u16, program: impl Fn(u8) -> Program) {
        (self.ticks, self.since, self.due) = (count.into(), now, 0);
        self.findings = Findings::default();
        for (switch, channel) in self.switches.iter_mut().zip(0..) {
            switch.gate = Gate::new(program(channel), count);
            switch.plan(self.ticks, self.latching);
        }
    }

    /// A change of divider or clock restarts the present count.
    pub(super) fn set_tick(&mut self, now: Time, tick: Option<Time>) {
        if tick != self.tick {
            (self.tick, self.since) = (tick, now);
        }
    }

    /// Hands the gates what the registers now hold.
    pub(super) fn write(&mut self, program: impl Fn(u8) -> Program) {
        let count = self.count();
        for (switch, channel) in self.switches.iter_mut().zip(0..) {
            let program = program(channel);
            if program != switch.gate.pending {
                switch.gate.write(program, count, self.latching);
                switch.plan(self.ticks, self.latching);
                self.due = self.due.min(switch.due);
            }
        }
    }

    /// Tells the recorder of every change that did not come from the counter.
    pub(super) fn show(&mut self, now: Time, forced: Option<u16>, recorder: &mut Recorder) {
        self.forced = forced;
        for (switch, channel) in self.switches.iter_mut().zip(0..) {
            switch.show(forced, Edge::new(now, self.chip, channel), recorder);
        }
    }

    /// Moves the counter to `count`, past any match on the way, and restarts the divider.
    pub(super) fn jump(&mut self, now: Time, count: u16) {
        self.since = now;
        if count == self.count() {
            return;
        }
        (self.ticks, self.due) = (count.into(), 0);
        for switch in &mut self.switches {
            switch.gate.step(count, self.latching);
            switch.plan(self.ticks, self.latching);
        }
    }

    pub(super) fn advance(&mut self, until: Time, recorder: &mut Recorder) {
        let Some(tick) = self.tick else { return };
        let elapsed = (until - self.since) / tick;
        let last = self.ticks + elapsed;
        if self.due <= last {
            self.due = u64::MAX;
            for (switch, channel) in self.switches.iter_mut().zip(0..) {
                while switch.due <= last {
                    let at = self.since + (switch.due - self.ticks) * tick;
                    let ended = switch
                        .gate
                        .step((switch.due % COUNTS) as u16, self.latching);
                    if let (Some(width), None) = (ended, self.forced) {
                        let brief = u64::from(width) * tick < SHORTEST_SEEN;
                        match switch.load.condition {
                            Condition::Working if !brief => {}
                            Condition::Open if !brief => self.findings.open |= 1 << channel,
                            _ => self.findings.short |= 1 << channel,
                        }
                    }
                    switch.show(self.forced, Edge::new(at, self.chip, channel), recorder);
                    switch.plan(switch.due, self.latching);
                }
                self.due = self.due.min(switch.due);
            }
        }
        self.ticks = last;
        self.since += elapsed * tick;
    }
}

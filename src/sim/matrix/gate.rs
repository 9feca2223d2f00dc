//! What opens and closes one switch, and when new values take over.

use crate::{
    sim::Latching,
    units::{PERIOD, Phase, Pulse, Width},
};

const FULL: u16 = PERIOD - 1;

/// Counts from `from` up to `to`, 0 to 1023.
fn distance(from: u16, to: u16) -> u16 {
    to.wrapping_sub(from) % PERIOD
}

/// What the registers ask of one switch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::sim) struct Program {
    /// ON for the TPS92661, else PHASE.
    place: u16,
    /// OFF for the TPS92661, else WIDTH.
    extent: u16,
    style: Style,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Style {
    /// PSON = 1.
    #[default]
    FromPhase,
    /// PSON = 0.
    UpToPhase,
    /// The TPS92661's set and clear latch.
    Latch { enon: bool, enoff: bool },
}

impl Program {
    pub(super) fn window(phase: u16, width: u16, pson: bool) -> Self {
        Self {
            place: phase,
            extent: width,
            style: if pson {
                Style::FromPhase
            } else {
                Style::UpToPhase
            },
        }
    }

    pub(super) fn latch(on: u16, off: u16, enon: bool, enoff: bool) -> Self {
        Self {
            place: on,
            extent: off,
            style: Style::Latch { enon, enoff },
        }
    }

    fn on(self) -> u16 {
        match self.style {
            Style::UpToPhase => distance(self.extent, self.place),
            _ => self.place,
        }
    }

    fn off(self) -> u16 {
        match self.style {
            Style::FromPhase => (self.place + self.extent) % PERIOD,
            Style::UpToPhase => self.place,
            Style::Latch { .. } => self.extent,
        }
    }

    fn covers(self, count: u16) -> bool {
        self.extent == FULL || distance(self.on(), count) < self.extent
    }

    /// The steady result. A latch with both edges disabled stays as it is: `open` or not.
    pub(in crate::sim) fn pulse(self, open: bool) -> Pulse {
        let width = match self.style {
            Style::Latch { enon, enoff } => match (enon, enoff) {
                (true, true) => distance(self.place, self.extent),
                (true, false) => FULL,
                (false, false) if open => FULL,
                (false, _) => 0,
            },
            _ => self.extent,
        };
        Pulse::new(Phase::wrapping(self.on()), Width::saturating(width))
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gate {
    active: Program,
    pub(super) pending: Program,
    /// Whether the switch is open, so that the LED is lit.
    pub(super) open: bool,
}

impl Gate {
    pub(super) fn new(program: Program, count: u16) -> Self {
        let mut gate = Self {
            active: program,
            pending: program,
            open: false,
        };
        gate.follow(count);
        gate
    }

    pub(super) fn pulse(&self) -> Pulse {
        self.active.pulse(self.open)
    }

    /// The ON and OFF counts that are in force.
    pub(super) fn edges(&self) -> (u16, u16) {
        (self.active.on(), self.active.off())
    }

    /// A frame has ended during `count`.
    pub(super) fn write(&mut self, program: Program, count: u16, latching: Latching) {
        self.pending = program;
        if let Style::Latch { .. } = program.style {
            self.active.style = program.style;
        } else if latching == Latching::AtOnce {
            self.active = program;
            self.follow(count);
        }
    }

    /// The counter has just become `count`. Returns the length of a pulse that ends here, which is
    /// when the chip looks for faults.
    pub(super) fn step(&mut self, count: u16, latching: Latching) -> Option<u16> {
        let Self {
            active, pending, ..
        } = *self;
        let (on, off) = (count == active.on(), count == active.off());
        let mut ended = off && self.open;
        if let Style::Latch { enon, enoff } = active.style {
            ended &= enoff;
            if off && enoff {
                self.open = false;
            } else if on && enon && !off {
                self.open = true;
            }
            self.load(on, off);
        } else {
            if active != pending {
                match latching {
                    Latching::PulseEdge => self.load(on, off),
                    Latching::TurnOff => self.load(off, off),
                    _ => self.load(count == 0, count == 0),
                }
            }
            self.follow(count);
        }
        // A TPS92661 whose ON and OFF are equal has been lit for a whole period.
        ended.then(|| distance(active.on() + 1, active.off()) + 1)
    }

    /// In how many counts after `count`, 1 to 1024, `step` can next have something to do.
    pub(super) fn wait(&self, count: u16, latching: Latching) -> Option<u16> {
        let until = |target| distance(count + 1, target) + 1;
        let edge = until(self.active.on()).min(until(self.active.off()));
        let settled = self.active == self.pending;
        match self.active.style {
            Style::Latch { enon, .. } => (enon || self.open || !settled).then_some(edge),
            _ if settled => (self.active.extent != 0).then_some(edge),
            _ if latching == Latching::PeriodStart => Some(edge.min(until(0))),
            _ => Some(edge),
        }
    }

    fn load(&mut self, extent: bool, place: bool) {
        if extent {
            self.active.extent = self.pending.extent;
        }
        if place {
            (self.active.place, self.active.style) = (self.pending.place, self.pending.style);
        }
    }

    /// The later generations are taken to compare levels, so they have no memory of an edge.
    fn follow(&mut self, count: u16) {
        if !matches!(self.active.style, Style::Latch { .. }) {
            self.open = self.active.covers(count);
        }
    }
}

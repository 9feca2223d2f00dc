//! The voltage of each string, followed from edge to edge, and a period of history.

use std::{boxed::Box, vec::Vec};

use crate::{sim::time::Time, units::Millivolts};

/// A change at one switch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) at: Time,
    pub(super) millivolts: i32,
    pub(super) chip: usize,
    pub(super) channel: u8,
    pub(super) source: u8,
    /// 1 if the LED lit, -1 if it went dark.
    pub(super) lit: i8,
}

impl Edge {
    /// No change yet.
    pub(super) fn new(at: Time, chip: usize, channel: u8) -> Self {
        Self {
            at,
            millivolts: 0,
            chip,
            channel,
            source: 0,
            lit: 0,
        }
    }
}

fn millivolts(sum: i64) -> Millivolts {
    Millivolts::new(sum.clamp(0, u32::MAX.into()) as u32)
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::sim) struct Probe {
    voltage: i64,
    /// The time up to which the figures below are complete.
    since: Time,
    peak: i64,
    limit: Option<i64>,
    pub(in crate::sim) over: Time,
    pub(in crate::sim) first_over: Option<Time>,
}

impl Probe {
    pub(in crate::sim) fn voltage(&self) -> Millivolts {
        millivolts(self.voltage)
    }

    pub(in crate::sim) fn peak(&self) -> Millivolts {
        millivolts(self.peak.max(self.voltage))
    }

    pub(in crate::sim) fn set_limit(&mut self, limit: Millivolts) {
        self.limit = Some(limit.get().into());
    }

    pub(in crate::sim) fn reset(&mut self) {
        (self.peak, self.over, self.first_over) = (0, 0, None);
    }

    /// The voltage has stayed as it is up to `now`.
    fn hold(&mut self, now: Time) {
        if now > self.since {
            self.peak = self.peak.max(self.voltage);
            if matches!(self.limit, Some(limit) if self.voltage > limit) {
                self.over += now - self.since;
                self.first_over.get_or_insert(self.since);
            }
            self.since = now;
        }
    }
}

#[derive(Debug)]
pub(super) struct Recorder {
    /// One for every source number.
    probes: Box<[Probe; 256]>,
    /// In order of time as far as `committed`.
    edges: Vec<Edge>,
    committed: usize,
    /// The length at which old edges are next thrown out.
    crowded: usize,
}

impl Default for Recorder {
    fn default() -> Self {
        Self {
            probes: Box::new([Probe::default(); 256]),
            edges: Vec::new(),
            committed: 0,
            crowded: 0,
        }
    }
}

impl Recorder {
    pub(super) fn probe(&mut self, source: u8, now: Time) -> &mut Probe {
        let probe = &mut self.probes[usize::from(source)];
        probe.hold(now);
        probe
    }

    /// Edges may come in any order, but none from before the last commit.
    pub(super) fn push(&mut self, edge: Edge) {
        self.edges.push(edge);
    }

    pub(super) fn commit(&mut self) {
        let fresh = self.edges.get_mut(self.committed..).unwrap_or_default();
        fresh.sort_unstable_by_key(|edge| edge.at);
        for edge in fresh {
            let probe = &mut self.probes[usize::from(edge.source)];
            probe.hold(edge.at);
            probe.voltage += i64::from(edge.millivolts);
        }
        self.committed = self.edges.len();
    }

    /// Now and then, drops the committed edges from before `horizon`.
    pub(super) fn forget(&mut self, horizon: impl FnOnce() -> Time) {
        if self.edges.len() > self.crowded {
            let horizon = horizon();
            let old = self.edges.partition_point(|edge| edge.at < horizon);
            self.edges.drain(..old);
            self.committed = self.edges.len();
            self.crowded = 4 * self.edges.len() + 1024;
        }
    }

    pub(super) fn past_voltages(
        &self,
        source: u8,
        counts: impl Iterator<Item = (u16, Option<Time>)>,
    ) -> impl Iterator<Item = (u16, Millivolts)> {
        let change =
            move |edge: &Edge| i64::from(edge.source == source) * i64::from(edge.millivolts);
        let present = self.probes[usize::from(source)].voltage;
        let past = self.rewind(present, change, counts);
        past.map(|(count, sum)| (count, millivolts(sum)))
    }

    pub(super) fn lit_counts(
        &self,
        chip: usize,
        channel: u8,
        lit: bool,
        counts: impl Iterator<Item = (u16, Option<Time>)>,
    ) -> u16 {
        let ours = |edge: &Edge| (edge.chip, edge.channel) == (chip, channel);
        let change = |edge: &Edge| i64::from(ours(edge)) * i64::from(edge.lit);
        let past = self.rewind(lit.into(), change, counts);
        past.filter(|&(_, lit)| lit > 0).count() as u16
    }

    /// What a running sum was at each of a series of ever earlier times.
    fn rewind(
        &self,
        mut sum: i64,
        change: impl Fn(&Edge) -> i64,
        counts: impl Iterator<Item = (u16, Option<Time>)>,
    ) -> impl Iterator<Item = (u16, i64)> {
        let mut edges = self.edges.iter().rev().peekable();
        counts.map(move |(count, began)| {
            while let Some(edge) = edges.next_if(|edge| Some(edge.at) > began) {
                sum -= change(edge);
            }
            (count, sum)
        })
    }
}

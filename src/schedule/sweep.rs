//! The peak of a string with fixed phases, in linear time.
//!
//! The voltage rises only at a turn-on count, so only those counts are looked at. A pulse adds a
//! step up at its own turn-on count and a step down at the first one that it no longer covers;
//! the running sum of the steps is the voltage.

use super::Budget;
use crate::units::{ForwardVoltage, Millivolts, PERIOD, Phase, Pulse, Width};

const BYTES: usize = PERIOD as usize / 8;

/// How many bits are set in each value of seven bits. A Cortex-M has no instruction for that, and
/// counting them would take a third of the run-time path.
const ONES: [u8; 128] = {
    let mut ones = [0; 128];
    let mut bits = 0;
    while bits < ones.len() {
        ones[bits] = bits.count_ones() as u8;
        bits += 1;
    }
    ones
};

/// An index of the turn-on counts in use. One serves all the sources of a lamp.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Sweep {
    /// One bit for each count of the period.
    starts: [u8; BYTES],
    /// How many bits are set in the bytes before this one.
    before: [u16; BYTES],
}

impl Sweep {
    pub(crate) const EMPTY: Self = Self {
        starts: [0; BYTES],
        before: [0; BYTES],
    };

    pub(crate) fn new(phases: impl IntoIterator<Item = Phase>) -> Self {
        let mut sweep = Self::EMPTY;
        for phase in phases {
            sweep.mark(phase);
        }
        sweep.count();
        sweep
    }

    pub(crate) const fn insert(&mut self, phase: Phase) {
        self.mark(phase);
        self.count();
    }

    const fn mark(&mut self, phase: Phase) {
        self.starts[phase.get() as usize / 8 % BYTES] |= 1 << (phase.get() % 8);
    }

    const fn count(&mut self) {
        let mut byte = 1;
        while byte < BYTES {
            let starts = self.starts[byte - 1] as usize;
            let ones = ONES[starts / 2] as u16 + starts as u16 % 2;
            self.before[byte] = self.before[byte - 1] + ones;
            byte += 1;
        }
    }

    const fn contains(&self, phase: Phase) -> bool {
        self.starts[phase.get() as usize / 8 % BYTES] >> (phase.get() % 8) & 1 != 0
    }

    /// The part of `steps` that a [`Tally`] needs: one entry for each turn-on count.
    #[inline]
    pub(super) fn trim<'a>(&self, steps: &'a mut [i32]) -> &'a mut [i32] {
        let counts = self.rank(Phase::MAX.get().into()) + usize::from(self.contains(Phase::MAX));
        let len = counts.min(steps.len());
        steps.get_mut(..len).unwrap_or_default()
    }

    /// How many turn-on counts come before `count`, which wraps round the period.
    #[inline(always)]
    pub(super) const fn rank(&self, count: u32) -> usize {
        let byte = count as usize / 8 % BYTES;
        let earlier = self.starts[byte] as usize & !(usize::MAX << (count % 8));
        self.before[byte] as usize + ONES[earlier % ONES.len()] as usize
    }

    /// The highest voltage that `pixels`, all the pixels of one source, are budgeted at.
    ///
    /// The index must hold at most `N` counts, among them the phase of each pulse that is neither
    /// dark nor full.
    pub(crate) fn peak<const N: usize>(
        &self,
        budget: Budget,
        pixels: impl IntoIterator<Item = (ForwardVoltage, Pulse)>,
    ) -> Millivolts {
        let mut steps = [0; N];
        let mut tally = Tally::new(self, budget, self.trim(&mut steps));
        for (vf, pulse) in pixels {
            tally.add(vf, pulse);
        }
        tally.peak()
    }
}

/// The pulses of one source, being added up.
pub(crate) struct Tally<'a> {
    sweep: &'a Sweep,
    budget: Budget,
    /// The change in millivolts at each turn-on count.
    steps: &'a mut [i32],
    /// The millivolts just before count 0: the closed switches and the pulses that wrap.
    carried: i32,
}

impl<'a> Tally<'a> {
    /// `steps` must be all zeros, with an entry for each count in `sweep`.
    #[inline]
    pub(crate) const fn new(sweep: &'a Sweep, budget: Budget, steps: &'a mut [i32]) -> Self {
        Self {
            sweep,
            budget,
            steps,
            carried: 0,
        }
    }

    /// Adds a pixel. Dark ones must be added too, for the drop across their switches.
    #[inline]
    pub(crate) const fn add(&mut self, vf: ForwardVoltage, pulse: Pulse) {
        self.carried += self.budget.switch_drop().get() as i32;
        let span = self.budget.span(pulse.width());
        if span == 0 {
            return;
        }
        debug_assert!(span == PERIOD as u32 || self.sweep.contains(pulse.phase()));
        let rise = self.budget.rise(vf) as i32;
        let start = pulse.phase().get() as u32;
        let end = start + span;
        if end >= PERIOD as u32 {
            self.carried += rise;
        }
        self.step(start, rise);
        self.step(end, -rise);
    }

    #[inline(always)]
    const fn step(&mut self, count: u32, change: i32) {
        let rank = self.sweep.rank(count);
        if rank < self.steps.len() {
            self.steps[rank] += change;
        }
    }

    #[inline]
    pub(crate) const fn peak(&self) -> Millivolts {
        let (mut level, mut peak) = (self.carried, self.carried);
        let mut steps: &[i32] = self.steps;
        while let [step, rest @ ..] = steps {
            level += *step;
            if level > peak {
                peak = level;
            }
            steps = rest;
        }
        Millivolts::new(peak as u32)
    }

    /// Turns the steps into the voltage at each turn-on count.
    pub(super) fn into_levels(self) -> Levels<'a> {
        let mut level = self.carried;
        for step in self.steps.iter_mut() {
            level += *step;
            *step = level;
        }
        Levels(self)
    }
}

/// The voltage of one source at each turn-on count.
pub(super) struct Levels<'a>(Tally<'a>);

impl Levels<'_> {
    /// Lights a dark pixel for one count if the budget allows it, and gives the highest voltage
    /// while it is lit.
    pub(super) fn try_light(&mut self, vf: ForwardVoltage, phase: Phase) -> Option<Millivolts> {
        let Tally {
            sweep,
            budget,
            ref mut steps,
            ..
        } = self.0;
        let start = u32::from(phase.get());
        let end = start + budget.span(Width::of::<1>());
        let (first, mut last) = (sweep.rank(start), sweep.rank(end));
        if end >= u32::from(PERIOD) {
            last += steps.len();
        }
        let mut raise = |by: i32| {
            let mut peak = 0;
            for rank in first..last {
                let rank = rank.checked_sub(steps.len()).unwrap_or(rank);
                if let Some(level) = steps.get_mut(rank) {
                    *level += by;
                    peak = peak.max(*level);
                }
            }
            Millivolts::new(peak as u32)
        };
        let rise = budget.rise(vf) as i32;
        let peak = raise(rise);
        if peak > budget.available() {
            raise(-rise);
            return None;
        }
        Some(peak)
    }
}

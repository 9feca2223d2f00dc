//! The peak of a string with fixed phases, in linear time.
//!
//! The voltage rises only at a turn-on count, so only those counts are looked at. A pulse adds a
//! step up at its own turn-on count and a step down at the first one that it no longer covers;
//! the running sum of the steps is the voltage.

use super::Budget;
use crate::units::{ForwardVoltage, Millivolts, PERIOD, Phase, Pulse, Width};

/// The counts that share an entry of a [`Sweep`].
const GROUP: usize = 4;
const GROUPS: usize = PERIOD as usize / GROUP;

/// A set of turn-on counts.
pub(crate) struct Starts([u8; PERIOD as usize / 8]);

impl Starts {
    pub(crate) const NONE: Self = Self([0; PERIOD as usize / 8]);

    pub(crate) const fn insert(&mut self, phase: Phase) {
        let count = (phase.get() % PERIOD) as usize;
        self.0[count / 8] |= 1 << (count % 8);
    }
}

/// An index of the turn-on counts in use. One serves all the sources of a lamp.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Sweep {
    /// From bit 0: ten bits for the turn-on counts before the group, and then two each for those
    /// in it before its fourth, third and second count.
    ///
    /// With turn-on counts at 1, 4 and 6, the entry for counts 4 to 7 is `01 01 10` and then 1.
    /// Shifting it left by twice a count's place in the group moves the right two bits to bit 16,
    /// so count 7 has 1 + 0b10 = 3 turn-on counts before it, and count 4 has 1 + 0.
    groups: [u16; GROUPS],
    /// The turn-on counts in all.
    len: u16,
}

impl Sweep {
    pub(crate) const EMPTY: Self = Self {
        groups: [0; GROUPS],
        len: 0,
    };

    pub(crate) fn new(phases: impl IntoIterator<Item = Phase>) -> Self {
        let (mut sweep, mut starts) = (Self::EMPTY, Starts::NONE);
        phases.into_iter().for_each(|phase| starts.insert(phase));
        sweep.index(&starts);
        sweep
    }

    /// Replaces the counts, in place: a copy would be heavy on the stack.
    pub(crate) const fn index(&mut self, starts: &Starts) {
        let (mut group, mut before) = (0, 0);
        while group < GROUPS {
            let bits = (starts.0[group / 2] >> (group % 2 * GROUP)) as u16;
            let one = bits & 1;
            let two = one + (bits >> 1 & 1);
            let three = two + (bits >> 2 & 1);
            self.groups[group] = one << 14 | two << 12 | three << 10 | before;
            before += three + (bits >> 3 & 1);
            group += 1;
        }
        self.len = before;
    }

    /// How many turn-on counts come before `count`, which wraps round the period.
    #[inline(always)]
    const fn rank(&self, count: u32) -> usize {
        let entry = self.groups[count as usize / GROUP % GROUPS] as usize;
        entry % 1024 + (entry << (count as usize % GROUP * 2) >> 16) % 4
    }

    const fn contains(&self, count: u32) -> bool {
        let after = match count + 1 == PERIOD as u32 {
            true => self.len as usize,
            false => self.rank(count + 1),
        };
        after > self.rank(count)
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
        let mut tally = Tally::new(self, budget, &mut steps);
        pixels
            .into_iter()
            .for_each(|(vf, pulse)| tally.add(vf, pulse));
        tally.peak()
    }
}

/// The pulses of one source, being added up.
pub(crate) struct Tally<'a, const N: usize> {
    sweep: &'a Sweep,
    budget: Budget,
    /// The change in millivolts at each turn-on count.
    steps: &'a mut [i32; N],
    /// The millivolts just before count 0: the closed switches and the pulses that wrap.
    carried: i32,
}

impl<'a, const N: usize> Tally<'a, N> {
    /// `steps` has an entry for each count in `sweep`. They must be zeros.
    #[inline]
    pub(crate) const fn new(sweep: &'a Sweep, budget: Budget, steps: &'a mut [i32; N]) -> Self {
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
        let (width, rise) = (pulse.width().get() as u32, self.budget.rise(vf) as i32);
        // Dark or always lit, in one comparison.
        if width.wrapping_sub(1) >= self.budget.steady_width().saturating_sub(1) {
            self.carried += if width == 0 { 0 } else { rise };
            return;
        }
        let start = pulse.phase().get() as u32;
        debug_assert!(self.sweep.contains(start));
        let end = start + width + self.budget.guard() as u32;
        self.carried += rise * (end / PERIOD as u32) as i32;
        self.step(start, rise);
        self.step(end, -rise);
    }

    #[inline(always)]
    const fn step(&mut self, count: u32, change: i32) {
        let rank = self.sweep.rank(count);
        if rank < N {
            self.steps[rank] += change;
        }
    }

    #[inline]
    pub(crate) const fn peak(&self) -> Millivolts {
        let (mut level, mut peak) = (self.carried, self.carried);
        let mut steps = self.steps.as_slice();
        if let Some((in_use, _)) = steps.split_at_checked(self.sweep.len as usize) {
            steps = in_use;
        }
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
    pub(crate) fn into_levels(self) -> Levels<'a> {
        let levels = self.steps.get_mut(..N.min(self.sweep.len.into()));
        let (levels, mut level) = (levels.unwrap_or_default(), self.carried);
        for step in levels.iter_mut() {
            level += *step;
            *step = level;
        }
        Levels {
            sweep: self.sweep,
            budget: self.budget,
            levels,
        }
    }
}

/// The voltage of one source at each turn-on count.
pub(crate) struct Levels<'a> {
    sweep: &'a Sweep,
    budget: Budget,
    levels: &'a mut [i32],
}

impl Levels<'_> {
    /// Lights a dark pixel for one count if the budget allows it, and gives the highest voltage
    /// while it is lit.
    pub(super) fn try_light(&mut self, vf: ForwardVoltage, phase: Phase) -> Option<Millivolts> {
        let (sweep, budget, levels) = (self.sweep, self.budget, &mut *self.levels);
        let start = u32::from(phase.get());
        let end = start + budget.span(Width::of::<1>());
        let (first, mut last) = (sweep.rank(start), sweep.rank(end));
        if end >= u32::from(PERIOD) {
            last += levels.len();
        }
        let mut raise = |by: i32| {
            let mut peak = 0;
            for rank in first..last {
                let rank = rank.checked_sub(levels.len()).unwrap_or(rank);
                if let Some(level) = levels.get_mut(rank) {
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

//! The voltage of a string at every count, for the searches that move pulses about.

use super::{Budget, Led};
use crate::units::{PERIOD, Phase, Width};

pub(super) const COUNTS: usize = PERIOD as usize;

/// A pulse as a budget sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    /// Millivolts.
    pub(super) rise: i32,
    /// Counts, up to a whole period.
    pub(super) span: usize,
}

impl Block {
    /// What is budgeted for `led` at `width`, or at its reserve if that is wider.
    #[inline]
    pub(super) fn new(budget: Budget, led: Led, width: Width) -> Self {
        Self {
            rise: budget.rise(led.vf()) as i32,
            span: budget.span(width.max(led.reserve())) as usize,
        }
    }
}

/// Millivolts at each count.
pub(super) struct Profile([i32; COUNTS]);

impl Profile {
    pub(super) const EMPTY: Self = Self([0; COUNTS]);

    /// Replaces the profile with `base` and the sum of `blocks`.
    pub(super) fn rebuild(&mut self, base: i32, blocks: impl Iterator<Item = (Phase, Block)>) {
        self.0.fill(0);
        let mut level = base;
        for (phase, block) in blocks {
            let start = usize::from(phase.get());
            let end = start + block.span;
            if end >= COUNTS {
                level += block.rise;
            }
            self.0[start % COUNTS] += block.rise;
            self.0[end % COUNTS] -= block.rise;
        }
        for step in &mut self.0 {
            level += *step;
            *step = level;
        }
    }

    pub(super) fn add(&mut self, phase: Phase, block: Block) {
        let (before, after) = self.0.split_at_mut(usize::from(phase.get()) % COUNTS);
        let wrapped = block.span.saturating_sub(after.len());
        for (levels, counts) in [(after, block.span), (before, wrapped)] {
            for level in levels.iter_mut().take(counts) {
                *level += block.rise;
            }
        }
    }

    /// By how much `block` would raise the sum of the squares of the levels that are above 0.
    #[inline]
    pub(super) fn strain(&self, phase: Phase, block: Block) -> i64 {
        let square = |level: i32| i64::from(level.max(0)).pow(2);
        let start = usize::from(phase.get());
        let levels = (start..start + block.span).map(|count| self.0[count % COUNTS]);
        levels
            .map(|level| square(level + block.rise) - square(level))
            .sum()
    }

    pub(super) const fn levels(&self) -> &[i32; COUNTS] {
        &self.0
    }

    pub(super) fn peak(&self) -> i32 {
        self.0.iter().copied().fold(0, i32::max)
    }

    /// The phase at which `block` lies lowest without lifting any count above `ceiling`.
    pub(super) fn best_fit(&self, block: Block, ceiling: i32) -> Option<Phase> {
        const BLOCKED: i64 = 1 << 40;
        let cost = |count: usize| match self.0[count % COUNTS] {
            level if level + block.rise > ceiling => BLOCKED,
            level => i64::from(level),
        };
        let mut sum: i64 = (0..block.span).map(cost).sum();
        let (mut least, mut best) = (BLOCKED, None);
        for start in 0..COUNTS {
            if sum < least {
                (least, best) = (sum, Some(Phase::wrapping(start as u16)));
            }
            sum += cost(start + block.span) - cost(start);
        }
        best
    }
}

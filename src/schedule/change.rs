//! Safe changes with fixed phases: shrink, let it settle, grow.
//!
//! Each pixel has a *ceiling*, the widest width that may be in force. A width is raised only
//! while all the ceilings together fit the budgets. To lower them, the pixels *promise* to stay
//! within a pattern that fits; once that has been confirmed and has settled, it is the ceiling.

use crate::units::Width;

/// One step of every pixel towards its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// The ceilings and the targets fit together: go straight there, and promise the target.
    Leap,
    /// The last promise has settled: go as far as it allows, and promise the target.
    Collect,
    /// No promise stands: shrink, and promise the target.
    Promise,
    /// A promise is settling: shrink, and leave it be. Renewing it for each new pattern would
    /// let a fast stream of patterns put off all growth for ever.
    Shrink,
}

/// The widths of one pixel during a change.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Track {
    /// Where it is going.
    pub(crate) target: Width,
    held: Width,
    promised: Width,
    ceiling: Width,
}

impl Track {
    /// A pixel that may be showing anything, and is to be darkened.
    pub(crate) const UNKNOWN: Self = Self {
        target: Width::DARK,
        held: Width::DARK,
        promised: Width::FULL,
        ceiling: Width::FULL,
    };

    /// What its chip is to hold now.
    pub(crate) const fn held(self) -> Width {
        self.held
    }

    /// The widest that may be in force.
    pub(crate) const fn ceiling(self) -> Width {
        self.ceiling
    }

    /// The widest that may be in force after a [`Move::Leap`].
    pub(crate) fn union(self) -> Width {
        self.ceiling.max(self.target)
    }

    /// Whether settling will free some of the budget.
    pub(crate) fn is_settling(self) -> bool {
        self.promised < self.ceiling
    }

    /// The promise has been confirmed, and two periods have passed since.
    pub(crate) const fn settle(&mut self) {
        self.ceiling = self.promised;
    }

    /// A pixel that is `silent` confirms nothing, so it can promise no less than its ceiling.
    #[inline]
    pub(crate) fn make(&mut self, step: Move, silent: bool) {
        if step == Move::Leap {
            self.ceiling = self.union();
        }
        self.held = self.target.min(match step {
            Move::Leap | Move::Collect => self.ceiling,
            Move::Promise | Move::Shrink => self.held,
        });
        if step != Move::Shrink {
            self.promised = if silent { self.ceiling } else { self.target };
        }
    }
}

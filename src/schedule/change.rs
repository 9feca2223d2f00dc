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
    Direct,
    /// The last promise has settled: go as far as it allows, and promise the target.
    Grow,
    /// No promise stands: shrink, and promise the target.
    Promise,
    /// A promise is settling: shrink, and leave it be. Renewing it for each new pattern would
    /// let a fast stream of patterns put off all growth for ever.
    Shrink,
    /// A gliding step has [granted](Track::grant) each pixel a width: go there.
    Glide,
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

    /// A width that is in force, and is to stay.
    pub(crate) const fn steady(width: Width) -> Self {
        Self {
            target: width,
            held: width,
            promised: width,
            ceiling: width,
        }
    }

    /// The pixel is known to show `width` at most. It goes on doing so until the next move.
    pub(crate) const fn take_over(&mut self, width: Width) {
        // What was read may be dimmed by a mask or a level already, and must not be dimmed twice.
        (self.held, self.promised, self.ceiling) = (Width::FULL, width, width);
    }

    /// Ends a take-over, so that the ceiling can rise without the width doing so.
    pub(crate) const fn hold_down(&mut self) {
        self.held = self.ceiling;
    }

    /// Whether the width that is sent may have changed since `earlier`.
    #[inline]
    pub(crate) fn may_differ_from(self, earlier: Self) -> bool {
        self.held != earlier.held || earlier.held > earlier.ceiling
    }

    /// The pixel is to be dark. It may still show anything up to its ceiling.
    pub(crate) const fn darken(&mut self) {
        (self.held, self.promised) = (Width::DARK, self.ceiling);
    }

    /// The pixel has been dark for two periods.
    pub(crate) const fn settle_dark(&mut self) {
        (self.held, self.promised, self.ceiling) = (Width::DARK, Width::DARK, Width::DARK);
    }

    /// The width that the budget has granted. Only after a take-over is it above the ceiling.
    pub(crate) const fn held(self) -> Width {
        self.held
    }

    /// The widest that may be in force.
    pub(crate) const fn ceiling(self) -> Width {
        self.ceiling
    }

    /// The widest that may be in force after a [`Move::Direct`].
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

    /// As [`settle`](Self::settle), but the ceiling does not rise, nor fall below `least`.
    #[inline]
    pub(crate) fn settle_down(&mut self, least: Width) {
        self.ceiling = self.ceiling.min(self.promised.max(least));
    }

    /// The budget has room for `width` now, and the pixel will be no wider.
    #[inline]
    pub(crate) fn grant(&mut self, width: Width) {
        (self.promised, self.ceiling) = (width, self.ceiling.max(width));
    }

    /// A pixel that is `silent` confirms nothing, so it can promise no less than its ceiling.
    #[inline]
    pub(crate) fn make(&mut self, step: Move, silent: bool) {
        if step == Move::Direct {
            self.ceiling = self.union();
        }
        self.held = self.target.min(match step {
            Move::Direct | Move::Grow => self.ceiling,
            Move::Promise | Move::Shrink => self.held,
            Move::Glide => self.promised,
        });
        if !matches!(step, Move::Shrink | Move::Glide) {
            self.promised = if silent { self.ceiling } else { self.target };
        }
    }
}

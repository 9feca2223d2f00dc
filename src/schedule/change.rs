//! Safe changes with fixed phases: shrink, let it settle, grow.
//!
//! Each pixel has a *ceiling*, the widest width that may be in force. A width is raised only
//! while all the ceilings together fit the budgets. To lower them, the pixels *promise* to stay
//! within a pattern that fits; once that has been confirmed and has settled, it is the ceiling.

use crate::units::{PERIOD, Width};

/// One step of every pixel towards its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// The ceilings and the targets fit together: go straight there, and promise the target.
    Direct,
    /// The last promise has settled: go as far as it allows, and promise the target.
    Grow,
    /// The same, for ceilings that have yet to [settle](Track::settle). It saves a pass.
    SettleAndGrow,
    /// No promise stands: shrink, and promise the target.
    Promise,
    /// A promise is settling: shrink, and leave it be. Renewing it for each new pattern would
    /// let a fast stream of patterns put off all growth for ever.
    Shrink,
}

/// The widths of one pixel during a change.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(2))]
pub(crate) struct Track {
    /// Three widths share a word, which saves a lamp of 96 pixels 192 bytes.
    widths: u32,
    /// Where it is going.
    pub(crate) target: Width,
}

impl Track {
    /// A pixel that may be showing anything, and is to be darkened.
    pub(crate) const UNKNOWN: Self = {
        let mut track = Self::steady(Width::DARK);
        track.set(Width::DARK, Width::FULL, Width::FULL);
        track
    };

    /// A width that is in force, and is to stay.
    pub(crate) const fn steady(target: Width) -> Self {
        let mut track = Self { widths: 0, target };
        track.set(target, target, target);
        track
    }

    #[inline(always)]
    const fn set(&mut self, held: Width, promised: Width, ceiling: Width) {
        self.widths =
            held.get() as u32 | (promised.get() as u32) << 10 | (ceiling.get() as u32) << 20;
    }

    #[inline(always)]
    const fn get(self, shift: u32) -> Width {
        Width::saturating((self.widths >> shift) as u16 % PERIOD)
    }

    /// The width that the budget has granted. Only after a take-over is it above the ceiling.
    #[inline(always)]
    pub(crate) const fn held(self) -> Width {
        self.get(0)
    }

    #[inline(always)]
    pub(crate) const fn promised(self) -> Width {
        self.get(10)
    }

    /// The widest that may be in force.
    #[inline(always)]
    pub(crate) const fn ceiling(self) -> Width {
        self.get(20)
    }

    /// The widest that may be in force after a [`Move::Direct`].
    #[inline]
    pub(crate) fn union(self) -> Width {
        self.ceiling().max(self.target)
    }

    /// Whether settling will free some of the budget.
    #[inline]
    pub(crate) fn is_settling(self) -> bool {
        self.promised() < self.ceiling()
    }

    /// The pixel is known to show `width` at most. It goes on doing so until the next move.
    pub(crate) const fn take_over(&mut self, width: Width) {
        // What was read may be dimmed by a mask or a level already, and must not be dimmed twice.
        self.set(Width::FULL, width, width);
    }

    /// Ends a take-over, so that the ceiling can rise without the width doing so.
    pub(crate) const fn hold_down(&mut self) {
        self.set(self.ceiling(), self.promised(), self.ceiling());
    }

    /// The pixel is to be dark. It may still show anything up to its ceiling.
    pub(crate) const fn darken(&mut self) {
        self.set(Width::DARK, self.ceiling(), self.ceiling());
    }

    /// The pixel has been dark for two periods.
    pub(crate) const fn settle_dark(&mut self) {
        self.set(Width::DARK, Width::DARK, Width::DARK);
    }

    /// The promise has been confirmed, and two periods have passed since.
    #[inline]
    pub(crate) const fn settle(&mut self) {
        self.set(self.held(), self.promised(), self.promised());
    }

    /// As [`settle`](Self::settle), but the ceiling does not rise, nor fall below `least`.
    #[inline]
    pub(crate) fn settle_down(&mut self, least: Width) {
        let ceiling = self.ceiling().min(self.promised().max(least));
        self.set(self.held(), self.promised(), ceiling);
    }

    /// The pixel will be no wider than `width`. If that is above its ceiling, a
    /// [`grant`](Self::grant) must follow.
    #[inline]
    pub(crate) const fn promise(&mut self, width: Width) {
        self.set(self.held(), width, self.ceiling());
    }

    /// The budget has room for `width` now, and the pixel will be no wider.
    #[inline]
    pub(crate) fn grant(&mut self, width: Width) {
        self.set(self.held(), width, self.ceiling().max(width));
    }

    /// The width that a gliding step has [granted](Self::grant) it, up to its target.
    #[inline]
    pub(crate) fn granted(self) -> Width {
        self.promised().min(self.target)
    }

    /// Goes to that width.
    #[inline]
    pub(crate) fn take_grant(&mut self) {
        self.widths = self.widths & !(PERIOD as u32 - 1) | u32::from(self.granted().get());
    }

    /// Takes the result of a move that was made on a copy.
    #[inline]
    pub(crate) const fn follow(&mut self, moved: Self) {
        self.widths = moved.widths;
    }

    /// A pixel that is `silent` confirms nothing, so it can promise no less than its ceiling.
    #[inline]
    pub(crate) fn make(&mut self, step: Move, silent: bool) {
        // It is in range already. The remainder tells the compiler so, which saves it three masks.
        self.target = Width::saturating(self.target.get() % PERIOD);
        let ceiling = match step {
            Move::Direct => self.union(),
            Move::SettleAndGrow => self.promised(),
            _ => self.ceiling(),
        };
        let most = match step {
            Move::Direct | Move::Grow | Move::SettleAndGrow => ceiling,
            Move::Promise | Move::Shrink => self.held(),
        };
        let promised = match step {
            Move::Shrink => self.promised(),
            _ if silent => ceiling,
            _ => self.target,
        };
        self.set(most.min(self.target), promised, ceiling);
    }
}

/// What some pixels have left to do after a move.
#[derive(Clone, Copy)]
pub(crate) struct Outlook {
    // Each is negative if one of its differences was, which takes fewer instructions than a flag.
    shown_less_target: i32,
    promised_less_ceiling: i32,
}

impl Outlook {
    pub(crate) const STEADY: Self = Self {
        shown_less_target: 0,
        promised_less_ceiling: 0,
    };

    pub(crate) const fn behind_if(is_behind: bool) -> Self {
        Self {
            shown_less_target: -(is_behind as i32),
            ..Self::STEADY
        }
    }

    #[inline(always)]
    pub(crate) const fn add(&mut self, track: Track) {
        self.add_width(track.held(), track.target);
        self.promised_less_ceiling |= track.promised().get() as i32 - track.ceiling().get() as i32;
    }

    /// For a pixel that shows no more than `width`.
    #[inline(always)]
    pub(crate) const fn add_width(&mut self, width: Width, target: Width) {
        self.shown_less_target |= width.get() as i32 - target.get() as i32;
    }

    pub(crate) const fn join(&mut self, other: Self) {
        self.shown_less_target |= other.shown_less_target;
        self.promised_less_ceiling |= other.promised_less_ceiling;
    }

    /// Whether some pixel is still short of its target.
    pub(crate) const fn is_behind(self) -> bool {
        self.shown_less_target < 0
    }

    /// Whether settling will free some of the budget.
    pub(crate) const fn frees_budget(self) -> bool {
        self.promised_less_ceiling < 0
    }
}

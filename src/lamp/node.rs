//! What a lamp knows about one chip.

use super::Warning;
use super::family::FAULT_KINDS;

/// The most turns that a lost chip sits out is one less than two to this power.
const MOST_DOUBLINGS: u8 = 4;

/// How far a chip has been brought up. Only the chips at the earliest stage move on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// It may hold anything.
    Unknown,
    /// It is dark, and can be given its clock.
    Dark,
    /// It may hold anything, and had no clock to answer with.
    Mute,
    /// It has to be darkened before its phases move.
    Lit,
    /// It is dark and has its clock.
    Clocked,
    /// It has its phases, and is falling into step.
    Placed,
    Running,
}

/// Bits of [`Node::news`] above those of the warnings, in the order that they are reported.
pub(super) const LOST: u16 = 1 << 13;
pub(super) const RESET: u16 = 1 << 14;
pub(super) const RESTORED: u16 = 1 << 15;

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub stage: Stage,
    /// Its last exchange failed.
    pub lost: bool,
    /// It was lost or reset, and has not been reported restored.
    troubled: bool,
    /// Failures since it last worked through a whole turn.
    strikes: u8,
    /// The turns that it sits out before it is tried again.
    benched: u8,
    /// The channels whose width it has not confirmed.
    pub unconfirmed: u16,
    /// It has not confirmed which channels are dark or full.
    pub extremes_unconfirmed: bool,
    /// The channels that have had too short a pulse in this round of readings, and in the last.
    pub were_faint: [u16; 2],
    /// The warnings that it last gave.
    warnings: u16,
    /// What is still to be reported.
    pub news: u16,
    pub faults: [Flags; FAULT_KINDS],
}

impl Node {
    pub const UNKNOWN: Self = Self {
        stage: Stage::Unknown,
        lost: false,
        troubled: false,
        strikes: 0,
        benched: 0,
        unconfirmed: u16::MAX,
        extremes_unconfirmed: true,
        were_faint: [0; 2],
        warnings: 0,
        news: 0,
        faults: [Flags::NONE; FAULT_KINDS],
    };

    pub fn is_running(&self) -> bool {
        self.stage == Stage::Running && !self.lost
    }

    /// Whether it is lost, and its turn to be tried has come.
    pub const fn is_due(&self) -> bool {
        self.lost && self.benched == 0
    }

    /// A new pattern or a round of supervision has begun.
    pub fn take_turn(&mut self) {
        self.benched = self.benched.saturating_sub(1);
        if self.is_running() && self.unconfirmed == 0 {
            self.strikes = 0;
        }
    }

    /// It is tried again at once, and then after 1, 3, 7 and 15 turns.
    pub fn lose(&mut self) {
        if !self.lost {
            self.report_trouble(LOST);
        }
        if self.stage != Stage::Running {
            self.stage = Stage::Unknown;
        }
        self.lost = true;
        self.doubt();
        self.benched = (1 << self.strikes.min(MOST_DOUBLINGS)) - 1;
        self.strikes = self.strikes.saturating_add(1);
    }

    pub const fn report_trouble(&mut self, what: u16) {
        self.news = self.news & !RESTORED | what;
        self.troubled = true;
    }

    /// Everything has to be written again.
    pub const fn doubt(&mut self) {
        (self.unconfirmed, self.extremes_unconfirmed) = (u16::MAX, true);
    }

    /// It holds what it should.
    pub const fn confirm(&mut self) {
        (self.unconfirmed, self.extremes_unconfirmed) = (0, false);
        if self.troubled {
            self.news |= RESTORED;
            self.troubled = false;
        }
    }

    pub const fn warns(&self, warning: Warning) -> bool {
        self.warnings & warning.bit() != 0
    }

    /// Takes a reading of the warnings in `among`. Each is news when it begins.
    pub const fn warn(&mut self, warnings: u16, among: u16) {
        self.news |= warnings & among & !self.warnings;
        self.warnings = self.warnings & !among | warnings & among;
    }
}

/// One kind of fault on a chip's channels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flags {
    last: u16,
    confirmed: u16,
    reported: u16,
}

impl Flags {
    const NONE: Self = Self {
        last: 0,
        confirmed: 0,
        reported: 0,
    };

    /// Takes a reading, of which only the channels in `telling` mean anything.
    pub const fn read(&mut self, flagged: u16, telling: u16) {
        // A change waits until the last one has been reported, so that none is lost.
        let agreed = !(flagged ^ self.last) & telling & !(self.confirmed ^ self.reported);
        self.confirmed = self.confirmed & !agreed | flagged & agreed;
        self.last = self.confirmed & !telling | flagged & telling;
    }

    /// A channel, from 0, whose state is still to be reported, and whether it is faulty.
    pub fn take_news(&mut self) -> Option<(usize, bool)> {
        let channel =
            (0..16).find(|channel| (self.confirmed ^ self.reported) >> channel & 1 != 0)?;
        self.reported ^= 1 << channel;
        Some((channel, self.confirmed >> channel & 1 != 0))
    }
}

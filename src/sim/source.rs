//! The probe on a current source.

use std::vec::Vec;

use super::{Board, matrix::Probe, time};
use crate::units::{Micros, Millivolts};

/// What the LEDs ask of one current source, from [`Board::source`].
///
/// The probe sees every switching edge, so it misses no instant however short. Edges at the very
/// same instant count as one. The source itself is ideal: it supplies whatever is asked.
#[derive(Clone, Debug)]
pub struct Source {
    board: Board,
    number: u8,
}

impl Source {
    pub(super) fn new(board: Board, number: u8) -> Self {
        Self { board, number }
    }

    /// The string's voltage now.
    #[must_use]
    pub fn voltage(&self) -> Millivolts {
        self.probe(|probe| probe.voltage())
    }

    /// The highest voltage since the last [`reset`](Self::reset).
    #[must_use]
    pub fn peak(&self) -> Millivolts {
        self.probe(|probe| probe.peak())
    }

    /// From now on, time above `limit` is added up. At first there is no limit.
    pub fn set_limit(&self, limit: Millivolts) {
        self.probe(|probe| probe.set_limit(limit));
    }

    /// The time spent above the limit since the last reset, rounded up.
    #[must_use]
    pub fn time_over(&self) -> Micros {
        time::duration(self.probe(|probe| probe.over))
    }

    /// The same in PWM counts of the string's first chip, rounded up.
    #[must_use]
    pub fn counts_over(&self) -> u64 {
        self.board
            .with_matrix(|matrix| matrix.counts_over(self.number))
    }

    /// When the voltage first rose above the limit after the last reset, by [`Board::now`].
    #[must_use]
    pub fn first_over(&self) -> Option<Micros> {
        self.probe(|probe| probe.first_over).map(time::reading)
    }

    /// Forgets the peak and the time above the limit. The limit stays.
    pub fn reset(&self) {
        self.probe(Probe::reset);
    }

    /// The voltage at each of the last 1024 counts, indexed by the count of the string's first
    /// chip. Let three periods pass after a change to see only the new pattern.
    #[must_use]
    pub fn waveform(&self) -> Vec<Millivolts> {
        self.board
            .with_matrix(|matrix| matrix.waveform(self.number))
    }

    fn probe<T>(&self, action: impl FnOnce(&mut Probe) -> T) -> T {
        self.board
            .with_matrix(|matrix| action(matrix.probe(self.number)))
    }
}

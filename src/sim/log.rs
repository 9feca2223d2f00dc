//! The record of what crossed the line.

use std::vec::Vec;

use crate::units::Micros;

/// Something that crossed the line.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Event {
    /// The bytes of one frame as the host sent them.
    Sent(Vec<u8>),
    /// A reply or ACK as a chip sent it, before any fault.
    Answered(Vec<u8>),
    /// The host held the line low for this long.
    Break(Micros),
}

/// Running totals for a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Counters {
    /// Bytes that the host has finished sending.
    pub sent: u64,
    /// Bytes that chips have answered with.
    pub answered: u64,
    /// Frames that the host has begun. Where no chip is in step, a pause begins the next.
    pub exchanges: u64,
    /// Breaks, long enough or not.
    pub breaks: u64,
    /// Calls to the UART's `write` that took at least one byte.
    pub writes: u64,
    /// Bytes lost because the host's receiver was full.
    pub overruns: u64,
    /// Bytes and breaks that the host sent over an answer, and answers from two chips at once.
    pub collisions: u64,
}

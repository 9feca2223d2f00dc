//! The host's receiver: what is on its way there, what jams it, and its FIFO.

use std::collections::VecDeque;

use fastrand::Rng;

use crate::sim::{
    Config, Jam, Leg, UartError,
    time::{self, NEVER, Time},
};

type Item = Result<u8, UartError>;

#[derive(Debug)]
pub(in crate::sim) struct Receiver {
    rng: Rng,
    byte_time: Time,
    latency: Time,
    capacity: usize,
    /// In order of arrival.
    inbound: VecDeque<(Time, Item, Leg)>,
    /// The earliest time at which the wire can finish another byte.
    wire_free: Time,
    /// When the adapter hands over the chunk that it is filling.
    chunk_due: Time,
    fifo: VecDeque<Item>,
    /// An error that the next read reports ahead of the FIFO.
    error: Option<UartError>,
    latches_errors: bool,
    jam: Option<Jam>,
    jam_end: Time,
    noise_due: Time,
    next_event: Time,
}

impl Receiver {
    pub(super) fn new(config: &Config, rng: Rng) -> Self {
        Self {
            rng,
            byte_time: 10 * time::bit_time(config.baud),
            latency: time::span(config.latency),
            capacity: config.rx_fifo,
            inbound: VecDeque::new(),
            wire_free: 0,
            chunk_due: 0,
            fifo: VecDeque::new(),
            error: None,
            latches_errors: config.latched_errors,
            jam: None,
            jam_end: 0,
            noise_due: NEVER,
            next_event: NEVER,
        }
    }

    /// Whether a read would return at once.
    #[cfg(feature = "embedded-io")]
    pub(in crate::sim) fn is_ready(&self) -> bool {
        self.error.is_some() || !self.fifo.is_empty()
    }

    /// What `read_ready` says.
    #[cfg(feature = "embedded-io")]
    pub(in crate::sim) fn reports_ready(&self) -> bool {
        self.error.is_some() && !self.latches_errors || !self.fifo.is_empty()
    }

    pub(in crate::sim) fn read(&mut self) -> Option<Item> {
        self.error.take().map(Err).or_else(|| self.fifo.pop_front())
    }

    /// Fills `buffer` up to the first error, which is reported only if it comes first.
    #[cfg(feature = "embedded-io")]
    pub(in crate::sim) fn read_into(&mut self, buffer: &mut [u8]) -> Result<usize, UartError> {
        let mut filled = 0;
        for place in buffer {
            if filled > 0 && matches!(self.fifo.front(), Some(Err(_))) {
                break;
            }
            let Some(item) = self.read() else { break };
            *place = item?;
            filled += 1;
        }
        Ok(filled)
    }

    pub(super) fn set_byte_time(&mut self, byte_time: Time) {
        self.byte_time = byte_time;
    }

    pub(super) fn jam(&mut self, jam: Option<Jam>, now: Time, until: Time) {
        (self.jam, self.jam_end) = (jam, until);
        self.noise_due = match jam {
            Some(Jam::StuckLow | Jam::Babble) => now + self.byte_time,
            _ => NEVER,
        };
        self.plan();
    }

    pub(super) fn next_event(&self) -> Time {
        self.next_event
    }

    pub(super) fn last_arrival(&self) -> Time {
        self.inbound.back().map_or(0, |&(at, ..)| at)
    }

    /// Nothing overtakes: an item that ends on the wire `at` waits for those before it.
    pub(super) fn expect(&mut self, at: Time, item: Item, leg: Leg) {
        let mut at = at.max(self.wire_free);
        self.wire_free = at + if item.is_ok() { self.byte_time } else { 0 };
        if self.latency > 0 {
            if self.chunk_due < at || self.rng.u8(..8) == 0 {
                // Half of the chunks wait for the whole latency.
                let wait = self.rng.u64(..2 * self.latency).min(self.latency);
                self.chunk_due = self.chunk_due.max(at + wait);
            }
            at = self.chunk_due;
        }
        self.inbound.push_back((at, item, leg));
        self.plan();
    }

    /// Takes in whatever is next. Returns how many bytes that lost.
    pub(super) fn deliver(&mut self) -> u64 {
        let now = self.next_event;
        let jam = self.jam.filter(|_| now <= self.jam_end);
        let item = if now == self.noise_due {
            self.noise_due = jam.map_or(NEVER, |_| now + self.byte_time);
            jam.map(|jam| {
                Ok(if jam == Jam::Babble {
                    self.rng.u8(..)
                } else {
                    0
                })
            })
        } else {
            let next = self.inbound.pop_front();
            next.and_then(|(_, item, leg)| match (jam, leg) {
                (Some(Jam::ZeroReplies), Leg::Reply) => Some(Ok(0)),
                (Some(Jam::ZeroReplies) | None, _) => Some(item),
                _ => None,
            })
        };
        self.plan();
        let Some(item) = item else { return 0 };
        if self.latches_errors && item.is_err() {
            self.error = self.error.or(item.err());
            return 0;
        }
        // An error is a flag beside the byte that follows it, and takes no room from that byte.
        let flagged = item.is_ok() && matches!(self.fifo.back(), Some(Err(_)));
        if self.fifo.len() - usize::from(flagged) >= self.capacity {
            self.error = Some(UartError::Overrun);
            return 1;
        }
        self.fifo.push_back(item);
        0
    }

    fn plan(&mut self) {
        let arrival = self.inbound.front().map_or(NEVER, |&(at, ..)| at);
        self.next_event = arrival.min(self.noise_due);
    }
}

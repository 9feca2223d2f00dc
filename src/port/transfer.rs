//! One full-duplex transfer and how far it has got.

use crate::units::Micros;

/// Bytes to send and room for the bytes that are due, under one timeout.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Transfer<'a> {
    unsent: &'a [u8],
    buffer: &'a mut [u8],
    filled: usize,
    timeout: Micros,
    echo: bool,
}

impl<'a> Transfer<'a> {
    /// Sends `send` and fills `receive`.
    #[must_use]
    pub const fn new(send: &'a [u8], receive: &'a mut [u8], timeout: Micros) -> Self {
        Self {
            unsent: send,
            buffer: receive,
            filled: 0,
            timeout,
            echo: false,
        }
    }

    /// Says whether bytes arrive while the sending still goes on.
    #[must_use]
    pub const fn with_echo(mut self, echo: bool) -> Self {
        self.echo = echo;
        self
    }

    /// How long the whole transfer may take.
    #[must_use]
    pub const fn timeout(&self) -> Micros {
        self.timeout
    }

    /// The bytes that the UART has not taken yet.
    #[must_use]
    pub const fn unsent(&self) -> &'a [u8] {
        self.unsent
    }

    /// Notes that the UART has taken `count` more bytes.
    #[inline]
    pub fn mark_sent(&mut self, count: usize) {
        self.unsent = self.unsent.get(count..).unwrap_or(&[]);
    }

    /// Whether a byte may be due now. A port with a one-byte receiver must read between its writes
    /// while this holds.
    #[must_use]
    pub const fn is_listening(&self) -> bool {
        (self.echo || self.unsent.is_empty()) && self.filled < self.buffer.len()
    }

    /// The room for the bytes that have not arrived yet.
    #[inline]
    pub fn unfilled(&mut self) -> &mut [u8] {
        self.buffer.get_mut(self.filled..).unwrap_or(&mut [])
    }

    /// Notes that `count` more bytes were put at the start of [`unfilled`](Self::unfilled).
    #[inline]
    pub fn mark_received(&mut self, count: usize) {
        self.filled += count.min(self.unfilled().len());
    }

    /// The bytes that have arrived.
    #[inline]
    #[must_use]
    pub fn received(&self) -> &[u8] {
        self.buffer.get(..self.filled).unwrap_or(&[])
    }

    /// Whether all is sent and all has arrived.
    #[must_use]
    pub const fn is_done(&self) -> bool {
        self.unsent.is_empty() && self.filled >= self.buffer.len()
    }
}

//! How a board is wired, and the habits of its UART.

use super::quirk::{Quirk, Quirks};
use crate::units::{Baud, Micros};

/// When a second- or third-generation chip starts to use a new PHASE or WIDTH.
///
/// Little is known, so firmware should be safe with [every choice](Self::EVERY).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Latching {
    /// At the end of the frame, even in the middle of a pulse.
    AtOnce,
    /// When the counter next passes 0.
    #[default]
    PeriodStart,
    /// WIDTH at the next turn-on count and PHASE at the next turn-off count, which can take two
    /// periods in all.
    PulseEdge,
    /// Both at the channel's next turn-off count. One source gives this rule for the third
    /// generation.
    TurnOff,
}

impl Latching {
    /// The first three choices. [`EVERY`](Self::EVERY) has them all.
    pub const ALL: [Self; 3] = [Self::AtOnce, Self::PeriodStart, Self::PulseEdge];

    /// Every choice.
    pub const EVERY: &[Self] = &[
        Self::AtOnce,
        Self::PeriodStart,
        Self::PulseEdge,
        Self::TurnOff,
    ];
}

/// What the host's receiver makes of the host's own break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BreakEcho {
    /// Nothing.
    Neither,
    /// A framing error.
    Error,
    /// A 0x00 byte.
    Zero,
    /// A framing error, then a 0x00 byte.
    Both,
}

impl BreakEcho {
    /// Every choice.
    pub const ALL: [Self; 4] = [Self::Neither, Self::Error, Self::Zero, Self::Both];
}

/// The settings of a [`Board`](super::Board).
///
/// ```
/// use ti_lmm::sim::{Board, Config};
///
/// // CAN transceivers, and a UART with no FIFO.
/// let board = Board::new(Config::new().with_echo(true).with_fifos(1, 1));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Config {
    pub(super) baud: Baud,
    pub(super) echo: bool,
    pub(super) seed: u64,
    pub(super) latching: Latching,
    pub(super) quirks: Quirks,
    pub(super) drift: bool,
    pub(super) idle_reset: Option<Micros>,
    pub(super) tx_fifo: usize,
    pub(super) rx_fifo: usize,
    pub(super) latency: Micros,
    pub(super) break_echo: Option<BreakEcho>,
    pub(super) empty_transfers: bool,
    pub(super) early_flush: bool,
    pub(super) latched_errors: bool,
}

impl Config {
    /// 1 Mbit/s with no echo, seed 0, and a well-behaved UART that queues 64 bytes to send and
    /// 4096 received.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            baud: Baud::M1,
            echo: false,
            seed: 0,
            latching: Latching::PeriodStart,
            quirks: Quirks::NONE,
            drift: true,
            idle_reset: None,
            tx_fifo: 64,
            rx_fifo: 4096,
            latency: Micros::ZERO,
            break_echo: None,
            empty_transfers: false,
            early_flush: false,
            latched_errors: false,
        }
    }

    /// The host's rate. First- and second-generation chips get a CLK to match, and at 500 kbit/s
    /// a TPS92664 comes with CLKDIV2 already burnt. The third generation has no other rates.
    #[must_use]
    pub const fn with_baud(mut self, baud: Baud) -> Self {
        self.baud = baud;
        self
    }

    /// One shared line, as through CAN transceivers: the host hears itself and the chips hear
    /// each other.
    #[must_use]
    pub const fn with_echo(mut self, echo: bool) -> Self {
        self.echo = echo;
        self
    }

    /// Decides everything random. The same seed and the same calls give the same run.
    #[must_use]
    pub const fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// When new values take effect. The TPS92661 follows its datasheet instead.
    #[must_use]
    pub const fn with_latching(mut self, latching: Latching) -> Self {
        self.latching = latching;
        self
    }

    /// Adds a quirk to every chip that can have it. There are none by default.
    #[must_use]
    pub const fn with_quirk(mut self, quirk: Quirk) -> Self {
        self.quirks = self.quirks.with(quirk);
        self
    }

    /// Whether chips that run on their own oscillators drift apart, as they do by default: each
    /// is 160 ppm faster than the one added before it.
    #[must_use]
    pub const fn with_drift(mut self, drift: bool) -> Self {
        self.drift = drift;
        self
    }

    /// Lets a line that is idle for `gap` stand for a break, on links that cannot carry one, such
    /// as a pseudo-terminal. No real matrix manager is known to do this.
    #[must_use]
    pub const fn with_idle_reset(mut self, gap: Micros) -> Self {
        self.idle_reset = Some(gap);
        self
    }

    /// How many bytes the UART holds to send and to be read, beside its shift registers. 0 counts
    /// as 1. A byte that finds the receiver full is lost, and the next read reports an overrun.
    #[must_use]
    pub const fn with_fifos(mut self, tx: usize, rx: usize) -> Self {
        self.tx_fifo = if tx == 0 { 1 } else { tx };
        self.rx_fifo = if rx == 0 { 1 } else { rx };
        self
    }

    /// Holds received bytes back for up to `latency` and hands them over in chunks of any size,
    /// as a USB adapter does for 16 ms.
    #[must_use]
    pub const fn with_latency(mut self, latency: Micros) -> Self {
        self.latency = latency;
        self
    }

    /// What the host receives of its own break. The default is [`BreakEcho::Both`] on a line with
    /// echo, and otherwise [`BreakEcho::Neither`].
    #[must_use]
    pub const fn with_break_echo(mut self, break_echo: BreakEcho) -> Self {
        self.break_echo = Some(break_echo);
        self
    }

    /// Makes one embedded-io read or write in three return `Ok(0)`, and every blocking one that
    /// would have to wait.
    #[must_use]
    pub const fn with_empty_transfers(mut self, empty_transfers: bool) -> Self {
        self.empty_transfers = empty_transfers;
        self
    }

    /// Makes `flush` return at once, while bytes are still to be sent.
    #[must_use]
    pub const fn with_early_flush(mut self, early_flush: bool) -> Self {
        self.early_flush = early_flush;
        self
    }

    /// Makes the receiver drop a damaged byte and latch its error, as esp-hal's does. The next
    /// read returns the error ahead of any bytes, but `read_ready` looks only for bytes.
    #[must_use]
    pub const fn with_latched_errors(mut self, latched_errors: bool) -> Self {
        self.latched_errors = latched_errors;
        self
    }

    /// The host's rate.
    #[must_use]
    pub const fn baud(&self) -> Baud {
        self.baud
    }

    /// Whether the host hears itself.
    #[must_use]
    pub const fn echo(&self) -> bool {
        self.echo
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

//! What the driver has to know of the board.

use crate::units::{Hertz, Micros};

/// The waits around the pins, the rate of GCLK, and whether writes listen to SDO.
///
/// TI's timing tables were not available. The default waits are those of one public driver, and
/// not limits of the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    edge_nanos: u32,
    command_time: Micros,
    test_time: Micros,
    gclk: Hertz,
    readback: bool,
    blanked_latch: bool,
}

impl Config {
    /// 1 µs around each edge, 20 µs for a command, 100 µs for a test, GCLK at 1 MHz, no read-back.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            edge_nanos: 1000,
            command_time: Micros::new(20),
            test_time: Micros::new(100),
            gclk: Hertz::new(1_000_000),
            readback: false,
            blanked_latch: false,
        }
    }

    /// The wait before and after each edge of LATCH. With 0 the delay is not called, which suits
    /// pins that are slow by themselves.
    #[must_use]
    pub const fn with_edge_nanos(mut self, nanos: u32) -> Self {
        self.edge_nanos = nanos;
        self
    }

    /// The wait between a command and the next clock.
    #[must_use]
    pub const fn with_command_time(mut self, time: Micros) -> Self {
        self.command_time = time;
        self
    }

    /// How long the chain stays dark for a pin test or a detector test.
    #[must_use]
    pub const fn with_test_time(mut self, time: Micros) -> Self {
        self.test_time = time;
        self
    }

    /// The clock that your timer puts on GCLK. A diagnosis waits a PWM cycle at this rate, so too
    /// low a figure only costs time, and too high a one gives stale results.
    #[must_use]
    pub const fn with_gclk(mut self, gclk: Hertz) -> Self {
        self.gclk = gclk;
        self
    }

    /// Notices a chip that has lost its configuration, at no cost in bits.
    ///
    /// A grayscale write leaves each chip's control register in its shift register, and the next
    /// one pushes it out of SDO. With `true`, the driver compares that with what it wrote, and
    /// writes it again if it differs. This needs SDO on MISO, and the bus to itself: otherwise
    /// every grayscale write is followed by a control write.
    #[must_use]
    pub const fn with_readback(mut self, readback: bool) -> Self {
        self.readback = readback;
        self
    }

    /// Lowers BLANK around every latch, as TI's datasheet advises against glitches. It is off by
    /// default.
    ///
    /// Each write then starts a new PWM cycle, so you must time the writes to end with a cycle.
    /// Otherwise the LEDs get more light than their duty, up to full light in a free loop.
    #[must_use]
    pub const fn with_blanked_latch(mut self, blanked: bool) -> Self {
        self.blanked_latch = blanked;
        self
    }

    /// See [`with_edge_nanos`](Self::with_edge_nanos).
    #[must_use]
    pub const fn edge_nanos(self) -> u32 {
        self.edge_nanos
    }

    /// See [`with_command_time`](Self::with_command_time).
    #[must_use]
    pub const fn command_time(self) -> Micros {
        self.command_time
    }

    /// See [`with_test_time`](Self::with_test_time).
    #[must_use]
    pub const fn test_time(self) -> Micros {
        self.test_time
    }

    /// See [`with_gclk`](Self::with_gclk).
    #[must_use]
    pub const fn gclk(self) -> Hertz {
        self.gclk
    }

    /// See [`with_readback`](Self::with_readback).
    #[must_use]
    pub const fn readback(self) -> bool {
        self.readback
    }

    /// See [`with_blanked_latch`](Self::with_blanked_latch).
    #[must_use]
    pub const fn blanked_latch(self) -> bool {
        self.blanked_latch
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

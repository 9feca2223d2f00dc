//! How the line is wired and how long to wait on it.

use crate::units::{Baud, Micros};

/// Ten bits, in microseconds.
const BYTE_TIME_AT_1_BAUD: u32 = 10_000_000;

/// Whether a chip answers a write with an acknowledge. Its ACKEN bit turns that on. Broadcasts and
/// writes to a TPS92661 are never answered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Ack {
    /// The chips have ACKEN set, as start-up leaves them. Silence is an error.
    #[default]
    Required,
    /// ACKEN may be set or clear. Silence is accepted, but costs a timeout and a communications
    /// reset.
    Optional,
    /// The chips have ACKEN clear, so the bus waits for no answer.
    Off,
}

/// The settings of a bus.
///
/// ```
/// use ti_lmm::{bus::Config, units::Baud};
///
/// const THROUGH_CAN_TRANSCEIVERS: Config = Config::new(Baud::M1).with_echo(true);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    echo: bool,
    mixed_generations: bool,
    broadcasts: bool,
    ack: Ack,
    retries: u8,
    baud: Baud,
    /// One character in microseconds, rounded up. Kept, since small cores divide slowly.
    byte_time: u32,
    margin: Micros,
    break_low: Micros,
    break_idle: Micros,
}

impl Config {
    /// The settings for a microcontroller with separate TX and RX wires. There is no echo, writes
    /// are acknowledged, and a frame gets two retries. The [margin](Self::with_margin) is 1 ms, and
    /// a [break](Self::with_break) lasts 200 µs, with five characters of idle line after it.
    #[must_use]
    pub const fn new(baud: Baud) -> Self {
        let byte_time = BYTE_TIME_AT_1_BAUD.div_ceil(baud.get());
        Self {
            echo: false,
            mixed_generations: false,
            broadcasts: true,
            ack: Ack::Required,
            retries: 2,
            baud,
            byte_time,
            margin: Micros::ZERO,
            break_low: Micros::ZERO,
            break_idle: Micros::ZERO,
        }
        .with_margin(Micros::new(1000))
        // A buffered UART may hold the break's echo back for over three characters.
        .with_break(Micros::new(200), Micros::new(5 * byte_time))
    }

    /// The settings for a PC with a USB adapter, which may hold bytes back for 16 ms. The margin is
    /// 40 ms, and a break lasts 10 ms, with 20 ms of idle line after it.
    #[must_use]
    pub const fn usb(baud: Baud) -> Self {
        Self::new(baud)
            .with_margin(Micros::new(40_000))
            .with_break(Micros::new(10_000), Micros::new(20_000))
    }

    /// Whether the host hears all that it sends, as it does through CAN transceivers.
    #[must_use]
    pub const fn with_echo(mut self, echo: bool) -> Self {
        self.echo = echo;
        self
    }

    /// Whether TPS92662s or TPS92663s share the bus with TPS92664s, TPS92665s or TPS92667s. The
    /// former do not know frames of 5, 8 or 20 data bytes, so a communications reset then follows
    /// each such frame. Only one source says that this is needed.
    #[must_use]
    pub const fn with_mixed_generations(mut self, mixed: bool) -> Self {
        self.mixed_generations = mixed;
        self
    }

    /// Whether frames may be sent to all chips at once, as they may by default.
    ///
    /// Turn this off if the bus has other devices that use the same frames. A TPS92543 current
    /// source keeps its baud rate where the matrix managers have SYSCFG, and its addresses where
    /// they take the code that burns the MTP. Whether it obeys broadcasts is not known.
    ///
    /// Start-up then addresses each chip in turn, and the PWM counters are lined up by the SYNC
    /// wire alone. A call that only a broadcast can carry out fails with
    /// [`Refusal::NoBroadcasts`](super::Refusal::NoBroadcasts).
    #[must_use]
    pub const fn with_broadcasts(mut self, broadcasts: bool) -> Self {
        self.broadcasts = broadcasts;
        self
    }

    /// Whether the chips acknowledge writes.
    #[must_use]
    pub const fn with_ack(mut self, ack: Ack) -> Self {
        self.ack = ack;
        self
    }

    /// How many times a failed frame is sent again, if it is safe to repeat.
    #[must_use]
    pub const fn with_retries(mut self, retries: u8) -> Self {
        self.retries = retries;
        self
    }

    /// How long the bus waits for an answer beyond the time that the bytes take on the wire. After
    /// a failure it waits as long again for the line to go quiet. It is capped at one minute.
    #[must_use]
    pub const fn with_margin(mut self, margin: Micros) -> Self {
        self.margin = clamp(margin, 0);
        self
    }

    /// How long a break holds the line low, and how long the line then idles. On a line with echo,
    /// `idle` must be long enough for the UART to pass on what it heard of the break. Each time is
    /// kept between two characters and one minute.
    #[must_use]
    pub const fn with_break(mut self, low: Micros, idle: Micros) -> Self {
        self.break_low = clamp(low, self.wire_time(2));
        self.break_idle = clamp(idle, self.wire_time(2));
        self
    }

    /// The baud rate.
    #[must_use]
    pub const fn baud(&self) -> Baud {
        self.baud
    }

    /// See [`with_echo`](Self::with_echo).
    #[must_use]
    pub const fn echo(&self) -> bool {
        self.echo
    }

    /// See [`with_mixed_generations`](Self::with_mixed_generations).
    #[must_use]
    pub const fn mixed_generations(&self) -> bool {
        self.mixed_generations
    }

    /// See [`with_broadcasts`](Self::with_broadcasts).
    #[must_use]
    pub const fn broadcasts(&self) -> bool {
        self.broadcasts
    }

    /// See [`with_ack`](Self::with_ack).
    #[must_use]
    pub const fn ack(&self) -> Ack {
        self.ack
    }

    /// See [`with_retries`](Self::with_retries).
    #[must_use]
    pub const fn retries(&self) -> u8 {
        self.retries
    }

    /// See [`with_margin`](Self::with_margin).
    #[must_use]
    pub const fn margin(&self) -> Micros {
        self.margin
    }

    pub(super) const fn break_low(&self) -> Micros {
        self.break_low
    }

    pub(super) const fn break_idle(&self) -> Micros {
        self.break_idle
    }

    /// A little over one bit time.
    pub(super) const fn turnaround(&self) -> Micros {
        Micros::new(self.byte_time / 8 + 1)
    }

    /// [`wire_time`](Self::wire_time), rounded down.
    pub(super) const fn least_wire_time(&self, bytes: usize) -> u32 {
        let rounded_up = self.byte_time * self.baud.get() != BYTE_TIME_AT_1_BAUD;
        (self.byte_time - rounded_up as u32) * bytes as u32
    }

    /// Microseconds that `bytes` take on the wire, rounded up.
    pub(crate) const fn wire_time(&self, bytes: usize) -> u32 {
        self.byte_time * bytes as u32
    }
}

/// The upper bound keeps every sum of times within 32 bits.
const fn clamp(time: Micros, least: u32) -> Micros {
    const MINUTE: u32 = 60_000_000;
    Micros::new(match time.get() {
        time if time < least => least,
        time if time > MINUTE => MINUTE,
        time => time,
    })
}

//! How a lamp behaves.

use super::engine::Gliding;
use crate::register::WatchdogTap;
use crate::schedule::Limit;
use crate::tps92662::registers::Addressing;
use crate::units::{Hertz, Micros};

/// The settings of a [`Lamp`](super::Lamp) or an [`Engine`](super::Engine).
///
/// ```
/// use ti_lmm::{lamp::Config, register::WatchdogTap, units::Hertz};
///
/// const CONFIG: Config = Config::new()
///     .with_pwm_frequency(Hertz::new(1000))
///     .with_watchdog(WatchdogTap::of::<5>());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) frequency: Hertz,
    pub(super) margin: Micros,
    pub(super) limit: Limit,
    pub(super) watchdog: Option<WatchdogTap>,
    pub(super) sync_wire: bool,
    pub(super) addressing: Addressing,
    pub(super) short_frames: bool,
    pub(super) standalone_exit: bool,
    pub(super) glide: Option<Gliding>,
}

impl Config {
    /// PWM at 488 Hz, patterns scaled to fit, a SYNC wire, and no watchdog.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            frequency: Hertz::new(488),
            margin: Micros::new(250),
            limit: Limit::Scale,
            watchdog: None,
            sync_wire: true,
            addressing: Addressing::UpTo8,
            short_frames: false,
            standalone_exit: false,
            glide: None,
        }
    }

    /// The PWM frequency of every chip. The nearest setting is taken; `Lamp::pwm_frequency` tells
    /// which.
    #[must_use]
    pub const fn with_pwm_frequency(mut self, frequency: Hertz) -> Self {
        self.frequency = frequency;
        self
    }

    /// What to do with a pattern that does not fit.
    #[must_use]
    pub const fn with_limit(mut self, limit: Limit) -> Self {
        self.limit = limit;
        self
    }

    /// Whether the phases glide: the pulses are packed end to end, and follow the pattern in small
    /// steps. That gives more light than fixed phases do, and a factor that hardly changes as a
    /// beam moves. A new pattern takes several steps to arrive, each of two periods and its frames.
    ///
    /// It rests on one more assumption than fixed phases do: a pulse that is moved by less than its
    /// width stays between its earliest start and its latest end. TI documents that for the
    /// TPS92661. For the third generation it rests on one source, and for the second on none. See
    /// `docs/time-multiplexing.md`.
    ///
    /// The lamp then chooses every phase itself, so it takes only the pattern from a `replan`. A
    /// program that never passes `true` here links none of the code.
    #[must_use]
    #[inline(always)] // So that the functions are not linked for `false`.
    pub const fn with_glide(mut self, glide: bool) -> Self {
        self.glide = if glide {
            Some(Gliding::FUNCTIONS)
        } else {
            None
        };
        self
    }

    /// Runs each chip's communications watchdog, so that the pixels take their
    /// [limp-home widths](super::Pixel::with_limp_home) if the firmware stops. The lamp feeds it
    /// from `poll`, `show`, `wait` and `supervise`: call one at least twice in each timeout.
    ///
    /// A TPS92661 has only the timeout of tap 6. Its clock watchdog is run as well.
    #[must_use]
    pub const fn with_watchdog(mut self, tap: WatchdogTap) -> Self {
        self.watchdog = Some(tap);
        self
    }

    /// Whether the chips' SYNC pins are joined, as TI asks for time multiplexing.
    ///
    /// Without the wire they are lined up by a broadcast, which makes every PWM counter jump: most
    /// of the lamp then blinks whenever one chip is restored. They must still share a clock.
    #[must_use]
    pub const fn with_sync_wire(mut self, joined: bool) -> Self {
        self.sync_wire = joined;
        self
    }

    /// How second-generation chips read their address pins. Addresses above 7 need this. It is
    /// broadcast, and so also reaches the third generation's ADCID, whose use is not known.
    #[must_use]
    pub const fn with_addressing(mut self, addressing: Addressing) -> Self {
        self.addressing = addressing;
        self
    }

    /// Whether a third-generation chip is sent only the widths that have changed, through its bank
    /// registers: 7 to 10 bytes for one pixel, in place of the whole plain block of 25.
    ///
    /// It is off by default, because no known firmware writes part of a block, and the banks'
    /// packing rests on one source. `lmm selftest` tells whether your chips take such frames.
    #[must_use]
    pub const fn with_short_frames(mut self, short: bool) -> Self {
        self.short_frames = short;
        self
    }

    /// Whether start-up takes third-generation chips out of stand-alone mode, by writing 0 to
    /// MTPCFG before it sets FS_PIN. That clears bits 4:0, whose meaning is not known and which are
    /// otherwise kept. It rests on one source.
    #[must_use]
    pub const fn with_standalone_exit(mut self, exit: bool) -> Self {
        self.standalone_exit = exit;
        self
    }

    /// What is added to the two periods that a change takes to settle: 250 µs unless set. It must
    /// cover one tick of the clock that `poll` is given, and the tolerance of the chips' clock.
    #[must_use]
    pub const fn with_margin(mut self, margin: Micros) -> Self {
        self.margin = margin;
        self
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

//! The engine's sense of time. It may fall behind the real time, and never runs ahead of it.

use super::State;
use crate::register::{WatchdogTap, duration};
use crate::units::{Hertz, Micros, PERIOD, Width};

// A pulse tells nothing about its LED unless it lasts both of these. They are cautious figures for
// the TPS92661; none are known for the others.
const DIAGNOSABLE_COUNTS: Width = Width::of::<11>();
const DIAGNOSABLE_MICROS: u32 = 7;
/// The TPS92661's fixed timeout.
const LONGEST_TAP: WatchdogTap = WatchdogTap::of::<6>();

/// Microseconds that have yet to pass.
#[derive(Clone, Copy, Debug)]
pub(super) struct Countdown(u32);

impl Countdown {
    pub const OVER: Self = Self(0);
    /// It began after the last reading of the user's clock, so not all of the time up to the next
    /// reading counts for it.
    const NEW: u32 = 1 << 31;

    pub const fn left(self) -> u32 {
        self.0 & !Self::NEW
    }

    pub const fn is_over(self) -> bool {
        self.left() == 0
    }

    /// It is not over until `time` from now.
    #[inline(never)] // Saves flash.
    pub fn hold(&mut self, time: u32) {
        self.0 = self.left().max(time.min(!Self::NEW)) | Self::NEW;
    }

    const fn count(&mut self, time: u32, from_clock: bool) {
        if self.0 == 0 {
            return;
        }
        self.0 = match from_clock && self.0 & Self::NEW != 0 {
            true => self.left(),
            false if time >= self.left() => 0,
            false => self.0 - time,
        };
    }
}

/// The times that follow from the chips' clock. All are 0 until that is known.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    pub clock: Hertz,
    pub period: u32,
    /// Four feeds fit in a timeout of the watchdog.
    pub feed_interval: u32,
    /// The shortest pulse whose LED flags can be believed.
    pub min_diagnosable_width: Width,
    /// The divider's code.
    pub divider: u8,
}

impl Timing {
    pub const UNKNOWN: Self = Self {
        clock: Hertz::new(0),
        period: 0,
        feed_interval: 0,
        min_diagnosable_width: Width::FULL,
        divider: 0,
    };

    /// Microseconds in a PWM period of `divisor` clocks to the count.
    pub const fn period_at(&self, divisor: u32) -> u32 {
        duration(self.clock, divisor * PERIOD as u32).get()
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// The divider that is nearest to the frequency asked for, as its code and its divisor.
    pub fn nearest_divider(&self, clock: Hertz) -> (u8, u32) {
        self.layout.wirings().first().map_or((0, 0), |leader| {
            let family = leader.chip.family;
            let code = (family.nearest)(clock, self.config.frequency);
            (code, (family.divisor)(code))
        })
    }

    #[inline(never)]
    pub(super) fn learn_timing(&mut self) {
        let (divider, divisor) = self.nearest_divider(self.timing.clock);
        let timing = &mut self.timing;
        (timing.divider, timing.period) = (divider, timing.period_at(divisor).max(1));
        let counts = (DIAGNOSABLE_MICROS * u32::from(PERIOD)).div_ceil(timing.period);
        timing.min_diagnosable_width = Width::saturating(counts as u16).max(DIAGNOSABLE_COUNTS);
        if let Some(tap) = self.config.watchdog {
            let quarter = tap.min(LONGEST_TAP).clocks() / 4;
            timing.feed_interval = duration(timing.clock, quarter).get();
            self.since_fed = self.since_fed.max(timing.feed_interval);
        }
    }

    /// How long `periods` PWM periods last, with the margin.
    pub(super) const fn periods(&self, periods: u32) -> u32 {
        (periods * self.timing.period).saturating_add(self.config.margin.get())
    }

    /// For how long a replaced value may stay in force.
    pub(super) const fn settling_time(&self) -> u32 {
        self.periods(2)
    }

    /// Counts time that has just passed on the bus or in a wait of the caller's.
    pub fn pass(&mut self, time: u32) {
        self.since_reading = self.since_reading.saturating_add(time);
        self.count(time, false);
    }

    /// Counts the time since the last reading of the user's clock, less what has been counted.
    pub fn read_clock(&mut self, now: Micros) {
        let then = core::mem::replace(&mut self.reading, now);
        let elapsed = now.get().wrapping_sub(then.get());
        let uncounted = elapsed.saturating_sub(self.since_reading);
        self.since_reading = 0;
        self.count(uncounted, true);
    }

    #[inline(never)]
    fn count(&mut self, time: u32, from_clock: bool) {
        self.since_fed = self.since_fed.saturating_add(time);
        self.change.settling.count(time, from_clock);
        self.leader.lock.count(time, from_clock);
        self.line_up.wait.count(time, from_clock);
        self.round.until_fault_read.count(time, from_clock);
        for chip in &mut self.chips {
            chip.wait.count(time, from_clock);
        }
    }
}

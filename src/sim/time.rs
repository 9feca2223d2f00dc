//! Simulated time, in picoseconds: a 16 MHz clock has no whole period in nanoseconds.

use crate::units::{Baud, Micros};

/// An instant since the board was made, or a span.
pub(crate) type Time = u64;

pub(crate) const NANOSECOND: Time = 1_000;
pub(crate) const MICROSECOND: Time = 1_000_000;
const SECOND: Time = 1_000_000 * MICROSECOND;

/// Later than any event.
pub(crate) const NEVER: Time = Time::MAX;
/// Time stops here, after 53 days, so that adding a span to an instant cannot overflow.
pub(crate) const END: Time = Time::MAX / 4;

pub(crate) fn span(time: Micros) -> Time {
    Time::from(time.get()) * MICROSECOND
}

/// What a free-running microsecond clock reads. It wraps.
pub(crate) fn reading(instant: Time) -> Micros {
    Micros::new((instant / MICROSECOND) as u32)
}

/// Rounded up, so that only no time at all is zero.
pub(crate) fn duration(span: Time) -> Micros {
    Micros::new(u32::try_from(span.div_ceil(MICROSECOND)).unwrap_or(u32::MAX))
}

pub(crate) fn bit_time(baud: Baud) -> Time {
    16 * clock_period(baud)
}

/// The period of the system clock of a matrix manager that talks at `baud`.
pub(crate) fn clock_period(baud: Baud) -> Time {
    SECOND / (16 * Time::from(baud.get()))
}

//! When the PWM cycle has to be restarted.
//!
//! A pulse on BLANK zeroes the counter, and every output is on at the start of a cycle. So each
//! pulse adds light, unless it comes just as a cycle ends. The driver has no clock and the counter
//! cannot be read, so it pulses BLANK only when it has to.

use super::Function;

/// What the driver knows of the chips' counters.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Cycle {
    /// A chip that resets loses AUTO_REPEAT and stops. Whether setting that bit starts it again is
    /// unknown, so a pulse is owed.
    may_have_stopped: bool,
    last_read_back_agreed: bool,
}

impl Cycle {
    pub(super) const fn new() -> Self {
        Self {
            may_have_stopped: false,
            last_read_back_agreed: true,
        }
    }

    /// Whether a latch that takes a chip's function bits from `old` to `new` needs a pulse.
    pub(super) fn must_restart(&self, old: Function, new: Function) -> bool {
        let timing = |bits: Function| (bits.auto_repeat(), bits.timing_reset(), bits.resolution());
        self.may_have_stopped || !new.auto_repeat() || timing(old) != timing(new)
    }

    /// A run of mismatches gets a pulse at each end and none between: a dead SDO would otherwise
    /// restart every cycle, and a chip whose supply returns late would miss its pulse.
    pub(super) const fn note_read_back(&mut self, agrees: bool) {
        self.may_have_stopped |= agrees != self.last_read_back_agreed;
        self.last_read_back_agreed = agrees;
    }

    pub(super) const fn note_reset(&mut self) {
        self.may_have_stopped = true;
    }

    pub(super) const fn note_restart(&mut self) {
        self.may_have_stopped = false;
    }
}

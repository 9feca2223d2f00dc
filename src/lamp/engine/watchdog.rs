//! Feeding the chips' communications watchdogs.

use super::State;
use super::chip::{Link, Loss};
use super::command::{Command, Purpose, Urgency};
use super::priority::Last;
use crate::bus::Pace;
use crate::lamp::family::{AfterReset, Setting};
use crate::register::WatchdogTap;

/// After this many feeding times of the four in a timeout, a watchdog may have expired.
const INTERVALS_UNTIL_DOUBT: u32 = 3;
/// After this many, the feed is overdue.
const INTERVALS_UNTIL_OVERDUE: u32 = 2;

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Microseconds until the next feed, if there is a watchdog.
    pub fn until_fed(&self) -> Option<u32> {
        let left = self.timing.feed_interval.saturating_sub(self.since_fed);
        self.config.watchdog.map(|_| left)
    }

    /// There is no telling how long ago the last call was, so the watchdogs may have expired.
    pub const fn assume_unfed(&mut self) {
        self.since_fed = u32::MAX;
    }

    /// Feeds them with the next frame, if one frame will do.
    pub fn feed_early(&mut self) {
        if self.may_broadcast_feed() {
            self.since_fed = self.since_fed.max(self.timing.feed_interval);
        }
    }

    /// Microseconds after which a watchdog with the shortest timeout has surely expired.
    pub(super) const fn shortest_expiry(&self) -> u32 {
        2 * WatchdogTap::MIN.timeout(self.timing.clock).get()
    }

    pub(super) fn may_broadcast_feed(&self) -> bool {
        let mut chips = self.chips();
        self.traffic.broadcasts && !chips.any(|(_, chip)| chip.link == Link::Lost(Loss::LimpHome))
    }

    /// The broadcast feed, if other exchanges have held it up for too long.
    pub(super) fn overdue_feed(&mut self) -> Option<Command> {
        self.config.watchdog?;
        let is_overdue = self.since_fed >= INTERVALS_UNTIL_OVERDUE * self.timing.feed_interval;
        (is_overdue && self.may_broadcast_feed()).then(|| self.feed())?
    }

    pub(super) fn feed(&mut self) -> Option<Command> {
        if self.until_fed()? > 0 {
            return None;
        }
        let (interval, broadcast) = (self.timing.feed_interval, self.may_broadcast_feed());
        let may_have_expired = self.since_fed >= INTERVALS_UNTIL_DOUBT * interval;
        for (wiring, record) in self.chips_mut() {
            // A read feeds its chip, and finds the flag that keeps a TPS9266x in limp-home.
            let has_flag = wiring.chip.family.after_reset == AfterReset::FailSafe;
            if record.answers() && (!broadcast || may_have_expired && has_flag) {
                record.request_status();
            }
        }
        // A broadcast counts only once it is sent, and the call may have no time left for it.
        if !broadcast {
            self.since_fed = 0;
        } else if may_have_expired {
            self.since_fed = INTERVALS_UNTIL_OVERDUE * interval;
        }
        let frame = self
            .encode_setting(0, Setting::Feed)
            .filter(|_| broadcast)?;
        let mut command = Command::broadcast(self.chip(0)?.0.chip, frame, Purpose::Feed);
        command.urgency = Urgency::Preface;
        if self.traffic.last != Last::Failed {
            command.pace = Pace::Once;
        }
        Some(command)
    }
}

//! A lamp's sense of time. It may fall behind the real time, and never runs ahead of it.

use crate::units::Micros;

/// Countdowns, in microseconds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timer {
    /// Until the last writes have settled.
    settling: u32,
    /// Until the watchdog is next fed.
    pub feeding: u32,
    /// Until the LED flags that were cleared have had time to come back.
    pub resting: u32,
    /// The reading of the user's clock up to which time has been counted.
    counted: Option<Micros>,
    /// That reading is from before the last writes, so they have not been settling since.
    held: bool,
}

impl Timer {
    pub const EXPIRED: Self = Self {
        settling: 0,
        feeding: 0,
        resting: 0,
        counted: None,
        held: false,
    };

    pub const fn settling(&self) -> u32 {
        self.settling
    }

    /// Nothing has settled until `time` from now.
    pub fn hold(&mut self, time: u32) {
        self.settling = self.settling.max(time);
        self.held = true;
    }

    /// Counts a wait of our own.
    pub const fn pass(&mut self, time: u32) {
        self.settling = self.settling.saturating_sub(time);
        self.feeding = self.feeding.saturating_sub(time);
        self.resting = self.resting.saturating_sub(time);
        self.counted = None;
    }

    /// Counts the time since the last reading of the user's clock.
    pub const fn read(&mut self, now: Micros) {
        if let Some(then) = self.counted {
            let settling = self.settling;
            self.pass(now.get().wrapping_sub(then.get()));
            if self.held {
                self.settling = settling;
            }
        }
        (self.counted, self.held) = (Some(now), false);
    }
}

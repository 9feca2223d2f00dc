//! What is known about the line between exchanges.

use super::{Action, Config, Target};

#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Line {
    pub config: Config,
    pub(super) state: State,
    pub(super) last_frame: LastFrame,
    /// The last answer that was due did not come intact, so it may yet turn up.
    pub(super) overdue: bool,
    /// An answer has arrived intact, which shows that the echo setting is right.
    pub(super) echo_proven: bool,
    /// No frame has been sent since the last break.
    pub(super) after_break: bool,
    /// Bytes that may still be in the transmitter: nothing came back to show that they have left.
    pub(super) backlog: u16,
    /// Wire time and waits so far, in microseconds. It wraps.
    pub(super) spent: u32,
}

/// What the last frame says about the chip that it was for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum LastFrame {
    Ordinary,
    /// It was a write whose answer nobody waited for.
    Unheard(Target),
    /// It was an urgent read, and its answer shows that the chip is in step.
    Answered(Target),
}

/// What must happen before the next frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum State {
    /// Nothing.
    Settled,
    /// A communications reset. The line is known to be quiet.
    OutOfStep,
    /// A wait for a quiet line, and then a reset. Set before the first byte of each frame, so that
    /// an exchange that is abandoned is noticed.
    Unsettled,
}

impl Line {
    pub const fn new(config: Config) -> Self {
        Self {
            config,
            state: State::Settled,
            last_frame: LastFrame::Ordinary,
            overdue: false,
            echo_proven: false,
            after_break: false,
            backlog: 0,
            spent: 0,
        }
    }

    /// Microseconds from now until `time` after the last frame has left.
    pub(super) const fn after_backlog(&self, time: u32) -> u32 {
        time.saturating_add(self.config.wire_time(self.backlog as usize))
    }

    /// A wait from [`after_backlog`](Self::after_backlog) is over.
    pub(super) const fn waited(&mut self, time: u32) {
        self.backlog = 0;
        self.spent = self.spent.wrapping_add(time);
    }

    /// How long the line must be silent before no answer can be on its way.
    pub(super) const fn quiet_time(&self) -> u32 {
        match self.state {
            State::OutOfStep => self.config.wire_time(1),
            _ => self.config.wire_time(Action::MAX_LEN) + self.config.margin().get(),
        }
    }

    /// How long a chip is given to acknowledge a write when nobody listens. Most of the margin is
    /// for the host's own delays, which do not matter then.
    pub(super) const fn acknowledge_time(&self) -> u32 {
        self.config.wire_time(2) + self.config.margin().get() / 16
    }
}

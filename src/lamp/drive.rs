//! The calls that move a lamp on.

use super::family::Setting;
use super::node::Stage;
use super::{Error, Lamp};
use crate::bus::{self, Target};
use crate::register::{WatchdogTap, duration, frequency};
use crate::schedule::Outcome;
use crate::units::{Micros, Millihertz, Width};

/// Far more waits than a start-up, a change and the restoration of a few chips take together.
const MOST_WAITS: u8 = 64;
/// The TPS92661's fixed timeout.
const LONGEST_TAP: WatchdogTap = WatchdogTap::of::<6>();

/// Whether a lamp has more to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Progress {
    /// Every chip that answers holds the pattern.
    Done,
    /// Call again after this long. Sooner or later does no harm.
    Wait(Micros),
}

blocking_and_async!(
    impl<P: Port, const PIXELS: usize, const CHIPS: usize> Lamp<'_, Bus<P>, PIXELS, CHIPS> {
        /// Brings the chips up and shows the pattern that is set, which at first is dark.
        ///
        /// The chips may be lit: they are darkened before anything else is changed. Their supply
        /// must have been on for long enough; 20 ms is in use. [`poll`](Self::poll) does the same
        /// for a new lamp without waiting.
        ///
        /// # Errors
        /// If a chip cannot be brought up. The others work, but the budget keeps room for all of
        /// that chip's pixels being lit.
        pub async fn start(&mut self) -> Result<(), Error<P::Error>> {
            self.state.restart(Stage::Unknown);
            self.finish().await?;
            self.wait(Micros::new(self.state.timer.settling())).await
        }

        /// [`set`](Self::set)s a pattern, and returns once the chips hold it.
        ///
        /// It waits for two periods if some pixels must shrink before others can grow.
        ///
        /// # Errors
        /// If the pattern is refused, or a chip is lost. The other chips then show it, as far as
        /// the budget allows.
        pub async fn show(&mut self, pattern: &[Width]) -> Result<Outcome, Error<P::Error>> {
            self.set(pattern)?;
            self.state.hurry();
            self.finish().await?;
            Ok(self.outcome())
        }

        /// Finishes whatever is under way, such as a re-plan or a chip's restoration, and then
        /// lets `time` pass, feeding the watchdog.
        ///
        /// # Errors
        /// If a chip is lost. The time has still passed.
        pub async fn wait(&mut self, time: Micros) -> Result<(), Error<P::Error>> {
            let (result, mut left) = (self.finish().await, time.get());
            while left > 0 {
                let part = self.state.until_fed(left);
                self.sleep(part).await;
                self.feed().await;
                left -= part;
            }
            result
        }

        /// Sends what can be sent now, and never waits for anything to settle.
        ///
        /// `clock` reads a free-running count of microseconds, which may wrap. It is read before
        /// and after the writes. With nothing to do, the call sends nothing, unless the watchdog
        /// is due.
        ///
        /// # Errors
        /// If a chip failed during this call and is now lost. Carry on: the others have been
        /// written to, and it will be tried again.
        pub async fn poll(
            &mut self,
            mut clock: impl FnMut() -> Micros,
        ) -> Result<Progress, Error<P::Error>> {
            self.state.timer.read(clock());
            let failure = self.step().await;
            self.state.timer.read(clock());
            match failure {
                Some(error) => Err(error.into()),
                None => Ok(self.state.progress()),
            }
        }

        /// The true PWM frequency.
        #[must_use]
        pub fn pwm_frequency(&self) -> Millihertz {
            let clock = self.bus.config().baud().clock();
            frequency(clock, self.state.nearest_divider(clock).1)
        }

        async fn finish(&mut self) -> Result<(), Error<P::Error>> {
            let mut failure = None;
            // There is no telling how long ago the last call was.
            self.state.timer.feeding = 0;
            let mut waits = 0;
            while waits < MOST_WAITS {
                failure = self.step().await.or(failure);
                let Progress::Wait(time) = self.state.progress() else {
                    let lost = self.state.chips().find(|(_, node)| node.lost);
                    return match (lost, failure) {
                        (None, _) => Ok(()),
                        (Some(_), Some(error)) => Err(Error::Bus(error)),
                        (Some((wiring, _)), None) => Err(Error::Lost(wiring.chip)),
                    };
                };
                self.sleep(time.get()).await;
                // A wait that is cut short to feed the watchdog counts when it is over.
                waits += u8::from(time == Micros::ZERO || self.state.timer.settling() == 0);
            }
            Err(Error::Unsteady)
        }

        async fn sleep(&mut self, time: u32) {
            if time > 0 {
                self.bus.wait(Micros::new(time)).await;
                self.state.timer.pass(time);
            }
        }

        /// Feeds the watchdogs of all the chips, if that is due. Four feeds fit in a timeout.
        pub(super) async fn feed(&mut self) {
            if let (Some(tap), 0) = (self.state.config.watchdog, self.state.timer.feeding)
                && let Some(leader) = self.state.layout.wirings().first()
            {
                // A line that fails here fails the next exchange with a chip too.
                let _ = self.tell(leader, Setting::Feed, Target::All).await;
                let clock = self.bus.config().baud().clock();
                self.state.timer.feeding = duration(clock, tap.min(LONGEST_TAP).clocks() / 4).get();
            }
        }

        /// Does all that is due, and returns the failure of a chip that is left lost.
        async fn step(&mut self) -> Option<bus::Error<P::Error>> {
            self.claim_bus();
            self.feed().await;
            let wirings = self.state.layout.wirings();
            let mut failure = None;

            let stage = self.state.earliest_stage();
            if stage != Stage::Running && self.state.timer.settling() == 0 {
                // The leader last, so that any other chip has stopped driving the clock and SYNC.
                for (index, wiring) in wirings.iter().enumerate().rev() {
                    if self
                        .state
                        .nodes
                        .get(index)
                        .is_some_and(|node| !node.lost && node.stage == stage)
                        && let Err(error) = self.bring_up(index, wiring, stage).await
                    {
                        self.state.lose(index);
                        failure = Some((index, error));
                    }
                }
            }

            self.state.advance();
            for (index, wiring) in wirings.iter().enumerate() {
                if self
                    .state
                    .nodes
                    .get(index)
                    .is_some_and(|node| node.is_running() && node.unconfirmed != 0)
                    && let Err(error) = self.flush(index, wiring).await
                {
                    self.state.lose(index);
                    failure = Some((index, error));
                }
            }
            self.state.confirmed();

            for (index, wiring) in wirings.iter().enumerate() {
                if let Some(&node) = self.state.nodes.get(index)
                    && node.is_due()
                    && let Err(error) = self.retry(index, wiring, node.stage).await
                {
                    self.state.lose(index);
                    failure = Some((index, error));
                }
            }
            let (index, error) = failure?;
            self.state.nodes.get(index)?.lost.then_some(error)
        }
    }
);

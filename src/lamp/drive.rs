//! The calls that move a lamp on. Each is a short loop that carries out what the engine decides.

use super::engine::{Allowance, Command, Completion, Next, Scope, State};
use super::family::BLOCK;
use super::{Error, Lamp};
use crate::bus;
use crate::register::frequency;
use crate::schedule::Outcome;
use crate::units::{Micros, Millihertz, Width};

/// Resets, beside one of each chip, after which a call gives up.
const MOST_RESETS: u8 = 8;
/// Far more batches of exchanges than a start-up and a re-plan of any lamp take together.
const MOST_BATCHES: u16 = u16::MAX;

/// Whether a lamp has more to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Progress {
    /// Every chip that answers holds the pattern.
    Done,
    /// Call again after this long, which is zero if the call has left work for the next. Sooner or
    /// later does no harm.
    Wait(Micros),
}

/// One call's exchanges.
struct Batch<E> {
    scope: Scope,
    allowance: Allowance,
    /// The failure that has lost a chip, and that chip's place in the layout.
    loss: Option<(bus::Error<E>, u8)>,
}

blocking_and_async!(
    impl<P: Port, const PIXELS: usize, const CHIPS: usize> Lamp<'_, Bus<P>, PIXELS, CHIPS> {
        /// Brings the chips up and shows the pattern that is set, which at first is dark.
        ///
        /// Chips that an earlier run has left lit with these settings are taken over as they are,
        /// so [`set`](Self::set) the pattern first and the lamp never goes dark. Any others are
        /// darkened before they are changed. Their supply must have been on for long enough; 20 ms
        /// is in use. [`poll`](Self::poll) does the same for a new lamp, a little at a time.
        ///
        /// # Errors
        /// If a chip cannot be brought up. The others work, but the budget keeps room for all of
        /// that chip's pixels being lit, unless it is [dark when absent](super::Chip::dark_when_absent).
        pub async fn start(&mut self) -> Result<(), Error<P::Error>> {
            self.state.restart();
            self.finish().await?;
            self.wait(Micros::new(self.state.until_settled())).await
        }

        /// [`set`](Self::set)s a pattern, and returns once the chips hold it.
        ///
        /// It waits for two periods if some pixels must shrink before others can grow. It also
        /// takes the chips out of limp-home, if their watchdogs have expired since the last call.
        ///
        /// ```
        #[doc = include_str!("example.txt")]
        /// lamp.start()?;
        /// lamp.show(&[Width::of::<500>(); 16])?;
        /// lamp.wait(Micros::new(10_000))?;
        /// assert_eq!(chip.led(1)?.lit_counts(), 500);
        /// # }
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        ///
        /// # Errors
        /// If the pattern is refused, or a chip is lost. The other chips then show it, as far as
        /// the budget allows.
        pub async fn show(&mut self, pattern: &[Width]) -> Result<Outcome, Error<P::Error>> {
            self.set(pattern)?;
            self.state.restart_settling();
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
            let mut progress = Progress::Done;
            while left > 0 {
                let part = match (progress, self.state.until_fed()) {
                    (Progress::Wait(time), _) => time.get().max(1),
                    (Progress::Done, until_fed) => until_fed.unwrap_or(left).max(1),
                };
                self.sleep(part.min(left)).await;
                left -= part.min(left);
                (progress, _) = self.drive().await;
            }
            result
        }

        /// Sends what can be sent now, and never waits for anything to settle. It does block while
        /// it uses the UART.
        ///
        /// A call is short: at 1 Mbit/s with the default settings it takes up to 3 ms, or 5 ms
        /// with a fault. It stops at the first exchange that fails and leaves the retry to the next
        /// call, with one exception: if a chip does not acknowledge a write that would light it
        /// after a reset, it is asked at once whether it has reset.
        ///
        /// `clock` reads a free-running count of microseconds, which may wrap. It is read before
        /// and after each exchange. With nothing to do, the call sends nothing, unless the watchdog
        /// is due.
        ///
        /// ```
        #[doc = include_str!("example.txt")]
        /// lamp.set(&[Width::of::<500>(); 16])?;
        /// while let Progress::Wait(time) = lamp.poll(|| board.now())? {
        ///     board.run_for(time); // The rest of the firmware
        /// }
        /// assert!(lamp.is_running());
        /// # }
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        ///
        /// # Errors
        /// If a chip failed during this call and is now lost. Carry on: the others are still
        /// written to, and it will be tried again.
        pub async fn poll(
            &mut self,
            mut clock: impl FnMut() -> Micros,
        ) -> Result<Progress, Error<P::Error>> {
            let mut batch = self.begin(Scope::Drive, None);
            let progress = loop {
                self.state.read_clock(clock());
                if let Some(progress) = self.step(&mut batch).await {
                    break progress;
                }
            };
            match batch.loss {
                Some((error, chip)) if self.state.stays_lost(chip.into()) => Err(error.into()),
                _ => Ok(progress),
            }
        }

        /// Feeds the watchdog and checks the chips in turn, for at most `budget` of bus time.
        ///
        /// It looks at the leader, then reads each chip's status, LED faults, widths, phases and
        /// control bits, and goes on where the last call stopped. What it finds comes from
        /// [`next_event`](Self::next_event). Whatever is wrong is mended by the next
        /// [`poll`](Self::poll), [`show`](Self::show) or [`wait`](Self::wait).
        ///
        /// It always makes one check, which takes up to 41 bytes with the feed and the look at the
        /// leader, and it stops at the end of a round. It overruns the budget only for one exchange
        /// that fails or follows a failure, or to give a leader that has reset its clock back.
        ///
        /// ```
        #[doc = include_str!("example.txt")]
        /// lamp.show(&[Width::of::<500>(); 16])?;
        /// chip.led(5)?.set_condition(ti_lmm::sim::Condition::Open);
        /// for _ in 0..3 {
        ///     lamp.wait(Micros::new(5000))?;
        ///     lamp.supervise(Micros::new(2000))?;
        /// }
        /// assert_eq!(lamp.next_event().unwrap().to_string(), "pixel 4 is open");
        /// # }
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        ///
        /// # Errors
        /// If a chip has used up the bus's retries, over this and the last calls. It is then lost,
        /// and costs later calls no time.
        pub async fn supervise(&mut self, budget: Micros) -> Result<(), Error<P::Error>> {
            let mut batch = self.begin(Scope::Supervise, Some(budget.get()));
            self.state.feed_early();
            self.state.allow_supervision();
            while self.step(&mut batch).await.is_none() {}
            batch.loss.map_or(Ok(()), |(error, _)| Err(error.into()))
        }

        /// The true PWM frequency.
        #[must_use]
        pub fn pwm_frequency(&self) -> Millihertz {
            let clock = self.bus.config().baud().clock();
            frequency(clock, self.state.nearest_divider(clock).1)
        }

        async fn finish(&mut self) -> Result<(), Error<P::Error>> {
            self.state.assume_unfed();
            let (resets, mut failure) = (self.state.resets(), None);
            let most_resets = MOST_RESETS + self.state.layout.chips().len() as u8;
            let mut batches = 0;
            while batches < MOST_BATCHES && self.state.resets().wrapping_sub(resets) <= most_resets
            {
                let (progress, loss) = self.drive().await;
                failure = loss.or(failure);
                let Progress::Wait(time) = progress else {
                    return match (self.state.lost_chip(), failure) {
                        (None, _) => Ok(()),
                        (Some(_), Some(error)) => Err(Error::Bus(error)),
                        (Some(chip), None) => Err(Error::Lost(chip)),
                    };
                };
                // A wait that is cut short to feed the watchdog counts when it is over.
                batches +=
                    u16::from(time == Micros::ZERO || self.state.until_fed() != Some(time.get()));
                self.sleep(time.get()).await;
            }
            Err(Error::Unsteady)
        }

        /// As [`poll`](Self::poll), with no clock but the bus's own count of time.
        async fn drive(&mut self) -> (Progress, Option<bus::Error<P::Error>>) {
            let mut batch = self.begin(Scope::Drive, None);
            loop {
                if let Some(progress) = self.step(&mut batch).await {
                    return (progress, batch.loss.map(|(error, _)| error));
                }
            }
        }

        fn begin(&mut self, scope: Scope, budget: Option<u32>) -> Batch<P::Error> {
            let config = State::line_config(self.state.layout, self.bus.config());
            self.bus.set_config(config);
            self.state.attach(&config);
            Batch {
                scope,
                allowance: Allowance::new(&config, budget),
                loss: None,
            }
        }

        /// Does the next thing. The result is some once the batch is over.
        #[inline(never)]
        async fn step(&mut self, batch: &mut Batch<P::Error>) -> Option<Progress> {
            let wait = |time| Some(Progress::Wait(Micros::new(time)));
            match &self.state.next(batch.scope) {
                Next::Again => {}
                Next::Calculate => self.state.calculate(),
                Next::Idle(None) => return Some(Progress::Done),
                Next::Idle(Some(time)) => {
                    return wait(self.state.until_fed().unwrap_or(*time).min(*time));
                }
                Next::Send(command) if !self.send(command, batch).await => return wait(0),
                Next::Send(_) => {}
            }
            None
        }

        /// Carries out `command`, if the batch has time for it.
        #[inline(never)] // Saves stack.
        async fn send(&mut self, command: &Command, batch: &mut Batch<P::Error>) -> bool {
            let (request, began) = (command.request(), self.bus.time_spent());
            if !batch.allowance.admits(command, self.bus.line()) {
                return false;
            }
            let mut data = [0; BLOCK];
            let exchange = self.bus.exchange_at(command.pace, &request, &mut data);
            let (verdict, port_error) = exchange.await;
            self.state.pass(self.bus.time_spent().wrapping_sub(began));
            match self.state.complete(command, verdict, &data) {
                Completion::Worked => return true,
                Completion::Failed => {}
                Completion::Lost { error, chip } => {
                    batch.loss = Some((error.with_port_error(port_error), chip));
                }
            }
            batch.allowance.close();
            true
        }

        async fn sleep(&mut self, time: u32) {
            if time > 0 {
                self.bus.wait(Micros::new(time)).await;
                self.state.pass(time);
            }
        }
    }
);

//! Watching over the chips and their LEDs, a little at a time.

use super::family::{FAULT_KINDS, Setting};
use super::layout::Wiring;
use super::node::{LOST, RESET, RESTORED};
use super::state::State;
use super::{Error, Event, Lamp, LedFault, Warning};
use crate::bus;
use crate::register::Register;
use crate::tps9266x::registers::OutCtrl;
use crate::units::{Micros, Width};

/// The most bytes that one job puts on a healthy line, answers included.
const JOB_BYTES: usize = 34;
/// A chip's jobs in a round: its status, each kind of fault, and its widths.
const JOBS: u8 = FAULT_KINDS as u8 + 2;
/// The warnings that are cleared with [`Setting::Alive`].
const LATCHED: [Warning; 7] = [
    Warning::Mtp,
    Warning::Hot,
    Warning::Trim,
    Warning::LimpHome,
    Warning::LedVoltage,
    Warning::ChargePump,
    Warning::DutyCycle,
];

/// Where supervision has got to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Round {
    chip: u8,
    job: u8,
    /// This round looks at the LEDs and the widths too, and not at the status alone.
    thorough: bool,
}

impl Round {
    pub const FIRST: Self = Self {
        chip: 0,
        job: 0,
        thorough: true,
    };
}

blocking_and_async!(
    impl<P: Port, const PIXELS: usize, const CHIPS: usize> Lamp<'_, Bus<P>, PIXELS, CHIPS> {
        /// Feeds the watchdog and checks the chips in turn, for at most `budget` of bus time.
        ///
        /// It reads each chip's status, LED faults and widths, and goes on where the last call
        /// stopped. What it finds comes from [`next_event`](Self::next_event). A chip that has
        /// reset or is lost is restored by the next [`poll`](Self::poll), [`show`](Self::show) or
        /// [`wait`](Self::wait).
        ///
        /// It always makes one check, which takes up to 40 bytes with the feed, and it stops at
        /// the end of a round. A failing exchange can overrun the budget by the bus's retries.
        ///
        /// # Errors
        /// If a chip fails. It is then lost, and costs later calls no time.
        pub async fn supervise(&mut self, budget: Micros) -> Result<(), Error<P::Error>> {
            self.claim_bus();
            let (began, config) = (self.bus.time_spent(), self.bus.config());
            self.state.timer.feeding = 0;
            self.feed().await;
            // The feed has no answer, so the bus has not counted it.
            let last_start = budget.get().saturating_sub(config.wire_time(JOB_BYTES + 6));
            loop {
                let (index, job) = (usize::from(self.round.chip), self.round.job);
                let before = self.bus.time_spent();
                let result = self.run_job(index, job).await;
                let took = self.bus.time_spent().wrapping_sub(before);
                self.state.timer.resting = self.state.timer.resting.saturating_sub(took);
                let round_is_over = self.next_job();
                if let Err(error) = result {
                    self.state.lose(index);
                    return Err(error.into());
                }
                let spent = self.bus.time_spent().wrapping_sub(began);
                if round_is_over || took > 0 && spent > last_start {
                    return Ok(());
                }
            }
        }

        /// Says whether that was the last job of its round.
        fn next_job(&mut self) -> bool {
            let (round, state) = (&mut self.round, &mut self.state);
            round.job += 1;
            if round.thorough && round.job < JOBS {
                return false;
            }
            (round.chip, round.job) = (round.chip + 1, 0);
            if usize::from(round.chip) < state.layout.wirings().len() {
                return false;
            }
            if round.thorough {
                // Two periods, since our own bus time may be counted twice.
                state.timer.resting = state.settling_time(state.period);
            }
            round.chip = 0;
            true
        }

        async fn run_job(&mut self, index: usize, job: u8) -> Result<(), bus::Error<P::Error>> {
            if (index, job) == (0, 0) {
                self.round.thorough = self.state.timer.resting == 0;
            }
            let wiring = self.state.layout.wirings().get(index);
            let (Some(wiring), Some(node)) = (wiring, self.state.nodes.get_mut(index)) else {
                return Ok(());
            };
            if job == 0 {
                node.take_turn();
                if self.round.thorough {
                    node.were_faint = [0, node.were_faint[0]];
                }
            }
            match job {
                _ if !node.is_running() => Ok(()),
                0 => self.check_status(index, wiring).await,
                _ if job == JOBS - 1 => self.check_widths(index, wiring).await,
                _ => self.check_leds(index, wiring, usize::from(job - 1)).await,
            }
        }

        async fn check_status(
            &mut self,
            index: usize,
            wiring: &Wiring,
        ) -> Result<(), bus::Error<P::Error>> {
            if self.check(index, wiring.chip).await?
                && let Some(node) = self.state.nodes.get(index)
                && LATCHED.iter().any(|&warning| node.warns(warning))
            {
                self.make(wiring, Setting::Alive).await?;
            }
            Ok(())
        }

        /// An acknowledge has no CRC, so noise can pass for one. This mends what that leaves.
        async fn check_widths(
            &mut self,
            index: usize,
            wiring: &Wiring,
        ) -> Result<(), bus::Error<P::Error>> {
            let Some(put) = self.put(wiring, Setting::Widths) else {
                return Ok(());
            };
            // Twenty bytes at once would upset the second generation on the same bus.
            for (register, part) in [put.register, put.register + 16]
                .into_iter()
                .zip(put.data().chunks(16))
            {
                if self
                    .compare(wiring.chip, register, part, put.check)
                    .await?
                    .is_some()
                    && let Some(node) = self.state.nodes.get_mut(index)
                {
                    node.doubt();
                }
            }
            Ok(())
        }

        /// Reads one kind of fault and clears it, so that the next reading is a new one.
        async fn check_leds(
            &mut self,
            index: usize,
            wiring: &Wiring,
            kind: usize,
        ) -> Result<(), bus::Error<P::Error>> {
            let Some(&(fault, register)) = wiring.chip.family.faults.get(kind) else {
                return Ok(());
            };
            let (chip, mut flags, mut outputs) = (wiring.chip.endpoint(), [0; 2], [0]);
            self.bus.read(chip, register, &mut flags).await?;
            let flagged = u16::from_le_bytes(flags);
            if flagged != 0 {
                if fault == LedFault::Open {
                    self.bus.read(chip, OutCtrl::ADDRESS, &mut outputs).await?;
                }
                self.bus.write(chip, register, &[0; 2]).await?;
            }
            let checking_drivers = OutCtrl::from_bytes(outputs).drv_chk();
            let telling = match checking_drivers {
                true => 0,
                false => self.state.telling_channels(wiring, flagged),
            };
            if let Some(node) = self.state.nodes.get_mut(index) {
                if fault == LedFault::Open {
                    let bit = Warning::DriverCheck.bit();
                    node.warn(u16::from(checking_drivers) * bit, bit);
                }
                if let Some(flags) = node.faults.get_mut(kind) {
                    flags.read(
                        flagged,
                        telling & !(node.were_faint[0] | node.were_faint[1]),
                    );
                }
            }
            Ok(())
        }
    }
);

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// The channels whose flag says something: those with a pixel and a long enough pulse.
    fn telling_channels(&self, wiring: &Wiring, flagged: u16) -> u16 {
        let mut telling = 0;
        for (channel, &pixel) in wiring.pixels.iter().enumerate() {
            let Some(cell) = self.cells.get(usize::from(pixel)) else {
                continue;
            };
            let width = cell.track.held();
            if width == Width::FULL {
                // A switch that never closes may never be sampled, so only a flag is news.
                telling |= flagged & 1 << channel;
            } else if width >= self.telling {
                telling |= 1 << channel;
            }
        }
        telling
    }

    pub fn next_event(&mut self) -> Option<Event> {
        for (wiring, node) in self.layout.wirings().iter().zip(&mut self.nodes) {
            let chip = wiring.chip;
            let first = node.news & node.news.wrapping_neg();
            node.news &= !first;
            match first {
                LOST => return Some(Event::Lost(chip)),
                RESET => return Some(Event::Reset(chip)),
                RESTORED => return Some(Event::Restored(chip)),
                _ => {}
            }
            if let Some(&warning) = Warning::ALL.iter().find(|warning| warning.bit() == first) {
                return Some(Event::Warning(chip, warning));
            }
            for (flags, &(fault, _)) in node.faults.iter_mut().zip(chip.family.faults) {
                if let Some((channel, failed)) = flags.take_news() {
                    let pixel = usize::from(*wiring.pixels.get(channel)?);
                    return Some(match failed {
                        true => Event::LedFailed { pixel, fault },
                        false => Event::LedRecovered { pixel, fault },
                    });
                }
            }
        }
        None
    }
}

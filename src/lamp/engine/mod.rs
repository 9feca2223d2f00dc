//! Every decision of a lamp, with no port, no clock and no waiting.
//!
//! [`State`] decides on whole exchanges. [`Engine`] joins it to the bus's own state machine, and so
//! asks for single actions; `Lamp` hands the same exchanges to its `Bus`.

mod answer;
mod audit;
mod bring_up;
mod change;
mod chip;
mod command;
mod darken;
mod delta_frames;
mod failure;
mod fitting;
mod glide;
mod job;
mod leader;
mod limit;
mod limp_home;
mod line_up;
mod news;
mod outputs;
mod owed;
mod phase_index;
mod pixel;
mod priority;
mod replan;
mod settings;
mod sources;
mod state;
mod supervise;
mod tally;
mod task;
mod time;
mod turns;
mod watchdog;

pub(super) use command::{Allowance, Command};
pub(super) use glide::Gliding;
pub(super) use priority::{Completion, Next, Scope};
pub(super) use state::State;

use core::fmt;

use super::family::BLOCK;
use super::{Action, Config, Layout, Report};
use crate::bus::{self, Exchange, Line};
use crate::units::Micros;

/// On a bus that is never free, supervision still gets one exchange after this many others.
const EXCHANGES_BEFORE_SUPERVISION: u8 = 8;

/// A [`Lamp`](super::Lamp) with no I/O: a state machine that says what to do next and is told what
/// happened. Drive it from interrupts, DMA or a task that must never wait.
///
/// Ask for the [`next`](Self::next) action, carry it out in your own time, and
/// [`report`](Self::report). Start-up, changes, retries, the watchdog and supervision all come out
/// of that one loop. Patterns, masks and levels can be set at any moment, also while an action is
/// under way.
///
/// ```
/// # #[cfg(feature = "sim")] {
/// # use ti_lmm::lamp::{Chip, Layout, Pixel};
/// # use ti_lmm::port::{Port, Transfer};
/// # use ti_lmm::units::{Address, Baud, ForwardVoltage, Width};
/// # use ti_lmm::{Part, bus, layout, schedule::Budget};
/// use ti_lmm::lamp::{Action, Config, Engine, Report};
///
/// # const CHIPS: [Chip; 1] = [Chip::tps92664(Address::of::<0>())];
/// # const PIXELS: [Pixel; 16] = Pixel::in_order(&CHIPS, ForwardVoltage::of::<3200>());
/// # static LAYOUT: Layout<16, 1> = layout!(&CHIPS, &PIXELS, &[Budget::of::<55_000>()]);
/// # let board = ti_lmm::sim::Board::default();
/// # let chip = board.add(Part::Tps92664, 0)?;
/// # let mut uart = board.port();
/// # let now = || board.now();
/// let mut engine = Engine::new(&LAYOUT, bus::Config::new(Baud::M1), Config::new());
/// engine.set(&[Width::of::<500>(); 16])?;
///
/// let mut room = [0; Action::MAX_LEN];
/// loop {
///     // Here each action is carried out at once. Firmware starts it, and reports when it ends.
///     let mut transfer = match engine.next(now()) {
///         Action::Transfer { send, receive, timeout } => {
///             Transfer::new(send, &mut room[..receive], timeout)
///         }
///         Action::Drain => Transfer::new(&[], &mut room, Default::default()),
///         Action::Break(time) => {
///             uart.send_break(time).unwrap();
///             engine.report(now(), Report::Done);
///             continue;
///         }
///         Action::Pause(time) => {
///             uart.wait(time);
///             engine.report(now(), Report::Done);
///             continue;
///         }
///         Action::Idle(Some(time)) => {
///             uart.wait(time);
///             continue;
///         }
///         Action::Idle(None) => break,
///     };
///     let received = uart.transfer(&mut transfer).map(|()| transfer.received().len());
///     engine.report(now(), received.map_or(Report::PortError, |len| Report::Received(&room[..len])));
/// }
/// assert!(engine.is_running());
/// assert_eq!(chip.led(1)?.programmed().width(), Width::of::<500>());
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Engine<'a, const PIXELS: usize, const CHIPS: usize> {
    line: Line,
    flight: Option<Flight>,
    /// The bus time that is left for supervision.
    supervision: Option<Allowance>,
    exchanges_since_supervision: u8,
    pub(super) state: State<'a, PIXELS, CHIPS>,
}

/// The exchange that is under way.
#[derive(Clone)]
struct Flight {
    command: Command,
    exchange: Exchange,
    answer: [u8; BLOCK],
    /// An action has been given out, and not reported yet.
    is_acting: bool,
}

impl<'a, const PIXELS: usize, const CHIPS: usize> Engine<'a, PIXELS, CHIPS> {
    /// An engine for a UART with these settings. Its first actions bring the chips up, or take them
    /// over if they are lit. Set a pattern before then, and a lit lamp never goes dark.
    #[inline(always)] // So that it is built in place, and not copied across the stack.
    #[must_use]
    pub const fn new(
        layout: &'a Layout<'a, PIXELS, CHIPS>,
        bus: bus::Config,
        config: Config,
    ) -> Self {
        let bus = State::line_config(layout, bus);
        let mut engine = Self {
            line: Line::new(bus),
            flight: None,
            supervision: None,
            exchanges_since_supervision: 0,
            state: State::new(layout, config),
        };
        engine.state.attach(&bus);
        engine
    }

    /// What to do next. It never waits, and cuts long calculations into pieces.
    ///
    /// `now` is a free-running count of microseconds, which may wrap. One of its ticks must be
    /// within the [margin](Config::with_margin).
    ///
    /// Asking again before [`report`](Self::report) abandons the last action. That is safe, but
    /// costs a communications reset.
    pub fn next(&mut self, now: Micros) -> Action<'_> {
        if self.flight.as_ref().is_none_or(|flight| flight.is_acting) {
            if self.flight.take().is_some() {
                self.state.attach(&self.line.config);
            }
            self.state.read_clock(now);
            let next = self.decide();
            // A wait that has just begun counts from this reading.
            self.state.read_clock(now);
            match next {
                Next::Send(command) => {
                    let request = command.request();
                    let exchange = Exchange::new(&self.line, &request, command.pace);
                    let flight = self.flight.insert(Flight {
                        command,
                        exchange,
                        answer: [0; BLOCK],
                        is_acting: false,
                    });
                    flight.exchange.begin(&mut self.line, &request);
                }
                Next::Calculate => {
                    self.state.calculate();
                    return Action::Idle(Some(Micros::ZERO));
                }
                Next::Again => return Action::Idle(Some(Micros::ZERO)),
                Next::Idle(wait) => {
                    let waits = wait.into_iter().chain(self.state.until_fed());
                    return Action::Idle(waits.min().map(Micros::new));
                }
            }
        }
        let action = self.flight.as_mut().and_then(|flight| {
            flight.is_acting = true;
            flight.exchange.action(&self.line)
        });
        action.unwrap_or(Action::Idle(Some(Micros::ZERO)))
    }

    /// Says what came of the last action. `now` must be read after it ended. With no action
    /// outstanding, this does nothing.
    pub fn report(&mut self, now: Micros, report: Report<'_>) {
        let Some(flight) = self.flight.as_mut().filter(|flight| flight.is_acting) else {
            return;
        };
        let Flight {
            command,
            exchange,
            answer,
            is_acting,
        } = flight;
        *is_acting = false;
        let was_sending = exchange.is_sending();
        exchange.report(&mut self.line, report);
        if let (true, Report::Received(received)) = (was_sending, report) {
            exchange.copy_payload(received, answer);
        }
        if exchange.action(&self.line).is_none() {
            self.state.read_clock(now);
            let completion = self.state.complete(command, exchange.verdict(), answer);
            self.state.read_clock(now);
            if !matches!(completion, Completion::Worked) {
                self.supervision = None;
            }
            self.flight = None;
        }
    }

    /// Allows `budget` of bus time for checking the chips, in place of what was left of the last.
    /// Call it from your tick. The checks come when nothing more urgent is due, and what they find
    /// comes from [`next_event`](Self::next_event).
    pub fn supervise(&mut self, budget: Micros) {
        self.supervision = Some(Allowance::new(&self.line.config, Some(budget.get())));
        self.state.allow_supervision();
    }

    fn decide(&mut self) -> Next {
        if self.exchanges_since_supervision >= EXCHANGES_BEFORE_SUPERVISION
            && let Some(next) = self.check_chips()
        {
            return next;
        }
        match self.state.next(Scope::Drive) {
            Next::Idle(wait) => self.check_chips().unwrap_or(Next::Idle(wait)),
            next => {
                let count = &mut self.exchanges_since_supervision;
                *count = count.saturating_add(matches!(next, Next::Send(_)).into());
                next
            }
        }
    }

    fn check_chips(&mut self) -> Option<Next> {
        let allowance = self.supervision.as_mut()?;
        let next = self.state.next(Scope::Supervise);
        match &next {
            Next::Again => {}
            Next::Send(command) if allowance.admits(command, &self.line) => {
                if allowance.has_made_progress() {
                    self.exchanges_since_supervision = 0;
                }
            }
            // What it has found, or left, may be for the next call to do.
            _ => {
                self.supervision = None;
                return Some(Next::Again);
            }
        }
        Some(next)
    }
}

impl<const PIXELS: usize, const CHIPS: usize> fmt::Debug for Engine<'_, PIXELS, CHIPS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut engine = f.debug_struct("Engine");
        engine.field("line", &self.line).field("state", &self.state);
        engine.finish_non_exhaustive()
    }
}

#[cfg(feature = "defmt")]
impl<const PIXELS: usize, const CHIPS: usize> defmt::Format for Engine<'_, PIXELS, CHIPS> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "engine of {}: {}", self.state.layout, self.outcome());
    }
}

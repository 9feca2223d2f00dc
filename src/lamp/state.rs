//! All that a lamp knows, and the decisions that need no I/O.

use super::family::{CHANNELS, Context, Put, Setting};
use super::layout::Wiring;
use super::node::{Node, RESET, Stage};
use super::timer::Timer;
use super::{Config, Layout, Progress};
use crate::bus;
use crate::register::duration;
use crate::schedule::change::{Move, Track};
use crate::schedule::sweep::Sweep;
use crate::schedule::{Outcome, Scale};
use crate::units::{Hertz, Micros, Millivolts, PERIOD, Phase, Width};

// A pulse tells nothing about its LED unless it lasts both of these. They are cautious figures for
// the TPS92661; none are known for the others.
const TELLING_COUNTS: Width = Width::of::<11>();
const TELLING_MICROS: u32 = 7;

/// What changes about a pixel.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub phase: Phase,
    pub requested: Width,
    pub track: Track,
}

/// How far the last promise (see [`Move`]) has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Promise {
    /// There is none, or a chip that made it has failed.
    Void,
    /// The writes that keep it are not all confirmed.
    Owed,
    /// It holds once the timer has run out.
    Kept,
}

#[derive(Debug)]
pub(super) struct State<'a, const PIXELS: usize, const CHIPS: usize> {
    pub layout: &'a Layout<'a, PIXELS, CHIPS>,
    pub config: Config,
    pub timer: Timer,
    /// The divider's code, and its period in microseconds. 0 until the bus's clock is known.
    pub divider: u8,
    pub period: u32,
    /// The shortest pulse whose LED flags can be believed.
    pub telling: Width,
    promise: Promise,
    /// The targets have to be worked out again from the requests.
    pub stale: bool,
    /// The targets have changed since the last move.
    pub fresh: bool,
    /// Another move is needed once the promise has settled.
    unfinished: bool,
    /// Some pixel is still short of its target.
    behind: bool,
    pub outcome: Outcome,
    pub nodes: [Node; CHIPS],
    pub sweep: Sweep,
    pub cells: [Cell; PIXELS],
}

impl<'a, const PIXELS: usize, const CHIPS: usize> State<'a, PIXELS, CHIPS> {
    #[inline(always)] // So that it is built in place, and not copied across the stack.
    pub const fn new(layout: &'a Layout<'a, PIXELS, CHIPS>, config: Config) -> Self {
        let blank = Cell {
            phase: Phase::MIN,
            requested: Width::DARK,
            track: Track::UNKNOWN,
        };
        let mut state = Self {
            layout,
            config,
            timer: Timer::EXPIRED,
            divider: 0,
            period: 0,
            telling: Width::FULL,
            promise: Promise::Void,
            stale: true,
            fresh: false,
            unfinished: false,
            behind: false,
            outcome: Outcome::new(Scale::FULL, Millivolts::ZERO),
            nodes: [Node::UNKNOWN; CHIPS],
            sweep: Sweep::EMPTY,
            cells: [blank; PIXELS],
        };
        let (slots, mut index) = (layout.slots(), 0);
        while index < slots.len() && index < PIXELS {
            state.cells[index].phase = slots[index].first_phase;
            index += 1;
        }
        state.sweep.index(&layout.starts());
        state
    }

    /// Each chip's wiring, with what is known about it.
    pub fn chips(&self) -> impl DoubleEndedIterator<Item = (&'a Wiring, &Node)> + Clone {
        self.layout.wirings().iter().zip(&self.nodes)
    }

    /// The divider that is nearest to the frequency asked for, as its code and its divisor.
    pub fn nearest_divider(&self, clock: Hertz) -> (u8, u32) {
        self.layout.wirings().first().map_or((0, 0), |leader| {
            let family = leader.chip.family;
            let code = (family.nearest)(clock, self.config.frequency);
            (code, (family.divisor)(code))
        })
    }

    /// Works out the timing, once.
    pub fn learn_clock(&mut self, clock: Hertz) {
        if self.period == 0 {
            let (code, divisor) = self.nearest_divider(clock);
            (self.divider, self.period) = (code, period(clock, divisor));
            let counts = (TELLING_MICROS * u32::from(PERIOD)).div_ceil(self.period.max(1));
            self.telling = Width::saturating(counts as u16).max(TELLING_COUNTS);
        }
    }

    /// For how long a replaced value may stay in force, if a period lasts `period`.
    pub const fn settling_time(&self, period: u32) -> u32 {
        (2 * period).saturating_add(self.config.margin.get())
    }

    /// The write that makes `setting` on a chip.
    pub fn put(&self, wiring: &Wiring, setting: Setting, bus: &bus::Config) -> Option<Put> {
        let leader = self.layout.wirings().first()?;
        let mut context = Context {
            phases: [Phase::MIN; CHANNELS],
            widths: [Width::DARK; CHANNELS],
            config: self.config,
            divider: self.divider,
            leads: leader.chip.address() == wiring.chip.address(),
            echo: bus.echo(),
        };
        let channels = context.phases.iter_mut().zip(&mut context.widths);
        for ((phase, width), &pixel) in channels.zip(&wiring.pixels) {
            if let Some(cell) = self.cells.get(usize::from(pixel)) {
                (*phase, *width) = (cell.phase, cell.track.held());
            }
            if setting == Setting::LimpHome
                && let Some(slot) = self.layout.slots().get(usize::from(pixel))
            {
                *width = slot.limp_home;
            }
        }
        (wiring.chip.family.put)(setting, &context)
    }

    /// Something has happened to a chip: no promise stands, and the budget must be shared anew.
    pub const fn upset(&mut self) {
        (self.promise, self.stale) = (Promise::Void, true);
    }

    /// An exchange with a chip has failed.
    pub fn lose(&mut self, index: usize) {
        if let Some(node) = self.nodes.get_mut(index) {
            let news = !node.lost;
            node.lose();
            if news {
                self.upset();
            }
        }
    }

    /// A chip has lost its settings.
    pub fn has_reset(&mut self, index: usize) {
        if let Some(node) = self.nodes.get_mut(index) {
            node.report_trouble(RESET);
        }
        self.forget(index, Stage::Unknown);
    }

    /// Sends a chip back to `stage`, or further. From now on its pixels may be showing anything.
    pub fn forget(&mut self, index: usize, stage: Stage) {
        if let Some(node) = self.nodes.get_mut(index) {
            node.stage = node
                .stage
                .min(if node.lost { Stage::Unknown } else { stage });
            node.doubt();
        }
        for (slot, cell) in self.layout.slots().iter().zip(&mut self.cells) {
            if usize::from(slot.chip) == index {
                cell.track = Track::UNKNOWN;
            }
        }
        self.upset();
    }

    /// Brings every chip from `stage` on up again, lost or not.
    pub fn restart(&mut self, stage: Stage) {
        for index in 0..self.layout.wirings().len() {
            if let Some(node) = self.nodes.get_mut(index)
                && node.stage >= stage
            {
                node.lost = false;
                self.forget(index, Stage::Unknown);
            }
        }
    }

    /// Whether the counters may jump: no chip has been left running, not even one that is lost.
    pub fn is_dark(&self) -> bool {
        self.chips().all(|(_, node)| node.stage != Stage::Running)
    }

    /// The earliest stage of the chips that are being brought up.
    pub fn earliest_stage(&self) -> Stage {
        let answering = self.chips().filter(|(_, node)| !node.lost);
        answering.fold(Stage::Running, |stage, (_, node)| stage.min(node.stage))
    }

    /// Lets the next move replace a promise that is still settling, which saves a wait. Only for a
    /// caller who stays until the change is done: see [`Move::Shrink`].
    pub const fn hurry(&mut self) {
        if self.timer.settling() > 0 {
            self.promise = Promise::Void;
        }
    }

    /// Moves the widths as far towards their targets as is safe now, and marks those to be sent.
    #[inline(never)] // Saves stack.
    pub fn advance(&mut self) {
        if self.stale {
            self.retarget();
        }
        let settled = self.promise == Promise::Kept && self.timer.settling() == 0;
        if !(self.fresh || settled && self.unfinished) {
            return;
        }
        let mut paid_for = settled;
        if settled {
            for cell in &mut self.cells {
                cell.track.settle();
                paid_for &= cell.track.target <= cell.track.ceiling();
            }
        }
        let step = if self.earliest_stage() != Stage::Running {
            Move::Shrink
        } else if !paid_for && self.union_fits() {
            Move::Leap
        } else if settled {
            Move::Collect
        } else if self.promise == Promise::Void {
            Move::Promise
        } else {
            Move::Shrink
        };
        let frees_budget = self.make(step);
        if step != Move::Shrink {
            self.promise = if frees_budget {
                Promise::Owed
            } else {
                Promise::Kept
            };
        }
        (self.fresh, self.unfinished) = (false, self.behind || step == Move::Shrink);
    }

    /// Says whether the move leaves anything to settle.
    fn make(&mut self, step: Move) -> bool {
        let (mut behind, mut settling) = (false, false);
        for (wiring, node) in self.layout.wirings().iter().zip(&mut self.nodes) {
            let silent = node.lost;
            let mut bit = 1_u16;
            for &pixel in &wiring.pixels {
                if let Some(Cell { track, .. }) = self.cells.get_mut(usize::from(pixel)) {
                    let before = track.held();
                    track.make(step, silent);
                    behind |= track.held() != track.target;
                    settling |= track.is_settling();
                    if track.held() != before {
                        node.unconfirmed |= bit;
                        if before < self.telling {
                            node.were_faint[0] |= bit;
                        }
                        if is_extreme(before) || is_extreme(track.held()) {
                            node.extremes_unconfirmed = true;
                        }
                    }
                }
                bit <<= 1;
            }
        }
        self.behind = behind;
        settling
    }

    /// Every chip that answers has confirmed its widths.
    pub fn confirmed(&mut self) {
        if self.promise == Promise::Owed {
            self.promise = Promise::Kept;
            self.timer.hold(self.settling_time(self.period));
        }
    }

    pub fn progress(&self) -> Progress {
        let urgent = |node: &Node| node.is_due() || node.is_running() && node.unconfirmed != 0;
        let starting = self.earliest_stage() != Stage::Running;
        if self.fresh || self.stale && !starting || self.chips().any(|(_, node)| urgent(node)) {
            Progress::Wait(Micros::ZERO)
        } else if self.behind || starting {
            Progress::Wait(Micros::new(self.until_fed(self.timer.settling())))
        } else {
            Progress::Done
        }
    }

    /// `time`, or less if the watchdog has to be fed before then.
    pub fn until_fed(&self, time: u32) -> u32 {
        match self.config.watchdog {
            Some(_) => time.min(self.timer.feeding),
            None => time,
        }
    }
}

/// Dark or full, in one comparison.
const fn is_extreme(width: Width) -> bool {
    width.get().wrapping_sub(1) >= Width::FULL.get() - 1
}

/// Microseconds in a PWM period of `divisor` clocks to the count.
pub(super) const fn period(clock: Hertz, divisor: u32) -> u32 {
    duration(clock, divisor * PERIOD as u32).get()
}

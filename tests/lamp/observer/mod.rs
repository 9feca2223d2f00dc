//! A port that records the LEDs and lets faults strike, in the middle of the lamp's calls too.

mod mishap;
mod overshoot;
mod recording;

use std::{cell::RefCell, rc::Rc};

#[cfg(feature = "async")]
use ti_lmm::port::AsyncPort;
use ti_lmm::port::{Port, Transfer};
use ti_lmm::sim::{Board, Chip, Led};
use ti_lmm::{Generation, units::Micros};

pub use mishap::{Cue, Mishap};
pub use overshoot::{Load, Referee};
pub use recording::{Recording, View};

/// The microseconds between two looks at the LEDs, unless a transfer takes longer.
const LOOK_EVERY: u32 = 400;

/// The chip that answered the last frame, if any did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum LastAnswer {
    None,
    From(usize),
    /// It has reset since.
    Outdated(usize),
}

#[derive(Debug)]
pub struct Observer {
    board: Board,
    chips: Vec<Chip>,
    leds: Vec<Led>,
    homes: Vec<usize>,
    script: Vec<(Cue, Mishap)>,
    /// `None` until [`record`](Self::record), since looking takes longer than simulating.
    pub recording: Option<Recording>,
    pub referee: Referee,
    /// What has struck, and when.
    pub struck: Vec<(u32, Mishap)>,
    /// Exchanges whose answer did not come in full.
    pub timeouts: u32,
    pub broadcasts: u32,
    /// Resets that fell between an answer of the chip and the very next frame, a write that can
    /// light it. No check can find those.
    pub races: u32,
    last_answer: LastAnswer,
    /// Whether to print every frame, fault and change of the light.
    pub traces: bool,
}

impl Observer {
    pub fn new(board: &Board, chips: &[Chip], loads: Vec<Load>, budget: u32) -> Rc<RefCell<Self>> {
        Rc::new(RefCell::new(Self {
            board: board.clone(),
            chips: chips.to_vec(),
            leds: loads.iter().map(|load| load.led.clone()).collect(),
            homes: loads.iter().map(|load| load.chip).collect(),
            script: Vec::new(),
            recording: None,
            referee: Referee::new(board, chips, loads, budget),
            struck: Vec::new(),
            timeouts: 0,
            broadcasts: 0,
            races: 0,
            last_answer: LastAnswer::None,
            traces: false,
        }))
    }

    /// Starts a new recording, and returns the last.
    pub fn record(&mut self) -> Recording {
        self.look();
        let last = self.recording.replace(Recording::default());
        self.look();
        last.unwrap_or_default()
    }

    pub fn view(&self) -> View {
        View::of(&self.leds, &self.homes, &self.chips)
    }

    pub fn plan(&mut self, cue: Cue, mishap: Mishap) {
        self.script.push((cue, mishap));
    }

    /// Forgets what has yet to strike.
    pub fn cancel(&mut self) {
        self.script.clear();
    }

    pub fn strike(&mut self, mishap: Mishap) {
        self.look();
        self.referee.review();
        self.trace(format_args!("!!! {mishap:?}"));
        if let Mishap::Upset {
            chip,
            register,
            bits,
        } = mishap
        {
            let before = self.chips[chip].peek(register);
            mishap.strike(&self.board, &self.chips);
            self.referee.note_upset(chip, register, bits, before);
        } else {
            mishap.strike(&self.board, &self.chips);
        }
        if let Mishap::BrownOut(chip) = mishap
            && self.last_answer == LastAnswer::From(chip)
        {
            self.last_answer = LastAnswer::Outdated(chip);
        }
        self.struck.push((self.now(), mishap));
        self.look();
        self.referee.review();
    }

    pub fn run_for(&mut self, mut micros: u32) {
        while micros > 0 {
            let step = self.step(micros);
            self.board.run_for(Micros::new(step));
            self.catch_up();
            micros -= step;
        }
    }

    pub fn trace(&self, what: std::fmt::Arguments) {
        if self.traces {
            println!("{:>9} {what}", self.now());
        }
    }

    fn now(&self) -> u32 {
        self.board.now().get()
    }

    /// How much of a wait may pass before there is something to do.
    fn step(&self, left: u32) -> u32 {
        let cues = self.script.iter().filter_map(|(cue, _)| match cue {
            Cue::At(time) => Some(*time),
            _ => None,
        });
        let look = self
            .recording
            .iter()
            .map(|past| past.last_look() + LOOK_EVERY);
        let until = cues.chain(look).map(|time| time.saturating_sub(self.now()));
        until.fold(left, u32::min).max(1)
    }

    fn catch_up(&mut self) {
        let now = self.now();
        self.strike_if(|cue| matches!(cue, Cue::At(time) if *time <= now));
        if (self.recording.as_ref()).is_some_and(|past| now >= past.last_look() + LOOK_EVERY) {
            self.look();
        }
    }

    fn strike_if(&mut self, mut is_due: impl FnMut(&mut Cue) -> bool) {
        let due: Vec<_> = self.script.extract_if(.., |(cue, _)| is_due(cue)).collect();
        due.into_iter().for_each(|(_, mishap)| self.strike(mishap));
    }

    fn look(&mut self) {
        let Some(mut recording) = self.recording.take() else {
            return;
        };
        if recording.add(self.now(), self.view()) && self.traces {
            let mut light = vec![0; self.chips.len()];
            for (width, &home) in self.view().widths.into_iter().zip(&self.homes) {
                light[home] += width;
            }
            let in_step = self.board.in_sync();
            self.trace(format_args!("light {light:?}, in step: {in_step}"));
        }
        self.recording = Some(recording);
        let before = self.referee.overshoot;
        self.referee.review();
        if self.referee.overshoot != before {
            self.trace(format_args!("{:?}", self.referee.overshoot));
        }
    }

    /// The chip that a frame is for, or `None` for a broadcast, and whether it is a write.
    fn addressee(&self, frame: &[u8]) -> (Option<usize>, bool) {
        match (self.chips[0].part().generation(), frame) {
            (Generation::First, [0xB8..=0xBD, ..]) => (None, true),
            (Generation::First, _) => (Some(usize::from(frame[0] & 7)), frame[0] < 0xC0),
            (_, [_, 0xBF, ..]) => (None, true),
            _ => (Some(usize::from(frame[1] & 31)), frame.len() > 5),
        }
    }
}

/// A port with an [`Observer`].
#[derive(Debug)]
pub struct Observed<P>(pub P, pub Rc<RefCell<Observer>>);

macro_rules! observe {
    ($port:ident $(, $blocking:meta)?) => {
        $(#[$blocking])?
        impl<P: $port> $port for Observed<P> {
            type Error = P::Error;

            async fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), P::Error> {
                let frame = transfer.unsent();
                let pulses = self.1.borrow_mut().sending(frame);
                let result = self.0.transfer(transfer).await;
                self.1.borrow_mut().sent(frame, transfer, pulses);
                result
            }

            async fn send_break(&mut self, low: Micros) -> Result<(), P::Error> {
                self.1.borrow().trace(format_args!("break"));
                self.0.send_break(low).await
            }

            async fn wait(&mut self, time: Micros) {
                let mut left = time.get();
                while left > 0 {
                    let step = self.1.borrow().step(left);
                    self.0.wait(Micros::new(step)).await;
                    self.1.borrow_mut().catch_up();
                    left -= step;
                }
            }
        }
    };
}

observe!(Port, maybe_async::must_be_sync);
#[cfg(feature = "async")]
observe!(AsyncPort);

type Pulses = Option<Vec<Option<ti_lmm::units::Pulse>>>;

impl Observer {
    fn sending(&mut self, frame: &[u8]) -> Pulses {
        if frame.is_empty() {
            return None;
        }
        let (chip, writes) = self.addressee(frame);
        self.broadcasts += u32::from(chip.is_none());
        self.strike_if(|cue| cue.is_met_by(chip.filter(|_| writes)));
        if let LastAnswer::Outdated(reset) = self.last_answer
            && writes
            && chip == Some(reset)
        {
            // In fail-safe, only a write to MTPCFG can light anything.
            let has_fail_safe = self.chips[reset].part().generation() == Generation::Third;
            self.races += u32::from(!has_fail_safe || frame[2] == 0x00);
        }
        writes.then(|| self.referee.before_write())?
    }

    fn sent(&mut self, frame: &[u8], transfer: &Transfer, before: Pulses) {
        if !frame.is_empty() {
            let (received, done) = (transfer.received(), transfer.is_done());
            let answer = received.strip_prefix(frame).unwrap_or(received);
            let end = if done { "" } else { " timeout" };
            self.trace(format_args!("> {frame:02X?} < {answer:02X?}{end}"));
            self.timeouts += u32::from(!done);
            if let Some(before) = before {
                let overshoot = self.referee.overshoot;
                self.referee.after_write(&before);
                if self.referee.overshoot != overshoot {
                    self.trace(format_args!("that write: {:?}", self.referee.overshoot));
                }
            }
            self.last_answer = LastAnswer::None;
            if let (Some(chip), _) = self.addressee(frame) {
                self.referee.note_exchange(chip);
                if done && !answer.is_empty() {
                    self.last_answer = LastAnswer::From(chip);
                }
            }
        }
        self.catch_up();
    }
}

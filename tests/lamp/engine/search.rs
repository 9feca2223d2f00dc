//! Every way of harming one or two steps of a start-up and of a change, on a lamp of four pixels.
//!
//! A step is a frame. The second harm can fall on any frame until the pattern is shown, those of
//! the recovery from the first included. By default every single harm is tried, and a share of the
//! pairs. `LAMP_STRIDE=1` tries all of them.

use std::ops::Range;

use ti_lmm::Part;
use ti_lmm::port::Port;
use ti_lmm::schedule::Budget;
use ti_lmm::sim::{self, Fault, Latching, Leg};
use ti_lmm::units::{Micros, Phase};

use super::{AnyEngine, Asked, act, engine};
use crate::observer::{Cue, Mishap};
use crate::rig::{Mode, Plan, Rig, SETTLING, width};
use crate::trial::{Figures, setting};

const HARMS: [Mishap; 6] = [
    Mishap::Line(Fault::Lose {
        leg: Leg::Command,
        skip: 0,
    }),
    Mishap::Line(Fault::Flip {
        leg: Leg::Command,
        skip: 3,
        mask: 0x10,
    }),
    Mishap::Line(Fault::LostReply),
    Mishap::Line(Fault::Flip {
        leg: Leg::Reply,
        skip: 0,
        mask: 0x01,
    }),
    Mishap::BrownOut(0),
    Mishap::BrownOut(1),
];
const PHASES: [u16; 4] = [0, 512, 256, 768];
/// Each fits a source that can light two LEDs at once, and their union does not.
const OLD: [u16; 4] = [740, 740, 250, 250];
const NEW: [u16; 4] = [250, 250, 740, 740];
/// Far more rounds of supervision than any recovery takes.
const MOST_ROUNDS: u32 = 100;
const LAMPS: [[Part; 2]; 5] = [
    [Part::Tps92661; 2],
    [Part::Tps92662; 2],
    [Part::Tps92664, Part::Tps92665],
    [Part::Tps92664, Part::Tps92667],
    [Part::Tps92665, Part::Tps92662A],
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Task {
    StartUp,
    Change,
    /// A round of supervision, and then a change.
    Round,
}

struct Run {
    rig: Rig,
    engine: AnyEngine,
    frames: u32,
}

impl Run {
    fn new(parts: &[Part]) -> Self {
        let mut plan = Plan::new(parts).line(sim::Config::new().with_latching(Latching::PulseEdge));
        plan.pixels.retain(|pixel| pixel.channel().get() <= 2);
        plan.budget = Budget::of::<7000>();
        let plan = plan.each_pixel(|index, pixel| pixel.with_phase(Phase::wrapping(PHASES[index])));
        let rig = plan.build(Mode::Blocking);
        Self {
            engine: engine(&rig),
            rig,
            frames: 0,
        }
    }

    /// Does what the engine asks, and says whether it has nothing left to do.
    fn step(&mut self) -> bool {
        match act(&mut self.engine, &self.rig) {
            Asked::Frame => self.frames += 1,
            Asked::Other => {}
            Asked::Idle(time) => {
                self.rig.port().wait(time.unwrap_or(Micros::ZERO));
                return time.is_none();
            }
        }
        false
    }

    fn finish(&mut self) {
        assert!((0..100_000).any(|_| self.step()), "the engine never rests");
        self.rig.run_for(SETTLING);
    }

    fn supervise_a_round(&mut self) {
        self.engine.supervise(Micros::new(100_000));
        self.finish();
    }

    /// Runs until the LEDs show these widths, and says whether they came to.
    fn show(&mut self, widths: [u16; 4]) -> bool {
        self.engine.set(&widths.map(width)).unwrap();
        self.finish();
        (0..MOST_ROUNDS).any(|_| {
            let made = self.rig.leds.iter().map(sim::Led::pulse);
            let made = made.map(|pulse| (pulse.phase().get(), pulse.width().get()));
            let is_shown = made.eq(PHASES.into_iter().zip(widths))
                && self.engine.is_running()
                && self.rig.board.in_sync();
            if !is_shown {
                self.supervise_a_round();
            }
            is_shown
        })
    }

    /// The counts over budget so far, by the lamp's writes and in the worst-case model.
    fn counts_over(&self) -> (u32, u32) {
        let referee = &mut self.rig.observer.borrow_mut().referee;
        referee.review();
        (
            referee.overshoot.by_the_lamp,
            self.rig.model.borrow().counts_over as u32,
        )
    }
}

struct Search {
    parts: [Part; 2],
    task: Task,
    /// A board that shows the old pattern, with the engine as it was when it first did.
    lit: Option<Run>,
    number: u32,
    figures: Figures,
}

impl Search {
    fn prepare(&mut self) -> Run {
        self.lit.take().unwrap_or_else(|| {
            let mut run = Run::new(&self.parts);
            assert!(self.task == Task::StartUp || run.show(OLD));
            run
        })
    }

    /// Does the task with each harm striking before the frame of that number. Returns how many
    /// frames it took.
    fn attempt(&mut self, harms: &[(u32, Mishap)]) -> u32 {
        let mut run = self.prepare();
        let (snapshot, before) = (run.engine.clone(), run.counts_over());
        let races = run.rig.observer.borrow().races;
        self.number += 1;
        self.figures
            .begin(self.number, format!("{:?} with {harms:?}", self.parts));
        run.rig.observer.borrow_mut().traces = setting("LAMP_CASE") == Some(self.number);
        for &(skip, harm) in harms {
            run.rig
                .observer
                .borrow_mut()
                .plan(Cue::Frame { skip }, harm);
        }
        run.frames = 0;
        if self.task == Task::Round {
            run.supervise_a_round();
        }
        let (is_shown, frames, after) = (run.show(NEW), run.frames, run.counts_over());
        self.figures
            .never("runs that did not end with the pattern shown", !is_shown);
        // The other harm can fall on the write that ends a race, which costs another period.
        let races = (run.rig.observer.borrow().races - races) * harms.len() as u32;
        self.figures.budget(after.0 - before.0, races);
        self.figures
            .at_most("counts over it in the model", after.1 - before.1, 0);

        run.rig.observer.borrow_mut().cancel();
        run.rig.board.heal();
        if self.task != Task::StartUp && is_shown && run.show(OLD) {
            run.engine = snapshot;
            self.lit = Some(run);
        }
        frames
    }
}

fn search(title: &'static str, task: Task, stride: u32) {
    let (stride, mut pairs) = (setting("LAMP_STRIDE").unwrap_or(stride), 0);
    let every = |frames: Range<u32>| frames.flat_map(|frame| HARMS.map(|harm| (frame, harm)));
    let mut search = Search {
        parts: LAMPS[0],
        task,
        lit: None,
        number: 0,
        figures: Figures::new(title),
    };
    for parts in LAMPS {
        (search.parts, search.lit) = (parts, None);
        for first in every(0..search.attempt(&[])) {
            for second in every(first.0 + 1..search.attempt(&[first])) {
                pairs += 1;
                if pairs % stride == 0 {
                    search.attempt(&[first, second]);
                }
            }
        }
    }
    search.figures.assert_met();
}

#[test]
fn no_two_harmed_steps_of_a_start_up_break_the_budget_or_the_pattern() {
    search("Harmed steps of a start-up", Task::StartUp, 499);
}

#[test]
fn no_two_harmed_steps_of_a_change_break_the_budget_or_the_pattern() {
    search("Harmed steps of a change", Task::Change, 17);
}

#[test]
fn no_two_harmed_steps_of_supervision_break_the_budget_or_the_pattern() {
    search("Harmed steps of supervision", Task::Round, 101);
}

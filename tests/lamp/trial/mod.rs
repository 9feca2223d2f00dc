//! One fault tried on many lamps, each run by the loop of `docs/lamp.md` and judged by its LEDs.
//!
//! `LAMP_CASES=500` tries that many cases of each fault. `LAMP_CASE=7` runs only that one, and
//! prints its frames, its events and its light.

mod case;
mod fault;
mod figures;

use std::cell::RefMut;
use std::env;

use fastrand::Rng;
use ti_lmm::lamp::Event;
use ti_lmm::sim::Contact;
use ti_lmm::units::{Phase, Width};

use crate::observer::{Cue, Mishap, Observer, Recording, View};
use crate::rig::{Plan, Rig};
pub use case::{Beam, Case, Kind, LIMP_HOME, MINIMUM};
pub use fault::SingleFault;
pub use figures::Figures;

/// Longer than any start-up or recovery, in milliseconds, even with the breaks of a USB adapter.
const PATIENCE: u32 = 3000;

pub fn setting(name: &str) -> Option<u32> {
    let text = env::var(name).ok()?;
    Some(
        text.parse()
            .unwrap_or_else(|_| panic!("{name} must be a number")),
    )
}

/// Runs `trial` on `cases` cases, which are the same in every run.
pub fn sweep(
    title: &'static str,
    kinds: &[Kind],
    cases: u32,
    trial: impl FnMut(Case, &mut Figures),
) -> Figures {
    sweep_of(title, kinds, cases, |_| {}, trial)
}

/// As [`sweep`], with something that all the cases have in common.
pub fn sweep_of(
    title: &'static str,
    kinds: &[Kind],
    cases: u32,
    common: fn(&mut Case),
    mut trial: impl FnMut(Case, &mut Figures),
) -> Figures {
    let numbers = match setting("LAMP_CASE") {
        Some(number) => number..number + 1,
        None => 0..setting("LAMP_CASES").unwrap_or(cases),
    };
    let mut figures = Figures::new(title);
    for number in numbers {
        let seed = title.bytes().map(u64::from).sum::<u64>() << 32 | u64::from(number);
        let mut case = Case::draw(number, kinds, &mut Rng::with_seed(seed));
        common(&mut case);
        figures.begin(number, case.to_string());
        trial(case, &mut figures);
    }
    figures
}

pub fn millis(micros: u32) -> f64 {
    f64::from(micros) / 1000.0
}

/// The worst of the calls so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Calls {
    pub poll_micros: u32,
    pub supervise_micros: u32,
    pub timeouts: u32,
}

pub struct Trial {
    pub case: Case,
    pub rig: Rig,
    pub rng: Rng,
    pub pattern: Vec<Width>,
    /// The phases of the last replan, if there has been one.
    pub phases: Option<Vec<Phase>>,
    /// What a lamp with no fault shows for that pattern.
    pub healthy: View,
    /// Each with the time at which the loop took it.
    pub events: Vec<(u32, Event)>,
    pub calls: Calls,
}

impl Trial {
    /// Chips that have just been powered, and a lamp that has not been called yet.
    pub fn cold(case: Case) -> Self {
        Self::cold_with(case.plan(), case)
    }

    pub fn cold_with(plan: Plan, case: Case) -> Self {
        let pattern = case.pattern();
        let mut rig = plan.clone().build(case.mode);
        // The firmware's clock wraps at some moment of the first 200 ms.
        rig.clock_offset = u32::MAX - (case.seed % 200_000) as u32;
        rig.observer.borrow_mut().traces = setting("LAMP_CASE").is_some();
        Self {
            healthy: Self::shown_by(plan, |rig| rig.set(&pattern).map(drop)),
            rng: Rng::with_seed(case.seed),
            case,
            rig,
            pattern,
            phases: None,
            events: Vec::new(),
            calls: Calls::default(),
        }
    }

    /// What a new lamp with no fault shows, after `prepare` and `start`.
    pub fn shown_by(plan: Plan, prepare: impl FnOnce(&mut Rig) -> crate::rig::Done) -> View {
        let mut rig = plan.build(crate::rig::Mode::Blocking);
        prepare(&mut rig).unwrap();
        rig.start().unwrap();
        rig.wait(3 * 2048).unwrap();
        rig.observer.borrow().view()
    }

    /// A lamp that has shown its beam for a while, and is being recorded.
    pub fn lit(case: Case) -> Self {
        Self::lit_with(case.plan(), case)
    }

    pub fn lit_with(plan: Plan, case: Case) -> Self {
        let mut trial = Self::cold_with(plan, case);
        trial.rig.set(&trial.pattern).unwrap();
        trial.rig.start().unwrap();
        // So that a fault meets supervision at any point of its round.
        let lead = trial.rng.u32(7..80);
        trial.run(lead);
        trial.events.clear();
        trial.record();
        trial
    }

    /// The pattern or the phases have changed, and a lamp with no fault would show those.
    pub fn expect_the_pattern(&mut self) {
        self.healthy = Self::shown_by(self.rig.plan.clone(), |rig| match &self.phases {
            Some(phases) => rig.replan(phases, &self.pattern).map(drop),
            None => rig.set(&self.pattern).map(drop),
        });
    }

    /// The controller starts again, and forgets what it was told and what it has reported.
    pub fn reboot(&mut self) {
        self.observer()
            .trace(format_args!("!!! the controller restarts"));
        self.rig.reboot();
        self.events.clear();
        self.phases = None;
    }

    pub fn is_running(&self) -> bool {
        self.rig.is_running()
    }

    pub fn now(&self) -> u32 {
        self.rig.board.now().get()
    }

    pub fn observer(&self) -> RefMut<'_, Observer> {
        self.rig.observer.borrow_mut()
    }

    /// Starts a new recording, and returns the last.
    pub fn record(&self) -> Recording {
        self.observer().record()
    }

    pub fn view(&self) -> View {
        self.observer().view()
    }

    /// One turn of the loop.
    pub fn turn(&mut self) {
        let mut pattern = self.pattern.clone();
        if self.case.shimmers {
            let odd = (self.now() / 7000 % 2) as usize;
            let widths = pattern.iter_mut().skip(odd).step_by(2);
            for width in widths.filter(|width| width.get() > MINIMUM) {
                *width = Width::saturating(width.get() - 1);
            }
        }
        self.rig.set(&pattern).unwrap();
        let poll = self.time(|rig| drop(rig.poll()));
        self.calls.poll_micros = self.calls.poll_micros.max(poll);
        let supervise = self.time(|rig| drop(rig.supervise(500)));
        self.calls.supervise_micros = self.calls.supervise_micros.max(supervise);
        self.take_events();
        self.rig.run_for(1000);
    }

    pub fn take_events(&mut self) {
        for event in self.rig.events() {
            self.observer().trace(format_args!("event: {event}"));
            self.events.push((self.now(), event));
        }
    }

    fn time(&mut self, call: impl FnOnce(&mut Rig)) -> u32 {
        let (began, timeouts) = (self.now(), self.observer().timeouts);
        call(&mut self.rig);
        let timeouts = self.observer().timeouts - timeouts;
        self.calls.timeouts = self.calls.timeouts.max(timeouts);
        let (took, over) = (self.now() - began, self.rig.model.borrow().counts_over);
        self.observer().trace(format_args!(
            "call took {took}; {over} counts over in the model"
        ));
        took
    }

    pub fn run(&mut self, millis: u32) {
        self.run_to(self.now() + 1000 * millis);
    }

    pub fn run_to(&mut self, time: u32) {
        while self.now() < time {
            self.turn();
        }
    }

    /// Runs until `done`, or for longer than anything should take. Returns whether it is done.
    pub fn run_until(&mut self, done: impl Fn(&Self) -> bool) -> bool {
        let end = self.now() + 1000 * PATIENCE;
        while self.now() < end && !done(self) {
            self.turn();
        }
        done(self)
    }

    /// Lets `mishap` strike at some moment of the next turns. Returns that moment.
    pub fn soon(&mut self, mishap: Mishap) -> u32 {
        let time = self.now() + self.rng.u32(..3000);
        self.at(time, mishap);
        time
    }

    pub fn at(&mut self, time: u32, mishap: Mishap) {
        self.observer().plan(Cue::At(time), mishap);
    }

    pub fn any_chip(&mut self) -> usize {
        self.rng.usize(..self.rig.chips.len())
    }

    pub fn any_follower(&mut self) -> usize {
        self.rng.usize(1..self.rig.chips.len())
    }

    /// A pixel that is neither nearly dark nor fully lit.
    pub fn any_bright_pixel(&mut self) -> usize {
        let pixels =
            (0..self.case.pixels).filter(|&pixel| (32..1023).contains(&self.healthy.widths[pixel]));
        self.rng.choice(pixels.collect::<Vec<_>>()).unwrap()
    }

    pub fn chip_of(&self, pixel: usize) -> usize {
        self.rig.plan.pixels[pixel].address().get().into()
    }

    /// The pixels of every chip but these.
    pub fn pixels_without(&self, chips: &[usize]) -> Vec<usize> {
        let pixels = 0..self.case.pixels;
        pixels
            .filter(|&pixel| !chips.contains(&self.chip_of(pixel)))
            .collect()
    }

    /// The light of these pixels, as a percentage of what they give with no fault.
    pub fn share(&self, view: &View, pixels: &[usize]) -> f64 {
        100.0 * f64::from(view.light(pixels)) / f64::from(self.healthy.light(pixels))
    }

    pub fn least_share(&self, recording: &Recording, pixels: &[usize]) -> f64 {
        let shares = recording.views().map(|view| self.share(view, pixels));
        shares.fold(f64::INFINITY, f64::min)
    }

    /// Whether these pixels give less than a tenth of their light.
    pub fn is_dark(&self, view: &View, pixels: &[usize]) -> bool {
        10 * view.light(pixels) < self.healthy.light(pixels)
    }

    pub fn has_told(&self, event: Event) -> bool {
        self.events.iter().any(|(_, told)| *told == event)
    }

    /// Whether the LEDs show what those of a lamp with no fault do.
    pub fn is_healthy(&self) -> bool {
        let is_mended = self.observer().referee.is_mended();
        is_mended && self.is_running() && self.rig.board.in_sync() && self.view() == self.healthy
    }

    /// Ends every fault, and runs until the lamp has recovered.
    pub fn recover(&mut self, figures: &mut Figures) {
        self.observer().cancel();
        self.observer().trace(format_args!("every fault ends"));
        self.rig.board.heal();
        for chip in &self.rig.chips {
            chip.set_powered(true);
            chip.set_contact(Contact::Sound);
        }
        let (began, shimmered) = (self.now(), std::mem::take(&mut self.case.shimmers));
        let recovered = self.run_until(Self::is_healthy);
        if !recovered {
            let (found, healthy) = (self.view(), &self.healthy);
            (self.observer()).trace(format_args!("it shows {found:?}\nand not {healthy:?}"));
        }
        figures.never("lamps that did not recover", !recovered);
        figures.highest(
            "ms to recover once every fault has ended",
            millis(self.now() - began),
        );
        self.run(5);
        self.case.shimmers = shimmered;
        figures.never(
            "chips lost twice with no Restored between",
            self.repeats_lost(),
        );
    }

    fn repeats_lost(&self) -> bool {
        let mut lost = Vec::new();
        self.events.iter().any(|(_, event)| {
            match *event {
                Event::Lost(chip) if lost.contains(&chip) => return true,
                Event::Lost(chip) => lost.push(chip),
                Event::Restored(chip) => lost.retain(|other| *other != chip),
                _ => {}
            }
            false
        })
    }

    pub fn judge_budget(&self, figures: &mut Figures) {
        self.observer().referee.review();
        let overshoot = self.observer().referee.overshoot;
        figures.budget(overshoot.by_the_lamp, self.observer().races);
        figures.highest(
            "counts over budget by the chips themselves",
            overshoot.by_the_chips,
        );
    }

    /// What must hold after any fault: the lamp recovers, and no write of its was over budget.
    pub fn finish(mut self, figures: &mut Figures) {
        self.recover(figures);
        self.judge_budget(figures);
        let in_the_model = self.rig.model.borrow().counts_over as u32;
        figures.at_most(
            "counts over budget in the worst-case model",
            in_the_model,
            0,
        );
    }
}

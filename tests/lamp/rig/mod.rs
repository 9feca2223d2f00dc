//! A lamp on a simulated board, behind calls that are the same for blocking and async.

mod plan;

use std::{cell::RefCell, rc::Rc};

use ti_lmm::bus::{self, Bus};
use ti_lmm::lamp::{Chip, ChipState, Event, Lamp, LedFault, Pixel, Progress, Warning};
use ti_lmm::schedule::{Budget, Outcome, Scale};
use ti_lmm::sim::{self, Board, SimPort};
use ti_lmm::units::{Address, Channel, ForwardVoltage, Micros, Millivolts, Phase, Pulse, Width};
use ti_lmm::{Generation, Part};

use crate::observer::{Observed, Observer};
use crate::worst_case::{Watched, WorstCase};
pub use plan::Plan;

pub const VF: ForwardVoltage = ForwardVoltage::of::<3200>();
/// Two periods and the default margin.
pub const SETTLING: u32 = 4096 + 250;

pub const FIRST: &[Part] = &[Part::Tps92661; 3];
pub const SECOND: &[Part] = &[Part::Tps92662, Part::Tps92662A, Part::Tps92663];
pub const THIRD: &[Part] = &[Part::Tps92664, Part::Tps92667, Part::Tps92665];
pub const MIXED: &[Part] = &[Part::Tps92665, Part::Tps92662A, Part::Tps92667];
pub const FAMILIES: [&[Part]; 4] = [FIRST, SECOND, THIRD, MIXED];
pub const PAIR: &[Part] = &[Part::Tps92664; 2];

pub type Done<T = ()> = Result<T, String>;

#[derive(Clone, Copy, Debug)]
pub enum Mode {
    Blocking,
    #[cfg(feature = "async")]
    Async,
}

impl Mode {
    pub const ALL: &[Self] = &[
        Self::Blocking,
        #[cfg(feature = "async")]
        Self::Async,
    ];
}

/// Runs `test` on a blocking lamp and on an async one. A failure's output names the one at fault.
pub fn on_both(test: impl Fn(Mode)) {
    for &mode in Mode::ALL {
        println!("on the {mode:?} lamp");
        test(mode);
    }
}

pub enum AnyLamp {
    Blocking(Box<Lamp<'static, Bus<Watched<Observed<SimPort>>>, 96, 8>>),
    #[cfg(feature = "async")]
    Async(Box<Lamp<'static, bus::AsyncBus<Watched<Observed<sim::AsyncSimPort>>>, 96, 8>>),
}

/// Calls a method of either kind of lamp, to its end if it is marked `.await`.
macro_rules! call {
    ($any:expr, $method:ident $arguments:tt) => {
        match $any {
            AnyLamp::Blocking(lamp) => lamp.$method $arguments,
            #[cfg(feature = "async")]
            AnyLamp::Async(lamp) => lamp.$method $arguments,
        }
    };
    ($any:expr, $method:ident $arguments:tt.await) => {
        match $any {
            AnyLamp::Blocking(lamp) => lamp.$method $arguments.map_err(|error| error.to_string()),
            #[cfg(feature = "async")]
            AnyLamp::Async(lamp) => {
                embassy_futures::block_on(lamp.$method $arguments).map_err(|error| error.to_string())
            }
        }
    };
}

pub fn pixel(address: u8, channel: u8) -> Pixel {
    Pixel::new(
        Address::new(address).unwrap(),
        Channel::new(channel).unwrap(),
        VF,
    )
}

pub fn width(counts: u16) -> Width {
    Width::new(counts).unwrap()
}

pub struct Rig {
    pub plan: Plan,
    pub mode: Mode,
    /// How far the firmware's clock is ahead of the board's.
    pub clock_offset: u32,
    pub board: Board,
    pub chips: Vec<sim::Chip>,
    /// One for each pixel.
    pub leds: Vec<sim::Led>,
    pub model: Rc<RefCell<WorstCase>>,
    pub observer: Rc<RefCell<Observer>>,
    pub lamp: AnyLamp,
}

impl Rig {
    pub fn start(&mut self) -> Done {
        call!(&mut self.lamp, start().await)
    }

    pub fn show(&mut self, pattern: &[Width]) -> Done<Outcome> {
        call!(&mut self.lamp, show(pattern).await)
    }

    pub fn wait(&mut self, micros: u32) -> Done {
        call!(&mut self.lamp, wait(Micros::new(micros)).await)
    }

    pub fn poll(&mut self) -> Done<Progress> {
        let clock = || Micros::new(self.board.now().get().wrapping_add(self.clock_offset));
        call!(&mut self.lamp, poll(clock).await)
    }

    pub fn supervise(&mut self, micros: u32) -> Done {
        call!(&mut self.lamp, supervise(Micros::new(micros)).await)
    }

    pub fn set(&mut self, pattern: &[Width]) -> Done<Outcome> {
        call!(&mut self.lamp, set(pattern)).map_err(|error| error.to_string())
    }

    pub fn replan(&mut self, phases: &[Phase], pattern: &[Width]) -> Done<Outcome> {
        call!(&mut self.lamp, replan(phases, pattern)).map_err(|error| error.to_string())
    }

    pub fn set_mask(&mut self, mask: &[Scale]) -> Done {
        call!(&mut self.lamp, set_mask(mask)).map_err(|error| error.to_string())
    }

    pub fn set_level(&mut self, level: Scale) {
        call!(&mut self.lamp, set_level(level));
    }

    pub fn set_max_scale(&mut self, scale: Scale) {
        call!(&mut self.lamp, set_max_scale(scale));
    }

    pub fn set_budget(&mut self, source: u8, budget: Budget) -> Done<Outcome> {
        call!(&mut self.lamp, set_budget(source, budget)).map_err(|error| error.to_string())
    }

    pub fn set_vf_scale(&mut self, source: u8, scale: Scale) -> Done<Outcome> {
        call!(&mut self.lamp, set_vf_scale(source, scale)).map_err(|error| error.to_string())
    }

    pub fn set_dark_when_absent(&mut self, chip: usize, dark: bool) {
        let chip = self.plan.chip(chip);
        call!(&mut self.lamp, set_dark_when_absent(chip, dark));
    }

    pub fn chip_state(&self, chip: Chip) -> Option<ChipState> {
        call!(&self.lamp, chip_state(chip))
    }

    pub fn warnings(&self, chip: Chip) -> Vec<Warning> {
        match &self.lamp {
            AnyLamp::Blocking(lamp) => lamp.warnings(chip).collect(),
            #[cfg(feature = "async")]
            AnyLamp::Async(lamp) => lamp.warnings(chip).collect(),
        }
    }

    pub fn led_fault(&self, pixel: usize) -> Option<LedFault> {
        call!(&self.lamp, led_fault(pixel))
    }

    /// The retries and the CRC errors.
    pub fn counters(&self) -> (u32, u32) {
        let counters = call!(&self.lamp, counters());
        (counters.retries(), counters.crc_errors())
    }

    /// A plain read on the lamp's own bus.
    #[allow(dead_code, reason = "the soak uses it")]
    pub fn read(&mut self, from: bus::Endpoint, register: u8, length: usize) -> Done<Vec<u8>> {
        let mut data = vec![0; length];
        let result = match &mut self.lamp {
            AnyLamp::Blocking(lamp) => lamp.bus_mut().read(from, register, &mut data),
            #[cfg(feature = "async")]
            AnyLamp::Async(lamp) => {
                embassy_futures::block_on(lamp.bus_mut().read(from, register, &mut data))
            }
        };
        result.map(|()| data).map_err(|error| error.to_string())
    }

    pub fn outcome(&self) -> Outcome {
        call!(&self.lamp, outcome())
    }

    pub fn is_running(&self) -> bool {
        call!(&self.lamp, is_running())
    }

    pub fn pwm_frequency(&self) -> String {
        call!(&self.lamp, pwm_frequency()).to_string()
    }

    pub fn events(&mut self) -> Vec<Event> {
        std::iter::from_fn(|| call!(&mut self.lamp, next_event())).collect()
    }

    /// The events as text, less the warning that every blank TPS92664 gives.
    pub fn news(&mut self) -> Vec<String> {
        let events = self.events().into_iter();
        let news = events.filter(|event| !matches!(event, Event::Warning(_, Warning::Mtp)));
        news.map(|event| event.to_string()).collect()
    }

    /// What the lamp believes.
    pub fn pulses(&self) -> Vec<Pulse> {
        match &self.lamp {
            AnyLamp::Blocking(lamp) => lamp.pulses().collect(),
            #[cfg(feature = "async")]
            AnyLamp::Async(lamp) => lamp.pulses().collect(),
        }
    }

    pub fn widths(&self) -> Vec<Width> {
        self.pulses().iter().map(|pulse| pulse.width()).collect()
    }

    /// The widths in the chips' registers.
    pub fn programmed(&self) -> Vec<Width> {
        self.leds
            .iter()
            .map(|led| led.programmed().width())
            .collect()
    }

    /// The widths that the switches make, once all that is under way has arrived and latched.
    pub fn settled(&mut self) -> Vec<Width> {
        self.wait(3 * 2048).unwrap();
        self.leds.iter().map(|led| led.pulse().width()).collect()
    }

    /// Another handle on the line, watched as the lamp's is.
    pub fn port(&self) -> Watched<Observed<SimPort>> {
        Watched(
            Observed(self.board.port(), self.observer.clone()),
            self.model.clone(),
        )
    }

    pub fn flat(&self, counts: u16) -> Vec<Width> {
        vec![width(counts); self.leds.len()]
    }

    pub fn run_for(&self, micros: u32) {
        self.observer.borrow_mut().run_for(micros);
    }

    /// The microcontroller starts again, and the chips carry on.
    pub fn reboot(&mut self) {
        self.lamp = self
            .plan
            .lamp(self.mode, &self.board, &self.model, &self.observer);
    }

    /// A firmware's main loop, for this many milliseconds. Errors are shrugged off.
    pub fn run(&mut self, millis: u32) {
        for _ in 0..millis {
            let _ = self.supervise(2000);
            let _ = self.poll();
            self.run_for(1000);
        }
    }

    /// What `action` sends, and the microseconds that it takes.
    pub fn traffic(&mut self, action: impl FnOnce(&mut Self)) -> (Vec<Vec<u8>>, u32) {
        let began = self.board.now().get();
        self.board.set_logging(true);
        action(self);
        let took = self.board.now().get() - began;
        self.run_for(500);
        let frames = self
            .board
            .take_log()
            .into_iter()
            .filter_map(|(_, event)| match event {
                sim::Event::Sent(frame) => Some(frame),
                _ => None,
            });
        (frames.collect(), took)
    }

    pub fn peak(&self) -> Millivolts {
        let peaks = (0..self.plan.sources()).map(|source| self.board.source(source).peak());
        peaks.max().unwrap()
    }

    pub fn is_third(&self, chip: usize) -> bool {
        self.plan.parts[chip].generation() == Generation::Third
    }

    #[track_caller]
    pub fn assert_safe(&self) {
        let parts = &self.plan.parts;
        assert_eq!(
            self.model.borrow().counts_over,
            0,
            "the worst case of {parts:?}"
        );
        let first = self.board.source(0).first_over();
        assert!(
            self.peak() <= self.plan.budget.available(),
            "{} at {first:?} on {parts:?}",
            self.peak()
        );
    }

    /// The switches make the pulses that the lamp believes, in step and within budget.
    #[track_caller]
    pub fn assert_shown(&mut self) {
        self.wait(3 * 2048).unwrap();
        for (index, (led, pulse)) in self.leds.iter().zip(self.pulses()).enumerate() {
            let made = led.pulse();
            assert_eq!(
                made.width(),
                pulse.width(),
                "pixel {index} of {:?}",
                self.plan.parts
            );
            if ![Width::DARK, Width::FULL].contains(&made.width()) {
                assert_eq!(made.phase(), pulse.phase(), "pixel {index}");
            }
        }
        assert!(
            self.is_running() && self.board.in_sync(),
            "{:?}",
            self.plan.parts
        );
        self.assert_safe();
    }
}

//! The longest single call of an engine of 96 pixels, through start-up, changes and faults.

use core::cell::RefCell;

use cortex_m_semihosting::hprintln;
use embedded_hal_nb::serial::{Read, Write};
use ti_lmm::bus;
use ti_lmm::lamp::{Action, Config, Engine, Layout, Report};
use ti_lmm::register::WatchdogTap;
use ti_lmm::schedule::{Scale, even, spread};
use ti_lmm::units::{Baud, Micros};
use ti_lmm_cost::LAYOUT;

use crate::chips::{Chips, Uart};
use crate::lamp::{THREE_SOURCES, beam};
use crate::meter::instructions;

pub fn measure() {
    for (name, config) in [
        ("engine_call", Config::new()),
        ("glide_engine_call", crate::glide::CONFIG),
    ] {
        let longest = [&LAYOUT, &THREE_SOURCES].map(|layout| longest_call(layout, config));
        hprintln!("{} {}", name, longest[0].max(longest[1]));
    }
    hprintln!("engine_ram {}", size_of::<Engine<96, 6>>());
}

struct Bench<'a> {
    engine: Engine<'a, 96, 6>,
    chips: RefCell<Chips>,
    now: Micros,
    longest: u32,
}

fn longest_call(layout: &Layout<96, 6>, config: Config) -> u32 {
    let config = config.with_watchdog(WatchdogTap::RESET);
    let mut bench = Bench {
        engine: Engine::new(layout, bus::Config::new(Baud::M1), config),
        chips: RefCell::new(Chips::new()),
        now: Micros::ZERO,
        longest: 0,
    };
    let mishaps: [fn(&mut Bench); 9] = [
        |_| {},
        |bench| bench.time(|engine| assert!(engine.set_mask(&[Scale::of::<900>(); 96]).is_ok())),
        |bench| bench.time(|engine| engine.set_level(Scale::of::<800>())),
        |bench| bench.chips.get_mut().reset(3),
        |bench| bench.chips.get_mut().reset(0),
        |bench| bench.chips.get_mut().upset(2, 0x15),
        |bench| {
            bench.chips.get_mut().silence(0b10100);
            bench.run(60);
            assert!(!bench.engine.is_running());
            bench.chips.get_mut().reset(0);
            bench.run(60);
            bench.chips.get_mut().silence(0);
        },
        |bench| assert!(bench.engine.replan(&even::<96>(), &beam(0, 100)).is_ok()),
        |bench| assert!(bench.engine.replan(&spread::<96>(), &beam(0, 1000)).is_ok()),
    ];
    // A chip that has never answered counts as fully lit, which leaves the others the least room.
    bench.engine.set(&beam(0, 1000)).unwrap();
    bench.chips.get_mut().silence(0b00010);
    bench.run(100);
    bench.chips.get_mut().silence(0);
    for (step, mishap) in mishaps.into_iter().enumerate() {
        bench.engine.set(&beam(11 * step, 1000)).unwrap();
        mishap(&mut bench);
        bench.run(400);
        let has_recovered = (0..150).any(|_| {
            bench.run(10);
            bench.shows_every_pixel()
        });
        assert!(has_recovered, "mishap {step}");
    }
    bench.longest
}

impl Bench<'_> {
    fn time(&mut self, mut call: impl FnMut(&mut Engine<96, 6>)) {
        self.longest = self.longest.max(instructions(|| call(&mut self.engine)));
    }

    fn shows_every_pixel(&self) -> bool {
        let mut pulses = self.engine.pulses().enumerate();
        self.engine.is_running()
            && pulses.all(|(pixel, pulse)| {
                let expected = (pulse.phase().get(), pulse.width().get());
                expected.1 > 0 && self.chips.borrow().pulse(pixel) == expected
            })
    }

    /// Runs it for this many ticks of 1 ms. A frame takes no time.
    fn run(&mut self, ticks: u32) {
        for _ in 0..ticks {
            self.time(|engine| engine.supervise(Micros::new(500)));
            while self.act() {}
            self.time(|engine| while engine.next_event().is_some() {});
            self.now += Micros::new(1000);
        }
    }

    /// Carries out one action, and says whether another may be due at once.
    fn act(&mut self) -> bool {
        let (mut frame, mut len, mut idle) = ([0; Action::MAX_LEN], 0, None);
        let now = self.now;
        self.time(|engine| match engine.next(now) {
            Action::Transfer { send, .. } => {
                len = send.len();
                frame[..len].copy_from_slice(send);
            }
            Action::Idle(time) => idle = Some(time),
            _ => {}
        });
        if let Some(time) = idle {
            return time == Some(Micros::ZERO);
        }
        let mut uart = Uart(&self.chips);
        frame[..len]
            .iter()
            .for_each(|&byte| uart.write(byte).unwrap());
        len = 0;
        while let Ok(byte) = uart.read() {
            (frame[len], len) = (byte, len + 1);
        }
        self.time(|engine| engine.report(now, Report::Received(&frame[..len])));
        true
    }
}

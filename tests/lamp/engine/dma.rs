//! Firmware that never waits: it starts a whole transfer, and hears of its end some time later.

use embedded_hal_nb::nb;
use embedded_hal_nb::serial::{Read, Write};
use fastrand::Rng;
use ti_lmm::bus::Endpoint;
use ti_lmm::lamp::{Action, Event, Report};
use ti_lmm::schedule::Scale;
use ti_lmm::units::{Micros, Width};

use super::{AnyEngine, engine};
use crate::beams::{Leds, Motion, Table};
use crate::observer::Mishap;
use crate::rig::{Mode, Rig};
use crate::trial::{Case, Figures, Kind, Trial, millis, sweep};

/// What the hardware has been left to do.
enum Job {
    None,
    Transfer {
        sent: Vec<u8>,
        received: Vec<u8>,
        expected: usize,
        deadline: u32,
    },
    Timer {
        until: u32,
    },
}

struct Firmware {
    rig: Rig,
    engine: AnyEngine,
    job: Job,
    rng: Rng,
    /// The longest that an interrupt is kept waiting, in microseconds.
    latency: u32,
    /// How often the application has spoken with a transfer under way.
    interruptions: u32,
}

impl Firmware {
    fn new(case: &Case, latency: u32) -> Self {
        let rig = case.plan().build(Mode::Blocking);
        Self {
            engine: engine(&rig),
            rig,
            job: Job::None,
            rng: Rng::with_seed(case.seed),
            latency,
            interruptions: 0,
        }
    }

    fn now(&self) -> Micros {
        self.rig.board.now()
    }

    /// Up to `most` bytes that have arrived, and whether the UART had an error.
    fn take(&self, most: usize) -> (Vec<u8>, bool) {
        let (mut uart, mut bytes, mut failed) = (self.rig.board.uart(), Vec::new(), false);
        while bytes.len() < most {
            match uart.read() {
                Ok(byte) => bytes.push(byte),
                Err(nb::Error::Other(_)) => failed = true,
                Err(nb::Error::WouldBlock) => break,
            }
        }
        (bytes, failed)
    }

    /// Reports a job that has ended, and starts the next.
    fn interrupt(&mut self) {
        let now = self.now();
        match std::mem::replace(&mut self.job, Job::None) {
            Job::Timer { until } if now.get() < until => return self.job = Job::Timer { until },
            Job::Timer { .. } => self.engine.report(now, Report::Done),
            Job::Transfer {
                sent,
                mut received,
                expected,
                deadline,
            } => {
                received.extend(self.take(expected - received.len()).0);
                if received.len() < expected && now.get() < deadline {
                    return self.job = Job::Transfer {
                        sent,
                        received,
                        expected,
                        deadline,
                    };
                }
                self.rig.model.borrow_mut().answered(&sent, &received);
                self.engine.report(now, Report::Received(&received));
            }
            Job::None => {}
        }
        while matches!(self.job, Job::None) && self.start_a_job() {}
    }

    /// Returns whether the engine had anything to do.
    fn start_a_job(&mut self) -> bool {
        let (now, mut uart) = (self.now(), self.rig.board.uart());
        match self.engine.next(now) {
            Action::Transfer {
                send,
                receive,
                timeout,
            } => {
                self.rig.model.borrow_mut().sending(send);
                send.iter().for_each(|&byte| uart.write(byte).unwrap());
                self.job = Job::Transfer {
                    sent: send.to_vec(),
                    received: Vec::new(),
                    expected: receive,
                    deadline: now.get() + timeout.get(),
                };
            }
            Action::Drain => {
                let (bytes, _) = self.take(64);
                self.engine.report(self.now(), Report::Received(&bytes));
            }
            Action::Break(low) => {
                uart.send_break(low);
                self.job = Job::Timer { until: 0 };
            }
            Action::Pause(time) => {
                self.job = Job::Timer {
                    until: now.get() + time.get(),
                }
            }
            Action::Idle(_) => return false,
        }
        true
    }

    /// Runs for this many ticks of 1 ms, and calls `application` at some moment of each.
    fn run(&mut self, ticks: u32, mut application: impl FnMut(&mut AnyEngine, &mut Rng)) {
        for _ in 0..ticks {
            let end = self.now().get() + 1000;
            let mut speaks_at = Some(end - self.rng.u32(..1000));
            self.engine.supervise(Micros::new(300));
            while self.now().get() < end {
                self.interrupt();
                self.rig.run_for(self.rng.u32(20..self.latency));
                if speaks_at
                    .take_if(|time| *time <= self.rig.board.now().get())
                    .is_some()
                {
                    self.interruptions += u32::from(matches!(self.job, Job::Transfer { .. }));
                    application(&mut self.engine, &mut self.rng);
                }
            }
        }
    }

    fn judge_the_end(&mut self, pattern: &[Width], case: &Case, figures: &mut Figures) {
        self.engine.set(pattern).unwrap();
        self.engine
            .set_mask(&vec![Scale::FULL; pattern.len()])
            .unwrap();
        let expected = Trial::shown_by(case.plan(), |rig| rig.set(pattern).map(drop));
        let is_shown =
            |this: &Self| this.engine.is_running() && this.rig.observer.borrow().view() == expected;
        for _ in 0..100 {
            if !is_shown(self) {
                self.run(20, |_, _| {});
            }
        }
        figures.never(
            "patterns not shown at the end",
            !is_shown(self) || !self.rig.board.in_sync(),
        );
        let mut observer = self.rig.observer.borrow_mut();
        observer.referee.review();
        figures.at_most(
            "counts over budget",
            observer.referee.overshoot.by_the_lamp,
            0,
        );
        figures.at_most(
            "counts over it in the model",
            self.rig.model.borrow().counts_over as u32,
            0,
        );
    }
}

#[test]
fn patterns_and_masks_can_be_set_in_the_middle_of_transfers() {
    let figures = sweep("DMA", Kind::ALL, 10, |case, figures| {
        // From a prompt interrupt to firmware that looks only at its tick.
        let mut firmware = Firmware::new(&case, [100, 1000][case.number as usize % 2]);
        let patterns = Table::generate(Motion::Jumpy, case.pixels, Leds::Equal, case.seed).patterns;
        let mut application = |engine: &mut AnyEngine, rng: &mut Rng| match rng.u8(..6) {
            0 => drop(engine.set(rng.choice(&patterns).unwrap()).unwrap()),
            1 => {
                let mask: Vec<_> = (0..case.pixels)
                    .map(|_| Scale::saturating(rng.u16(..2048)))
                    .collect();
                engine.set_mask(&mask).unwrap();
            }
            _ => {}
        };
        while !firmware.engine.is_running() {
            assert!(firmware.now().get() < 3_000_000, "{case} does not start");
            firmware.run(10, &mut application);
        }
        firmware.run(300, application);
        figures.at_least(
            "calls with a transfer under way",
            firmware.interruptions,
            50,
        );
        figures.at_least(
            "writes that grew a pixel",
            firmware.rig.model.borrow().growths as u32,
            20,
        );
        firmware.judge_the_end(&case.pattern(), &case, figures);
        let mut events = std::iter::from_fn(|| firmware.engine.next_event());
        let fault = |event| matches!(event, Event::Lost(_) | Event::Reset(_) | Event::Repaired(_));
        figures.never("faults reported that were not there", events.any(fault));
    });
    figures.assert_met();
}

#[test]
fn a_mask_that_is_set_during_the_transfer_of_its_own_chip_is_not_lost() {
    let figures = sweep("DMA with masks", Kind::ALL, 5, |case, figures| {
        let (mut firmware, beam) = (Firmware::new(&case, 100), case.pattern());
        firmware.judge_the_end(&beam, &case, figures);
        for pixel in (0..case.pixels).step_by(5) {
            let less: Vec<_> = beam
                .iter()
                .map(|width| Width::saturating(width.get() - width.get() / (2 + pixel as u16)))
                .collect();
            firmware.engine.set(&less).unwrap();
            let mut mask = vec![Scale::FULL; case.pixels];
            mask[pixel] = Scale::ZERO;
            firmware.rig.observer.borrow_mut().record();
            let asked = firmware.now().get();
            firmware.run(1, |engine, _| engine.set_mask(&mask).unwrap());
            firmware.run(14, |_, _| {});
            let recording = firmware.rig.observer.borrow_mut().record();
            let took = recording.lasted(asked, |view| view.widths[pixel] > 0);
            figures.at_most("ms to a dark pixel", millis(took), 10);
        }
        firmware.judge_the_end(&beam, &case, figures);
    });
    figures.assert_met();
}

#[test]
fn it_recovers_from_a_brown_out_in_the_middle_of_a_transfer() {
    let figures = sweep("DMA with brown-outs", Kind::ALL, 5, |case, figures| {
        let (mut firmware, beam) = (Firmware::new(&case, 100), case.pattern());
        firmware.judge_the_end(&beam, &case, figures);
        firmware.rig.observer.borrow_mut().record();
        for chip in [1, 0] {
            while !matches!(firmware.job, Job::Transfer { .. }) {
                firmware.engine.supervise(Micros::new(300));
                firmware.interrupt();
                firmware.rig.run_for(30);
            }
            firmware
                .rig
                .observer
                .borrow_mut()
                .strike(Mishap::BrownOut(chip));
            firmware.run(5, |_, _| {});
            firmware.judge_the_end(&beam, &case, figures);
        }
    });
    figures.assert_met();
}

#[test]
fn the_firmware_can_read_a_chip_itself_while_the_engine_is_idle() {
    let figures = sweep("DMA with other reads", Kind::ALL, 5, |case, figures| {
        let (mut firmware, beam) = (Firmware::new(&case, 100), case.pattern());
        firmware.judge_the_end(&beam, &case, figures);
        let chip = firmware.rig.chips[1].clone();
        let from = Endpoint::new(chip.part(), chip.address()).unwrap();
        for turn in 0..20 {
            let mut pattern = beam.clone();
            pattern.rotate_left(turn);
            firmware.engine.set(&pattern).unwrap();
            firmware.run(3, |_, _| {});
            while !matches!(firmware.job, Job::None) {
                firmware.rig.run_for(30);
                firmware.interrupt();
            }
            let read = firmware.rig.read(from, 0x20, 1).unwrap();
            assert_eq!(read, [chip.peek(0x20)]);
        }
        firmware.judge_the_end(&beam, &case, figures);
        figures.at_most("retries", firmware.engine.counters().retries(), 0);
    });
    figures.assert_met();
}

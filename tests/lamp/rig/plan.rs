//! What a rig is built from: its chips, its pixels and its settings.

use std::{cell::RefCell, rc::Rc};

use ti_lmm::Part;
use ti_lmm::bus::{self, Bus};
use ti_lmm::lamp::{self, Chip, Lamp, Layout, Pixel};
use ti_lmm::schedule::Budget;
use ti_lmm::sim::{self, Board};
use ti_lmm::units::ForwardVoltage;

use super::{AnyLamp, Mode, Rig, pixel};
use crate::observer::{Load, Observed, Observer};
use crate::worst_case::{Watched, Wire, WorstCase};

/// What a [`Rig`] is built from. The chips have the addresses 0, 1, 2 and so on.
#[derive(Clone)]
pub struct Plan {
    pub parts: Vec<Part>,
    pub pixels: Vec<Pixel>,
    pub budget: Budget,
    pub line: sim::Config,
    pub config: lamp::Config,
    pub broadcasts: bool,
    /// The places of the chips that are declared so.
    pub dark_when_absent: Vec<usize>,
}

impl Plan {
    /// A 3.2 V pixel on every channel, all on one 55 V source.
    pub fn new(parts: &[Part]) -> Self {
        let pixels = (0..).zip(parts).flat_map(|(address, part)| {
            (1..=part.channels()).map(move |channel| pixel(address, channel))
        });
        Self {
            parts: parts.to_vec(),
            pixels: pixels.collect(),
            budget: Budget::of::<55_000>(),
            line: sim::Config::new(),
            config: lamp::Config::new(),
            broadcasts: true,
            dark_when_absent: Vec::new(),
        }
    }

    pub fn line(mut self, line: sim::Config) -> Self {
        self.line = line;
        self
    }

    pub fn config(mut self, config: lamp::Config) -> Self {
        self.config = config;
        self
    }

    pub fn each_pixel(mut self, mut edit: impl FnMut(usize, Pixel) -> Pixel) -> Self {
        for (index, pixel) in self.pixels.iter_mut().enumerate() {
            *pixel = edit(index, *pixel);
        }
        self
    }

    /// Gives each pixel its own forward voltage.
    pub fn voltages(self, vf: &[ForwardVoltage]) -> Self {
        self.each_pixel(|index, pixel| Pixel::new(pixel.address(), pixel.channel(), vf[index]))
    }

    pub fn build(self, mode: Mode) -> Rig {
        let board = Board::new(self.line);
        let add = |(address, &part)| board.add(part, address).unwrap();
        let chips: Vec<_> = (0..).zip(&self.parts).map(add).collect();
        for led in chips.iter().flat_map(sim::Chip::leds) {
            led.set_condition(sim::Condition::Shorted);
        }
        let (mut leds, mut wires, mut loads) = (Vec::new(), Vec::new(), Vec::new());
        for pixel in &self.pixels {
            let (address, channel) = (pixel.address().get(), pixel.channel().get());
            let (chip, vf, source) = (
                &chips[usize::from(address)],
                pixel.led().vf(),
                pixel.led().source(),
            );
            let led = chip.led(channel).unwrap();
            led.connect(vf, source);
            led.set_condition(sim::Condition::Working);
            loads.push(Load {
                led: led.clone(),
                chip: address.into(),
                source,
                millivolts: vf.get().into(),
            });
            leds.push(led);
            board.source(source).set_limit(self.budget.available());
            wires.push(Wire {
                generation: chip.part().generation(),
                address,
                channel: channel - 1,
                millivolts: vf.get().into(),
                source,
            });
        }
        let model = WorstCase::new(&board, &wires, self.budget.available().get() as i32);
        let observer = Observer::new(&board, &chips, loads, self.budget.available().get());
        Rig {
            lamp: self.lamp(mode, &board, &model, &observer),
            observer,
            plan: self,
            clock_offset: 0,
            mode,
            board,
            chips,
            leds,
            model,
        }
    }

    pub fn started(self, mode: Mode) -> Rig {
        let mut rig = self.build(mode);
        rig.start().unwrap();
        rig
    }

    pub(super) fn sources(&self) -> u8 {
        self.pixels
            .iter()
            .map(|pixel| pixel.led().source() + 1)
            .max()
            .unwrap()
    }

    pub fn layout(&self) -> &'static Layout<'static, 96, 8> {
        let chips: Vec<_> = (0..self.parts.len())
            .map(|index| self.chip(index))
            .collect();
        let budgets = vec![self.budget; self.sources().into()].leak();
        Box::leak(Box::new(
            Layout::new(&chips, &self.pixels, budgets).unwrap(),
        ))
    }

    /// The lamp has to work out for itself that generations are mixed, and that it needs ACKs.
    pub fn bus_config(&self, board: &Board) -> bus::Config {
        board
            .bus_config()
            .with_mixed_generations(false)
            .with_ack(bus::Ack::Off)
            .with_broadcasts(self.broadcasts)
    }

    pub(super) fn lamp(
        &self,
        mode: Mode,
        board: &Board,
        model: &Rc<RefCell<WorstCase>>,
        observer: &Rc<RefCell<Observer>>,
    ) -> AnyLamp {
        let (layout, line) = (self.layout(), self.bus_config(board));
        match mode {
            Mode::Blocking => {
                let bus = Bus::new(
                    Watched(Observed(board.port(), observer.clone()), model.clone()),
                    line,
                );
                AnyLamp::Blocking(Box::new(Lamp::new(bus, layout, self.config)))
            }
            #[cfg(feature = "async")]
            Mode::Async => {
                let bus = bus::AsyncBus::new(
                    Watched(
                        Observed(board.async_port(), observer.clone()),
                        model.clone(),
                    ),
                    line,
                );
                AnyLamp::Async(Box::new(Lamp::new(bus, layout, self.config)))
            }
        }
    }

    pub fn chip(&self, index: usize) -> Chip {
        let chip = Chip::new(self.parts[index], index as u8).unwrap();
        match self.dark_when_absent.contains(&index) {
            true => chip.dark_when_absent(),
            false => chip,
        }
    }
}

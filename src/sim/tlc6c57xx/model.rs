//! The state of the board, and how it follows the pins and the clocks.

use core::time::Duration;
use std::vec::Vec;

use super::chip::{BITS, Chip};
use super::{Circuit, Failure};
use crate::sim::wires::{Wired, count_down};

/// Something that the controller must not do, or whose effect is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Violation {
    /// LATCH moved before the bus was flushed.
    BusNotIdle,
    /// SCK ran faster than 4 MHz.
    ClockTooFast,
    /// LATCH rose without a whole new packet in the chain.
    ShortPacket {
        /// The bits shifted at one level of LATCH since it last rose.
        bits: usize,
        /// The bits that the chain holds.
        needed: usize,
    },
    /// A grayscale was latched with BLANK high on a chip without AUTO_REPEAT, which needs a pulse
    /// on BLANK for each cycle. [`Board::unblanked_latches`](super::Board::unblanked_latches)
    /// counts such latches on any chip.
    LatchedWhileLit,
    /// BLANK rose before every control register had been written.
    LitBeforeLoaded,
    /// BLANK was high during a pin test or a detector test.
    LitDuringTest,
    /// A chip took a code that is neither zero nor a known command as a control write.
    UnknownCode(u16),
}

#[derive(Debug)]
pub(super) struct Model {
    pub circuit: Circuit,
    pub chips: Vec<Chip>,
    pub now: Duration,
    pub violations: Vec<Violation>,
    /// How many more calls succeed before one fails.
    pub calls_to_failure: Option<usize>,
    pub bits_shifted: u64,
    pub unblanked_latches: u64,
    pub blanked_time: Duration,
    pub blanked: bool,
    latch: bool,
    /// LATCH at the last rise of SCK.
    latch_at_clock: bool,
    fresh_bits: usize,
    test_ends: Duration,
    /// The last byte of a write, which has not left the controller yet.
    in_flight: Option<u8>,
}

impl Model {
    pub fn new(circuit: Circuit) -> Self {
        Self {
            chips: circuit.parts.iter().copied().map(Chip::new).collect(),
            circuit,
            now: Duration::ZERO,
            violations: Vec::new(),
            calls_to_failure: None,
            bits_shifted: 0,
            unblanked_latches: 0,
            blanked_time: Duration::ZERO,
            blanked: true,
            latch: false,
            latch_at_clock: false,
            fresh_bits: 0,
            test_ends: Duration::ZERO,
            in_flight: None,
        }
    }

    pub fn drive_blank(&mut self, high: bool) {
        if high && self.blanked {
            let loaded = self.chips.iter().all(|chip| chip.configured);
            self.forbid(!loaded, Violation::LitBeforeLoaded);
            self.forbid(self.now < self.test_ends, Violation::LitDuringTest);
            self.chips.iter_mut().for_each(Chip::restart_cycle);
        }
        self.blanked = !high;
    }

    pub fn drive_latch(&mut self, high: bool) {
        if core::mem::replace(&mut self.latch, high) == high {
            return;
        }
        self.forbid(self.in_flight.is_some(), Violation::BusNotIdle);
        if !high {
            return;
        }
        let (bits, needed) = (
            core::mem::take(&mut self.fresh_bits),
            BITS * self.chips.len(),
        );
        self.forbid(bits < needed, Violation::ShortPacket { bits, needed });
        if self.latch_at_clock {
            (0..self.chips.len()).for_each(|chip| self.latch_control(chip));
        } else {
            let free_running = self.chips.iter().all(Chip::auto_repeat);
            self.forbid(!self.blanked && !free_running, Violation::LatchedWhileLit);
            self.unblanked_latches += u64::from(!self.blanked);
            self.chips.iter_mut().for_each(Chip::latch_grayscale);
        }
    }

    fn latch_control(&mut self, chip: usize) {
        let code = self.chips[chip].code();
        if code == 0x53A {
            let time = Duration::from_micros(self.chips[chip].pin_test_micros());
            self.test_ends = self.test_ends.max(self.now + time);
        }
        let lit_test = matches!(code, 0x53A | 0x535) && !self.blanked;
        self.forbid(lit_test, Violation::LitDuringTest);
        let unknown = !self.chips[chip].latch_control() && code != 0;
        self.forbid(unknown, Violation::UnknownCode(code as u16));
    }

    fn gclk_edges(&self) -> u128 {
        self.now.as_nanos() * u128::from(self.circuit.gclk.get()) / 1_000_000_000
    }

    fn forbid(&mut self, happened: bool, violation: Violation) {
        if happened && !self.violations.contains(&violation) {
            self.violations.push(violation);
        }
    }
}

impl Wired for Model {
    fn attempt(&mut self) -> Result<(), Failure> {
        count_down(&mut self.calls_to_failure)
    }

    fn send(&mut self, byte: u8) {
        self.flush();
        self.in_flight = Some(byte);
    }

    fn flush(&mut self) -> u8 {
        let Some(byte) = self.in_flight.take() else {
            return 0;
        };
        let hertz = self.circuit.spi_clock.get().max(1);
        self.forbid(hertz > 4_000_000, Violation::ClockTooFast);
        self.pass(Duration::from_secs(8) / hertz);
        if core::mem::replace(&mut self.latch_at_clock, self.latch) != self.latch {
            self.fresh_bits = 0;
        }
        self.fresh_bits += 8;
        self.bits_shifted += 8;
        (0..8).rev().fold(0, |miso, bit| {
            let chips = self.chips.iter_mut();
            miso << 1 | u8::from(chips.fold(byte >> bit & 1 == 1, |sdi, chip| chip.clock(sdi)))
        })
    }

    fn pass(&mut self, time: Duration) {
        let before = self.gclk_edges();
        self.now += time;
        if self.blanked {
            self.blanked_time += time;
            return;
        }
        let edges = (self.gclk_edges() - before) as u64;
        for chip in &mut self.chips {
            chip.count(edges, &self.circuit);
        }
    }

    fn error_is_low(&self) -> bool {
        self.chips.iter().any(Chip::pulls_err_low)
    }
}

//! The state of the board, and how it follows the pins and the clock.

use core::time::Duration;
use std::vec;
use std::vec::Vec;

use super::chain::Path;
use super::{Circuit, Failure};
use crate::sim::wires::{Wired, count_down};
use crate::units::{Microamps, Millicelsius, Millivolts};

const OPEN_LED_MILLIVOLTS: u32 = 300;
const HOT: Millicelsius = Millicelsius::new(160_000);

/// A flash of an LED whose row was powered while its output's node was low.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Ghost {
    /// When it happened.
    pub time: Duration,
    /// The LED's row.
    pub row: usize,
    /// Its chip.
    pub chip: usize,
    /// Its output, 0 to 15.
    pub output: usize,
    /// The node's voltage before the flash.
    pub from: Millivolts,
    /// How far the node rose.
    pub step: Millivolts,
    /// The charge that went through the LED.
    pub femtocoulombs: u64,
}

/// Something that the controller must not do, or whose effect is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Violation {
    /// SCLK ran while XLAT was high.
    ClockWhileLatching,
    /// MODE changed while XLAT was high.
    ModeWhileLatching,
    /// MODE changed or XLAT rose before the bus was flushed.
    BusNotIdle,
    /// SCLK ran faster than 30 MHz.
    ClockTooFast,
    /// XLAT rose without a whole new packet in the chain.
    ShortPacket {
        /// The bits shifted since XLAT last rose or MODE changed.
        bits: usize,
        /// The bits that the chain holds.
        needed: usize,
    },
    /// BLANK fell before both kinds of packet had been latched.
    LitBeforeLoaded,
    /// A row was powered while another still conducted.
    TwoRowsOn,
    /// A row was powered while BLANK was low.
    RowPoweredWhileLit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wire {
    Mode,
    Xlat,
    Blank,
    Row(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Row {
    /// The switch conducts before this time.
    until: Duration,
    pub open: Vec<bool>,
    pub lit_for: Vec<Duration>,
}

/// Columns count through the chain: 16 x chip + output.
#[derive(Debug)]
pub(super) struct Model {
    pub circuit: Circuit,
    pub now: Duration,
    pub on_off: Path,
    pub dot_correction: Path,
    pub rows: Vec<Row>,
    pub nodes: Vec<u32>,
    pub junctions: Vec<Millicelsius>,
    pub ghosts: Vec<Ghost>,
    pub violations: Vec<Violation>,
    /// How many more calls succeed before one fails.
    pub calls_to_failure: Option<usize>,
    pub blank: bool,
    mode: bool,
    xlat: bool,
    blank_changed: Duration,
    /// XERR as it was when BLANK last changed.
    stale_error: bool,
    /// The last byte of a write, which has not left the controller yet.
    in_flight: Option<u8>,
}

impl Model {
    pub fn new(circuit: Circuit) -> Self {
        let columns = 16 * circuit.chips;
        let row = Row {
            until: if circuit.switched {
                Duration::ZERO
            } else {
                Duration::MAX
            },
            open: vec![false; columns],
            lit_for: vec![Duration::ZERO; columns],
        };
        Self {
            now: Duration::ZERO,
            on_off: Path::new(columns),
            dot_correction: Path::new(7 * columns),
            rows: vec![row; circuit.rows.len()],
            nodes: vec![circuit.supply.get(); columns],
            junctions: vec![Millicelsius::new(25_000); circuit.chips],
            ghosts: Vec::new(),
            violations: Vec::new(),
            calls_to_failure: None,
            blank: true,
            mode: false,
            xlat: false,
            blank_changed: Duration::ZERO,
            stale_error: false,
            in_flight: None,
            circuit,
        }
    }

    pub fn drive(&mut self, wire: Wire, high: bool) {
        match wire {
            Wire::Mode if high != self.mode => {
                self.forbid(self.xlat, Violation::ModeWhileLatching);
                self.forbid(self.in_flight.is_some(), Violation::BusNotIdle);
                self.mode = high;
                self.path().fresh = 0;
            }
            Wire::Xlat if high && !self.xlat => {
                self.forbid(self.in_flight.is_some(), Violation::BusNotIdle);
                let (bits, needed) = (self.path().fresh, self.path().bits());
                self.forbid(bits < needed, Violation::ShortPacket { bits, needed });
                self.path().latch();
                self.xlat = true;
            }
            Wire::Xlat => self.xlat = high,
            Wire::Blank if high != self.blank => {
                let loaded = self.on_off.ever_latched && self.dot_correction.ever_latched;
                self.forbid(!high && !loaded, Violation::LitBeforeLoaded);
                self.stale_error = self.error_is_low();
                (self.blank, self.blank_changed) = (high, self.now);
            }
            Wire::Row(row) if high => self.power(row),
            Wire::Row(row) => {
                let off = self.now + self.circuit.row_turn_off;
                self.rows[row].until = self.rows[row].until.min(off);
            }
            Wire::Mode | Wire::Blank => {}
        }
        self.settle();
    }

    /// Moves each node to where the chip and the powered row take it.
    pub fn settle(&mut self) {
        let precharged = self.circuit.precharges
            && self.blank
            && self.now - self.blank_changed >= self.circuit.precharge_time;
        for column in 0..self.nodes.len() {
            let sinks = self.sinks(column);
            let lifted = (0..self.rows.len())
                .filter(|&row| self.feeds(row, column))
                .map(|row| self.cathode(row, sinks))
                .max()
                .unwrap_or(0);
            self.nodes[column] = if sinks {
                lifted
            } else if precharged {
                self.circuit.vup.get()
            } else {
                self.nodes[column].max(lifted)
            };
        }
    }

    pub fn current(&self, row: usize, column: usize) -> Microamps {
        if !self.is_lit(row, column) {
            return Microamps::ZERO;
        }
        let iref_nanoamps = 1_240_000_000 / u64::from(self.circuit.r_iref.get().max(1));
        let level = u64::from(self.dot_correction.field(column, 7));
        Microamps::new(((40 * iref_nanoamps * level / 127 + 500) / 1000) as u32)
    }

    pub fn conducts(&self, row: usize) -> bool {
        self.now < self.rows[row].until
    }

    fn power(&mut self, row: usize) {
        if self.rows[row].until == Duration::MAX {
            return;
        }
        let overlap = (0..self.rows.len()).any(|other| other != row && self.conducts(other));
        self.forbid(overlap, Violation::TwoRowsOn);
        self.forbid(!self.blank, Violation::RowPoweredWhileLit);
        self.rows[row].until = Duration::MAX;
        for column in 0..self.nodes.len() {
            let from = self.nodes[column];
            let step = self.cathode(row, false).saturating_sub(from);
            if step > 0 && self.feeds(row, column) && !self.sinks(column) {
                self.ghosts.push(Ghost {
                    time: self.now,
                    row,
                    chip: column / 16,
                    output: column % 16,
                    from: Millivolts::new(from),
                    step: Millivolts::new(step),
                    femtocoulombs: u64::from(step) * u64::from(self.circuit.picofarads),
                });
            }
        }
    }

    /// The voltage below the LEDs of a powered row.
    fn cathode(&self, row: usize, lit: bool) -> u32 {
        let led = self.circuit.rows[row];
        let drop = if lit { led.forward } else { led.floating };
        self.circuit.supply.get().saturating_sub(drop.get())
    }

    fn is_lit(&self, row: usize, column: usize) -> bool {
        self.feeds(row, column) && self.sinks(column) && self.cathode(row, true) > 0
    }

    fn feeds(&self, row: usize, column: usize) -> bool {
        self.conducts(row) && !self.rows[row].open[column]
    }

    fn is_on(&self, column: usize) -> bool {
        !self.blank && self.on_off.field(column, 1) == 1
    }

    fn sinks(&self, column: usize) -> bool {
        self.is_on(column) && self.dot_correction.field(column, 7) > 0
    }

    fn path(&mut self) -> &mut Path {
        if self.mode {
            &mut self.dot_correction
        } else {
            &mut self.on_off
        }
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
        self.forbid(self.xlat, Violation::ClockWhileLatching);
        self.forbid(hertz > 30_000_000, Violation::ClockTooFast);
        self.pass(Duration::from_secs(8) / hertz);
        (0..8).rev().fold(0, |sout, bit| {
            sout << 1 | u8::from(self.path().clock(byte >> bit & 1 == 1))
        })
    }

    fn pass(&mut self, time: Duration) {
        for row in 0..self.rows.len() {
            let powered = self.rows[row].until.saturating_sub(self.now).min(time);
            for column in 0..self.nodes.len() {
                if self.is_lit(row, column) {
                    self.rows[row].lit_for[column] += powered;
                }
            }
        }
        self.now += time;
        self.settle();
    }

    fn error_is_low(&self) -> bool {
        if self.now - self.blank_changed < self.circuit.xerr_delay {
            return self.stale_error;
        }
        let open = |column| self.is_on(column) && self.nodes[column] < OPEN_LED_MILLIVOLTS;
        self.junctions.iter().any(|&junction| junction > HOT) || (0..self.nodes.len()).any(open)
    }
}

//! The handle that a test keeps: it hands out the wires, injects faults and takes readings.

use core::time::Duration;
use std::sync::{Arc, Mutex, MutexGuard};
use std::vec::Vec;

use super::model::{Model, Wire};
use super::{Circuit, Delay, ErrorPin, Ghost, Pin, Spi, Violation};
use crate::sim::wires::{Wired, lock};
use crate::units::{Microamps, Millicelsius, Millivolts};

/// A simulated board. Clones share it. It powers up blanked, with MODE, XLAT and the rows low.
///
/// Chips count from 0 at the controller, and outputs from 0 to 15. A board that is not a matrix
/// has only row 0.
///
/// # Panics
/// A method panics if it is given a row, chip or output that the board does not have.
#[derive(Clone, Debug)]
pub struct Board(Arc<Mutex<Model>>);

impl Board {
    /// Powers a circuit up.
    #[must_use]
    pub fn new(circuit: Circuit) -> Self {
        Self(Arc::new(Mutex::new(Model::new(circuit))))
    }

    /// The bus on SCLK, the first SIN and the last SOUT.
    #[must_use]
    pub fn spi(&self) -> Spi {
        Spi(self.0.clone())
    }

    /// The MODE pin.
    #[must_use]
    pub fn mode(&self) -> Pin {
        self.pin(Wire::Mode)
    }

    /// The XLAT pin.
    #[must_use]
    pub fn xlat(&self) -> Pin {
        self.pin(Wire::Xlat)
    }

    /// The BLANK pin.
    #[must_use]
    pub fn blank(&self) -> Pin {
        self.pin(Wire::Blank)
    }

    /// The pins of all the row switches of a matrix. High powers a row.
    #[must_use]
    pub fn rows<const ROWS: usize>(&self) -> [Pin; ROWS] {
        let circuit = self.model().circuit.clone();
        let switches = if circuit.switched {
            circuit.rows.len()
        } else {
            0
        };
        assert_eq!(ROWS, switches, "the circuit has {switches} row switches");
        core::array::from_fn(|row| self.pin(Wire::Row(row)))
    }

    /// The XERR pins of all the chips, on one pull-up.
    #[must_use]
    pub fn xerr(&self) -> ErrorPin {
        ErrorPin(self.0.clone())
    }

    /// A delay that passes simulated time.
    #[must_use]
    pub fn delay(&self) -> Delay {
        Delay(self.0.clone())
    }

    /// The simulated time since power-up.
    #[must_use]
    pub fn now(&self) -> Duration {
        self.model().now
    }

    /// Passes simulated time, as a timer would, unless `time` has already come.
    pub fn wait_until(&self, time: Duration) {
        let mut model = self.model();
        let left = time.saturating_sub(model.now);
        model.pass(left);
    }

    /// Breaks or mends one LED.
    pub fn set_open(&self, row: usize, chip: usize, output: usize, open: bool) {
        let mut model = self.model();
        model.rows[row].open[column(chip, output)] = open;
        model.settle();
    }

    /// Sets the junction temperature of a chip. It pulls XERR low above 160 °C.
    pub fn set_temperature(&self, chip: usize, junction: Millicelsius) {
        self.model().junctions[chip] = junction;
    }

    /// Lets `calls` more calls of the bus and the pins succeed, and fails the one after them.
    /// A pin that fails keeps its level; a write that fails has sent half of its bytes.
    pub fn fail_after(&self, calls: usize) {
        self.model().calls_to_failure = Some(calls);
    }

    /// The on/off latch of a chip. Bit n is OUTn.
    #[must_use]
    pub fn on_off(&self, chip: usize) -> u16 {
        self.model().on_off.field(chip, 16) as u16
    }

    /// The dot-correction latch of a chip, OUT0 first.
    #[must_use]
    pub fn dot_correction(&self, chip: usize) -> [u8; 16] {
        let model = self.model();
        core::array::from_fn(|output| model.dot_correction.field(column(chip, output), 7) as u8)
    }

    /// Whether BLANK is high.
    #[must_use]
    pub fn is_blanked(&self) -> bool {
        self.model().blank
    }

    /// The rows whose switch conducts.
    #[must_use]
    pub fn powered_rows(&self) -> Vec<usize> {
        let model = self.model();
        let rows = 0..model.rows.len();
        rows.filter(|&row| model.conducts(row)).collect()
    }

    /// The current in one LED now.
    #[must_use]
    pub fn current(&self, row: usize, chip: usize, output: usize) -> Microamps {
        self.model().current(row, column(chip, output))
    }

    /// For how long one LED has been lit since power-up, not counting ghosts.
    #[must_use]
    pub fn lit_time(&self, row: usize, chip: usize, output: usize) -> Duration {
        self.model().rows[row].lit_for[column(chip, output)]
    }

    /// The voltage on an output pin now.
    #[must_use]
    pub fn output_voltage(&self, chip: usize, output: usize) -> Millivolts {
        Millivolts::new(self.model().nodes[column(chip, output)])
    }

    /// The ghosts since this was last called.
    #[must_use]
    pub fn take_ghosts(&self) -> Vec<Ghost> {
        core::mem::take(&mut self.model().ghosts)
    }

    /// The rules that have been broken since power-up, each once.
    #[must_use]
    pub fn violations(&self) -> Vec<Violation> {
        self.model().violations.clone()
    }

    fn pin(&self, wire: Wire) -> Pin {
        Pin::new(&self.0, move |model, high| model.drive(wire, high))
    }

    fn model(&self) -> MutexGuard<'_, Model> {
        lock(&self.0)
    }
}

fn column(chip: usize, output: usize) -> usize {
    assert!(output < 16, "a chip has no output {output}");
    16 * chip + output
}

//! The handle that a test keeps: it hands out the wires, injects faults and takes readings.

use core::fmt::Display;
use core::time::Duration;
use std::string::ToString;
use std::sync::{Arc, Mutex};
use std::vec::Vec;

use super::chip::{Chip, Output};
use super::model::Model;
use super::{Circuit, Condition, Delay, ErrorPin, Fault, Pin, Spi, Violation};
use crate::sim::wires::{Wired, lock};
use crate::units::Microamps;

/// A simulated board. Clones share it. It powers up with LATCH and BLANK low.
///
/// Chips count from 0 at the controller. An output is anything that prints as the name of its pin:
/// `"B7"`, `"OUTB7"` or the driver's [`Output`](crate::tlc6c57xx::Output).
///
/// # Panics
/// A method panics if it is given a chip or an output that the board does not have.
#[derive(Clone, Debug)]
pub struct Board(Arc<Mutex<Model>>);

impl Board {
    /// Powers a circuit up.
    #[must_use]
    pub fn new(circuit: Circuit) -> Self {
        Self(Arc::new(Mutex::new(Model::new(circuit))))
    }

    /// The bus on SCK, the first SDI and the last SDO.
    #[must_use]
    pub fn spi(&self) -> Spi {
        Spi(self.0.clone())
    }

    /// The LATCH pin.
    #[must_use]
    pub fn latch(&self) -> Pin {
        Pin::new(&self.0, Model::drive_latch)
    }

    /// The BLANK pin.
    #[must_use]
    pub fn blank(&self) -> Pin {
        Pin::new(&self.0, Model::drive_blank)
    }

    /// The ERR pins of all the chips, on one pull-up.
    #[must_use]
    pub fn err(&self) -> ErrorPin {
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
        lock(&self.0).now
    }

    /// Passes simulated time, as a timer would, unless `time` has already come.
    pub fn wait_until(&self, time: Duration) {
        let mut model = lock(&self.0);
        let left = time.saturating_sub(model.now);
        model.pass(left);
    }

    /// Breaks or mends one LED.
    pub fn set_condition(&self, chip: usize, output: impl Display, condition: Condition) {
        let chip = &mut lock(&self.0).chips[chip];
        let index = find(chip, output);
        chip.outputs[index].condition = condition;
    }

    /// Gives a chip a fault, or takes it away. Its status flag stays until an error clear.
    pub fn set_fault(&self, chip: usize, fault: Fault, present: bool) {
        lock(&self.0).chips[chip].set_fault(fault, present);
    }

    /// Lets one chip's VCC dip, so that it loses its registers.
    pub fn power_cycle(&self, chip: usize) {
        lock(&self.0).chips[chip].power_cycle();
    }

    /// Lets `calls` more calls of the bus and the pins succeed, and fails the one after them.
    /// A pin that fails keeps its level; a write that fails has sent half of its bytes.
    pub fn fail_after(&self, calls: usize) {
        lock(&self.0).calls_to_failure = Some(calls);
    }

    /// The 12 bits in one output's grayscale latch.
    #[must_use]
    pub fn duty(&self, chip: usize, output: impl Display) -> u16 {
        self.measure(chip, output, |_, output, _| output.grayscale as u16)
    }

    /// The function bits of a chip: bits 204 to 192 of its control register.
    #[must_use]
    pub fn function(&self, chip: usize) -> u16 {
        lock(&self.0).chips[chip].function() as u16
    }

    /// The current that an output is set to sink while it is on.
    #[must_use]
    pub fn current(&self, chip: usize, output: impl Display) -> Microamps {
        microamps(self.measure(chip, output, Chip::nanoamps))
    }

    /// What all the outputs sink together, averaged over a PWM cycle. A chip that is blanked, or
    /// whose cycles do not repeat, adds nothing. Nor does an LED that is open or grounded.
    #[must_use]
    pub fn mean_current(&self) -> Microamps {
        let model = lock(&self.0);
        let mut nanoamps = 0;
        for chip in model
            .chips
            .iter()
            .filter(|chip| !model.blanked && chip.is_cycling())
        {
            for output in &chip.outputs {
                if !matches!(output.condition, Condition::Open | Condition::Grounded) {
                    let duty = u64::from(output.grayscale % chip.cycle());
                    nanoamps +=
                        chip.nanoamps(output, &model.circuit) * duty / u64::from(chip.cycle());
                }
            }
        }
        microamps(nanoamps)
    }

    /// For how long one output has been on since the board was made.
    #[must_use]
    pub fn lit_time(&self, chip: usize, output: impl Display) -> Duration {
        self.measure(chip, output, |_, output, circuit| {
            Duration::from_secs(output.on_clocks) / circuit.gclk.get().max(1)
        })
    }

    /// Whether BLANK is low.
    #[must_use]
    pub fn is_blanked(&self) -> bool {
        lock(&self.0).blanked
    }

    /// For how long BLANK has been low in all.
    #[must_use]
    pub fn blanked_time(&self) -> Duration {
        lock(&self.0).blanked_time
    }

    /// How often a grayscale has been latched with BLANK high. TI warns that this can glitch the
    /// outputs. Here the new duty simply takes effect in the middle of the cycle.
    #[must_use]
    pub fn unblanked_latches(&self) -> u64 {
        lock(&self.0).unblanked_latches
    }

    /// The rises of SCK so far.
    #[must_use]
    pub fn bits_shifted(&self) -> u64 {
        lock(&self.0).bits_shifted
    }

    /// The rules that have been broken since power-up, each once.
    #[must_use]
    pub fn violations(&self) -> Vec<Violation> {
        lock(&self.0).violations.clone()
    }

    fn measure<T>(
        &self,
        chip: usize,
        output: impl Display,
        probe: impl FnOnce(&Chip, &Output, &Circuit) -> T,
    ) -> T {
        let model = lock(&self.0);
        let chip = &model.chips[chip];
        probe(chip, &chip.outputs[find(chip, output)], &model.circuit)
    }
}

fn find(chip: &Chip, output: impl Display) -> usize {
    let name = output.to_string();
    let others = |output: &&Output| output.row.name != name.trim_start_matches("OUT");
    let index = chip.outputs.iter().take_while(others).count();
    assert!(index < chip.outputs.len(), "the chip has no output {name}");
    index
}

fn microamps(nanoamps: u64) -> Microamps {
    Microamps::new(((nanoamps + 500) / 1000) as u32)
}

//! The port that every command uses: real or simulated, and traced if asked.

use std::fmt;

use ti_lmm::port::{Port, Transfer};
use ti_lmm::sim::SimPort;
use ti_lmm::units::Micros;

use super::serial::Serial;
use super::trace::Trace;

pub enum Uart {
    Serial(Serial),
    Simulated(SimPort),
}

pub struct Line {
    pub uart: Uart,
    pub trace: Option<Trace>,
}

/// What the port reported, in words.
pub struct LineError(String);

/// The bus prints a port's error in its debug form.
impl fmt::Debug for LineError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.0)
    }
}

fn in_words(error: impl fmt::Display) -> LineError {
    LineError(error.to_string())
}

impl Port for Line {
    type Error = LineError;

    fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), LineError> {
        let frame = transfer.unsent();
        let result = match &mut self.uart {
            Uart::Serial(port) => port.transfer(transfer).map_err(in_words),
            Uart::Simulated(port) => port.transfer(transfer).map_err(in_words),
        };
        if let Some(trace) = &mut self.trace {
            trace.transfer(frame, transfer, result.is_ok());
        }
        result
    }

    fn send_break(&mut self, low: Micros) -> Result<(), LineError> {
        match &mut self.uart {
            Uart::Serial(port) => port.send_break(low).map_err(in_words)?,
            Uart::Simulated(port) => port.send_break(low).map_err(in_words)?,
        }
        if let Some(trace) = &mut self.trace {
            trace.line_break();
        }
        Ok(())
    }

    fn wait(&mut self, time: Micros) {
        match &mut self.uart {
            Uart::Serial(port) => port.wait(time),
            Uart::Simulated(port) => port.wait(time),
        }
        if let Some(trace) = &mut self.trace {
            trace.wait(time.get());
        }
    }
}

//! A PC's serial port as a [`Port`].

use std::io::{self, ErrorKind};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serialport::SerialPort;
use ti_lmm::port::{Port, Transfer};
use ti_lmm::units::{Baud, Micros};

use crate::output::joined;

pub struct Serial(Box<dyn SerialPort>);

impl Serial {
    /// Opens it as 8N1 with no flow control, and for no other program to use.
    pub fn open(path: &str, baud: Baud) -> Result<Self> {
        let port = serialport::new(path, baud.get()).open().with_context(|| {
            let ports = serialport::available_ports().unwrap_or_default();
            let known = match &ports[..] {
                [] => String::new(),
                ports => format!(
                    "; there is {}",
                    joined(ports.iter().map(|port| &port.port_name), ", ")
                ),
            };
            format!(
                "cannot open {path} (check the name, your permission, \
                 and that nothing else has it open{known})"
            )
        })?;
        Ok(Self(port))
    }
}

impl Port for Serial {
    type Error = io::Error;

    /// Writes the frame whole, since a USB adapter may pause between two writes.
    fn transfer(&mut self, transfer: &mut Transfer<'_>) -> io::Result<()> {
        let timeout = duration(transfer.timeout());
        let mut deadline = Instant::now() + timeout;
        while !transfer.is_done() {
            // Even with no time left it looks once more: this process may have been held up.
            let left = deadline.saturating_duration_since(Instant::now());
            self.0.set_timeout(left)?;
            let is_sending = !transfer.unsent().is_empty();
            let moved = if is_sending {
                self.0.write(transfer.unsent())
            } else {
                self.0.read(transfer.unfilled())
            };
            match moved {
                Ok(count @ 1..) if is_sending => {
                    transfer.mark_sent(count);
                    deadline = Instant::now() + timeout;
                }
                Ok(count @ 1..) => transfer.mark_received(count),
                Err(error)
                    if !matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) =>
                {
                    return Err(error);
                }
                _ if left.is_zero() => break,
                _ => {}
            }
        }
        Ok(())
    }

    fn send_break(&mut self, low: Micros) -> io::Result<()> {
        self.0.set_break()?;
        sleep(duration(low));
        Ok(self.0.clear_break()?)
    }

    fn wait(&mut self, time: Micros) {
        // The time must count from when the driver's queue is empty. A port that fails here fails
        // the next transfer too.
        let _ = self.0.flush();
        sleep(duration(time));
    }
}

fn duration(time: Micros) -> Duration {
    Duration::from_micros(time.get().into())
}

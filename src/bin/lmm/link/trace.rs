//! The record of a line, one event to a line of text. Users store these, so no form may change.

use std::io::{self, Write};

use anyhow::{Context, Result};
use ti_lmm::bus::Config;
use ti_lmm::port::Transfer;

use crate::output::{OutputFile, hex, printable};

pub struct Trace {
    file: OutputFile,
    config: Config,
    /// Each event is written at once, so that Ctrl-C loses none. An error waits for the job's end.
    out: io::Result<Box<dyn Write>>,
    /// Nothing has been sent since a break, which may itself come back as zeros.
    after_break: bool,
}

impl Trace {
    pub fn new(file: OutputFile, config: Config) -> Self {
        Self {
            out: file.open(),
            file,
            config,
            after_break: false,
        }
    }

    /// Records a transfer of `frame` that has ended, by itself or by the port's error.
    pub fn transfer(&mut self, frame: &[u8], transfer: &Transfer<'_>, ran_its_course: bool) {
        let sent = &frame[..frame.len() - transfer.unsent().len()];
        if !sent.is_empty() {
            self.after_break = false;
            self.record(&format!("> {}\n", hex(sent)));
        }
        let received = transfer.received();
        let answer = received
            .strip_prefix(sent)
            .filter(|_| self.config.echo())
            .unwrap_or(received);
        if answer.iter().any(|&byte| byte != 0 || !self.after_break) {
            self.record(&format!("< {}\n", hex(answer)));
        }
        if ran_its_course && !transfer.is_done() {
            // A reader adds the time of the bytes itself.
            let on_wire = (sent.len() + answer.len()) as u32
                * 10_000_000_u32.div_ceil(self.config.baud().get());
            self.wait(transfer.timeout().get().saturating_sub(on_wire));
        }
    }

    pub fn line_break(&mut self) {
        self.after_break = true;
        self.record("break\n");
    }

    pub fn wait(&mut self, micros: u32) {
        if micros > 0 {
            self.record(&format!("wait {micros}\n"));
        }
    }

    pub fn set(&mut self, name: &str) {
        self.record(&format!("# set {}\n", printable(name)));
    }

    pub fn pattern(&mut self, name: &str) {
        self.record(&format!("# pattern {}\n", printable(name)));
    }

    /// Fails if any event could not be written.
    pub fn finish(self) -> Result<()> {
        self.out.map(drop).with_context(|| self.file.failure())
    }

    fn record(&mut self, event: &str) {
        if let Ok(out) = &mut self.out
            && let Err(error) = out.write_all(event.as_bytes())
        {
            self.out = Err(error);
        }
    }
}

//! What the test found, as text and as JSON.

use std::io::Write;

use anyhow::{Error, Result};
use serde_json::{Value, json};
use ti_lmm::Part;
use ti_lmm::bus::Config;

use crate::inspect::readable;
use crate::output::{columns, hex};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The findings on one chip.
pub struct Report {
    device: u8,
    part: Part,
    pub answers: Vec<Answer>,
    pub advice: Vec<&'static str>,
    /// Each register as it was found, if the test got that far.
    pub registers: Option<[u8; 256]>,
    pub failures: Vec<Error>,
}

pub struct Answer {
    pub key: &'static str,
    question: &'static str,
    pub text: String,
}

impl Report {
    pub fn new(device: u8, part: Part) -> Self {
        Self {
            device,
            part,
            answers: Vec::new(),
            advice: Vec::new(),
            registers: None,
            failures: Vec::new(),
        }
    }

    pub fn add(&mut self, key: &'static str, question: &'static str, answer: impl Into<String>) {
        let text = answer.into();
        self.answers.push(Answer {
            key,
            question,
            text,
        });
    }

    pub fn advise(&mut self, advice: &'static str) {
        self.advice.push(advice);
    }

    fn write_text(&self, out: &mut dyn Write) -> Result<()> {
        writeln!(out, "\ndevice {}, {}", self.device, self.part)?;
        let rows =
            (self.answers.iter()).map(|answer| [answer.question.into(), answer.text.clone()]);
        columns(out, &rows.collect::<Vec<_>>())?;
        for advice in &self.advice {
            writeln!(out, "{advice}")?;
        }
        if let Some(image) = &self.registers {
            writeln!(out, "Registers as found:")?;
            let addresses: Vec<_> = readable(self.part)
                .iter()
                .map(|r| usize::from(r.address()))
                .collect();
            for row in addresses.chunk_by(|a, b| a + 1 == *b && b % 16 != 0) {
                writeln!(
                    out,
                    "  0x{:02X}  {}",
                    row[0],
                    hex(&image[row[0]..][..row.len()])
                )?;
            }
        }
        for failure in &self.failures {
            writeln!(out, "FAILED: {failure:#}")?;
        }
        if self.failures.is_empty() {
            writeln!(out, "Every register that the test changed was put back.")?;
        }
        Ok(())
    }

    fn to_json(&self) -> Value {
        let answers = (self.answers.iter()).map(|answer| (answer.key, answer.text.as_str()));
        let registers = self.registers.map(|image| {
            let registers = readable(self.part).into_iter();
            // The TPS92661 shows its counts twice, under the same names.
            Value::from_iter(registers.map(|r| (r.name(), image[usize::from(r.address())])))
        });
        let failures = self.failures.iter().map(|failure| format!("{failure:#}"));
        json!({
            "device": self.device,
            "part": self.part.name(),
            "answers": Value::from_iter(answers),
            "advice": self.advice,
            "registers": registers,
            "failures": Value::from_iter(failures),
        })
    }
}

pub fn yes_or_no(yes: bool) -> &'static str {
    if yes { "yes" } else { "no" }
}

pub fn text(out: &mut dyn Write, line: &Config, reports: &[Report]) -> Result<()> {
    let wiring = if line.echo() { "with" } else { "without" };
    writeln!(
        out,
        "lmm {VERSION} selftest, at {} baud {wiring} echo",
        line.baud()
    )?;
    reports
        .iter()
        .try_for_each(|report| report.write_text(out))?;
    writeln!(
        out,
        "\nPlease send this report to the maintainers of ti-lmm."
    )?;
    Ok(())
}

pub fn json(out: &mut dyn Write, line: &Config, reports: &[Report]) -> Result<()> {
    let chips: Value = reports.iter().map(Report::to_json).collect();
    let (baud, echo) = (line.baud().get(), line.echo());
    let report = json!({"version": VERSION, "baud": baud, "echo": echo, "chips": chips});
    Ok(writeln!(out, "{report:#}")?)
}

//! The CSV export of a logic analyser's UART decoder: one byte to a row.

use anyhow::{Result, bail};

use super::framer::{Direction, Framer};
use crate::input::{DELIMITERS, trim};
use crate::number::{hex_byte, strip_hex_prefix};
use crate::output::quoted;

/// How many rows may pass before one must show whether they are in hex.
const MOST_HELD: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Radix {
    Hex,
    Decimal,
}

pub struct Export {
    delimiter: u8,
    value: usize,
    errors: Vec<usize>,
    radix: Option<Radix>,
    /// Rows that wait for the radix to show.
    held: Vec<Row>,
}

struct Row {
    line: u64,
    value: String,
    framing_error: bool,
}

impl Export {
    /// An export, if `line` has a heading for the time and one for the bytes.
    pub fn from_heading(line: &str, radix: Option<Radix>) -> Option<Self> {
        let line = line.to_lowercase();
        if !line.contains("time") {
            return None;
        }
        DELIMITERS.into_iter().find_map(|delimiter| {
            let headings = cells(&line, delimiter);
            let is_error = |heading: &str| heading.contains("error") && !heading.contains("parity");
            let column = |name: &str| {
                let is_it = |heading: &String| {
                    heading.contains(name)
                        && !heading.contains("time")
                        && !heading.contains("error")
                };
                headings.iter().position(is_it)
            };
            Some(Self {
                delimiter,
                value: ["value", "data", "byte", "uart", "rx", "tx", "result"]
                    .into_iter()
                    .find_map(column)?,
                errors: (0..headings.len())
                    .filter(|&index| is_error(&headings[index]))
                    .collect(),
                radix,
                held: Vec::new(),
            })
        })
    }

    pub fn row(&mut self, text: &str, line: u64, framer: &mut Framer<'_>) -> Result<()> {
        let cells = cells(text, self.delimiter);
        if cells.iter().all(String::is_empty) {
            return Ok(());
        }
        let cell = |index: usize| cells.get(index).map_or("", String::as_str);
        let is_set = |&index: &usize| {
            !matches!(
                cell(index).to_lowercase().as_str(),
                "" | "0" | "false" | "no" | "none" | "-" | "parity"
            )
        };
        // Some analysers add the hex to another form: `'135' (0x87)`.
        let bracketed = text
            .rsplit_once("(0x")
            .and_then(|(_, rest)| rest.split_once(')'));
        let value = match bracketed {
            Some((digits, _)) => format!("0x{digits}"),
            None => cell(self.value).into(),
        };
        self.radix = self.radix.or(shown_radix(&value));
        self.held.push(Row {
            line,
            value,
            framing_error: self.errors.iter().any(is_set),
        });
        let is_settled =
            self.radix.is_some() || self.held.len() == 1 && !is_bare(&self.held[0].value);
        if is_settled || self.held.len() == MOST_HELD {
            self.finish(framer)?;
        }
        Ok(())
    }

    /// Hands on the rows that are held.
    pub fn finish(&mut self, framer: &mut Framer<'_>) -> Result<()> {
        for Row {
            line,
            value,
            framing_error,
        } in self.held.drain(..)
        {
            let byte = match self.radix {
                _ if strip_hex_prefix(&value).is_some() => hex_byte(&value).ok(),
                _ if value.len() == 10 && value.starts_with("0b") => {
                    u8::from_str_radix(&value[2..], 2).ok()
                }
                Some(Radix::Hex) => hex_byte(&value).ok(),
                Some(Radix::Decimal) => value.parse().ok(),
                None if is_bare(&value) => {
                    bail!(
                        "line {line}: {} may be hex or decimal; give --radix",
                        quoted(&value)
                    )
                }
                None => None,
            };
            match byte {
                Some(0) if framing_error => framer.line_break(line)?,
                None if framing_error && value.is_empty() => framer.line_break(line)?,
                Some(byte) => framer.push(&[byte], line, Direction::Unknown)?,
                None => {
                    let fault =
                        format!("{} is not a byte; export the values in hex", quoted(&value));
                    framer.report().fault(line, &fault)?;
                }
            }
        }
        Ok(())
    }
}

/// A CSV reader takes longer to set up than a row takes to decode, and no cell here spans lines.
fn cells(line: &str, delimiter: u8) -> Vec<String> {
    let mut in_quotes = false;
    let cells = line.split(|c| {
        in_quotes ^= c == '"';
        c == char::from(delimiter) && !in_quotes
    });
    cells.map(|cell| trim(cell).into()).collect()
}

fn is_bare(value: &str) -> bool {
    (1..=3).contains(&value.len()) && value.bytes().all(|digit| digit.is_ascii_hexdigit())
}

/// The radix, if only one would write a byte like this.
fn shown_radix(value: &str) -> Option<Radix> {
    match value.as_bytes() {
        _ if !is_bare(value) => None,
        [b'0', _] => Some(Radix::Hex),
        _ if value.parse::<u16>().is_err() => (value.len() == 2).then_some(Radix::Hex),
        [_, _, _] => Some(Radix::Decimal),
        _ => None,
    }
}

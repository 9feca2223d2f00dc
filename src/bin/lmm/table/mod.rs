//! Pixel tables, as spreadsheets save them.

mod header;
mod row;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use ti_lmm::Part;
use ti_lmm::schedule::{Led, MAX_PIXELS};
use ti_lmm::units::{ForwardVoltage, Millivolts, Width};

use crate::input::{Input, marked_encoding};
use crate::output::{note, quoted};
pub use header::heading_for;

const MAX_PATTERNS: usize = 10_000;
const MAX_MEBIBYTES: u64 = 64;

#[derive(Clone, Copy)]
pub struct Pixel {
    pub device: u8,
    pub channel: u8,
    pub led: Led,
}

pub struct Pattern {
    pub name: String,
    /// One for each pixel.
    pub widths: Vec<Width>,
}

pub struct Table {
    pub pixels: Vec<Pixel>,
    pub patterns: Vec<Pattern>,
}

/// What a table's values must suit.
#[derive(Clone, Copy)]
pub struct Rules {
    pub part: Part,
    pub last_device: u8,
    pub budget: Millivolts,
}

impl Table {
    pub fn read(path: &Path, code_page: Option<&'static Encoding>, rules: Rules) -> Result<Self> {
        let input = Input::open(path)?;
        let name = input.name.clone();
        let read = || {
            let (text, guessed) = decode(&read_bounded(input)?, code_page)?;
            let table = row::read_all(&text, rules)?;
            // A code page changes no number, so a guess matters only where a name shows it.
            if guessed && let Some(pattern) = table.patterns.iter().find(|p| !p.name.is_ascii()) {
                note(format_args!(
                    "{name} is not UTF-8, so it was read as windows-1252; if {} is misspelt, give --encoding",
                    quoted(&pattern.name)
                ));
            }
            anyhow::Ok(table)
        };
        read().with_context(|| name.clone())
    }

    /// Chips with the same LED on every channel, and one pattern if there is a width.
    pub fn uniform(part: Part, devices: u8, vf: ForwardVoltage, width: Option<Width>) -> Self {
        let led = Led::new(vf);
        let chip = |device| {
            (1..=part.channels()).map(move |channel| Pixel {
                device,
                channel,
                led,
            })
        };
        let pixels: Vec<_> = (0..devices).flat_map(chip).collect();
        let pattern = width.map(|width| Pattern {
            name: "width".into(),
            widths: vec![width; pixels.len()],
        });
        Self {
            pixels,
            patterns: pattern.into_iter().collect(),
        }
    }

    pub fn leds(&self) -> Vec<Led> {
        self.pixels.iter().map(|pixel| pixel.led).collect()
    }

    /// The addresses in use, in rising order.
    pub fn devices(&self) -> Vec<u8> {
        self.distinct(|pixel| pixel.device)
    }

    /// The sources in use, in rising order.
    pub fn sources(&self) -> Vec<u8> {
        self.distinct(|pixel| pixel.led.source())
    }

    /// How many budgets it takes for each source's number to name one.
    pub fn budget_count(&self) -> usize {
        self.sources()
            .last()
            .map_or(1, |&last| usize::from(last) + 1)
    }

    fn distinct(&self, key: impl Fn(&Pixel) -> u8) -> Vec<u8> {
        let mut keys: Vec<_> = self.pixels.iter().map(key).collect();
        keys.sort_unstable();
        keys.dedup();
        keys
    }
}

impl AsRef<[Width]> for Pattern {
    fn as_ref(&self) -> &[Width] {
        &self.widths
    }
}

/// How many chips it takes to hold the most pixels that can be planned.
pub fn most_devices(part: Part) -> u8 {
    MAX_PIXELS.div_ceil(part.channels().into()) as u8
}

fn read_bounded(input: Input) -> Result<Vec<u8>> {
    let limit = MAX_MEBIBYTES << 20;
    let too_large = format!("it is too large; the limit is {MAX_MEBIBYTES} MiB");
    ensure!(input.len.unwrap_or(0) <= limit, too_large);
    let mut bytes = Vec::new();
    input.reader.take(limit + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= limit, too_large);
    Ok(bytes)
}

/// The text with plain line ends, and whether its code page is a guess.
fn decode(bytes: &[u8], code_page: Option<&'static Encoding>) -> Result<(String, bool)> {
    let is_utf8 = str::from_utf8(bytes).is_ok();
    let known = marked_encoding(bytes)?
        .or(code_page)
        .or(is_utf8.then_some(UTF_8));
    let (text, _, _) = known.unwrap_or(WINDOWS_1252).decode(bytes);
    let text = text.trim_end_matches('\0');
    ensure!(!text.contains('\0'), "it is not text; save it as CSV");
    let text = text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    Ok((text, known.is_none()))
}

/// A column as a spreadsheet names it: A to Z, then AA.
fn column_name(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    match index / 26 {
        0 => last.into(),
        rest => format!("{}{last}", column_name(rest - 1)),
    }
}

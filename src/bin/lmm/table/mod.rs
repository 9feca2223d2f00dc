//! Pixel tables, as spreadsheets save them.

mod columns;
mod pixels;
pub mod sheet;
mod width;

use std::path::Path;

use anyhow::{Context, Result};
use ti_lmm::Part;
use ti_lmm::schedule::{Led, MAX_PIXELS};
use ti_lmm::units::{ForwardVoltage, Millivolts, Width};

use crate::args::TableArgs;
use crate::output::{note, quoted};
use crate::rating;
use sheet::Sheet;
pub use width::heading_for;

const MAX_PATTERNS: usize = 10_000;

#[derive(Clone, Copy)]
pub struct Pixel {
    pub device: u8,
    pub channel: u8,
    pub led: Led,
}

#[derive(Clone)]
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
    pub fn read(path: &Path, args: &TableArgs, rules: Rules) -> Result<Self> {
        Self::from_sheet(&Self::open(path, args)?, rules)
    }

    /// Opens a pixel table, for a command that reads more of its columns.
    pub fn open(path: &Path, args: &TableArgs) -> Result<Sheet> {
        Sheet::open(path, args, columns::REQUIRED)
    }

    /// There is one pixel for each of the sheet's rows, in their order.
    pub fn from_sheet(sheet: &Sheet, rules: Rules) -> Result<Self> {
        let name = sheet.name();
        let table = pixels::read_all(sheet, rules).with_context(|| name.to_owned())?;
        rating::check(&table, rules.part).with_context(|| name.to_owned())?;
        // A code page changes no number, so a guess matters only where a name shows it.
        if sheet.has_guessed_code_page()
            && let Some(pattern) = table.patterns.iter().find(|p| !p.name.is_ascii())
        {
            note(format_args!(
                "{name} is not UTF-8, so it was read as windows-1252; if {} is misspelt, give --encoding",
                quoted(&pattern.name)
            ));
        }
        Ok(table)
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

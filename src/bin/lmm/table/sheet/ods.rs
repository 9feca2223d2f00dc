//! What calamine does not tell of an .ods workbook: the unit that each number is shown with, and
//! whether its repeated rows and cells would fill the memory.

use std::collections::HashMap;
use std::io::{BufReader, Read};
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use quick_xml::events::{BytesStart, Event};

use super::MAX_BYTES;
use super::workbook::{DAMAGED, Suffix, too_large};

/// About how many bytes calamine takes for a cell, empty or not.
const CELL_SIZE: u64 = 56;

/// By the sheet, the row and the column, counted from 0.
pub type Suffixes = HashMap<(usize, (u32, u32)), Suffix>;

#[derive(Default)]
struct Survey {
    suffixes: Suffixes,
    /// The text of the open cell, if it holds a plain number.
    shown: Option<String>,
    sheet: usize,
    /// The rows and the columns of the element that is open. One element may stand for many.
    rows: Range<u32>,
    columns: Range<u32>,
    /// How many rows and columns of this sheet it takes to hold its values.
    extent: (u32, u32),
    /// The bytes of earlier sheets, and of all text.
    size: u64,
}

pub fn survey(content: impl Read) -> Result<Suffixes> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    reader.config_mut().expand_empty_elements = true;
    let (mut survey, mut buffer, mut depth) = (Survey::default(), Vec::new(), 0_usize);
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).context(DAMAGED)? {
            Event::Start(element) => {
                depth += 1;
                survey.open(&element)?;
            }
            Event::End(element) => {
                depth = depth.saturating_sub(1);
                match element.name().as_ref() {
                    "table:table" => survey.end_sheet(),
                    "table:table-cell" | "table:covered-table-cell" => survey.end_cell(),
                    // A comment stands before the cell's own text.
                    "office:annotation" => survey.shown.iter_mut().for_each(String::clear),
                    _ => {}
                }
            }
            Event::Text(text) => {
                survey.add_text(text.len() as u64)?;
                if let Some(shown) = &mut survey.shown {
                    shown.push_str(&text);
                }
            }
            // calamine would wait for ever for the end of a table.
            Event::Eof if depth > 0 => bail!(DAMAGED),
            Event::Eof => return Ok(survey.suffixes),
            _ => {}
        }
    }
}

impl Survey {
    fn open(&mut self, element: &BytesStart<'_>) -> Result<()> {
        let attribute = |name| Some(element.try_get_attribute(name).ok()??.value);
        let count = |name| attribute(name).map_or(1, |text| text.parse().unwrap_or(u32::MAX));
        let after = |last: &Range<u32>, name| last.end..last.end.saturating_add(count(name));
        match element.name().as_ref() {
            "table:table-row" => {
                self.rows = after(&self.rows, "table:number-rows-repeated");
                self.columns = 0..0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.columns = after(&self.columns, "table:number-columns-repeated");
                let kind = attribute("office:value-type");
                let holds = |name| attribute(name).is_some();
                if kind.is_some() || holds("table:formula") || holds("office:value") {
                    self.extent = (self.rows.end, self.extent.1.max(self.columns.end));
                    self.add_text(element.len() as u64 / 8)?;
                }
                if kind.as_deref() == Some("percentage") {
                    self.set_suffix(&Suffix::Percent);
                }
                self.shown = (kind.as_deref() == Some("float")).then(String::new);
            }
            "text:s" => self.add_text(count("text:c").into())?,
            _ => {}
        }
        Ok(())
    }

    /// A format may add a unit, as in `50 µs`.
    fn end_cell(&mut self) {
        let shown = self.shown.take().unwrap_or_default();
        if let Some((_, unit)) = shown.rsplit_once(|c: char| c.is_ascii_digit())
            && unit.contains(|c: char| c.is_alphabetic() || "%％‰".contains(c))
        {
            self.set_suffix(&Suffix::Text(unit.trim_end().into()));
        }
    }

    fn set_suffix(&mut self, suffix: &Suffix) {
        for row in self.rows.clone() {
            for column in self.columns.clone() {
                (self.suffixes).insert((self.sheet, (row, column)), suffix.clone());
            }
        }
    }

    /// Counts text once for each cell that repeats it.
    fn add_text(&mut self, len: u64) -> Result<()> {
        let copies = (self.rows.len() as u64).saturating_mul(self.columns.len() as u64);
        self.size = self.size.saturating_add(len.saturating_mul(copies.max(1)));
        ensure!(self.total() <= MAX_BYTES, too_large());
        Ok(())
    }

    fn total(&self) -> u64 {
        let cells = u64::from(self.extent.0) * u64::from(self.extent.1);
        self.size.saturating_add(cells.saturating_mul(CELL_SIZE))
    }

    fn end_sheet(&mut self) {
        self.size = self.total();
        self.sheet += 1;
        (self.rows, self.columns, self.extent) = (0..0, 0..0, (0, 0));
    }
}

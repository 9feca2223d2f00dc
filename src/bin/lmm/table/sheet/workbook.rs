//! The sheets of an .xlsx or .ods workbook, as the text that a spreadsheet would save.

use std::collections::HashSet;
use std::io::{self, Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use calamine::{Data, Ods, Reader, SheetType, Xlsx};
use zip::ZipArchive;

use super::{MAX_BYTES, MAX_MEBIBYTES, ods};

pub const DELIMITER: u8 = b'\t';

pub const DAMAGED: &str = "it is a damaged workbook, or another kind of archive; save it as CSV";

/// One sheet, with a line for each row.
pub struct Tab {
    pub name: String,
    pub text: String,
}

/// What a cell's format shows after its number.
#[derive(Clone)]
pub enum Suffix {
    /// The cell holds a fraction: 0.5 is shown as `50%`.
    Percent,
    Text(String),
}

pub fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub fn sheets(bytes: &[u8]) -> Result<Vec<Tab>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).context(DAMAGED)?;
    let mut room = MAX_BYTES;
    for index in 0..archive.len() {
        // The sizes that an archive declares may be false, so each part is unpacked to count it.
        let mut part = archive.by_index(index).context(DAMAGED)?.take(room + 1);
        let len = io::copy(&mut part, &mut io::sink()).context(DAMAGED)?;
        room = room.checked_sub(len).with_context(too_large)?;
    }
    let mut writer = Writer::default();
    // A script that writes formulas saves 0 as their value, and asks the spreadsheet to do the sums.
    let settings = archive
        .by_name("xl/workbook.xml")
        .ok()
        .map(io::read_to_string);
    let is_uncalculated =
        matches!(settings, Some(Ok(text)) if text.contains("fullCalcOnLoad=\"1\""));
    match archive.by_name("content.xml") {
        Ok(content) => read_ods(bytes, &ods::survey(content)?, &mut writer)?,
        Err(_) => read_xlsx(bytes, is_uncalculated, &mut writer)?,
    }
    Ok(writer.tabs)
}

pub fn too_large() -> String {
    format!("it is too large when unpacked; the limit is {MAX_MEBIBYTES} MiB")
}

fn read_xlsx(bytes: &[u8], is_uncalculated: bool, writer: &mut Writer) -> Result<()> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).context(DAMAGED)?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    for sheet in sheets {
        let mut formulas = HashSet::new();
        if is_uncalculated {
            let mut cells = (workbook.worksheet_cells_reader(&sheet.name)).context(DAMAGED)?;
            while let Some(cell) = cells.next_formula().context(DAMAGED)? {
                formulas.extend((!cell.get_value().is_empty()).then(|| cell.get_position()));
            }
        }
        let mut cells = (workbook.worksheet_cells_reader(&sheet.name)).context(DAMAGED)?;
        writer.start(&sheet.name);
        while let Some((cell, style)) = cells.next_cell_with_style_id().context(DAMAGED)? {
            let format = (cells.styles().get(style)).and_then(|style| style.number_format.as_ref());
            let suffix = suffix(format.map_or("", |format| &format.format_code));
            let mut value = cell.get_value().clone().into();
            if formulas.contains(&cell.get_position())
                && [Data::Empty, Data::Float(0.0)].contains(&value)
            {
                value = Data::String("a formula with no saved value".into());
            }
            writer.cell(cell.get_position(), &value, suffix)?;
        }
    }
    Ok(())
}

fn read_ods(bytes: &[u8], suffixes: &ods::Suffixes, writer: &mut Writer) -> Result<()> {
    let mut workbook = Ods::new(Cursor::new(bytes)).context(DAMAGED)?;
    for (index, name) in workbook.sheet_names().iter().enumerate() {
        let range = workbook.worksheet_range(name).context(DAMAGED)?;
        let (top, left) = range.start().unwrap_or_default();
        writer.start(name);
        for (row, column, value) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            let suffix = suffixes.get(&(index, position)).cloned();
            let suffix = suffix.unwrap_or(Suffix::Text(String::new()));
            writer.cell(position, value, suffix)?;
        }
    }
    Ok(())
}

/// The suffix of a number format such as `0.0%` or `0" µs"`. In quotes, `%` is only text.
fn suffix(format: &str) -> Suffix {
    let (mut text, mut has_number) = (String::new(), false);
    let mut rest = format.chars();
    while let Some(c) = rest.next() {
        match c {
            // After a condition, as in `[=0]"off";0%`, the next part is for the other numbers.
            ';' if format.contains("[=") || format.contains("[<") => {
                (text, has_number) = (String::new(), false);
            }
            ';' => break,
            '%' => return Suffix::Percent,
            '"' => text.extend(rest.by_ref().take_while(|&c| c != '"')),
            '\\' => text.extend(rest.next()),
            // Padding, and a colour or a currency.
            '_' | '*' => _ = rest.next(),
            '[' => _ = rest.find(|&c| c == ']'),
            // `G` starts `General`.
            '0' | '#' | '?' | 'G' => (text, has_number) = (String::new(), true),
            _ => {}
        }
    }
    Suffix::Text(if has_number { text } else { String::new() })
}

/// Writes cells, which must come in the order of reading.
#[derive(Default)]
struct Writer {
    tabs: Vec<Tab>,
    /// The row and the column that the last sheet's text has reached.
    position: (u32, u32),
    written: u64,
}

impl Writer {
    fn start(&mut self, name: &str) {
        self.position = (0, 0);
        self.tabs.push(Tab {
            name: name.into(),
            text: String::new(),
        });
    }

    fn cell(&mut self, position: (u32, u32), value: &Data, suffix: Suffix) -> Result<()> {
        let shown = match (value, suffix) {
            (Data::Empty, _) => return Ok(()),
            (Data::Float(value), Suffix::Percent) => format!("{}%", rounded(value * 100.0)),
            (Data::Float(value), Suffix::Text(text)) => format!("{}{text}", rounded(*value)),
            // Some locales turn a typed 3.2 into the third of February.
            (Data::DateTime(_) | Data::DateTimeIso(_), _) => "a date".into(),
            (other, _) => other.to_string(),
        };
        let shown = shown.replace(['\t', '\r', '\n'], " ").replace('"', "\"\"");
        let Some(tab) = self.tabs.last_mut().filter(|_| position >= self.position) else {
            bail!(DAMAGED);
        };
        let rows = position.0 - self.position.0;
        let columns = position.1 - if rows == 0 { self.position.1 } else { 0 };
        // Cells far apart, or many that share one long text, take little room in the file.
        self.written += u64::from(rows) + u64::from(columns) + shown.len() as u64;
        ensure!(self.written <= MAX_BYTES, too_large());
        tab.text += &"\n".repeat(rows as usize);
        tab.text += &String::from(char::from(DELIMITER)).repeat(columns as usize);
        if shown.contains('"') {
            tab.text += &format!("\"{shown}\"");
        } else {
            tab.text += &shown;
        }
        self.position = position;
        Ok(())
    }
}

/// To the 15 digits that a spreadsheet shows, which hides the error of its arithmetic.
fn rounded(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}

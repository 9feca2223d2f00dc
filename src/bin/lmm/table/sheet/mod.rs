//! A file as rows under headings, whatever its columns hold: CSV in any dialect, or a workbook.

mod headings;
mod ods;
mod row;
mod workbook;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::args::TableArgs;
use crate::input::{DELIMITERS, Input, marked_encoding};
use crate::output::{joined, quoted};
use headings::Headings;
pub use row::Row;

const MAX_MEBIBYTES: u64 = 64;
const MAX_BYTES: u64 = MAX_MEBIBYTES << 20;

/// The headings that a column may have, the usual one first. Only letters and digits are
/// compared, in any case, so `vf_mv` also stands for `Vf (mV)`.
pub type Spellings = &'static [&'static str];

pub struct Sheet {
    name: String,
    origin: Origin,
    /// CSV with plain line ends. A workbook's sheet is turned into this too.
    text: String,
    headings: Headings,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Text,
    /// Text that is not Unicode, and whose code page nobody gave.
    GuessedText,
    Workbook,
}

impl Sheet {
    /// Opens a file, and finds the first row that has all the `required` headings.
    pub fn open(path: &Path, args: &TableArgs, required: &[Spellings]) -> Result<Self> {
        let input = Input::open(path)?;
        let name = input.name.clone();
        let open = || {
            let bytes = read_bounded(input)?;
            if workbook::is_archive(&bytes) {
                return Self::choose(&name, workbook::sheets(&bytes)?, args, required);
            }
            ensure!(args.sheet.is_none(), "it is no workbook; leave out --sheet");
            let (text, origin) = decode(&bytes, args.code_page)?;
            Self::new(name.clone(), origin, text, required)
        };
        open().with_context(|| name.clone())
    }

    fn new(name: String, origin: Origin, text: String, required: &[Spellings]) -> Result<Self> {
        let delimiters = match origin {
            Origin::Workbook => &[workbook::DELIMITER][..],
            _ => &DELIMITERS,
        };
        let headings = Headings::find(&text, delimiters, required)
            .map_err(|miss| miss.explain(origin, required))?;
        Ok(Self {
            name,
            origin,
            text,
            headings,
        })
    }

    /// The sheet that was asked for, or else the only one with the headings.
    fn choose(
        file: &str,
        mut sheets: Vec<workbook::Tab>,
        args: &TableArgs,
        required: &[Spellings],
    ) -> Result<Self> {
        let names = |sheets: &[workbook::Tab]| joined(sheets.iter().map(|s| quoted(&s.name)), ", ");
        let all = names(&sheets);
        let find =
            |tab: &workbook::Tab| Headings::find(&tab.text, &[workbook::DELIMITER], required);
        if let Some(wanted) = &args.sheet {
            sheets.retain(|tab| tab.name.trim().to_lowercase() == wanted.trim().to_lowercase());
            ensure!(
                !sheets.is_empty(),
                "it has no sheet {}, only {all}",
                quoted(wanted)
            );
        }
        // With no such sheet, the one that comes nearest says best what is wrong.
        let lack = |tab: &workbook::Tab| find(tab).err().map_or(0, |miss| miss.count(required));
        let least = sheets.iter().map(lack).min().context("it has no sheets")?;
        let several = sheets.len() > 1;
        sheets.retain(|tab| lack(tab) == least);
        if least == 0 && sheets.len() > 1 {
            let names = names(&sheets);
            bail!("the sheets {names} each hold a table; choose one with --sheet");
        }
        if least == required.len() && several {
            let wanted = headings::listed(required);
            bail!("no row has the headings {wanted}, in any of the sheets {all}");
        }
        let tab = sheets.swap_remove(0);
        let sheet = format!("sheet {}", quoted(&tab.name));
        let name = format!("{file}, {sheet}");
        Self::new(name, Origin::Workbook, tab.text, required).context(sheet)
    }

    /// The file, and a workbook's sheet. The errors of the other methods need it before them.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn has_guessed_code_page(&self) -> bool {
        self.origin == Origin::GuessedText
    }

    pub fn headings(&self) -> &[String] {
        &self.headings.cells
    }

    /// The column with one of these headings, counted from 0. It is an error if there are two.
    pub fn column(&self, spellings: Spellings) -> Result<Option<usize>> {
        let mut found = (0..self.headings().len())
            .filter(|&index| headings::is_spelt(&self.headings()[index], spellings));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => Err(self.duplicate(second, first)),
            (first, _) => Ok(first),
        }
    }

    /// A [`column`](Self::column) that must be there.
    pub fn required_column(&self, spellings: Spellings) -> Result<usize> {
        let missing = || format!("{}: no column is headed {}", self.top(), spellings[0]);
        self.column(spellings)?.with_context(missing)
    }

    /// Whether a column has one of these headings.
    pub fn is_headed(&self, index: usize, spellings: Spellings) -> bool {
        headings::is_spelt(&self.headings()[index], spellings)
    }

    pub fn duplicate(&self, index: usize, first: usize) -> anyhow::Error {
        anyhow::anyhow!(
            "{}, {}: it is a duplicate of column {}",
            self.top(),
            self.describe(index),
            column_name(first)
        )
    }

    /// Where the headings are: `line 3`, or `row 3` in a workbook.
    pub fn top(&self) -> String {
        self.origin.line(self.headings.line)
    }

    /// `column D ("Pulse width")`.
    pub fn describe(&self, index: usize) -> String {
        let heading = quoted(&self.headings()[index]);
        format!("column {} ({heading})", column_name(index))
    }
}

impl Origin {
    fn line(self, number: usize) -> String {
        match self {
            Self::Workbook => format!("row {number}"),
            _ => format!("line {number}"),
        }
    }
}

fn read_bounded(input: Input) -> Result<Vec<u8>> {
    let too_large = format!("it is too large; the limit is {MAX_MEBIBYTES} MiB");
    ensure!(input.len.unwrap_or(0) <= MAX_BYTES, too_large);
    let mut bytes = Vec::new();
    input.reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= MAX_BYTES, too_large);
    Ok(bytes)
}

/// The text with plain line ends.
fn decode(bytes: &[u8], code_page: Option<&'static Encoding>) -> Result<(String, Origin)> {
    ensure!(
        !bytes.starts_with(&[0xD0, 0xCF, 0x11, 0xE0]),
        "it is an .xls workbook, or one with a password; save it as CSV, or as .xlsx with no password"
    );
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
    // A forum's marks may share a line with a row, and a terminal draws its rules.
    let text = (text.replace("[code]", "").replace("[/code]", "\n```")).replace('│', "|");
    Ok((text, known.map_or(Origin::GuessedText, |_| Origin::Text)))
}

/// A column as a spreadsheet names it: A to Z, then AA.
fn column_name(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    match index / 26 {
        0 => last.into(),
        rest => format!("{}{last}", column_name(rest - 1)),
    }
}

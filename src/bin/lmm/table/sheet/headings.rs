//! Finds the row of headings, and with it the delimiter.

use anyhow::anyhow;

use super::{Origin, Spellings};
use crate::input::{narrow, rows, trim};

/// How far down the headings may be.
const MAX_TITLE_LINES: usize = 100;

pub struct Headings {
    /// Where their row starts in the text.
    pub offset: usize,
    pub line: usize,
    pub delimiter: u8,
    pub cells: Vec<String>,
}

/// Why no row will do.
pub enum Miss {
    Empty,
    NoHeadings,
    /// There are more lines than are searched.
    NoneAtTop,
    /// The row that has most of the headings lacks these.
    Lacks {
        line: usize,
        names: Vec<&'static str>,
    },
}

impl Headings {
    /// The first row that has all the `required` headings, with any of the `delimiters`.
    pub fn find(text: &str, delimiters: &[u8], required: &[Spellings]) -> Result<Self, Miss> {
        let mut nearest = Miss::NoHeadings;
        let mut offset = 0;
        for (line, content) in (1..=MAX_TITLE_LINES).zip(text.split_inclusive('\n')) {
            // A heading may be wrapped over lines, but only inside quotes.
            let row = if content.contains('"') {
                &text[offset..]
            } else {
                content
            };
            for &delimiter in delimiters {
                if !content.contains(char::from(delimiter)) {
                    continue;
                }
                let Some(Ok(record)) = rows(row, delimiter).into_records().next() else {
                    continue;
                };
                let is_missing = |spellings| !record.iter().any(|cell| is_spelt(cell, spellings));
                let missing = required.iter().filter(|&&spellings| is_missing(spellings));
                let names: Vec<_> = missing.map(|spellings| spellings[0]).collect();
                if names.is_empty() {
                    return Ok(Self {
                        offset,
                        line,
                        delimiter,
                        cells: record.iter().map(|cell| unadorned(cell).into()).collect(),
                    });
                }
                if names.len() < nearest.count(required) {
                    nearest = Miss::Lacks { line, names };
                }
            }
            offset += content.len();
        }
        Err(if text.trim().is_empty() {
            Miss::Empty
        } else if offset < text.len() && matches!(nearest, Miss::NoHeadings) {
            Miss::NoneAtTop
        } else {
            nearest
        })
    }
}

impl Miss {
    /// How many of the `required` headings were not found.
    pub fn count(&self, required: &[Spellings]) -> usize {
        match self {
            Self::Lacks { names, .. } => names.len(),
            _ => required.len(),
        }
    }

    pub(super) fn explain(self, origin: Origin, required: &[Spellings]) -> anyhow::Error {
        match self {
            Self::Empty => anyhow!("it is empty"),
            Self::NoneAtTop => anyhow!(
                "no row has the headings {}; they must be in the first {MAX_TITLE_LINES} rows",
                listed(required)
            ),
            Self::NoHeadings if origin == Origin::Workbook => {
                anyhow!("no row has the headings {}", listed(required))
            }
            Self::NoHeadings => anyhow!(
                "no row has the headings {}, with commas, semicolons or tabs between them",
                listed(required)
            ),
            Self::Lacks { line, names } => anyhow!(
                "{}: no column is headed {}",
                origin.line(line),
                names.join(" or ")
            ),
        }
    }
}

/// A cell without its padding, and without the marks of Markdown's bold type and code.
pub fn unadorned(cell: &str) -> &str {
    ["**", "__", "`"].iter().fold(trim(cell), |text, mark| {
        let inner = text.strip_prefix(mark).and_then(|t| t.strip_suffix(mark));
        inner.unwrap_or(text)
    })
}

pub fn is_spelt(heading: &str, spellings: Spellings) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        let letters = text.chars().filter(|c| c.is_alphanumeric());
        letters.map(|c| narrow(c).to_ascii_lowercase())
    }
    spellings
        .iter()
        .any(|spelling| letters(heading).eq(letters(spelling)))
}

/// `device, channel and vf`.
pub fn listed(required: &[Spellings]) -> String {
    let names: Vec<_> = required.iter().map(|spellings| spellings[0]).collect();
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

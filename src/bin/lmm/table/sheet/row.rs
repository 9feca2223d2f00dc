//! The rows below the headings, and errors that name a cell.

use std::borrow::Cow;

use anyhow::{Context, Result, bail, ensure};
use csv::StringRecord;

use super::headings::unadorned;
use super::{Origin, Sheet, column_name};
use crate::input::{is_fence, narrow, rows, trim};
use crate::number::is_count;
use crate::output::{printable, quoted};

pub struct Row<'a> {
    sheet: &'a Sheet,
    record: StringRecord,
    line: usize,
    /// How many columns there are up to the last that has a heading.
    named: usize,
}

impl Sheet {
    /// The rows that hold values, without empty ones, repeated headings and Markdown's marks.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'_>>> {
        let (text, offset) = (&self.text, self.headings.offset);
        let last_named = self.headings().iter().rposition(|cell| !cell.is_empty());
        let named = last_named.map_or(0, |last| last + 1);
        let (mut line, mut counted) = (self.headings.line, offset);
        let mut after_fence = false;
        let records = rows(&text[offset..], self.headings.delimiter).into_records();
        records.skip(1).filter_map(move |record| {
            let mut record = match record {
                Ok(record) => record,
                Err(error) => return Some(Err(error.into())),
            };
            // A record's position is that of the empty lines before it.
            let after_last = offset + record.position().map_or(0, |at| at.byte() as usize);
            let start = text.len() - text[after_last..].trim_start_matches('\n').len();
            line += text[counted..start].matches('\n').count();
            counted = start;
            if self.origin == Origin::Workbook {
                // Its cells cannot slip, so whatever is beside the table is no part of it.
                record.truncate(named);
            }

            let cells = || record.iter().map(trim);
            after_fence |= cells().next().is_some_and(is_fence);
            let is_value = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit());
            let is_prose = after_fence && cells().filter(|cell| is_value(cell)).count() < 2;
            let headings = self.headings().iter().take(record.len().max(named));
            if is_prose || cells().all(is_rule) || record.iter().map(unadorned).eq(headings) {
                return None;
            }
            let row = Row {
                sheet: self,
                record,
                line,
                named,
            };
            Some(row.check_shape().map(|()| row))
        })
    }
}

/// Whether a cell is empty, or only draws a line: `---`, `:--:`, `+===+`.
fn is_rule(cell: &str) -> bool {
    cell.chars()
        .all(|c| "-=:+|_* ".contains(c) || ('─'..='╿').contains(&c))
}

impl Row<'_> {
    /// Reads a cell that must not be empty. An error names the cell and quotes it.
    pub fn cell<T>(&self, index: usize, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let text = self.text(index);
        ensure!(!text.is_empty(), "{}: the cell is empty", self.place(index));
        let plain = match text.is_ascii() {
            true => Cow::from(text),
            false => text.chars().map(narrow).collect(),
        };
        parse(&plain).with_context(|| format!("{}: {}", self.place(index), quoted(text)))
    }

    /// A cell without its padding. It is empty if the row ends before it.
    pub fn text(&self, index: usize) -> &str {
        unadorned(self.record.get(index).unwrap_or_default())
    }

    /// `line 5`, or `row 5` in a workbook.
    pub fn line(&self) -> String {
        self.sheet.origin.line(self.line)
    }

    /// `line 5, column C (vf)`.
    pub fn place(&self, index: usize) -> String {
        let place = format!("{}, column {}", self.line(), column_name(index));
        match self.sheet.headings().get(index) {
            Some(heading) if !heading.is_empty() => format!("{place} ({})", printable(heading)),
            _ => place,
        }
    }

    /// Fails if `3,2` in column `index` may have become two cells, and pushed the row's last cell
    /// into a column that is ignored. `reads_last` is whether the last column is in use.
    pub fn refuse_split_decimal(&self, index: usize, reads_last: bool) -> Result<()> {
        let columns = self.sheet.headings().len();
        let is_whole = |index| self.text(index).parse::<i16>().is_ok_and(|n| n < 256);
        let fills_last =
            self.record.len() > columns && !reads_last && !self.text(columns - 1).is_empty();
        let fills_unnamed = || (self.named..columns).any(|index| is_count(self.text(index)));
        let is_split = self.sheet.headings.delimiter == b','
            && is_whole(index)
            && (fills_last || fills_unnamed());
        ensure!(!is_split, self.surplus());
        Ok(())
    }

    /// Catches the slips that would shift cells or swallow rows.
    fn check_shape(&self) -> Result<()> {
        let columns = self.sheet.headings().len();
        let delimiter = char::from(self.sheet.headings.delimiter);
        let holds_a_row = |cell: &str| {
            let mut later_lines = cell.lines().skip(1);
            later_lines.any(|line| line.split(delimiter).count() >= columns.min(4))
        };
        if let Some(index) = self.record.iter().position(holds_a_row) {
            let place = self.place(index);
            bail!("{place}: a quote opens here and takes in the rows below");
        }
        let has_surplus = (columns..self.record.len()).any(|index| !self.text(index).is_empty());
        ensure!(!has_surplus, self.surplus());
        Ok(())
    }

    fn surplus(&self) -> String {
        format!(
            "{}: the row has more cells than there are headings; \
             between commas, a decimal comma needs quotes",
            self.place(self.named)
        )
    }
}

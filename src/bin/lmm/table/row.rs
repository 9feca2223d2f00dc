//! The rows below the headings.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use csv::StringRecord;
use ti_lmm::schedule::{Led, MAX_PIXELS};
use ti_lmm::units::Millivolts;

use super::header::Header;
use super::{Pattern, Pixel, Rules, Table, column_name};
use crate::input::{rows, trim};
use crate::number;
use crate::output::{printable, quoted};

pub fn read_all(text: &str, rules: Rules) -> Result<Table> {
    let header = Header::find(text)?;
    let patterns = header.widths.iter().map(|column| Pattern {
        name: column.name.clone(),
        widths: Vec::new(),
    });
    let mut table = Table {
        pixels: Vec::new(),
        patterns: patterns.collect(),
    };
    let mut lines_of_pixels = HashMap::new();
    let (mut line, mut counted) = (1, 0);
    for record in rows(&text[header.offset..], header.delimiter)
        .into_records()
        .skip(1)
    {
        let record = record?;
        // A record's position is that of the empty lines before it.
        let after_last = header.offset + record.position().map_or(0, |at| at.byte() as usize);
        let start = text.len() - text[after_last..].trim_start_matches('\n').len();
        line += text[counted..start].matches('\n').count();
        counted = start;

        let cells = || record.iter().map(trim);
        if cells().all(str::is_empty) || cells().eq(&header.headings) {
            continue;
        }
        ensure!(
            table.pixels.len() < MAX_PIXELS,
            "line {line}: there are too many pixels; the limit is {MAX_PIXELS}"
        );
        let row = Row {
            header: &header,
            record: &record,
            line,
        };
        row.check_shape()?;
        let pixel @ Pixel {
            device, channel, ..
        } = row.pixel(rules)?;
        if let Some(first) = lines_of_pixels.insert((device, channel), line) {
            let place = row.place(header.channel);
            bail!("{place}: device {device}, channel {channel} is a duplicate of line {first}");
        }
        table.pixels.push(pixel);
        for (pattern, column) in table.patterns.iter_mut().zip(&header.widths) {
            let width = row.cell(column.index, |text| number::width(text, column.unit))?;
            pattern.widths.push(width);
        }
    }
    ensure!(
        !table.pixels.is_empty(),
        "there are no pixels below the headings"
    );
    Ok(table)
}

struct Row<'a> {
    header: &'a Header,
    record: &'a StringRecord,
    line: usize,
}

impl Row<'_> {
    /// Catches the slips that would shift cells or swallow rows.
    fn check_shape(&self) -> Result<()> {
        let Header {
            delimiter,
            headings,
            ..
        } = self.header;
        let holds_a_row = |cell: &str| {
            let mut later_lines = cell.lines().skip(1);
            later_lines
                .any(|line| line.split(char::from(*delimiter)).count() >= headings.len().min(4))
        };
        if let Some(index) = self.record.iter().position(holds_a_row) {
            bail!(
                "{}: a quote opens here and takes in the rows below",
                self.place(index)
            );
        }

        let named = headings
            .iter()
            .rposition(|heading| !heading.is_empty())
            .map_or(0, |last| last + 1);
        let has_surplus =
            (headings.len()..self.record.len()).any(|index| !self.text(index).is_empty());
        ensure!(
            !has_surplus && !self.may_have_split_vf(named),
            "{}: the row has more cells than there are headings; \
             between commas, a decimal comma needs quotes",
            self.place(named)
        );
        Ok(())
    }

    /// Whether `3,2` may have become two cells, and pushed the last into a column that is ignored.
    fn may_have_split_vf(&self, named: usize) -> bool {
        let (header, columns) = (self.header, self.header.headings.len());
        let fills_last = self.record.len() > columns
            && !header.is_used(columns - 1)
            && !self.text(columns - 1).is_empty();
        let fills_unnamed = (named..columns).any(|index| number::whole(self.text(index)).is_ok());
        header.delimiter == b','
            && self.text(header.vf.0).parse::<u8>().is_ok()
            && (fills_last || fills_unnamed)
    }

    fn pixel(&self, rules: Rules) -> Result<Pixel> {
        let Rules {
            part,
            last_device,
            budget,
        } = rules;
        let header = self.header;
        let device = self.number(header.device, 0..=last_device, "devices")?;
        let channels = format!("the channels of a {part}");
        let channel = self.number(header.channel, 1..=part.channels(), &channels)?;
        let vf = self.cell(header.vf.0, |text| {
            let vf = number::forward_voltage(text, header.vf.1)?;
            ensure!(
                Millivolts::from(vf) <= budget,
                "it is above the budget of {budget}, so this pixel could never be lit"
            );
            Ok(vf)
        })?;
        let source = match header.source {
            Some(index) => self.number(index, 0..=u8::MAX, "sources")?,
            None => 0,
        };
        Ok(Pixel {
            device,
            channel,
            led: Led::new(vf).with_source(source),
        })
    }

    fn number(&self, index: usize, range: RangeInclusive<u8>, what: &str) -> Result<u8> {
        self.cell(index, |text| {
            let rule = || format!("{what} are numbered {} to {}", range.start(), range.end());
            let value = number::whole(text).with_context(rule)?;
            let value = u8::try_from(value).ok();
            value
                .filter(|value| range.contains(value))
                .with_context(rule)
        })
    }

    fn cell<T>(&self, index: usize, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let text = self.text(index);
        ensure!(!text.is_empty(), "{}: the cell is empty", self.place(index));
        parse(text).with_context(|| format!("{}: {}", self.place(index), quoted(text)))
    }

    fn text(&self, index: usize) -> &str {
        trim(self.record.get(index).unwrap_or_default())
    }

    fn place(&self, index: usize) -> String {
        let place = format!("line {}, column {}", self.line, column_name(index));
        match self.header.headings.get(index) {
            Some(heading) if !heading.is_empty() => format!("{place} ({})", printable(heading)),
            _ => place,
        }
    }
}

//! The rows of a pixel table.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use ti_lmm::schedule::{Led, MAX_PIXELS};
use ti_lmm::units::{Millivolts, PERIOD};

use super::columns::Columns;
use super::sheet::{Row, Sheet};
use super::width::WidthHeading;
use super::{Pattern, Pixel, Rules, Table};
use crate::number::{self, WidthUnit};
use crate::output::note;

pub fn read_all(sheet: &Sheet, rules: Rules) -> Result<Table> {
    let columns = Columns::of(sheet)?;
    let patterns = columns.widths.iter().map(|(_, heading)| Pattern {
        name: heading.name.clone(),
        widths: Vec::new(),
    });
    let mut table = Table {
        pixels: Vec::new(),
        patterns: patterns.collect(),
    };
    let reads_last = columns.includes(sheet.headings().len() - 1);
    let mut lines_of_pixels = HashMap::new();
    for row in sheet.rows() {
        let row = row?;
        ensure!(
            table.pixels.len() < MAX_PIXELS,
            "{}: there are too many pixels; the limit is {MAX_PIXELS}",
            row.line()
        );
        row.refuse_split_decimal(columns.vf.0, reads_last)?;
        let pixel @ Pixel {
            device, channel, ..
        } = pixel(&row, &columns, rules)?;
        if let Some(first) = lines_of_pixels.insert((device, channel), row.line()) {
            let place = row.place(columns.channel);
            bail!("{place}: device {device}, channel {channel} is a duplicate of {first}");
        }
        table.pixels.push(pixel);
        for (pattern, (index, heading)) in table.patterns.iter_mut().zip(&columns.widths) {
            let width = row.cell(*index, |text| number::width(text, heading.unit))?;
            pattern.widths.push(width);
        }
    }
    ensure!(
        !table.pixels.is_empty(),
        "there are no pixels below the headings"
    );
    remark_on_fractions(sheet, &columns, &table);
    Ok(table)
}

/// A percentage is a fraction inside a spreadsheet, and a script may save it as one.
fn remark_on_fractions(sheet: &Sheet, columns: &Columns, table: &Table) {
    let is_faint = |&(pattern, (_, heading)): &(&Pattern, &(usize, WidthHeading))| {
        let one = if heading.unit == WidthUnit::Percent {
            PERIOD / 100
        } else {
            1
        };
        let widest = pattern.widths.iter().map(|width| width.get()).max();
        (1..=one).contains(&widest.unwrap_or(0))
    };
    let mut patterns = table.patterns.iter().zip(&columns.widths);
    if let Some((_, (index, _))) = patterns.find(is_faint) {
        note(format_args!(
            "{}: nothing in {} is above 1 % of the period, so its pixels are nearly dark; if a fraction such as 0.5 is to mean half, write 50%",
            sheet.name(),
            sheet.describe(*index),
        ));
    }
}

fn pixel(row: &Row<'_>, columns: &Columns, rules: Rules) -> Result<Pixel> {
    let Rules {
        part,
        last_device,
        budget,
    } = rules;
    let device = number(row, columns.device, 0..=last_device, "devices")?;
    let channels = format!("the channels of a {part}");
    let channel = number(row, columns.channel, 1..=part.channels(), &channels)?;
    let vf = row.cell(columns.vf.0, |text| {
        let vf = number::forward_voltage(text, columns.vf.1)?;
        ensure!(
            Millivolts::from(vf) <= budget,
            "it is above the budget of {budget}, so this pixel could never be lit"
        );
        Ok(vf)
    })?;
    let source = match columns.source {
        Some(index) => number(row, index, 0..=u8::MAX, "sources")?,
        None => 0,
    };
    Ok(Pixel {
        device,
        channel,
        led: Led::new(vf).with_source(source),
    })
}

fn number(row: &Row<'_>, index: usize, range: RangeInclusive<u8>, what: &str) -> Result<u8> {
    row.cell(index, |text| {
        let rule = || format!("{what} are numbered {} to {}", range.start(), range.end());
        let value = number::whole(text).with_context(rule)?;
        let value = u8::try_from(value).ok();
        value
            .filter(|value| range.contains(value))
            .with_context(rule)
    })
}

//! Which column of a pixel table holds what.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, ensure};

use super::MAX_PATTERNS;
use super::sheet::{Sheet, Spellings};
use super::width::{WidthHeading, is_lookalike};
use crate::input::Words;
use crate::number::{VoltageUnit, WidthUnit, is_number, strip_unit};
use crate::output::{joined, note};

const DEVICE: Spellings = &["device"];
const CHANNEL: Spellings = &["channel"];
const SOURCE: Spellings = &["source"];
const VF: Spellings = &[
    "vf", "vf_v", "vf_in_v", "vf_volt", "vf_volts", "vf_mv", "vf_in_mv",
];
const VF_IN_MILLIVOLTS: Spellings = &["vf_mv", "vf_in_mv"];

/// The headings that make a row the top of a pixel table.
pub const REQUIRED: &[Spellings] = &[DEVICE, CHANNEL, VF];

/// Columns of numbers that are known to be no widths.
const KNOWN: &[Spellings] = &[
    DEVICE,
    CHANNEL,
    VF,
    SOURCE,
    &[
        "left", "right", "bottom", "top", "pixel", "index", "id", "no", "phase",
    ],
];

/// Columns are counted from 0.
pub struct Columns {
    pub device: usize,
    pub channel: usize,
    pub vf: (usize, VoltageUnit),
    pub source: Option<usize>,
    pub widths: Vec<(usize, WidthHeading)>,
}

impl Columns {
    /// Finds the columns, and remarks on those that may not be read as they were meant.
    pub fn of(sheet: &Sheet) -> Result<Self> {
        let vf = sheet.required_column(VF)?;
        let vf_unit = if sheet.is_headed(vf, VF_IN_MILLIVOLTS) {
            VoltageUnit::Millivolts
        } else {
            VoltageUnit::Volts
        };
        Ok(Self {
            device: sheet.required_column(DEVICE)?,
            channel: sheet.required_column(CHANNEL)?,
            vf: (vf, vf_unit),
            source: sheet.column(SOURCE)?,
            widths: widths(sheet)?,
        })
    }

    pub fn includes(&self, index: usize) -> bool {
        [self.device, self.channel, self.vf.0].contains(&index)
            || self.source == Some(index)
            || self.widths.iter().any(|&(width, _)| width == index)
    }
}

fn widths(sheet: &Sheet) -> Result<Vec<(usize, WidthHeading)>> {
    let headings = sheet.headings();
    let (mut widths, mut doubtful) = (Vec::new(), Vec::new());
    let (mut seen, mut of_a_plan) = (HashMap::new(), HashSet::new());
    for (index, text) in headings.iter().enumerate() {
        let Some(mut heading) = WidthHeading::parse(text) else {
            continue;
        };
        if let Some(name) = name_in_plan(&headings[..=index]) {
            of_a_plan.extend(index - 2..=index);
            heading.unit = WidthUnit::Counts;
            heading.name = name;
        }
        if let Some(first) = seen.insert(heading.name.to_lowercase(), index) {
            return Err(sheet.duplicate(index, first));
        }
        widths.push((index, heading));
        ensure!(
            widths.len() <= MAX_PATTERNS,
            "{}: there are too many patterns; the limit is {MAX_PATTERNS}",
            sheet.top()
        );
    }
    let has_markets = widths.iter().any(|(_, heading)| heading.names_a_market());
    for (index, heading) in &mut widths {
        if has_markets && heading.last_word() == "us" {
            heading.unit = WidthUnit::Counts;
        }
        let has_no_unit = heading.name.len() == headings[*index].len();
        if heading.unit == WidthUnit::Counts && has_no_unit && heading.hints_at_a_unit() {
            doubtful.push(*index);
        }
    }
    let remark = |mut columns: Vec<usize>, what: &str, advice: &str| {
        columns.retain(|index| !of_a_plan.contains(index));
        let named = joined(columns.iter().take(8).map(|&i| sheet.describe(i)), ", ");
        let more = match columns.len() {
            0 => return,
            1..=8 => String::new(),
            count => format!(" and {} more", count - 8),
        };
        note(format_args!(
            "{}: {what} {named}{more}; {advice}",
            sheet.name()
        ));
    };
    let ignored = lookalikes(sheet, !widths.is_empty());
    remark(ignored, "ignoring", "a pattern's heading starts with width");
    let advice = "end a heading with (counts) or (%) to give its unit";
    remark(doubtful, "taking bare numbers as counts in", advice);
    Ok(widths)
}

/// The columns that are no pattern's and were perhaps meant to be, by their heading or by their
/// first cell. Where there is no pattern, any number may be a width.
fn lookalikes(sheet: &Sheet, has_patterns: bool) -> Vec<usize> {
    let first = sheet.rows().next().and_then(Result::ok);
    let is_lookalike = |&(index, heading): &(usize, &String)| {
        let cell = first.as_ref().map_or("", |row| row.text(index));
        let is_known = || KNOWN.iter().any(|known| sheet.is_headed(index, known));
        // A first column with no heading numbers the rows.
        let has_number =
            is_number(cell) && (heading.is_empty() && index > 0 || !has_patterns && !is_known());
        let has_share = strip_unit(cell, &["%", "％"]).is_some_and(is_number);
        WidthHeading::parse(heading).is_none() && (is_lookalike(heading) || has_number || has_share)
    };
    let columns = sheet.headings().iter().enumerate().filter(is_lookalike);
    columns.map(|(index, _)| index).collect()
}

/// The name of the pattern that `headings` end with, if they end as `plan --csv` writes one. Such
/// a column holds counts, whatever its name looks like.
fn name_in_plan(headings: &[String]) -> Option<String> {
    let [.., requested, phase, width] = headings else {
        return None;
    };
    let suffix = requested.strip_prefix("requested")?;
    let name = format!("width{suffix}");
    // A plan never leaves these units at the end of a name without adding `(counts)`.
    let end = name.trim_end_matches([')', ']']).to_lowercase();
    let has_unit = name.contains('%')
        || Words("pct percent count counts")
            .all()
            .any(|unit| end.ends_with(unit));
    let is_bare = *width == name && !has_unit;
    (phase.strip_prefix("phase") == Some(suffix) && is_bare && !suffix.is_empty()).then_some(name)
}

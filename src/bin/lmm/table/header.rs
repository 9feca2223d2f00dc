//! Finds the row of headings, and what each column holds.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::{MAX_PATTERNS, column_name};
use crate::input::{DELIMITERS, rows, trim};
use crate::number::{VoltageUnit, WidthUnit};
use crate::output::quoted;

/// How far down the headings may be.
const MAX_TITLE_LINES: usize = 100;

/// The columns of a table, counted from 0.
pub struct Header {
    /// Where its row starts in the text.
    pub offset: usize,
    pub delimiter: u8,
    pub headings: Vec<String>,
    pub device: usize,
    pub channel: usize,
    pub vf: (usize, VoltageUnit),
    pub source: Option<usize>,
    pub widths: Vec<WidthColumn>,
}

pub struct WidthColumn {
    pub index: usize,
    pub name: String,
    pub unit: WidthUnit,
}

enum Role {
    Device,
    Channel,
    Vf(VoltageUnit),
    Source,
    Width,
}

impl Header {
    /// The first row that has the three required headings, with any delimiter.
    pub fn find(text: &str) -> Result<Self> {
        let mut nearest: Option<(usize, Vec<&str>)> = None;
        let mut offset = 0;
        for (line, content) in (1..=MAX_TITLE_LINES).zip(text.split_inclusive('\n')) {
            for delimiter in DELIMITERS {
                // A heading may be wrapped over lines, but only inside quotes.
                let row = if content.contains('"') {
                    &text[offset..]
                } else {
                    content
                };
                if !content.contains(char::from(delimiter)) {
                    continue;
                }
                let Some(Ok(record)) = rows(row, delimiter).into_records().next() else {
                    continue;
                };
                let missing = missing(record.iter().map(trim));
                if missing.is_empty() {
                    let headings = record.iter().map(|cell| trim(cell).into()).collect();
                    return Self::new(line, offset, delimiter, headings);
                }
                if missing.len() < nearest.as_ref().map_or(3, |(_, least)| least.len()) {
                    nearest = Some((line, missing));
                }
            }
            offset += content.len();
        }
        match nearest {
            Some((line, missing)) => {
                bail!("line {line}: no column is headed {}", missing.join(" or "))
            }
            None if text.trim().is_empty() => bail!("it is empty"),
            None => bail!(
                "no row has the headings device, channel and vf, with commas, semicolons or tabs between them"
            ),
        }
    }

    fn new(line: usize, offset: usize, delimiter: u8, headings: Vec<String>) -> Result<Self> {
        let mut header = Self {
            offset,
            delimiter,
            headings: Vec::new(),
            device: 0,
            channel: 0,
            vf: (0, VoltageUnit::Volts),
            source: None,
            widths: Vec::new(),
        };
        let mut seen = HashMap::new();
        for (index, heading) in headings.iter().enumerate() {
            let place = || {
                format!(
                    "line {line}, column {} ({})",
                    column_name(index),
                    quoted(heading)
                )
            };
            let key = match role(heading) {
                None => continue,
                Some(Role::Device) => {
                    header.device = index;
                    "device".into()
                }
                Some(Role::Channel) => {
                    header.channel = index;
                    "channel".into()
                }
                Some(Role::Vf(unit)) => {
                    header.vf = (index, unit);
                    "vf".into()
                }
                Some(Role::Source) => {
                    header.source = Some(index);
                    "source".into()
                }
                Some(Role::Width) => {
                    let Some((name, unit)) = pattern_name(heading) else {
                        bail!("{}: a width is in counts or in per cent", place());
                    };
                    let key = name.to_lowercase();
                    header.widths.push(WidthColumn { index, name, unit });
                    key
                }
            };
            if let Some(first) = seen.insert(key, index) {
                bail!(
                    "{}: it is a duplicate of column {}",
                    place(),
                    column_name(first)
                );
            }
            if header.widths.len() > MAX_PATTERNS {
                bail!("line {line}: there are too many patterns; the limit is {MAX_PATTERNS}");
            }
        }
        Ok(Self { headings, ..header })
    }

    pub fn is_used(&self, index: usize) -> bool {
        self.headings
            .get(index)
            .is_some_and(|heading| role(heading).is_some())
    }
}

/// The heading under which a pattern's counts read back with the same name.
pub fn heading_for(name: &str) -> String {
    match pattern_name(name) {
        Some((same, WidthUnit::Counts)) if same == name => same,
        _ => format!("{name} (counts)"),
    }
}

fn missing<'a>(headings: impl Iterator<Item = &'a str>) -> Vec<&'static str> {
    let mut missing = vec!["device", "channel", "vf"];
    for role in headings.filter_map(role) {
        let found = match role {
            Role::Device => "device",
            Role::Channel => "channel",
            Role::Vf(_) => "vf",
            Role::Source | Role::Width => continue,
        };
        missing.retain(|&name| name != found);
    }
    missing
}

fn role(heading: &str) -> Option<Role> {
    if heading
        .get(..5)
        .is_some_and(|start| start.eq_ignore_ascii_case("width"))
    {
        return Some(Role::Width);
    }
    let letters = heading.chars().filter(|c| c.is_alphanumeric()).take(16);
    Some(match letters.collect::<String>().to_lowercase().as_str() {
        "device" => Role::Device,
        "channel" => Role::Channel,
        "source" => Role::Source,
        "vf" | "vfv" | "vfinv" | "vfvolt" | "vfvolts" => Role::Vf(VoltageUnit::Volts),
        "vfmv" | "vfinmv" => Role::Vf(VoltageUnit::Millivolts),
        _ => return None,
    })
}

/// Splits the unit off a width's heading. `None` if it is a unit that a width cannot have.
fn pattern_name(heading: &str) -> Option<(String, WidthUnit)> {
    let rest = heading.get("width".len()..)?;
    let bracketed = rest
        .strip_suffix([')', ']'])
        .and_then(|rest| rest.rsplit_once(['(', '[']));
    let (stem, last) = bracketed
        .or(rest.rsplit_once([' ', '_', '/', '\n']))
        .unwrap_or(("", rest));
    let (stem, unit) = match last.trim().to_lowercase().as_str() {
        "%" | "in %" | "pct" | "percent" => (stem, WidthUnit::Percent),
        "count" | "counts" => (stem, WidthUnit::Counts),
        "ns" | "us" | "µs" | "μs" | "ms" if bracketed.is_some() => return None,
        _ if rest.contains('%') => (rest, WidthUnit::Unclear),
        _ => (rest, WidthUnit::Counts),
    };
    let name = format!("width{}", stem.trim_end());
    let is_shouted = !heading.contains(char::is_lowercase);
    Some((
        if is_shouted {
            name.to_lowercase()
        } else {
            name
        },
        unit,
    ))
}

//! Which of a table's patterns is shown, and which is the low beam.

use anyhow::{Result, ensure};
use ti_lmm::beam::{Angle, Area};
use ti_lmm::units::Width;

use super::Args;
use crate::args::usage;
use crate::output::quoted;
use crate::table::{Pattern, Table};

pub struct Patterns {
    pub wanted: Pattern,
    /// If the table has none, its name says how it was made.
    pub low: Pattern,
}

impl Patterns {
    /// The table has at least one pattern.
    pub fn choose(args: &Args, table: &Table, areas: &[Area]) -> Result<Self> {
        let all = &table.patterns;
        let low = match &args.low_beam {
            Some(name) => Some(named(all, name)?),
            None => all.iter().find(|pattern| is_called_low(&pattern.name)),
        };
        let is_other = |pattern: &&Pattern| low.is_none_or(|low| low.name != pattern.name);
        let wanted = match &args.pattern {
            Some(name) => named(all, name)?,
            None => all.iter().find(is_other).unwrap_or(&all[0]),
        };
        let lit = low.unwrap_or(wanted);
        ensure!(
            is_lit(&lit.widths),
            "{} lights no pixel, so a fault would leave the road dark; name a low beam with --low-beam",
            quoted(&lit.name)
        );
        Ok(Self {
            low: low.map_or_else(|| dipped(wanted, areas), Pattern::clone),
            wanted: wanted.clone(),
        })
    }
}

fn named<'a>(patterns: &'a [Pattern], name: &str) -> Result<&'a Pattern> {
    let is_it = |pattern: &&Pattern| pattern.name.to_lowercase() == name.to_lowercase();
    match patterns.iter().find(is_it) {
        Some(pattern) => Ok(pattern),
        None => usage!(
            "no pattern is called {}; the first is {}",
            quoted(name),
            quoted(&patterns[0].name)
        ),
    }
}

fn is_called_low(name: &str) -> bool {
    let name = name.to_lowercase();
    let name = name.strip_prefix("width").unwrap_or(&name);
    let mut words = name.split(|c: char| !c.is_alphabetic());
    words.any(|word| matches!(word, "low" | "lowbeam"))
}

fn is_lit(widths: &[Width]) -> bool {
    widths.iter().any(|&width| width != Width::DARK)
}

/// A low beam for a table that has none.
fn dipped(wanted: &Pattern, areas: &[Area]) -> Pattern {
    let below_horizon = |(&width, area): (&Width, &Area)| match area.top() <= Angle::ZERO {
        true => width,
        false => Width::DARK,
    };
    let widths: Vec<_> = wanted.widths.iter().zip(areas).map(below_horizon).collect();
    if is_lit(&widths) {
        let name = format!("{} below the horizon", wanted.name);
        return Pattern { name, widths };
    }
    let tenth = |width: &Width| Width::saturating(width.get().div_ceil(10));
    Pattern {
        name: format!("a tenth of {}", wanted.name),
        widths: wanted.widths.iter().map(tenth).collect(),
    }
}

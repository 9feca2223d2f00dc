//! A drive in words, and as CSV.

use std::io::Write;

use anyhow::Result;

use super::Drive;
use super::figures::Figures;
use super::meter::SAMPLE_TIME;
use super::replay::Recording;
use crate::output::{columns, counted, joined, note, printable};
use crate::plan::note_scaled;

/// How many times on the low beam are explained on standard error.
const MOST_EXPLAINED: usize = 10;

/// Says when the light was not what was asked for.
pub fn notes(drive: &Drive<'_>, recording: &Recording) {
    if recording.outcome.is_scaled() {
        let name = drive.patterns.wanted.name.as_str();
        note_scaled(&[(name, recording.outcome)], drive.budget);
    }
    for fallback in recording.fallbacks.iter().take(MOST_EXPLAINED) {
        let (from, until) = (fallback.from / 1000, fallback.until / 1000);
        let cause = &fallback.cause;
        note(format_args!("low beam from {from} to {until} ms: {cause}"));
    }
    if let more @ 1.. = recording.fallbacks.len().saturating_sub(MOST_EXPLAINED) {
        note(format_args!("low beam {}", counted(more, "more time")));
    }
}

pub fn write(
    out: &mut dyn Write,
    drive: &Drive<'_>,
    recording: &Recording,
    figures: &Figures,
) -> Result<()> {
    writeln!(
        out,
        "{} on {}, with {} in {} ms\n",
        printable(&drive.patterns.wanted.name),
        counted(drive.areas.len(), "pixel"),
        counted(drive.frames.len(), "camera frame"),
        drive.end() / 1000,
    )?;
    let counts = |counts: Option<u16>, otherwise: &str| {
        counts.map_or(otherwise.into(), |counts| counted(counts.into(), "count"))
    };
    let to_dark = recording.slowest_to_dark.map(millis);
    let fallbacks = recording.fallbacks.iter();
    let low: u32 = fallbacks.map(|it| it.until - it.from).sum();
    let low = match recording.fallbacks.len() {
        0 => "never".into(),
        times => format!("{} ms ({})", low / 1000, counted(times, "time")),
    };
    let rows = [
        (
            "Slowest time to dark",
            to_dark.unwrap_or("no lit pixel had to go dark".into()),
        ),
        (
            "Light left on any object",
            counts(figures.on_objects, "no object stayed in the beam"),
        ),
        (
            "Other pixels moved by",
            counts(figures.others_moved, "no pixel was away from the objects"),
        ),
        (
            "Peak voltage",
            format!("{} (Vmax {})", figures.peak, drive.budget.vmax()),
        ),
        (
            "On the low beam",
            format!("{low}; it is {}", printable(&drive.patterns.low.name)),
        ),
    ];
    columns(out, &rows.map(|(name, value)| [name.into(), value]))
}

/// Microseconds, rounded up to a tenth of a millisecond.
pub fn millis(micros: u32) -> String {
    format!("{:.1} ms", f64::from(micros.div_ceil(100)) / 10.0)
}

pub fn csv(out: &mut dyn Write, drive: &Drive<'_>, recording: &Recording) -> Result<()> {
    let pixels = drive.table.pixels.iter();
    let headings = pixels.map(|pixel| format!("lit_{}_{}", pixel.device, pixel.channel));
    writeln!(out, "time_ms,peak_mv,{}", joined(headings, ","))?;
    let times = (0..).step_by(SAMPLE_TIME as usize / 1000);
    for (time, sample) in times.zip(&recording.samples) {
        let peak = sample.peaks.iter().max().map_or(0, |peak| peak.get());
        writeln!(out, "{time},{peak},{}", joined(&sample.counts, ","))?;
    }
    Ok(())
}

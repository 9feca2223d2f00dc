//! Plans for other tools. Users store these, so fields may be added but none may change.

use std::io::Write;

use anyhow::Result;
use serde_json::Value;
use ti_lmm::units::Millivolts;

use super::Design;
use crate::output::joined;
use crate::table::heading_for;

/// Written as it goes, one channel to a line: the largest plan has five million.
pub fn json(out: &mut dyn Write, design: &Design<'_>) -> Result<()> {
    let comma = |index| if index == 0 { "" } else { "," };
    let has_sources = design.table.sources() != [0];
    write!(
        out,
        r#"{{"budget_mv": {}, "patterns": ["#,
        design.budget.available().get()
    )?;
    for (index, plan) in design.plans.iter().enumerate() {
        let (name, peak) = (Value::from(plan.name.as_str()), plan.outcome.peak().get());
        writeln!(out, "{}", comma(index))?;
        write!(
            out,
            r#"  {{"name": {name}, "peak_mv": {peak}, "channels": ["#
        )?;
        for (index, pixel) in design.table.pixels.iter().enumerate() {
            writeln!(out, "{}", comma(index))?;
            write!(
                out,
                r#"    {{"device": {}, "channel": {}, "vf_mv": {}, "requested": {}, "phase": {}, "width": {}"#,
                pixel.device,
                pixel.channel,
                pixel.led.vf(),
                plan.requested[index],
                plan.pulses[index].phase(),
                plan.pulses[index].width(),
            )?;
            if has_sources {
                write!(out, r#", "source": {}"#, pixel.led.source())?;
            }
            write!(out, "}}")?;
        }
        write!(out, "]}}")?;
    }
    Ok(writeln!(out, "]}}")?)
}

/// A pixel table of the delivered widths. No heading can start a spreadsheet formula, since every
/// name starts with `width`.
pub fn csv(out: &mut dyn Write, design: &Design<'_>) -> Result<()> {
    let mut headings = ["device", "channel", "vf", "source"]
        .map(String::from)
        .to_vec();
    for plan in &design.plans {
        let suffix = &plan.name["width".len()..];
        headings.extend([
            format!("requested{suffix}"),
            format!("phase{suffix}"),
            heading_for(&plan.name),
        ]);
    }
    writeln!(
        out,
        "{}",
        joined(headings.iter().map(|text| cell(text)), ",")
    )?;

    for (index, pixel) in design.table.pixels.iter().enumerate() {
        let volts = f64::from(Millivolts::from(pixel.led.vf()).get()) / 1000.0;
        write!(
            out,
            "{},{},{volts},{}",
            pixel.device,
            pixel.channel,
            pixel.led.source()
        )?;
        for plan in &design.plans {
            let pulse = plan.pulses[index];
            write!(
                out,
                ",{},{},{}",
                plan.requested[index],
                pulse.phase(),
                pulse.width()
            )?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Quoted if a spreadsheet of any locale could split it, and so start a formula in mid-name.
fn cell(text: &str) -> String {
    if text.contains([',', ';', '\t', '"', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.into()
    }
}

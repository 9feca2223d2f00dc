//! A plan for a person at a terminal.

use std::io::Write;

use anyhow::Result;
use ti_lmm::schedule::{Ratio, Scale, Worksheet};
use ti_lmm::units::Millivolts;

use super::{Design, Placement, Planned};
use crate::output::{columns, counted, joined, printable};

const PLOT_ROWS: u32 = 8;
const COUNTS_PER_COLUMN: usize = 16;
const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub fn write(out: &mut dyn Write, design: &Design<'_>) -> Result<()> {
    introduce(out, design)?;
    summarise(out, design)?;
    let drawn = design.drawn();
    for plan in &drawn {
        for (source, sheet) in design.sheets(&plan.pulses)? {
            writeln!(
                out,
                "\n{}: string voltage over one period",
                design.title(plan, source)
            )?;
            plot(out, &sheet, design.budget.available())?;
        }
        list_pulses(out, design, plan)?;
    }
    if drawn.len() < design.plans.len() {
        writeln!(
            out,
            "\nChoose another pattern with --pattern, or list all with --csv."
        )?;
    }
    common_factor(out, design)
}

/// On fixed phases, the factor at which all the patterns fit.
fn common_factor(out: &mut dyn Write, design: &Design<'_>) -> Result<()> {
    let scales = design.plans.iter().map(|plan| plan.outcome.scale());
    if let Some(scale) = scales.min().filter(|&scale| scale != Scale::FULL)
        && design.placement != Placement::Packed
        && design.plans.len() > 1
    {
        writeln!(
            out,
            "\nOne factor suits every pattern: {scale}. To hold the brightness steady, call \
             set_max_scale(Scale::of::<{}>()).",
            scale.get()
        )?;
    }
    Ok(())
}

fn introduce(out: &mut dyn Write, design: &Design<'_>) -> Result<()> {
    let Design { table, budget, .. } = design;
    writeln!(
        out,
        "{} on {} x {}, {} phases",
        counted(table.pixels.len(), "pixel"),
        table.devices().len(),
        design.part,
        design.placement.name(),
    )?;
    for source in table.sources() {
        let leds = table
            .leds()
            .into_iter()
            .filter(|led| led.source() == source);
        let all_lit = Millivolts::new(leds.map(|led| u32::from(led.vf().get())).sum());
        writeln!(
            out,
            "Source {source}: Vmax {}, budget {}; {all_lit} if all its pixels are lit at once",
            budget.vmax(),
            budget.available(),
        )?;
    }
    Ok(writeln!(out)?)
}

fn summarise(out: &mut dyn Write, design: &Design<'_>) -> Result<()> {
    let headings = [
        "Pattern",
        "Result",
        "Peak",
        "Headroom",
        "Duty",
        "Current factor",
        "Light vs even",
    ];
    let factor = |ratio: Option<Ratio>| ratio.map_or("-".into(), |ratio| format!("{ratio} x"));
    let mut rows = vec![headings.map(String::from)];
    for plan in &design.plans {
        for (source, sheet) in design.sheets(&plan.pulses)? {
            rows.push([
                design.title(plan, source),
                plan.verdict(),
                sheet.peak().to_string(),
                sheet.headroom()?.to_string(),
                format!("{:.1} %", sheet.duty().percent()),
                factor(sheet.current_factor()),
                factor(plan.gain),
            ]);
        }
    }
    columns(out, &rows)
}

/// Each column shows the highest voltage of its counts, and the top of the plot is the budget.
fn plot(out: &mut dyn Write, sheet: &Worksheet<'_>, budget: Millivolts) -> Result<()> {
    let voltages: Vec<_> = sheet.voltages().map(Millivolts::get).collect();
    let heights: Vec<_> = voltages
        .chunks(COUNTS_PER_COLUMN)
        .map(|chunk| chunk.iter().max().unwrap_or(&0) * PLOT_ROWS * 8 / budget.get())
        .collect();
    for row in (0..PLOT_ROWS).rev() {
        let bars = heights
            .iter()
            .map(|height| EIGHTHS[height.saturating_sub(row * 8).min(8) as usize]);
        let label = match row + 1 {
            PLOT_ROWS => format!("{budget} ┐"),
            _ => "│".into(),
        };
        writeln!(out, "{label:>11}{}", String::from_iter(bars).trim_end())?;
    }
    let quarter = heights.len() / 4;
    writeln!(
        out,
        "{:>11}{}",
        "0 V └",
        format!("{:─>quarter$}", "┬").repeat(4)
    )?;
    let ticks = [256, 512, 768, 1024].map(|count| format!("{count:>quarter$}"));
    Ok(writeln!(out, "{:>11}{}", 0, ticks.concat())?)
}

/// One block for each chip, with its channels across.
fn list_pulses(out: &mut dyn Write, design: &Design<'_>, plan: &Planned) -> Result<()> {
    let pixels = &design.table.pixels;
    writeln!(out, "\n{}: pulses by channel", printable(&plan.name))?;
    for device in design.table.devices() {
        let mut own: Vec<_> = (0..pixels.len())
            .filter(|&index| pixels[index].device == device)
            .collect();
        own.sort_by_key(|&index| pixels[index].channel);
        let mut row = |label: &str, value: &dyn Fn(usize) -> u16| {
            let cells = own.iter().map(|&index| format!("{:>5}", value(index)));
            writeln!(out, "{label:<11}{}", joined(cells, ""))
        };
        row(&format!("Device {device}"), &|index| {
            pixels[index].channel.into()
        })?;
        if plan.is_scaled() {
            row("  requested", &|index| plan.requested[index].get())?;
        }
        row("  phase", &|index| plan.pulses[index].phase().get())?;
        row("  width", &|index| plan.pulses[index].width().get())?;
    }
    Ok(())
}

//! A plan as constants for firmware.

use std::io::Write;

use anyhow::Result;
use ti_lmm::units::Millivolts;

use super::{Design, Placement, Planned};
use crate::output::joined;

pub fn write(out: &mut dyn Write, design: &Design<'_>) -> Result<()> {
    let Design {
        table,
        plans,
        placement,
        ..
    } = design;
    let (pixels, patterns) = (table.pixels.len(), plans.len());
    let is_packed = *placement == Placement::Packed;
    writeln!(
        out,
        "// Made by `lmm plan` for the {}, with {} phases.",
        design.part,
        placement.name()
    )?;
    if is_packed && patterns > 1 {
        writeln!(
            out,
            "// Each pattern has its own phases, and a phase cannot move safely under a lit pixel."
        )?;
    }
    writeln!(out, "\nuse ti_lmm::schedule::Budget;")?;
    writeln!(out, "use ti_lmm::units::{{ForwardVoltage, Phase, Width}};")?;
    budget(out, design)?;

    let places = table
        .pixels
        .iter()
        .map(|pixel| format!("({}, {})", pixel.device, pixel.channel));
    writeln!(out, "\n/// The device and the channel of each pixel.")?;
    writeln!(
        out,
        "pub const PIXELS: [(u8, u8); {pixels}] = {};",
        array(places, 8, "")
    )?;

    let sources = table
        .pixels
        .iter()
        .map(|pixel| pixel.led.source().to_string());
    writeln!(out, "\n/// The current source of each pixel.")?;
    writeln!(
        out,
        "pub const SOURCES: [u8; {pixels}] = {};",
        array(sources, 16, "")
    )?;

    let vf = table
        .pixels
        .iter()
        .map(|pixel| format!("ForwardVoltage::of::<{}>()", pixel.led.vf()));
    writeln!(out, "\n/// The forward voltage of each pixel.")?;
    writeln!(
        out,
        "pub const VF: [ForwardVoltage; {pixels}] = {};",
        array(vf, 3, "")
    )?;

    let names = plans.iter().map(|plan| format!("{:?}", plan.name));
    writeln!(out, "\n/// The name of each pattern.")?;
    writeln!(
        out,
        "pub const NAMES: [&str; {patterns}] = {};",
        array(names, 1, "")
    )?;

    let phases = |plan: &Planned, indent| {
        let phases = plan
            .pulses
            .iter()
            .map(|pulse| format!("Phase::of::<{}>()", pulse.phase()));
        array(phases, 4, indent)
    };
    if is_packed {
        let each = plans.iter().map(|plan| phases(plan, "    "));
        writeln!(
            out,
            "\n/// The turn-on count of each pixel, for each pattern."
        )?;
        writeln!(
            out,
            "pub const PHASES: [[Phase; {pixels}]; {patterns}] = {};",
            array(each, 1, "")
        )?;
    } else {
        writeln!(out, "\n/// The turn-on count of each pixel.")?;
        writeln!(
            out,
            "pub const PHASES: [Phase; {pixels}] = {};",
            phases(&plans[0], "")
        )?;
    }

    let widths = plans.iter().map(|plan| {
        let widths = plan
            .pulses
            .iter()
            .map(|pulse| format!("Width::of::<{}>()", pulse.width()));
        array(widths, 4, "    ")
    });
    writeln!(
        out,
        "\n/// The delivered width of each pixel, for each pattern."
    )?;
    writeln!(
        out,
        "pub const WIDTHS: [[Width; {pixels}]; {patterns}] = {};",
        array(widths, 1, "")
    )?;

    // The library's compile-time check knows one source.
    if table.sources().len() == 1 {
        writeln!(out, "\n// An edit that breaks the budget does not compile.")?;
        for index in 0..patterns {
            let phases = if is_packed {
                format!("PHASES[{index}]")
            } else {
                "PHASES".into()
            };
            let check =
                format!("ti_lmm::schedule::check(BUDGET, &VF, &{phases}, &WIDTHS[{index}])");
            writeln!(out, "const _: () = assert!({check}.is_ok());")?;
        }
    }
    Ok(())
}

fn budget(out: &mut dyn Write, Design { budget, .. }: &Design<'_>) -> Result<()> {
    writeln!(out, "\n/// What each current source can supply.")?;
    write!(
        out,
        "pub const BUDGET: Budget = Budget::of::<{}>()",
        budget.vmax().get()
    )?;
    for (name, voltage) in [
        ("headroom", budget.headroom()),
        ("switch_drop", budget.switch_drop()),
    ] {
        if voltage != Millivolts::ZERO {
            write!(
                out,
                "\n    .with_{name}(ti_lmm::units::Millivolts::new({}))",
                voltage.get()
            )?;
        }
    }
    if budget.guard() != 0 {
        write!(out, "\n    .with_guard({})", budget.guard())?;
    }
    Ok(writeln!(out, ";")?)
}

fn array(items: impl Iterator<Item = String>, per_line: usize, indent: &str) -> String {
    let items: Vec<_> = items.collect();
    let lines = items
        .chunks(per_line)
        .map(|line| format!("{indent}    {},\n", line.join(", ")));
    format!("[\n{}{indent}]", joined(lines, ""))
}

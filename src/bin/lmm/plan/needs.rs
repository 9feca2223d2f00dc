//! What a current source must be able to do for a table's patterns to need no dimming.

use std::io::Write;

use anyhow::Result;
use clap::ValueEnum;
use serde_json::json;
use ti_lmm::schedule::{Budget, Effort, Led, Limit, Planner};
use ti_lmm::units::{ForwardVoltage, Millivolts, Phase, Pulse, Width};

use super::Placement;
use crate::args::BudgetArgs;
use crate::output::{columns, progress};
use crate::table::{Pattern, Table};

/// The most that a matrix manager is rated for, and so the most that a planner takes.
const RATED: Millivolts = BudgetArgs::RATED;
/// Vmax is found to this many millivolts.
const RESOLUTION: u32 = 100;

/// What one placement asks of one source, over all the patterns.
pub struct Need {
    source: u8,
    placement: Placement,
    vmax: Millivolts,
    lowest: Millivolts,
    largest_step: Millivolts,
}

/// The pixels of one source, planned by themselves.
#[derive(Clone)]
struct Source {
    leds: Vec<Led>,
    /// Phases are tuned to all of the table's patterns, whichever of them are wanted.
    all: Vec<Vec<Width>>,
    wanted: Vec<Vec<Width>>,
    /// The headroom, the guard counts and the switch drop. Its Vmax is [`RATED`].
    terms: Budget,
}

/// A row for each source and placement. The Vmax of `budget` makes no difference.
pub fn find(table: &Table, wanted: &[&Pattern], budget: Budget) -> Result<Vec<Need>> {
    let terms = with_vmax(budget, RATED)?;
    let _spinner = progress("Sizing the sources", None);
    let mut needs = Vec::new();
    for number in table.sources() {
        let pixels = table.pixels.iter().enumerate();
        let own: Vec<_> = pixels
            .filter(|(_, pixel)| pixel.led.source() == number)
            .collect();
        let widths = |pattern: &Pattern| own.iter().map(|&(at, _)| pattern.widths[at]).collect();
        let source = Source {
            leds: own
                .iter()
                .map(|(_, pixel)| pixel.led.with_source(0))
                .collect(),
            all: table.patterns.iter().map(widths).collect(),
            wanted: wanted.iter().copied().map(widths).collect(),
            terms,
        };
        for &placement in Placement::value_variants() {
            needs.push(source.need(number, placement)?);
        }
    }
    Ok(needs)
}

impl Source {
    fn need(&self, source: u8, placement: Placement) -> Result<Need> {
        let budgets = [self.terms.with_headroom(Millivolts::ZERO)];
        let planner = Planner::new(&self.leds, &budgets)?;
        let (mut vmax, plans) = match placement {
            Placement::Even => (0, self.on_phases(&planner.even())),
            Placement::Spread => (0, self.on_phases(&planner.spread())),
            Placement::Packed | Placement::Tuned => self.search(placement),
        };
        let (mut lowest, mut largest_step) = (Millivolts::new(u32::MAX), Millivolts::ZERO);
        for pulses in &plans {
            let sheet = planner.worksheet(0, pulses)?;
            vmax = vmax.max(sheet.peak().get() + self.terms.headroom().get());
            lowest = lowest.min(sheet.lowest());
            largest_step = largest_step.max(sheet.largest_step());
        }
        // A table is refused if one of its pixels is above the budget, even one that stays dark.
        let highest_vf = self.leds.iter().map(|led| led.vf().get()).max();
        vmax = vmax.max(u32::from(highest_vf.unwrap_or(0)) + self.terms.headroom().get());
        Ok(Need {
            source,
            placement,
            vmax: Millivolts::new(vmax.next_multiple_of(RESOLUTION)),
            lowest,
            largest_step,
        })
    }

    /// Packed and tuned phases depend on the budget, so this bisects for the lowest Vmax at which
    /// they need no dimming. It gives that Vmax in millivolts, and the pulses.
    fn search(&self, placement: Placement) -> (u32, Vec<Vec<Pulse>>) {
        let (mut fails, mut fits) = (0, RATED.get() / RESOLUTION);
        let Some(mut plans) = self.undimmed(placement, fits * RESOLUTION) else {
            // No planner takes a higher budget, but the same phases suit half of every voltage.
            // The peak of those pulses at the true voltages then sets Vmax.
            let (_, plans) = self.halved().search(placement);
            return (RATED.get() + RESOLUTION, plans);
        };
        while fails + 1 < fits {
            let middle = fails.midpoint(fits);
            match self.undimmed(placement, middle * RESOLUTION) {
                Some(found) => (fits, plans) = (middle, found),
                None => fails = middle,
            }
        }
        (fits * RESOLUTION, plans)
    }

    /// The pulses of each wanted pattern, if they all fit under `vmax` millivolts.
    fn undimmed(&self, placement: Placement, vmax: u32) -> Option<Vec<Vec<Pulse>>> {
        let budgets = [with_vmax(self.terms, Millivolts::new(vmax)).ok()?];
        let planner = Planner::new(&self.leds, &budgets).ok()?;
        let all_fit = |phases: Option<&[_]>| {
            let plans = self.wanted.iter().map(|pattern| match phases {
                Some(phases) => planner.fit(phases, pattern, Limit::Refuse),
                None => planner.pack(pattern, Limit::Refuse),
            });
            plans
                .map(|plan| Some(plan.ok()?.pulses().to_vec()))
                .collect()
        };
        match placement {
            Placement::Packed => all_fit(None),
            _ => all_fit(Some(&planner.tune(&self.all, Effort::DEFAULT).ok()?)),
        }
    }

    fn on_phases(&self, phases: &[Phase]) -> Vec<Vec<Pulse>> {
        let pulses = |pattern: &Vec<Width>| {
            let pairs = phases.iter().zip(pattern);
            pairs
                .map(|(&phase, &width)| Pulse::new(phase, width))
                .collect()
        };
        self.wanted.iter().map(pulses).collect()
    }

    fn halved(&self) -> Self {
        let half = |voltage: Millivolts| Millivolts::new(voltage.get() / 2);
        let halve = |led: &Led| Led::new(ForwardVoltage::saturating(led.vf().get() / 2));
        let terms = self.terms.with_headroom(half(self.terms.headroom()));
        Self {
            leds: self.leds.iter().map(halve).collect(),
            terms: terms.with_switch_drop(half(terms.switch_drop())),
            ..self.clone()
        }
    }
}

fn with_vmax(terms: Budget, vmax: Millivolts) -> Result<Budget> {
    let budget = Budget::new(vmax)?.with_headroom(terms.headroom());
    Ok(budget
        .with_guard(terms.guard())
        .with_switch_drop(terms.switch_drop()))
}

pub fn report(out: &mut dyn Write, needs: &[Need]) -> Result<()> {
    writeln!(out, "What each source needs for no pattern to be dimmed")?;
    let headings = ["Source", "Phases", "Vmax", "Lowest voltage", "Largest step"];
    let mut rows = vec![headings.map(String::from)];
    rows.extend(needs.iter().map(|need| {
        [
            need.source.to_string(),
            need.placement.name().into(),
            format!("{}{}", need.vmax, if need.vmax > RATED { " *" } else { "" }),
            need.lowest.to_string(),
            need.largest_step.to_string(),
        ]
    }));
    columns(out, &rows)?;
    if needs.iter().any(|need| need.vmax > RATED) {
        writeln!(
            out,
            "* A matrix manager is rated for {RATED}: use more sources, or let the patterns be dimmed."
        )?;
    }
    Ok(())
}

pub fn json(out: &mut dyn Write, needs: &[Need]) -> Result<()> {
    let rows = needs.iter().map(|need| {
        json!({
            "source": need.source,
            "phases": need.placement.name(),
            "vmax_mv": need.vmax.get(),
            "lowest_mv": need.lowest.get(),
            "largest_step_mv": need.largest_step.get(),
        })
    });
    Ok(writeln!(
        out,
        "{:#}",
        json!({ "needs": Vec::from_iter(rows) })
    )?)
}

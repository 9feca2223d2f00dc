//! `lmm play`: a table's patterns through [`Lamp`].

use std::{iter, path::PathBuf};

use anyhow::{Context, Result, ensure};
use ti_lmm::lamp::{self, Chip, Config, Event, Layout, Pixel, Warning};
use ti_lmm::schedule::{Budget, MAX_PIXELS, Outcome, Planner};
use ti_lmm::sim::Board;
use ti_lmm::tps92662::registers::Addressing;
use ti_lmm::units::{Hertz, Micros, Phase};
use ti_lmm::{Generation, Part};

use crate::args::{BudgetArgs, TableArgs};
use crate::inspect::{identify, probe};
use crate::link::{Bus, BusArgs};
use crate::output::{note, print, printable, progress};
use crate::plan::{note_scaled, tune};
use crate::table::{Rules, Table};

/// One for each address.
const MAX_CHIPS: usize = 31;
/// Enough bus time to check every chip once.
const WHOLE_ROUND: Micros = Micros::new(10_000_000);

type Lamp<'a> = lamp::Lamp<'a, Bus, MAX_PIXELS, MAX_CHIPS>;

#[derive(clap::Args)]
#[command(after_help = "\
The table must name every chip on the string. The last pattern stays lit.

Examples:
  lmm play beam.csv --vmax 55 --sim --trace play.trace
  lmm play beam.csv --vmax 55 --headroom 2 --hold 2000 --port /dev/ttyUSB0 --echo")]
pub struct Args {
    /// A pixel table (CSV), as for `plan`
    table: PathBuf,
    #[command(flatten)]
    reading: TableArgs,
    /// Milliseconds to show each pattern for
    #[arg(long, value_name = "MS", default_value_t = 100)]
    #[arg(value_parser = clap::value_parser!(u32).range(..=3_600_000))]
    hold: u32,
    /// The PWM frequency
    #[arg(long, value_name = "HZ", default_value_t = 488)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pwm: u32,
    /// The chips' SYNC pins are not joined, so line them up by a broadcast
    #[arg(long)]
    no_sync_wire: bool,
    #[command(flatten)]
    budget: BudgetArgs,
    #[command(flatten)]
    bus: BusArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let (part, budget) = (args.bus.part(), args.budget.budget()?);
    let rules = Rules {
        part,
        last_device: part.last_address(),
        budget: budget.available(),
    };
    let table = Table::read(&args.table, &args.reading, rules)?;
    ensure!(
        !table.patterns.is_empty(),
        "there is nothing to play: no heading starts with width"
    );
    let budgets = vec![budget; table.budget_count()];
    let phases = tune(&Planner::new(&table.leds(), &budgets)?, &table.patterns)?;
    let pixels = pixels(&table, &phases)?;

    let mut link = args
        .bus
        .open(Some(&args.table), |board| populate(board, &table, part))?;
    let layout = chips(&mut link.bus, &args.bus, &table)
        .and_then(|chips| Ok(Layout::new(&chips, &pixels, &budgets)?));
    let result = match layout {
        Err(error) => Err(error),
        Ok(layout) => {
            let mut lamp = Lamp::new(link.bus, &layout, args.config(&table));
            let result = play(&mut lamp, &table, budget, args.hold, link.board.as_ref());
            link.bus = lamp.release();
            result
        }
    };
    link.close(result)
}

fn play(
    lamp: &mut Lamp<'_>,
    table: &Table,
    budget: Budget,
    hold: u32,
    board: Option<&Board>,
) -> Result<()> {
    lamp.start().context("the lamp did not start")?;
    let probes = table
        .sources()
        .into_iter()
        .filter_map(|number| Some((number, board?.source(number))));
    let probes: Vec<_> = probes.collect();
    probes.iter().for_each(|(_, probe)| probe.reset());

    let mut scaled: Vec<(&str, Outcome)> = Vec::new();
    let bar = progress("Playing", Some(table.patterns.len() as u64));
    for pattern in bar.wrap_iter(table.patterns.iter()) {
        let name = printable(&pattern.name);
        let outcome = lamp.show(&pattern.widths).with_context(|| name.clone())?;
        if let Some(trace) = &mut lamp.bus_mut().port_mut().trace {
            trace.pattern(&pattern.name);
        }
        bar.suspend(|| print(|out| Ok(writeln!(out, "{name}: {outcome}")?)))?;
        scaled.extend(
            outcome
                .is_scaled()
                .then_some((pattern.name.as_str(), outcome)),
        );
        lamp.wait(Micros::new(hold * 1000))?;
        bar.suspend(|| tell_events(lamp));
    }
    bar.finish_and_clear();
    // Only now: each check costs a USB adapter's delay, and would clutter the trace.
    lamp.supervise(WHOLE_ROUND)?;
    lamp.wait(Micros::ZERO)?;
    tell_events(lamp);
    note_scaled(&scaled, budget);

    if let Some(board) = board {
        // The last pattern has to latch, and then be seen for a whole period.
        board.run_for(Micros::new(
            3 * 1_000_000_000_u32.div_ceil(lamp.pwm_frequency().get()),
        ));
    }
    print(|out| {
        for (number, probe) in probes {
            writeln!(
                out,
                "The simulated LEDs on source {number} peaked at {}.",
                probe.peak()
            )?;
        }
        Ok(())
    })
}

fn tell_events(lamp: &mut Lamp<'_>) {
    // Every factory-new TPS92664 has this warning.
    iter::from_fn(|| lamp.next_event())
        .filter(|event| !matches!(event, Event::Warning(_, Warning::Mtp)))
        .for_each(note);
}

impl Args {
    fn config(&self, table: &Table) -> Config {
        let addressing = match table.devices().last() {
            None | Some(..8) => Addressing::UpTo8,
            Some(8..16) => Addressing::UpTo16,
            Some(16..) => Addressing::UpTo31,
        };
        Config::new()
            .with_pwm_frequency(Hertz::new(self.pwm))
            .with_sync_wire(!self.no_sync_wire)
            .with_addressing(addressing)
    }
}

fn pixels(table: &Table, phases: &[Phase]) -> Result<Vec<Pixel>> {
    let pixels = table.pixels.iter().zip(phases).map(|(pixel, &phase)| {
        let placed = Pixel::new(
            pixel.device.try_into()?,
            pixel.channel.try_into()?,
            pixel.led.vf(),
        );
        Ok(placed.with_source(pixel.led.source()).with_phase(phase))
    });
    pixels.collect()
}

/// The table's chips, with the one that leads first.
///
/// Third-generation lamps mix parts, so each chip is asked which it is. A silent one may be a
/// TPS92667 that has no clock yet, and start-up will show whether it is.
fn chips(bus: &mut Bus, args: &BusArgs, table: &Table) -> Result<Vec<Chip>> {
    let mut chips = Vec::new();
    for device in table.devices() {
        let part = match args.part().generation() {
            Generation::Third => probe(bus, args, device)?.unwrap_or(Part::Tps92667),
            _ => args.part(),
        };
        chips.push(Chip::new(part, device)?);
    }
    chips.sort_by_key(|chip| !matches!(chip.part(), Part::Tps92664 | Part::Tps92665));
    if chips[0].part() == Part::Tps92667 {
        let advice = "no TPS92664 or TPS92665 in the table answers, and one must send the clock";
        identify(bus, args, chips[0].address()).context(advice)?;
    }
    Ok(chips)
}

fn populate(board: &Board, table: &Table, part: Part) -> Result<()> {
    for (index, device) in table.devices().into_iter().enumerate() {
        let needs_a_clock = index == 0 && part == Part::Tps92667;
        let chip = board.add(if needs_a_clock { Part::Tps92664 } else { part }, device)?;
        for pixel in table.pixels.iter().filter(|pixel| pixel.device == device) {
            chip.led(pixel.channel)?
                .connect(pixel.led.vf(), pixel.led.source());
        }
    }
    Ok(())
}

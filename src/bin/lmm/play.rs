//! `lmm play`: a table's patterns through [`Lamp`].

use std::{iter, path::PathBuf, time::Instant};

use anyhow::{Context, Result, ensure};
use ti_lmm::lamp::{self, Chip, Config, Event, Layout, Pixel, Progress, Warning};
use ti_lmm::schedule::{Budget, MAX_PIXELS, Outcome, Planner};
use ti_lmm::sim::{self, Board};
use ti_lmm::tps92662::registers::Addressing;
use ti_lmm::units::{Hertz, Micros};
use ti_lmm::{Generation, Part};

use crate::args::{BudgetArgs, TableArgs};
use crate::inspect::{identify, probe};
use crate::link::{Bus, BusArgs, Trace};
use crate::output::{note, print, printable, progress};
use crate::plan::{note_scaled, tune};
use crate::table::{Pattern, Rules, Table};

/// One for each address.
pub const MAX_CHIPS: usize = 31;
/// Enough bus time to check every chip once.
const WHOLE_ROUND: Micros = Micros::new(10_000_000);

type Lamp<'a> = lamp::Lamp<'a, Bus, MAX_PIXELS, MAX_CHIPS>;

#[derive(clap::Args)]
#[command(after_help = "\
The table must name every chip on the string. The last pattern stays lit.

Examples:
  lmm play beam.csv --vmax 55 --sim --trace play.trace
  lmm play swing.csv --vmax 55 --phases glide --every 20 --sim
  lmm play beam.csv --vmax 55 --headroom 2 --hold 2000 --port /dev/ttyUSB0 --echo")]
pub struct Args {
    /// A pixel table (CSV, .xlsx or .ods), as for `plan`
    table: PathBuf,
    #[command(flatten)]
    reading: TableArgs,
    /// Milliseconds to show each pattern for
    #[arg(long, value_name = "MS", default_value_t = 100)]
    #[arg(value_parser = clap::value_parser!(u32).range(..=3_600_000))]
    hold: u32,
    /// Set the next pattern every MS milliseconds, whether or not the last has fully arrived
    #[arg(long, value_name = "MS", conflicts_with = "hold")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=3_600_000))]
    every: Option<u32>,
    #[command(flatten)]
    lamp: LampArgs,
    #[command(flatten)]
    budget: BudgetArgs,
    #[command(flatten)]
    bus: BusArgs,
}

/// The options of every command that runs a lamp.
#[derive(clap::Args)]
pub struct LampArgs {
    /// How to place the pulses
    #[arg(long, value_enum, default_value_t = Placement::Tuned)]
    phases: Placement,
    /// The PWM frequency
    #[arg(long, value_name = "HZ", default_value_t = 488)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pwm: u32,
    /// The chips' SYNC pins are not joined, so line them up by a broadcast
    #[arg(long)]
    no_sync_wire: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Placement {
    /// Fixed phases made for the table's patterns
    Tuned,
    /// Fixed phases that suit any beam
    Spread,
    /// Packed phases that follow the beam in small steps
    Glide,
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
    let pixels = args.lamp.pixels(&table, &table.patterns, &budgets)?;

    let mut link = args.bus.open(Some(&args.table), |board| {
        populate(board, &table, part).map(drop)
    })?;
    let layout = chips(&mut link.bus, &args.bus, &table)
        .and_then(|chips| Ok(Layout::new(&chips, &pixels, &budgets)?));
    let result = match layout {
        Err(error) => Err(error),
        Ok(layout) => {
            let mut lamp = Lamp::new(link.bus, &layout, args.lamp.config(&table));
            let result = play(&mut lamp, &table, budget, args, link.board.as_ref());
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
    args: &Args,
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
    let (mut clock, mut due, mut arrived) = (stopwatch(board), 0, true);
    let bar = progress("Playing", Some(table.patterns.len() as u64));
    for pattern in bar.wrap_iter(table.patterns.iter()) {
        let name = printable(&pattern.name);
        let outcome = give(lamp, pattern, args.every.is_none()).with_context(|| name.clone())?;
        bar.suspend(|| print(|out| Ok(writeln!(out, "{name}: {outcome}")?)))?;
        scaled.extend(
            outcome
                .is_scaled()
                .then_some((pattern.name.as_str(), outcome)),
        );
        if let Some(every) = args.every {
            due += u64::from(every) * 1000;
            arrived = poll_until(lamp, &mut clock, due, pattern).with_context(|| name.clone())?;
        } else {
            lamp.wait(Micros::new(args.hold * 1000))?;
        }
        bar.suspend(|| tell_events(lamp));
    }
    if let (false, Some(last)) = (arrived, table.patterns.last()) {
        lamp.wait(Micros::ZERO)?;
        record(lamp, |trace| trace.pattern(&last.name));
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

/// Gives the lamp a pattern, and if `wait`, has it completely written.
fn give(lamp: &mut Lamp<'_>, pattern: &Pattern, wait: bool) -> Result<Outcome> {
    if wait {
        let outcome = lamp.show(&pattern.widths)?;
        record(lamp, |trace| trace.pattern(&pattern.name));
        Ok(outcome)
    } else {
        record(lamp, |trace| trace.set(&pattern.name));
        Ok(lamp.set(&pattern.widths)?)
    }
}

/// Runs the lamp until `clock` reads `end`, and says whether `pattern` was completely written.
fn poll_until(
    lamp: &mut Lamp<'_>,
    clock: &mut impl FnMut() -> u64,
    end: u64,
    pattern: &Pattern,
) -> Result<bool> {
    loop {
        let progress = lamp.poll(|| Micros::new(clock() as u32))?;
        let left = Micros::new(end.saturating_sub(clock()) as u32);
        match progress {
            Progress::Done => {
                record(lamp, |trace| trace.pattern(&pattern.name));
                lamp.bus_mut().wait(left);
                return Ok(true);
            }
            Progress::Wait(time) => {
                lamp.bus_mut().wait(time.min(left));
                if time >= left {
                    return Ok(false);
                }
            }
        }
    }
}

/// Counts microseconds from now, in the simulator's time if there is one.
fn stopwatch(board: Option<&Board>) -> impl FnMut() -> u64 {
    let began = Instant::now();
    let (mut last, mut passed) = (board.map_or(0, |board| board.now().get()), 0);
    move || match board {
        Some(board) => {
            // The simulator's clock wraps after 71 minutes.
            let now = board.now().get();
            passed += u64::from(now.wrapping_sub(last));
            last = now;
            passed
        }
        None => began.elapsed().as_micros() as u64,
    }
}

fn record(lamp: &mut Lamp<'_>, event: impl FnOnce(&mut Trace)) {
    if let Some(trace) = &mut lamp.bus_mut().port_mut().trace {
        event(trace);
    }
}

fn tell_events(lamp: &mut Lamp<'_>) {
    // Every factory-new TPS92664 has this warning.
    iter::from_fn(|| lamp.next_event())
        .filter(|event| {
            !matches!(
                event,
                Event::Warning(_, Warning::Mtp) | Event::WarningCleared(_, Warning::Mtp)
            )
        })
        .for_each(note);
}

impl LampArgs {
    pub fn config(&self, table: &Table) -> Config {
        let addressing = match table.devices().last() {
            None | Some(..8) => Addressing::UpTo8,
            Some(8..16) => Addressing::UpTo16,
            Some(16..) => Addressing::UpTo31,
        };
        Config::new()
            .with_pwm_frequency(Hertz::new(self.pwm))
            .with_sync_wire(!self.no_sync_wire)
            .with_addressing(addressing)
            .with_glide(self.phases == Placement::Glide)
    }

    /// The table's pixels, with their phases. Tuned ones are made for `patterns`.
    pub fn pixels(
        &self,
        table: &Table,
        patterns: &[Pattern],
        budgets: &[Budget],
    ) -> Result<Vec<Pixel>> {
        let leds = table.leds();
        let planner = Planner::new(&leds, budgets)?;
        let phases = match self.phases {
            Placement::Tuned => tune(&planner, patterns)?,
            Placement::Spread | Placement::Glide => planner.spread().to_vec(),
        };
        let pixels = table.pixels.iter().zip(phases).map(|(pixel, phase)| {
            let placed = Pixel::new(
                pixel.device.try_into()?,
                pixel.channel.try_into()?,
                pixel.led.vf(),
            );
            Ok(placed.with_source(pixel.led.source()).with_phase(phase))
        });
        pixels.collect()
    }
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

/// Puts the table's chips and LEDs on a simulated board.
pub fn populate(board: &Board, table: &Table, part: Part) -> Result<Vec<sim::Chip>> {
    let mut chips = Vec::new();
    for (index, device) in table.devices().into_iter().enumerate() {
        let needs_a_clock = index == 0 && part == Part::Tps92667;
        let chip = board.add(if needs_a_clock { Part::Tps92664 } else { part }, device)?;
        for pixel in table.pixels.iter().filter(|pixel| pixel.device == device) {
            chip.led(pixel.channel)?
                .connect(pixel.led.vf(), pixel.led.source());
        }
        chips.push(chip);
    }
    Ok(chips)
}

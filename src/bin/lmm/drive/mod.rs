//! `lmm drive`: a recorded list of objects through the beam layer, the lamp and the simulator.

mod angles;
mod figures;
mod meter;
mod objects;
mod patterns;
mod replay;
mod report;
mod svg;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::value_parser;
use ti_lmm::beam::{Angle, Area, Config};
use ti_lmm::schedule::Budget;
use ti_lmm::units::Micros;

use crate::args::{BudgetArgs, ChipArgs, TableArgs, usage};
use crate::output::{OutputFile, print};
use crate::play::LampArgs;
use crate::table::{Rules, Table};
use objects::Frame;
use patterns::Patterns;

#[derive(clap::Args)]
#[command(after_help = "\
Angles are in degrees, positive to the right and upwards.

Examples:
  lmm drive lamp.csv objects.csv --vmax 55 --svg drive.svg
  lmm drive lamp.csv objects.csv --vmax 55 --margin 1 --hold 2000 --csv > light.csv")]
pub struct Args {
    /// A pixel table as for `plan`, with each pixel's left and right, and optionally bottom and top
    table: PathBuf,
    /// The camera's objects: time_ms, left and right, and optionally bottom, top, id, rate and kind
    objects: PathBuf,
    #[command(flatten)]
    reading: TableArgs,
    /// The beam to show [default: the first pattern that is not the low beam]
    #[arg(long, value_name = "NAME")]
    pattern: Option<String>,
    /// The beam to fall back to [default: the first pattern with the word "low" in its name]
    #[arg(long, value_name = "NAME")]
    low_beam: Option<String>,
    #[command(flatten)]
    chip: ChipArgs,
    #[command(flatten)]
    lamp: LampArgs,
    /// Print the voltage and each pixel's light every 10 ms, in place of the report
    #[arg(long, help_heading = "Output")]
    csv: bool,
    /// Also draw the beam and the voltage, as an animation
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    mask: MaskArgs,
    #[command(flatten)]
    budget: BudgetArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Margins and times")]
struct MaskArgs {
    /// How far each box is grown on every side
    #[arg(long, value_name = "DEG", default_value = "0.5", value_parser = angles::size)]
    margin: Angle,
    /// The band outside the margin across which brightness rises to full
    #[arg(long, value_name = "DEG", default_value = "1", value_parser = angles::size)]
    soft_edge: Angle,
    /// How far a box must draw back before light returns
    #[arg(long, value_name = "DEG", default_value = "0.5", value_parser = angles::size)]
    hysteresis: Angle,
    /// How far ahead a moving object's way is kept dark
    #[arg(long, value_name = "MS", default_value_t = 50, value_parser = millis())]
    lookahead: u32,
    /// How long a pixel stays dimmed after its object has gone
    #[arg(long, value_name = "MS", default_value_t = 500, value_parser = millis())]
    hold: u32,
    /// How long its light then takes to return
    #[arg(long, value_name = "MS", default_value_t = 500, value_parser = millis())]
    ramp: u32,
    /// The age above which a camera frame is stale
    #[arg(long, value_name = "MS", default_value_t = 300, value_parser = millis())]
    timeout: u32,
}

/// What is to be driven.
struct Drive<'a> {
    args: &'a Args,
    budget: Budget,
    table: &'a Table,
    /// Where each of the table's pixels shines.
    areas: Vec<Area>,
    patterns: Patterns,
    /// In order of time. There is at least one.
    frames: Vec<Frame>,
}

pub fn run(args: &Args) -> Result<()> {
    let (part, budget) = (args.chip.part, args.budget.budget()?);
    if args.table == Path::new("-") && args.objects == args.table {
        usage!("only one of the two files can be standard input");
    }
    let picture = args.svg.as_ref().map(|path| {
        OutputFile::new(path, Some(&args.objects))?;
        OutputFile::new(path, Some(&args.table))
    });
    let picture = picture.transpose()?;
    let rules = Rules {
        part,
        last_device: part.last_address(),
        budget: budget.available(),
    };
    let sheet = Table::open(&args.table, &args.reading)?;
    let table = Table::from_sheet(&sheet, rules)?;
    let areas = angles::read(&sheet).with_context(|| sheet.name().to_owned())?;
    ensure!(
        !table.patterns.is_empty(),
        "{}: there is no beam to show: no heading starts with width",
        sheet.name()
    );
    let drive = Drive {
        args,
        budget,
        patterns: Patterns::choose(args, &table, &areas)?,
        table: &table,
        areas,
        frames: objects::read(&args.objects, &args.reading)?,
    };

    let recording = replay::run(&drive)?;
    let figures = figures::Figures::of(&drive, &recording);
    report::notes(&drive, &recording);
    if let Some(file) = picture {
        file.write(&svg::draw(&drive, &recording, &figures)?)?;
    }
    print(|out| match args.csv {
        true => report::csv(out, &drive, &recording),
        false => report::write(out, &drive, &recording, &figures),
    })
}

impl Drive<'_> {
    /// The time of the last frame, in microseconds.
    fn end(&self) -> u32 {
        self.frames.last().map_or(0, |frame| frame.time)
    }

    /// The last frame from before `time`, unless it is stale by then.
    fn frame_before(&self, time: u32) -> Option<&Frame> {
        let earlier = self.frames.partition_point(|frame| frame.time < time);
        let last = self.frames[..earlier].last();
        last.filter(|frame| time - frame.time <= self.args.mask.timeout * 1000)
    }
}

impl MaskArgs {
    fn config(&self) -> Config {
        let time = |millis| Micros::new(millis * 1000);
        Config::new()
            .with_margin(self.margin)
            .with_soft_edge(self.soft_edge)
            .with_hysteresis(self.hysteresis)
            .with_lookahead(time(self.lookahead))
            .with_hold(time(self.hold))
            .with_ramp(time(self.ramp))
            .with_timeout(time(self.timeout))
    }

    /// The microseconds from a fault's end, or an object's leaving, to full light.
    fn return_time(&self) -> u32 {
        (self.hold + self.ramp) * 1000
    }
}

fn millis() -> clap::builder::RangedI64ValueParser<u32> {
    value_parser!(u32).range(..=30_000)
}

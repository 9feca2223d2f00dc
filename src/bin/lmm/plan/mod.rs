//! `lmm plan`: TI's worksheet.

mod export;
mod needs;
mod report;
mod rust;
mod svg;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use ti_lmm::Part;
use ti_lmm::schedule::{Budget, Effort, Limit, MAX_PIXELS, Outcome, Planner, Ratio, Worksheet};
use ti_lmm::units::{ForwardVoltage, Millivolts, Phase, Pulse, Width};

use crate::args::{BudgetArgs, ChipArgs, TableArgs, usage};
use crate::number::{self, VoltageUnit, WidthUnit};
use crate::output::{OutputFile, counted, note, print, printable, progress, quoted};
use crate::table::{Pattern, Rules, Table, most_devices};

/// With more patterns than this, only the one that is scaled most is drawn.
const MOST_DRAWN: usize = 4;
/// How many scaled patterns are named on standard error.
const MOST_NAMED: usize = 10;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmm plan --vmax 55 --devices 2 --vf 3.2 --width 500 --phases even
  lmm plan --vmax 55 --devices 1 --vf 6.6
  lmm plan beam.csv --headroom 2
  lmm plan beam.csv --vmax 55 --headroom 2 --svg beam.svg
  lmm plan beam.csv --vmax 55 --phases tuned --rust > beam.rs")]
#[command(mut_arg("vmax", |vmax| vmax.required(false).help(
    "The highest voltage that the source can give, at most 60 [default: find what it must be]"
)))]
pub struct Args {
    /// A pixel table (CSV, .xlsx or .ods): device, channel, vf, an optional source, and a width
    /// column for each pattern. - is standard input
    #[arg(required_unless_present = "devices", conflicts_with_all = ["devices", "vf", "width"])]
    table: Option<PathBuf>,
    #[command(flatten)]
    reading: TableArgs,
    #[command(flatten)]
    chip: ChipArgs,
    /// How to place the pulses
    #[arg(long, value_enum, default_value_t = Placement::Packed)]
    phases: Placement,
    /// Fail, and write no plan, if a pattern has to be scaled
    #[arg(long, requires = "vmax")]
    strict: bool,

    /// How many chips there are, with every channel in use
    #[arg(
        long,
        value_name = "N",
        requires = "vf",
        help_heading = "Instead of a table"
    )]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    devices: Option<u16>,
    /// The forward voltage of each pixel
    #[arg(
        long,
        value_name = "V",
        requires = "devices",
        help_heading = "Instead of a table"
    )]
    #[arg(value_parser = |text: &str| number::forward_voltage(text, VoltageUnit::Volts))]
    vf: Option<ForwardVoltage>,
    /// The width of each pixel, 0 to 1023 or a percentage [default: the widest that fits]
    #[arg(
        long,
        value_name = "W",
        requires = "devices",
        help_heading = "Instead of a table"
    )]
    #[arg(value_parser = |text: &str| number::width(text, WidthUnit::Counts))]
    width: Option<Width>,

    /// Print JSON
    #[arg(long, group = "format", help_heading = "Output")]
    json: bool,
    /// Print Rust constants
    #[arg(long, group = "format", requires = "vmax", help_heading = "Output")]
    rust: bool,
    /// Print a pixel table of the delivered widths, with their phases
    #[arg(long, group = "format", requires = "vmax", help_heading = "Output")]
    csv: bool,
    /// Also draw the string voltage and the pulses
    #[arg(long, value_name = "FILE", requires = "vmax", help_heading = "Output")]
    svg: Option<PathBuf>,
    /// Leave out all but this pattern
    #[arg(long, value_name = "NAME", help_heading = "Output")]
    pattern: Option<String>,

    #[command(flatten)]
    budget: BudgetArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Placement {
    /// The most light, with other phases for each pattern
    Packed,
    /// Fixed phases that suit any beam
    Spread,
    /// Fixed phases made for the table's patterns, as `play` uses
    Tuned,
    /// TI's fixed phases, in equal steps
    Even,
}

/// The plans of all the patterns, and what they were made for.
struct Design<'a> {
    table: &'a Table,
    part: Part,
    budget: Budget,
    placement: Placement,
    planner: Planner<'a>,
    plans: Vec<Planned>,
}

/// The plan of one pattern.
struct Planned {
    name: String,
    requested: Vec<Width>,
    pulses: Vec<Pulse>,
    outcome: Outcome,
    /// No width was asked for, so this is the widest that fits.
    is_widest: bool,
    /// The light, as a multiple of what even phases let through.
    gain: Option<Ratio>,
}

pub fn run(args: &Args) -> Result<()> {
    let budget = args.budget.budget()?;
    let picture = args
        .svg
        .as_ref()
        .map(|path| OutputFile::new(path, args.table.as_deref()));
    let picture = picture.transpose()?;
    let table = args.table(budget)?;
    let needs = || {
        let patterns = wanted(&table.patterns, args.pattern.as_deref())?;
        needs::find(&table, &patterns, budget)
    };
    if args.budget.vmax.is_none() {
        if table.patterns.is_empty() {
            usage!("give --vmax to find the widest width, or widths to find the Vmax");
        }
        let needs = needs()?;
        let write = if args.json {
            needs::json
        } else {
            needs::report
        };
        return print(|out| write(out, &needs));
    }
    let (leds, budgets) = (table.leds(), vec![budget; table.budget_count()]);
    let mut design = Design {
        table: &table,
        part: args.chip.part,
        budget,
        placement: args.phases,
        planner: Planner::new(&leds, &budgets)?,
        plans: Vec::new(),
    };
    design.plan(args.pattern.as_deref())?;

    let scaled = design.plans.iter().filter(|plan| plan.is_scaled());
    let scaled: Vec<_> = scaled
        .map(|plan| (plan.name.as_str(), plan.outcome))
        .collect();
    note_scaled(&scaled, budget);
    ensure!(
        !args.strict || scaled.is_empty(),
        "{} would be scaled, which --strict forbids",
        counted(scaled.len(), "pattern")
    );

    if let Some(file) = picture {
        file.write(&svg::draw(&design)?)?;
        if let [only] = design.drawn()[..]
            && design.plans.len() > 1
        {
            note(format_args!(
                "the picture shows {}; choose another with --pattern",
                quoted(&only.name)
            ));
        }
    }
    print(|out| match args {
        Args { json: true, .. } => export::json(out, &design),
        Args { csv: true, .. } => export::csv(out, &design),
        Args { rust: true, .. } => rust::write(out, &design),
        _ if table.patterns.is_empty() => report::write(out, &design),
        _ => {
            report::write(out, &design)?;
            writeln!(out)?;
            // The search takes longer than the plan, which can be read meanwhile.
            out.flush()?;
            needs::report(out, &needs()?)
        }
    })
}

/// All the patterns, or those that are called `only`.
fn wanted<'a>(patterns: &'a [Pattern], only: Option<&str>) -> Result<Vec<&'a Pattern>> {
    let is_wanted = |pattern: &&Pattern| {
        only.is_none_or(|name| name.to_lowercase() == pattern.name.to_lowercase())
    };
    let wanted: Vec<_> = patterns.iter().filter(is_wanted).collect();
    if let (Some(name), []) = (only, &wanted[..]) {
        usage!(
            "no pattern is called {}; the first is {}",
            quoted(name),
            quoted(&patterns[0].name)
        );
    }
    Ok(wanted)
}

/// Says which patterns were dimmed to fit.
pub fn note_scaled(scaled: &[(&str, Outcome)], budget: Budget) {
    for (name, outcome) in scaled.iter().take(MOST_NAMED) {
        let (name, available, scale) = (printable(name), budget.available(), outcome.scale());
        note(format_args!(
            "{name} does not fit {available}: scaled to {scale}"
        ));
    }
    if let more @ 1.. = scaled.len().saturating_sub(MOST_NAMED) {
        note(format_args!(
            "{} scaled as well",
            counted(more, "other pattern")
        ));
    }
}

/// Fixed phases for all of a table's patterns.
pub fn tune(planner: &Planner<'_>, patterns: &[Pattern]) -> Result<Vec<Phase>> {
    let _spinner = progress("Tuning the phases", None);
    Ok(planner.tune(patterns, Effort::DEFAULT)?.to_vec())
}

impl Args {
    fn table(&self, budget: Budget) -> Result<Table> {
        let part = self.chip.part;
        let table = match (&self.table, self.devices.zip(self.vf)) {
            (Some(path), _) => {
                let rules = Rules {
                    part,
                    last_device: most_devices(part) - 1,
                    budget: budget.available(),
                };
                Table::read(path, &self.reading, rules)?
            }
            (None, Some((devices, vf))) => {
                let pixels = usize::from(devices) * usize::from(part.channels());
                if pixels > MAX_PIXELS {
                    usage!("--devices {devices} makes {pixels} pixels; the limit is {MAX_PIXELS}");
                }
                let (volts, available) = (Millivolts::from(vf), budget.available());
                ensure!(
                    volts <= available,
                    "--vf {volts} is above the budget of {available}"
                );
                let table = Table::uniform(part, devices.try_into()?, vf, self.width);
                crate::rating::check(&table, part)?;
                table
            }
            (None, None) => usage!("give a table, or --devices and --vf"),
        };
        if let Some(&last) = table.devices().last()
            && last > part.last_address()
        {
            note(format_args!(
                "a {part}'s last address is {}, so device {last} needs another bus",
                part.last_address()
            ));
        }
        Ok(table)
    }
}

impl Design<'_> {
    fn plan(&mut self, only: Option<&str>) -> Result<()> {
        let is_widest = self.table.patterns.is_empty();
        let all_on = [Pattern {
            name: "width".into(),
            widths: vec![Width::FULL; self.table.pixels.len()],
        }];
        let patterns = if is_widest {
            &all_on[..]
        } else {
            &self.table.patterns
        };
        let wanted = wanted(patterns, only)?;

        let even = self.planner.even();
        let fixed = match self.placement {
            Placement::Packed => None,
            Placement::Spread => Some(self.planner.spread().to_vec()),
            Placement::Tuned => Some(tune(&self.planner, patterns)?),
            Placement::Even => Some(even.to_vec()),
        };
        let bar = progress("Planning", Some(wanted.len() as u64));
        for Pattern { name, widths } in bar.wrap_iter(wanted.into_iter()) {
            let plan = match &fixed {
                Some(phases) => self.planner.fit(phases, widths, Limit::Scale),
                None => self.planner.pack(widths, Limit::Scale),
            };
            let plan = plan.with_context(|| printable(name))?;
            let with_even = self.planner.fit(&even, widths, Limit::Scale).ok();
            self.plans.push(Planned {
                name: name.clone(),
                requested: if is_widest {
                    plan.widths().collect()
                } else {
                    widths.clone()
                },
                pulses: plan.pulses().to_vec(),
                outcome: plan.outcome(),
                is_widest,
                gain: with_even.and_then(|even| plan.light().share_of(even.light())),
            });
        }
        Ok(())
    }

    /// The plans that are shown in full.
    fn drawn(&self) -> Vec<&Planned> {
        let plans = self.plans.iter();
        if self.plans.len() <= MOST_DRAWN {
            plans.collect()
        } else {
            plans
                .min_by_key(|plan| plan.outcome.scale())
                .into_iter()
                .collect()
        }
    }

    /// The figures of each source in use.
    fn sheets<'a>(&'a self, pulses: &'a [Pulse]) -> Result<Vec<(u8, Worksheet<'a>)>> {
        let sheet = |source| Ok((source, self.planner.worksheet(source, pulses)?));
        self.table.sources().into_iter().map(sheet).collect()
    }

    /// The pattern's name, and the source if there is a choice.
    fn title(&self, plan: &Planned, source: u8) -> String {
        match self.table.sources().len() {
            1 => printable(&plan.name),
            _ => format!("{}, source {source}", printable(&plan.name)),
        }
    }
}

impl Placement {
    fn name(self) -> &'static str {
        match self {
            Self::Packed => "packed",
            Self::Spread => "spread",
            Self::Tuned => "tuned",
            Self::Even => "even",
        }
    }
}

impl Planned {
    fn is_scaled(&self) -> bool {
        self.outcome.is_scaled() && !self.is_widest
    }

    fn verdict(&self) -> String {
        if self.is_widest {
            format!("widest is {}", self.requested[0])
        } else if self.is_scaled() {
            format!("scaled to {}", self.outcome.scale())
        } else {
            "fits".into()
        }
    }

    /// The delivered widths at other phases.
    fn moved_to(&self, phases: &[Phase]) -> Vec<Pulse> {
        let pairs = phases.iter().zip(&self.pulses);
        pairs
            .map(|(&phase, pulse)| Pulse::new(phase, pulse.width()))
            .collect()
    }
}

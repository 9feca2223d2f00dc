//! `lmm selftest`: tries each assumption about the chips that a register can settle.

mod blocks;
mod counts;
mod line;
mod power_up;
mod report;
mod subject;
#[cfg(test)]
mod tests;

use anyhow::{Context, Result, ensure};
use ti_lmm::{Generation, Part};

use crate::inspect::{find_all, identify};
use crate::link::{Bus, BusArgs};
use crate::output::{note, print, progress};
use report::Report;
use subject::Subject;

#[derive(clap::Args)]
#[command(after_help = "\
Turn the current source off and cycle the chips' power first. No voltage budget applies. The test
changes registers and puts them back; it sends no broadcast and never touches the MTP.

Examples:
  lmm selftest --sim
  lmm selftest --port /dev/ttyUSB0 --echo --trace selftest.trace > selftest.txt")]
pub struct Args {
    /// The chip's address [default: every chip that answers]
    device: Option<u8>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    bus: BusArgs,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(device) = args.device {
        args.bus.endpoint(device)?;
    }
    note("the current source must be off; cycle the chips' power before you turn it on again");
    args.bus.connect(|bus| {
        let chips = match args.device {
            Some(device) => vec![(device, identify(bus, &args.bus, device)?)],
            None => find_all(bus, &args.bus)?,
        };
        let bar = progress("Testing", Some(chips.len() as u64));
        let chips = bar.wrap_iter(chips.into_iter());
        let reports: Vec<_> = chips
            .map(|(device, part)| test(bus, device, part))
            .collect();
        bar.finish_and_clear();

        let write = if args.json {
            report::json
        } else {
            report::text
        };
        print(|out| write(out, &bus.config(), &reports))?;
        let finished = reports.iter().all(|report| report.failures.is_empty());
        ensure!(finished, "the test did not finish; the report says why");
        Ok(())
    })
}

/// A failure ends this chip's test, and its report keeps the answers up to there.
fn test(bus: &mut Bus, device: u8, part: Part) -> Report {
    let mut report = Report::new(device, part);
    let config = bus.config();
    match Subject::new(bus, device, part) {
        Err(error) => report.failures.push(error.context("nothing was written")),
        Ok(mut chip) => {
            let asked = ask(&mut chip, &mut report).context("the test stopped");
            let restored = chip.restore().context("not every register was put back");
            report
                .failures
                .extend([asked, restored].into_iter().filter_map(Result::err));
        }
    }
    bus.set_config(config);
    report
}

fn ask(chip: &mut Subject<'_>, report: &mut Report) -> Result<()> {
    report.registers = Some(chip.read_all()?);
    power_up::reset_values(chip, report);
    if chip.part.generation() == Generation::First {
        return counts::read_back(chip, report);
    }
    line::acknowledges(chip, report)?;
    line::own_echo(chip, report)?;
    if chip.part.generation() == Generation::Second {
        return blocks::layouts(chip, report);
    }
    blocks::banks(chip, report)?;
    line::eight_byte_write(chip, report)?;
    power_up::mtpcfg(chip, report)
}

//! `lmm`: the time-multiplexing worksheet and a bring-up tool for TI's LED matrix managers.

mod access;
mod args;
mod decode;
mod describe;
mod drive;
mod input;
mod inspect;
mod link;
mod mtp;
mod number;
mod output;
mod plan;
mod play;
mod rating;
mod selftest;
mod status;
mod table;

use std::io;
use std::process::ExitCode;

use clap::Parser;

/// Plans time multiplexing for TI's LED matrix managers, talks to the chips, and decodes their
/// frames.
#[derive(Parser)]
#[command(
    name = "lmm",
    version,
    after_help = "\
Examples:
  lmm plan --vmax 55 --devices 2 --vf 3.2
  lmm plan beam.csv --vmax 55 --svg beam.svg
  lmm play beam.csv --vmax 55 --sim --trace play.trace
  lmm drive lamp.csv objects.csv --vmax 55 --svg drive.svg
  lmm scan --port /dev/ttyUSB0 --echo
  echo 87 80 07 1C 2A A5 | lmm decode

Each command's --help has more. Exit status: 0 done, 1 the job failed, 2 wrong usage."
)]
enum Command {
    /// Place and limit the pulses of a design, as TI's worksheet does
    Plan(plan::Args),
    /// Show a table's patterns on a lamp, safely, one after another
    Play(play::Args),
    /// Run a camera's recorded objects through the beam and the lamp, on simulated chips
    Drive(drive::Args),
    /// List the chips on a bus
    Scan(inspect::ScanArgs),
    /// Show the flags and faults of the chips
    Status(status::Args),
    /// Show every register of a chip, with its fields
    Dump(inspect::DumpArgs),
    /// Print registers as hex bytes
    Read(access::ReadArgs),
    /// Write bytes to registers
    Write(access::WriteArgs),
    /// Try the drivers' assumptions on real chips, with the current source off
    Selftest(selftest::Args),
    /// Show, compare or burn the EEPROM of a TPS92664
    Mtp(mtp::Args),
    /// Turn captured bytes into transactions, and check their CRCs
    Decode(decode::Args),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Plan(args) => plan::run(&args),
        Command::Play(args) => play::run(&args),
        Command::Drive(args) => drive::run(&args),
        Command::Scan(args) => inspect::scan(&args),
        Command::Status(args) => status::run(&args),
        Command::Dump(args) => inspect::dump(&args),
        Command::Selftest(args) => selftest::run(&args),
        Command::Mtp(args) => mtp::run(&args),
        Command::Read(args) => access::read(&args),
        Command::Write(args) => access::write(&args),
        Command::Decode(args) => decode::run(&args),
    };
    let Err(error) = result else {
        return ExitCode::SUCCESS;
    };
    // A reader such as `head` that has seen enough needs no message.
    let kind = error.downcast_ref().map(io::Error::kind);
    if kind != Some(io::ErrorKind::BrokenPipe) {
        output::note(format_args!("error: {error:#}"));
    }
    if let Some(hint) = link::option_hint(&error) {
        output::note(hint);
    }
    ExitCode::from(if error.is::<args::Usage>() { 2 } else { 1 })
}

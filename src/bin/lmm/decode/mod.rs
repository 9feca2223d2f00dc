//! `lmm decode`: captured bytes as transactions.

mod analyser;
mod capture;
mod framer;
mod protocol;
mod report;

use std::io::{BufRead, BufReader, IsTerminal, Read, stdin, stdout};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;
use indicatif::ProgressBar;

use crate::args::ChipArgs;
use crate::input::{Input, marked_encoding};
use crate::output::{counted, note, print, progress};
use analyser::Radix;
use capture::Capture;
use framer::Framer;
use report::Report;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 87 80 07 1C 2A A5 | lmm decode
  lmm decode play.trace
  lmm decode uart-export.csv --chip tps92661")]
pub struct Args {
    /// A trace, hex bytes, or the CSV export of a logic analyser's UART decoder. - is standard
    /// input
    #[arg(default_value = "-")]
    file: PathBuf,
    #[command(flatten)]
    chip: ChipArgs,
    /// How a CSV export writes its bytes, if they do not show it
    #[arg(long, value_enum)]
    radix: Option<Radix>,
}

pub fn run(args: &Args) -> Result<()> {
    let Input { name, len, reader } = Input::open(&args.file)?;
    if args.file.as_os_str() == "-" && stdin().is_terminal() {
        note("paste the bytes, then end the input (Ctrl-D, or Ctrl-Z on Windows)");
    }
    // On a terminal the transactions are their own sign of progress.
    let bar = match len {
        Some(_) if !stdout().is_terminal() => progress("Decoding", len),
        _ => ProgressBar::hidden(),
    };
    let (good, bad) = print(|out| {
        let framer = Framer::new(Report::new(out, args.chip.part));
        let mut capture = Capture::new(framer, args.radix);
        feed(bar.wrap_read(reader), &mut capture).with_context(|| name.clone())?;
        Ok(capture.framer().report().totals())
    })?;
    drop(bar);
    ensure!(good + bad > 0, "{name} holds no bytes");
    let hint = if good == 0 {
        "; if none should be, check --chip and the baud rate"
    } else {
        ""
    };
    ensure!(bad == 0, "{} good, {bad} bad{hint}", counted(good, "frame"));
    Ok(())
}

/// Hands the text on as it arrives, so that neither memory nor delay grows with the capture.
fn feed(reader: impl Read, capture: &mut Capture<'_>) -> Result<()> {
    let mut raw = BufReader::new(reader);
    let mut text = DecodeReaderBytesBuilder::new()
        .encoding(marked_encoding(raw.fill_buf()?)?)
        .bom_override(true)
        .build(raw);
    let mut buffer = [0; 1 << 14];
    while let len @ 1.. = text.read(&mut buffer)? {
        ensure!(
            !buffer[..len].contains(&0),
            "it is not text; export the bytes as hex or CSV"
        );
        capture.push(&buffer[..len])?;
        capture.framer().report().out().flush()?;
    }
    capture.finish()
}

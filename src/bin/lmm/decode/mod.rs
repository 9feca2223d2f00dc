//! `lmm decode`: captured bytes as transactions.
//!
//! Text passes through these stages, each of which holds only a bounded amount of it:
//!
//! | Stage | Job |
//! |---|---|
//! | `lines` | Cuts the input into lines, and a long line into pieces |
//! | `capture` | Tells a trace's events, rows of an `export` and free `text` apart |
//! | `wires` | Takes out the echo, and makes breaks of zeros with a framing error |
//! | `framer` | Finds the frames, and gives what is left to `diagnosis` |
//! | `report` | Puts it all into words |

mod capture;
mod diagnosis;
mod export;
mod framer;
mod glance;
mod lines;
mod protocol;
mod report;
mod text;
mod vocabulary;
mod wires;

use std::io::{BufRead, BufReader, IsTerminal, Read, Write, stdin, stdout};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;
use indicatif::ProgressBar;

use crate::args::ChipArgs;
use crate::input::{Input, marked_encoding};
use crate::output::{counted, note, print, progress};
use capture::Capture;
use export::Radix;
use lines::Lines;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 87 80 07 1C 2A A5 | lmm decode
  lmm decode play.trace
  lmm decode uart-export.csv --chip tps92661")]
pub struct Args {
    /// A trace, a log, a hex dump, source code or a logic analyser's export. - is standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    #[command(flatten)]
    chip: ChipArgs,
    /// How an analyser's export writes its bytes, if they do not show it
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
    let mut capture = Capture::new(args.chip.part, args.radix);
    print(|out| feed(bar.wrap_read(reader), &mut capture, out).with_context(|| name.clone()))?;
    drop(bar);
    if let Some(remark) = capture.remark() {
        note(remark);
    }
    let totals = capture.report().totals();
    let (good, bad) = (totals.good, totals.bad);
    ensure!(good + bad > 0, "{name} holds no bytes");
    let hint = if totals.line_errors > 0 {
        "; framing and parity errors come from a wrong baud rate, or from a format such as 8E1 \
         where the chips use 8N1"
    } else if good == 0 {
        "; if none should be, check --chip and the baud rate"
    } else {
        ""
    };
    ensure!(bad == 0, "{} good, {bad} bad{hint}", counted(good, "frame"));
    Ok(())
}

/// Hands the text on as it arrives, so that neither memory nor delay grows with the capture.
fn feed(reader: impl Read, capture: &mut Capture, out: &mut dyn Write) -> Result<()> {
    let mut raw = BufReader::new(reader);
    let mut text = DecodeReaderBytesBuilder::new()
        .encoding(marked_encoding(raw.fill_buf()?)?)
        .bom_override(true)
        .build(raw);
    let (mut lines, mut buffer) = (Lines::default(), [0; 1 << 15]);
    loop {
        let len = text.read(&mut buffer)?;
        ensure!(
            !buffer[..len].contains(&0),
            "it is not text; export the bytes as hex or CSV"
        );
        let result = match len {
            0 => (lines.finish(|piece| capture.read(piece))).and_then(|()| capture.finish()),
            _ => lines.push(&buffer[..len], |piece| capture.read(piece)),
        };
        capture.report().write_to(out)?;
        if result.is_err() || len == 0 {
            return result;
        }
    }
}

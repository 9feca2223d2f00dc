//! The way to the chips: a serial port or the simulator.

mod line;
mod serial;
mod trace;

use std::path::{Path, PathBuf};

use anyhow::Result;
use ti_lmm::bus::{self, Config, Endpoint};
use ti_lmm::register::Register;
use ti_lmm::sim::Board;
use ti_lmm::tps9266x::registers::OutCtrl;
use ti_lmm::units::{Baud, Micros};
use ti_lmm::{Generation, Part, lamp};

use crate::args::{ChipArgs, usage};
use crate::output::{OutputFile, note};
use line::Uart;
use line::{Line, LineError};
use serial::Serial;
pub use trace::Trace;

pub type Bus = bus::Bus<Line>;

/// An open bus, and its board if that is simulated.
pub struct Link {
    pub bus: Bus,
    pub board: Option<Board>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Bus")]
#[command(group(clap::ArgGroup::new("line").required(true)))]
pub struct BusArgs {
    /// Talk to simulated chips, in simulated time
    #[arg(long, group = "line")]
    sim: bool,
    /// The serial port, such as /dev/ttyUSB0 or COM3
    #[arg(long, value_name = "PATH", group = "line")]
    port: Option<String>,
    /// The baud rate, which is the chips' clock / 16
    #[arg(
        long,
        value_name = "N",
        default_value = "1000000",
        conflicts_with = "sim"
    )]
    #[arg(value_parser = baud)]
    baud: Baud,
    /// The port hears what it sends, as it does through CAN transceivers
    #[arg(long, conflicts_with = "sim")]
    echo: bool,
    /// Milliseconds to wait for an answer [default: 40]
    #[arg(long, value_name = "MS", conflicts_with = "sim")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=60_000))]
    timeout: Option<u32>,
    /// Send nothing to all chips at once, since other devices share the bus
    #[arg(long)]
    no_broadcasts: bool,
    #[command(flatten)]
    chip: ChipArgs,
    /// Record every frame, answer, break and wait
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
}

impl BusArgs {
    pub fn part(&self) -> Part {
        self.chip.part
    }

    pub fn baud(&self) -> Baud {
        self.baud
    }

    /// The registers of the chip at `device`.
    pub fn endpoint(&self, device: u8) -> Result<Endpoint> {
        let part = self.part();
        match Endpoint::new(part, device) {
            Ok(endpoint) => Ok(endpoint),
            Err(error) => usage!("{error} for a {part}; check --chip"),
        }
    }

    /// Does a job on a bus whose chips are not known. The simulator has one, at address 0.
    pub fn connect<T>(&self, job: impl FnOnce(&mut Bus) -> Result<T>) -> Result<T> {
        let populate = |board: &Board| {
            board.add(self.part(), 0)?;
            if self.part() == Part::Tps92667 {
                // It does not answer without a clock.
                let clock = OutCtrl::new().with_lvds_tx(true);
                board
                    .add(Part::Tps92664, 1)?
                    .poke(OutCtrl::ADDRESS, clock.into_bits());
                board.run_for(Micros::new(5000));
            }
            Ok(())
        };
        let mut link = self.open(None, populate)?;
        let may_be_mixed = self.part().generation() != Generation::First;
        link.bus
            .set_config(link.bus.config().with_mixed_generations(may_be_mixed));
        let result = job(&mut link.bus);
        link.close(result)
    }

    /// `populate` makes the simulator's chips. The trace may not replace `input`.
    pub fn open(
        &self,
        input: Option<&Path>,
        populate: impl FnOnce(&Board) -> Result<()>,
    ) -> Result<Link> {
        let file = self
            .trace
            .as_ref()
            .map(|path| OutputFile::new(path, input))
            .transpose()?;
        let (uart, config, board) = match &self.port {
            Some(path) => (
                Uart::Serial(Serial::open(path, self.baud)?),
                self.serial_config(),
                None,
            ),
            None => {
                let board = Board::default();
                populate(&board)?;
                (
                    Uart::Simulated(board.port()),
                    board.bus_config(),
                    Some(board),
                )
            }
        };
        let config = config.with_broadcasts(!self.no_broadcasts);
        let trace = file.map(|file| Trace::new(file, config));
        Ok(Link {
            bus: Bus::new(Line { uart, trace }, config),
            board,
        })
    }

    fn serial_config(&self) -> Config {
        let config = Config::usb(self.baud).with_echo(self.echo);
        self.timeout.map_or(config, |millis| {
            config.with_margin(Micros::new(millis * 1000))
        })
    }
}

/// A bus to the chips of `board`, with no trace.
#[cfg(test)]
pub fn simulated(board: &Board) -> Bus {
    let (uart, trace) = (Uart::Simulated(board.port()), None);
    Bus::new(Line { uart, trace }, board.bus_config())
}

impl Link {
    /// Ends the trace, whatever the job's `result`.
    pub fn close<T>(self, result: Result<T>) -> Result<T> {
        match (
            result,
            self.bus.release().trace.map_or(Ok(()), Trace::finish),
        ) {
            (Err(error), Err(unsaved)) => {
                note(format_args!("error: {unsaved:#}"));
                Err(error)
            }
            (result, saved) => saved.and(result),
        }
    }
}

/// Which option a failure of the bus points to.
pub fn option_hint(error: &anyhow::Error) -> Option<&'static str> {
    let error: &bus::Error<LineError> = match error.downcast_ref() {
        Some(lamp::Error::Bus(error)) => error,
        _ => error.downcast_ref()?,
    };
    Some(match error.cause() {
        bus::Cause::UnexpectedEcho => "add --echo",
        bus::Cause::NoEcho => "try without --echo",
        bus::Cause::NoReply | bus::Cause::ShortReply { .. } | bus::Cause::BadReply(_) => {
            "see --baud, --echo and --chip; `lmm scan` lists the chips that answer"
        }
        bus::Cause::Refused(bus::Refusal::NoBroadcasts) => "see --no-broadcasts",
        _ => return None,
    })
}

fn baud(text: &str) -> Result<Baud> {
    Ok(Baud::new(text.parse()?)?)
}

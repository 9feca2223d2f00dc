//! `lmm scan` and `lmm dump`. They only read.

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use ti_lmm::Part;
use ti_lmm::register::{Description, Map};

use crate::describe;
use crate::link::{Bus, BusArgs};
use crate::output::{columns, joined, print, progress};

const WHAT_TO_CHECK: &str = "check the address, the baud rate (--baud), the echo setting (--echo), \
     the generation (--chip), and the chips' supply and clock";

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmm scan --sim
  lmm scan --port /dev/ttyUSB0 --echo --json
  lmm scan --port COM3 --chip tps92661 --baud 500000")]
pub struct ScanArgs {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    bus: BusArgs,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmm dump 0 --sim
  lmm dump 3 --port /dev/ttyUSB0 --echo --json")]
pub struct DumpArgs {
    /// The chip's address
    device: u8,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    bus: BusArgs,
}

pub fn scan(args: &ScanArgs) -> Result<()> {
    let chips = args.bus.connect(|bus| find_all(bus, &args.bus))?;
    print(|out| {
        if args.json {
            let chips = chips
                .iter()
                .map(|(device, part)| format!(r#"{{"device": {device}, "part": "{part}"}}"#));
            return Ok(writeln!(out, "[{}]", joined(chips, ", "))?);
        }
        for (device, part) in chips {
            writeln!(out, "device {device:<2}  {part}")?;
        }
        Ok(())
    })
}

/// The address and the part of every chip that answers. There is at least one.
pub fn find_all(bus: &mut Bus, args: &BusArgs) -> Result<Vec<(u8, Part)>> {
    let _spinner = progress("Scanning", None);
    let found = bus.scan(args.part().generation())?;
    ensure!(!found.is_empty(), "no chip answers; {WHAT_TO_CHECK}");
    Ok(found.iter().collect())
}

/// The part at `device`, by its own word.
pub fn identify(bus: &mut Bus, args: &BusArgs, device: u8) -> Result<Part> {
    probe(bus, args, device)?
        .with_context(|| format!("no reply from chip {device}; {WHAT_TO_CHECK}"))
}

/// The same, or none if it stays silent. One lost frame must not hide a chip.
pub fn probe(bus: &mut Bus, args: &BusArgs, device: u8) -> Result<Option<Part>> {
    let mut tries =
        (0..=bus.config().retries()).map(|_| bus.probe(args.part().generation(), device));
    Ok(tries.find_map(Result::transpose).transpose()?)
}

pub fn dump(args: &DumpArgs) -> Result<()> {
    let device = args.device;
    args.bus.endpoint(device)?;
    let (part, registers, image) = args.bus.connect(|bus| {
        let part = identify(bus, &args.bus, device)?;
        let chip = ti_lmm::bus::Endpoint::new(part, device)?;
        let registers: Vec<_> = Map::of(part).iter().filter(is_safe_to_read).collect();
        let mut image = [0; 256];
        for run in registers.chunk_by(|a, b| a.address() + 1 == b.address()) {
            let first = run[0].address();
            bus.read(chip, first, &mut image[first.into()..][..run.len()])?;
        }
        Ok((part, registers, image))
    })?;
    let values = registers
        .iter()
        .map(|&register| (register, image[usize::from(register.address())]));

    print(|out| {
        if args.json {
            let registers: Value = values.map(as_json).collect();
            let dump = json!({"device": device, "part": part.name(), "registers": registers});
            return Ok(writeln!(out, "{dump:#}")?);
        }
        writeln!(out, "device {device}, {part}")?;
        let rows = values.map(|(register, byte)| {
            let address = format!("0x{:02X}", register.address());
            [
                address,
                register.name().into(),
                format!("{byte:02X}"),
                describe::fields(register, byte),
            ]
        });
        columns(out, &rows.collect::<Vec<_>>())?;
        writeln!(out, "\nFrom channel 1 up:")?;
        let blocks = describe::counts(part, 0, &image)
            .into_iter()
            .map(|(name, values)| {
                [
                    name.into(),
                    joined(values.iter().map(|value| format!("{value:>4}")), " "),
                ]
            });
        columns(out, &blocks.collect::<Vec<_>>())
    })
}

/// Whether reading I2CDAT moves the I2C bridge on is not known.
fn is_safe_to_read(register: &Description) -> bool {
    register.access().is_readable() && register.name() != "I2CDAT"
}

fn as_json((register, byte): (Description, u8)) -> Value {
    let fields: Value = register
        .fields()
        .map(|field| (field.name(), field.value_in(byte)))
        .collect();
    json!({"address": register.address(), "name": register.name(), "value": byte, "fields": fields})
}

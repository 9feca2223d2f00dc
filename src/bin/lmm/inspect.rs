//! `lmm scan` and `lmm dump`. They only read.

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use ti_lmm::bus::Endpoint;
use ti_lmm::register::{Description, Map};
use ti_lmm::{Generation, Part};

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

/// The part at `device`, according to its ICID.
pub fn identify(bus: &mut Bus, args: &BusArgs, device: u8) -> Result<Part> {
    probe(bus, args, device)?
        .with_context(|| format!("no reply from chip {device}; {WHAT_TO_CHECK}"))
}

/// The same, or none if it stays silent. One lost frame must not hide a chip.
pub fn probe(bus: &mut Bus, args: &BusArgs, device: u8) -> Result<Option<Part>> {
    probe_generation(bus, args.part().generation(), device)
}

/// [`probe`] in the frames of `generation`.
pub fn probe_generation(bus: &mut Bus, generation: Generation, device: u8) -> Result<Option<Part>> {
    let mut tries = (0..=bus.config().retries()).map(|_| bus.probe(generation, device));
    Ok(tries.find_map(Result::transpose).transpose()?)
}

pub fn dump(args: &DumpArgs) -> Result<()> {
    let device = args.device;
    args.bus.endpoint(device)?;
    let (part, image) = args.bus.connect(|bus| {
        let part = identify(bus, &args.bus, device)?;
        Ok((part, read_image(bus, part, device)?))
    })?;
    let registers = readable(part);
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

/// The registers that are safe to read. Whether reading I2CDAT advances the I2C bridge is not known.
pub fn readable(part: Part) -> Vec<Description> {
    let is_safe =
        |register: &Description| register.access().is_readable() && register.name() != "I2CDAT";
    Map::of(part).iter().filter(is_safe).collect()
}

/// Every [`readable`] register at its address, and 0 elsewhere.
pub fn read_image(bus: &mut Bus, part: Part, device: u8) -> Result<[u8; 256]> {
    let (chip, mut image) = (Endpoint::new(part, device)?, [0; 256]);
    for run in readable(part).chunk_by(|a, b| a.address() + 1 == b.address()) {
        let first = run[0].address();
        bus.read(chip, first, &mut image[first.into()..][..run.len()])?;
    }
    Ok(image)
}

fn as_json((register, byte): (Description, u8)) -> Value {
    let fields: Value = register
        .fields()
        .map(|field| (field.name(), field.value_in(byte)))
        .collect();
    json!({"address": register.address(), "name": register.name(), "value": byte, "fields": fields})
}

//! `lmm read` and `lmm write`: raw access to registers.

use std::io::{IsTerminal, stderr};

use anyhow::{Context, Result, ensure};
use ti_lmm::bus::{Ack, Destination, Endpoint};
use ti_lmm::register::{Map, Register};
use ti_lmm::tps9266x::registers::{MtpProg, OutCtrl};
use ti_lmm::{Generation, Part};

use crate::args::usage;
use crate::link::{Bus, BusArgs};
use crate::output::{hex, joined, note, print, quoted};
use crate::{describe, number};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmm read 0 ICID --sim
  lmm read 2 WIDTH01H 20 --port /dev/ttyUSB0 --echo
  lmm read 0 0xE0 3 --chip tps92661 --port COM3 --baud 500000")]
pub struct ReadArgs {
    /// The chip's address
    device: u8,
    /// A name such as PWMTICK, or an address such as 0x82
    register: String,
    /// How many registers to read
    #[arg(default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=256))]
    count: u16,
    #[command(flatten)]
    bus: BusArgs,
}

#[derive(clap::Args)]
#[command(after_help = "\
No voltage budget limits these bytes. Widths, phases, the clock, SYNC, the watchdog, FS_PIN and
DRV_CHK can each light more LEDs than the current source can supply.

Examples:
  lmm write 0 PWMTICK 1C --sim
  lmm write 2 0x86 00 00 --port /dev/ttyUSB0 --echo
  lmm write all SYSCFG 0x30 --port /dev/ttyUSB0 --echo")]
pub struct WriteArgs {
    /// The chip's address, or `all` for a broadcast
    #[arg(value_parser = recipient)]
    device: Recipient,
    /// A name such as PWMTICK, or an address such as 0x82
    register: String,
    /// Bytes in hex, for this register and those after it
    #[arg(value_name = "BYTE", required = true, value_parser = number::hex_byte)]
    bytes: Vec<u8>,
    #[command(flatten)]
    bus: BusArgs,
}

#[derive(Clone, Copy)]
enum Recipient {
    Chip(u8),
    All,
}

pub fn read(args: &ReadArgs) -> Result<()> {
    let map = Map::of(args.bus.part());
    let chip = args.bus.endpoint(args.device)?;
    let mut data = vec![0; args.count.into()];
    let first = first_register(map, &args.register, data.len())?;
    args.bus
        .connect(|bus| Ok(bus.read(chip, first, &mut data)?))?;
    print(|out| Ok(writeln!(out, "{}", hex(&data))?))?;
    if stderr().is_terminal() {
        for (name, fields) in describe::all_fields(map, first, &data) {
            note(format_args!("{name}: {fields}"));
        }
    }
    Ok(())
}

pub fn write(args: &WriteArgs) -> Result<()> {
    let (part, data) = (args.bus.part(), &args.bytes[..]);
    let map = Map::of(part);
    let first = first_register(map, &args.register, data.len())?;
    if let Some(register) = map
        .named(&args.register)
        .filter(|register| !register.access().is_writable())
    {
        usage!("{} is read-only", register.name());
    }
    // Whatever --chip says, the frame may reach a TPS92664.
    let is_programming = |address| (MtpProg::ADDRESS..u8::MAX).contains(&address);
    if part.generation() != Generation::First
        && (first..=u8::MAX).take(data.len()).any(is_programming)
    {
        usage!("this write reaches MTP_PROG, which burns the EEPROM; use `lmm mtp` with --burn");
    }

    if sets_driver_check(part, first, data) {
        note("warning: DRV_CHK probably lights every LED, whatever the current source can supply");
    }

    let chip = match args.device {
        Recipient::Chip(device) => Some(args.bus.endpoint(device)?),
        Recipient::All => None,
    };
    args.bus.connect(|bus| {
        // Chips that are out of step would ignore the frame, and silence here is no error.
        bus.reset()?;
        bus.set_config(bus.config().with_ack(Ack::Optional));
        let to = chip.map_or(Destination::broadcast(part.generation()), Into::into);
        bus.write(to, first, data)?;
        chip.map_or(Ok(()), |chip| confirm(bus, chip, part, first, data))
    })
}

fn sets_driver_check(part: Part, first: u8, data: &[u8]) -> bool {
    let mut bytes = (first..=u8::MAX).zip(data);
    part.generation() == Generation::Third
        && bytes.any(|(at, &byte)| at == OutCtrl::ADDRESS && OutCtrl::from_bits(byte).drv_chk())
}

/// Reads back, which tells a chip that does not acknowledge from one that is not there.
fn confirm(bus: &mut Bus, chip: Endpoint, part: Part, first: u8, written: &[u8]) -> Result<()> {
    let mut held = vec![0; written.len()];
    bus.read(chip, first, &mut held)
        .context("the write was sent, but cannot be read back")?;
    let map = Map::of(part);
    for (address, (written, held)) in (first..=u8::MAX).zip(written.iter().zip(held)) {
        // Flags clear, triggers read as 0 and some bits are fixed, so this is not a failure.
        if *written != held
            && map
                .at(address)
                .is_none_or(|register| register.access().is_readable())
        {
            let name = describe::span(Some(map), address, 1);
            note(format_args!(
                "{name} reads {held:02X} after {written:02X} was written"
            ));
        }
    }
    Ok(())
}

/// The address that `text` names, with room for `len` registers from there.
pub fn first_register(map: Map, text: &str, len: usize) -> Result<u8> {
    let address = match number::strip_hex_prefix(text) {
        Some(_) => number::hex_byte(text).ok(),
        None => map.named(text).map(|register| register.address()),
    };
    let Some(address) = address else {
        let names = map.iter().map(|register| register.name());
        let like: Vec<_> = names
            .filter(|name| name.contains(&text.to_uppercase()))
            .take(4)
            .collect();
        let hint = match like[..] {
            [] => "give TI's name for it, or an address from 0x00 to 0xFF".into(),
            _ => format!("try {}", joined(like, ", ")),
        };
        usage!("this chip has no register {}; {hint}", quoted(text));
    };
    if usize::from(address) + len > 256 {
        usage!("{len} registers from 0x{address:02X} run past 0xFF");
    }
    Ok(address)
}

fn recipient(text: &str) -> Result<Recipient> {
    if text.eq_ignore_ascii_case("all") {
        return Ok(Recipient::All);
    }
    ensure!(
        text.bytes().all(|digit| digit.is_ascii_digit()),
        "it is neither an address nor `all`"
    );
    Ok(Recipient::Chip(text.parse()?))
}

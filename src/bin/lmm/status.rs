//! `lmm status`: each chip's health. It only reads, and clears no flag.

use anyhow::{Result, bail};
use serde_json::{Value, json};
use ti_lmm::register::{Map, Register};
use ti_lmm::tps9266x::registers::{MtpCfg, Status};
use ti_lmm::tps9266x::variant as third;
use ti_lmm::tps92662::variant as second;
use ti_lmm::units::{Address, ChannelSet, Millihertz};
use ti_lmm::{Part, tps9266x, tps92661, tps92662};

use crate::inspect::{find_all, identify};
use crate::link::{Bus, BusArgs};
use crate::output::{columns, joined, print};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmm status --sim
  lmm status 3 --port /dev/ttyUSB0 --echo --json")]
pub struct Args {
    /// The chip's address [default: every chip that answers]
    device: Option<u8>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    bus: BusArgs,
}

/// One finding, for a script and for a person.
struct Fact {
    key: &'static str,
    value: Value,
    label: &'static str,
    text: String,
}

pub fn run(args: &Args) -> Result<()> {
    args.device
        .map(|device| args.bus.endpoint(device))
        .transpose()?;
    let reports = args.bus.connect(|bus| {
        let chips = match args.device {
            Some(device) => vec![(device, identify(bus, &args.bus, device)?)],
            None => find_all(bus, &args.bus)?,
        };
        let examine = |(device, part)| Ok((device, part, examine(bus, part, device)?));
        chips.into_iter().map(examine).collect::<Result<Vec<_>>>()
    })?;

    print(|out| {
        if args.json {
            let chips = reports.into_iter().map(|(device, part, facts)| {
                let name = [("device", json!(device)), ("part", json!(part.name()))];
                Value::from_iter(
                    name.into_iter()
                        .chain(facts.into_iter().map(|fact| (fact.key, fact.value))),
                )
            });
            return Ok(writeln!(out, "{:#}", Value::from_iter(chips))?);
        }
        for (device, part, facts) in reports {
            writeln!(out, "device {device}, {part}")?;
            let rows = facts
                .into_iter()
                .map(|fact| [format!("  {}", fact.label), fact.text]);
            columns(out, &rows.collect::<Vec<_>>())?;
        }
        Ok(())
    })
}

fn examine(bus: &mut Bus, part: Part, device: u8) -> Result<Vec<Fact>> {
    // Before start-up, one chip's answer can put the others out of step.
    bus.reset()?;
    match part {
        Part::Tps92661 => first_generation(bus, device),
        Part::Tps92662 => second_generation::<second::Tps92662>(bus, device),
        Part::Tps92662A => second_generation::<second::Tps92662A>(bus, device),
        Part::Tps92663 => second_generation::<second::Tps92663>(bus, device),
        Part::Tps92663A => second_generation::<second::Tps92663A>(bus, device),
        Part::Tps92664 => with_temperature::<third::Tps92664>(bus, device),
        Part::Tps92665 => with_temperature::<third::Tps92665>(bus, device),
        Part::Tps92667 => third_generation::<third::Tps92667>(bus, device),
        _ => bail!("the status of a {part} cannot be read"),
    }
}

fn first_generation(bus: &mut Bus, device: u8) -> Result<Vec<Fact>> {
    let mut chip = tps92661::Tps92661::new(bus, Address::new(device)?);
    let faults = chip.faults()?;
    Ok(vec![
        Fact::started(chip.has_reset()?),
        Fact::frequency(chip.pwm_frequency()?),
        Fact::channels("faults", "Open or shorted", faults.channels()),
        Fact::channels(
            "doubtful",
            "Flagged, but too narrow to judge",
            faults.doubtful(),
        ),
        Fact::crc_errors(faults.crc_errors()),
    ])
}

fn second_generation<V: second::Variant>(bus: &mut Bus, device: u8) -> Result<Vec<Fact>> {
    let mut chip = tps92662::Driver::<_, V>::new(bus, Address::new(device)?);
    let faults = chip.faults()?;
    Ok(vec![
        Fact::started(chip.has_reset()?),
        Fact::frequency(chip.pwm_frequency()?),
        Fact::channels("faults", "Open or shorted", faults.channels()),
        Fact::crc_errors(faults.crc_errors()),
    ])
}

fn third_generation<V: third::Variant>(bus: &mut Bus, device: u8) -> Result<Vec<Fact>> {
    let mut chip = tps9266x::Driver::<_, V>::new(bus, Address::new(device)?);
    let faults = chip.faults()?;
    Ok(vec![
        Fact::started(!faults.status().pwr()),
        Fact::fs_pin(chip.read::<MtpCfg>()?.fs_pin()),
        Fact::frequency(chip.pwm_frequency()?),
        Fact::flags(V::PART, faults.status()),
        match faults.drivers_high() {
            Some(high) => Fact::channels("drivers_high", "Drivers high (DRV_CHK is set)", high),
            None => Fact::channels("open", "Open LEDs", faults.open().unwrap_or_default()),
        },
        Fact::channels("shorted", "Shorted LEDs", faults.shorted()),
        Fact::channels("resistive", "Resistive switches", faults.resistive()),
        Fact::channels("miscounted", "Wrong duty cycles", faults.miscounted()),
        Fact::crc_errors(faults.crc_errors()),
    ])
}

fn with_temperature<V: third::HasAdc>(bus: &mut Bus, device: u8) -> Result<Vec<Fact>> {
    let mut facts = third_generation::<V>(bus, device)?;
    let die = tps9266x::Driver::<_, V>::new(bus, Address::new(device)?).die_temperature()?;
    let celsius = f64::from(die.get()) / 1000.0;
    facts.push(Fact::new(
        "die_celsius",
        celsius,
        "Die temperature",
        format!("{celsius:.0} °C"),
    ));
    Ok(facts)
}

impl Fact {
    fn new(
        key: &'static str,
        value: impl Into<Value>,
        label: &'static str,
        text: impl ToString,
    ) -> Self {
        Self {
            key,
            value: value.into(),
            label,
            text: text.to_string(),
        }
    }

    fn started(has_reset: bool) -> Self {
        let text = if has_reset {
            "no: PWR is clear, as after a power cycle"
        } else {
            "yes"
        };
        Self::new("started", !has_reset, "Started", text)
    }

    fn fs_pin(is_set: bool) -> Self {
        let text = if is_set {
            "set"
        } else {
            "clear: the switches follow the FS pin, not WIDTH"
        };
        Self::new("fs_pin", is_set, "FS_PIN", text)
    }

    fn frequency(frequency: Millihertz) -> Self {
        Self::new(
            "pwm_hz",
            f64::from(frequency.get()) / 1000.0,
            "PWM",
            frequency,
        )
    }

    fn flags(part: Part, status: Status) -> Self {
        let bits = status.with_pwr(false).into_bits();
        let fields = Map::of(part)
            .at(Status::ADDRESS)
            .into_iter()
            .flat_map(|register| register.fields());
        let names: Vec<_> = fields
            .filter(|field| field.value_in(bits) != 0)
            .map(|field| field.name())
            .collect();
        let list = if names.is_empty() {
            "none".into()
        } else {
            joined(&names, ", ")
        };
        let remark = if status.mtp_err() {
            " (a blank MTP raises MTP_ERR)"
        } else {
            ""
        };
        Self::new("flags", names, "STATUS flags", list + remark)
    }

    fn channels<const N: u8>(key: &'static str, label: &'static str, set: ChannelSet<N>) -> Self {
        Self::new(key, Value::from_iter(set.iter().map(u8::from)), label, set)
    }

    fn crc_errors(count: u8) -> Self {
        Self::new("crc_errors", count, "CRC errors", count)
    }
}

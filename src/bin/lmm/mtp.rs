//! `lmm mtp`: the EEPROM of a TPS92664.

use anyhow::{Context, Result, ensure};
use ti_lmm::Part;
use ti_lmm::register::{Map, Register};
use ti_lmm::tps9266x::registers::{MtpMtpCfg, MtpPwmTick, PwmTick};
use ti_lmm::tps9266x::{Address, AllChips, Burn, MtpDifference, MtpSetting, SystemClock, Tps92664};
use ti_lmm::units::{Baud, Hertz};

use crate::access::first_register;
use crate::args::usage;
use crate::link::{Bus, BusArgs};
use crate::output::{counted, note, print};
use crate::{describe, number};

const NO_CHANGE: &str = "Nothing differs, so nothing was written.";
const AFTER_BURN: &str =
    "Keep the supply steady for a while, cycle the power, then check with --verify.";

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("settings").multiple(true)))]
#[command(after_help = "\
With no setting it shows the MTP registers that are known. With one it shows what would change.

Examples:
  lmm mtp 0 --sim
  lmm mtp 0 MTP_PWMTICK=0C --sim
  lmm mtp 0,1,2 --pwm 1000 --port /dev/ttyUSB0 --echo --burn
  lmm mtp 0,1,2 --pwm 1000 --port /dev/ttyUSB0 --echo --verify")]
pub struct Args {
    /// One address, or those of all the TPS92664s on the bus with commas between
    #[arg(value_name = "DEVICES", value_parser = addresses)]
    chips: Chips,
    /// An MTP register, by name or address, and its byte in hex
    #[arg(value_name = "REGISTER=BYTE", group = "settings", value_parser = assignment)]
    bytes: Vec<(String, u8)>,
    /// Set MTP_PWMTICK for the PWM frequency nearest to this
    #[arg(long, value_name = "HZ", group = "settings")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pwm: Option<u32>,
    /// Set CLKDIV2 for this system clock, and so the baud rate of the whole bus
    #[arg(long, value_name = "MHZ", group = "settings")]
    clock: Option<Clock>,
    /// Write the changes and burn them
    #[arg(long, requires = "settings")]
    burn: bool,
    /// After a power cycle, fail unless the chips hold the settings
    #[arg(long, requires = "settings", conflicts_with = "burn")]
    verify: bool,
    #[command(flatten)]
    bus: BusArgs,
}

#[derive(Clone)]
struct Chips(Vec<Address>);

#[derive(Clone, Copy, clap::ValueEnum)]
enum Clock {
    #[value(name = "8")]
    Mhz8,
    #[value(name = "16")]
    Mhz16,
}

pub fn run(args: &Args) -> Result<()> {
    let part = args.bus.part();
    let Some(map) = Map::mtp_of(part) else {
        usage!("a {part} has no MTP; only the {} has", Part::Tps92664);
    };
    let Chips(chips) = &args.chips;
    let settings = args.settings(map)?;
    args.bus.connect(|bus| {
        let all = AllChips::new(bus);
        let mut job = match args.clock {
            Some(clock) => all.mtp_with_clock(chips, &settings, clock.setting().0),
            None if settings.is_empty() => return show(bus, chips, map),
            None => all.mtp(chips, &settings),
        };
        let mut differences = Vec::new();
        job.differences(|difference| differences.push(difference))?;
        list(&differences, map)?;
        if !args.verify && differences.iter().any(sets_fs_pin) {
            note("warning: with FS_PIN in the MTP, a chip may light its LEDs at power-up, and no voltage budget limits that");
        }
        let count = counted(differences.len(), "byte");
        let outcome = if args.verify {
            ensure!(differences.is_empty(), "the MTP differs in {count}");
            job.verify()?;
            "The MTP holds the settings.".into()
        } else if differences.is_empty() {
            NO_CHANGE.into()
        } else if args.burn {
            let burn = job.stage().and_then(|_| job.burn());
            // Staged bytes read like burnt ones, so another run would find nothing to do.
            match burn.context("the burn did not finish; cycle the power before you try again")? {
                Burn::Sent => format!("Sent the code to burn {count}. {AFTER_BURN}"),
                Burn::Skipped => NO_CHANGE.into(),
            }
        } else {
            format!("{count} would change. Nothing was written; add --burn to do so.")
        };
        if let Some(clock) = args.clock.filter(|_| args.burn) {
            note(format_args!(
                "after the power cycle, use --baud {}",
                clock.setting().1
            ));
        }
        print(|out| Ok(writeln!(out, "{outcome}")?))
    })
}

impl Args {
    fn settings(&self, map: Map) -> Result<Vec<MtpSetting>> {
        let mut bytes = Vec::new();
        for (name, byte) in &self.bytes {
            bytes.push((first_register(map, name, 1)?, *byte));
        }
        if let Some(hertz) = self.pwm {
            let clock = self
                .clock
                .map_or(self.bus.baud(), |clock| clock.setting().1)
                .clock();
            let tick = PwmTick::nearest(clock, Hertz::new(hertz));
            note(format_args!(
                "the nearest PWM frequency is {}",
                tick.frequency(clock)
            ));
            bytes.push((MtpPwmTick::ADDRESS, tick.into_bits()));
        }
        bytes.sort_unstable();
        if let Some(pair) = bytes.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            usage!("{} is set twice", describe::span(Some(map), pair[0].0, 1));
        }
        Ok(bytes
            .into_iter()
            .map(|(register, byte)| MtpSetting::raw(register, byte))
            .collect())
    }
}

impl Clock {
    fn setting(self) -> (SystemClock, Baud) {
        match self {
            Self::Mhz8 => (SystemClock::Mhz8, Baud::K500),
            Self::Mhz16 => (SystemClock::Mhz16, Baud::M1),
        }
    }
}

fn sets_fs_pin(difference: &MtpDifference) -> bool {
    difference.register == MtpMtpCfg::ADDRESS && MtpMtpCfg::from_bits(difference.wanted).fs_pin()
}

fn show(bus: &mut Bus, chips: &[Address], map: Map) -> Result<()> {
    for &address in chips {
        bus.reset()?;
        let mut chip = Tps92664::new(bus, address);
        chip.identify()?;
        for register in map.iter() {
            let mut byte = [0];
            chip.read_mtp_raw(register.address(), &mut byte)?;
            let name = describe::span(Some(map), register.address(), 1);
            let value = in_words(map, register.address(), byte[0]);
            print(|out| Ok(writeln!(out, "device {address}  {name}  {value}")?))?;
        }
    }
    Ok(())
}

fn list(differences: &[MtpDifference], map: Map) -> Result<()> {
    print(|out| {
        for &MtpDifference {
            chip,
            register,
            found,
            wanted,
            ..
        } in differences
        {
            let name = describe::span(Some(map), register, 1);
            let [found, wanted] = [found, wanted].map(|byte| in_words(map, register, byte));
            writeln!(out, "device {chip}  {name}  {found} -> {wanted}")?;
        }
        Ok(())
    })
}

fn in_words(map: Map, address: u8, byte: u8) -> String {
    match map.at(address) {
        Some(register) => format!("{byte:02X} ({})", describe::fields(register, byte)),
        None => format!("{byte:02X}"),
    }
}

fn addresses(text: &str) -> Result<Chips> {
    let address = |number: &str| Ok(Address::new(number.trim().parse()?)?);
    text.split(',')
        .map(address)
        .collect::<Result<_>>()
        .map(Chips)
}

fn assignment(text: &str) -> Result<(String, u8)> {
    let (register, byte) = text
        .split_once('=')
        .context("write it as in MTP_PWMTICK=1C")?;
    Ok((register.into(), number::hex_byte(byte)?))
}

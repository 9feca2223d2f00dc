//! The options that several commands share.

use std::fmt;

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use encoding_rs::Encoding;
use ti_lmm::Part;
use ti_lmm::schedule::Budget;
use ti_lmm::units::Millivolts;

use crate::number::{self, VoltageUnit};

/// A mistake on the command line that shows only once the options are taken together.
#[derive(Debug)]
pub struct Usage(pub String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Returns a [`Usage`] error with this message.
macro_rules! usage {
    ($($message:tt)*) => {
        return Err($crate::args::Usage(format!($($message)*)).into())
    };
}
pub(crate) use usage;

#[derive(clap::Args)]
pub struct ChipArgs {
    /// The matrix manager
    #[arg(
        long = "chip",
        value_name = "PART",
        default_value = "tps92664",
        ignore_case = true
    )]
    #[arg(value_parser = part())]
    pub part: Part,
}

#[derive(clap::Args, Default)]
pub struct TableArgs {
    /// The table's code page, such as windows-1251, if it is not Unicode
    #[arg(long = "encoding", value_name = "NAME", requires = "table", value_parser = encoding)]
    pub code_page: Option<&'static Encoding>,
    /// The sheet that holds the table, if a workbook has several that could
    #[arg(long, value_name = "NAME", requires = "table")]
    pub sheet: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Budget of each current source")]
pub struct BudgetArgs {
    /// The highest voltage that the source can give, at most 60
    #[arg(long, value_name = "V", required = true, value_parser = volts)]
    pub vmax: Option<Millivolts>,
    /// Volts to keep unused below Vmax
    #[arg(long, value_name = "V", default_value = "0", value_parser = volts)]
    headroom: Millivolts,
    /// Counts to add to each pulse, for slew and for skew between chips
    #[arg(long, value_name = "COUNTS", default_value_t = 0)]
    #[arg(value_parser = clap::value_parser!(u16).range(..1024))]
    guard: u16,
    /// Volts across each closed switch
    #[arg(long, value_name = "V", default_value = "0", value_parser = volts)]
    switch_drop: Millivolts,
}

impl BudgetArgs {
    /// The most that a matrix manager is rated for.
    pub const RATED: Millivolts = Millivolts::new(60_000);

    /// If the command lets `--vmax` be left out, it is [`RATED`](Self::RATED).
    pub fn budget(&self) -> Result<Budget> {
        let (vmax, headroom) = (self.vmax.unwrap_or(Self::RATED), self.headroom);
        if headroom >= vmax {
            usage!("--vmax {vmax} less --headroom {headroom} leaves nothing for the LEDs");
        }
        Ok(Budget::new(vmax)?
            .with_headroom(headroom)
            .with_guard(self.guard)
            .with_switch_drop(self.switch_drop))
    }
}

fn volts(text: &str) -> Result<Millivolts> {
    number::voltage(text, VoltageUnit::Volts)
}

fn encoding(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .context("try a name such as windows-1250, windows-1251, shift_jis or gbk")
}

fn part() -> impl TypedValueParser<Value = Part> {
    // Clap keeps its list of values for as long as the program runs.
    let names = Part::ALL
        .iter()
        .map(|part| &*part.name().to_lowercase().leak());
    PossibleValuesParser::new(names).try_map(|name| {
        let mut parts = Part::ALL.iter().copied();
        parts
            .find(|part| part.name().eq_ignore_ascii_case(&name))
            .context("no such part")
    })
}

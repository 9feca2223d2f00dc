//! Numbers as people type them, in a cell or on the command line.

use anyhow::{Context, Result, bail, ensure};
use ti_lmm::units::{ForwardVoltage, Millivolts, PERIOD, Width};

/// The unit of a voltage that does not name its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VoltageUnit {
    Volts,
    Millivolts,
}

/// The unit of a width that does not name its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WidthUnit {
    Counts,
    Percent,
    /// The heading ends as in `width_50%`, which may be a name or a unit.
    Unclear,
    /// The heading names a unit that a width cannot have, such as a time.
    Foreign,
}

/// A whole number, which a spreadsheet may have given decimals: `16`, `16.0`.
pub fn whole(text: &str) -> Result<u32> {
    let value = decimal(text)?;
    ensure!(value.fract() == 0.0, "it is not a whole number");
    Ok(value as u32)
}

/// `3.2`, `3,2`, `3.2 V` or `3200 mV`, to the nearest millivolt and at most 60 V.
pub fn voltage(text: &str, default: VoltageUnit) -> Result<Millivolts> {
    let (digits, unit) = match (
        strip_unit(text, &["mv"]),
        strip_unit(text, &["v", "volt", "volts"]),
    ) {
        (Some(digits), _) => (digits, VoltageUnit::Millivolts),
        (_, Some(digits)) => (digits, VoltageUnit::Volts),
        _ => (text, default),
    };
    let value = decimal(digits)?;
    let millivolts = match unit {
        VoltageUnit::Volts => (value * 1000.0).round(),
        VoltageUnit::Millivolts => {
            refuse_grouping(digits, value)?;
            value.round()
        }
    };
    if millivolts > 60_000.0 {
        let hint = match unit {
            VoltageUnit::Volts if (1000.0..=60_000.0).contains(&value) => {
                format!(
                    "; if it is in millivolts, write {} or {value} mV",
                    value / 1000.0
                )
            }
            _ => String::new(),
        };
        bail!("it is above 60 V, the most that a matrix manager is rated for{hint}");
    }
    Ok(Millivolts::new(millivolts as u32))
}

/// A [`voltage`] that an LED can have. Less is a slip of the unit, and would defeat the budget.
pub fn forward_voltage(text: &str, default: VoltageUnit) -> Result<ForwardVoltage> {
    let voltage = voltage(text, default)?;
    ensure!(
        voltage.get() >= 100,
        "{voltage} is too low for an LED; the least is 0.1 V"
    );
    Ok(ForwardVoltage::new(voltage.get().try_into()?)?)
}

/// `500`, or a share of the period such as `50%`, to the nearest count.
pub fn width(text: &str, default: WidthUnit) -> Result<Width> {
    let (digits, unit) = match (
        strip_unit(text, &["%", "％"]),
        strip_unit(text, &["counts", "count"]),
    ) {
        (Some(digits), _) => (digits, WidthUnit::Percent),
        (_, Some(digits)) => (digits, WidthUnit::Counts),
        _ => (text, default),
    };
    if unit == WidthUnit::Counts
        && let Some(width) = grouped_width(digits)
    {
        return Ok(width);
    }
    let value = decimal(digits)?;
    let counts = match unit {
        WidthUnit::Unclear => {
            bail!("it may be counts or a percentage; end the heading with (counts) or (%)")
        }
        WidthUnit::Foreign => bail!(
            "a width is in counts or in per cent, and the heading ends in another unit; \
             if that is part of the name, end the heading with (counts) or (%)"
        ),
        WidthUnit::Percent => {
            ensure!(value <= 100.0, "it is above 100 %");
            (value * f64::from(PERIOD) / 100.0).round()
        }
        WidthUnit::Counts => {
            refuse_grouping(digits, value)?;
            ensure!(
                value.fract() == 0.0,
                "it is not a whole number of counts; write a share of the period as a percentage, such as 50%"
            );
            ensure!(
                value < f64::from(PERIOD),
                "it is above 1023, which is fully on"
            );
            value
        }
    };
    Ok(Width::saturating(counts as u16))
}

/// `1,023`, `1.023` or `1 023`. Counts are whole, so only `1,000` and `1.000` are in doubt.
fn grouped_width(digits: &str) -> Option<Width> {
    let (thousands, rest) = digits.trim().split_once(|c: char| !c.is_ascii_digit())?;
    let mark = digits.trim().chars().nth(1)?;
    let is_grouped = mark.is_whitespace() || mark == '\'' || ".,".contains(mark) && rest != "000";
    let counts = format!("1{rest}").parse().ok()?;
    Width::new(counts)
        .ok()
        .filter(|_| thousands == "1" && rest.len() == 3 && is_grouped)
}

/// One byte in hex, with or without `0x`.
pub fn hex_byte(text: &str) -> Result<u8> {
    let digits = strip_hex_prefix(text).unwrap_or(text);
    let is_hex = digits.len() <= 2 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let byte = u8::from_str_radix(digits, 16).ok().filter(|_| is_hex);
    byte.context("it is not a byte in hex, such as 1C or 0x1C")
}

pub fn strip_hex_prefix(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or(text.strip_prefix("0X"))
}

/// Whether `text` is a number. Unlike an error, which may record a backtrace, this costs little.
pub fn is_number(text: &str) -> bool {
    finite(text).is_some()
}

/// Whether `text` is [`whole`], at as little cost.
pub fn is_count(text: &str) -> bool {
    finite(text).is_some_and(|value| value >= 0.0 && value.fract() == 0.0)
}

/// A number with a decimal point or a decimal comma.
pub fn signed(text: &str) -> Result<f64> {
    finite(text).context("it is not a number")
}

/// A [`signed`] number that is not negative.
fn decimal(text: &str) -> Result<f64> {
    let value = signed(text)?;
    ensure!(value >= 0.0, "it is negative");
    Ok(value)
}

fn finite(text: &str) -> Option<f64> {
    let text = text.trim();
    let parsed = text
        .parse()
        .or_else(|_| text.replace(',', ".").replace('−', "-").parse());
    parsed.ok().filter(|value: &f64| value.is_finite())
}

/// `1,000` and `1.000` are each a thousand in one country and one in another.
fn refuse_grouping(digits: &str, value: f64) -> Result<()> {
    let digits = digits.trim();
    if let Some((thousands, rest)) = digits.split_once(['.', ','])
        && rest.len() == 3
        && (1.0..61.0).contains(&value)
        && (value < 2.0 || value.fract() != 0.0)
    {
        bail!("it may be {value} or {thousands}{rest}; write it with no separator");
    }
    Ok(())
}

/// What comes before one of the `units`, in any case.
pub fn strip_unit<'a>(text: &'a str, units: &[&str]) -> Option<&'a str> {
    let text = text.trim_end();
    units.iter().find_map(|unit| {
        let (digits, end) = text.split_at_checked(text.len().checked_sub(unit.len())?)?;
        end.eq_ignore_ascii_case(unit).then_some(digits)
    })
}

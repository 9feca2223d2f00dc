//! Bytes that stand one to a cell, in a radix that may take many rows to show.

use anyhow::{Result, bail};

use crate::decode::framer::Fit;
use crate::decode::text::escaped_byte;
use crate::decode::vocabulary::{Condition, Mark};
use crate::decode::wires::{Place, Wires};
use crate::input::trim;
use crate::number::{hex_byte, is_count, strip_hex_prefix, whole};
use crate::output::quoted;

/// How many rows may pass before one must show the radix.
const MOST_HELD: usize = 4096;

/// The names of the bytes 0 to 32 in ASCII.
const CONTROLS: &str = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 \
                        DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US SP";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Radix {
    Hex,
    Decimal,
    Ascii,
}

/// A cell, and what its row says of it.
pub struct Entry {
    value: String,
    place: Place,
    condition: Option<Condition>,
}

impl Entry {
    pub fn new(cell: &str, line: u64, mark: Mark, mut condition: Option<Condition>) -> Self {
        let mut value = match cell {
            " " | "\" \"" => " ",
            "\"\"\"\"" => "\"",
            _ => trim(cell),
        };
        let unquoted;
        if value.contains("\"\"") && cell.trim_start().starts_with('"') {
            unquoted = value.replace("\"\"", "\"");
            value = &unquoted;
        }
        // An error may stand in the cell, alone or after the byte: `0x00 (framing error)`.
        if let Some(named) = Some(value)
            .filter(|value| value.len() > 4)
            .and_then(Condition::in_text)
        {
            condition = Some(named);
            let before = value.rsplit_once(" (").or(value.split_once(' '));
            let is_byte = |text: &&str| {
                text.len() < 3 || !text.starts_with(char::is_alphabetic) || text.contains("(0x")
            };
            value = before
                .map(|(before, _)| before)
                .filter(is_byte)
                .unwrap_or("");
        }
        // Some analysers add the hex to another form: `'135' (0x87)`.
        if let Some(start) = value.rfind("(0x").filter(|_| value.ends_with(')')) {
            value = &value[start + 1..value.len() - 1];
        }
        // A spreadsheet or a script may have made `75.0` of 75. Three digits show that it is decimal.
        let value = if value.len() > 2 && value.contains(['.', '+']) && is_count(value) {
            format!("{:03}", whole(value).unwrap_or(u32::MAX))
        } else if let Some(digits) = odd_hex(value) {
            ["0x", digits].concat()
        } else if value.starts_with("0b ") {
            value.replace(' ', "")
        } else {
            value.into()
        };
        let place = Place {
            line,
            mark,
            starts_line: false,
        };
        Self {
            value,
            place,
            condition,
        }
    }

    /// The cell and the radix that it suggests, if it holds several bytes or words.
    pub fn run(&self) -> Option<(&str, Option<Radix>)> {
        let value = self.value.as_str();
        if value.len() < 4 || self.byte(Some(Radix::Ascii)).is_some() {
            return None;
        }
        let words = || {
            value
                .split(|c: char| !c.is_ascii_alphanumeric())
                .filter(|word| !word.is_empty())
        };
        let radix = words().find_map(|word| match word.len() {
            6.. if word.bytes().all(|digit| digit.is_ascii_hexdigit()) => Some(Radix::Hex),
            _ => shown_radix(word).filter(|&radix| radix != Radix::Ascii),
        });
        let is_one_number =
            words().count() == 1 && value.len() < 6 && strip_hex_prefix(value).is_some();
        (!is_one_number).then_some((value, radix))
    }

    pub fn report_condition(&self, wires: &mut Wires) {
        if let Some(condition) = self.condition {
            wires.condition(condition, self.place.line, self.place.mark);
        }
    }

    fn byte(&self, radix: Option<Radix>) -> Option<u8> {
        let value = self.value.as_str();
        let hex = |digits: &str| hex_byte(digits).ok();
        let bits = value.strip_prefix("0b").unwrap_or(value);
        match radix {
            _ if strip_hex_prefix(value).is_some_and(is_hex_byte) => hex(value),
            _ if bits.len() == 8 && !bits.starts_with('+') => u8::from_str_radix(bits, 2).ok(),
            _ if value.len() == 3 && value.ends_with(['h', 'H']) && is_hex_byte(&value[..2]) => {
                hex(&value[..2])
            }
            Some(Radix::Hex) if is_hex_byte(value) => hex(value),
            Some(Radix::Decimal) => value.parse().ok(),
            Some(Radix::Ascii) => ascii(value),
            _ => None,
        }
    }
}

pub struct Values {
    given: Option<Radix>,
    radix: Option<Radix>,
    /// Entries that wait for the radix to show.
    held: Vec<Entry>,
}

impl Values {
    pub fn new(given: Option<Radix>) -> Self {
        Self {
            given,
            radix: given,
            held: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.held.is_empty()
    }

    /// Starts on another export, whose headings may name its radix.
    pub fn restart(&mut self, radix: Option<Radix>, wires: &mut Wires) -> Result<()> {
        self.flush(wires)?;
        self.radix = self.given.or(radix);
        Ok(())
    }

    /// Hands on what is held, in this radix unless one is known.
    pub fn settle(&mut self, radix: Option<Radix>, wires: &mut Wires) -> Result<()> {
        self.radix = self.radix.or(radix);
        self.flush(wires)
    }

    pub fn push(&mut self, entry: Entry, wires: &mut Wires) -> Result<()> {
        self.radix = self.radix.or_else(|| shown_radix(&entry.value));
        let is_settled = self.radix.is_some() || self.held.is_empty() && !is_bare(&entry.value);
        self.held.push(entry);
        if is_settled || self.held.len() == MOST_HELD {
            self.flush(wires)?;
        }
        Ok(())
    }

    /// Hands on what is held.
    pub fn flush(&mut self, wires: &mut Wires) -> Result<()> {
        if self.radix.is_none()
            && let Some(Entry { value, place, .. }) = self
                .held
                .iter()
                .find(|entry| is_bare(&entry.value) && entry.value != "0")
        {
            let is_proven = |&radix: &Radix| {
                let bytes: Vec<_> = self
                    .held
                    .iter()
                    .filter_map(|entry| entry.byte(Some(radix)))
                    .collect();
                (0..bytes.len()).any(|start| {
                    bytes.len() > start + 2
                        && wires.fit(&bytes[start..bytes.len().min(start + 40)]) == Fit::Good
                })
            };
            self.radix = [Radix::Hex, Radix::Decimal].into_iter().find(is_proven);
            if self.radix.is_none() {
                let (line, value) = (place.line, quoted(value));
                bail!("line {line}: {value} may be hex or decimal; give --radix");
            }
        }
        for entry in self.held.drain(..) {
            match entry.byte(self.radix.or(Some(Radix::Hex))) {
                Some(byte) => wires.push(&[byte], entry.place),
                None if entry.value.is_empty() && entry.condition.is_some() => {}
                None => {
                    let value = quoted(&entry.value);
                    let fault = format!("{value} is not a byte; export the values in hex");
                    wires.forget_last();
                    wires.report().fault(entry.place.line, &fault);
                    continue;
                }
            }
            entry.report_condition(wires);
        }
        Ok(())
    }
}

/// The digits of a byte that is written `h4B` or `$4B`, or padded as `0x004B`.
fn odd_hex(value: &str) -> Option<&str> {
    let (start, digits) = value.split_at_checked(value.len().checked_sub(2)?)?;
    let is_hex = matches!(start, "h" | "$" | "0x0" | "0x00" | "0x00000000000000");
    Some(digits).filter(|digits| is_hex && is_bare(digits))
}

fn is_hex_byte(digits: &str) -> bool {
    digits.len() <= 2 && is_bare(digits)
}

fn is_bare(value: &str) -> bool {
    (1..=3).contains(&value.len()) && value.bytes().all(|digit| digit.is_ascii_hexdigit())
}

/// The radix, if only one would write a byte like this.
fn shown_radix(value: &str) -> Option<Radix> {
    match value.as_bytes() {
        _ if !is_bare(value) => ascii(value).map(|_| Radix::Ascii),
        [b'0', _] => Some(Radix::Hex),
        _ if value.parse::<u16>().is_err() => (value.len() == 2).then_some(Radix::Hex),
        [_, _, _] => Some(Radix::Decimal),
        _ => None,
    }
}

/// A byte as a character, or as analysers write one that has none: `'150'`, `[96]`, `\x96`, `LF`.
fn ascii(value: &str) -> Option<u8> {
    let mut characters = value.chars();
    if let (Some(only), None) = (characters.next(), characters.next()) {
        return only.try_into().ok();
    }
    let inner = || &value[1..value.len() - 1];
    match value.as_bytes() {
        [b'\'', b'0'..=b'9', .., b'\''] => inner().parse().ok(),
        [b'\'', only, b'\''] => Some(*only),
        [b'[' | b'<', _, _, b']' | b'>'] if is_bare(inner()) => hex_byte(inner()).ok(),
        [b'[' | b'<', .., b']' | b'>'] => control(inner()),
        [b'\\', escape @ ..] => escaped_byte(escape)
            .filter(|&(_, len)| len == escape.len())
            .map(|(byte, _)| byte),
        b"COMMA" => Some(b','),
        _ => control(value),
    }
}

fn control(name: &str) -> Option<u8> {
    if !(2..=3).contains(&name.len()) || !name.starts_with(char::is_uppercase) {
        return None;
    }
    let known = CONTROLS.split(' ').position(|known| known == name);
    known
        .map(|byte| byte as u8)
        .or((name == "DEL").then_some(0x7F))
}

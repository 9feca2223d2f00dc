//! What a logic analyser or a port monitor exports: CSV under headings, or annotations.

mod annotation;
mod heading;
mod value;

use anyhow::Result;

use super::framer::Direction;
use super::glance::holds_bytes;
use super::lines::Piece;
use super::text::Text;
use super::vocabulary::{Condition, Mark};
use super::wires::Wires;
use crate::input::{DELIMITERS, Words, trim};
pub use annotation::Annotations;
use heading::Column;
use value::Entry;
pub use value::{Radix, Values};

pub struct Export {
    delimiter: u8,
    columns: Vec<Column>,
    radix: Option<Radix>,
    /// The name of the first row's analyser. Another name is another wire.
    first_name: Option<String>,
}

impl Export {
    /// An export, if `line` may be a row of headings with one for the bytes.
    pub fn from_heading(line: &str) -> Option<Self> {
        if !heading::is_possible(line) {
            return None;
        }
        let is_there = |delimiter: &u8| line.as_bytes().contains(delimiter);
        DELIMITERS
            .into_iter()
            .filter(is_there)
            .find_map(|delimiter| {
                let headings: Vec<_> = cells(line, delimiter).map(|(_, cell)| trim(cell)).collect();
                let (columns, radix) = heading::columns(&headings)?;
                Some(Self {
                    delimiter,
                    columns,
                    radix,
                    first_name: None,
                })
            })
    }

    /// The radix that the headings name.
    pub fn radix(&self) -> Option<Radix> {
        self.radix
    }

    /// Whether `line` is a row so plainly that the line before it was its headings.
    pub fn is_proven_by(&self, line: &str) -> bool {
        let is_byte = |(_, cell): (usize, &str)| matches!(trim(cell).len(), 0 | 2);
        let mut cells = cells(line, self.delimiter);
        let is_list = cells.clone().count() > self.columns.len() && cells.all(is_byte);
        self.has_row(line) && !is_list
    }

    /// Whether `line` has the shape of a row: a cell for the bytes, and a time, a count or a
    /// direction in another.
    pub fn has_row(&self, line: &str) -> bool {
        let (mut has_value, mut has_other) = (false, false);
        for (&column, (_, cell)) in self.columns.iter().zip(cells(line, self.delimiter)) {
            let cell = trim(cell);
            let is_digit = |c: char| c.is_ascii_digit();
            let is_hex = cell.starts_with("0x")
                || cell.len() == 2
                    && cell.contains(|c: char| c.is_ascii_hexdigit() && !is_digit(c));
            let is_log = || cell.contains(": ") || cell.contains(['[', '{']);
            has_other |= match column {
                Column::Value(_) => {
                    has_value = true;
                    false
                }
                Column::Time if is_hex || is_log() => return false,
                _ if has_other => true,
                Column::Time => cell.contains(is_digit),
                _ if cell.trim_start_matches(['-', '+']).starts_with(is_digit) => {
                    !is_hex && !is_log()
                }
                _ => !cell.contains([' ', ':']) && Mark::in_text(cell).is_some(),
            };
        }
        has_value && has_other || line.bytes().all(|byte| byte == self.delimiter)
    }

    pub fn read(
        &mut self,
        piece: Piece<'_>,
        values: &mut Values,
        text: &mut Text,
        wires: &mut Wires,
    ) -> Result<()> {
        let Piece {
            text: row, line, ..
        } = piece;
        let (mut mark, mut condition, mut has_event) = (Mark::NONE, None, false);
        let mut filled = Vec::new();
        for (index, (&column, (start, cell))) in self
            .columns
            .iter()
            .zip(cells(row, self.delimiter))
            .enumerate()
        {
            let word = trim(cell);
            let named = || Condition::in_text(word);
            let count = filled.len();
            match column {
                Column::Value(direction) => {
                    // In the last column, a delimiter may be the byte, or stand between bytes.
                    let rest = &row[start..];
                    let is_last = index + 1 == self.columns.len();
                    let goes_on =
                        is_last && rest.len() > cell.len() && runs_on(cell, rest, self.delimiter);
                    filled.push((direction, if goes_on { rest } else { cell }));
                }
                Column::Crc => {
                    let is_hex = word.len() >= 4
                        && word
                            .bytes()
                            .all(|c| c.is_ascii_hexdigit() || b" x,".contains(&c));
                    if let Some(&(direction, data)) = filled.last()
                        && is_hex
                        && !trim(data).ends_with(word)
                    {
                        filled.push((direction, cell));
                    }
                }
                Column::Error(kind) if is_set(word) => {
                    let kind = if kind == Condition::Framing {
                        named().or(abbreviated(word)).unwrap_or(kind)
                    } else {
                        kind
                    };
                    condition = worse(condition, Some(kind));
                }
                Column::Check { kind, is_bit } if fails(word, is_bit) || named().is_some() => {
                    condition = worse(condition, Some(kind));
                }
                Column::Status => {
                    let is_bare = ["error", "frame", "err"]
                        .iter()
                        .any(|bare| word.eq_ignore_ascii_case(bare));
                    let bare = is_bare.then_some(Condition::Framing);
                    condition = worse(condition, named().or(abbreviated(word)).or(bare));
                    has_event |= !word.is_empty();
                }
                Column::Name if mark == Mark::NONE => {
                    let is_first = self.first_name.get_or_insert_with(|| word.into()) == word;
                    let wire = if is_first {
                        Direction::Sent
                    } else {
                        Direction::Received
                    };
                    mark = Mark::in_text(word).unwrap_or(Mark::hint(wire));
                }
                Column::Other => {
                    mark = Mark::in_text(word).unwrap_or(mark);
                    condition = worse(condition, named());
                    has_event |= word.starts_with(char::is_alphabetic) && word != "data";
                }
                _ => {}
            }
            let is_last = index + 1 == self.columns.len();
            let unread = match filled.get(count) {
                Some((_, read)) if is_last => &row[start + read.len()..],
                Some(_) => "",
                None if is_last => &row[start..],
                None => word,
            };
            if holds_bytes(unread) {
                wires.report().skipped(line, unread);
            }
        }
        let is_single = filled.len() == 1;
        filled.sort_by_key(|&(direction, _)| direction != Direction::Sent);
        filled.retain(|(_, cell)| {
            !trim(cell).is_empty() || is_single && matches!(*cell, " " | "\" \"")
        });
        let is_blank = row.bytes().all(|byte| byte == self.delimiter);
        if filled.is_empty() && (condition.is_some() || is_single && !has_event && !is_blank) {
            filled.push((Direction::Unknown, ""));
        }
        for (direction, cell) in filled {
            let mark = if direction == Direction::Unknown {
                mark
            } else {
                Mark::hint(direction)
            };
            if matches!(trim(cell), "Start bit" | "Stop bit" | "Parity bit") {
                continue;
            }
            let entry = Entry::new(cell, line, mark, condition);
            if let Some((run, radix)) = entry.run() {
                values.settle(radix, wires)?;
                text.read(Piece { text: run, ..piece }, mark, wires);
                entry.report_condition(wires);
            } else {
                values.push(entry, wires)?;
            }
        }
        Ok(())
    }
}

/// Whether the last column's `cell` is only the start of its value, which is `rest`.
fn runs_on(cell: &str, rest: &str, delimiter: u8) -> bool {
    let mut others = rest.split(char::from(delimiter)).skip(1).map(trim);
    let is_byte = |text: &str| {
        (1..=4).contains(&text.len()) && text.bytes().all(|c| c.is_ascii_hexdigit() || c == b'x')
    };
    rest.len() == 1 || !cell.is_empty() && others.clone().count() > 1 && others.all(is_byte)
}

fn is_set(cell: &str) -> bool {
    let unset = ["0", "false", "no", "none", "ok", "n", "n/a", "no error"];
    cell.bytes().any(|byte| byte != b'-')
        && !unset.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn fails(cell: &str, is_bit: bool) -> bool {
    let is_any = |words: Words| words.all().any(|word| cell.eq_ignore_ascii_case(word));
    is_any(Words("error err bad fail failed invalid ✗ ✘")) || is_bit && is_any(Words("0 false no"))
}

/// The flags of a UART's status register. In any other column, `FE` is a byte.
fn abbreviated(cell: &str) -> Option<Condition> {
    match cell {
        "FE" | "FERR" => Some(Condition::Framing),
        "PE" | "PERR" => Some(Condition::Parity),
        _ => None,
    }
}

/// A break also has a framing error, and a framing error may come with a wrong parity.
fn worse(one: Option<Condition>, other: Option<Condition>) -> Option<Condition> {
    let order = [Condition::Break, Condition::Framing, Condition::Parity].map(Some);
    order.into_iter().find(|kind| [one, other].contains(kind))?
}

/// Each cell with its quotes, and where it starts. A CSV reader takes longer to set up than a row
/// takes to decode, and would not take a lone `"` for the byte that it is.
fn cells(line: &str, delimiter: u8) -> impl Iterator<Item = (usize, &str)> + Clone {
    let mut next = Some(0);
    let last_quote = line.rfind('"');
    std::iter::from_fn(move || {
        let start = next?;
        let mut in_quotes = false;
        let is_end = |&(at, byte): &(usize, u8)| {
            in_quotes ^= byte == b'"' && (in_quotes || Some(at) != last_quote);
            byte == delimiter && !in_quotes
        };
        let end = (start..)
            .zip(line[start..].bytes())
            .find(is_end)
            .map(|(at, _)| at);
        next = end.map(|end| end + 1);
        Some((start, &line[start..end.unwrap_or(line.len())]))
    })
}

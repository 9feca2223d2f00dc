//! The annotations of sigrok's UART decoder, one to a line: `uart-1: 4B`, `12-76 UART: RX: Stop bit`.

use std::mem;

use anyhow::Result;

use super::{Entry, Values};
use crate::decode::framer::Direction;
use crate::decode::vocabulary::Mark;
use crate::decode::wires::Wires;

#[derive(Default)]
pub struct Annotations {
    /// How many data bits may yet follow start bits. They look like the bytes 0 and 1.
    bits_due: u8,
    /// A 0 or 1 that is all there has been since the start bit. If it stays so, it is the byte.
    only_digit: Option<Entry>,
    /// The name of the first decoder. Another name is another wire.
    first_name: Option<String>,
    /// The first sample and the wire of the last byte.
    last: (u64, Mark),
}

impl Annotations {
    /// Reads an annotation. False if the line is none.
    pub fn read(
        &mut self,
        text: &str,
        line: u64,
        values: &mut Values,
        wires: &mut Wires,
    ) -> Result<bool> {
        let Some((row, value)) = split(text) else {
            return Ok(false);
        };
        let mark = Mark::in_text(row).unwrap_or_else(|| {
            let name = row.split(':').next().unwrap_or(row);
            match self.first_name.get_or_insert_with(|| name.into()) == name {
                true => Mark::hint(Direction::Sent),
                false => Mark::hint(Direction::Received),
            }
        });
        let entry = Entry::new(value, line, mark, None);
        let only_digit = self.only_digit.take();
        match value {
            "Start bit" => self.bits_due = self.bits_due.min(8) + 8,
            "Stop bit" | "Parity bit" => {
                self.bits_due = 0;
                only_digit.map_or(Ok(()), |entry| values.push(entry, wires))?;
            }
            "0" | "1" if row.contains("bit") => {}
            "0" | "1" if self.bits_due > 0 => {
                self.only_digit = (self.bits_due == 8).then_some(entry);
                self.bits_due -= 1;
            }
            // These rows repeat the bytes.
            _ if row.contains("packet") || row.contains("dump") => {}
            _ if entry.run().is_some() => return Ok(false),
            _ => {
                self.check_order(text, line, mark, wires);
                values.push(entry, wires)?;
            }
        }
        Ok(true)
    }

    /// An export may list all of one wire first, and then replies are far from their commands.
    fn check_order(&mut self, text: &str, line: u64, mark: Mark, wires: &mut Wires) {
        let Some((start, end)) = samples(text) else {
            return;
        };
        let (last, wire) = mem::replace(&mut self.last, (start, mark));
        if wire != mark && last.saturating_sub(end) / 2 > end - start {
            let advice = "the time goes back here; put the lines in order, as with sort -n";
            wires.report().event(line, advice);
        }
    }
}

/// The names of the decoder and its row, and the annotation.
fn split(text: &str) -> Option<(&str, &str)> {
    let name = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '-');
    let range = &text[..text.len() - name.len()];
    let has_samples = range.contains('-');
    let name = name.trim_start();
    let is_uart = name.get(..4)?.eq_ignore_ascii_case("uart");
    // A decoder may have been given any name, but a date or an offset is no range of samples.
    let is_renamed = || {
        range.len() > "01-05".len()
            && !range.starts_with('0')
            && name.starts_with(char::is_alphabetic)
            && samples(text).is_some()
    };
    if !(is_uart && has_samples || name.starts_with("uart-") || is_renamed()) {
        return None;
    }
    let (row, value) = name.rsplit_once(": ")?;
    let unquoted = value
        .strip_prefix('"')
        .and_then(|value| value.strip_suffix('"'));
    Some((row, unquoted.unwrap_or(value)))
}

/// The first and the last sample, if the annotation starts with them.
fn samples(text: &str) -> Option<(u64, u64)> {
    let (start, end) = text.split_once(' ')?.0.split_once('-')?;
    Some((start.parse().ok()?, end.parse().ok()?)).filter(|(start, end)| start <= end)
}

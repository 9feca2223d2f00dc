//! The annotations of sigrok's UART decoder, one to a line: `uart-1: 4B`, `12-76 UART: RX: Stop bit`.

use anyhow::Result;

use super::{Entry, Values};
use crate::decode::vocabulary::Mark;
use crate::decode::wires::Wires;

#[derive(Default)]
pub struct Annotations {
    /// How many data bits may yet follow start bits. They look like the bytes 0 and 1.
    bits_due: u8,
    /// A 0 or 1 that is all there has been since the start bit. If it stays so, it is the byte.
    only_digit: Option<Entry>,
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
        let mark = Mark::in_text(row).unwrap_or(Mark::NONE);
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
            _ => values.push(entry, wires)?,
        }
        Ok(true)
    }
}

/// The names of the decoder and its row, and the annotation.
fn split(text: &str) -> Option<(&str, &str)> {
    let name = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '-');
    let has_samples = text[..text.len() - name.len()].contains('-');
    let name = name.trim_start();
    let is_uart = name.get(..4)?.eq_ignore_ascii_case("uart");
    if !is_uart || !has_samples && !name.starts_with("uart-") {
        return None;
    }
    let (row, value) = name.rsplit_once(": ")?;
    let unquoted = value
        .strip_prefix('"')
        .and_then(|value| value.strip_suffix('"'));
    Some((row, unquoted.unwrap_or(value)))
}

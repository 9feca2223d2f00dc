//! A short cut for lines that are only hex, which nearly all lines of a large capture are.

use super::Text;
use super::number::Reading;
use super::sign::has_sign;
use super::token::Within;
use crate::decode::framer::{Direction, Fit};
use crate::decode::lines::Piece;
use crate::decode::vocabulary::Mark;
use crate::decode::wires::{Place, Wires};

/// The value of each hex digit, and `NO_DIGIT` for any other character.
const DIGITS: [u8; 256] = {
    let (mut digits, mut at) = ([NO_DIGIT; 256], 0);
    while at < 256 {
        if let Some(digit) = (at as u8 as char).to_digit(16) {
            digits[at] = digit as u8;
        }
        at += 1;
    }
    digits
};
const NO_DIGIT: u8 = 0xFF;

impl Text {
    /// Reads pairs of hex digits with equal gaps, perhaps after a trace's mark. False, and nothing
    /// is handed on, for any other line and wherever the tokens could leave doubt.
    pub fn read_plain(&mut self, piece: Piece<'_>, wires: &mut Wires) -> bool {
        if self.within != Within::Code
            || self.prefix.is_some()
            || self.has_strings
            || self.dump.is_open()
        {
            return false;
        }
        let (arrow, text) = match piece.text.as_bytes() {
            [b'>', b' ', text @ ..] if piece.starts_line => (Some(Direction::Sent), text),
            [b'<', b' ', text @ ..] if piece.starts_line => (Some(Direction::Received), text),
            text => (None, text),
        };
        let text = text.trim_ascii();
        let is_ruler_or_binary = text.starts_with(b"00 01") || text.starts_with(b"0b");
        let Some(gap) = pairs(text, &mut self.bytes).filter(|_| !is_ruler_or_binary) else {
            return false;
        };
        let mut is_good = || gap == b" " && wires.fit(&self.bytes) == Fit::Good;
        let is_hex = text.iter().any(u8::is_ascii_alphabetic)
            || self.reading == Some(Reading::Hex) && (text.len() == 2 || is_good());
        if !is_hex || gap.is_empty() && str::from_utf8(text).is_ok_and(has_sign) {
            return false;
        }
        if let Some(direction) = arrow {
            self.see_arrow(direction);
            self.heading = Mark::NONE;
            self.mark = Mark {
                direction,
                is_sure: true,
            };
        } else if piece.starts_line {
            self.mark = self.heading;
        }
        self.reading = Some(Reading::Hex);
        self.see_bytes(self.mark);
        self.dump.follows(&[]);
        if !gap.is_empty() {
            self.has_colons = gap == b":";
        }
        let place = Place {
            line: piece.line,
            mark: self.mark,
            starts_line: piece.starts_line,
        };
        wires.push(&self.bytes, place);
        true
    }
}

/// Fills `bytes` and returns the gap between them, if `text` is no more than that.
fn pairs<'a>(text: &'a [u8], bytes: &mut Vec<u8>) -> Option<&'a [u8]> {
    let is_gap = |byte: &&u8| matches!(byte, b' ' | b'\t' | b',' | b':' | b'-');
    let gap = &text.get(2..)?[..text[2..].iter().take_while(is_gap).count()];
    if gap.len() > 1 && gap[0] == b':' {
        return None;
    }
    bytes.clear();
    for chunk in text.chunks(2 + gap.len()) {
        let (&[high, low], after) = chunk.split_first_chunk()?;
        let (high, low) = (DIGITS[usize::from(high)], DIGITS[usize::from(low)]);
        if high | low == NO_DIGIT || after.iter().zip(gap).any(|(one, other)| one != other) {
            return None;
        }
        bytes.push(high << 4 | low);
    }
    Some(gap)
}

//! Whether a string is bytes, and whether it has a character or two digits for each.

use ti_lmm::frame::Frame;

use super::{Line, Text, literal};
use crate::decode::framer::Fit;
use crate::decode::wires::Wires;

/// A byte and its CRC.
const SHORTEST: usize = 3;

impl Text {
    pub(super) fn literal(&mut self, line: &mut Line<'_>, index: usize, wires: &mut Wires) {
        let inside = line.tokens[index].text;
        let characters = literal::unescaped(inside);
        self.bytes = match literal::unhexed(inside) {
            Some(hex) if !self.has_strings && wires.fit(&characters) < Fit::Good => hex,
            Some(hex) if wires.fit(&hex) == Fit::Good => hex,
            _ => {
                self.has_strings = true;
                characters
            }
        };
        self.emit(line, index + 1, wires);
        self.dump.follows(&self.bytes);
        let after = line.tokens.get(index + 1).map_or(line.end, |next| next.gap);
        if after.starts_with("\"...,") {
            let advice = "the rest of this string is left out; give strace the option -s 64";
            wires.report().event(line.piece.line, advice);
        }
    }

    /// Where the line's first string opens, if it is a good frame. One whose bytes all have
    /// characters, such as `"_@8"`, has no escape to show that.
    pub(super) fn string_with_good_crc(&self, text: &str, wires: &mut Wires) -> Option<usize> {
        let is_quote = |byte| matches!(byte, b'"' | b'\'');
        let start = text.bytes().position(is_quote)?;
        let rest = &text[start + 1..];
        let inside = &rest[..literal::end(rest, text.as_bytes()[start])?];
        let is_frame = (SHORTEST..=Frame::MAX_LEN).contains(&inside.len())
            && wires.fit(&literal::unescaped(inside)) == Fit::Good;
        is_frame.then_some(start)
    }
}

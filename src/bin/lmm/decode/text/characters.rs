//! The rows of `od -c` and `hexdump -c`, in which each byte is a character, an escape or octal.

use super::Text;
use super::literal::escaped_byte;
use super::prefix::Prefix;
use crate::decode::lines::Piece;
use crate::decode::vocabulary::Mark;
use crate::decode::wires::{Place, Wires};

/// The width of the offset, and of each cell after it.
const OFFSET: usize = 7;
const CELL: usize = 4;

impl Text {
    /// False, and nothing is handed on, for any other line.
    pub(super) fn read_characters(&mut self, piece: Piece<'_>, wires: &mut Wires) -> bool {
        let Some((offset, row)) = piece.text.split_at_checked(OFFSET) else {
            return false;
        };
        if row.is_empty() || row.len() % CELL != 0 || row.len() > 32 * CELL {
            return false;
        }
        let cells = || row.as_bytes().chunks(CELL).map(byte);
        if offset == "       " {
            // With a second format, the row is repeated below its hex.
            return self.dump.is_open() && cells().eq(self.bytes.iter().copied().map(Some));
        }
        let is_row = offset.bytes().all(|digit| digit.is_ascii_hexdigit())
            && (offset == "0000000" || self.dump.expects(offset))
            && cells().all(|byte| byte.is_some());
        let is_no_number = |c: char| !c.is_ascii_hexdigit() && c != ' ';
        self.has_characters = is_row && (self.has_characters || row.contains(is_no_number));
        if self.has_characters {
            self.bytes = cells().flatten().collect();
            let blanks = self
                .bytes
                .iter()
                .rev()
                .take_while(|&&byte| byte == b' ')
                .count();
            self.dump.start_row(offset, wires);
            self.bytes.truncate(self.bytes.len() - blanks);
            self.dump.advance(self.bytes.len());
            self.prefix = Some(Prefix::Offset);
            let place = Place {
                line: piece.line,
                mark: Mark::NONE,
                starts_line: false,
            };
            wires.push(&self.bytes, place);
            self.dump.hold(b' ', blanks, place);
        }
        self.has_characters
    }
}

fn byte(cell: &[u8]) -> Option<u8> {
    match cell {
        [b' ', b' ', b' ', character] => Some(*character),
        [b' ', b' ', b'\\', escape @ ..] | [b' ', escape @ ..] => escaped_byte(escape)
            .filter(|&(_, len)| len == escape.len())
            .map(|(byte, _)| byte),
        _ => None,
    }
}

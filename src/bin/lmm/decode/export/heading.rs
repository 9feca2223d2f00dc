//! What each column of an export holds.

use std::ops::Range;

use super::Radix;
use crate::decode::framer::Direction;
use crate::decode::glance::holds_bytes;
use crate::decode::vocabulary::{Condition, Mark};
use crate::input::DELIMITERS;

/// Parts of the heading of the bytes, the surest first.
const VALUES: [&str; 17] = [
    "value", "data", "hex", "byte", "uart", "rx", "tx", "result", "payload", "decode", "char",
    "frame", "message", "content", "packet", "daten", "wert",
];

/// Parts of headings that are about the bytes, and do not hold them.
const ABOUT: [&str; 11] = [
    "len", "count", "size", "type", "number", "index", "rate", "name", "dir", "#", " id",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Column {
    /// The bytes. The direction is known only if each has a column.
    Value(Direction),
    /// The last two of them, or a verdict on those.
    Crc,
    Time,
    /// Set for a byte with this error.
    Error(Condition),
    /// A verdict on the parity or the framing. It may be a bit, of which 0 is then the bad one.
    Check {
        kind: Condition,
        is_bit: bool,
    },
    /// Words on the state of a byte, which may name an error.
    Status,
    /// The name of the analyser or its channel.
    Name,
    /// The bytes again, which may by chance spell anything.
    Characters,
    Other,
}

/// A quick test that nearly all lines of bytes fail: headings are words, with delimiters.
pub fn is_possible(line: &str) -> bool {
    let line = line.trim_start();
    let is_comment = line.starts_with("//") || line.starts_with("/*") || line.starts_with("# ");
    let is_code = |pair: &[u8]| matches!(pair, b"0x" | b"\\x" | [b'=' | b'{', _]);
    let names_value = |line: &str| VALUES.iter().chain(&["d1"]).any(|part| has(line, part));
    !is_comment
        && !line.starts_with(|c: char| c.is_ascii_digit())
        && line.bytes().any(|byte| DELIMITERS.contains(&byte))
        && line
            .bytes()
            .any(|byte| matches!(byte | 0x20, b'g'..=b'w' | b'y'))
        && !line.as_bytes().windows(2).any(is_code)
        && names_value(&line.to_ascii_lowercase())
}

/// The columns, and the radix that the bytes' heading names. `None` if these are no headings.
pub fn columns(headings: &[&str]) -> Option<(Vec<Column>, Option<Radix>)> {
    if headings.len() < 2 || headings.iter().any(|heading| holds_values(heading)) {
        return None;
    }
    let headings: Vec<_> = headings
        .iter()
        .map(|heading| heading.to_lowercase())
        .collect();
    let is_log = |heading: &String| has(heading, "timeout") || has(heading, "timed");
    if headings.iter().any(is_log)
        || holds_bytes(&headings.join(" ")) && numbered(&headings).is_none()
    {
        return None;
    }
    let mut columns: Vec<_> = headings.iter().map(|heading| column(heading)).collect();
    let free: Vec<_> = (0..headings.len())
        .filter(|&index| columns[index] == Column::Other)
        .filter(|&index| !ABOUT.iter().any(|part| has(&headings[index], part)))
        .collect();
    // Of several forms of the same bytes, hex is never in doubt.
    let best = |is_wanted: &dyn Fn(&str) -> bool| {
        let wanted = free
            .iter()
            .copied()
            .filter(|&index| is_wanted(&headings[index]));
        wanted.min_by_key(|&index| !has(&headings[index], "hex"))
    };
    let wire = |direction| {
        best(&|heading| {
            Mark::in_text(heading) == Some(Mark::hint(direction)) && !has(heading, " in ")
        })
    };
    let value =
        if let (Some(sent), Some(received)) = (wire(Direction::Sent), wire(Direction::Received)) {
            columns[received] = Column::Value(Direction::Received);
            columns[sent] = Column::Value(Direction::Sent);
            sent
        } else {
            let named = || (VALUES.iter()).find_map(|part| best(&|heading| has(heading, part)));
            let values = (numbered(&headings).or_else(|| fields(&headings)))
                .or_else(|| named().map(|value| value..value + 1))?;
            columns[values.clone()].fill(Column::Value(Direction::Unknown));
            values.start
        };
    for (column, heading) in columns.iter_mut().zip(&headings) {
        let shows_bytes = ["ascii", "char", "text"]
            .iter()
            .any(|part| has(heading, part));
        if *column == Column::Other && shows_bytes {
            *column = Column::Characters;
        }
    }
    let mut words = headings[value].split(|c: char| !c.is_alphabetic());
    let radix = words.find_map(|word| match word {
        "hex" | "hexadecimal" => Some(Radix::Hex),
        "dec" | "decimal" => Some(Radix::Decimal),
        "ascii" => Some(Radix::Ascii),
        _ => None,
    });
    Some((columns, radix))
}

/// Columns for the bytes of a frame: `D0`, `D1`, `D2`, or `Byte 1`, `Byte 2`.
fn numbered(headings: &[String]) -> Option<Range<usize>> {
    let is_numbered = |heading: &String| {
        let stem = heading.trim_end_matches(|c: char| !c.is_alphabetic());
        heading[stem.len()..].contains(|c: char| c.is_ascii_digit())
            && matches!(stem, "b" | "d" | "db" | "byte" | "data")
    };
    let start = headings.iter().position(is_numbered)?;
    let len = headings[start..]
        .iter()
        .take_while(|h| is_numbered(h))
        .count();
    (len > 1).then_some(start..start + len)
}

/// Columns for the fields of a frame, from `INIT` to `CRC`.
fn fields(headings: &[String]) -> Option<Range<usize>> {
    let start = headings.iter().position(|h| h.starts_with("init"))?;
    let last = headings.iter().rposition(|h| h.starts_with("crc"))?;
    (start < last).then_some(start..last + 1)
}

/// Whether a cell is a number, ends in a labelled byte, or has two bytes in a row.
fn holds_values(cell: &str) -> bool {
    let is_byte =
        |word: &str| word.len() == 2 && word.bytes().all(|digit| digit.is_ascii_hexdigit());
    let words = || cell.split(|c: char| !c.is_alphanumeric());
    let is_number =
        !cell.contains(char::is_alphabetic) && cell.contains(|c: char| c.is_ascii_digit());
    let value = cell
        .rsplit_once([':', '='])
        .map_or("", |(_, value)| value.trim());
    is_number
        || is_byte(value.trim_end_matches('h'))
        || value.parse::<u8>().is_ok() && cell.contains(": ")
        || words()
            .zip(words().skip(1))
            .any(|(one, next)| is_byte(one) && is_byte(next))
}

fn column(heading: &str) -> Column {
    let has_any = |parts: &[&str]| parts.iter().any(|part| has(heading, part));
    let kind = || match has_any(&["parit"]) && !has_any(&["fram"]) {
        true => Condition::Parity,
        false => Condition::Framing,
    };
    if has_any(&["error", "fehler", "erreur"]) || heading.ends_with("err") {
        Column::Error(kind())
    } else if heading.starts_with("parit") || has_any(&["framing", "stop bit"]) {
        Column::Check {
            kind: kind(),
            is_bit: has_any(&["stop", " ok", "valid", "correct"]),
        }
    } else if matches!(heading, "crc" | "crc16" | "checksum") {
        Column::Crc
    } else if heading == "break" {
        Column::Error(Condition::Break)
    } else if has_any(&["time", "start", "stop", "duration", "zeit"]) && !has_any(&["timer"]) {
        Column::Time
    } else if has_any(&["state", "status", "event"]) {
        Column::Status
    } else if matches!(
        heading,
        "name" | "analyzer name" | "analyzer" | "analyser" | "channel"
    ) {
        Column::Name
    } else {
        Column::Other
    }
}

/// On text this short, `str::contains` takes far longer to set up than to search.
fn has(heading: &str, part: &str) -> bool {
    let (heading, part) = (heading.as_bytes(), part.as_bytes());
    (heading.windows(part.len())).any(|window| window[0] == part[0] && window == part)
}

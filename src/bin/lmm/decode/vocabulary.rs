//! The words that logs and analysers put beside bytes.

use super::framer::Direction;

/// What a label says of who sent the bytes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Mark {
    pub direction: Direction,
    /// `RX:` is sure. `Read:` is not, as it may also stand before a read command. Such a mark only
    /// serves to find the echo.
    pub is_sure: bool,
}

impl Mark {
    pub const NONE: Self = Self::hint(Direction::Unknown);

    pub const fn hint(direction: Direction) -> Self {
        Self {
            direction,
            is_sure: false,
        }
    }

    /// `TX` or `RX`.
    pub fn sure(word: &str) -> Option<Self> {
        let direction = match word.as_bytes() {
            [b't' | b'T', b'x' | b'X'] | [b't' | b'T', b'x' | b'X', b'd' | b'D'] => Direction::Sent,
            [b'r' | b'R', b'x' | b'X'] | [b'r' | b'R', b'x' | b'X', b'd' | b'D'] => {
                Direction::Received
            }
            _ => return None,
        };
        Some(Self {
            direction,
            is_sure: true,
        })
    }

    /// The mark that a word is, or that a name such as `IRP_MJ_WRITE` or `onDataReceived` holds.
    pub fn of_word(word: &str) -> Option<Self> {
        let hint = || match word {
            _ if word.is_ascii() => word
                .as_bytes()
                .chunk_by(|one, next| {
                    *one != b'_'
                        && *next != b'_'
                        && !(one.is_ascii_lowercase() && next.is_ascii_uppercase())
                })
                .find_map(direction),
            _ if word.contains(['发', '發', '送']) => Some(Direction::Sent),
            _ => word.contains(['收', '受']).then_some(Direction::Received),
        };
        Self::sure(word).or_else(|| hint().map(Self::hint))
    }

    /// The hint that a cell or a label holds. `RX/TX` holds none.
    pub fn in_text(text: &str) -> Option<Self> {
        let words = text.as_bytes().split(|byte| !byte.is_ascii_alphanumeric());
        let mut directions = words.filter_map(direction);
        let first = directions.next().or(match text.trim() {
            ">" | ">>" | ">>>" | "->" | "→" => Some(Direction::Sent),
            "<" | "<<" | "<<<" | "<-" | "←" => Some(Direction::Received),
            _ => None,
        })?;
        directions
            .all(|other| other == first)
            .then_some(Self::hint(first))
    }
}

fn direction(word: &[u8]) -> Option<Direction> {
    let letters = word.iter().rposition(|byte| !byte.is_ascii_digit())?;
    match Lower::of(&word[..=letters]).as_bytes() {
        b"tx" | b"txd" | b"send" | b"sends" | b"sent" | b"sending" | b"write" | b"wrote"
        | b"writing" | b"written" | b"wr" | b"w" | b"out" | b"transmit" | b"request" | b"req"
        | b"outgoing" => Some(Direction::Sent),
        b"rx" | b"rxd" | b"recv" | b"rcv" | b"rcvd" | b"receive" | b"received" | b"read"
        | b"rd" | b"r" | b"in" | b"got" | b"reply" | b"response" | b"resp" | b"answer"
        | b"echo" | b"get" | b"incoming" => Some(Direction::Received),
        _ => None,
    }
}

/// What a receiver says of the line, as opposed to a byte.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    Break,
    Framing,
    Parity,
}

impl Condition {
    /// The one that an analyser's remark names: `Frame error`, `(parity error)`, `Break condition`.
    pub fn in_text(text: &str) -> Option<Self> {
        Self::in_words(text.split(|c: char| !c.is_ascii_alphabetic()))
    }

    pub fn in_words<'a>(words: impl Iterator<Item = &'a str>) -> Option<Self> {
        let (mut found, mut is_error, mut count) = (None, false, 0);
        for word in words {
            count += usize::from(!word.is_empty());
            match Lower::of(word).as_bytes() {
                b"no" | b"ok" | b"none" => return None,
                b"break" | b"brk" => return Some(Self::Break),
                b"framing" | b"framingerror" | b"frameerror" => {
                    (found, is_error) = (Some(Self::Framing), true);
                }
                b"parityerror" => (found, is_error) = (found.or(Some(Self::Parity)), true),
                b"frame" | b"stop" => found = Some(Self::Framing),
                b"parity" => found = found.or(Some(Self::Parity)),
                b"error" | b"err" | b"errors" | b"invalid" => is_error = true,
                _ => {}
            }
        }
        found.filter(|&found| is_error || count == 1 && found == Self::Parity)
    }
}

/// Whether a number after this word is a measure of something: `length=5`, `Baud: 115200`.
pub fn is_measure(word: &str) -> bool {
    let last = word
        .rsplit('_')
        .next()
        .filter(|&last| last != "t")
        .unwrap_or(word);
    matches!(
        Lower::of(last).as_bytes(),
        b"len"
            | b"length"
            | b"size"
            | b"count"
            | b"cnt"
            | b"n"
            | b"from"
            | b"to"
            | b"baud"
            | b"baudrate"
            | b"rate"
            | b"bits"
            | b"timeout"
            | b"time"
            | b"t"
            | b"ms"
            | b"us"
            | b"line"
            | b"seq"
            | b"retry"
            | b"retries"
            | b"port"
            | b"total"
            | b"errors"
            | b"ch"
            | b"channel"
            | b"index"
            | b"idx"
            | b"pid"
            | b"ts"
            | b"tick"
            | b"ticks"
            | b"millis"
            | b"micros"
            | b"timestamp"
            | b"elapsed"
            | b"duration"
            | b"offset"
            | b"available"
            | b"nsec"
            | b"usec"
            | b"sec"
    )
}

/// Whether this word is a usual label for bytes.
pub fn is_data(word: &str) -> bool {
    matches!(
        Lower::of(word).as_bytes(),
        b"data" | b"byte" | b"bytes" | b"value" | b"val" | b"hex" | b"buf" | b"frame" | b"ack"
    )
}

/// Whether a number before this word is a measure of something: `5 bytes`, `12 ms`.
pub fn is_unit(word: &str) -> bool {
    matches!(
        Lower::of(word).as_bytes(),
        b"s" | b"ms"
            | b"us"
            | b"ns"
            | b"sec"
            | b"byte"
            | b"bytes"
            | b"bit"
            | b"bits"
            | b"baud"
            | b"bps"
            | b"hz"
            | b"khz"
            | b"mhz"
    ) || matches!(word, "µs" | "μs" | "字节")
}

/// Whether a log may well end a line of bytes with this word.
pub fn is_verdict(word: &str) -> bool {
    matches!(
        Lower::of(word).as_bytes(),
        b"ok"
            | b"ack"
            | b"crc"
            | b"good"
            | b"pass"
            | b"done"
            | b"success"
            | b"valid"
            | b"command"
            | b"broadcast"
            | b"fail"
            | b"failed"
            | b"error"
            | b"timeout"
            | b"hex"
            | b"end"
    ) || !word.is_ascii()
}

/// A word in lower case, without allocating. One that is too long to be known is empty.
struct Lower {
    bytes: [u8; 12],
    len: usize,
}

impl Lower {
    fn of(word: impl AsRef<[u8]>) -> Self {
        let word = word.as_ref();
        let mut bytes = [0; 12];
        let len = if word.len() > bytes.len() {
            0
        } else {
            word.len()
        };
        for (lower, byte) in bytes.iter_mut().zip(word) {
            *lower = byte.to_ascii_lowercase();
        }
        Self { bytes, len }
    }

    fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

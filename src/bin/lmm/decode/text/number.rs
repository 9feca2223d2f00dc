//! Numbers, and the ways in which a run of them can stand for bytes.

use super::token::{Kind, Token};

/// A word of hex digits, perhaps with a prefix or a suffix.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Number {
    /// Where the digits are in the word.
    start: u8,
    width: u32,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Only 0 to 9, so in any radix.
    Digits,
    /// Only A to F, so perhaps a word.
    Letters,
    Mixed,
    /// `0x4B`, `\x4B`, `$4B` or `4Bh`.
    MarkedHex,
    /// `0b01001011`.
    MarkedBinary,
}

impl Number {
    /// The number or word that `text` starts with, and its length.
    pub fn at_start(text: &str) -> (Kind, usize) {
        let bytes = text.as_bytes();
        let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let start = match bytes {
            [b'0' | b'\\', b'x' | b'X', ..] => 2,
            [b'$', ..] => 1,
            // Verilog, VHDL and Structured Text.
            [b'8', b'\'', b'h', ..] | [b'1', b'6', b'#', ..] => 3,
            [b'x' | b'X', b'"', high, _, b'"', ..] if high.is_ascii_hexdigit() => 2,
            [b'x' | b'H' | b'h', high, low, rest @ ..]
                if high.is_ascii_hexdigit()
                    && low.is_ascii_hexdigit()
                    && !rest.first().is_some_and(is_word) =>
            {
                1
            }
            _ => 0,
        };
        let (mut end, mut has_digit, mut has_letter) = (start, false, false);
        loop {
            match bytes[end..] {
                [b'0', b'x' | b'X', ..] if start == 2 => break,
                [b'0'..=b'9', ..] => has_digit = true,
                [b'a'..=b'f' | b'A'..=b'F', ..] => has_letter = true,
                _ => break,
            }
            end += 1;
        }
        let digits = &bytes[start..end];
        let len = match bytes[end..] {
            [b'0', ..] => end,
            _ => end + bytes[end..].iter().take_while(|byte| is_word(byte)).count(),
        };
        let number = |start: usize, form| {
            let (start, width) = (start as u8, (end - start) as u32);
            (Kind::Number(Self { start, width, form }), len)
        };
        match (digits, &bytes[end..len]) {
            ([], _) if start == 2 || is_nearly_hex(&bytes[..len]) => (Kind::Garbled, len),
            ([], _) => (Kind::Word, len),
            ([b'0', b'b', bits @ ..], []) if start == 0 && is_binary(bits) => {
                number(2, Form::MarkedBinary)
            }
            ([b'0', _, _], b"h" | b"H") => number(start + 1, Form::MarkedHex),
            (_, b"h" | b"H") if has_digit || digits.len() == 2 => number(start, Form::MarkedHex),
            (_, [] | b"u" | b"U" | b"u8" | b"U8" | b"_u8") => match (has_digit, has_letter) {
                _ if start > 0 => number(start, Form::MarkedHex),
                (true, false) => number(0, Form::Digits),
                (true, true) => number(0, Form::Mixed),
                // `add` and `Dec` are no whole bytes.
                _ if digits.len() % 2 == 1 && digits.len() > 1 => (Kind::Word, len),
                _ => number(0, Form::Letters),
            },
            _ if start == 2 || is_nearly_hex(&bytes[..len]) => (Kind::Garbled, len),
            _ => (Kind::Word, len),
        }
    }

    pub fn width(self) -> usize {
        self.width as usize
    }

    pub fn digits<'a>(self, token: &Token<'a>) -> &'a str {
        &token.text[self.start.into()..][..self.width()]
    }

    /// Its last digits, which are then known to be hex.
    pub fn without_first(self, len: usize) -> Self {
        Self {
            start: self.start + len as u8,
            width: self.width - len as u32,
            form: match self.form {
                Form::MarkedHex => Form::MarkedHex,
                _ => Form::Mixed,
            },
        }
    }

    /// Whether it is written as hex bytes usually are: `07` or `0x7`.
    pub fn is_one_byte(self) -> bool {
        self.width == 2 || self.width == 1 && self.form == Form::MarkedHex
    }

    pub fn is_decimal(self) -> bool {
        self.form == Form::Digits
    }

    /// Whether nobody would write it but as hex.
    pub fn is_plainly_hex(self) -> bool {
        matches!(
            self.form,
            Form::Mixed | Form::MarkedHex | Form::MarkedBinary
        )
    }
}

/// Whether a word is a byte or a frame with one slip of the finger.
fn is_nearly_hex(word: &[u8]) -> bool {
    (word.len() == 2 || word.len() >= 8)
        && word.iter().filter(|byte| !byte.is_ascii_hexdigit()).count() == 1
        && word.iter().any(u8::is_ascii_digit)
}

fn is_binary(digits: &[u8]) -> bool {
    digits.len() == 8 && digits.iter().all(|digit| matches!(digit, b'0' | b'1'))
}

/// How numbers stand for bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// Two digits to a byte, in their order.
    Hex,
    /// A byte to a number, which may be signed.
    Decimal,
    Octal,
    Binary,
    /// Words with the low byte first, as `hexdump` and `od` write them.
    HexWords,
    OctalWords,
}

impl Reading {
    /// Appends the bytes of a number. False, and nothing is appended, if it cannot be read so.
    pub fn append(self, token: &Token<'_>, bytes: &mut Vec<u8>) -> bool {
        let Some(number) = token.number() else {
            return false;
        };
        let digits = number.digits(token);
        let byte = match (self, number.form, digits.len()) {
            (_, Form::MarkedBinary, _) => u8::from_str_radix(digits, 2).ok(),
            (Self::Hex, _, 1) => Some(nibble(digits.as_bytes()[0])),
            (Self::Hex, _, 2) => pairs(digits).next(),
            (Self::Hex, _, width) if width.is_multiple_of(2) => {
                bytes.extend(pairs(digits));
                return true;
            }
            (Self::HexWords, _, 2 | 4 | 6 | 8) => {
                bytes.extend(pairs(digits).rev());
                return true;
            }
            (Self::OctalWords, Form::Digits, 6) => {
                let word = u16::from_str_radix(digits, 8);
                return word.map(|word| bytes.extend(word.to_le_bytes())).is_ok();
            }
            (Self::Decimal, Form::MarkedHex, 1 | 2) => u8::from_str_radix(digits, 16).ok(),
            (Self::Decimal, Form::Digits, 1..=3) => {
                let is_negative = token.gap.ends_with('-') && token.gap.len() > 1;
                let size = digits
                    .parse::<u8>()
                    .ok()
                    .filter(|&size| !is_negative || size <= 128);
                size.map(|size| {
                    if is_negative {
                        size.wrapping_neg()
                    } else {
                        size
                    }
                })
            }
            (Self::Octal, Form::Digits, 3) => u8::from_str_radix(digits, 8).ok(),
            (Self::Binary, Form::Digits, 8) => u8::from_str_radix(digits, 2).ok(),
            _ => None,
        };
        bytes.extend(byte);
        byte.is_some()
    }

    pub fn is_of_words(self) -> bool {
        matches!(self, Self::HexWords | Self::OctalWords)
    }
}

/// The bytes of an even number of hex digits.
pub fn pairs(digits: &str) -> impl DoubleEndedIterator<Item = u8> {
    let pairs = digits.as_bytes().chunks_exact(2);
    pairs.map(|pair| nibble(pair[0]) << 4 | nibble(pair[1]))
}

fn nibble(digit: u8) -> u8 {
    (digit & 0xF) + if digit > b'9' { 9 } else { 0 }
}

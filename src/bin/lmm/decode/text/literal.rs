//! Strings of bytes, as Python, C, Rust and strace write them.

use super::number::pairs;

/// Where the closing quote is.
pub fn end(inside: &str, quote: u8) -> Option<usize> {
    let mut is_escaped = false;
    inside.bytes().position(|byte| {
        let is_end = byte == quote && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_end
    })
}

/// Whether each character of a string is a byte, or whether it holds words or hex to be read.
pub fn is_bytes(inside: &str, has_prefix: bool) -> bool {
    let is_hex = |text: &str| text.bytes().all(|digit| digit.is_ascii_hexdigit());
    let is_list = |prefix: &str| {
        let mut items = inside
            .split([' ', ',', ':', '-'])
            .filter(|item| !item.is_empty());
        let is_byte = |item: &str| {
            item.strip_prefix(prefix)
                .is_some_and(|digits| digits.len() == 2 && is_hex(digits))
        };
        items.clone().nth(2).is_some() && items.all(is_byte)
    };
    let is_numeric = |pair: &[u8]| matches!(pair, [b'\\', b'x' | b'0'..=b'3']);
    let has_escape = inside.as_bytes().windows(2).any(is_numeric);
    (has_prefix || has_escape) && !["", "0x", "\\x"].into_iter().any(is_list)
}

/// The bytes that a string's characters and escapes stand for.
pub fn unescaped(inside: &str) -> Vec<u8> {
    let (mut bytes, mut rest) = (Vec::new(), inside.as_bytes());
    while let [first, after @ ..] = rest {
        let escape = if *first == b'\\' {
            escaped_byte(after)
        } else {
            None
        };
        let (byte, len) = escape.unwrap_or((*first, 0));
        bytes.push(byte);
        rest = &after[len..];
    }
    bytes
}

/// The bytes of a string that is all hex, as `hexlify` makes it.
pub fn unhexed(inside: &str) -> Option<Vec<u8>> {
    let is_hex =
        inside.len().is_multiple_of(2) && inside.bytes().all(|digit| digit.is_ascii_hexdigit());
    is_hex.then(|| pairs(inside).collect())
}

/// The byte and the length of the escape that follows a backslash.
pub fn escaped_byte(escape: &[u8]) -> Option<(u8, usize)> {
    let number = |skip: usize, most: usize, radix: u32| {
        let digits = escape[skip..]
            .iter()
            .take(most)
            .map_while(|&digit| char::from(digit).to_digit(radix));
        let (value, len) = digits.fold((0, 0), |(value, len), digit| {
            (value * radix + digit, len + 1)
        });
        Some((u8::try_from(value).ok().filter(|_| len > 0)?, skip + len))
    };
    let byte = match escape.first()? {
        b'x' | b'X' => return number(1, 2, 16),
        b'0'..=b'7' => return number(0, 3, 8),
        b'a' => 0x07,
        b'b' => 0x08,
        b't' => b'\t',
        b'n' => b'\n',
        b'v' => 0x0B,
        b'f' => 0x0C,
        b'r' => b'\r',
        b'e' => 0x1B,
        &same @ (b'\\' | b'\'' | b'"' | b'?') => same,
        _ => return None,
    };
    Some((byte, 1))
}

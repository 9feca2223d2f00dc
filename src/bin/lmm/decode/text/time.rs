//! What times, dates and fractions look like.

use super::token::Kind;
use crate::decode::vocabulary::is_unit;

/// Groups of digits with one mark between each two: `10:15:30.116`.
#[derive(Default)]
struct Shape {
    widths: [usize; 6],
    /// The mark after each group, or 0 after the last.
    marks: [u8; 6],
}

/// The kind and the length of the time, date or fraction that `text` starts with.
pub fn at_start(text: &str, gap: &str) -> Option<(Kind, usize)> {
    let bytes = text.as_bytes();
    let first = digits(bytes);
    match bytes.get(first)? {
        _ if first == 0 => return None,
        b':' | b'.' | b'-' | b'/' | b',' => {}
        // `9e-06` is two bytes too, but not among the commas of a CSV row.
        b'e' | b'E' if first == 1 && gap == "," && exponent(&bytes[1..]) > 0 => {
            return Some((Kind::Measure, 1 + exponent(&bytes[1..])));
        }
        _ => return None,
    }
    let Shape { widths, marks } = Shape::of(bytes);
    let len = |groups: usize| widths[..groups].iter().sum::<usize>() + groups - 1;
    let goes_on = |groups, mark| matches!(bytes[len(groups)..], [next, digit, ..] if next == mark && digit.is_ascii_hexdigit());
    let groups = match (widths, marks) {
        (
            [4, 1..=2, 1..=2, ..] | [1..=2, 1..=2, 4, ..],
            [one @ (b'-' | b'/' | b'.'), other, ..],
        ) if one == other && !goes_on(3, one) => 3,
        ([2, 2, 2, ..], [b'/', b'/', ..]) if goes_on(3, b'/') => return None,
        ([1..=2, 1..=2, ..], [b'/', b'/', ..]) => 3,
        ([1..=2, 1..=2, ..], [b'/', ..]) => 2,
        ([1..=3, 1..=2, 1..=2, 3, 3, _], [b':', b':', b'.', b',' | b'.', ..])
            if text[len(5)..].starts_with([']', ' ']) =>
        {
            5
        }
        ([1..=3, 1..=2, 1..=2, ..], [b':', b':', b'.', ..]) => 4,
        ([1..=2, 2, 2, 3..=9, ..], [b':', b':', b',' | b':', ..]) => 4,
        ([1..=2, 2, 2, ..], [b':', b':', ..])
            if !goes_on(3, b':')
                && (first == 1 || &text[..2] < "24")
                && bytes[first + 1] < b'6'
                && bytes[first + 4] < b'6' =>
        {
            return Some((Kind::Clock, len(3)));
        }
        (_, [b':', b'.', ..]) => 3,
        ([2, 2, ..], [b'.', ..]) if goes_on(2, b'.') => return None,
        (_, [b'.', ..]) => 1 + marks.iter().take_while(|&&mark| mark == b'.').count(),
        ([1 | 3, 4..=15, ..] | [2, 6..=15, ..], [b',', ..]) if !goes_on(2, b',') => 2,
        ([_, 1..=15, ..], [b',', 0, ..]) if suffix(&text[len(2)..]) > 1 => 2,
        _ => return None,
    };
    let end = len(groups);
    let end = end + exponent(&bytes[end..]);
    Some((Kind::Measure, end + suffix(&text[end..])))
}

impl Shape {
    fn of(mut bytes: &[u8]) -> Self {
        let mut shape = Self::default();
        for group in 0..shape.widths.len() {
            let width = digits(bytes);
            // The `1` of `1C` is no group.
            let is_hex = bytes.get(width).is_some_and(u8::is_ascii_hexdigit)
                && exponent(&bytes[width..]) == 0;
            if width == 0 || is_hex {
                shape.marks[group.saturating_sub(1)] = 0;
                break;
            }
            shape.widths[group] = width;
            match bytes[width..] {
                [mark @ (b':' | b'.' | b'-' | b'/' | b','), ..] if group < 5 => {
                    shape.marks[group] = mark
                }
                _ => break,
            }
            bytes = &bytes[width + 1..];
        }
        shape
    }
}

/// Whether a word is a whole number with its unit: `995ms`.
pub fn has_unit(word: &str) -> bool {
    let len = digits(word.as_bytes());
    len > 0 && is_unit(&word[len..])
}

fn digits(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count()
}

/// The length of an `e-06`.
fn exponent(bytes: &[u8]) -> usize {
    match bytes {
        [b'e' | b'E', b'-' | b'+', rest @ ..] if digits(rest) > 0 => 2 + digits(rest),
        _ => 0,
    }
}

/// The length of a unit, of the `T` between a date and a time, or of a time zone.
fn suffix(text: &str) -> usize {
    let spaces = usize::from(text.starts_with(' '));
    let word = text[spaces..]
        .split(|c: char| !c.is_alphabetic())
        .next()
        .unwrap_or_default();
    match text.as_bytes() {
        [b'T' | b'Z', ..] => 1,
        [
            b'+' | b'-',
            b'0' | b'1',
            b'0'..=b'9',
            b':',
            b'0'..=b'4',
            b'0' | b'5',
            rest @ ..,
        ] if !rest.starts_with(b":") => 6,
        // A time after a date, as in a file's name: `_10-15-30`.
        [b'_', _, _, b'-', _, _, b'-', b'0'..=b'5', b'0'..=b'9', ..] => 9,
        _ if is_unit(word) || matches!(word, "AM" | "PM") => spaces + word.len(),
        _ => 0,
    }
}

//! The column of a hex dump that shows its bytes again, as characters.

use super::number::Reading;
use super::token::{Kind, Token};
use crate::decode::glance::holds_bytes;

/// The most bytes that a dump has on a line.
const WIDEST: usize = 64;

/// How many most dumps have.
const ROW: usize = 16;

/// A quick test of the text after a token: the column is set off by spaces or a mark, or it
/// has a character for each byte.
pub fn may_start(rest: &str, tokens: &[Token<'_>]) -> bool {
    let is_full =
        tokens.len() == ROW + 1 && tokens[0].text.len() >= 4 && tokens[0].number().is_some();
    let is_set_off = matches!(
        rest.as_bytes(),
        [b'\t' | b'|', ..]
            | [
                b' ',
                b' ' | b'\t' | b'|' | b'>' | b'(' | b';' | b'\'' | b'"' | b'[',
                ..
            ]
    );
    let is_row_long =
        tokens.len() >= 4 && [ROW, tokens.len()].contains(&rest.len().wrapping_sub(1));
    // A debugger's window has one byte after its type: `uint8_t 95 '_'`.
    let is_watched = rest.starts_with(" '")
        && matches!(tokens, [.., name, byte] if name.kind == Kind::Word && byte.gap == "\t");
    (is_set_off || is_full || is_row_long) && !is_watched && rest.len() <= 6 * WIDEST
}

/// Whether `rest` is the characters of the bytes that `tokens` end with, and perhaps one more
/// field.
pub fn shows(rest: &str, tokens: &[Token<'_>]) -> bool {
    // So far off, a column may well have blanks for the bytes that have no character.
    let may_be_blank = rest.starts_with("   ");
    let rest = rest.trim();
    // A frame around the whole row is no part of its column.
    let is_framed = !rest.starts_with('|') && tokens.first().is_some_and(|t| t.gap_has(b"|"));
    let inside = rest.strip_suffix(" |").filter(|_| is_framed);
    let rest = inside.map_or(rest, str::trim_end);
    let is_before_more = |gap: usize| {
        let (column, more) = rest.split_at(gap);
        (column.contains('.') || may_be_blank)
            && is_all_column(column.trim_end(), tokens, false)
            && !holds_bytes(more)
    };
    let last_gap = || rest.as_bytes().windows(2).rposition(|two| two == b"  ");
    is_all_column(rest, tokens, may_be_blank) || last_gap().is_some_and(is_before_more)
}

fn is_all_column(rest: &str, tokens: &[Token<'_>], may_be_blank: bool) -> bool {
    // No number has more than four bytes.
    if rest.is_empty() || rest.len() > 12 * tokens.len() + 6 {
        return false;
    }
    let count = tokens
        .iter()
        .rev()
        .take(WIDEST + 1)
        .take_while(|token| token.number().is_some())
        .count();
    let mut run = &tokens[tokens.len() - count..];
    let opened = rest.strip_prefix(['|', '>', '(', ';', '\'', '"', '[']);
    let closed = opened.and_then(|inner| inner.strip_suffix(['|', '<', ')', '\'', '"', ']']));
    let length = rest.chars().count();
    let mut bytes = Vec::with_capacity(WIDEST);
    // An offset that is wider than the bytes is none of them.
    if let [first, second, ..] = run
        && first.text.len() > second.text.len().max(6)
    {
        run = &run[1..];
    }
    while let [first, others @ ..] = run {
        let digits: usize = run
            .iter()
            .filter_map(Token::number)
            .map(|number| number.width())
            .sum();
        // A column may be padded up to its closing mark.
        if length <= digits / 2 + 4
            || closed.is_some_and(|inner| inner.trim().chars().count() <= digits / 2 + 1)
        {
            for reading in [Reading::Binary, Reading::Hex, Reading::HexWords] {
                bytes.clear();
                if run.iter().all(|token| reading.append(token, &mut bytes))
                    && [Some(rest), opened, closed]
                        .into_iter()
                        .flatten()
                        .any(|column| is_column_of(column, &bytes, may_be_blank))
                {
                    return true;
                }
            }
        }
        // The first number may be an offset.
        let is_byte = first.number().is_some_and(|number| number.width() <= 2);
        if is_byte && !others.first().is_some_and(Token::follows_label) || run.len() + 2 <= count {
            break;
        }
        run = others;
    }
    false
}

/// Programs differ in what they show for a byte that has no character, so only the others count.
fn is_column_of(column: &str, bytes: &[u8], may_be_blank: bool) -> bool {
    let is_shown = |byte: &u8| byte.is_ascii_graphic() && !matches!(byte, b'.' | b'_' | b'?');
    column
        .bytes()
        .filter(is_shown)
        .eq(bytes.iter().copied().filter(is_shown))
        && (may_be_blank
            || column.chars().count() >= bytes.iter().filter(|&&byte| byte != b' ').count())
}

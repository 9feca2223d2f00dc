//! The column of a hex dump that shows its bytes again, as characters.

use super::number::Reading;
use super::token::Token;

/// The most bytes that a dump has on a line.
const WIDEST: usize = 64;

/// A quick test of the text after a token: the column is set off by spaces or a mark.
pub fn may_start(rest: &str) -> bool {
    let is_set_off = matches!(
        rest.as_bytes(),
        [b'\t' | b'|', ..]
            | [
                b' ',
                b' ' | b'\t' | b'|' | b'>' | b'(' | b';' | b'\'' | b'"' | b'[',
                ..
            ]
    );
    is_set_off && rest.len() <= 6 * WIDEST
}

/// Whether `rest` is the characters of the bytes that `tokens` end with, and perhaps one more
/// field.
pub fn shows(rest: &str, tokens: &[Token<'_>]) -> bool {
    let rest = rest.trim();
    let before_more = rest
        .rsplit_once("  ")
        .filter(|(column, _)| column.contains('.'));
    is_all_column(rest, tokens)
        || before_more.is_some_and(|(column, _)| is_all_column(column.trim_end(), tokens))
}

fn is_all_column(rest: &str, tokens: &[Token<'_>]) -> bool {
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
                let mut bytes = Vec::new();
                if run.iter().all(|token| reading.append(token, &mut bytes))
                    && [Some(rest), opened, closed]
                        .into_iter()
                        .flatten()
                        .any(|column| is_column_of(column, &bytes))
                {
                    return true;
                }
            }
        }
        // The first number may be an offset.
        if first.number().is_some_and(|number| number.width() <= 2) || run.len() + 2 <= count {
            break;
        }
        run = others;
    }
    false
}

/// Programs differ in what they show for a byte that has no character, so only the others count.
fn is_column_of(column: &str, bytes: &[u8]) -> bool {
    let is_shown = |byte: &u8| byte.is_ascii_graphic() && *byte != b'.';
    column
        .bytes()
        .filter(is_shown)
        .eq(bytes.iter().copied().filter(is_shown))
        && column.chars().count() >= bytes.iter().filter(|&&byte| byte != b' ').count()
}

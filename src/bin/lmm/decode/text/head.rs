//! Numbers that look like the start of a line's bytes and are none: `10:15 4B 20`, `0300 5 4B 20`.

use super::Text;
use super::number::Number;
use super::prefix::Prefix;
use super::run::Run;
use super::token::{Kind, Token};
use crate::decode::framer::Fit;
use crate::decode::vocabulary::Mark;
use crate::decode::wires::Wires;

const LONGEST: usize = 4;

impl Text {
    /// What the first numbers of `run` are, and how many, if they are such a head.
    pub(super) fn head(&self, run: &Run<'_>, wires: &mut Wires) -> Option<(Prefix, usize)> {
        if is_offset_in_two_parts(run) {
            return Some((Prefix::Offset, 2));
        }
        if self.starts_with_index(run, wires) {
            return Some((Prefix::Counter(run.digits().parse().ok()), 1));
        }
        if is_request_for_dump(run) && self.best_fit(run.tokens, wires) < Fit::Started {
            return Some((Prefix::Counter(None), run.len()));
        }
        let is_head = |&len: &usize| {
            let (head, body) = run.tokens.split_at(len);
            (is_time(head) || ends_in_length(head, body.len()))
                && !is_glued(&body[0])
                && body.iter().all(is_byte)
        };
        let len = (2..run.len().min(LONGEST + 1)).find(is_head)?;
        let with = self.best_fit(run.tokens, wires);
        let without = self.best_fit(&run.tokens[len..], wires);
        // Lines of one log look alike. Zeros before a reply leave its CRC good.
        let is_usual = self.prefix == Some(Prefix::Head) && (with < Fit::Good || without == with);
        (is_usual || without > with.max(Fit::Possible)).then_some((Prefix::Head, len))
    }

    /// Whether it is one byte after its number, in a list with one to a line: `buf[10] 0x07`.
    fn starts_with_index(&self, run: &Run<'_>, wires: &mut Wires) -> bool {
        let (2, Ok(index)) = (run.len(), run.tokens[0].text.parse::<u64>()) else {
            return false;
        };
        let is_first = index <= 1 && wires.byte_count() == 0;
        let is_next = matches!(self.prefix, Some(Prefix::Counter(Some(last))) if last.checked_add(1) == Some(index));
        is_next && self.bytes.len() == 1
            || is_first && self.best_fit(&run.tokens[1..], wires) >= Fit::Started
    }
}

/// `10:15`, `10.15.30` or `20260105 101530`.
fn is_time(head: &[Token<'_>]) -> bool {
    let all = |is_wanted: fn(usize) -> bool| {
        let is_part = |number: Number| number.is_decimal() && is_wanted(number.width());
        head.iter().all(|token| token.number().is_some_and(is_part))
    };
    head[1..].iter().all(is_glued) && all(|width| width <= 2) || all(|width| width >= 6)
}

fn ends_in_length(head: &[Token<'_>], len: usize) -> bool {
    !head.iter().any(is_byte) && head.last().is_some_and(|last| last.text.parse() == Ok(len))
}

/// A segment and an offset, as in `0B2F:0100`, or a range, as in `0000-000F`.
fn is_offset_in_two_parts(run: &Run<'_>) -> bool {
    let Some(next) = run.tokens.get(2).or(run.after.first()) else {
        return false;
    };
    matches!(run.tokens, [_, second, ..] if is_glued(second)
        && matches!(run.first.width(), 4 | 8)
        && run.first.width() == second.text.len()
        && is_byte(next)
        && next.gap.len() > 1)
}

/// A debugger's command with an address and a length: `mem 0x20000100, 0x2D`.
fn is_request_for_dump(run: &Run<'_>) -> bool {
    let is_command =
        |token: &Token<'_>| token.kind == Kind::Word && Mark::of_word(token.text).is_none();
    run.len() == 2
        && run.first.width() == 8
        && run.gap() == " "
        && run.after.is_empty()
        && run.before.last().is_some_and(is_command)
}

fn is_byte(token: &Token<'_>) -> bool {
    token.number().is_some_and(Number::is_one_byte)
}

fn is_glued(token: &Token<'_>) -> bool {
    matches!(token.gap, ":" | "-" | "." | "_" | "`" | "'")
}

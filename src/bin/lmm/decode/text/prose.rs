//! Tells a line's bytes from the other numbers among its words.

use ti_lmm::frame::Frame;

use super::number::Form;
use super::prefix::Prefix;
use super::radix::is_readable;
use super::run::Run;
use super::token::{Kind, Token};
use super::{Line, Text};
use crate::decode::framer::Fit;
use crate::decode::vocabulary::{Mark, is_measure};
use crate::decode::wires::Wires;

impl Text {
    pub(super) fn is_bytes(&self, run: &Run<'_>, line: &Line<'_>, wires: &mut Wires) -> bool {
        let follows_bytes = line.after_bytes == Some(run.before.len());
        if line.words == 0
            || line.prefix == Some(Prefix::Offset) && (follows_bytes || line.after_bytes.is_none())
        {
            // As in `4B 20 FF 29 96 (5)`.
            let is_aside =
                follows_bytes && run.len() == 1 && run.is_decimal() && run.tokens[0].gap_has(b"([");
            return !is_aside || self.best_fit(run.tokens, wires) == Fit::Good;
        }
        let follows_number = run
            .before
            .last()
            .is_some_and(|last| last.number().is_some());
        let is_padded = run
            .numbers()
            .all(|number| number.width() == 2 || number.form == Form::MarkedHex);
        if run.len() > 2 && is_padded && run.is_plainly_hex()
            || follows_bytes && follows_number && is_padded && !run.tokens[0].gap_has(b"([")
        {
            return true;
        }
        if is_part_of_label(run) {
            return false;
        }
        let fit = self.best_fit(run.tokens, wires);
        let has_rival = line.has_long_run && !run.is_long();
        match fit {
            Fit::Good => true,
            // It ends a frame that words have split.
            Fit::Damaged if is_padded && line.after_bytes.is_some() => true,
            _ if has_rival => {
                run.is_plainly_hex()
                    && is_last(run)
                    && run.tokens[0].follows_label()
                    && mark_before(run).is_some()
            }
            Fit::Damaged
                if run.len() == 1
                    && run.first.width() >= 6
                    && (is_last(run) || run.first.form != Form::MarkedHex) =>
            {
                true
            }
            _ if run.len() > 2 => self.are_many_bytes(run, line, fit),
            // As in `0x87 INIT`.
            _ if run.before.is_empty()
                && run.first.form == Form::MarkedHex
                && run.first.width() <= 2 =>
            {
                true
            }
            _ if !is_last(run) => {
                fit >= Fit::Started && is_padded && self.are_first_bytes(run, line, wires)
            }
            _ => self.are_last_bytes(run, line, fit),
        }
    }

    /// For three numbers or more.
    fn are_many_bytes(&self, run: &Run<'_>, line: &Line<'_>, fit: Fit) -> bool {
        if !is_readable(run.tokens) {
            // One slip does not hide the others.
            return run.numbers().filter(|number| number.width() == 2).count() > 2;
        }
        let is_a_list = run.tokens[0].gap_has(b"[{");
        is_a_list && is_last(run)
            || fit >= Fit::Started
                && (is_last(run) || run.first.width() <= 3 || !run.first.is_decimal())
            || is_last(run) && (fit > Fit::No || is_introduced(run) || self.is_as_before(run, line))
    }

    /// For a byte or two with more numbers to come: `buf[0] = 0x87; buf[1] = 0x80;`.
    fn are_first_bytes(&self, run: &Run<'_>, line: &Line<'_>, wires: &mut Wires) -> bool {
        let rest = line.tokens[run.before.len()..]
            .iter()
            .take(2 * Frame::MAX_LEN);
        let numbers = rest.filter(|token| token.number().is_some() && token.gap != "[");
        run.is_plainly_hex() && is_introduced(run)
            || line.after_bytes.is_some()
            || self.best_fit(&numbers.copied().collect::<Vec<_>>(), wires) >= Fit::Damaged
    }

    /// For a byte or two that no number follows: `RX: 7E`, but not `Lamp B4` or `retry 2`.
    fn are_last_bytes(&self, run: &Run<'_>, line: &Line<'_>, fit: Fit) -> bool {
        let ends_line = run.after.iter().all(|token| token.kind != Kind::Word);
        if run.first.form == Form::Letters && run.len() == 1 && !ends_line {
            return false;
        }
        // The last cell of a row that has no headings: `0.001,Async Serial,0x4B`.
        let is_cell = run.tokens[0].gap_has(b",;\t")
            && run
                .before
                .iter()
                .take(8)
                .any(|token| token.kind == Kind::Measure);
        if is_cell && ends_line && run.first.form == Form::MarkedHex && run.first.width() == 2 {
            return true;
        }
        if !is_introduced(run) {
            let is_frame = run.first.width() >= 6 && run.is_plainly_hex() && fit > Fit::No;
            let starts_line = run.before.is_empty() && run.len() == 2 && run.is_plainly_hex();
            return is_frame || starts_line || ends_line && self.is_as_before(run, line);
        }
        // The last of a list of settings: `EOF:1a XON:11 XOFF:13`.
        let values = run
            .before
            .iter()
            .rev()
            .take(8)
            .filter(|token| token.number().is_some() && token.follows_label());
        if values.count() > 1
            && line.after_bytes.is_none()
            && line.mark == Mark::NONE
            && !self.is_as_before(run, line)
        {
            return false;
        }
        let is_labelled = run.tokens[0].follows_label() || line.words <= 1;
        let is_byte_wide = run.first.width() == 2;
        let looks_hex = run.is_plainly_hex()
            || is_byte_wide && (run.len() > 1 || run.first.form == Form::Letters);
        self.is_as_before(run, line)
            || mark_before(run).is_some_and(|mark| mark.is_sure)
            || is_labelled && (looks_hex || is_byte_wide && line.mark != Mark::NONE)
            || fit >= Fit::Started && (is_labelled || is_in_brackets(run))
            || fit > Fit::No && run.tokens[0].gap_has(b"[{")
    }

    /// Whether the last line's bytes had the same label.
    fn is_as_before(&self, run: &Run<'_>, line: &Line<'_>) -> bool {
        line.after_bytes.is_none()
            && !run.before.is_empty()
            && self.label.as_deref() == Some(run.label())
    }
}

/// As in `length=5`, `bus.rs:42:5`, `uart-1`, `buf+16` and `frame[6] =`.
fn is_part_of_label(run: &Run<'_>) -> bool {
    let Some(word) = run.before.last().filter(|last| last.kind == Kind::Word) else {
        return false;
    };
    let is_index = run.gap() == "[" && run.after.first().is_some_and(Token::follows_label);
    let is_in_file = word.gap == "." && run.gap() == ":";
    match run.len() {
        1 if run.first.width() <= 8 && is_measure(word.text) => true,
        1 => run.is_decimal() && (is_index || is_in_file || matches!(run.gap(), "-" | "+")),
        2 => run.is_decimal() && is_in_file,
        _ => false,
    }
}

/// Whether a label, a mark, a bracket or a time leads up to it.
fn is_introduced(run: &Run<'_>) -> bool {
    let follows_time = run
        .before
        .last()
        .is_some_and(|last| last.text.contains(':'))
        && run.after.is_empty();
    run.tokens[0].follows_label()
        || mark_before(run).is_some()
        || is_in_brackets(run)
        || follows_time
}

/// A lone decimal number in round brackets is an aside or an argument.
fn is_in_brackets(run: &Run<'_>) -> bool {
    let first = &run.tokens[0];
    first.gap_has(b"[{") || first.gap_has(b"(") && (run.is_plainly_hex() || run.len() > 1)
}

fn is_last(run: &Run<'_>) -> bool {
    run.after
        .iter()
        .all(|token| token.number().is_none() && token.kind != Kind::Literal)
}

fn mark_before(run: &Run<'_>) -> Option<Mark> {
    let last = run.before.last()?;
    match last.kind {
        Kind::Word => Mark::of_word(last.text),
        Kind::Arrow(direction) => Some(Mark::hint(direction)),
        _ => None,
    }
}

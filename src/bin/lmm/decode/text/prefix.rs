//! Offsets, counters, lengths and times: numbers that stand before a line's bytes.

use ti_lmm::frame::Frame;

use super::number::{Form, Number};
use super::run::Run;
use super::token::{Kind, Token};
use super::{Line, Text};
use crate::decode::framer::Fit;
use crate::decode::vocabulary::Mark;
use crate::decode::wires::Wires;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Prefix {
    /// The offset of a dump's row. What follows is the row.
    Offset,
    /// Several numbers together.
    Head,
    /// How many bytes follow.
    Length,
    /// Any other, with its value if it is decimal.
    Counter(Option<u64>),
}

impl Text {
    /// What the first numbers of a run before any bytes are, and how many, if they are no bytes.
    pub(super) fn any_prefix(
        &self,
        run: &Run<'_>,
        line: &Line<'_>,
        wires: &mut Wires,
    ) -> Option<(Prefix, usize)> {
        // All of a list is bytes: `tx: [d, 20, 37]`.
        let is_list =
            run.len() > 1 && run.gap().ends_with(": [") && Mark::of_word(run.label()).is_some();
        if is_list && run.tokens[1..].iter().all(|token| is_plain(token.gap)) {
            return None;
        }
        if let Some(head) = self.head(run, wires) {
            return Some(head);
        }
        let is_alone = self.stands_apart(line, run.before.len());
        let start = run.start(line.tokens, if is_alone { 1 } else { run.len() });
        Some((self.prefix(&start, line, wires)?, start.len()))
    }

    /// Whether the number at `index` differs from those after it, in its look or in its gap.
    fn stands_apart(&self, line: &Line<'_>, index: usize) -> bool {
        let tokens = line.tokens;
        let [head, next, rest @ ..] = &tokens[index..] else {
            return false;
        };
        let (Some(first), Some(second)) = (head.number(), next.number()) else {
            return false;
        };
        // Decimal numbers in columns have more or fewer spaces before them.
        let is_padding = |gap: &str| {
            first.is_decimal() && second.is_decimal() && gap.trim_matches(' ').is_empty()
        };
        let gap_differs = match rest.first().filter(|third| third.number().is_some()) {
            Some(third) => {
                next.gap != third.gap && !(is_padding(next.gap) && is_padding(third.gap))
            }
            None => !is_plain(next.gap) && !matches!(next.gap, ":" | "-"),
        };
        let is_marked = |number: Number| number.form == Form::MarkedHex;
        let mut others = tokens[index + 1..].iter().take(8).map_while(Token::number);
        gap_differs
            || is_marked(first) != is_marked(second)
            || match first.width() {
                _ if is_marked(first) && first.width() <= 2 => false,
                3 if head.text.parse::<u8>().is_err() && first.is_decimal() => true,
                1 | 3 => !next.gap_has(b",") && others.all(|other| other.width().is_multiple_of(2)),
                2 => {
                    let value = head
                        .text
                        .parse()
                        .ok()
                        .filter(|_| first.is_decimal() && !head.text.starts_with('0'));
                    let is_next = line.prefix.is_none()
                        && matches!(self.prefix, Some(Prefix::Counter(Some(last))) if value == last.checked_add(1));
                    let is_length = index > 0 && value == Some(rest.len() as u64 + 1);
                    // As in `should be 2A A5`.
                    is_next
                        || is_length
                        || head.text == "be" && index > 0 && head.gap == " " && next.gap == " "
                }
                // Seconds or milliseconds since 1970.
                10 | 13 if first.is_decimal() && head.text.starts_with('1') => true,
                width => width != second.width(),
            }
    }

    /// What a run before any bytes is, if it is not the first of them.
    fn prefix(&self, run: &Run<'_>, line: &Line<'_>, wires: &mut Wires) -> Option<Prefix> {
        if run.len() == 1 && self.is_expected_offset(run) {
            return Some(Prefix::Offset);
        }
        let counter = match run.digits().parse().ok() {
            Some(len) if len > 1 && len == run.after.len() as u64 => Prefix::Length,
            value => Prefix::Counter(value),
        };
        let is_prefix = match run.after.first().map(|next| next.kind) {
            Some(Kind::Number(_)) if run.len() == 1 => {
                let is_address = self.looks_like_address(run);
                let is_prefix = (is_address || may_be_counter(run, line))
                    && !self.is_first_byte(run, line, wires);
                return is_prefix.then_some(if is_address { Prefix::Offset } else { counter });
            }
            // `00 01 02 03 ...` heads the columns of some dumps.
            _ if is_ruler(run) => {
                line.prefix.is_none() && line.mark == Mark::NONE && wires.fit(&[0]) == Fit::No
            }
            Some(_) => run.len() <= 4 && self.is_before_mark(run, wires),
            // Python's prompt answers a write with its length.
            None => {
                let is_length = self.has_strings
                    && line.tokens.len() == 1
                    && run.digits().parse() == Ok(self.bytes.len());
                is_length && self.best_fit(run.tokens, wires) < Fit::Good
            }
        };
        is_prefix.then_some(counter)
    }

    /// Whether a number is an offset by its value: the next of a dump, or 0 before a row.
    fn is_expected_offset(&self, run: &Run<'_>) -> bool {
        let digits = run.digits();
        let starts_row = run.after.first().is_some_and(|next| {
            let is_wider = |number: Number| {
                number.width() < digits.len()
                    || digits.len() == 7
                    || self.prefix == Some(Prefix::Offset)
            };
            (next.number()).is_some_and(|number| is_wider(number) || next.follows_label())
        });
        let is_alone = run.before.is_empty() && run.after.is_empty();
        let is_zero = digits.len() >= 4 && digits.bytes().all(|digit| digit == b'0');
        // A reply may be written `0000 00`, so the CRC must decide.
        let is_reply = digits.len() == 4
            && self.prefix.is_none()
            && matches!(run.after, [only] if only.text.len() == 2);
        is_zero && starts_row && !is_reply || (starts_row || is_alone) && self.dump.expects(digits)
    }

    fn looks_like_address(&self, run: &Run<'_>) -> bool {
        run.first.width() >= 4
            && (run.after[0].follows_label()
                || run.digits().starts_with("00")
                || run.first.width() >= 8 && run.first.form == Form::MarkedHex
                || run.first.width() <= 8 && !run.first.is_decimal() && run.after.len() >= 8
                || self.prefix == Some(Prefix::Offset))
    }

    /// Whether a run is a count or a date that a time, a mark or words follow.
    fn is_before_mark(&self, run: &Run<'_>, wires: &mut Wires) -> bool {
        let next = &run.after[0];
        let is_time = matches!(next.kind, Kind::Measure | Kind::Clock);
        let is_mark = match next.kind {
            Kind::Arrow(_) => true,
            Kind::Word => Mark::sure(next.text).is_some(),
            _ => false,
        };
        let is_single = run.len() == 1;
        if !run.is_decimal() && run.first.width() > 1 {
            return is_single
                && is_mark
                && matches!(run.first.width(), 3 | 4)
                && run.first.form == Form::Mixed
                && self.best_fit(run.tokens, wires) < Fit::Started;
        }
        if !run.before.is_empty() {
            return is_single && is_mark && self.best_fit(run.tokens, wires) < Fit::Damaged;
        }
        let has_more = run
            .after
            .iter()
            .any(|token| matches!(token.kind, Kind::Number(_) | Kind::Literal))
            || self.has_colons && matches!(run.after, [_, .., last] if last.kind == Kind::Clock);
        let is_date = run.tokens[1..]
            .iter()
            .all(|token| matches!(token.gap, "-" | "."))
            && run.len() <= 3
            && run.first.width() <= 2;
        let is_before_words =
            next.kind == Kind::Word && run.first.width() != 2 && (has_more || next.follows_label());
        // As in `4520-4584`, the samples that a byte takes.
        let is_range = matches!(run.tokens, [_, end] if end.gap == "-");
        is_single && is_mark
            || (is_single || is_range) && is_before_words
            || is_time && has_more && (is_date || self.best_fit(run.tokens, wires) < Fit::Damaged)
    }

    /// Whether a number that stands apart from those after it is one of them all the same.
    fn is_first_byte(&self, run: &Run<'_>, line: &Line<'_>, wires: &mut Wires) -> bool {
        let (next, width) = (&run.after[0], run.first.width());
        let rest = run
            .after
            .iter()
            .take(Frame::MAX_LEN)
            .map_while(Token::number)
            .count();
        let joined = &line.tokens[run.before.len()..][..=rest];
        let alone = self.best_fit(run.tokens, wires);
        let with = self.best_fit(joined, wires);
        let without = self.best_fit(&run.after[..rest], wires);
        // Lines of one log look alike.
        let may_be_length = width == 2 && next.gap == " " && run.digits().parse() == Ok(rest);
        let is_usual = match self.prefix {
            Some(Prefix::Counter(last)) if may_be_length => last == Some(rest as u64 - 1),
            prefix => prefix.is_some(),
        };
        let is_labelled = next.follows_label() || next.gap_has(b">");
        let may_be_time = run.is_decimal() && (is_usual || run.digits().starts_with('1'));
        match (with, without) {
            // A whole frame is no label: `8780071C2AA6: 7F`.
            _ if alone >= Fit::Damaged && width >= 10 && !may_be_time => true,
            _ if is_usual && (is_labelled || width > 3 && next.text.len() == 2) => false,
            _ if is_usual && width >= 10 && run.is_decimal() && alone < Fit::Good => false,
            // Frames may be written as one number each.
            _ if alone >= Fit::Started && width > 2 && next.text.len() > 2 && !is_usual => true,
            // Zeros before a reply leave its CRC good.
            (Fit::Good, Fit::Good) => alone == Fit::Good && !is_usual,
            (Fit::Good, _) => true,
            (Fit::Damaged, Fit::No) if width == 2 && !is_usual => true,
            _ if is_usual || is_labelled => false,
            // An assembler's word for bytes.
            _ if run.digits().eq_ignore_ascii_case("db") && next.text.len() > 2 => false,
            // `00 87 80 ...` has a byte too many, whatever its gaps.
            (_, Fit::Good) => {
                run.digits() == "00"
                    || run.first.form == Form::Letters && width == 2 && run.digits() != "be"
            }
            _ if width > 3 => without == Fit::No || with > without.max(Fit::Possible),
            _ if width == 3 => {
                run.digits().parse::<u8>().is_ok()
                    && run.after[..rest]
                        .iter()
                        .filter_map(Token::number)
                        .all(Number::is_decimal)
                    && with >= without
            }
            _ if width == 2 => with >= Fit::Started || without < Fit::Damaged,
            _ => {
                with >= without.max(Fit::Started)
                    || without < Fit::Damaged
                        && is_plain(next.gap)
                        && (line.words == 0 || with > Fit::No)
            }
        }
    }
}

/// A hex byte is no counter, unless words make it part of a label: `register 0x80: 87 20 ...`.
fn may_be_counter(run: &Run<'_>, line: &Line<'_>) -> bool {
    run.first.is_decimal()
        || run.first.form == Form::Letters && (line.words > 0 || run.first.width() == 1)
        || line.words > 0 && run.after[0].follows_label()
}

fn is_plain(gap: &str) -> bool {
    matches!(gap, " " | ", " | ",")
}

fn is_ruler(run: &Run<'_>) -> bool {
    let counts = |(place, token): (u8, &Token<'_>)| u8::from_str_radix(token.text, 16) == Ok(place);
    // The text column may have a ruler too.
    let len = run.len() - usize::from(run.tokens[run.len() - 1].text.starts_with("01234567"));
    matches!(len, 8 | 16 | 32) && (0..).zip(&run.tokens[..len]).all(counts)
}

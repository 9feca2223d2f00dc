//! Tells a line's bytes from the other numbers among its words.

use ti_lmm::frame::Frame;

use super::number::{Form, Number};
use super::prefix::Prefix;
use super::radix::is_readable;
use super::run::Run;
use super::token::{Kind, Token};
use super::{Line, Text};
use crate::decode::framer::Fit;
use crate::decode::vocabulary::{Mark, is_data, is_measure, is_verdict};
use crate::decode::wires::Wires;

/// The bytes of the shortest command.
const COMMAND: usize = 5;

/// With fewer tokens after it, a number starts no command.
const SHORT_REMARK: usize = COMMAND - 1;

impl Text {
    pub(super) fn is_bytes(&self, run: &Run<'_>, line: &Line<'_>, wires: &mut Wires) -> bool {
        let follows_bytes = line.after_bytes == Some(run.before.len());
        if line.words == 0
            || line.prefix == Some(Prefix::Offset) && (follows_bytes || line.after_bytes.is_none())
        {
            // As in `4B 20 FF 29 96 (5)`.
            let is_aside = run.len() == 1
                && run.tokens[0].gap_has(b"([")
                && (follows_bytes && run.is_decimal() || is_address(run) && line.end.contains(':'));
            return !is_aside || self.best_fit(run.tokens, wires) == Fit::Good;
        }
        let follows_number = run
            .before
            .last()
            .is_some_and(|last| last.number().is_some());
        let is_padded = run
            .numbers()
            .all(|number| number.width() == 2 || number.form == Form::MarkedHex);
        // `FF 29 96` is as plain as `4B 20 FF`, but `be ad ed` may be words.
        let is_mixed = || !run.is_decimal() && run.numbers().any(Number::is_decimal);
        let is_shouted =
            || !(run.tokens.iter()).any(|token| token.text.contains(char::is_lowercase));
        if run.len() > 2 && is_padded && (run.is_plainly_hex() || is_mixed() && is_shouted())
            || follows_bytes && follows_number && is_padded && !run.tokens[0].gap_has(b"([")
        {
            return true;
        }
        if is_part_of_label(run, line) && (run.is_decimal() || !self.is_as_before(run, line)) {
            return false;
        }
        if self.is_before_label(run, line) && (wires.is_in_frame() || run.digits() == "00") {
            return false;
        }
        let fit = self.best_fit(run.tokens, wires);
        let has_rival = line.has_long_run && !run.is_long();
        let is_marked_byte = run.first.form == Form::MarkedHex && run.first.width() <= 2;
        match fit {
            // The first byte of an address may complete a CRC by chance.
            _ if is_address(run) && line.has_marked_byte => false,
            Fit::Good => true,
            _ if is_argument(run, line) || is_size(run) => false,
            _ if is_address(run)
                && mark_before(run).is_none()
                && (fit < Fit::Damaged || line.after_bytes.is_some()) =>
            {
                false
            }
            // It ends a frame that words or lines have split.
            Fit::Damaged if is_padded && (line.after_bytes.is_some() || run.len() > 1) => true,
            _ if line.prefix == Some(Prefix::Head) && line.after_bytes.is_none() && is_padded => {
                true
            }
            // A frame's fields may have names: `INIT=0x33 DEVID=0x61 REG=0x05 DATA=0x2C 0x22 ...`.
            Fit::Started
                if has_rival
                    && is_padded
                    && (line.after_bytes.is_some()
                        || run.tokens[0].follows_label()
                        || !wires.is_in_frame())
                    && self.starts_frame(run, line, wires) =>
            {
                true
            }
            _ if is_piece(run, line) => true,
            _ if has_rival => {
                let is_marked = run.is_plainly_hex() && mark_before(run).is_some();
                let is_frame = fit == Fit::Damaged && run.first.width() >= 6;
                is_last(run) && run.tokens[0].follows_label() && (is_marked || is_frame)
            }
            _ if follows_index(run, line) => true,
            _ if self.is_result(run, line) && (fit < Fit::Started || !wires.is_in_frame()) => false,
            _ if self.is_setting(run, line) => {
                line.has_hex && line.words >= COMMAND && self.starts_frame(run, line, wires)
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
            _ if is_marked_byte && run.before.is_empty() => true,
            // As in `send(UART0, 0x4B)`, or in a row of a debugger's window.
            _ if is_marked_byte
                && run.tokens[0].gap_has(b",\t")
                && (fit >= Fit::Started || self.is_as_before(run, line)) =>
            {
                true
            }
            _ if !is_last(run) => {
                fit >= Fit::Started && is_padded && self.are_first_bytes(run, line, wires)
            }
            _ => {
                run.len() == 2 && is_padded && run.is_plainly_hex() && fit >= Fit::Started
                    || self.are_last_bytes(run, line, fit)
            }
        }
    }

    /// For three numbers or more.
    fn are_many_bytes(&self, run: &Run<'_>, line: &Line<'_>, fit: Fit) -> bool {
        if !is_readable(run.tokens) {
            // One slip does not hide the others.
            return run.numbers().filter(|number| number.width() == 2).count() > 2;
        }
        let is_a_list = run.tokens[0].gap_has(b"[{");
        let is_row = run.len() > 3 && run.numbers().all(|number| number.width() == 2);
        is_a_list && is_last(run)
            || is_row && fit > Fit::No
            || fit >= Fit::Started
                && (is_last(run) || run.first.width() <= 3 || !run.first.is_decimal())
            || is_last(run) && (fit > Fit::No || is_introduced(run) || self.is_as_before(run, line))
    }

    /// For a byte or two with more numbers to come: `buf[0] = 0x87; buf[1] = 0x80;`.
    fn are_first_bytes(&self, run: &Run<'_>, line: &Line<'_>, wires: &mut Wires) -> bool {
        run.is_plainly_hex() && is_introduced(run)
            || line.after_bytes.is_some()
            || self.starts_frame(run, line, wires)
    }

    /// Whether the line's numbers from here on are as long as a frame, whatever is between them.
    fn starts_frame(&self, run: &Run<'_>, line: &Line<'_>, wires: &mut Wires) -> bool {
        let rest = line.tokens[run.before.len()..]
            .iter()
            .take(2 * Frame::MAX_LEN);
        let numbers = rest.filter(|token| token.number().is_some() && token.gap != "[");
        let numbers: Vec<_> = numbers.copied().collect();
        (numbers.len() > 2 || line.after_bytes.is_some())
            && self.best_fit(&numbers, wires) >= Fit::Damaged
    }

    /// Whether it is a value that a program prints between its frames: `ICID = 0x96`.
    fn is_result(&self, run: &Run<'_>, line: &Line<'_>) -> bool {
        let lacks_mark = match self.frame_mark {
            Mark::NONE => false,
            Mark { is_sure: true, .. } => !line.mark.is_sure && mark_before(run).is_none(),
            _ => line.mark == Mark::NONE,
        };
        (lacks_mark || run.label().eq_ignore_ascii_case("crc") && run.first.width() == 4)
            && line.after_bytes.is_none()
            && run.len() == 1
            && run.first.width() <= 4
            && !run.before.is_empty()
            && run.after.len() < SHORT_REMARK
            && !is_data(run.label())
            && !self.is_as_before(run, line)
    }

    /// Whether it is one of several named values: `rst:0x1,boot:0x13`, `EOF:1a XON:11 XOFF:13`.
    fn is_setting(&self, run: &Run<'_>, line: &Line<'_>) -> bool {
        let is_value = |pair: &[Token<'_>]| {
            pair[0].kind == Kind::Word
                && pair[1].number().is_some()
                && matches!(pair[1].gap, ":" | "=" | ": " | " = ")
                && !is_measure(pair[0].text)
                && !is_data(pair[0].text)
        };
        let index = run.before.len();
        let near = &line.tokens[index.saturating_sub(8)..line.tokens.len().min(index + 8)];
        run.len() == 1
            && run.first.width() <= 2
            && line.after_bytes.is_none()
            && line.mark == Mark::NONE
            && index > 0
            && is_value(&line.tokens[index - 1..=index])
            && near.windows(2).filter(|pair| is_value(pair)).count() > 1
            && !self.is_as_before(run, line)
    }

    /// For a byte or two that no number follows: `RX: 7E`, but not `Lamp B4` or `retry 2`.
    fn are_last_bytes(&self, run: &Run<'_>, line: &Line<'_>, fit: Fit) -> bool {
        let is_ending = |token: &Token<'_>| token.kind != Kind::Word;
        let ends_line = run.after.iter().all(is_ending);
        // A row with no delimiters: `7  0.001  4B  OK`.
        if matches!(run.before.last(), Some(time) if time.kind == Kind::Measure)
            && run.first.is_one_byte()
            && matches!(run.after, [word] if is_verdict(word.text))
        {
            return true;
        }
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
        let is_labelled = run.tokens[0].follows_label() || line.words <= 1;
        let is_byte_wide = run.first.width() == 2;
        let looks_hex = run.is_plainly_hex()
            || is_byte_wide && (run.len() > 1 || run.first.form == Form::Letters);
        self.is_as_before(run, line)
            || mark_before(run).is_some_and(|mark| mark.is_sure)
            || is_labelled && (looks_hex || is_byte_wide && line.mark != Mark::NONE)
            || is_labelled && is_byte_wide && is_data(run.label())
            || fit >= Fit::Started && (is_labelled || is_in_brackets(run))
            || fit > Fit::No && run.tokens[0].gap_has(b"[{")
    }

    /// Whether it is in a log's prefix, where it could complete a CRC only by chance: the `1012` of
    /// `I (1012) lamp: 4B`.
    fn is_before_label(&self, run: &Run<'_>, line: &Line<'_>) -> bool {
        let is_label = |token: &Token<'_>| {
            token.kind == Kind::Word && self.label.as_deref() == Some(token.text)
        };
        run.len() == 1
            && run.first.width() <= 8
            && line.after_bytes.is_none()
            && !self.is_as_before(run, line)
            && run.after.iter().take(8).any(is_label)
    }

    /// Whether the last line's bytes had the same label.
    fn is_as_before(&self, run: &Run<'_>, line: &Line<'_>) -> bool {
        line.after_bytes.is_none()
            && !run.before.is_empty()
            && self.label.as_deref() == Some(run.label())
    }
}

/// Whether a direction is the label of just these bytes, as it is of each piece of a split frame:
/// `rx: [d8, e, 71]`, `received: 64002000`.
fn is_piece(run: &Run<'_>, line: &Line<'_>) -> bool {
    let width = run.first.width();
    let is_list = run.tokens[0].gap_has(b"[{");
    let is_whole = match run.len() {
        1 if line.has_long_run => false,
        1 if is_list => width <= 3 && run.after.first().is_none_or(|next| next.number().is_none()),
        1 => width >= 4 && width.is_multiple_of(2) && run.after.is_empty(),
        _ => is_list,
    };
    is_whole
        && run.tokens[0].follows_label()
        && mark_before(run).is_some()
        && is_readable(run.tokens)
}

/// As in `length=5`, `bus.rs:42:5`, `uart-1`, `buf+16` and `frame[6] =`.
fn is_part_of_label(run: &Run<'_>, line: &Line<'_>) -> bool {
    let Some(word) = run.before.last().filter(|last| last.kind == Kind::Word) else {
        return false;
    };
    let is_index = run.gap() == "["
        && (line.has_long_run && line.after_bytes.is_none() && !run.after.is_empty()
            || (run.after.first()).map_or(line.end.contains('='), Token::follows_label));
    let is_in_file = word.gap == "." && run.gap() == ":";
    match run.len() {
        1 if run.first.width() <= 8 && is_measure(word.text) => true,
        1 => {
            let is_key = word.text == "id" && run.gap().starts_with('"');
            run.is_decimal() && (is_index || is_in_file || is_key || matches!(run.gap(), "-" | "+"))
        }
        // As in `Length: 25 (0x19)`.
        2 if is_measure(word.text) && run.tokens[1].gap_has(b"(") => true,
        2 => run.is_decimal() && is_in_file,
        _ => false,
    }
}

/// Whether it is decimal, and among other arguments of a call: `send(&uart, buf, 5, 100)`.
fn is_argument(run: &Run<'_>, line: &Line<'_>) -> bool {
    let first = &run.tokens[0];
    let opens_call = |token: &Token<'_>| token.gap.starts_with('(') || token.gap.starts_with("](");
    let is_in_call = run.before.iter().skip(1).rev().take(8).any(opens_call);
    let is_later = is_in_call && first.gap.starts_with(',') && !first.gap_has(b"([{");
    let is_descriptor = opens_call(first)
        && !first.gap_has(b"[{")
        && run.tokens.get(1).is_some_and(|next| next.gap_has(b"[{"));
    run.is_decimal()
        && (run.len() <= 3 && (is_later || is_descriptor)
            || first.follows_list() && line.after_bytes.is_some())
}

/// As in `buffer[3]`, or after the same number in decimal: `45 bytes (0x2d)`.
fn is_size(run: &Run<'_>) -> bool {
    let (1, Some(last)) = (run.len(), run.before.last()) else {
        return false;
    };
    match last.kind {
        Kind::Word => run.gap() == "[" && run.is_decimal() && mark_before(run).is_none(),
        Kind::Measure => {
            let size = last
                .text
                .split(' ')
                .next()
                .and_then(|size| size.parse().ok());
            run.gap() == " ("
                && size.is_some()
                && size == u64::from_str_radix(run.digits(), 16).ok()
        }
        _ => false,
    }
}

/// As in `[0] 75 unsigned char`.
fn follows_index(run: &Run<'_>, line: &Line<'_>) -> bool {
    line.prefix.is_some()
        && (run.before.len(), run.len()) == (1, 1)
        && matches!(run.gap(), "] " | "]\t")
        && run.is_decimal()
}

fn is_address(run: &Run<'_>) -> bool {
    run.len() == 1 && run.first.form == Form::MarkedHex && matches!(run.first.width(), 8 | 16)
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

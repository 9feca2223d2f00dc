//! Finds the bytes in free text: logs, dumps, source code and prose.
//!
//! No program has a parser of its own. A line is split into tokens, and numbers that follow each
//! other form a run. A run is a `prefix`, part of the `prose`, or bytes in some `radix`. Its look
//! and its neighbours decide, and the CRC where those leave doubt. What could be bytes and is not
//! decoded is reported.

mod characters;
mod column;
mod dump;
mod head;
mod line;
mod literal;
mod number;
mod plain;
mod prefix;
mod prose;
mod radix;
mod run;
mod sign;
mod string;
mod time;
mod token;

use super::framer::{Direction, Fit};
use super::lines::Piece;
use super::vocabulary::{Condition, Mark};
use super::wires::{Place, Wires};
use crate::output::{counted, quoted};
use dump::Dump;
use line::Line;
pub use literal::escaped_byte;
use number::{Number, Reading, pairs};
use prefix::Prefix;
use run::Run;
use token::{Kind, Tokens, Within};

/// What earlier lines have shown of the layout.
#[derive(Default)]
pub struct Text {
    within: Within,
    /// The last reading that was sure, and the last that was not.
    reading: Option<Reading>,
    guess: Option<Reading>,
    guesses: usize,
    dump: Dump,
    /// The mark of a line such as `Tx`, which is for the lines below it.
    heading: Mark,
    /// The mark that the last piece ended with.
    mark: Mark,
    /// Whether an arrow has pointed each way. If all point one way, they are no directions.
    arrows: (bool, bool),
    /// The word and the number that last stood before a line's bytes.
    label: Option<String>,
    prefix: Option<Prefix>,
    /// Whether there have been strings of characters, so that `b'3a'` is two characters and not hex.
    has_strings: bool,
    /// Whether the last row of a dump had a character for each byte.
    has_characters: bool,
    /// Whether bytes have had colons between them, so that `10:15:30` may be bytes too.
    has_colons: bool,
    /// The mark of the last frame. Among marked frames, `status = 0x00` is no part of one.
    frame_mark: Mark,
    skipped: Option<Skipped>,
    /// The last bytes that were read.
    bytes: Vec<u8>,
}

/// Numbers that could be bytes, and were taken for something else.
struct Skipped {
    count: usize,
    first: String,
    line: u64,
}

impl Text {
    pub fn is_in_comment(&self) -> bool {
        matches!(self.within, Within::BlockComment { .. })
    }

    pub fn remark(&self) -> Option<String> {
        let Skipped { count, first, line } = self.skipped.as_ref()?;
        Some(format!(
            "skipped {} that looked like a time, a count or an offset; the first is {first} on line {line}",
            counted(*count, "number"),
        ))
    }

    pub fn finish(&mut self, wires: &mut Wires) {
        self.dump.release(wires);
        if let Within::BlockComment { line } = self.within {
            wires
                .report()
                .fault(line, "this /* comment is never closed");
        }
    }

    /// Reads a line, or a cell whose row has this `mark`.
    pub fn read(&mut self, piece: Piece<'_>, mark: Mark, wires: &mut Wires) {
        if self.read_characters(piece, wires) {
            return;
        }
        let frame_at = self.string_with_good_crc(piece.text, wires);
        let Tokens {
            mut tokens,
            end,
            hides_bytes,
        } = token::tokens(piece, &mut self.within, frame_at);
        self.drop_signs(&mut tokens, wires);
        if hides_bytes {
            wires
                .report()
                .event(piece.line, "skipped bytes in a comment");
        }
        if tokens.is_empty() {
            if end.trim() == "*" && self.dump.is_open() {
                let fault = "the dump leaves out rows that repeat; make it again with -v";
                wires.report().fault(piece.line, fault);
            }
            return;
        }
        let mark = match mark {
            _ if !piece.starts_line => self.mark,
            Mark::NONE => self.heading,
            mark => mark,
        };
        let mut line = Line::new(piece, &tokens, end, mark);
        let words = line.words;
        let (mut index, mut own_mark) = (0, None);
        while let Some(token) = tokens.get(index) {
            let mut len = 1;
            match token.kind {
                Kind::Number(first) => len = self.numbers(&mut line, index, first, wires),
                Kind::Literal => self.literal(&mut line, index, wires),
                Kind::Clock => self.clock(&mut line, index, wires),
                Kind::Garbled
                    if line.after_bytes == Some(index)
                        || words == 0 && index + 1 == tokens.len() =>
                {
                    line.unreadable.get_or_insert(token.text);
                    line.after_bytes = Some(index + 1);
                }
                Kind::Garbled => self.skip(token.text, piece.line),
                Kind::Word | Kind::Arrow(_) => {
                    own_mark = self.mark_at(&line, index, own_mark).or(own_mark);
                    line.mark = own_mark.unwrap_or(line.mark);
                }
                Kind::Measure => {}
            }
            index += len;
        }
        self.mark = line.mark;
        if let Some(mark) = own_mark {
            let is_short = words <= 3
                || mark.is_sure
                || tokens[0].kind != Kind::Word
                || words == 4 && Mark::of_word(tokens[0].text) == Some(mark);
            let is_heading = line.after_bytes.is_none() && is_short;
            self.heading = if is_heading {
                Mark::hint(mark.direction)
            } else {
                Mark::NONE
            };
        }
        self.end_line(&line, wires);
    }

    /// The mark that a word or an arrow makes, given the one that the line has so far.
    fn mark_at(&mut self, line: &Line<'_>, index: usize, so_far: Option<Mark>) -> Option<Mark> {
        let token = &line.tokens[index];
        let Kind::Arrow(direction) = token.kind else {
            let mark = Mark::of_word(token.text)?;
            return match so_far {
                Some(_) if token.gap == "/" => Some(Mark::NONE),
                Some(first) if first.is_sure && !mark.is_sure && line.after_bytes.is_none() => None,
                // `tx` may also be the name of a variable.
                _ if index > 0
                    && line
                        .tokens
                        .get(index + 1)
                        .is_some_and(|next| next.gap_has(b"=")) =>
                {
                    Some(Mark::hint(mark.direction))
                }
                _ => Some(mark),
            };
        };
        if line.after_bytes.is_some() {
            return Some(Mark::NONE);
        }
        if so_far.is_some()
            && line.tokens[..index]
                .last()
                .is_some_and(|last| last.kind == Kind::Word)
        {
            return None;
        }
        self.see_arrow(direction);
        // Before words, it may mark a quotation.
        let is_traced = index == 0
            && token.text.len() == 1
            && token.gap.trim().is_empty()
            && (line.tokens.get(1)).is_none_or(|next| next.kind != Kind::Word);
        Some(Mark {
            direction,
            is_sure: is_traced || self.arrows == (true, true),
        })
    }

    fn see_bytes(&mut self, mark: Mark) {
        if self.bytes.len() > 2 {
            self.frame_mark = mark;
        }
    }

    fn see_arrow(&mut self, direction: Direction) {
        match direction {
            Direction::Sent => self.arrows.0 = true,
            _ => self.arrows.1 = true,
        }
    }

    /// Reads the run that starts at `index`, and says how many tokens it has.
    fn numbers(
        &mut self,
        line: &mut Line<'_>,
        index: usize,
        first: Number,
        wires: &mut Wires,
    ) -> usize {
        let run = Run::at(line.tokens, index, first);
        if line.may_have_prefix()
            && let Some((prefix, len)) = self.any_prefix(&run, line, wires)
        {
            if prefix == Prefix::Offset {
                self.dump.start_row(run.digits(), wires);
            }
            if prefix == Prefix::Head {
                line.has_long_run &= run::has_long(&line.tokens[index + len..]);
            }
            line.prefix = Some(prefix);
            line.prefixes += 1;
            self.skip(run.tokens[0].text, line.piece.line);
            return len;
        }
        if self.is_bytes(&run, line, wires) {
            self.run(&run, line, wires);
        } else if (run.is_plainly_hex() || run.is_long())
            && (line.has_long_run || line.after_bytes.is_some())
        {
            let words: Vec<_> = run.tokens.iter().take(20).map(|token| token.text).collect();
            wires.report().skipped(line.piece.line, &words.join(" "));
        } else if run.could_be_bytes() {
            self.skip(run.tokens[0].text, line.piece.line);
        }
        run.len()
    }

    fn run<'a>(&mut self, run: &Run<'a>, line: &mut Line<'a>, wires: &mut Wires) {
        self.dump.release(wires);
        let reading = self.choose_reading(run, line.prefix == Some(Prefix::Offset), wires);
        self.bytes.clear();
        for token in run.tokens {
            if !reading.append(token, &mut self.bytes) {
                line.unreadable.get_or_insert(token.text);
            }
        }
        if line.after_bytes.is_none() && !run.before.is_empty() {
            run.label().clone_into(self.label.get_or_insert_default());
        }
        if let [_, .., last] = run.tokens {
            self.has_colons = last.gap == ":";
        }
        let most = match reading {
            Reading::HexWords => (run.first.width() / 2).saturating_sub(1),
            Reading::OctalWords => 1,
            _ => 0,
        };
        let zeros = self
            .bytes
            .iter()
            .rev()
            .take(most)
            .take_while(|&&byte| byte == 0)
            .count();
        self.bytes.truncate(self.bytes.len() - zeros);
        let place = self.emit(line, run.before.len() + run.len(), wires);
        if zeros > 0 {
            self.dump.hold(0, zeros, place);
        }
    }

    fn clock(&mut self, line: &mut Line<'_>, index: usize, wires: &mut Wires) {
        let token = &line.tokens[index];
        self.bytes.clear();
        self.bytes.extend(token.text.split(':').flat_map(pairs));
        let is_last = index + 1 == line.tokens.len();
        // Its first byte could complete a CRC by chance.
        let follows_date = matches!(line.tokens, [.., date, _] if date.kind == Kind::Measure && date.text.contains(['-', '/']));
        let is_bytes = self.bytes.len() == 3
            && is_last
            && !token.gap_has(b"[(")
            && (self.has_colons && self.prefix.is_some() == line.prefix.is_some()
                || wires.fit(&self.bytes) == Fit::Good && !follows_date);
        if is_bytes {
            self.emit(line, index + 1, wires);
        } else {
            self.skip(token.text, line.piece.line);
        }
    }

    /// Hands on the bytes that have been read from the tokens before `end`.
    fn emit(&mut self, line: &mut Line<'_>, end: usize, wires: &mut Wires) -> Place {
        let is_in_dump = line.prefix == Some(Prefix::Offset);
        let place = Place {
            line: line.piece.line,
            mark: line.mark,
            starts_line: line.after_bytes.is_none() && !is_in_dump,
        };
        for condition in line.conditions_before(end) {
            wires.condition(condition, place.line, place.mark);
        }
        let mut repeated = 0;
        if is_in_dump {
            self.dump.advance(self.bytes.len());
            repeated = self.dump.repeats(&self.bytes);
        } else {
            self.dump.follows(&[]);
        }
        wires.push(&self.bytes[repeated..], place);
        self.see_bytes(line.mark);
        self.prefix = line.prefix;
        line.after_bytes = Some(end);
        place
    }

    /// Says what the line's words mean, or that they were skipped.
    fn end_line(&mut self, line: &Line<'_>, wires: &mut Wires) {
        let Piece {
            text, line: number, ..
        } = line.piece;
        if let Some(word) = line.unreadable.or_else(|| line.stray_word()) {
            let fault = format!("{} is not bytes in hex", quoted(word));
            return wires.report().fault(number, &fault);
        }
        if line.words == 0 {
            return;
        }
        let is_label = || line.end.contains([':', '=']) && !line.has_hex;
        match (line.condition(), line.after_bytes) {
            (Some(Condition::Break), Some(_)) if self.bytes != [0] => {}
            (Some(Condition::Parity | Condition::Framing), None) if wires.byte_count() == 0 => {
                self.show(text, number, wires)
            }
            (Some(condition), _) => wires.condition(condition, number, line.mark),
            (None, None) if !is_label() => self.show(text, number, wires),
            (None, _) => {}
        }
    }

    /// Until there are bytes, words are a title.
    fn show(&self, text: &str, line: u64, wires: &mut Wires) {
        let kind = if wires.byte_count() > 0 {
            "skipped"
        } else {
            "title"
        };
        wires
            .report()
            .event(line, &[kind, " ", &quoted(text.trim())].concat());
    }

    fn skip(&mut self, text: &str, line: u64) {
        let first = || Skipped {
            count: 0,
            first: quoted(text),
            line,
        };
        self.skipped.get_or_insert_with(first).count += 1;
    }
}

//! Lines of a trace, of pasted hex or of an analyser's export, as bytes.

use std::mem;

use anyhow::Result;

use super::analyser::{Export, Radix};
use super::framer::{Direction, Framer};
use crate::input::trim;
use crate::output::{printable, quoted};

/// A longer line is taken in pieces.
const LONGEST_PIECE: usize = 1 << 16;

pub struct Capture<'a> {
    framer: Framer<'a>,
    radix: Option<Radix>,
    /// Set from the heading of an analyser's export onwards.
    export: Option<Export>,
    line: u64,
    /// The part of the line that has not been handed on.
    held: Vec<u8>,
    /// What the line is, once its start has been handed on.
    rest: Option<Rest>,
    after_return: bool,
    /// Until there are bytes, words are a title and no fault.
    has_bytes: bool,
}

#[derive(Clone, Copy)]
enum Rest {
    Bytes(Direction),
    Comment,
}

impl<'a> Capture<'a> {
    pub fn new(framer: Framer<'a>, radix: Option<Radix>) -> Self {
        Self {
            framer,
            radix,
            export: None,
            line: 1,
            held: Vec::new(),
            rest: None,
            after_return: false,
            has_bytes: false,
        }
    }

    pub fn framer(&mut self) -> &mut Framer<'a> {
        &mut self.framer
    }

    pub fn push(&mut self, text: &[u8]) -> Result<()> {
        for &byte in text {
            match (mem::replace(&mut self.after_return, byte == b'\r'), byte) {
                (true, b'\n') => {}
                (_, b'\r' | b'\n') => self.end_line()?,
                _ => self.held.push(byte),
            }
            if self.held.len() == LONGEST_PIECE {
                // A run of digits with no gap is cut between two bytes, as the length is even.
                let gap = self
                    .held
                    .iter()
                    .rposition(|&byte| is_separator(byte.into()));
                let tail = self
                    .held
                    .split_off(gap.map_or(LONGEST_PIECE, |gap| gap + 1));
                self.hand_on()?;
                self.held = tail;
            }
        }
        Ok(())
    }

    pub fn finish(&mut self) -> Result<()> {
        self.end_line()?;
        if let Some(export) = &mut self.export {
            export.finish(&mut self.framer)?;
        }
        self.framer.interrupt()
    }

    fn end_line(&mut self) -> Result<()> {
        self.hand_on()?;
        if let Some(Rest::Bytes(Direction::Sent | Direction::Received)) = self.rest.take() {
            self.framer.end_frame()?;
        }
        self.line += 1;
        Ok(())
    }

    fn hand_on(&mut self) -> Result<()> {
        let held = mem::take(&mut self.held);
        let text = String::from_utf8_lossy(&held);
        match self.rest {
            Some(Rest::Comment) => Ok(()),
            Some(Rest::Bytes(direction)) => self.hex(&text, direction),
            None => {
                self.rest = Some(Rest::Comment);
                self.start_line(&text)
            }
        }
    }

    fn start_line(&mut self, whole: &str) -> Result<()> {
        let text =
            whole.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{1A}'));
        if text.is_empty() || text.starts_with("sep=") || text.starts_with("```") {
            return Ok(());
        }
        if let Some(comment) = text.strip_prefix('#') {
            if comment.trim_start().starts_with("pattern ") {
                self.framer.interrupt()?;
                self.framer
                    .report()
                    .event(self.line, &printable(comment.trim()))?;
            }
            return Ok(());
        }
        if let Some(export) = Export::from_heading(whole, self.radix) {
            if let Some(mut earlier) = self.export.replace(export) {
                earlier.finish(&mut self.framer)?;
            }
            return Ok(());
        }
        if let Some(export) = &mut self.export {
            return export.row(whole, self.line, &mut self.framer);
        }

        let text = text.to_ascii_lowercase();
        let words: Vec<_> = text.split_whitespace().take(3).collect();
        match words[..] {
            ["break"] => self.framer.line_break(self.line),
            ["wait", time] if time.parse::<u64>().is_ok() => {
                self.framer.interrupt()?;
                self.framer
                    .report()
                    .event(self.line, &format!("wait {time} µs"))
            }
            _ => {
                let (direction, bytes) = split_label(&text);
                if !self.has_bytes && direction == Direction::Unknown && is_prose(bytes) {
                    let title = format!("title {}", quoted(whole.trim()));
                    return self.framer.report().event(self.line, &title);
                }
                self.has_bytes = true;
                self.hex(bytes, direction)
            }
        }
    }

    fn hex(&mut self, text: &str, direction: Direction) -> Result<()> {
        let comment = ["#", "//"].iter().filter_map(|mark| text.find(mark)).min();
        let text = text[..comment.unwrap_or(text.len())].to_ascii_lowercase();
        let text = text
            .replace("b'\\x", " ")
            .replace("\\x", " ")
            .replace("0x", " 0x");
        let mut unreadable = None;
        for word in text
            .split(is_separator)
            .map(trim)
            .filter(|word| !word.is_empty())
        {
            match hex_word(word) {
                Some(bytes) => self.framer.push(&bytes, self.line, direction)?,
                None => unreadable = unreadable.or(Some(word)),
            }
        }
        if let Some(word) = unreadable {
            let fault = format!("{} is not bytes in hex", quoted(word));
            self.framer.report().fault(self.line, &fault)?;
        }
        self.rest = Some(match comment {
            Some(_) if direction != Direction::Unknown => {
                self.framer.end_frame()?;
                Rest::Comment
            }
            Some(_) => Rest::Comment,
            None => Rest::Bytes(direction),
        });
        Ok(())
    }
}

/// Takes off `>`, `<`, `tx:`, `rx:`, any other label, or the start of a declaration.
fn split_label(text: &str) -> (Direction, &str) {
    let marks = [
        (">", Direction::Sent),
        ("<", Direction::Received),
        ("tx", Direction::Sent),
        ("rx", Direction::Received),
    ];
    for (mark, direction) in marks {
        if let Some(rest) = text
            .strip_prefix(mark)
            .filter(|rest| mark.len() == 1 || rest.starts_with([':', ' ', '\t']))
        {
            return (direction, rest);
        }
    }
    let code = text.split(['#', '/']).next().unwrap_or(text);
    let is_label = |&end: &usize| {
        let first = text[..end]
            .split(is_separator)
            .find(|word| !word.is_empty());
        first.is_some_and(|word| hex_word(word).is_none())
    };
    match code.find('=').or(code.find(':')).filter(is_label) {
        Some(end) => (Direction::Unknown, &text[end + 1..]),
        None => (Direction::Unknown, text),
    }
}

/// Whether fewer than half of the words before any comment are hex.
fn is_prose(text: &str) -> bool {
    let code = text.split(['#', '/']).next().unwrap_or(text);
    let words = || code.split(is_separator).filter(|word| !word.is_empty());
    let is_hex =
        |word: &&str| word.contains("0x") || word.contains("\\x") || hex_word(word).is_some();
    words().filter(is_hex).count() * 2 < words().count()
}

fn is_separator(c: char) -> bool {
    c.is_ascii_whitespace() || ",;:-|{}[]()'\"&\u{A0}\u{FFFD}".contains(c)
}

/// `87`, `0x87`, `87h`, `0x87u`, `7` or `8780`, in lower case.
fn hex_word(word: &str) -> Option<Vec<u8>> {
    let digits = word
        .strip_prefix("0x")
        .or(word.strip_prefix('$'))
        .unwrap_or(word);
    let digits = ["h", "u", "u8", "_u8"]
        .iter()
        .rev()
        .find_map(|end| digits.strip_suffix(end))
        .unwrap_or(digits);
    if digits.len() != 1 && (digits.is_empty() || digits.len() % 2 == 1) {
        return None;
    }
    let byte = |pair: &[u8]| {
        pair.iter().try_fold(0, |high, &digit| {
            Some(high << 4 | char::from(digit).to_digit(16)? as u8)
        })
    };
    digits.as_bytes().chunks(2).map(byte).collect()
}

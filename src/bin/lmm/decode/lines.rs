//! Cuts text into lines as it arrives.

use std::borrow::Cow;
use std::mem;

use anyhow::Result;

use crate::input::narrow;

/// A longer line is handed on in pieces.
const LONGEST_PIECE: usize = 1 << 16;

/// A line, or a part of a long one.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub text: &'a str,
    /// The line's number, from 1.
    pub line: u64,
    pub starts_line: bool,
    pub ends_line: bool,
}

#[derive(Default)]
pub struct Lines {
    ended: u64,
    /// The part of the line that has not been handed on.
    held: Vec<u8>,
    is_continued: bool,
    after_return: bool,
}

impl Lines {
    pub fn push(
        &mut self,
        text: &[u8],
        mut read: impl FnMut(Piece<'_>) -> Result<()>,
    ) -> Result<()> {
        for part in text.split_inclusive(|&byte| byte == b'\n' || byte == b'\r') {
            if mem::replace(&mut self.after_return, part.ends_with(b"\r")) && part == b"\n" {
                continue;
            }
            let content = part.strip_suffix(b"\n").or(part.strip_suffix(b"\r"));
            self.held.extend(content.unwrap_or(part));
            while self.held.len() > LONGEST_PIECE {
                self.hand_on(cut(&self.held[..LONGEST_PIECE]), false, &mut read)?;
            }
            if content.is_some() {
                self.finish(&mut read)?;
            }
        }
        Ok(())
    }

    /// Ends the line.
    pub fn finish(&mut self, read: impl FnMut(Piece<'_>) -> Result<()>) -> Result<()> {
        self.hand_on(self.held.len(), true, read)?;
        self.ended += 1;
        Ok(())
    }

    fn hand_on(
        &mut self,
        len: usize,
        ends_line: bool,
        mut read: impl FnMut(Piece<'_>) -> Result<()>,
    ) -> Result<()> {
        let bytes = &self.held[..len];
        let text = str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::from);
        read(Piece {
            text: &narrowed(without_colours(&text)),
            line: self.ended + 1,
            starts_line: !mem::replace(&mut self.is_continued, !ends_line),
            ends_line,
        })?;
        self.held.drain(..len);
        Ok(())
    }
}

/// Where `text` can be cut without splitting a byte. A run of digits with no gap can be cut at its
/// end, since the length is even.
fn cut(text: &[u8]) -> usize {
    let after = |gaps: &[u8]| Some(text.iter().rposition(|byte| gaps.contains(byte))? + 1);
    let before_prefix = || {
        let is_prefix =
            |three: &[u8]| matches!(three, [before, b'0' | b'\\', b'x'] if *before != b'\\');
        Some(text.windows(3).rposition(is_prefix)? + 1)
    };
    (after(b" \t,").or_else(|| after(b";:-|])}")))
        .or_else(before_prefix)
        .or_else(|| after(b"'\"="))
        .unwrap_or(text.len())
}

/// Takes out a terminal's escape sequences, such as `ESC [ 3 2 m`.
fn without_colours(text: &str) -> Cow<'_, str> {
    if !text.as_bytes().contains(&0x1B) {
        return text.into();
    }
    let mut parts = text.split("\x1B[");
    let start = parts.next();
    let rest = parts.map(|part| {
        part.split_once(char::is_alphabetic)
            .map_or(part, |(_, rest)| rest)
    });
    start.into_iter().chain(rest).collect()
}

/// Makes ASCII of the full-width digits and marks of East Asian keyboards, and of drawn rules.
fn narrowed(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.is_ascii() {
        return text;
    }
    let plain = |c| match c {
        '│' | '┃' | '║' => '|',
        '┊' | '┆' => ' ',
        _ => narrow(c),
    };
    text.chars().map(plain).collect()
}

//! One line of free text, as far as it has been read.

use super::number::{Form, Number};
use super::prefix::Prefix;
use super::run;
use super::token::{Kind, Token};
use crate::decode::lines::Piece;
use crate::decode::vocabulary::{Condition, Mark, is_verdict};

/// A few words are a receiver's remark. More are somebody's account of one.
const LONGEST_REMARK: usize = 4;

/// No log has more, and each takes a look at the rest of the line.
const MOST_PREFIXES: usize = 12;

pub struct Line<'a> {
    pub piece: Piece<'a>,
    pub tokens: &'a [Token<'a>],
    /// The gap after the last of them.
    pub end: &'a str,
    pub mark: Mark,
    /// How many words there are, not counting `TX` and `RX`.
    pub words: usize,
    /// Whether it has words and what are plainly its bytes, so that a lone number is something else.
    pub has_long_run: bool,
    /// The last number before its bytes.
    pub prefix: Option<Prefix>,
    /// How many numbers have been taken for such.
    pub prefixes: usize,
    /// Whether any number is plainly hex, if there are words.
    pub has_hex: bool,
    /// Whether any is written as `0x4B`, if there are words.
    pub has_marked_byte: bool,
    /// The index of the token after the last bytes.
    pub after_bytes: Option<usize>,
    /// The first token that should have been bytes.
    pub unreadable: Option<&'a str>,
}

impl<'a> Line<'a> {
    pub fn new(piece: Piece<'a>, tokens: &'a [Token<'a>], end: &'a str, mark: Mark) -> Self {
        let is_word =
            |token: &&Token<'_>| token.kind == Kind::Word && Mark::sure(token.text).is_none();
        let words = tokens.iter().filter(is_word).count();
        Self {
            piece,
            tokens,
            end,
            mark,
            words,
            has_long_run: words > 0 && run::has_long(tokens),
            prefix: None,
            prefixes: 0,
            has_hex: words > 0
                && (tokens.iter().filter_map(Token::number)).any(Number::is_plainly_hex),
            has_marked_byte: words > 0
                && (tokens.iter().filter_map(Token::number))
                    .any(|number| number.form == Form::MarkedHex && number.is_one_byte()),
            after_bytes: (!piece.starts_line).then_some(0),
            unreadable: None,
        }
    }

    /// Its only word, if that ends the bytes as if it were one of them.
    pub fn stray_word(&self) -> Option<&'a str> {
        let [last] = &self.tokens[self.after_bytes?..] else {
            return None;
        };
        let is_known = || {
            is_verdict(last.text)
                || Mark::of_word(last.text).is_some()
                || self.condition().is_some()
        };
        let is_stray = self.words == 1
            && self.tokens.len() > 2
            && last.kind == Kind::Word
            && last.gap == " "
            && !is_known();
        is_stray.then_some(last.text)
    }

    /// The break or the error that its last words report. `Framing errors: 0` reports none.
    pub fn condition(&self) -> Option<Condition> {
        let remark = &self.tokens[self.after_bytes.unwrap_or(0)..];
        let words = remark.iter().filter(|token| token.kind == Kind::Word);
        let has_value = remark
            .iter()
            .skip(1)
            .any(|token| token.number().is_some() && token.follows_label());
        if has_value || words.clone().count() > LONGEST_REMARK {
            return None;
        }
        Condition::in_words(words.map(|token| token.text)).or_else(|| self.error_cell(remark))
    }

    /// A row that was copied without its headings has a cell for parity, and then one for framing:
    /// `0.1,0x4B,,Error`.
    fn error_cell(&self, remark: &[Token<'_>]) -> Option<Condition> {
        let [.., time, byte] = &self.tokens[..self.after_bytes?] else {
            return None;
        };
        let is_error = |cell: &Token<'_>| cell.text.eq_ignore_ascii_case("error");
        let is_row = time.kind == Kind::Measure && byte.gap_has(b",;\t");
        match remark {
            _ if !is_row || !remark.iter().all(is_error) => None,
            [] => None,
            [only] if only.gap.matches([',', ';', '\t']).count() == 1 => Some(Condition::Parity),
            _ => Some(Condition::Framing),
        }
    }

    /// What a terminal has put among the bytes, before those that end at `end`: `<BREAK>`.
    pub fn conditions_before(&self, end: usize) -> impl Iterator<Item = Condition> {
        let between = &self.tokens[self.after_bytes.unwrap_or(0).min(end)..end];
        let in_brackets = |start: usize| {
            let is_inside = |token: &&Token<'_>| !token.gap_has(b"<>[](){}");
            let others = between[start + 1..].iter().take(LONGEST_REMARK);
            let len = 1 + others.take_while(is_inside).count();
            let remark = &between[start..start + len];
            let is_remark = len <= LONGEST_REMARK && remark.iter().all(|t| t.kind == Kind::Word);
            Condition::in_words(remark.iter().map(|token| token.text)).filter(|_| is_remark)
        };
        (0..if self.words > 0 { between.len() } else { 0 })
            .filter(|&at| between[at].kind == Kind::Word && between[at].gap_has(b"<[({"))
            .filter_map(in_brackets)
            // Before all bytes, an error is a log's word for the frame that follows.
            .filter(|&condition| condition == Condition::Break || self.after_bytes.is_some())
    }

    /// Whether the next number may still be one that stands before the bytes.
    pub fn may_have_prefix(&self) -> bool {
        self.after_bytes.is_none()
            && self.prefix != Some(Prefix::Offset)
            && self.prefixes < MOST_PREFIXES
    }
}

//! Numbers that follow each other in one style.

use super::number::{Form, Number};
use super::token::{Kind, Token};

#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub tokens: &'a [Token<'a>],
    /// The rest of the line.
    pub before: &'a [Token<'a>],
    pub after: &'a [Token<'a>],
    pub first: Number,
}

impl<'a> Run<'a> {
    /// The run that starts at `index`.
    pub fn at(line: &'a [Token<'a>], index: usize, first: Number) -> Self {
        let (before, rest) = line.split_at(index);
        let more = (1..rest.len()).take_while(|&next| goes_on(&rest[next - 1..]));
        let (tokens, after) = rest.split_at(1 + more.count());
        Self {
            tokens,
            before,
            after,
            first,
        }
    }

    /// Its first `len` numbers.
    pub fn start(&self, line: &'a [Token<'a>], len: usize) -> Self {
        let (tokens, after) = line[self.before.len()..].split_at(len);
        Self {
            tokens,
            after,
            ..*self
        }
    }

    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    /// Those of the first number.
    pub fn digits(&self) -> &'a str {
        self.first.digits(&self.tokens[0])
    }

    /// The gap before it.
    pub fn gap(&self) -> &'a str {
        self.tokens[0].gap
    }

    pub fn numbers(&self) -> impl Iterator<Item = Number> {
        self.tokens.iter().filter_map(Token::number)
    }

    pub fn is_decimal(&self) -> bool {
        self.numbers().all(Number::is_decimal)
    }

    pub fn is_plainly_hex(&self) -> bool {
        self.numbers().any(Number::is_plainly_hex)
    }

    /// Whether it is as long as a frame is: three numbers, or one of five bytes.
    pub fn is_long(&self) -> bool {
        self.len() > 2 || self.numbers().any(is_long)
    }

    /// Whether it has whole bytes, and is no index and no word.
    pub fn could_be_bytes(&self) -> bool {
        let is_whole =
            |number: Number| number.width().is_multiple_of(2) && number.form != Form::Letters;
        self.numbers().any(is_whole) && !self.gap().ends_with('[')
    }

    /// The last word before it.
    pub fn label(&self) -> &'a str {
        let mut near = self.before.iter().rev().take(3);
        near.find(|token| token.kind == Kind::Word)
            .map_or("", |token| token.text)
    }
}

/// Whether a line has a [long](Run::is_long) run or a string of bytes.
pub fn has_long(line: &[Token<'_>]) -> bool {
    (0..line.len()).any(|index| match line[index].kind {
        Kind::Literal => true,
        Kind::Number(number) => {
            is_long(number)
                || index + 2 < line.len() && goes_on(&line[index..]) && goes_on(&line[index + 1..])
        }
        _ => false,
    })
}

fn is_long(number: Number) -> bool {
    number.width() >= 10 && !number.is_decimal()
}

/// Whether the second token is a number that belongs with the first.
fn goes_on(tokens: &[Token<'_>]) -> bool {
    let next = &tokens[1];
    let Some(number) = next.number() else {
        return false;
    };
    if matches!(next.gap, " " | ", ") {
        return true;
    }
    let ends_label = next.gap_has(b"=")
        || next.gap.len() > 1 && next.gap.starts_with(':')
        || next.gap.starts_with(">:");
    // As in `4B 20 FF 29 96 (5)`.
    let is_aside = number.is_decimal()
        && next.gap.ends_with(['(', '['])
        && !next.gap_has(b")],")
        && tokens.get(2).is_none_or(|after| after.number().is_none());
    // As in `Write(new byte[] { 0x29, 0x96 }, 0, 5)`.
    let is_argument = number.is_decimal()
        && next.follows_list()
        && (tokens[0].number()).is_some_and(|last| last.form == Form::MarkedHex);
    !ends_label && !is_aside && !is_argument
}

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
    /// The run that starts at `index`. With `is_alone`, it is that number and no more.
    pub fn at(line: &'a [Token<'a>], index: usize, first: Number, is_alone: bool) -> Self {
        let (before, rest) = line.split_at(index);
        let more = (1..rest.len()).take_while(|&next| !is_alone && goes_on(&rest[next..]));
        let (tokens, after) = rest.split_at(1 + more.count());
        Self {
            tokens,
            before,
            after,
            first,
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
                || index + 2 < line.len()
                    && goes_on(&line[index + 1..])
                    && goes_on(&line[index + 2..])
        }
        _ => false,
    })
}

fn is_long(number: Number) -> bool {
    number.width() >= 10 && !number.is_decimal()
}

/// Whether the first token is a number that belongs with the one before it.
fn goes_on(tokens: &[Token<'_>]) -> bool {
    let next = &tokens[0];
    let Some(number) = next.number() else {
        return false;
    };
    if matches!(next.gap, " " | ", ") {
        return true;
    }
    let ends_label = next.gap_has(b"=") || next.gap.len() > 1 && next.gap.starts_with(':');
    // As in `4B 20 FF 29 96 (5)`.
    let is_aside = number.is_decimal()
        && next.gap.ends_with(['(', '['])
        && !next.gap_has(b")],")
        && tokens.get(1).is_none_or(|after| after.number().is_none());
    !ends_label && !is_aside
}

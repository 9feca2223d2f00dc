//! Splits a line into numbers, words, times, arrows and strings, and leaves out comments.

use super::number::{Form, Number, Reading};
use super::{column, literal, time};
use crate::decode::framer::Direction;
use crate::decode::glance::holds_bytes;
use crate::decode::lines::Piece;
use crate::decode::vocabulary::is_unit;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The spaces and punctuation before it.
    pub gap: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Number(Number),
    /// The inside of a string of bytes, with its escapes.
    Literal,
    Word,
    /// Nearly bytes: `8O`, `0x1G`.
    Garbled,
    /// A time, a date, or a number with a fraction or a unit.
    Measure,
    /// `10:15:30`, which is three bytes as well.
    Clock,
    Arrow(Direction),
}

/// What the next piece of text starts in.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Within {
    #[default]
    Code,
    BlockComment {
        line: u64,
    },
    LineComment,
    Literal {
        quote: u8,
    },
}

impl Token<'_> {
    pub fn number(&self) -> Option<Number> {
        match self.kind {
            Kind::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn gap_has(&self, marks: &[u8]) -> bool {
        self.gap.bytes().any(|byte| marks.contains(&byte))
    }

    /// Whether the gap closes a list, and opens no other.
    pub fn follows_list(&self) -> bool {
        self.gap_has(b")]}") && self.gap_has(b",") && !self.gap_has(b"([{")
    }

    /// Whether the gap ends a label: `data: 4B`, `data=4B`.
    pub fn follows_label(&self) -> bool {
        self.gap_has(b":=")
    }
}

pub struct Tokens<'a> {
    pub tokens: Vec<Token<'a>>,
    /// The gap after the last of them.
    pub end: &'a str,
    /// Whether a comment holds what looks like a frame.
    pub hides_bytes: bool,
}

/// `frame_at` is where a string opens that is known to be bytes, whatever it looks like.
pub fn tokens<'a>(piece: Piece<'a>, within: &mut Within, frame_at: Option<usize>) -> Tokens<'a> {
    let mut lexer = Lexer {
        piece,
        text: piece.text,
        at: 0,
        gap: 0,
        tokens: Vec::with_capacity(piece.text.len().min(60) / 3 + 1),
        within: *within,
        frame_at,
        hides_bytes: false,
    };
    let end = lexer.run();
    *within = match lexer.within {
        Within::LineComment | Within::Literal { .. } if piece.ends_line => Within::Code,
        other => other,
    };
    Tokens {
        tokens: lexer.tokens,
        end: &piece.text[lexer.gap.min(end)..end],
        hides_bytes: lexer.hides_bytes,
    }
}

/// The length of a cast beside a byte, or of HTML's space.
fn filler(text: &str) -> Option<usize> {
    const FILLERS: [&str; 9] = [
        "(byte)",
        "(char)",
        "(unsigned char)",
        "(uint8_t)",
        "(uint8)",
        "(u8)",
        "(BYTE)",
        ".toByte()",
        "&nbsp;",
    ];
    let found = FILLERS.iter().find(|filler| text.starts_with(**filler));
    found.map(|filler| filler.len())
}

struct Lexer<'a> {
    piece: Piece<'a>,
    text: &'a str,
    at: usize,
    /// Where the gap before the next token starts.
    gap: usize,
    tokens: Vec<Token<'a>>,
    within: Within,
    frame_at: Option<usize>,
    hides_bytes: bool,
}

impl<'a> Lexer<'a> {
    /// Returns where the tokens and gaps end.
    fn run(&mut self) -> usize {
        match self.within {
            Within::Code => {}
            Within::BlockComment { .. } => self.block_comment(0),
            Within::LineComment => return 0,
            Within::Literal { quote } => self.literal(0, quote),
        }
        while let rest @ [first, ..] = &self.text.as_bytes()[self.at..] {
            if self.at == self.gap && self.starts_text_column() {
                break;
            }
            match rest {
                [b' ', ..] => self.at += 1,
                [b'b', quote @ (b'\'' | b'"'), ..] => self.string(2, *quote, true),
                [b'\\', b'x' | b'X', ..] | [b'$' | b'_', ..] => self.word(),
                _ if first.is_ascii_alphanumeric() => self.word(),
                [b'\'' | b'"', ..] => self.string(1, *first, self.frame_at == Some(self.at)),
                [b'/', b'*', ..] => self.block_comment(2),
                [b'/', b'/', ..] | [b'#', ..] if *first == b'/' || self.is_comment() => {
                    self.within = Within::LineComment;
                    self.hides_bytes |= holds_bytes(self.rest());
                    break;
                }
                [b'<' | b'>', ..] => self.angle(),
                [b'(' | b'.' | b'&', ..] => self.at += filler(self.rest()).unwrap_or(1),
                [0x80..=0xFF, ..] => self.other_script(),
                _ => self.at += 1,
            }
        }
        self.at
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn push(&mut self, kind: Kind, len: usize) {
        self.tokens.push(Token {
            kind,
            text: &self.text[self.at..self.at + len],
            gap: &self.text[self.gap..self.at],
        });
        self.at += len;
        self.gap = self.at;
    }

    fn starts_text_column(&self) -> bool {
        column::may_start(self.rest(), &self.tokens) && column::shows(self.rest(), &self.tokens)
    }

    fn word(&mut self) {
        let (rest, gap) = (self.rest(), &self.text[self.gap..self.at]);
        let after_number = self.tokens.last().and_then(Token::number);
        // No time starts in the middle of `33:61:05:22:41:35`.
        let is_glued =
            matches!(gap, ":" | "-" | "." | "/") && after_number.is_some_and(|n| n.width() == 2);
        if !is_glued && let Some((kind, len)) = time::at_start(rest, gap) {
            return self.push(kind, len);
        }
        let (kind, len) = Number::at_start(rest);
        // A link holds no comment and no bytes.
        if kind == Kind::Word && rest[len..].starts_with("://") {
            let end = rest.find(|c: char| c.is_whitespace() || c == ',' || c == '"');
            return self.push(Kind::Word, end.unwrap_or(rest.len()));
        }
        if rest.starts_with("C#") {
            return self.push(Kind::Word, "C#".len());
        }
        if self.repeats_last(kind, &rest[..len], gap) {
            (self.at, self.gap) = (self.at + len, self.at + len);
            return;
        }
        if kind == Kind::Word && time::has_unit(&rest[..len]) {
            return self.push(Kind::Measure, len);
        }
        // A method may be called `b`.
        if gap.ends_with('.')
            && gap.len() == 2
            && self
                .tokens
                .last()
                .is_some_and(|last| last.kind == Kind::Literal)
        {
            return self.push(Kind::Word, len);
        }
        // A variable may be called `f0` or `$1`.
        if after_number.is_none()
            && matches!(rest.as_bytes()[len..], [b'[' | b'=', ..] | [b' ', b'=', ..])
            && len <= 4
            && rest.starts_with(|c: char| c.is_ascii_lowercase() || c == '$')
        {
            return self.push(Kind::Word, len);
        }
        if let Kind::Number(number) = kind
            && number.is_decimal()
            && (after_number.is_none() || number.width() != 2 || gap != " ")
            && let Some(after) = rest[len..]
                .strip_prefix(' ')
                .filter(|after| !after.starts_with(|c: char| c.is_ascii_digit()))
        {
            let unit = after
                .split(|c: char| !c.is_alphanumeric())
                .next()
                .unwrap_or(after);
            if is_unit(unit) {
                return self.push(Kind::Measure, len + 1 + unit.len());
            }
        }
        self.push(kind, len);
    }

    /// Whether a word gives a line's only byte again, in decimal: `0x4B  75`.
    fn repeats_last(&self, kind: Kind, word: &str, gap: &str) -> bool {
        let (Kind::Number(next), [.., before, last]) = (kind, &self.tokens[..]) else {
            return false;
        };
        let is_same = |hex: Number| {
            hex.form == Form::MarkedHex
                && u8::from_str_radix(hex.digits(last), 16)
                    .is_ok_and(|byte| word.parse() == Ok(byte))
        };
        next.is_decimal()
            && before.number().is_none()
            && matches!(gap.trim_start(), "" | "(")
            && last.number().is_some_and(is_same)
    }

    /// Whether a character is the last number again, as a debugger shows it: `75 'K'`.
    fn is_last_again(&self, inside: &str) -> bool {
        let Some(last) = self
            .tokens
            .last()
            .filter(|_| (1..=4).contains(&inside.len()))
        else {
            return false;
        };
        let is_same = |reading: &Reading| {
            let mut bytes = Vec::new();
            reading.append(last, &mut bytes) && bytes == literal::unescaped(inside)
        };
        &self.text[self.gap..self.at] == " " && [Reading::Hex, Reading::Decimal].iter().any(is_same)
    }

    /// A string is bytes if it has the prefix `b` or escapes. Of any other, the quotes are a gap.
    fn string(&mut self, opening: usize, quote: u8, has_prefix: bool) {
        let inside = &self.rest()[opening..];
        // strace has no prefix, and no escapes if all bytes have characters: `write(3, "Ka%", 3)`.
        let follows_descriptor = matches!(self.tokens[..], [.., call, descriptor]
            if matches!(call.text, "read" | "write") && descriptor.gap == "(" && descriptor.number().is_some());
        let has_prefix = has_prefix || follows_descriptor && self.text[self.gap..self.at] == *", ";
        let is_apostrophe = !has_prefix
            && (self.at == self.gap && self.at > 0 || self.text[..self.at].ends_with('\\'));
        let end = if is_apostrophe {
            Some(0)
        } else {
            literal::end(inside, quote)
        };
        if let Some(end) = end.filter(|&end| quote == b'\'' && self.is_last_again(&inside[..end])) {
            // After the name of its type, nothing else would show that the number is a byte.
            if let [.., name, number] = &mut self.tokens[..]
                && name.kind == Kind::Word
                && number.gap == "\t"
            {
                (number.kind, number.text) = (Kind::Literal, &inside[..end]);
            }
            self.at += opening + end + 1;
            return self.gap = self.at;
        }
        match end.or((!self.piece.ends_line || has_prefix).then_some(inside.len())) {
            Some(end) if literal::is_bytes(&inside[..end], has_prefix) => {
                self.literal(opening, quote)
            }
            _ => self.at += opening,
        }
    }

    fn literal(&mut self, opening: usize, quote: u8) {
        self.at += opening;
        let end = literal::end(self.rest(), quote);
        self.push(Kind::Literal, end.unwrap_or(self.rest().len()));
        self.at += usize::from(end.is_some());
        self.within = end.map_or(Within::Literal { quote }, |_| Within::Code);
    }

    fn block_comment(&mut self, opening: usize) {
        // The `/*` of `/dev/*` opens nothing.
        let follows_word = self.at == self.gap
            && self
                .tokens
                .last()
                .is_some_and(|last| last.kind == Kind::Word);
        if opening > 0 && follows_word {
            self.at += opening;
            return;
        }
        let end = self.rest()[opening..].find("*/");
        let start = self.at;
        self.at = end.map_or(self.text.len(), |end| self.at + opening + end + 2);
        self.hides_bytes |= holds_bytes(&self.text[start..self.at]);
        self.gap = self.at;
        self.within = match end {
            Some(_) => Within::Code,
            None if opening == 0 => self.within,
            None => Within::BlockComment {
                line: self.piece.line,
            },
        };
    }

    /// Whether a `#` starts a comment. In `Frame #3:`, `#3 TX:` and `[10:15:30]# SEND` it does not.
    fn is_comment(&self) -> bool {
        let after = &self.rest()[1..];
        let past_number = after.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_numbered = past_number.len() < after.len();
        // Bytes in decimal, as `#075#032`, or after an identifier, as `123#4B20`.
        let digits = after.bytes().take_while(u8::is_ascii_hexdigit).count();
        let ends_word = matches!(after.as_bytes().get(digits), None | Some(b'#'));
        let is_glued = self.at == self.gap && self.at > 0;
        let is_decimal = digits == 3 && after.len() - past_number.len() == 3;
        let has_id = matches!(self.tokens.last(), Some(id) if matches!(id.text.len(), 3 | 8));
        if ends_word && (is_decimal || is_glued && has_id && digits > 0 && digits % 2 == 0) {
            return false;
        }
        match self.tokens.last().map(|token| token.kind) {
            Some(Kind::Number(_) | Kind::Literal) => true,
            // A shell's prompt: `root@pi:/home# `.
            Some(Kind::Word) if is_glued => false,
            Some(_) => !is_numbered && !self.text[..self.at].ends_with([']', '~']),
            None if after.starts_with("define") => !after.contains('{'),
            None => {
                let next = past_number.trim_start_matches([' ', '\t', '[']);
                let is_log = ["TX", "RX", "Tx", "Rx", "tx", "rx", ": ", ">", "<"]
                    .iter()
                    .any(|mark| next.starts_with(mark));
                !(is_numbered && (is_log || time::at_start(next, "").is_some()))
            }
        }
    }

    /// An arrow, or a bracket as in `<96><80>` and `<inf>`.
    fn angle(&mut self) {
        let rest = self.rest();
        let first = rest.as_bytes()[0];
        let len = rest.bytes().take_while(|&byte| byte == first).count();
        let is_bracket = match first {
            b'<' => {
                rest[1..].starts_with(char::is_alphanumeric)
                    && rest.bytes().take(200).any(|byte| byte == b'>')
            }
            _ => self.at == self.gap && self.at > 0,
        };
        if is_bracket && len == 1 {
            self.at += 1;
        } else if first == b'<' {
            self.push(Kind::Arrow(Direction::Received), len);
        } else {
            self.push(Kind::Arrow(Direction::Sent), len);
        }
    }

    fn other_script(&mut self) {
        let rest = self.rest();
        let first = rest.chars().next().unwrap_or_default();
        match first {
            '→' | '⇒' | '⟶' | '»' | '▶' | '►' => {
                self.push(Kind::Arrow(Direction::Sent), first.len_utf8())
            }
            '←' | '⇐' | '⟵' | '«' | '◀' | '◄' => {
                self.push(Kind::Arrow(Direction::Received), first.len_utf8())
            }
            _ if first.is_alphabetic() => {
                let len = rest.find(|c: char| c.is_ascii() || !c.is_alphabetic());
                self.push(Kind::Word, len.unwrap_or(rest.len()));
            }
            _ => self.at += first.len_utf8(),
        }
    }
}

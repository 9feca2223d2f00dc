//! Chooses how a run of numbers is read: in the only way, in the way that gives a good CRC, or as
//! the last run was.

use ti_lmm::frame::Frame;

use super::Text;
use super::number::{Form, Reading, pairs};
use super::run::Run;
use super::token::Token;
use crate::decode::framer::Fit;
use crate::decode::wires::Wires;

/// The readings of what is not a dump of words, the likeliest first.
const OF_BYTES: &[Reading] = &[
    Reading::Hex,
    Reading::Decimal,
    Reading::Octal,
    Reading::Binary,
];

/// The readings of words after an offset with a colon, as xxd writes it, and after one without.
const AFTER_COLON: &[Reading] = &[Reading::Binary, Reading::Hex, Reading::HexWords];
const AFTER_SPACE: &[Reading] = &[Reading::OctalWords, Reading::HexWords, Reading::Hex];

/// So many numbers hold any frame.
const ENOUGH: usize = Frame::MAX_LEN + 1;

/// After so many runs with no proof of their radix, the guess stands.
const MOST_GUESSES: usize = 1000;

impl Text {
    pub(super) fn choose_reading(
        &mut self,
        run: &Run<'_>,
        is_in_dump: bool,
        wires: &mut Wires,
    ) -> Reading {
        let has_words = is_in_dump && matches!(run.first.width(), 4 | 6 | 8);
        let readings = match (has_words, run.tokens[0].follows_label()) {
            (true, true) => AFTER_COLON,
            (true, false) => AFTER_SPACE,
            _ if is_only_hex(run.tokens) => return *self.reading.insert(Reading::Hex),
            _ => OF_BYTES,
        };
        // As hex, the bits of a zero would be a reply with a good CRC.
        if self.reading == Some(Reading::Binary)
            && fit(run.tokens, Reading::Binary, wires).is_some()
        {
            return Reading::Binary;
        }
        // One number is too little to change the radix for.
        if let (Some(last @ (Reading::Hex | Reading::Decimal)), [only]) = (self.reading, run.tokens)
            && matches!(only.text.len(), 1..=3)
            && !is_in_dump
            && last.append(only, &mut self.bytes)
        {
            return last;
        }
        let (mut best, mut may_be_hex) = (None, false);
        for &reading in readings {
            // Octal is rare, and a number or two could pass for it by chance.
            if reading == Reading::Octal && run.len() < 3 && self.reading != Some(reading) {
                continue;
            }
            if let Some(fit) = fit(run.tokens, reading, wires) {
                let rank = (
                    fit == Fit::Good,
                    fit == Fit::Damaged && !has_words,
                    self.reading == Some(reading),
                    fit,
                    self.guess == Some(reading),
                );
                best = best
                    .filter(|&(best, _)| best >= rank)
                    .or(Some((rank, reading)));
                may_be_hex |= reading == Reading::Hex;
            }
        }
        match best {
            Some(((true, ..), reading)) => *self.reading.insert(reading),
            // An odd number or two among lines of hex is a slip, and no change of radix.
            _ if self.reading == Some(Reading::Hex) && run.len() < 3 => Reading::Hex,
            Some((_, reading)) if has_words || !may_be_hex => *self.reading.insert(reading),
            Some((_, reading)) if self.guesses >= MOST_GUESSES => *self.reading.insert(reading),
            Some((_, reading)) => {
                self.guesses += 1;
                *self.guess.insert(reading)
            }
            None => self
                .reading
                .filter(|last| !last.is_of_words())
                .unwrap_or(Reading::Hex),
        }
    }

    /// The best fit that any reading of these numbers has.
    pub(super) fn best_fit(&self, tokens: &[Token<'_>], wires: &mut Wires) -> Fit {
        let tokens = &tokens[..tokens.len().min(ENOUGH)];
        if let (Some(Reading::Hex), [only]) = (self.reading, tokens)
            && only.text.len() == 2
            && let Some(byte) = pairs(only.text).next()
            && only.number().is_some_and(|number| number.width() == 2)
        {
            return wires.fit(&[byte]);
        }
        let readings = if is_only_hex(tokens) {
            &OF_BYTES[..1]
        } else {
            OF_BYTES
        };
        // Only a CRC is a reason to change the radix.
        let is_usual = |reading| {
            self.reading
                .is_none_or(|last| last == reading || last.is_of_words())
        };
        // One number completes a CRC too often by chance.
        let may_prove = tokens.len() > 1 || !wires.is_in_frame();
        let fit = |&reading: &Reading| {
            fit(tokens, reading, wires)
                .filter(|&fit| fit == Fit::Good && may_prove || is_usual(reading))
        };
        readings.iter().filter_map(fit).max().unwrap_or(Fit::No)
    }
}

pub fn is_readable(tokens: &[Token<'_>]) -> bool {
    let mut bytes = Vec::new();
    let mut reads = |reading: Reading| tokens.iter().all(|token| reading.append(token, &mut bytes));
    OF_BYTES.iter().any(|&reading| reads(reading))
}

/// `None` if the numbers cannot be read so.
fn fit(tokens: &[Token<'_>], reading: Reading, wires: &mut Wires) -> Option<Fit> {
    let mut bytes = Vec::new();
    let is_read = tokens.iter().all(|token| reading.append(token, &mut bytes));
    is_read.then(|| wires.fit(&bytes[..bytes.len().min(ENOUGH)]))
}

/// Whether some number has a letter or is padded as only hex is, or all are marked.
fn is_only_hex(tokens: &[Token<'_>]) -> bool {
    let mut is_all_marked = true;
    for token in tokens {
        match token.number().map(|number| (number.form, number.width())) {
            Some((Form::Mixed | Form::Letters, _)) => return true,
            Some((Form::Digits, 2)) if token.text.starts_with('0') => return true,
            Some((Form::Digits, _)) => is_all_marked = false,
            _ => {}
        }
    }
    is_all_marked
}

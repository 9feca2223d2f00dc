//! Bytes that were printed from a signed `char`, so that 96 became `FFFFFF96`.

use super::Text;
use super::number::Number;
use super::token::{Kind, Token};
use crate::decode::framer::Fit;
use crate::decode::wires::Wires;

/// What stands before the two digits of the byte.
const SIGN: &str = "FFFFFF";

impl Text {
    /// Makes one byte of each such number, unless those around it or the CRC say that it is four.
    pub(super) fn drop_signs(&self, tokens: &mut [Token<'_>], wires: &mut Wires) {
        let is_number = |token: &Token<'_>| token.number().is_some();
        let is_signed = |token: &Token<'_>| digits(token).is_some_and(has_sign);
        let is_low = |token: &Token<'_>| {
            digits(token)
                .is_some_and(|digits| digits.len() == 1 || digits.len() == 2 && digits < "8")
        };
        if !tokens.iter().any(is_signed) {
            return;
        }
        for run in tokens.split_mut(|token| !is_number(token)) {
            // A counter may come first, and the offset of a dump of words must not.
            let is_counter = run.first().is_some_and(|first| {
                first.text.len() < SIGN.len() && first.number().is_some_and(Number::is_decimal)
            });
            let mut bytes = run.iter().skip(usize::from(is_counter));
            if !run.iter().any(is_signed) || !bytes.all(|token| is_signed(token) || is_low(token)) {
                continue;
            }
            let mut unsigned = run.to_vec();
            for token in unsigned.iter_mut().filter(|token| is_signed(token)) {
                if let Kind::Number(number) = &mut token.kind {
                    *number = number.without_first(SIGN.len());
                }
            }
            if self.best_fit(run, wires) < Fit::Good || self.best_fit(&unsigned, wires) == Fit::Good
            {
                run.copy_from_slice(&unsigned);
            }
        }
    }
}

pub fn has_sign(digits: &str) -> bool {
    digits.len() == SIGN.len() + 2
        && matches!(digits.split_at_checked(SIGN.len()), Some((sign, byte))
            if sign.eq_ignore_ascii_case(SIGN) && byte >= "8")
}

fn digits<'a>(token: &Token<'a>) -> Option<&'a str> {
    Some(token.number()?.digits(token))
}

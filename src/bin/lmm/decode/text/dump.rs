//! The offsets of a hex dump, which say where each row goes on from the last.

use crate::decode::wires::{Place, Wires};

const RADIXES: [u32; 3] = [16, 8, 10];

#[derive(Default)]
pub struct Dump {
    /// The offset of the next row, in each radix that the last one could be in.
    next: [Option<u64>; 3],
    /// A zero that ends a row of words. It is padding if the dump's length is odd.
    zero: Option<Place>,
}

impl Dump {
    /// Whether `digits` are the offset of the next row, or the length at the end.
    pub fn expects(&self, digits: &str) -> bool {
        self.is_short_by(digits, 0) || self.zero.is_some() && self.is_short_by(digits, 1)
    }

    pub fn is_open(&self) -> bool {
        self.next != [None; 3]
    }

    pub fn start_row(&mut self, digits: &str, wires: &mut Wires) {
        if self.is_short_by(digits, 1) {
            self.zero = None;
        }
        self.release(wires);
        self.next = RADIXES.map(|radix| u64::from_str_radix(digits, radix).ok());
    }

    pub fn advance(&mut self, len: usize) {
        self.next = self.next.map(|next| next?.checked_add(len as u64));
    }

    pub fn hold_zero(&mut self, place: Place) {
        self.advance(1);
        self.zero = Some(place);
    }

    /// Hands on a zero that has turned out to be no padding.
    pub fn release(&mut self, wires: &mut Wires) {
        if let Some(place) = self.zero.take() {
            wires.push(&[0], place);
        }
    }

    fn is_short_by(&self, digits: &str, lack: u64) -> bool {
        let is_next = |(radix, next): (u32, Option<u64>)| {
            next.is_some()
                && u64::from_str_radix(digits, radix).ok()
                    == next.and_then(|next| next.checked_sub(lack))
        };
        digits.len() >= 4 && RADIXES.into_iter().zip(self.next).any(is_next)
    }
}

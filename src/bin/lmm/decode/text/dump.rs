//! The offsets of a hex dump, which say where each row goes on from the last.

use std::array;

use crate::decode::wires::{Place, Wires};

const RADIXES: [u32; 3] = [16, 8, 10];

#[derive(Default)]
pub struct Dump {
    /// The offset of the next row, in each radix that the last one could be in.
    next: [Option<u64>; 3],
    padding: Option<Padding>,
    /// What is left of the string just before the dump, which the rows may show again.
    string: Vec<u8>,
}

/// Equal bytes that end a row. The next offset shows how many of them only fill it up.
struct Padding {
    byte: u8,
    len: usize,
    place: Place,
}

impl Dump {
    /// Whether `digits` are the offset of the next row, or the length at the end.
    pub fn expects(&self, digits: &str) -> bool {
        self.lack(digits).is_some()
    }

    pub fn is_open(&self) -> bool {
        self.next != [None; 3]
    }

    pub fn start_row(&mut self, digits: &str, wires: &mut Wires) {
        if let (Some(lack), Some(padding)) = (self.lack(digits), &mut self.padding) {
            padding.len -= lack;
        }
        self.release(wires);
        let offsets = RADIXES.map(|radix| u64::from_str_radix(digits, radix).ok());
        // A row that goes on from the last rules out the other radixes.
        let kept = array::from_fn(|at| offsets[at].filter(|_| offsets[at] == self.next[at]));
        self.next = if kept == [None; 3] { offsets } else { kept };
    }

    pub fn advance(&mut self, len: usize) {
        self.next = self.next.map(|next| next?.checked_add(len as u64));
    }

    /// The last bytes were this string, or no string if it is empty.
    pub fn follows(&mut self, string: &[u8]) {
        string.clone_into(&mut self.string);
    }

    /// How many bytes of a row only repeat that string.
    pub fn repeats(&mut self, row: &[u8]) -> usize {
        let len = row.len().min(self.string.len());
        if self.string[..len] != row[..len] {
            self.string.clear();
            return 0;
        }
        self.string.drain(..len);
        len
    }

    /// Holds back `len` of this byte, which may be padding.
    pub fn hold(&mut self, byte: u8, len: usize, place: Place) {
        self.advance(len);
        self.padding = Some(Padding { byte, len, place });
    }

    /// Hands on what has turned out to be no padding.
    pub fn release(&mut self, wires: &mut Wires) {
        if let Some(Padding { byte, len, place }) = self.padding.take()
            && len > 0
        {
            wires.push(&vec![byte; len], place);
        }
    }

    /// How many held bytes are padding, if `digits` are the next offset.
    fn lack(&self, digits: &str) -> Option<usize> {
        let held = self.padding.as_ref().map_or(0, |padding| padding.len);
        let lack = |(radix, next): (u32, Option<u64>)| {
            let lack = next?.checked_sub(u64::from_str_radix(digits, radix).ok()?)?;
            usize::try_from(lack).ok().filter(|&lack| lack <= held)
        };
        let mut nexts = RADIXES.into_iter().zip(self.next);
        (digits.len() >= 4).then(|| nexts.find_map(lack))?
    }
}

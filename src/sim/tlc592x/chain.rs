//! The logic of the chips: one path of flip-flops through all of them, and the latches beside it.

use std::collections::VecDeque;
use std::vec;
use std::vec::Vec;

/// One of the two paths. Bit 0 is next to the first chip's SIN.
#[derive(Debug)]
pub(super) struct Path {
    shifting: VecDeque<bool>,
    latched: Vec<bool>,
    /// The bits that have come in since this path was selected or latched.
    pub fresh: usize,
    pub ever_latched: bool,
}

impl Path {
    pub fn new(bits: usize) -> Self {
        Self {
            shifting: vec![true; bits].into(),
            latched: vec![true; bits],
            fresh: 0,
            ever_latched: false,
        }
    }

    pub fn bits(&self) -> usize {
        self.latched.len()
    }

    /// One rising edge of SCLK. Returns the bit that leaves the last chip.
    pub fn clock(&mut self, sin: bool) -> bool {
        self.fresh += 1;
        self.shifting.push_front(sin);
        self.shifting.pop_back() == Some(true)
    }

    pub fn latch(&mut self) {
        self.latched = self.shifting.iter().copied().collect();
        (self.fresh, self.ever_latched) = (0, true);
    }

    /// The number in the `index`th group of `width` latches.
    pub fn field(&self, index: usize, width: usize) -> u32 {
        let bits = self.latched[index * width..][..width].iter();
        bits.zip(0..).map(|(&bit, n)| u32::from(bit) << n).sum()
    }
}

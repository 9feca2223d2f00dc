//! The two latches of a chip, and their packets. No I/O, and nothing here can panic.

use crate::companions::daisy::Latch;

ranged!(
    /// One of a chip's outputs. TI's pins count from 0 on these parts: OUT0 to OUT15.
    pub struct Output(u8), "output", 0, 15
);

ranged!(
    /// The dot correction of one output, 0 to 127: its current in 127ths of full scale.
    #[derive(Default)]
    pub struct Level(u8), "dot correction", 0, 127
);

impl Output {
    /// Every output, in rising order.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..16).map(Self)
    }

    // The remainder shows the compiler that an index is in bounds.
    const fn index(self) -> usize {
        self.0 as usize % 16
    }
}

/// Which shift register the MODE pin selects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Mode {
    /// MODE low: 2 bytes a chip.
    OnOff,
    /// MODE high: 14 bytes a chip.
    DotCorrection,
}

/// The on/off register of one chip, and any other set of its outputs.
///
/// ```
/// use ti_lmm::tlc592x::{OnOff, Output};
///
/// let ends = OnOff::from_bits(1).with(Output::of::<15>(), true);
/// assert_eq!(ends.to_bytes(), [0x80, 0x01]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct OnOff(u16);

impl OnOff {
    /// Every output off.
    pub const NONE: Self = Self(0);
    /// Every output on.
    pub const ALL: Self = Self(u16::MAX);

    /// Bit n is OUTn, and 1 is on.
    #[must_use]
    pub const fn from_bits(bits: u16) -> Self {
        Self(bits)
    }

    /// Bit n is OUTn, and 1 is on.
    #[must_use]
    pub const fn bits(self) -> u16 {
        self.0
    }

    /// Switches one output.
    #[must_use]
    pub const fn with(self, output: Output, on: bool) -> Self {
        let bit = 1 << output.index();
        Self(if on { self.0 | bit } else { self.0 & !bit })
    }

    /// Whether `output` is on.
    #[must_use]
    pub const fn contains(self, output: Output) -> bool {
        self.0 >> output.index() & 1 == 1
    }

    /// The outputs that are on, in rising order.
    pub fn iter(self) -> impl Iterator<Item = Output> + Clone {
        Output::all().filter(move |&output| self.contains(output))
    }

    /// The packet in sending order: OUT15 first.
    #[must_use]
    pub const fn to_bytes(self) -> [u8; 2] {
        self.0.to_be_bytes()
    }

    /// The register that a packet holds.
    #[must_use]
    pub const fn from_bytes(bytes: [u8; 2]) -> Self {
        Self(u16::from_be_bytes(bytes))
    }
}

impl FromIterator<Output> for OnOff {
    fn from_iter<I: IntoIterator<Item = Output>>(outputs: I) -> Self {
        let add = |set: Self, output| set.with(output, true);
        outputs.into_iter().fold(Self::NONE, add)
    }
}

/// The dot-correction (DC) register of one chip: a [`Level`] for each output.
///
/// ```
/// use ti_lmm::tlc592x::{DotCorrection, Level, Output};
///
/// let last = DotCorrection::all(Level::MIN).with(Output::of::<15>(), Level::MAX);
/// assert_eq!(last.to_bytes()[..2], [0xFE, 0x00]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct DotCorrection([Level; 16]);

impl DotCorrection {
    /// Every output at full scale.
    pub const FULL: Self = Self::all(Level::MAX);

    /// The levels of OUT0 to OUT15.
    #[must_use]
    pub const fn new(levels: [Level; 16]) -> Self {
        Self(levels)
    }

    /// Every output at one level.
    #[must_use]
    pub const fn all(level: Level) -> Self {
        Self([level; 16])
    }

    /// Changes the level of one output.
    #[must_use]
    pub const fn with(mut self, output: Output, level: Level) -> Self {
        self.0[output.index()] = level;
        self
    }

    /// The level of one output.
    #[must_use]
    pub const fn level(self, output: Output) -> Level {
        self.0[output.index()]
    }

    /// The packet in sending order: 7 bits an output with no padding, OUT15 first.
    #[must_use]
    pub fn to_bytes(self) -> [u8; 14] {
        let append = |bits: u128, level: &Level| bits << 7 | u128::from(level.0);
        let [_, _, bytes @ ..] = self.0.iter().rev().fold(0, append).to_be_bytes();
        bytes
    }

    /// The register that a packet holds.
    #[must_use]
    pub fn from_bytes(bytes: [u8; 14]) -> Self {
        let append = |bits: u128, &byte: &u8| bits << 8 | u128::from(byte);
        let bits = bytes.iter().fold(0, append);
        Self(core::array::from_fn(|n| {
            Level((bits >> (7 * n)) as u8 & 0x7F)
        }))
    }
}

/// A register that [`Tlc592x::write`](super::Tlc592x::write) takes: [`OnOff`] or
/// [`DotCorrection`].
pub trait Register: Copy + sealed::Sealed {
    /// The level of the MODE pin that selects it.
    const MODE: Mode;
}

impl Register for OnOff {
    const MODE: Mode = Mode::OnOff;
}

impl Register for DotCorrection {
    const MODE: Mode = Mode::DotCorrection;
}

pub(super) mod sealed {
    use super::{DotCorrection, OnOff};
    use crate::companions::daisy::Latch;

    #[derive(Debug)]
    #[cfg_attr(feature = "defmt", derive(defmt::Format))]
    pub struct Latches<const CHIPS: usize> {
        pub on_off: Latch<OnOff, CHIPS>,
        pub dot_correction: Latch<DotCorrection, CHIPS>,
    }

    pub trait Sealed: Sized {
        /// The bytes for a whole chain, farthest chip first.
        fn packet<const CHIPS: usize>(chain: &[Self; CHIPS]) -> impl AsRef<[u8]> + Send;

        fn latch<const CHIPS: usize>(latches: &mut Latches<CHIPS>) -> &mut Latch<Self, CHIPS>;
    }
}

use sealed::{Latches, Sealed};

impl Sealed for OnOff {
    fn packet<const CHIPS: usize>(chain: &[Self; CHIPS]) -> impl AsRef<[u8]> + Send {
        Packet::new(chain.map(Self::to_bytes))
    }

    fn latch<const CHIPS: usize>(latches: &mut Latches<CHIPS>) -> &mut Latch<Self, CHIPS> {
        &mut latches.on_off
    }
}

impl Sealed for DotCorrection {
    fn packet<const CHIPS: usize>(chain: &[Self; CHIPS]) -> impl AsRef<[u8]> + Send {
        Packet::new(chain.map(Self::to_bytes))
    }

    fn latch<const CHIPS: usize>(latches: &mut Latches<CHIPS>) -> &mut Latch<Self, CHIPS> {
        &mut latches.dot_correction
    }
}

/// One buffer for the whole chain, so that a packet is one SPI transfer.
struct Packet<const BYTES: usize, const CHIPS: usize>([[u8; BYTES]; CHIPS]);

impl<const BYTES: usize, const CHIPS: usize> Packet<BYTES, CHIPS> {
    fn new(mut nearest_first: [[u8; BYTES]; CHIPS]) -> Self {
        nearest_first.reverse();
        Self(nearest_first)
    }
}

impl<const BYTES: usize, const CHIPS: usize> AsRef<[u8]> for Packet<BYTES, CHIPS> {
    fn as_ref(&self) -> &[u8] {
        self.0.as_flattened()
    }
}

//! The two parts, and their outputs.

use core::fmt;

/// Which chip it is. Both take 288 bits, and they can be mixed in one chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Part {
    /// TLC6C5724-Q1: 24 outputs.
    Tlc6c5724,
    /// TLC6C5716-Q1: 16 outputs, with no G group.
    ///
    /// Its grayscale and status bits are taken to lie where the TLC6C5724's do, as its dot
    /// correction does. TI's own tables for them were not available.
    Tlc6c5716,
}

impl Part {
    /// The outputs that it has.
    #[must_use]
    pub const fn outputs(self) -> OutputSet {
        match self {
            Self::Tlc6c5724 => OutputSet::ALL,
            Self::Tlc6c5716 => OutputSet(0o55_555_555),
        }
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tlc6c5724 => "TLC6C5724",
            Self::Tlc6c5716 => "TLC6C5716",
        })
    }
}

/// Eight outputs that share a [`Brightness`](super::Brightness) and a [`Range`](super::Range).
/// The LEDs on them can be of any colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Group {
    /// OUTR0 to OUTR7.
    R,
    /// OUTG0 to OUTG7, which a TLC6C5716 lacks.
    G,
    /// OUTB0 to OUTB7.
    B,
}

impl Group {
    /// All three.
    pub const ALL: [Self; 3] = [Self::R, Self::G, Self::B];
}

macro_rules! outputs {
    ($($name:ident)*) => {
        /// One output of a chip, by the name of its pin. Prints as `OUTR0`.
        ///
        /// They sort in register order, which is not the order of the pins on the package.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub enum Output {
            $(#[doc = concat!("OUT", stringify!($name), ".")] $name,)*
        }

        impl Output {
            pub(crate) const ALL: [Self; 24] = [$(Self::$name),*];
        }
    };
}

outputs!(R0 G0 B0 R1 G1 B1 R2 G2 B2 R3 G3 B3 R4 G4 B4 R5 G5 B5 R6 G6 B6 R7 G7 B7);

impl Output {
    /// Every output, in register order.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied()
    }

    /// Its group.
    #[must_use]
    pub const fn group(self) -> Group {
        Group::ALL[self as usize % 3]
    }

    /// Its number within the group, 0 to 7.
    #[must_use]
    pub const fn number(self) -> u8 {
        self as u8 / 3
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "OUT{self:?}")
    }
}

/// A set of one chip's outputs.
///
/// ```
/// use ti_lmm::tlc6c57xx::{Output, Part};
///
/// let fitted = Part::Tlc6c5716.outputs().without(Output::B0);
/// assert_eq!(fitted.len(), 15);
/// assert_eq!(fitted.iter().nth(1), Some(Output::R1));
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct OutputSet(u32);

impl OutputSet {
    /// No output.
    pub const NONE: Self = Self(0);
    /// All 24 outputs.
    pub const ALL: Self = Self(0xFF_FFFF);

    /// This set and `output`.
    #[must_use]
    pub const fn with(self, output: Output) -> Self {
        Self(self.0 | 1 << output as u32)
    }

    /// This set less `output`.
    #[must_use]
    pub const fn without(self, output: Output) -> Self {
        Self(self.0 & !(1 << output as u32))
    }

    /// Whether `output` is in the set.
    #[must_use]
    pub const fn contains(self, output: Output) -> bool {
        self.0 >> output as u32 & 1 == 1
    }

    /// How many outputs are in the set.
    #[must_use]
    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether none is.
    #[must_use]
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The outputs, in register order.
    pub fn iter(self) -> impl Iterator<Item = Output> + Clone {
        Output::all().filter(move |&output| self.contains(output))
    }

    pub(super) fn filter(self, mut keep: impl FnMut(Output) -> bool) -> Self {
        self.iter().filter(|&output| keep(output)).collect()
    }
}

impl FromIterator<Output> for OutputSet {
    fn from_iter<I: IntoIterator<Item = Output>>(outputs: I) -> Self {
        outputs.into_iter().fold(Self::NONE, Self::with)
    }
}

impl fmt::Debug for OutputSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

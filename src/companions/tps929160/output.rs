//! Outputs by TI's names, and their phase-shift groups.

use core::{fmt, marker::PhantomData, ops};

use super::PwmFrequency;
use super::variant::{Tps929160, Tps929240, Variant};
use crate::units::{Micros, OutOfRange};

/// The outputs that share a letter. With phase shift, each group switches at a time of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Group {
    /// Phase 0.
    A,
    /// Phase 1.
    B,
    /// Phase 2.
    C,
    /// Phase 3.
    D,
    /// Phase 4.
    E,
    /// Phase 5.
    F,
    /// Phase 6.
    G,
    /// Phase 7.
    H,
}

impl Group {
    /// Every group, in the order of their phases.
    pub const ALL: [Self; 8] = {
        use Group::{A, B, C, D, E, F, G, H};
        [A, B, C, D, E, F, G, H]
    };

    /// How long after group A it switches with phase shift on: an eighth of a period for each
    /// letter, to the nearest microsecond.
    ///
    /// ```
    /// use ti_lmm::tps929160::{Group, PwmFrequency};
    /// use ti_lmm::units::Hertz;
    ///
    /// let frequency = PwmFrequency::nearest(Hertz::new(1000));
    /// assert_eq!(Group::C.delay(frequency).get(), 250);
    /// ```
    #[must_use]
    pub const fn delay(self, frequency: PwmFrequency) -> Micros {
        frequency.eighths(self as u32)
    }
}

/// One output of the part `V`. It prints as TI names it.
///
/// ```
/// use ti_lmm::tps929160::{Output, variant::{Tps929160, Tps929240}};
///
/// assert_eq!(Output::<Tps929160>::B1.index(), 3);
/// assert_eq!(Output::<Tps929240>::B1.index(), 4);
/// assert_eq!(Output::<Tps929240>::from_index(23)?.to_string(), "H2");
/// # Ok::<(), ti_lmm::units::OutOfRange>(())
/// ```
///
/// ```compile_fail,E0599
/// # use ti_lmm::tps929160::{Output, variant::Tps929160};
/// let third_of_two = Output::<Tps929160>::A2;
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Output<V = Tps929160> {
    group: Group,
    digit: u8,
    part: PhantomData<V>,
}

macro_rules! named {
    ($digit:literal: $($name:ident $group:ident)*) => {$(
        #[doc = concat!("OUT", stringify!($name), ".")]
        pub const $name: Self = Self::at(Group::$group, $digit);
    )*};
}

impl<V: Variant> Output<V> {
    named!(0: A0 A B0 B C0 C D0 D E0 E F0 F G0 G H0 H);
    named!(1: A1 A B1 B C1 C D1 D E1 E F1 F G1 G H1 H);

    pub(super) const COUNT: usize = 8 * V::PER_GROUP as usize;

    const fn at(group: Group, digit: u8) -> Self {
        let part = PhantomData;
        Self { group, digit, part }
    }

    /// Every output, from A0 up.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let outputs_of = |group| (0..V::PER_GROUP).map(move |digit| Self::at(group, digit));
        Group::ALL.into_iter().flat_map(outputs_of)
    }

    /// The output with this [`index`](Self::index).
    ///
    /// # Errors
    /// If the part has fewer outputs.
    pub fn from_index(index: usize) -> Result<Self, OutOfRange> {
        let (value, last) = (index.try_into().unwrap_or(u32::MAX), Self::COUNT as u32 - 1);
        let refusal = OutOfRange::new("output index", value, 0, last);
        Self::all().nth(index).ok_or(refusal)
    }

    /// Its place in an array: 0 for A0, 1 for A1, and so on with no gaps.
    #[must_use]
    pub const fn index(self) -> usize {
        (self.group as u8 * V::PER_GROUP + self.digit) as usize
    }

    /// Its letter.
    #[must_use]
    pub const fn group(self) -> Group {
        self.group
    }

    /// Its place among the ADC's inputs, which are spaced for three outputs a group on both parts.
    pub(super) const fn adc_offset(self) -> u8 {
        3 * self.group as u8 + self.digit
    }

    const fn bit(self) -> u32 {
        1 << ((4 * self.group as u8 + self.digit) % 32)
    }
}

impl Output<Tps929240> {
    named!(2: A2 A B2 B C2 C D2 D E2 E F2 F G2 G H2 H);
}

impl<V> fmt::Display for Output<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}{}", self.group, self.digit)
    }
}

impl<V> fmt::Debug for Output<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "defmt")]
impl<V> defmt::Format for Output<V> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{}{=u8}", self.group, self.digit);
    }
}

/// Some of the outputs of the part `V`, such as those with a fault.
///
/// ```
/// use ti_lmm::tps929160::{Output, OutputSet};
///
/// const STOP: OutputSet = OutputSet::NONE.with(Output::A1).with(Output::C0);
/// assert_eq!((STOP.bits(), STOP.to_string()), (0x0102, "A1, C0".into()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct OutputSet<V = Tps929160>(u32, PhantomData<V>);

impl<V: Variant> OutputSet<V> {
    /// No output.
    pub const NONE: Self = Self::from_bits(0);
    /// Every output.
    pub const ALL: Self = Self::from_bits(u32::MAX);

    /// From the form that the registers have: a nibble for each group, with A0 in bit 0 and B0 in
    /// bit 4. Bits that stand for no output are dropped.
    #[must_use]
    pub const fn from_bits(bits: u32) -> Self {
        let in_each_group = (1 << V::PER_GROUP) - 1;
        Self(bits & (0x1111_1111 * in_each_group), PhantomData)
    }

    /// The reverse of [`from_bits`](Self::from_bits).
    #[must_use]
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// This set and `output`.
    #[must_use]
    pub const fn with(self, output: Output<V>) -> Self {
        Self::from_bits(self.0 | output.bit())
    }

    /// This set less `output`.
    #[must_use]
    pub const fn without(self, output: Output<V>) -> Self {
        Self::from_bits(self.0 & !output.bit())
    }

    /// Whether `output` is in the set.
    #[must_use]
    pub const fn contains(self, output: Output<V>) -> bool {
        self.0 & output.bit() != 0
    }

    /// Whether the set has no output.
    #[must_use]
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The outputs, from A0 up.
    pub fn iter(self) -> impl Iterator<Item = Output<V>> + Clone {
        Output::all().filter(move |&output| self.contains(output))
    }
}

impl<V: Variant> Default for OutputSet<V> {
    fn default() -> Self {
        Self::NONE
    }
}

impl<V: Variant> ops::BitOr for OutputSet<V> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self::from_bits(self.0 | other.0)
    }
}

impl<V: Variant> ops::BitAnd for OutputSet<V> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self::from_bits(self.0 & other.0)
    }
}

impl<V: Variant> ops::Not for OutputSet<V> {
    type Output = Self;

    fn not(self) -> Self {
        Self::from_bits(!self.0)
    }
}

impl<V: Variant> FromIterator<Output<V>> for OutputSet<V> {
    fn from_iter<I: IntoIterator<Item = Output<V>>>(outputs: I) -> Self {
        outputs.into_iter().fold(Self::NONE, Self::with)
    }
}

impl<V: Variant> fmt::Display for OutputSet<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("none");
        }
        let mut separator = "";
        for output in self.iter() {
            write!(f, "{separator}{output}")?;
            separator = ", ";
        }
        Ok(())
    }
}

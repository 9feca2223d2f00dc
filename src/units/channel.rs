//! Which chip, and which of its channels. Each chip's module names the sizes that it uses.

use core::fmt;

ranged!(
    /// A chip's place on its bus, 0 to `LAST`, as set by its address pins.
    #[derive(Default)]
    pub struct Address<const LAST: u8>(u8), "address", 0, LAST
);

ranged!(
    /// One of a chip's `COUNT` channels. They count from 1, as on TI's pins.
    pub struct Channel<const COUNT: u8>(u8), "channel", 1, COUNT
);

impl<const LAST: u8> Address<LAST> {
    /// Every address, in rising order.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..=LAST).map(Self)
    }

    /// The same address in another range, such as that of one generation.
    ///
    /// ```
    /// use ti_lmm::lamp::{Address, Chip};
    ///
    /// let chip = Chip::tps92664(Address::of::<3>().convert()?);
    /// assert_eq!(chip.address(), 3);
    /// # Ok::<(), ti_lmm::units::OutOfRange>(())
    /// ```
    ///
    /// # Errors
    /// If it is above `TO`.
    pub const fn convert<const TO: u8>(self) -> Result<Address<TO>, super::OutOfRange> {
        Address::new(self.0)
    }
}

impl<const COUNT: u8> Channel<COUNT> {
    /// Every channel, in rising order.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (1..=COUNT).map(Self)
    }

    /// The channel's place in an array: 0 for channel 1.
    #[must_use]
    pub const fn index(self) -> usize {
        self.0 as usize - 1
    }
}

/// Some of a chip's `COUNT` channels (at most 32), such as those with a fault.
///
/// ```
/// use ti_lmm::units::{Channel, ChannelSet};
///
/// let open = ChannelSet::<16>::from_bits(0b101);
/// assert!(open.contains(Channel::of::<3>()));
/// assert_eq!(open.to_string(), "1, 3");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ChannelSet<const COUNT: u8>(u32);

impl<const COUNT: u8> ChannelSet<COUNT> {
    /// No channel.
    pub const NONE: Self = Self(0);
    /// Every channel.
    pub const ALL: Self = Self(u32::MAX >> (32 - COUNT));

    /// Bit 0 is channel 1. Bits past the last channel are dropped.
    #[must_use]
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits & Self::ALL.0)
    }

    /// Bit 0 is channel 1.
    #[must_use]
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// This set and `channel`.
    #[must_use]
    pub const fn with(self, channel: Channel<COUNT>) -> Self {
        Self(self.0 | Self::bit(channel))
    }

    /// This set less `channel`.
    #[must_use]
    pub const fn without(self, channel: Channel<COUNT>) -> Self {
        Self(self.0 & !Self::bit(channel))
    }

    /// Whether `channel` is in the set.
    #[must_use]
    pub const fn contains(self, channel: Channel<COUNT>) -> bool {
        self.0 & Self::bit(channel) != 0
    }

    /// Whether the set has no channel.
    #[must_use]
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The channels, in rising order.
    pub fn iter(self) -> impl Iterator<Item = Channel<COUNT>> + Clone {
        Channel::all().filter(move |&channel| self.contains(channel))
    }

    const fn bit(channel: Channel<COUNT>) -> u32 {
        1 << (channel.index() % 32)
    }
}

impl<const COUNT: u8> core::ops::BitOr for ChannelSet<COUNT> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl<const COUNT: u8> core::ops::BitAnd for ChannelSet<COUNT> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl<const COUNT: u8> core::ops::Not for ChannelSet<COUNT> {
    type Output = Self;

    fn not(self) -> Self {
        Self::from_bits(!self.0)
    }
}

impl<const COUNT: u8> FromIterator<Channel<COUNT>> for ChannelSet<COUNT> {
    fn from_iter<I: IntoIterator<Item = Channel<COUNT>>>(channels: I) -> Self {
        channels.into_iter().fold(Self::NONE, Self::with)
    }
}

impl<const COUNT: u8> fmt::Display for ChannelSet<COUNT> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("none");
        }
        let mut separator = "";
        for channel in self.iter() {
            write!(f, "{separator}{channel}")?;
            separator = ", ";
        }
        Ok(())
    }
}

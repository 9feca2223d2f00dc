//! How each generation numbers its chips and channels.

pub mod tps92661 {
    /// A chip's address, 0 to 7.
    pub type Address = crate::units::Address<7>;
    /// A channel, 1 to 12.
    pub type Channel = crate::units::Channel<12>;
    /// Some of a chip's channels.
    pub type ChannelSet = crate::units::ChannelSet<12>;
}

pub mod tps92662 {
    /// A chip's address, 0 to 30.
    pub type Address = crate::units::Address<30>;
    /// A channel, 1 to 12.
    pub type Channel = crate::units::Channel<12>;
    /// Some of a chip's channels.
    pub type ChannelSet = crate::units::ChannelSet<12>;
}

pub mod tps9266x {
    /// A chip's address, 0 to 15.
    pub type Address = crate::units::Address<15>;
    /// A channel, 1 to 16.
    pub type Channel = crate::units::Channel<16>;
    /// Some of a chip's channels.
    pub type ChannelSet = crate::units::ChannelSet<16>;
}

//! The TPS92664, TPS92665 and TPS92667.

pub mod registers;
pub mod variant;

/// A chip's address, 0 to 15.
pub type Address = crate::units::Address<15>;
/// A channel, 1 to 16.
pub type Channel = crate::units::Channel<16>;
/// Some of a chip's channels.
pub type ChannelSet = crate::units::ChannelSet<16>;

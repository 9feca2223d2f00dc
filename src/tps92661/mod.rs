//! The TPS92661.

pub mod registers;
pub mod variant;

/// A chip's address, 0 to 7.
pub type Address = crate::units::Address<7>;
/// A channel, 1 to 12.
pub type Channel = crate::units::Channel<12>;
/// Some of a chip's channels.
pub type ChannelSet = crate::units::ChannelSet<12>;

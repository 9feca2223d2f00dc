//! The TPS92662(A) and TPS92663(A).

pub mod registers;
pub mod variant;

/// A chip's address, 0 to 30.
pub type Address = crate::units::Address<30>;
/// A channel, 1 to 12.
pub type Channel = crate::units::Channel<12>;
/// Some of a chip's channels.
pub type ChannelSet = crate::units::ChannelSet<12>;

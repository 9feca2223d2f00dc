//! What never changes about a lamp: its chips, its pixels and its current sources.

mod chip;
mod error;
mod layout;
mod pixel;

pub use chip::Chip;
pub use error::{LayoutError, LayoutMessage};
pub use layout::Layout;
pub(super) use layout::{Slot, Wiring, chip_bit};
pub use pixel::Pixel;

/// The address of a pixel's chip, of any generation.
///
/// A chip's constructor takes the narrower address of its own generation, so import
/// [`units::Address`](crate::units::Address), which serves for both. [`Pixel::on`] needs no address,
/// and [`convert`](crate::units::Address::convert) turns one kind into the other.
pub type Address = crate::units::Address<30>;
/// A pixel's channel, on any generation.
pub type Channel = crate::units::Channel<16>;

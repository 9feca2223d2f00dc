//! What the drivers of the three generations share.
//!
//! [`Chip`] and [`Group`] do the I/O. They are generic over the bus alone, so firmware carries
//! them once. The macros only declare each generation's public types, whose methods call these two.

mod chip;
mod config;
mod gen2_gen3;
mod gen2_gen3_handles;
mod group;
mod handles;
mod scan;
mod start;

pub(crate) use chip::{Chip, Identity, refused};
pub(crate) use config::config;
pub(crate) use gen2_gen3::{line_settings, may_broadcast_settings};
pub(crate) use gen2_gen3_handles::gen2_gen3_handles;
pub(crate) use group::{ClockOutputs, Group};
pub(crate) use handles::handles;
pub use scan::Scan;
pub(crate) use start::{leader_last, twelve_even_phases};

//! What the drivers of the three generations share.
//!
//! `Chip` does the I/O and is generic over the bus alone, so firmware carries it once. The macros
//! give each generation's public types the same methods, as thin wrappers over it.

mod chip;
mod config;
mod handles;
mod later;
mod maps;
mod scan;

pub(crate) use chip::{Chip, refused};
pub(crate) use config::{config, leader_last, twelve_even_phases};
pub(crate) use handles::handles;
pub(crate) use later::{later_generation, line_settings};
pub use scan::Scan;

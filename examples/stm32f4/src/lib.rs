//! What the two headlamps share: the board's set-up and the adaptive beam.

#![no_std]

pub mod beam;
pub mod board;

use {defmt_rtt as _, panic_probe as _};

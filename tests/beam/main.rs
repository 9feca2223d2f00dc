//! The beam layer, with no lamp.

#![cfg(feature = "beam")]

mod faults;
mod geometry;
mod masks;
mod properties;
mod rig;

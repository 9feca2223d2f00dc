//! The two parts, as types.

use core::{fmt::Debug, hash::Hash};

use super::registers::{COMMON, OUTPUTS_160, OUTPUTS_240, STANDBY};
use crate::register::{Map, sealed::Sealed};

/// A FlexWire LED driver with eight groups of outputs.
pub trait Variant: Sealed + Copy + Debug + Ord + Hash {
    /// The outputs in each group.
    const PER_GROUP: u8;
    /// Its registers by name and by address, for tools.
    const MAP: Map;

    /// One `T` for each output, in the order of [`Output::index`](super::Output::index):
    /// `[T; 16]` or `[T; 24]`.
    type Each<T>: AsRef<[T]>;
}

/// A part with the NSTB pin.
pub trait HasStandby: Variant {}

/// The TPS929160-Q1: 16 outputs, A0 and A1 to H0 and H1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Tps929160;

impl Sealed for Tps929160 {}

impl Variant for Tps929160 {
    const PER_GROUP: u8 = 2;
    const MAP: Map = Map::new(&[OUTPUTS_160, COMMON, STANDBY]);

    type Each<T> = [T; 16];
}

impl HasStandby for Tps929160 {}

/// The TPS929240-Q1 or TPS929240A-Q1: 24 outputs, A0 to A2 up to H0 to H2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Tps929240;

impl Sealed for Tps929240 {}

impl Variant for Tps929240 {
    const PER_GROUP: u8 = 3;
    const MAP: Map = Map::new(&[OUTPUTS_240, COMMON]);

    type Each<T> = [T; 24];
}

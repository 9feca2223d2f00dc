//! What sets the three parts apart, as types.

use crate::Part;
use crate::register::{sealed::Sealed, variants};

/// A part of the third generation.
pub trait Variant: Sealed {
    /// Its name at run time.
    const PART: Part;
}

/// A part with an oscillator, which can clock the others.
#[diagnostic::on_unimplemented(message = "`{Self}` has no oscillator")]
pub trait HasOscillator: Variant {}

/// A part with an ADC. That the TPS92665 has one is likely, not confirmed. That the TPS92667 has
/// none rests on one source, and that it lacks LEDONTH, VLEDON and VLEDOFF is inferred from that.
#[diagnostic::on_unimplemented(message = "`{Self}` has no ADC")]
pub trait HasAdc: Variant {}

/// A part with an MTP (multiple-time programmable) memory.
#[diagnostic::on_unimplemented(message = "`{Self}` has no MTP")]
pub trait HasMtp: Variant {}

variants! {
    /// The TPS92664-Q1.
    Tps92664: HasOscillator, HasAdc, HasMtp;
    /// The TPS92665-Q1. It sends only 16 MHz, so it cannot lead a bus at 500 kbit/s.
    Tps92665: HasOscillator, HasAdc;
    /// The TPS92667-Q1.
    Tps92667:;
}

/// The MTP of a TPS92664: a second address space, with registers of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Mtp;

/// Implemented by [`Mtp`] alone.
#[diagnostic::on_unimplemented(message = "`{Self}` is not the MTP; use the driver's `read_mtp`")]
pub trait IsMtp: Sealed {}

impl Sealed for Mtp {}

impl IsMtp for Mtp {}

//! What sets the four parts apart, as types.

use crate::Part;
use crate::register::{sealed::Sealed, variants};

/// A part of the second generation.
pub trait Variant: Sealed {
    /// Its name at run time.
    const PART: Part;
}

/// A part that is known to have the XTALDS and DSTR registers.
#[diagnostic::on_unimplemented(message = "`{Self}` is not known to have XTALDS or DSTR")]
pub trait HasDriveStrength: Variant {}

variants! {
    /// The TPS92662-Q1.
    Tps92662:;
    /// The TPS92662A-Q1.
    Tps92662A: HasDriveStrength;
    /// The TPS92663-Q1. Its map is taken to be the TPS92662's; its channel count is not confirmed.
    Tps92663:;
    /// The TPS92663A-Q1. Its map is taken to be the TPS92662's; which six channels it has is not
    /// known.
    Tps92663A:;
}

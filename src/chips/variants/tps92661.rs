//! The one part of the first generation, as a type.

use crate::Part;
use crate::register::{sealed::Sealed, variants};

/// A part of the first generation.
pub trait Variant: Sealed {
    /// Its name at run time.
    const PART: Part;
}

variants! {
    /// The TPS92661-Q1.
    Tps92661:;
}

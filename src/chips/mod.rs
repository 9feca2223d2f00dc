//! The drivers of the three generations of matrix managers, above the code that they share.
//!
//! Imports point one way, from the top of this table to the bottom.
//!
//! | Module | Holds |
//! |---|---|
//! | `maps` | Which register tables each part has |
//! | `tps92661`, `tps92662`, `tps9266x` | Each generation's public driver |
//! | `common` | The I/O that the generations share |
//! | `registers` | Each generation's registers, which its driver re-exports |
//! | `variants`, `numbering` | Types for the parts, addresses and channels, likewise re-exported |

pub(crate) mod common;
mod maps;
mod numbering;
mod registers;
pub mod tps92661;
pub mod tps92662;
pub mod tps9266x;
mod variants;

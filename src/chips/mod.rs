//! The drivers of the three generations of matrix managers, above the code that they share.

pub(crate) mod common;
pub mod tps92661;
pub mod tps92662;
pub mod tps9266x;

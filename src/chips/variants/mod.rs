//! A type for each part, and a trait for each feature that only some parts have.

pub mod tps92661;
pub mod tps92662;
pub mod tps9266x;

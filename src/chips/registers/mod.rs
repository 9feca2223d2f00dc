//! The register map of each generation. Nothing here does I/O.

pub mod tps92661;
pub mod tps92662;
pub mod tps9266x;

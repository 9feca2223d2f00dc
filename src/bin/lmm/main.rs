//! The `lmm` tool.

fn main() {}

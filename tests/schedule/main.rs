//! The scheduler, against TI's figures and against a plain count-by-count sum.

#[path = "../support/beams.rs"]
mod beams;
mod design;
mod fitting;
mod light;
mod packing;
mod phases;
mod values;
mod worksheet;

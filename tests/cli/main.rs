//! Runs the built `lmm`.

#![cfg(feature = "cli")]

mod decode;
mod formats;
mod plan;
mod run;
mod table;

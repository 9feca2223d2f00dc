//! Runs the built `lmm`.

#![cfg(feature = "cli")]

#[cfg(unix)]
mod bench;
mod bring_up;
mod decode;
mod drive;
mod formats;
mod layouts;
mod plan;
mod play;
mod run;
#[cfg(unix)]
mod serial;
mod table;

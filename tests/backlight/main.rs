//! The TLC6C57xx and the backlight: literal bytes against mocks, and behaviour against the
//! simulator.

#![cfg(feature = "tlc6c57xx")]

#[path = "../support/finish.rs"]
mod finish;
#[path = "../support/shifted.rs"]
mod shifted;

mod values;

#[cfg(feature = "backlight")]
mod image;
#[cfg(feature = "backlight")]
mod map;
#[cfg(feature = "backlight")]
mod sensors;

#[cfg(feature = "sim")]
#[macro_use]
mod bench;
#[cfg(all(feature = "sim", feature = "async"))]
mod dropped;
#[cfg(feature = "sim")]
mod duty;
#[cfg(feature = "sim")]
mod simulator;

/// The tests of the driver's calls, on the blocking interface.
#[path = "."]
mod blocking {
    use ti_lmm::tlc6c57xx::Interface;

    use crate::finish::Blocking as Finish;

    #[cfg(feature = "sim")]
    mod chain;
    #[cfg(feature = "sim")]
    mod faults;
    #[cfg(all(feature = "sim", feature = "backlight"))]
    mod frames;
    mod wire;
}

/// The same tests, on the async interface.
#[cfg(feature = "async")]
#[allow(clippy::duplicate_mod)]
#[path = "."]
mod asynch {
    use ti_lmm::tlc6c57xx::AsyncInterface as Interface;

    use crate::finish::Async as Finish;

    #[cfg(feature = "sim")]
    mod chain;
    #[cfg(feature = "sim")]
    mod faults;
    #[cfg(all(feature = "sim", feature = "backlight"))]
    mod frames;
    mod wire;
}

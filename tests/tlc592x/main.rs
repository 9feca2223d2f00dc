//! The TLC5923 and TLC5924: literal bytes against mocks, and behaviour against the simulator.

#![cfg(feature = "tlc592x")]

#[path = "../support/finish.rs"]
mod finish;
#[path = "../support/shifted.rs"]
mod shifted;

mod values;

#[cfg(feature = "sim")]
#[macro_use]
mod bench;
#[cfg(all(feature = "sim", feature = "async"))]
mod dropped;
#[cfg(feature = "sim")]
mod simulator;

/// The tests of the driver's calls, on the blocking interface.
#[path = "."]
mod blocking {
    use ti_lmm::tlc592x::Interface;

    use crate::finish::Blocking as Finish;

    #[cfg(feature = "sim")]
    mod chain;
    #[cfg(feature = "sim")]
    mod matrix;
    mod wire;
}

/// The same tests, on the async interface.
#[cfg(feature = "async")]
#[allow(clippy::duplicate_mod)]
#[path = "."]
mod asynch {
    use ti_lmm::tlc592x::AsyncInterface as Interface;

    use crate::finish::Async as Finish;

    #[cfg(feature = "sim")]
    mod chain;
    #[cfg(feature = "sim")]
    mod matrix;
    mod wire;
}

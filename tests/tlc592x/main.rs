//! The TLC5923 and TLC5924: literal bytes against mocks, and behaviour against the simulator.

#![cfg(feature = "tlc592x")]

/// Runs each test with the blocking driver, and with the async one.
macro_rules! both {
    ($(async fn $name:ident() $body:block)*) => {
        mod blocking {
            use super::*;
            use ti_lmm::tlc592x::Interface;
            $(#[maybe_async::must_be_sync] #[test] async fn $name() $body)*
        }
        #[cfg(feature = "async")]
        mod asynch {
            use super::*;
            use ti_lmm::tlc592x::AsyncInterface as Interface;
            $(#[test] fn $name() { embassy_futures::block_on(async $body) })*
        }
    };
}

mod values;
mod wire;

#[cfg(feature = "sim")]
#[macro_use]
mod bench;
#[cfg(feature = "sim")]
mod chain;
#[cfg(all(feature = "sim", feature = "async"))]
mod dropped;
#[cfg(feature = "sim")]
mod matrix;
#[cfg(feature = "sim")]
mod simulator;

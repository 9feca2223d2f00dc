//! The matrix managers' registers and drivers: against literal bytes, and on the simulator.

mod registers;
mod timing;
mod wire;

#[cfg(all(feature = "sim", feature = "async"))]
mod dropped;
#[cfg(feature = "sim")]
mod quirks;
#[cfg(feature = "sim")]
mod rig;

/// The suite, on a blocking bus.
#[cfg(feature = "sim")]
#[path = "."]
mod blocking {
    use ti_lmm::{bus::Bus, sim};

    mod suite;

    fn connect(board: &sim::Board) -> Bus<sim::SimPort> {
        board.bus()
    }

    impl<T, E: std::fmt::Debug> Call<T, E> for Result<T, E> {
        fn result(self) -> Self {
            self
        }
    }

    crate::rig::call_trait!();
}

/// The same suite, on an async bus.
#[cfg(all(feature = "sim", feature = "async"))]
#[path = "."]
mod asynch {
    use ti_lmm::{bus::AsyncBus, sim};

    #[allow(clippy::duplicate_mod)]
    mod suite;

    fn connect(board: &sim::Board) -> AsyncBus<sim::AsyncSimPort> {
        board.async_bus()
    }

    impl<T, E: std::fmt::Debug, F: Future<Output = Result<T, E>>> Call<T, E> for F {
        fn result(self) -> Result<T, E> {
            embassy_futures::block_on(self)
        }
    }

    crate::rig::call_trait!();
}

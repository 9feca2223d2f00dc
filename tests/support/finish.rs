//! Lets one test run on a blocking driver and on an async one: `finish()` gives a call's result.

pub trait Blocking: Sized {
    fn finish(self) -> Self {
        self
    }
}

impl Blocking for () {}
impl<T, E> Blocking for Result<T, E> {}

#[cfg(feature = "async")]
pub trait Async: Future + Sized {
    fn finish(self) -> Self::Output {
        embassy_futures::block_on(self)
    }
}

#[cfg(feature = "async")]
impl<F: Future> Async for F {}

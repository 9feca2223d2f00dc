//! What the tests of the shift-register drivers share.

use embedded_hal_mock::eh1::digital::{Mock, State, Transaction};

/// A pin that expects these levels, such as `"010"`.
pub fn pin(levels: &str) -> Mock {
    let state = |level| match level {
        '1' => State::High,
        _ => State::Low,
    };
    let edges: Vec<_> = levels.chars().map(state).map(Transaction::set).collect();
    Mock::new(&edges)
}

/// Whether `future` finished within `polls`.
#[cfg(all(feature = "sim", feature = "async"))]
pub fn finishes(polls: usize, future: impl Future) -> bool {
    let mut future = core::pin::pin!(future);
    let mut context = core::task::Context::from_waker(core::task::Waker::noop());
    (0..polls).any(|_| future.as_mut().poll(&mut context).is_ready())
}

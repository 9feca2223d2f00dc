//! The serial port as the bus sees it, and adapters for the HAL traits.
//!
//! | Adapter | For a UART with | Feature |
//! |---|---|---|
//! | [`NbPort`] | embedded-hal-nb `Read` and `Write` | |
//! | `IoPort` | embedded-io `Read`, `ReadReady` and `Write` | `embedded-io` |
//! | `AsyncIoPort` | embedded-io-async `Read` and `Write` | `async` |
//!
//! Each takes a delay, with which it times out every wait, and a break hook. [`Halves`] joins a
//! separate transmitter and receiver for any of them. For anything else, implement [`Port`].
//!
//! # The break hook
//!
//! Chips that have lost their place in the byte stream find it again only when the line is held
//! low for 12 bit times or more, which is called a break. No HAL trait can send one, and zero bytes
//! are too short, so you supply a function that does. It gets the UART, the delay and the time to
//! stay low. `docs/hals.md` has one for each common HAL.

#[cfg(feature = "async")]
mod async_io;
mod halves;
#[cfg(feature = "embedded-io")]
mod io;
mod nb;
mod polling;
mod transfer;

#[cfg(feature = "async")]
pub use async_io::AsyncIoPort;
pub use halves::{HalfError, Halves};
#[cfg(feature = "embedded-io")]
pub use io::IoPort;
pub use nb::NbPort;
pub use polling::Polling;
pub use transfer::Transfer;

use crate::units::Micros;

/// A UART with a way to time its waits. It knows nothing of the protocol.
pub trait Port {
    /// What the UART reports.
    type Error;

    /// Sends and receives until `transfer` is done or its timeout has passed.
    ///
    /// Running out of time is no error: the bus sees how far the transfer got. A timeout of zero
    /// asks for the bytes that have already arrived.
    ///
    /// # Errors
    /// If the UART reports one. Reporting it should clear it.
    fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), Self::Error>;

    /// Holds the line low for `low`, or at least for 12 bit times, and releases it.
    ///
    /// # Errors
    /// If the UART reports one.
    fn send_break(&mut self, low: Micros) -> Result<(), Self::Error>;

    /// Waits for at least `time`.
    fn wait(&mut self, time: Micros);
}

/// [`Port`] for async code. The bus copes with any of these futures being dropped.
#[cfg(feature = "async")]
#[allow(async_fn_in_trait)] // As in embedded-hal-async: embedded executors need no `Send`.
pub trait AsyncPort {
    /// What the UART reports.
    type Error;

    /// See [`Port::transfer`].
    ///
    /// # Errors
    /// If the UART reports one.
    async fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), Self::Error>;

    /// See [`Port::send_break`].
    ///
    /// # Errors
    /// If the UART reports one.
    async fn send_break(&mut self, low: Micros) -> Result<(), Self::Error>;

    /// Waits for at least `time`.
    async fn wait(&mut self, time: Micros);
}

/// A break hook that does nothing, for mocks and for FlexWire, which has no break.
///
/// Do not ship it with matrix managers: one lost byte can leave them deaf until a power cycle.
pub fn no_break<U, D>(_uart: &mut U, _delay: &mut D, _low: Micros) {}

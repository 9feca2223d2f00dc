//! The wires of a board of shift registers, as embedded-hal traits.

use core::fmt;
use core::time::Duration;
use std::boxed::Box;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use embedded_hal::{delay, digital, spi};

/// The far end of the wires.
pub(super) trait Wired: fmt::Debug + Send {
    /// Counts one call of the HAL.
    fn attempt(&mut self) -> Result<(), Failure>;
    /// Hands a byte to the controller's transmitter, which holds the last one back.
    fn send(&mut self, byte: u8);
    /// Clocks out the byte that was held back, and returns what came from the chain meanwhile.
    fn flush(&mut self) -> u8;
    fn pass(&mut self, time: Duration);
    fn error_is_low(&self) -> bool;
}

pub(super) fn lock<M: ?Sized>(model: &Mutex<M>) -> MutexGuard<'_, M> {
    model.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Fails when `calls` has run down to zero, and only then.
pub(super) fn count_down(calls: &mut Option<usize>) -> Result<(), Failure> {
    let left = *calls;
    *calls = left.and_then(|calls| calls.checked_sub(1));
    if left == Some(0) {
        Err(Failure)
    } else {
        Ok(())
    }
}

/// The error that a board's `fail_after` injects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Failure;

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a failure injected by the simulator")
    }
}

impl core::error::Error for Failure {}

impl spi::Error for Failure {
    fn kind(&self) -> spi::ErrorKind {
        spi::ErrorKind::Other
    }
}

impl digital::Error for Failure {
    fn kind(&self) -> digital::ErrorKind {
        digital::ErrorKind::Other
    }
}

/// The SPI bus of a board, blocking and async.
///
/// As on many controllers, a write returns before its last byte has left: flush it. An async
/// write or transfer yields after each byte, so that a test can drop it part-way.
#[derive(Debug)]
pub struct Spi(pub(super) Arc<Mutex<dyn Wired>>);

impl Spi {
    /// The bytes of a write that get out, and how it ends.
    fn begin<'a>(&self, words: &'a [u8]) -> (&'a [u8], Result<(), Failure>) {
        match lock(&self.0).attempt() {
            Ok(()) => (words, Ok(())),
            failed => (&words[..words.len() / 2], failed),
        }
    }
}

impl spi::ErrorType for Spi {
    type Error = Failure;
}

impl spi::SpiBus for Spi {
    fn read(&mut self, words: &mut [u8]) -> Result<(), Failure> {
        self.transfer(words, &[])
    }

    fn write(&mut self, words: &[u8]) -> Result<(), Failure> {
        let (sent, result) = self.begin(words);
        sent.iter().for_each(|&byte| lock(&self.0).send(byte));
        result
    }

    fn transfer(&mut self, read: &mut [u8], write: &[u8]) -> Result<(), Failure> {
        let mut words = write.to_vec();
        words.resize(read.len().max(write.len()), 0);
        self.transfer_in_place(&mut words)?;
        read.copy_from_slice(&words[..read.len()]);
        Ok(())
    }

    fn transfer_in_place(&mut self, words: &mut [u8]) -> Result<(), Failure> {
        let mut model = lock(&self.0);
        model.attempt()?;
        for word in words {
            model.send(*word);
            *word = model.flush();
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Failure> {
        let mut model = lock(&self.0);
        model.attempt()?;
        model.flush();
        Ok(())
    }
}

#[cfg(feature = "async")]
impl embedded_hal_async::spi::SpiBus for Spi {
    async fn read(&mut self, words: &mut [u8]) -> Result<(), Failure> {
        spi::SpiBus::read(self, words)
    }

    async fn write(&mut self, words: &[u8]) -> Result<(), Failure> {
        let (sent, result) = self.begin(words);
        for &byte in sent {
            lock(&self.0).send(byte);
            embassy_futures::yield_now().await;
        }
        result
    }

    async fn transfer(&mut self, read: &mut [u8], write: &[u8]) -> Result<(), Failure> {
        spi::SpiBus::transfer(self, read, write)
    }

    async fn transfer_in_place(&mut self, words: &mut [u8]) -> Result<(), Failure> {
        lock(&self.0).attempt()?;
        for word in words {
            embassy_futures::yield_now().await;
            let mut model = lock(&self.0);
            model.send(*word);
            *word = model.flush();
        }
        Ok(())
    }

    async fn flush(&mut self) -> Result<(), Failure> {
        embassy_futures::yield_now().await;
        spi::SpiBus::flush(self)
    }
}

/// An output pin of the controller, wired to a board.
pub struct Pin(Box<dyn Fn(bool) -> Result<(), Failure> + Send + Sync>);

impl Pin {
    pub(super) fn new<M: Wired + 'static>(
        model: &Arc<Mutex<M>>,
        drive: impl Fn(&mut M, bool) + Send + Sync + 'static,
    ) -> Self {
        let model = Arc::clone(model);
        Self(Box::new(move |high| {
            let mut model = lock(&model);
            model.attempt().map(|()| drive(&mut model, high))
        }))
    }
}

impl fmt::Debug for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pin").finish_non_exhaustive()
    }
}

impl digital::ErrorType for Pin {
    type Error = Failure;
}

impl digital::OutputPin for Pin {
    fn set_low(&mut self) -> Result<(), Failure> {
        self.set_state(digital::PinState::Low)
    }

    fn set_high(&mut self) -> Result<(), Failure> {
        self.set_state(digital::PinState::High)
    }

    fn set_state(&mut self, state: digital::PinState) -> Result<(), Failure> {
        self.0(state.into())
    }
}

/// The open-drain error line of a board.
#[derive(Debug)]
pub struct ErrorPin(pub(super) Arc<Mutex<dyn Wired>>);

impl digital::ErrorType for ErrorPin {
    type Error = Failure;
}

impl digital::InputPin for ErrorPin {
    fn is_high(&mut self) -> Result<bool, Failure> {
        self.is_low().map(|low| !low)
    }

    fn is_low(&mut self) -> Result<bool, Failure> {
        let mut model = lock(&self.0);
        model.attempt()?;
        Ok(model.error_is_low())
    }
}

/// A delay that passes a board's time and returns at once.
#[derive(Debug)]
pub struct Delay(pub(super) Arc<Mutex<dyn Wired>>);

impl delay::DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        lock(&self.0).pass(Duration::from_nanos(ns.into()));
    }
}

#[cfg(feature = "async")]
impl embedded_hal_async::delay::DelayNs for Delay {
    async fn delay_ns(&mut self, ns: u32) {
        embassy_futures::yield_now().await;
        delay::DelayNs::delay_ns(self, ns);
    }
}

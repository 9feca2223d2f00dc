//! The board's wires, as embedded-hal traits.

use core::fmt;
use core::time::Duration;

use embedded_hal::{delay, digital, spi};

use super::Board;
use super::model::Wire;

/// The error that [`Board::fail_after`] injects.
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

/// The SPI bus of a [`Board`], blocking and async.
///
/// As on many controllers, a write returns before its last byte has left: flush it. An async
/// write yields after each byte, so that a test can drop it part-way.
#[derive(Debug)]
pub struct Spi(pub(super) Board);

impl Spi {
    /// The bytes of a write that get out, and how it ends.
    fn begin<'a>(&self, words: &'a [u8]) -> (&'a [u8], Result<(), Failure>) {
        match self.0.model().attempt() {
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
        sent.iter().for_each(|&byte| self.0.model().send(byte));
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
        let mut model = self.0.model();
        model.attempt()?;
        for word in words {
            model.send(*word);
            *word = model.flush();
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Failure> {
        let mut model = self.0.model();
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
            self.0.model().send(byte);
            embassy_futures::yield_now().await;
        }
        result
    }

    async fn transfer(&mut self, read: &mut [u8], write: &[u8]) -> Result<(), Failure> {
        spi::SpiBus::transfer(self, read, write)
    }

    async fn transfer_in_place(&mut self, words: &mut [u8]) -> Result<(), Failure> {
        spi::SpiBus::transfer_in_place(self, words)
    }

    async fn flush(&mut self) -> Result<(), Failure> {
        embassy_futures::yield_now().await;
        spi::SpiBus::flush(self)
    }
}

/// MODE, XLAT, BLANK or a row switch of a [`Board`].
#[derive(Debug)]
pub struct Pin(pub(super) Board, pub(super) Wire);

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
        let mut model = self.0.model();
        model.attempt()?;
        model.drive(self.1, state.into());
        Ok(())
    }
}

/// The XERR line of a [`Board`].
#[derive(Debug)]
pub struct Xerr(pub(super) Board);

impl digital::ErrorType for Xerr {
    type Error = Failure;
}

impl digital::InputPin for Xerr {
    fn is_high(&mut self) -> Result<bool, Failure> {
        self.is_low().map(|low| !low)
    }

    fn is_low(&mut self) -> Result<bool, Failure> {
        let mut model = self.0.model();
        model.attempt()?;
        Ok(model.xerr_is_low())
    }
}

/// A delay that passes a [`Board`]'s time and returns at once.
#[derive(Debug)]
pub struct Delay(pub(super) Board);

impl delay::DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        self.0.model().pass(Duration::from_nanos(ns.into()));
    }
}

//! The adapter for embedded-hal-nb.

use embedded_hal::delay::DelayNs;
use embedded_hal_nb::nb;
use embedded_hal_nb::serial::{Read, Write};

use super::{Polling, Port, Transfer};
use crate::units::Micros;

/// A [`Port`] over an embedded-hal-nb UART. It reads between writes when an echo is due, so a
/// one-byte receiver is enough. On a PC each byte would be a system call: implement [`Port`] there.
///
/// ```
/// # use embedded_hal_mock::eh1::{delay::NoopDelay, serial::Mock};
/// # let (uart, delay) = (Mock::<u8>::new(&[]), NoopDelay);
/// # fn hold_tx_low(_: &mut Mock<u8>, _: bool) {}
/// use embedded_hal::delay::DelayNs;
/// use ti_lmm::port::NbPort;
///
/// let port = NbPort::new(uart, delay, |uart, delay, low| {
///     hold_tx_low(uart, true); // However your HAL does it.
///     delay.delay_us(low.get());
///     hold_tx_low(uart, false);
/// });
/// let (mut uart, delay) = port.release();
/// # uart.done();
/// ```
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct NbPort<U, D, B = fn(&mut U, &mut D, Micros)> {
    uart: U,
    delay: D,
    break_hook: B,
    polling: Polling,
}

impl<U, D, B: FnMut(&mut U, &mut D, Micros)> NbPort<U, D, B> {
    /// Takes a UART set to 8N1, a delay and a [break hook](super#the-break-hook).
    #[must_use]
    pub const fn new(uart: U, delay: D, break_hook: B) -> Self {
        Self {
            uart,
            delay,
            break_hook,
            polling: Polling::DEFAULT,
        }
    }

    /// Changes how it waits for a byte.
    #[must_use]
    pub const fn with_polling(mut self, polling: Polling) -> Self {
        self.polling = polling;
        self
    }

    /// Gives back the UART and the delay.
    pub fn release(self) -> (U, D) {
        (self.uart, self.delay)
    }
}

impl<U: Read + Write, D: DelayNs, B: FnMut(&mut U, &mut D, Micros)> Port for NbPort<U, D, B> {
    type Error = U::Error;

    fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), U::Error> {
        self.polling.run(transfer, &mut self.delay, |transfer| {
            let mut moved = false;
            while let Some(&byte) = transfer.unsent().first()
                && ready(self.uart.write(byte))?.is_some()
            {
                transfer.mark_sent(1);
                moved = true;
                if transfer.is_listening() {
                    break;
                }
            }
            if transfer.is_listening()
                && let Some(slot) = transfer.unfilled().first_mut()
                && let Some(byte) = ready(self.uart.read())?
            {
                *slot = byte;
                transfer.mark_received(1);
                moved = true;
            }
            Ok(moved)
        })
    }

    fn send_break(&mut self, low: Micros) -> Result<(), U::Error> {
        (self.break_hook)(&mut self.uart, &mut self.delay, low);
        Ok(())
    }

    fn wait(&mut self, time: Micros) {
        self.delay.delay_us(time.get());
    }
}

fn ready<T, E>(result: nb::Result<T, E>) -> Result<Option<T>, E> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(nb::Error::WouldBlock) => Ok(None),
        Err(nb::Error::Other(error)) => Err(error),
    }
}

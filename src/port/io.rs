//! The adapter for embedded-io.

use embedded_hal::delay::DelayNs;
use embedded_io::{Read, ReadReady, Write};

use super::{Polling, Port, Transfer};
use crate::units::Micros;

/// How often a UART that is ready may return `Ok(0)` before it is taken to be empty. A drain that
/// believed the first would leave stale input behind.
pub(super) const READ_TRIES: u8 = 16;

/// A [`Port`] over a blocking embedded-io UART.
///
/// It hands over a whole frame at once, so on a line with echo the UART must be able to buffer 39
/// received bytes, or the longest frame that you send.
///
/// `read_ready` must tell of a line error that stops the receiver. embassy-rp's `BufferedUart` does
/// not, and would stay deaf: give that one to `AsyncIoPort`.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct IoPort<U, D, B = fn(&mut U, &mut D, Micros)> {
    uart: U,
    delay: D,
    break_hook: B,
    polling: Polling,
}

impl<U, D, B: FnMut(&mut U, &mut D, Micros)> IoPort<U, D, B> {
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

impl<U, D, B> Port for IoPort<U, D, B>
where
    U: Read + ReadReady + Write,
    D: DelayNs,
    B: FnMut(&mut U, &mut D, Micros),
{
    type Error = U::Error;

    fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), U::Error> {
        self.polling.run(transfer, &mut self.delay, |transfer| {
            let (mut sent, mut received) = (0, 0);
            if !transfer.unsent().is_empty() {
                sent = self.uart.write(transfer.unsent())?;
                transfer.mark_sent(sent);
            }
            for _ in 0..READ_TRIES {
                // `read` has no timeout, so it is called only when it will not wait.
                if received > 0 || !transfer.is_listening() || !self.uart.read_ready()? {
                    break;
                }
                received = self.uart.read(transfer.unfilled())?;
            }
            transfer.mark_received(received);
            Ok(sent > 0 || received > 0)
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

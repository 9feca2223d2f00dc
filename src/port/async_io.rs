//! The adapter for embedded-io-async.

use embassy_futures::select::{Either, select};
use embassy_futures::yield_now;
use embedded_hal_async::delay::DelayNs;
use embedded_io_async::{Read, Write};

use super::io::READ_TRIES;
use super::{AsyncPort, Transfer};
use crate::units::Micros;

/// An [`AsyncPort`] over a buffered embedded-io-async UART.
///
/// The UART must go on receiving between reads, into a buffer of 39 bytes or more, and a `read`
/// that is dropped before it has returned must lose nothing. Embassy's buffered UARTs meet
/// this, but embassy-nrf reuses its buffer by halves and needs an even length of 78 or more.
///
/// The transmit buffer should hold the longest run of frames that get neither echo nor answer.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct AsyncIoPort<U, D, B> {
    uart: U,
    delay: D,
    break_hook: B,
}

impl<U, D, B: AsyncFnMut(&mut U, &mut D, Micros)> AsyncIoPort<U, D, B> {
    /// Takes a UART set to 8N1, a delay and an async [break hook](super#the-break-hook), such as
    /// `async |uart, _, _| uart.send_break(20).await`.
    #[must_use]
    pub const fn new(uart: U, delay: D, break_hook: B) -> Self {
        Self {
            uart,
            delay,
            break_hook,
        }
    }

    /// Gives back the UART and the delay.
    pub fn release(self) -> (U, D) {
        (self.uart, self.delay)
    }
}

impl<U, D, B> AsyncPort for AsyncIoPort<U, D, B>
where
    U: Read + Write,
    D: DelayNs,
    B: AsyncFnMut(&mut U, &mut D, Micros),
{
    type Error = U::Error;

    async fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), U::Error> {
        let timeout = transfer.timeout().get();
        for _ in 0..READ_TRIES {
            // Even a ready UART may yield first, so "no wait" is the shortest delay there is.
            let deadline = self.delay.delay_us(timeout.max(1));
            let mut stalled = false;
            // `select` polls the UART first: bytes that came in time are not lost to a late task.
            match select(pump(&mut self.uart, transfer, &mut stalled), deadline).await {
                Either::First(result) => return result,
                // A drain has no time to spare for an `Ok(0)`, so it gets another turn.
                Either::Second(()) if stalled && timeout == 0 => {}
                Either::Second(()) => break,
            }
        }
        Ok(())
    }

    async fn send_break(&mut self, low: Micros) -> Result<(), U::Error> {
        (self.break_hook)(&mut self.uart, &mut self.delay, low).await;
        Ok(())
    }

    async fn wait(&mut self, time: Micros) {
        self.delay.delay_us(time.get()).await;
    }
}

/// Sets `stalled` if the UART returns `Ok(0)`.
async fn pump<U: Read + Write>(
    uart: &mut U,
    transfer: &mut Transfer<'_>,
    stalled: &mut bool,
) -> Result<(), U::Error> {
    while !transfer.is_done() {
        let moved;
        if transfer.unsent().is_empty() {
            moved = uart.read(transfer.unfilled()).await?;
            transfer.mark_received(moved);
        } else {
            moved = uart.write(transfer.unsent()).await?;
            transfer.mark_sent(moved);
        }
        if moved == 0 {
            *stalled = true;
            // Otherwise a UART that keeps returning `Ok(0)` would starve the deadline.
            yield_now().await;
        }
    }
    Ok(())
}

//! The host's UART and delay, behind the HAL traits.

use core::{cell::RefCell, fmt};
use std::rc::Rc;

use embedded_hal_nb::{nb, serial};

#[cfg(feature = "async")]
use super::line::{Until, wait};
use super::{
    line::Line,
    time::{NANOSECOND, Time},
};
use crate::units::Micros;

/// What the simulated UART can report. Reporting an error clears it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UartError {
    /// A byte found the receiver full, and was lost.
    Overrun,
    /// A byte had no stop bit: the host heard its own break.
    Framing,
    /// A blocking embedded-io `read` found nothing on its way. A real one would never return.
    WouldHang,
}

impl fmt::Display for UartError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Overrun => "the receiver overran: read sooner, or give it a FIFO",
            Self::Framing => "a byte had no stop bit: drain the receiver after a break",
            Self::WouldHang => "this read would wait for ever: ask `read_ready` first",
        })
    }
}

impl core::error::Error for UartError {}

impl serial::Error for UartError {
    fn kind(&self) -> serial::ErrorKind {
        match self {
            Self::Overrun => serial::ErrorKind::Overrun,
            Self::Framing => serial::ErrorKind::FrameFormat,
            Self::WouldHang => serial::ErrorKind::Other,
        }
    }
}

/// The host's UART, from [`Board::uart`](super::Board::uart). Two clones can serve as its halves.
///
/// It has the serial traits of embedded-hal-nb and, with their features, of embedded-io and
/// embedded-io-async. Bytes take their time on the wire, and a poll that finds nothing takes 1 µs.
/// Every async call returns `Pending` at least once and wakes itself, so any executor will do;
/// one that is dropped has moved no byte.
#[derive(Clone)]
pub struct Uart(pub(super) Rc<RefCell<Line>>);

impl Uart {
    /// Holds the line low for `length`, and returns when that has passed.
    ///
    /// A matrix manager needs 12 bit times. A break of under 10 does nothing at all; a longer
    /// one destroys the bytes that the UART sends meanwhile.
    pub fn send_break(&mut self, length: Micros) {
        self.0.borrow_mut().send_break(length);
    }
}

impl fmt::Debug for Uart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Uart").finish_non_exhaustive()
    }
}

fn would_block<T>(line: &mut Line) -> nb::Result<T, UartError> {
    line.idle();
    Err(nb::Error::WouldBlock)
}

impl serial::ErrorType for Uart {
    type Error = UartError;
}

impl serial::Read for Uart {
    fn read(&mut self) -> nb::Result<u8, UartError> {
        let mut line = self.0.borrow_mut();
        match line.receiver.read() {
            Some(item) => Ok(item?),
            None => would_block(&mut line),
        }
    }
}

impl serial::Write for Uart {
    fn write(&mut self, byte: u8) -> nb::Result<(), UartError> {
        let mut line = self.0.borrow_mut();
        match line.write(&[byte]) {
            0 => would_block(&mut line),
            _ => Ok(()),
        }
    }

    fn flush(&mut self) -> nb::Result<(), UartError> {
        let mut line = self.0.borrow_mut();
        if line.flushed_at() > line.now() {
            return would_block(&mut line);
        }
        Ok(())
    }
}

#[cfg(feature = "embedded-io")]
mod io {
    use embedded_io::{Error, ErrorKind, ErrorType, Read, ReadReady, Write, WriteReady};

    use super::{Line, Uart, UartError};
    use crate::sim::time::END;

    /// Whether this transfer returns `Ok(0)`, which takes the time of a poll.
    pub(super) fn comes_up_empty(line: &mut Line, would_wait: bool) -> bool {
        let empty = line.config.empty_transfers && (would_wait || line.rng.u8(..3) == 0);
        if empty {
            line.idle();
        }
        empty
    }

    impl Error for UartError {
        /// Most HALs say no more than this.
        fn kind(&self) -> ErrorKind {
            ErrorKind::Other
        }
    }

    impl ErrorType for Uart {
        type Error = UartError;
    }

    impl ReadReady for Uart {
        fn read_ready(&mut self) -> Result<bool, UartError> {
            let mut line = self.0.borrow_mut();
            let ready = line.receiver.reports_ready();
            if !ready {
                line.idle();
            }
            Ok(ready)
        }
    }

    impl WriteReady for Uart {
        fn write_ready(&mut self) -> Result<bool, UartError> {
            let mut line = self.0.borrow_mut();
            let ready = line.room() > 0;
            if !ready {
                line.idle();
            }
            Ok(ready)
        }
    }

    impl Read for Uart {
        fn read(&mut self, buffer: &mut [u8]) -> Result<usize, UartError> {
            let mut line = self.0.borrow_mut();
            let would_wait = !line.receiver.is_ready();
            if buffer.is_empty() || comes_up_empty(&mut line, would_wait) {
                return Ok(0);
            }
            while !line.receiver.is_ready() {
                let next = line.next_event();
                if next > END {
                    return Err(UartError::WouldHang);
                }
                line.run_until(next);
            }
            line.receiver.read_into(buffer)
        }
    }

    impl Write for Uart {
        fn write(&mut self, bytes: &[u8]) -> Result<usize, UartError> {
            let mut line = self.0.borrow_mut();
            let (room_at, would_wait) = (line.room_at(), line.room() == 0);
            if bytes.is_empty() || comes_up_empty(&mut line, would_wait) {
                return Ok(0);
            }
            line.run_until(room_at);
            Ok(line.write(bytes))
        }

        fn flush(&mut self) -> Result<(), UartError> {
            let mut line = self.0.borrow_mut();
            let flushed_at = line.flushed_at();
            line.run_until(flushed_at);
            Ok(())
        }
    }
}

#[cfg(feature = "async")]
impl embedded_io_async::Read for Uart {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, UartError> {
        if buffer.is_empty() || io::comes_up_empty(&mut self.0.borrow_mut(), false) {
            wait(&self.0, Until::Time(0)).await;
            return Ok(0);
        }
        wait(&self.0, Until::Readable).await;
        self.0.borrow_mut().receiver.read_into(buffer)
    }
}

#[cfg(feature = "async")]
impl embedded_io_async::Write for Uart {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, UartError> {
        let room_at = self.0.borrow().room_at();
        wait(&self.0, Until::Time(room_at)).await;
        let mut line = self.0.borrow_mut();
        if io::comes_up_empty(&mut line, false) {
            return Ok(0);
        }
        Ok(line.write(bytes))
    }

    async fn flush(&mut self) -> Result<(), UartError> {
        let flushed_at = self.0.borrow().flushed_at();
        wait(&self.0, Until::Time(flushed_at)).await;
        Ok(())
    }
}

/// A delay in simulated time, blocking and async, from [`Board::delay`](super::Board::delay).
///
/// An async delay that is raced against a [`Uart`] or another delay ends as it would in real time.
#[derive(Clone)]
pub struct Delay(pub(super) Rc<RefCell<Line>>);

impl fmt::Debug for Delay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Delay").finish_non_exhaustive()
    }
}

impl embedded_hal::delay::DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        self.0.borrow_mut().run_for(Time::from(ns) * NANOSECOND);
    }
}

#[cfg(feature = "async")]
impl embedded_hal_async::delay::DelayNs for Delay {
    async fn delay_ns(&mut self, ns: u32) {
        let end = self.0.borrow().now() + Time::from(ns) * NANOSECOND;
        wait(&self.0, Until::Time(end)).await;
    }
}

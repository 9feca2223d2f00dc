//! How the adapters wait, and what they pass on.

use std::{cell::Cell, collections::VecDeque};

use embedded_hal::delay::DelayNs;
use embedded_hal_mock::eh1::serial::{Mock, Transaction};
use embedded_hal_nb::{
    nb,
    serial::{Error, ErrorKind, ErrorType, Read, Write},
};
use ti_lmm::{
    port::{HalfError, Halves, NbPort, Polling, Port, Transfer, no_break},
    units::Micros,
};

/// Each read takes the next entry, and finds nothing once they have run out. It never sends.
#[derive(Default)]
struct Sparse {
    entries: VecDeque<Option<u8>>,
    reads: u32,
}

impl ErrorType for Sparse {
    type Error = ErrorKind;
}

impl Read for Sparse {
    fn read(&mut self) -> nb::Result<u8, ErrorKind> {
        self.reads += 1;
        let entry = self.entries.pop_front().flatten();
        entry.ok_or(nb::Error::WouldBlock)
    }
}

impl Write for Sparse {
    fn write(&mut self, _: u8) -> nb::Result<(), ErrorKind> {
        Err(nb::Error::WouldBlock)
    }

    fn flush(&mut self) -> nb::Result<(), ErrorKind> {
        panic!("no adapter flushes")
    }
}

/// Microseconds slept.
struct Slept(u32);

impl DelayNs for Slept {
    fn delay_ns(&mut self, ns: u32) {
        self.0 += ns / 1000;
    }
}

/// The reads and the sleep of one transfer.
fn effort(polling: Polling, timeout: u32, send: &[u8], entries: &[Option<u8>]) -> (u32, u32) {
    let uart = Sparse {
        entries: entries.iter().copied().collect(),
        reads: 0,
    };
    let mut port = NbPort::new(uart, Slept(0), no_break).with_polling(polling);
    let mut buffer = [0; 2];
    let mut transfer = Transfer::new(send, &mut buffer, Micros::new(timeout));
    port.transfer(&mut transfer).unwrap();
    let (uart, slept) = port.release();
    (uart.reads, slept.0)
}

#[test]
fn polls_come_first_and_only_sleeps_count_towards_the_timeout() {
    let polling = |spins, sleep| Polling::new(spins, Micros::new(sleep));
    assert_eq!(effort(Polling::default(), 10, &[], &[]), (506, 10));
    assert_eq!(effort(Polling::default(), 0, &[], &[]), (1, 0));
    assert_eq!(effort(polling(0, 4), 10, &[], &[]), (4, 12));
    assert_eq!(effort(polling(0, 0), 10, &[], &[]), (11, 10));
    assert_eq!(effort(polling(3, 5), 10, &[1], &[]), (0, 10));
    let spaced = [None, None, Some(1), None, None, Some(2)];
    assert_eq!(effort(polling(2, 5), 10, &[], &spaced), (6, 0));
    assert_eq!(effort(polling(1, 5), 10, &[], &spaced), (6, 10));
}

#[test]
fn waits_and_breaks_reach_the_delay_and_the_hook() {
    let held = Cell::new(0);
    let mut port = NbPort::new(Sparse::default(), Slept(0), |_, _, low| held.set(low.get()));
    port.wait(Micros::new(7));
    port.send_break(Micros::new(200)).unwrap();
    assert_eq!((port.release().1.0, held.get()), (7, 200));
}

#[test]
fn a_transfer_survives_a_uart_that_claims_too_much() {
    let mut buffer = [7; 2];
    let mut transfer = Transfer::new(&[1, 2], &mut buffer, Micros::ZERO);
    assert!(!transfer.is_listening());
    transfer.mark_sent(usize::MAX);
    transfer.mark_received(1);
    assert!(transfer.is_listening() && !transfer.is_done());
    transfer.mark_received(usize::MAX);
    assert!(!transfer.is_listening() && transfer.is_done());
    assert_eq!(transfer.received(), [7; 2]);
}

#[test]
fn halves_say_which_of_them_failed() {
    let (noise, overrun) = (ErrorKind::Noise, ErrorKind::Overrun);
    let mut halves = Halves {
        tx: Mock::new(&[
            Transaction::write_error(1, noise.into()),
            Transaction::flush_error(noise.into()),
        ]),
        rx: Mock::new(&[Transaction::read_error(overrun.into())]),
    };
    let (tx, rx) = (HalfError::Tx(noise), HalfError::Rx(overrun));
    assert_eq!(
        (halves.write(1), halves.flush()),
        (Err(tx.into()), Err(tx.into()))
    );
    assert_eq!(halves.read(), Err(rx.into()));
    assert_eq!((tx.kind(), rx.kind()), (noise, overrun));
    assert_eq!(format!("{tx}, {rx}"), "sending: Noise, receiving: Overrun");
    halves.tx.done();
    halves.rx.done();
}

#[cfg(feature = "embedded-io")]
mod io {
    use embedded_io::{Error, ErrorKind, ErrorType, Read, ReadReady, Write};
    use ti_lmm::port::IoPort;

    use super::{HalfError, Halves, Micros, Polling, Port, Slept, Transfer, no_break};

    /// Always ready, and moves this many bytes a call.
    #[derive(Clone, Copy)]
    struct Trickle(usize);

    impl ErrorType for Trickle {
        type Error = ErrorKind;
    }

    impl ReadReady for Trickle {
        fn read_ready(&mut self) -> Result<bool, ErrorKind> {
            Ok(true)
        }
    }

    impl Read for Trickle {
        fn read(&mut self, _: &mut [u8]) -> Result<usize, ErrorKind> {
            Ok(self.0)
        }
    }

    impl Write for Trickle {
        fn write(&mut self, _: &[u8]) -> Result<usize, ErrorKind> {
            Ok(self.0)
        }

        fn flush(&mut self) -> Result<(), ErrorKind> {
            Err(ErrorKind::TimedOut)
        }
    }

    #[test]
    fn only_a_byte_that_moves_is_progress() {
        for (tx, rx, slept) in [(1, 1, 0), (0, 1, 12), (1, 0, 12)] {
            let (tx, rx) = (Trickle(tx), Trickle(rx));
            let mut port = IoPort::new(Halves { tx, rx }, Slept(0), no_break)
                .with_polling(Polling::new(0, Micros::new(4)));
            let mut buffer = [0; 3];
            let mut transfer = Transfer::new(&[1, 2, 3], &mut buffer, Micros::new(10));
            port.transfer(&mut transfer).unwrap();
            assert_eq!(
                (transfer.is_done(), port.release().1.0),
                (slept == 0, slept)
            );
        }
    }

    #[test]
    fn halves_keep_the_kind_of_an_error() {
        let (tx, rx) = (Trickle(0), Trickle(0));
        let error = Halves { tx, rx }.flush().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TimedOut);
        let error = HalfError::<ErrorKind, _>::Rx(ErrorKind::InvalidData);
        assert_eq!(error.kind(), ErrorKind::InvalidData);
    }

    #[cfg(feature = "async")]
    mod asynch {
        use embassy_futures::{block_on, yield_now};
        use ti_lmm::port::{AsyncIoPort, AsyncPort};

        use super::{ErrorKind, Halves, Micros, Slept, Transfer, Trickle};

        impl embedded_io_async::Read for Trickle {
            async fn read(&mut self, _: &mut [u8]) -> Result<usize, ErrorKind> {
                Ok(self.0)
            }
        }
        impl embedded_io_async::Write for Trickle {
            async fn write(&mut self, _: &[u8]) -> Result<usize, ErrorKind> {
                Ok(self.0)
            }
            async fn flush(&mut self) -> Result<(), ErrorKind> {
                Ok(())
            }
        }
        impl embedded_hal_async::delay::DelayNs for Slept {
            async fn delay_ns(&mut self, ns: u32) {
                yield_now().await;
                self.0 += ns / 1000;
            }
        }

        #[test]
        fn a_uart_that_only_returns_zero_cannot_starve_the_deadline() {
            for (tx, rx, slept) in [(1, 1, 0), (0, 1, 10), (1, 0, 10)] {
                let (tx, rx) = (Trickle(tx), Trickle(rx));
                let mut port = AsyncIoPort::new(Halves { tx, rx }, Slept(0), async |_, _, _| {});
                let mut buffer = [0; 3];
                let mut transfer = Transfer::new(&[1, 2, 3], &mut buffer, Micros::new(10));
                block_on(port.transfer(&mut transfer)).unwrap();
                assert_eq!(
                    (transfer.is_done(), port.release().1.0),
                    (slept == 0, slept)
                );
            }
        }
    }
}

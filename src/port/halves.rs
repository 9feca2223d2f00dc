//! A separate transmitter and receiver as one UART.

use core::fmt;

use embedded_hal_nb::{nb, serial};

/// Joins the two halves of a split UART, for any adapter: `NbPort::new(Halves { tx, rx }, ...)`.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Halves<Tx, Rx> {
    /// The half that sends.
    pub tx: Tx,
    /// The half that receives.
    pub rx: Rx,
}

/// The error of one of two [`Halves`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum HalfError<Tx, Rx> {
    /// From the half that sends.
    Tx(Tx),
    /// From the half that receives.
    Rx(Rx),
}

impl<Tx: fmt::Debug, Rx: fmt::Debug> fmt::Display for HalfError<Tx, Rx> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tx(error) => write!(f, "sending: {error:?}"),
            Self::Rx(error) => write!(f, "receiving: {error:?}"),
        }
    }
}

impl<Tx: fmt::Debug, Rx: fmt::Debug> core::error::Error for HalfError<Tx, Rx> {}

impl<Tx: serial::Error, Rx: serial::Error> serial::Error for HalfError<Tx, Rx> {
    fn kind(&self) -> serial::ErrorKind {
        match self {
            Self::Tx(error) => error.kind(),
            Self::Rx(error) => error.kind(),
        }
    }
}

impl<Tx: serial::ErrorType, Rx: serial::ErrorType> serial::ErrorType for Halves<Tx, Rx> {
    type Error = HalfError<Tx::Error, Rx::Error>;
}

impl<Tx: serial::ErrorType, Rx: serial::Read> serial::Read for Halves<Tx, Rx> {
    fn read(&mut self) -> nb::Result<u8, Self::Error> {
        self.rx.read().map_err(|error| error.map(HalfError::Rx))
    }
}

impl<Tx: serial::Write, Rx: serial::ErrorType> serial::Write for Halves<Tx, Rx> {
    fn write(&mut self, byte: u8) -> nb::Result<(), Self::Error> {
        self.tx
            .write(byte)
            .map_err(|error| error.map(HalfError::Tx))
    }

    fn flush(&mut self) -> nb::Result<(), Self::Error> {
        self.tx.flush().map_err(|error| error.map(HalfError::Tx))
    }
}

#[cfg(feature = "embedded-io")]
mod io {
    use embedded_io::{Error, ErrorKind, ErrorType, ReadReady};

    use super::{HalfError, Halves};

    impl<Tx: Error, Rx: Error> Error for HalfError<Tx, Rx> {
        fn kind(&self) -> ErrorKind {
            match self {
                Self::Tx(error) => error.kind(),
                Self::Rx(error) => error.kind(),
            }
        }
    }

    impl<Tx: ErrorType, Rx: ErrorType> ErrorType for Halves<Tx, Rx> {
        type Error = HalfError<Tx::Error, Rx::Error>;
    }

    impl<Tx: ErrorType, Rx: ReadReady> ReadReady for Halves<Tx, Rx> {
        fn read_ready(&mut self) -> Result<bool, Self::Error> {
            self.rx.read_ready().map_err(HalfError::Rx)
        }
    }

    blocking_and_async!(
        mod blocking {
            use embedded_io::{Read, Write};
        }
        mod asynch {
            use embedded_io_async::{Read, Write};
        }

        impl<Tx: ErrorType, Rx: Read> Read for Halves<Tx, Rx> {
            async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Self::Error> {
                self.rx.read(buffer).await.map_err(HalfError::Rx)
            }
        }

        impl<Tx: Write, Rx: ErrorType> Write for Halves<Tx, Rx> {
            async fn write(&mut self, bytes: &[u8]) -> Result<usize, Self::Error> {
                self.tx.write(bytes).await.map_err(HalfError::Tx)
            }

            async fn flush(&mut self) -> Result<(), Self::Error> {
                self.tx.flush().await.map_err(HalfError::Tx)
            }
        }
    );
}

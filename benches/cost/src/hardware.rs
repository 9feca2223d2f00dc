//! Peripherals and values that the optimiser cannot see through. These programs are only linked.

use core::ptr;

use embedded_hal::{delay, digital, spi};
use embedded_hal_nb::{nb, serial};

const STATUS: *mut u32 = ptr::without_provenance_mut(0x4000_0000);
const DATA: *mut u32 = ptr::without_provenance_mut(0x4000_0004);

fn get(register: *mut u32) -> u32 {
    // SAFETY: it stands for a peripheral's register, in a program that is never run.
    unsafe { register.read_volatile() }
}

fn set(register: *mut u32, value: u32) {
    // SAFETY: as above.
    unsafe { register.write_volatile(value) }
}

/// A value about which nothing is known. Getting it takes two instructions, whatever its size.
#[inline]
pub fn input<T>() -> &'static T {
    // SAFETY: the program is never run.
    unsafe { &*ptr::with_exposed_provenance(get(DATA) as usize) }
}

/// The same by value.
#[inline]
pub fn any<T: Copy + 'static>() -> T {
    *input()
}

/// Makes the program work out all of `value`.
#[inline]
pub fn output<T>(value: &T) {
    core::hint::black_box(value);
}

/// A UART, an SPI bus, a pin or a delay, which can be busy or fail at any time.
#[derive(Clone, Copy, Debug)]
pub struct Hardware;

impl Hardware {
    fn outcome<E>(error: E) -> Result<(), E> {
        if get(STATUS) & 1 == 0 {
            Ok(())
        } else {
            Err(error)
        }
    }

    fn ready() -> nb::Result<(), serial::ErrorKind> {
        Self::outcome(nb::Error::WouldBlock)?;
        Self::outcome(nb::Error::Other(serial::ErrorKind::Overrun))
    }

    fn swap(byte: u8) -> u8 {
        set(DATA, byte.into());
        get(DATA) as u8
    }
}

impl serial::ErrorType for Hardware {
    type Error = serial::ErrorKind;
}

impl serial::Read for Hardware {
    fn read(&mut self) -> nb::Result<u8, Self::Error> {
        Self::ready().map(|()| get(DATA) as u8)
    }
}

impl serial::Write for Hardware {
    fn write(&mut self, byte: u8) -> nb::Result<(), Self::Error> {
        Self::ready().map(|()| set(DATA, byte.into()))
    }

    fn flush(&mut self) -> nb::Result<(), Self::Error> {
        Self::ready()
    }
}

impl digital::ErrorType for Hardware {
    type Error = digital::ErrorKind;
}

impl digital::OutputPin for Hardware {
    fn set_low(&mut self) -> Result<(), Self::Error> {
        Self::outcome(digital::ErrorKind::Other)
    }

    fn set_high(&mut self) -> Result<(), Self::Error> {
        Self::outcome(digital::ErrorKind::Other)
    }
}

impl digital::InputPin for Hardware {
    fn is_high(&mut self) -> Result<bool, Self::Error> {
        Self::outcome(digital::ErrorKind::Other).map(|()| get(DATA) == 0)
    }

    fn is_low(&mut self) -> Result<bool, Self::Error> {
        self.is_high().map(|high| !high)
    }
}

impl spi::ErrorType for Hardware {
    type Error = spi::ErrorKind;
}

impl embedded_io::ErrorType for Hardware {
    type Error = embedded_io::ErrorKind;
}

impl embedded_io::ReadReady for Hardware {
    fn read_ready(&mut self) -> Result<bool, Self::Error> {
        Self::outcome(embedded_io::ErrorKind::Other).map(|()| get(STATUS) == 0)
    }
}

/// Implements the traits that have a blocking and an async form.
macro_rules! both {
    ($($item:item)*) => {
        const _: () = {
            use {delay::DelayNs, embedded_io::{Read, Write}, spi::SpiBus};
            fn pause() {}
            $(#[maybe_async::must_be_sync] $item)*
        };
        const _: () = {
            use embassy_futures::yield_now as pause;
            use embedded_hal_async::{delay::DelayNs, spi::SpiBus};
            use embedded_io_async::{Read, Write};
            $($item)*
        };
    };
}

both!(
    impl DelayNs for Hardware {
        async fn delay_ns(&mut self, ns: u32) {
            set(DATA, ns);
            pause().await;
        }

        async fn delay_us(&mut self, us: u32) {
            set(STATUS, us);
            pause().await;
        }
    }

    impl Read for Hardware {
        async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Self::Error> {
            pause().await;
            output(&buffer);
            Self::outcome(embedded_io::ErrorKind::Other).map(|()| get(DATA) as usize)
        }
    }

    impl Write for Hardware {
        async fn write(&mut self, bytes: &[u8]) -> Result<usize, Self::Error> {
            pause().await;
            output(&bytes);
            Self::outcome(embedded_io::ErrorKind::Other).map(|()| get(DATA) as usize)
        }

        async fn flush(&mut self) -> Result<(), Self::Error> {
            Self::outcome(embedded_io::ErrorKind::Other)
        }
    }

    impl SpiBus for Hardware {
        async fn read(&mut self, words: &mut [u8]) -> Result<(), Self::Error> {
            self.transfer_in_place(words).await
        }

        async fn write(&mut self, words: &[u8]) -> Result<(), Self::Error> {
            self.transfer(&mut [], words).await
        }

        async fn transfer(&mut self, read: &mut [u8], write: &[u8]) -> Result<(), Self::Error> {
            output(&write);
            self.transfer_in_place(read).await
        }

        async fn transfer_in_place(&mut self, words: &mut [u8]) -> Result<(), Self::Error> {
            pause().await;
            words.iter_mut().for_each(|word| *word = Self::swap(*word));
            Self::outcome(spi::ErrorKind::Other)
        }

        async fn flush(&mut self) -> Result<(), Self::Error> {
            Self::outcome(spi::ErrorKind::Other)
        }
    }
);

//! A UART that does whatever the fuzzer's bytes say, behind all three sets of traits.

use std::collections::VecDeque;

use embassy_futures::yield_now;
use embedded_hal_nb::{nb, serial};
use embedded_io::{ErrorKind, ErrorType};

use crate::{mirrored, sealed};

/// A run of four calls that needs more steps than this has hung.
const MOST_STEPS: u32 = 2_000_000;

pub struct Uart<'a> {
    script: &'a [u8],
    /// Stands for each byte of the script once that has run out, so that any habit can last for ever.
    habit: u8,
    echo: bool,
    inbound: VecDeque<u8>,
    steps: u32,
}

impl<'a> Uart<'a> {
    pub fn new(script: &'a [u8], habit: u8, echo: bool) -> Self {
        Self {
            script,
            habit,
            echo,
            inbound: VecDeque::new(),
            steps: 0,
        }
    }

    fn next(&mut self) -> u8 {
        self.steps += 1;
        assert!(self.steps < MOST_STEPS, "the bus hangs");
        self.script
            .split_off_first()
            .map_or(self.habit, |&byte| byte)
    }

    /// Replies with a valid CRC are made here, since chance would find few.
    fn put(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        let choice = self.next();
        let taken = match choice % 8 {
            0 => return Err(ErrorKind::Other),
            1 => 0,
            2 => 1,
            _ => bytes.len(),
        };
        if self.echo {
            self.inbound.extend(&bytes[..taken]);
        }
        let len = usize::from(choice / 8) + 1;
        let mut body = || (0..len).map(|_| self.next()).collect::<Vec<_>>();
        let mut answer = match choice % 8 {
            5 => body(),
            6 => sealed(&body()),
            7 => mirrored(&body()),
            _ => Vec::new(),
        };
        if !answer.is_empty() && self.next() % 2 == 1 {
            let at = usize::from(self.next()) % answer.len();
            answer[at] ^= self.next();
        }
        self.inbound.extend(answer);
        Ok(taken)
    }

    fn take(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        let most = match self.next() % 8 {
            0 => return Err(ErrorKind::Other),
            1 => 0,
            2 => 1,
            3 => {
                let noise = self.next();
                self.inbound.push_front(noise);
                1
            }
            _ => buffer.len(),
        };
        let len = most.min(self.inbound.len());
        for (slot, byte) in buffer.iter_mut().zip(self.inbound.drain(..len)) {
            *slot = byte;
        }
        Ok(len)
    }
}

fn one_byte(moved: Result<usize, ErrorKind>) -> nb::Result<(), serial::ErrorKind> {
    match moved {
        Ok(0) => Err(nb::Error::WouldBlock),
        Ok(_) => Ok(()),
        Err(_) => Err(serial::ErrorKind::Other.into()),
    }
}

impl serial::ErrorType for Uart<'_> {
    type Error = serial::ErrorKind;
}

impl serial::Read for Uart<'_> {
    fn read(&mut self) -> nb::Result<u8, Self::Error> {
        let mut byte = [0];
        one_byte(self.take(&mut byte)).map(|()| byte[0])
    }
}

impl serial::Write for Uart<'_> {
    fn write(&mut self, byte: u8) -> nb::Result<(), Self::Error> {
        one_byte(self.put(&[byte]))
    }

    fn flush(&mut self) -> nb::Result<(), Self::Error> {
        panic!("a flush may never end")
    }
}

impl ErrorType for Uart<'_> {
    type Error = ErrorKind;
}

impl embedded_io::ReadReady for Uart<'_> {
    fn read_ready(&mut self) -> Result<bool, ErrorKind> {
        match self.next() / 8 % 8 {
            0 => Err(ErrorKind::Other),
            1 => Ok(false),
            2 => Ok(true),
            _ => Ok(!self.inbound.is_empty()),
        }
    }
}

impl embedded_io::Read for Uart<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        self.take(buffer)
    }
}

impl embedded_io::Write for Uart<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        self.put(bytes)
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        panic!("a flush may never end")
    }
}

impl embedded_io_async::Read for Uart<'_> {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        while self.next() >= 0xF0 {
            yield_now().await;
        }
        self.take(buffer)
    }
}

impl embedded_io_async::Write for Uart<'_> {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        while self.next() >= 0xF0 {
            yield_now().await;
        }
        self.put(bytes)
    }

    async fn flush(&mut self) -> Result<(), ErrorKind> {
        panic!("a flush may never end")
    }
}

/// A delay that takes no time, but for a few polls if it is async.
pub struct Delay;

impl embedded_hal::delay::DelayNs for Delay {
    fn delay_ns(&mut self, _: u32) {}
}

impl embedded_hal_async::delay::DelayNs for Delay {
    async fn delay_ns(&mut self, ns: u32) {
        for _ in 0..(ns / 1000).min(4) {
            yield_now().await;
        }
    }
}

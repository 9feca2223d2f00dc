//! Ports and buses that are ready to use with a board.

#[cfg(feature = "async")]
use core::pin::Pin;
#[cfg(feature = "async")]
use std::boxed::Box;

use super::{Board, Delay, Uart};
#[cfg(feature = "embedded-io")]
use crate::port::IoPort;
use crate::{
    Generation,
    bus::{self, Bus},
    port::NbPort,
    units::Micros,
};
#[cfg(feature = "async")]
use crate::{bus::AsyncBus, port::AsyncIoPort};

/// The port of [`Board::port`] and [`Board::bus`].
pub type SimPort = NbPort<Uart, Delay>;

/// The port of [`Board::async_port`] and [`Board::async_bus`].
#[cfg(feature = "async")]
pub type AsyncSimPort = AsyncIoPort<
    Uart,
    Delay,
    fn(&mut Uart, &mut Delay, Micros) -> Pin<Box<dyn Future<Output = ()>>>,
>;

fn send_break(uart: &mut Uart, _: &mut Delay, low: Micros) {
    uart.send_break(low);
}

/// It yields first, so that the caller can be dropped here too.
#[cfg(feature = "async")]
fn async_break(uart: &mut Uart, _: &mut Delay, low: Micros) -> Pin<Box<dyn Future<Output = ()>>> {
    let mut uart = uart.clone();
    Box::pin(async move {
        embassy_futures::yield_now().await;
        uart.send_break(low);
    })
}

impl Board {
    /// Bus settings that suit the board as it is now: its rate, its echo, its mix of generations,
    /// and USB timing if it has a latency.
    #[must_use]
    pub fn bus_config(&self) -> bus::Config {
        let config = self.config();
        let mixed =
            self.with_matrix(|chips| chips.has(Generation::Second) && chips.has(Generation::Third));
        let timing = match config.latency {
            Micros::ZERO => bus::Config::new(config.baud),
            _ => bus::Config::usb(config.baud),
        };
        timing.with_echo(config.echo).with_mixed_generations(mixed)
    }

    /// The UART behind embedded-hal-nb, with a delay and a break hook.
    #[must_use]
    pub fn port(&self) -> SimPort {
        NbPort::new(self.uart(), self.delay(), send_break)
    }

    /// The same behind embedded-io.
    #[cfg(feature = "embedded-io")]
    #[must_use]
    pub fn io_port(&self) -> IoPort<Uart, Delay> {
        IoPort::new(self.uart(), self.delay(), send_break)
    }

    /// The same behind embedded-io-async.
    #[cfg(feature = "async")]
    #[must_use]
    pub fn async_port(&self) -> AsyncSimPort {
        AsyncIoPort::new(self.uart(), self.delay(), async_break)
    }

    /// A bus over [`port`](Self::port) with [`bus_config`](Self::bus_config). Add the chips first.
    #[must_use]
    pub fn bus(&self) -> Bus<SimPort> {
        Bus::new(self.port(), self.bus_config())
    }

    /// The async form of [`bus`](Self::bus).
    #[cfg(feature = "async")]
    #[must_use]
    pub fn async_bus(&self) -> AsyncBus<AsyncSimPort> {
        AsyncBus::new(self.async_port(), self.bus_config())
    }
}

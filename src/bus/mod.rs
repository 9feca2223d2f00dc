//! The chips on one UART. A bus sends them frames, checks their answers and recovers from failures.
//!
//! A [`Bus`] owns the port. Drivers borrow it for as long as they need it, so any number of chips
//! can share it. It is also useful alone, for raw access:
//!
//! ```
//! # use embedded_hal_mock::eh1::{delay::NoopDelay, serial::{Mock, Transaction}};
//! # use embedded_hal_nb::nb;
//! # use ti_lmm::port::{NbPort, no_break};
//! # let mut uart = Mock::new(&[
//! #     Transaction::read_error(nb::Error::WouldBlock),
//! #     Transaction::write_many([0x4B, 0x20, 0xFF, 0x29, 0x96]),
//! #     Transaction::read_many([0x96, 0x80, 0x6E]),
//! # ]);
//! # let port = NbPort::new(uart.clone(), NoopDelay, no_break);
//! use ti_lmm::bus::{Bus, Config, Endpoint};
//! use ti_lmm::units::{Address, Baud};
//!
//! let mut bus = Bus::new(port, Config::new(Baud::M1));
//! let mut icid = [0];
//! bus.read(Endpoint::tps9266x(Address::of::<0>()), 0xFF, &mut icid)?;
//! assert_eq!(icid, [0x96]);
//! # uart.done();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Every wait is bounded. After a failure the bus waits for the line to go quiet, sends a
//! *communications reset*, and tries again. For the matrix managers that reset is a *break*: TX is
//! held low for longer than a byte, which makes every chip expect the start of a frame.

mod access;
pub(crate) mod action;
mod answer;
mod config;
mod endpoint;
mod error;
mod exchange;
mod line;
mod perform;
mod refusal;
mod request;

pub use crate::frame::wire::Target;
pub use config::{Ack, Config};
pub use endpoint::{Destination, Endpoint};
pub use error::{Cause, Error};
pub(crate) use exchange::{Exchange, Verdict};
pub(crate) use line::Line;
pub use refusal::Refusal;
pub(crate) use request::{Pace, Request};

use crate::units::Micros;
use action::{Action, Report};

/// A UART with chips on it.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Bus<P> {
    line: Line,
    port: P,
}

/// [`Bus`] for async code. Every driver and the lamp are async when they are given one.
#[cfg(feature = "async")]
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct AsyncBus<P> {
    line: Line,
    port: P,
}

blocking_and_async!(
    impl<P: Port> Bus<P> {
        /// Takes the port. Nothing is sent.
        #[must_use]
        pub const fn new(port: P, config: Config) -> Self {
            let line = Line::new(config);
            Self { line, port }
        }

        /// Gives the port back.
        pub fn release(self) -> P {
            self.port
        }

        /// The port, for whatever else it can do. The bus does not know of bytes that you send
        /// through it, so follow them with a [`reset`](Self::reset).
        pub const fn port_mut(&mut self) -> &mut P {
            &mut self.port
        }

        /// The settings in force.
        #[must_use]
        pub const fn config(&self) -> Config {
            self.line.config
        }

        /// Changes the settings. It does not change the UART's baud rate: do that through the HAL.
        ///
        /// ```
        #[doc = include_str!("example.txt")]
        /// let chip = Endpoint::tps9266x(Address::of::<0>());
        /// bus.set_config(bus.config().with_retries(0));
        /// board.inject(Fault::LostReply);
        /// let error = bus.read(chip, 0xFF, &mut [0]).unwrap_err();
        /// assert_eq!(error.cause(), &Cause::NoReply);
        /// # }
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        pub const fn set_config(&mut self, config: Config) {
            self.line.echo_proven &= config.echo() == self.line.config.echo();
            self.line.config = config;
        }

        /// Waits until the last frame has left the UART, and then for `time`.
        ///
        /// ```
        #[doc = include_str!("example.txt")]
        /// let began = board.now();
        /// let all = Destination::broadcast(Generation::Third);
        /// bus.write(all, 0x29, &[0; 20])?; // 25 bytes, and no answer to wait for
        /// bus.wait(Micros::new(1000));
        /// assert!(board.now() - began >= Micros::new(1250));
        /// # }
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        pub async fn wait(&mut self, time: Micros) {
            let time = self.line.after_backlog(time.get());
            self.port.wait(Micros::new(time)).await;
            self.line.waited(time);
        }

        /// A wrapping sum of wire time, timeouts and waits: at most the time that has passed.
        pub(crate) const fn time_spent(&self) -> u32 {
            self.line.spent
        }

        pub(crate) const fn line(&self) -> &Line {
            &self.line
        }
    }
);

#[cfg(all(test, feature = "sim"))]
mod tests {
    use super::{Destination, Endpoint};
    use crate::sim::{Board, Config};
    use crate::units::{Address, Baud, Micros};
    use crate::{Generation, Part};

    #[test]
    fn the_time_spent_never_runs_ahead_of_the_clock() {
        // A byte lasts 10 µs at the first rate, and 12.5 µs at the second.
        for (baud, read, broadcast, silence) in [(1_000_000, 80, 67, 2520), (800_000, 96, 85, 2676)]
        {
            let board = Board::new(Config::new().with_baud(Baud::saturating(baud)));
            board.add(Part::Tps92662, 0).unwrap();
            let mut bus = board.bus();
            bus.set_config(bus.config().with_retries(0));
            let chip = |address| Endpoint::tps92662(Address::saturating(address));

            bus.read(chip(0), 0xFF, &mut [0]).unwrap();
            assert_eq!(bus.time_spent(), read);
            let all = Destination::broadcast(Generation::Second);
            bus.write(all, 0x70, &[0]).unwrap();
            bus.wait(Micros::new(7));
            assert_eq!(bus.time_spent(), read + broadcast);
            assert!(bus.time_spent() <= board.now().get());
            bus.read(chip(1), 0xFF, &mut [0]).unwrap_err();
            assert_eq!(bus.time_spent(), read + broadcast + silence);
            assert!(bus.time_spent() <= board.now().get());
        }
    }
}

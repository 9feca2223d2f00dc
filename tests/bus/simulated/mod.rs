//! One suite on the simulator, run through every adapter.

/// Includes the suite in a module whose buses run over `$port`.
macro_rules! suite {
    ($name:ident, $bus:ident, $port_type:ty, $finish:path, |$board:ident| $port:expr) => {
        #[path = "."]
        #[allow(clippy::duplicate_mod)]
        mod $name {
            use super::*;

            mod field;
            mod sound;

            struct Host($bus<$port_type>);

            impl Host {
                fn new($board: &Board, config: bus::Config) -> Self {
                    Self($bus::new($port, config))
                }

                /// A host that has turned on the chips' acknowledges.
                fn start(board: &Board) -> Self {
                    let mut host = Self::new(board, board.bus_config());
                    host.write(ALL, 0x80, &[syscfg(board)]).unwrap();
                    $finish(host.0.wait(Micros::ZERO));
                    host
                }

                fn retries(mut self, retries: u8) -> Self {
                    self.0.set_config(self.0.config().with_retries(retries));
                    self
                }

                fn read(&mut self, from: Endpoint, at: u8, len: usize) -> Outcome<Vec<u8>> {
                    let mut data = vec![0; len];
                    let result = $finish(self.0.read(from, at, &mut data));
                    result.map(|()| data).map_err(|error| error.to_string())
                }

                fn write(&mut self, to: impl Into<Destination>, at: u8, data: &[u8]) -> Outcome {
                    $finish(self.0.write(to, at, data)).map_err(|error| error.to_string())
                }

                fn reset(&mut self) -> Outcome {
                    $finish(self.0.reset()).map_err(|error| error.to_string())
                }

                /// The driver's health check.
                fn faults(&mut self) -> Outcome<()> {
                    let mut chip = ti_lmm::tps9266x::Tps92664::new(&mut self.0, Address::MIN);
                    $finish(chip.faults())
                        .map(drop)
                        .map_err(|error| error.to_string())
                }

                fn icid(&mut self, address: u8) -> Outcome<u8> {
                    self.read(chip(address), 0xFF, 1).map(|data| data[0])
                }
            }
        }
    };
}

mod receiver;

use std::{convert::identity, fmt::Debug};

#[cfg(feature = "embedded-io")]
use ti_lmm::port::IoPort;
use ti_lmm::{
    Part::{self, Tps92661, Tps92662, Tps92664, Tps92665},
    bus::{self, Bus},
    port::{Halves, NbPort},
    sim::{
        Board, BreakEcho, Chip, Config, Delay, Event, Fault, FaultKind, Jam, Leg, SimPort, Uart,
    },
    units::{Baud, Micros},
};
#[cfg(feature = "async")]
use ti_lmm::{bus::AsyncBus, sim::AsyncSimPort};

use super::*;

/// An error is its message, which is the same through every adapter.
type Outcome<T = ()> = Result<T, String>;

pub fn board_of(config: Config, parts: &[Part]) -> (Board, Vec<Chip>) {
    let board = Board::new(config);
    let chips = parts.iter().zip(0..);
    let chips = chips.map(|(&part, address)| board.add(part, address).unwrap());
    let chips = chips.collect();
    (board, chips)
}

/// ACKEN, and SEPTR to suit the wiring.
pub fn syscfg(board: &Board) -> u8 {
    if board.config().echo() { 0x20 } else { 0xA0 }
}

pub fn wirings() -> [Config; 2] {
    [Config::new(), Config::new().with_echo(true)]
}

pub fn chip(address: u8) -> Endpoint {
    Endpoint::tps9266x(Address::new(address).unwrap())
}

#[track_caller]
fn assert_fails<T: Debug>(outcome: Outcome<T>, start: &str) {
    let message = outcome.unwrap_err();
    assert!(message.starts_with(start), "{message}");
}

fn halves(board: &Board) -> Halves<Uart, Uart> {
    let (tx, rx) = (board.uart(), board.uart());
    Halves { tx, rx }
}

fn break_half(uart: &mut Halves<Uart, Uart>, _: &mut Delay, low: Micros) {
    uart.tx.send_break(low);
}

suite!(nb, Bus, SimPort, identity, |board| board.port());
suite!(
    nb_halves,
    Bus,
    NbPort<Halves<Uart, Uart>, Delay>,
    identity,
    |board| NbPort::new(halves(board), board.delay(), break_half as _)
);
#[cfg(feature = "embedded-io")]
suite!(io, Bus, IoPort<Uart, Delay>, identity, |board| board.io_port());
#[cfg(feature = "embedded-io")]
suite!(
    io_halves,
    Bus,
    IoPort<Halves<Uart, Uart>, Delay>,
    identity,
    |board| IoPort::new(halves(board), board.delay(), break_half as _)
);
#[cfg(feature = "async")]
suite!(
    async_io,
    AsyncBus,
    AsyncSimPort,
    embassy_futures::block_on,
    |board| board.async_port()
);

//! The TPS929160 and TPS929240: literal bytes against a mock, and behaviour against the simulator.

#![cfg(feature = "tps929160")]

mod frames;
mod script;
mod values;
mod wire;

#[cfg(feature = "sim")]
mod bench;
#[cfg(all(feature = "sim", feature = "async"))]
mod dropped;
#[cfg(feature = "sim")]
#[path = "../support/finish.rs"]
mod finish;
#[cfg(feature = "sim")]
mod simulator;

/// The tests of the driver on simulated chips, over a blocking bus.
#[cfg(feature = "sim")]
#[allow(clippy::unit_arg)]
#[path = "."]
mod blocking {
    use ti_lmm::{bus::Bus, sim};

    use crate::finish::Blocking as Finish;

    mod health;
    mod light;
    mod noise;

    fn connect(board: &sim::Board) -> Bus<sim::SimPort> {
        board.bus()
    }
}

/// The same tests, over an async bus.
#[cfg(all(feature = "sim", feature = "async"))]
#[allow(clippy::duplicate_mod)]
#[path = "."]
mod asynch {
    use ti_lmm::{bus::AsyncBus, sim};

    use crate::finish::Async as Finish;

    mod health;
    mod light;
    mod noise;

    fn connect(board: &sim::Board) -> AsyncBus<sim::AsyncSimPort> {
        board.async_bus()
    }
}

use ti_lmm::tps929160::{Address, Config, CurrentRange, CurrentStep, FullScale, variant::Variant};
use ti_lmm::units::Ohms;

const ZERO: Address = Address::of::<0>();

/// The simulated board's 12.7 kΩ.
fn scale() -> FullScale {
    FullScale::new(Ohms::new(12_700), CurrentRange::X512).unwrap()
}

/// Half of full scale: 24.894 mA.
fn config<V: Variant>() -> Config<V> {
    Config::new(scale(), CurrentStep::of::<31>())
}

/// `bytes` and their CRC, by a third method: shifted right, then mirrored.
fn sealed(bytes: &[u8]) -> Vec<u8> {
    let shift = |crc: u8, _| (crc >> 1) ^ if crc & 1 == 1 { 0x8C } else { 0 };
    let crc = bytes
        .iter()
        .fold(0xFF, |crc, b| (0..8).fold(crc ^ b, shift));
    [bytes, &[crc.reverse_bits()]].concat()
}

/// SYNC, then `bytes` and their CRC.
fn command(bytes: &[u8]) -> Vec<u8> {
    [vec![0x55], sealed(bytes)].concat()
}

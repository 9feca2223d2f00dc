//! The bus and its adapters: against a mock for exact bytes, against a scripted port for exact
//! times, and against the simulator for everything else.

#[cfg(all(feature = "sim", feature = "async"))]
mod dropped;
mod mock;
mod polling;
mod script;
mod settings;
#[cfg(feature = "sim")]
mod simulated;
mod timing;

use ti_lmm::{
    Generation,
    bus::{Destination, Endpoint},
    units::Address,
};

const CHIP: Endpoint = Endpoint::tps9266x(Address::of::<0>());
const FIRST: Endpoint = Endpoint::tps92661(Address::of::<0>());
const ALL: Destination = Destination::broadcast(Generation::Third);

const READ_ICID: [u8; 5] = [0x4B, 0x20, 0xFF, 0x29, 0x96];
const ICID_664: [u8; 3] = [0x96, 0x80, 0x6E];
const ACK: u8 = 0x7F;

fn sealed(parts: &[&[u8]]) -> Vec<u8> {
    let mut bytes = parts.concat();
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_ARC).checksum(&bytes);
    bytes.extend(crc.to_le_bytes());
    bytes
}

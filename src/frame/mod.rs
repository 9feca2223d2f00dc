//! Builds and parses the bytes of commands and replies. Nothing here does I/O.
//!
//! Both directions are here, so the same code serves a host, a sniffer and a test bench. Nothing in
//! this module panics, whatever the input. Frames are delimited by the length that their first byte
//! announces, never by searching for a marker.
//!
//! ```
//! use ti_lmm::frame::tps9266x::{Command, Device, parse_reply};
//! use ti_lmm::units::Address;
//!
//! let device = Device::Volatile(Address::of::<0>());
//! let read_icid = Command::Read { device, register: 0xFF, len: 1 };
//! assert_eq!(*read_icid.encode()?, [0x4B, 0x20, 0xFF, 0x29, 0x96]);
//! assert_eq!(parse_reply(&[0x96, 0x80, 0x6E])?, [0x96]);
//! # Ok::<(), ti_lmm::frame::Error>(())
//! ```

mod buffer;
mod crc16;
mod error;
#[cfg(feature = "tps929160")]
pub mod flexwire;
pub mod tps92661;
pub mod tps9266x;
pub(crate) mod wire;

pub use buffer::Frame;
pub use crc16::crc16;
pub use error::Error;

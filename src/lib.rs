//! Drivers and a time-multiplexing scheduler for TI's LED matrix managers, the chips that switch
//! each LED of an adaptive headlamp. It is `no_std`, with no allocator, `unsafe`, floating point or
//! panic, and it is generic over the embedded-hal traits.
//!
//! You can:
//!
//! - [show patterns](lamp::Lamp::show) on a string that is longer than its source's voltage
//!   allows, safely at every instant;
//! - [mask](lamp::Lamp::set_mask) other road users and [derate](lamp::Lamp::set_level) the lamp,
//!   while every other pixel holds still;
//! - [supervise](lamp::Lamp::supervise) the chips and their LEDs, and keep the road lit while a
//!   chip is lost or is being restored;
//! - do all of that from interrupts or DMA, with an [engine](lamp::Engine) that never waits;
//! - [plan](schedule::Planner) phases and widths, and [prove](schedule::check) a design at compile
//!   time;
//! - reach every known register of the first generation ([TPS92661](tps92661)), the second
//!   ([TPS92662 and TPS92663](tps92662)) and the third ([TPS92664, TPS92665 and
//!   TPS92667](tps9266x)), and [burn a TPS92664's EEPROM](tps9266x::MtpJob);
//! - [build and parse frames](frame), or [exchange raw bytes](bus::Bus) over
//!   [any UART](port).
//!
//! **Nothing here has run on silicon.** It is tested against a simulator. TI publishes the
//! TPS92661's datasheet (SLUSBU2A); most of what is known of the later chips comes from public
//! drivers, and the docs of each item say so where a fact rests on one source.
//!
//! # A lamp
//!
//! Two TPS92664s and 32 LEDs of 3.2 V on one 55 V source:
//!
//! ```
//! use ti_lmm::lamp::{Chip, Config, Error, Lamp, Layout, Pixel};
//! use ti_lmm::units::{Address, Baud, ForwardVoltage, Width};
//! use ti_lmm::{bus, layout, port::Port, schedule::Budget};
//!
//! const CHIPS: [Chip; 2] = [Chip::tps92664(Address::of::<0>()), Chip::tps92664(Address::of::<1>())];
//! const PIXELS: [Pixel; 32] = Pixel::in_order(&CHIPS, ForwardVoltage::of::<3200>());
//! static LAYOUT: Layout<32, 2> = layout!(&CHIPS, &PIXELS, &[Budget::of::<55_000>()]);
//!
//! fn light<P: Port>(port: P) -> Result<(), Error<P::Error>> {
//!     let bus = bus::Bus::new(port, bus::Config::new(Baud::M1));
//!     let mut lamp = Lamp::new(bus, &LAYOUT, Config::new());
//!     lamp.start()?;
//!     lamp.show(&[Width::of::<500>(); 32])?;
//!     Ok(())
//! }
//! ```
//!
//! The [`port`] module makes a port of your HAL's UART.
//!
//! # Features
//!
//! None is on by default, and each only adds.
//!
//! | Feature | Adds |
//! |---|---|
//! | `embedded-io` | `port::IoPort`, for blocking embedded-io 0.7 |
//! | `async` | `bus::AsyncBus` and `port::AsyncIoPort`, on which every driver and the lamp are async |
//! | `defmt` | `defmt::Format` on every public type |
//! | `small-crc` | CRCs with no tables: smaller and slower |
//! | `beam` | `beam`: from a camera's objects to patterns and masks |
//! | `sim` | `sim`: simulated chips for host tests. It needs `std` |
//! | `cli` | The `lmm` tool |
//! | `tps929160` | `tps929160`: the TPS929160 and TPS929240 rear-light drivers |
//! | `tlc592x` | `tlc592x`: the TLC5923 and TLC5924, with a row scanner |
//! | `tlc6c57xx` | `tlc6c57xx`: daisy chains of TLC6C5724 and TLC6C5716 |
//! | `backlight` | `backlight`: local dimming on those chains |

#![no_std]
#![recursion_limit = "512"] // `async_copy!` takes a step for each token of a header.
#![cfg_attr(docsrs, feature(doc_cfg))]
#![deny(missing_docs, clippy::float_arithmetic)]
#![cfg_attr(
    not(test),
    deny(
        clippy::expect_used,
        clippy::panic,
        clippy::unreachable,
        clippy::unwrap_used
    )
)]

#[cfg(any(test, feature = "sim"))]
extern crate std;

#[macro_use]
mod macros;

#[cfg(feature = "beam")]
pub mod beam;
pub mod bus;
pub mod frame;
pub mod lamp;
pub mod port;
pub mod register;
pub mod schedule;
#[cfg(feature = "sim")]
pub mod sim;
pub mod units;

mod chips;
mod companions;
mod part;

pub use chips::common::Scan;
pub use chips::{tps9266x, tps92661, tps92662};
#[cfg(feature = "backlight")]
pub use companions::backlight;
#[cfg(feature = "tlc6c57xx")]
pub use companions::tlc6c57xx;
#[cfg(feature = "tlc592x")]
pub use companions::tlc592x;
#[cfg(feature = "tps929160")]
pub use companions::tps929160;
pub use part::{Generation, Part};

/// Compiles and runs the snippets in the manual.
#[cfg(all(
    doctest,
    feature = "async",
    feature = "backlight",
    feature = "beam",
    feature = "sim",
    feature = "tlc592x",
    feature = "tps929160"
))]
mod manual {
    macro_rules! pages {
        ($($name:ident: $path:literal,)*) => {$(
            #[doc = include_str!(concat!("../", $path))]
            mod $name {}
        )*};
    }

    pages! {
        readme: "README.md",
        backlight: "docs/backlight.md",
        beam: "docs/beam.md",
        drivers: "docs/drivers.md",
        firmware: "docs/firmware.md",
        getting_started: "docs/getting-started.md",
        hals: "docs/hals.md",
        lamp: "docs/lamp.md",
        lmm: "docs/lmm.md",
        protocols: "docs/protocols.md",
        simulator: "docs/simulator.md",
        time_multiplexing: "docs/time-multiplexing.md",
        tlc592x: "docs/tlc592x.md",
        tlc6c57xx: "docs/tlc6c57xx.md",
        tps929160: "docs/tps929160.md",
    }
}

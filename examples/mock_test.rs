//! How to test firmware that uses this crate on a PC, with embedded-hal-mock and no hardware.
//!
//! ```sh
//! cargo run --example mock_test
//! cargo test --example mock_test
//! ```
//!
//! Your own crate needs these dev-dependencies:
//!
//! ```toml
//! embedded-hal-mock = { version = "0.11", default-features = false, features = ["eh1"] }
//! embedded-hal-nb = "1.0"
//! ```
//!
//! A mock pins exact bytes. To test behaviour, such as a whole start-up, use the feature `sim`.

use embedded_hal_mock::eh1::delay::NoopDelay;
use embedded_hal_mock::eh1::serial::{Mock, Transaction};
use embedded_hal_nb::nb;
use ti_lmm::bus::{Bus, Config, Error};
use ti_lmm::frame::{crc16, tps9266x::ACK};
use ti_lmm::port::{NbPort, Port, no_break};
use ti_lmm::tps9266x::{Address, Tps92664};
use ti_lmm::units::{Baud, Millicelsius, Width};

/// The firmware under test: it dims a hot lamp. Being generic over the port, it runs anywhere.
fn derate<P: Port>(bus: &mut Bus<P>) -> Result<Width, Error<P::Error>> {
    let mut chip = Tps92664::new(bus, Address::of::<0>());
    let hot = chip.die_temperature()? > Millicelsius::new(110_000);
    let width = Width::saturating(if hot { 256 } else { 512 });
    chip.set_widths(&[width; 16])?;
    Ok(width)
}

/// The mock is strict: every read that finds nothing must be in its script.
fn nothing_to_read() -> Transaction<u8> {
    Transaction::read_error(nb::Error::WouldBlock)
}

/// The bus checks that the line is quiet, sends a command, and reads the answer.
fn exchange(command: &[u8], answer: &[u8]) -> Vec<Transaction<u8>> {
    vec![
        nothing_to_read(),
        Transaction::write_many(command),
        Transaction::read_many(answer),
    ]
}

fn with_crc(bytes: &[u8]) -> Vec<u8> {
    [bytes, &crc16(bytes).to_le_bytes()].concat()
}

/// Runs `firmware` on a UART that expects exactly `script`.
fn run<T>(
    script: impl IntoIterator<Item = Vec<Transaction<u8>>>,
    firmware: impl FnOnce(&mut Bus<NbPort<Mock<u8>, NoopDelay>>) -> T,
) -> T {
    let script: Vec<_> = script.into_iter().flatten().collect();
    let mut uart = Mock::new(&script);
    let port = NbPort::new(uart.clone(), NoopDelay, no_break as _);
    // With no retries, a failure needs scripting only once.
    let mut bus = Bus::new(port, Config::new(Baud::M1).with_retries(0));
    let result = firmware(&mut bus);
    uart.done();
    result
}

/// Read one byte, from chip 0, at DIETEMP.
const READ_TEMPERATURE: [u8; 3] = [0x4B, 0x20, 0x8F];

#[cfg_attr(test, test)]
fn a_hot_lamp_is_dimmed() {
    // Write 20 bytes, to chip 0, at WIDTH: bits 9:2 of each width, then their bits 1:0.
    let set_widths = [&[0xB5, 0x20, 0x29][..], &[0x40; 16], &[0; 4]].concat();
    let script = [
        exchange(&with_crc(&READ_TEMPERATURE), &with_crc(&[200])), // 132 °C
        exchange(&with_crc(&set_widths), &[ACK]),
    ];
    let width = run(script, derate).unwrap();
    assert_eq!(width.get(), 256);
    println!("at 132 °C the width is {width}");
}

#[cfg_attr(test, test)]
fn a_damaged_reply_changes_no_width() {
    let script = [
        exchange(&with_crc(&READ_TEMPERATURE), &[200, 0x00, 0x00]),
        // After a failure the bus looks for a quiet line, sends a break, and looks again.
        vec![nothing_to_read(), nothing_to_read()],
    ];
    let error = run(script, derate).unwrap_err();
    assert_eq!(error.register(), Some(0x8F));
    println!("a damaged reply gives: {error}");
}

fn main() {
    #[cfg(not(test))]
    {
        a_hot_lamp_is_dimmed();
        a_damaged_reply_changes_no_width();
    }
}

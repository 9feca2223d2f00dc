//! Scripts for the mock UART.

use embedded_hal_mock::eh1::delay::NoopDelay;
use embedded_hal_mock::eh1::serial::{Mock, Transaction};
use embedded_hal_nb::nb;
use ti_lmm::bus::{Bus, Config};
use ti_lmm::port::{NbPort, no_break};
use ti_lmm::units::Baud;

use crate::{command, sealed};

pub const PLAIN: Config = Config::new(Baud::M1).with_retries(0);
pub const NO_FAULT: [u8; 2] = [0x00, 0xAC];

/// A mock's transaction, in a form that can be cloned.
#[derive(Clone)]
pub enum Step {
    Send(Vec<u8>),
    Receive(Vec<u8>),
    /// A look at the receiver, which is empty.
    Nothing,
}

pub type Script = Vec<Step>;

pub fn exchange(sent: &[u8], answer: &[u8]) -> Script {
    vec![
        Step::Nothing,
        Step::Send(sent.into()),
        Step::Receive(answer.into()),
    ]
}

/// A write that is answered with a STATUS of 0.
pub fn write(dev_addr: u8, register: u8, data: &[u8]) -> Script {
    exchange(&command(&[&[dev_addr, register], data].concat()), &NO_FAULT)
}

pub fn read(dev_addr: u8, register: u8, data: &[u8]) -> Script {
    exchange(&command(&[dev_addr, register]), &sealed(data))
}

/// The key, then a write, to address 0.
pub fn gated(register: u8, byte: u8) -> Script {
    let key = [0x00, 0x43, 0x4F, 0x44, 0x45].map(|key| write(0x80, 0x96, &[key]));
    [key.concat(), write(0x80, register, &[byte])].concat()
}

/// The recovery from a bad answer: two looks at a quiet line, and no break.
pub fn recovery() -> Script {
    vec![Step::Nothing; 2]
}

pub fn run(
    settings: Config,
    script: &[Script],
    test: impl FnOnce(&mut Bus<NbPort<Mock<u8>, NoopDelay>>),
) {
    let transaction = |step| match step {
        Step::Send(bytes) => Transaction::write_many(bytes),
        Step::Receive(bytes) => Transaction::read_many(bytes),
        Step::Nothing => Transaction::read_error(nb::Error::WouldBlock),
    };
    let mut uart = Mock::new(&Vec::from_iter(
        script.concat().into_iter().map(transaction),
    ));
    let port = NbPort::new(uart.clone(), NoopDelay, no_break as _);
    test(&mut Bus::new(port, settings));
    uart.done();
}

//! Exact bytes through the embedded-hal-nb adapter.

use embedded_hal_mock::eh1::{
    delay::NoopDelay,
    serial::{Mock, Transaction},
};
use embedded_hal_nb::{nb, serial::ErrorKind};
use ti_lmm::{
    bus::{Ack, Bus, Cause, Config},
    frame,
    port::{NbPort, no_break},
    units::Baud,
};

use super::*;

type MockBus = Bus<NbPort<Mock<u8>, NoopDelay>>;
const PLAIN: Config = Config::new(Baud::M1);

fn nothing() -> Transaction<u8> {
    Transaction::read_error(nb::Error::WouldBlock)
}

fn exchange(sent: &[u8], answer: &[u8]) -> Vec<Transaction<u8>> {
    let (sent, answer) = (
        Transaction::write_many(sent),
        Transaction::read_many(answer),
    );
    vec![nothing(), sent, answer]
}

/// Runs `test`, and checks that the UART saw exactly `script`.
fn expect<const N: usize>(
    config: Config,
    script: [Vec<Transaction<u8>>; N],
    test: impl FnOnce(&mut MockBus),
) {
    let script: Vec<_> = script.into_iter().flatten().collect();
    let port: NbPort<_, _> = NbPort::new(Mock::new(&script), NoopDelay, no_break);
    let mut bus = Bus::new(port, config);
    test(&mut bus);
    bus.release().release().0.done();
}

#[test]
fn tis_mtp_example_comes_out_byte_for_byte() {
    let script = [
        exchange(b"\x87\x80\x07\x1C\x2A\xA5", &[ACK]),
        exchange(b"\xAA\x20\xFB\xCA\x23\x35\x24\x31\xE7", &[ACK]),
    ];
    expect(PLAIN, script, |bus| {
        bus.write(Endpoint::mtp(Address::MIN), 0x07, &[0x1C])
            .unwrap();
        let burnt = bus.write_once(CHIP, 0xFB, b"\xCA\x23\x35\x24", Ack::Required);
        assert_eq!(burnt, Ok(Some(ACK)));
    });
}

#[test]
fn tis_tps92661_examples_come_out_byte_for_byte() {
    let off = *b"\xC8\x9A\x6C\x3E\xE4";
    let script = [
        exchange(b"\x90\x20\xC8\x9A\x6C\x3E\xE4\x88\x57", &[]),
        exchange(b"\xD0\x20\x5C\x18", b"\x02\xC8\x9A\x6C\x3E\xE4\x78\x3B"),
        exchange(b"\x8D\xB0\x55\x05\xD5\xD8", &[]),
    ];
    expect(PLAIN, script, |bus| {
        let (mut read, fifth) = ([0; 5], Endpoint::tps92661(Address::of::<5>()));
        bus.write(FIRST, 0x20, &off).unwrap();
        bus.read(FIRST, 0x20, &mut read).unwrap();
        bus.write(fifth, 0xB0, &[0x55, 0x05]).unwrap();
        assert_eq!(read, off);
    });
}

#[test]
fn nothing_is_awaited_after_a_broadcast_or_with_acks_off() {
    let script = [
        exchange(b"\x87\xBF\x00\x60\x19\x78", &[]),
        exchange(b"\xB9\xC0\x03\xC1\xE4", &[]),
        exchange(b"\xB8\x00\x72", &[]),
        exchange(b"\x99\x20\x42\xFF\x03\xB6\x39", &[]),
    ];
    expect(PLAIN, script, |bus| {
        let all_first = Destination::broadcast(Generation::First);
        bus.write(ALL, 0x00, &[0x60]).unwrap();
        bus.write(all_first, 0xC0, &[0x03]).unwrap();
        assert_eq!(bus.write_once(all_first, 0, &[], Ack::Required), Ok(None));
        bus.set_config(PLAIN.with_ack(Ack::Off));
        bus.write(CHIP, 0x42, &[0xFF, 0x03]).unwrap();
    });
}

#[test]
fn a_long_access_is_split_into_the_longest_frames_that_fit() {
    let data: Vec<u8> = (1..=39).collect();
    let (a, b, c) = (&data[..32], &data[32..37], &data[37..]);
    let script = [
        exchange(&sealed(&[&[0xB4, 0x20, 0x10], a]), &[ACK]),
        exchange(&sealed(&[&[0xAD, 0x20, 0x30], b]), &[ACK]),
        exchange(&sealed(&[&[0x99, 0x20, 0x35], c]), &[ACK]),
        exchange(&sealed(&[&[0x78, 0x20, 0x10]]), &sealed(&[a])),
        exchange(&sealed(&[&[0xE5, 0x20, 0x30]]), &sealed(&[b])),
        exchange(&sealed(&[&[0xCC, 0x20, 0x35]]), &sealed(&[c])),
    ];
    expect(PLAIN, script, |bus| {
        let mut read = [0; 39];
        bus.write(CHIP, 0x10, &data).unwrap();
        bus.read(CHIP, 0x10, &mut read).unwrap();
        assert_eq!(read[..], data);
    });
}

#[test]
fn the_second_generation_gets_only_lengths_that_it_knows() {
    let script = [
        exchange(&sealed(&[&[0x33, 0xFE, 0x00], &[7; 16]]), &[ACK]),
        exchange(&sealed(&[&[0xAA, 0xFE, 0x10], &[7; 4]]), &[ACK]),
    ];
    let last = Endpoint::tps92662(Address::MAX);
    expect(PLAIN, script, |bus| bus.write(last, 0, &[7; 20]).unwrap());
}

#[test]
fn the_echo_is_read_between_writes() {
    let turn = |byte| vec![Transaction::write(byte), Transaction::read(byte)];
    let script = [
        vec![nothing()],
        READ_ICID.into_iter().flat_map(turn).collect(),
        vec![Transaction::read_many(ICID_664)],
    ];
    expect(PLAIN.with_echo(true), script, |bus| {
        let mut icid = [0];
        bus.read(CHIP, 0xFF, &mut icid).unwrap();
        assert_eq!(icid, [0x96]);
    });
}

#[test]
fn a_byte_that_the_uart_refuses_is_offered_again() {
    let script = vec![
        nothing(),
        Transaction::write_error(0x87, nb::Error::WouldBlock),
        Transaction::write_many(b"\x87\xBF\x00\x60\x19\x78"),
    ];
    expect(PLAIN, [script], |bus| bus.write(ALL, 0, &[0x60]).unwrap());
}

#[test]
fn the_uarts_own_error_is_kept() {
    let overrun = Transaction::read_error(nb::Error::Other(ErrorKind::Overrun));
    let script = [
        exchange(&READ_ICID, &[]),
        vec![overrun, nothing(), nothing()],
    ];
    expect(PLAIN.with_retries(0), script, |bus| {
        let error = bus.read(CHIP, 0xFF, &mut [0]).unwrap_err();
        let message = error.to_string();
        assert!(message.starts_with("chip 0, register 0xFF: the UART reported Overrun; check"));
        assert_eq!(error.into_cause(), Cause::Port(ErrorKind::Overrun));
    });
}

#[test]
fn bad_and_empty_requests_send_nothing() {
    expect(PLAIN, [], |bus| {
        for error in [
            bus.read(CHIP, 0xFF, &mut [0; 2]).unwrap_err(),
            bus.write(CHIP, 0x00, &[0; 257]).unwrap_err(),
            bus.write_once(ALL, 0xFD, &[0; 4], Ack::Off).unwrap_err(),
        ] {
            assert_eq!(error.cause(), &Cause::PastLastRegister);
        }
        let second = Endpoint::tps92662(Address::MIN);
        for (to, len) in [(CHIP, 0), (CHIP, 6), (CHIP, 33), (second, 5), (FIRST, 0)] {
            let error = bus.write_once(to, 0, &vec![0; len], Ack::Off).unwrap_err();
            let length = frame::Error::Length(len as u16);
            assert_eq!(error.cause(), &Cause::BadRequest(length));
        }
        assert_eq!(bus.read(CHIP, 0xFF, &mut []), Ok(()));
        assert_eq!(bus.write(CHIP, 0xFF, &[]), Ok(()));
    });
}

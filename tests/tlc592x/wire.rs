//! Exact bytes and pin levels.

use embedded_hal_mock::eh1::delay::{CheckedDelay, NoopDelay, Transaction as Wait};
use embedded_hal_mock::eh1::digital::Mock as Pin;
use embedded_hal_mock::eh1::spi::{Mock as Spi, Transaction as Transfer};
use ti_lmm::tlc592x::{
    Bitmap, Config, DeadTime, DotCorrection, Error, Level, Mode, OnOff, Output, Pins, RowPins,
    ScanError, Scanner, Timing, Tlc592x,
};
use ti_lmm::units::{Hertz, Micros};

use super::{Finish, Interface};
use crate::shifted::pin;

/// The wires for these packets: one flush at first, and a flush and an XLAT pulse after each.
fn wires(packets: &[&[u8]], mode: &str, blank: &str) -> (Spi<u8>, Pins<Pin, Pin, Pin>) {
    let mut transfers = vec![Transfer::flush()];
    for packet in packets {
        transfers.extend([Transfer::write_vec(packet.to_vec()), Transfer::flush()]);
    }
    let pins = Pins {
        mode: pin(mode),
        xlat: pin(&format!("0{}", "10".repeat(packets.len()))),
        blank: pin(blank),
    };
    (Spi::new(&transfers), pins)
}

fn untouched() -> (Spi<u8>, Pins<Pin, Pin, Pin>) {
    let (mode, xlat, blank) = (pin(""), pin(""), pin(""));
    (Spi::new(&[]), Pins { mode, xlat, blank })
}

fn done<D>((mut spi, mut pins, delay): (Spi<u8>, Pins<Pin, Pin, Pin>, D)) -> D {
    spi.done();
    pins.mode.done();
    pins.xlat.done();
    pins.blank.done();
    delay
}

fn timing() -> Timing<2> {
    let dead_time = DeadTime {
        row_off: Micros::new(7),
        row_on: Micros::new(3),
    };
    Timing::new(Hertz::new(200), dead_time).unwrap()
}

#[test]
fn a_chain_is_sent_farthest_chip_first() {
    let packets: [&[u8]; 6] = [
        b"\xFE\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x23",
        b"\0\0\0\0",
        b"\xAB\xCD\x12\x34",
        b"\xAB\xCD\x92\x34",
        b"\xFE\0\0\0\0\0\0\0\0\0\0\0\0\x80\0\0\0\0\0\0\0\0\0\0\0\0\0\x23",
        b"\x01\x02\x03\x04",
    ];
    let (spi, pins) = wires(&packets, "100010", "101");
    let mut chain = Tlc592x::new(Interface::new(spi, pins, NoopDelay));
    let zero = DotCorrection::all(Level::MIN);
    let near = zero.with(Output::MIN, Level::of::<35>());
    chain
        .start(&[near, zero.with(Output::MAX, Level::MAX)])
        .finish()
        .unwrap();
    chain
        .write(&[0x1234, 0xABCD].map(OnOff::from_bits))
        .finish()
        .unwrap();
    chain.set_output(0, Output::MAX, true).finish().unwrap();
    chain
        .set_level(1, Output::of::<1>(), Level::of::<1>())
        .finish()
        .unwrap();
    chain
        .write_raw(Mode::OnOff, &[1, 2, 3, 4])
        .finish()
        .unwrap();
    chain.set_blank(true).finish().unwrap();
    assert_eq!(chain.outputs().map(OnOff::bits), [0x0304, 0x0102]);
    done(chain.release().release());
}

#[test]
fn nothing_is_sent_before_start() {
    let (spi, pins) = untouched();
    let mut xerr = pin("");
    let mut chain = Tlc592x::new(Interface::new(spi, pins, NoopDelay));
    let errors = [
        chain.write(&[OnOff::ALL]).finish().err(),
        chain.set_blank(false).finish().err(),
        chain.faults(&mut xerr).finish().err(),
        chain
            .find_open_leds(&mut xerr, &[OnOff::ALL])
            .finish()
            .err(),
    ];
    assert_eq!(errors, [const { Some(Error::NotStarted) }; 4]);

    let rows = RowPins::active_high([pin(""), pin("")]);
    let mut matrix = Scanner::<_, _, 2, 1>::new(chain.release(), rows, timing());
    let errors = [
        matrix.step().finish().err(),
        matrix.faults(&mut xerr).err(),
        matrix
            .find_open_leds(&mut xerr, &Bitmap::LIT)
            .finish()
            .err(),
    ];
    assert_eq!(
        errors,
        [const { Some(ScanError::Chain(Error::NotStarted)) }; 3]
    );
    assert!(
        matrix
            .set_row_dot_correction(2, &[DotCorrection::FULL])
            .is_err()
    );
    let (interface, rows) = matrix.release();
    done(interface.release());
    rows.release().iter_mut().for_each(Pin::done);
    xerr.done();
}

#[test]
fn a_wrong_length_or_chip_sends_nothing() {
    let (spi, pins) = wires(&[&[0xFF; 28], &[0; 4]], "10", "10");
    let mut chain = Tlc592x::new(Interface::new(spi, pins, NoopDelay));
    chain.start(&[DotCorrection::FULL; 2]).finish().unwrap();
    for (mode, expected) in [(Mode::OnOff, 4), (Mode::DotCorrection, 28)] {
        for found in (0..45).filter(|&found| found != expected) {
            let refused = chain.write_raw(mode, &vec![0; found]).finish();
            assert_eq!(refused, Err(Error::PacketLength { expected, found }));
        }
    }
    let refused = chain.set_output(2, Output::MIN, true).finish().unwrap_err();
    assert_eq!(
        refused.to_string(),
        "TLC592x: no chip 2 in a chain of 2; chips count from 0"
    );
    done(chain.release().release());
}

#[test]
fn every_edge_gets_its_wait() {
    let (spi, pins) = wires(&[&[0xFF; 14], &[0; 2]], "10", "10");
    // One after XLAT is first lowered, and four for each packet.
    let delay = CheckedDelay::new(&vec![Wait::delay_ns(40); 9]);
    let config = Config::new().with_edge_nanos(40);
    let mut chain = Tlc592x::new(Interface::new(spi, pins, delay).with_config(config));
    chain.start(&[DotCorrection::FULL]).finish().unwrap();
    done(chain.release().release()).done();
}

#[test]
fn a_scan_sends_one_packet_for_each_row() {
    let packets: [&[u8]; 5] = [&[0, 0], &[0xFF; 14], &[0, 1], &[0x80, 0], &[0, 1]];
    let (spi, pins) = wires(&packets, "01000", "11010101");
    let waits = [7, 3, 7, 3, 7, 3].map(Wait::delay_us);
    let interface = Interface::new(spi, pins, CheckedDelay::new(&waits))
        .with_config(Config::new().with_edge_nanos(0));
    let rows = RowPins::active_low([pin("110101"), pin("1101")]);
    let mut matrix = Scanner::new(interface, rows, timing());
    matrix.set_bitmap(&Bitmap::new([
        [OnOff::from_bits(1)],
        [OnOff::from_bits(0x8000)],
    ]));
    matrix.start().finish().unwrap();
    for row in [0, 1, 0] {
        let lit = matrix.step().finish();
        assert_eq!(lit, Ok(row));
    }
    matrix.stop().unwrap();
    let (interface, rows) = matrix.release();
    done(interface.release()).done();
    rows.release().iter_mut().for_each(Pin::done);
}

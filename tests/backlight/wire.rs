//! Exact bytes and pin levels.

use embedded_hal_mock::eh1::delay::{CheckedDelay, NoopDelay, Transaction as Wait};
use embedded_hal_mock::eh1::digital::Mock as Pin;
use embedded_hal_mock::eh1::spi::{Mock as Spi, Transaction as Transfer};
use ti_lmm::tlc6c57xx::Part::{Tlc6c5716, Tlc6c5724};
use ti_lmm::tlc6c57xx::{
    Command, Config, Control, Duty, Error, Grayscale, Level, Mode, Output, OutputSet, Pins,
    Resolution, Status, Tlc6c57xx,
};

use super::{Finish, Interface};
use crate::shifted::pin;

const FULL_5716: &[u8] = b"\0\0\0\0\0\0\0\0\0\0\x10\x0D\xFF\x00\xFF\xFE\x03\xFF\xF0\x1F\xFF\x80\
    \xFF\xFC\x07\xFF\xE0\x3F\xFF\x01\xFF\xF8\x0F\xFF\xC0\x7F";

/// A frame that starts and ends with these bytes.
fn frame(start: &[u8], end: &[u8]) -> Vec<u8> {
    [start, &vec![0; 36 - start.len() - end.len()], end].concat()
}

fn full_5724(function: [u8; 2]) -> Vec<u8> {
    frame(&[], &[&function[..], &[0xFF; 24]].concat())
}

/// One flush at first, and one after each packet.
fn writes(packets: &[Vec<u8>]) -> Vec<Transfer<u8>> {
    let packet = |bytes: &Vec<u8>| [Transfer::write_vec(bytes.clone()), Transfer::flush()];
    [Transfer::flush()]
        .into_iter()
        .chain(packets.iter().flat_map(packet))
        .collect()
}

fn wires(transfers: &[Transfer<u8>], latch: &str, blank: &str) -> (Spi<u8>, Pins<Pin, Pin>) {
    let (latch, blank) = (pin(latch), pin(blank));
    (Spi::new(transfers), Pins { latch, blank })
}

fn done<D>((mut spi, mut pins, delay): (Spi<u8>, Pins<Pin, Pin>, D)) -> D {
    spi.done();
    pins.latch.done();
    pins.blank.done();
    delay
}

#[test]
fn a_mixed_chain_is_sent_farthest_chip_first() {
    let packets = [
        vec![0; 72],
        [FULL_5716, &full_5724([0x10, 0x0F])].concat(),
        [
            frame(&[0xAB, 0xC0], &[0x01, 0x23]),
            frame(&[0xAB, 0xC0], &[0x45, 0x61, 0x23]),
        ]
        .concat(),
        [frame(&[0x53, 0xA0], &[]), frame(&[0x53, 0xA0], &[])].concat(),
    ];
    let (spi, pins) = wires(&writes(&packets), "01010101", "0000101");
    let mut chain = Tlc6c57xx::new(Interface::new(spi, pins, NoopDelay), [Tlc6c5724, Tlc6c5716]);
    chain.start(&[Control::FULL; 2]).finish().unwrap();
    let grayscale = Grayscale::DARK
        .with(Output::B7, Duty::of::<0xABC>())
        .with(Output::G0, Duty::of::<0x456>())
        .with(Output::R0, Duty::of::<0x123>());
    chain.write(&[grayscale; 2]).finish().unwrap();
    chain.command(Command::TestPins).finish().unwrap();
    done(chain.release().release());
}

#[test]
fn a_read_leaves_blank_alone_and_ends_with_a_marker() {
    let (filler, marker) = (
        frame(&[0x5A, 0x30], &[]),
        frame(&[0x5A, 0x30], &[0x01, 0xFE]),
    );
    let hot = frame(&[0, 0, 0, 0, 0, 0, 0, 0, 0, 0x80], &[]);
    let mut transfers = writes(&[vec![0; 72], FULL_5716.repeat(2), filler.repeat(2)]);
    transfers.extend([
        Transfer::transfer_in_place([&marker[..], &filler].concat(), [hot, vec![0; 36]].concat()),
        Transfer::transfer_in_place(filler, marker),
        Transfer::flush(),
    ]);
    let (spi, pins) = wires(&transfers, "010101", "00001");
    let mut chain = Tlc6c57xx::new(Interface::new(spi, pins, NoopDelay), [Tlc6c5716; 2]);
    chain.start(&[Control::FULL; 2]).finish().unwrap();
    let status = chain.read::<Status>().finish().unwrap();
    assert_eq!(status.map(|status| status.overheated()), [false, true]);
    done(chain.release().release());
}

#[test]
fn the_waits_are_those_of_the_config() {
    let packets = [
        vec![0; 36],
        FULL_5716.to_vec(),
        frame(&[0xA5, 0x30], &[]),
        frame(&[0x53, 0x50], &[]),
    ];
    let (spi, pins) = wires(&writes(&packets), "01010101", "0000101");
    let edges = |count| vec![Wait::blocking_delay_ns(250); count];
    let waits = [
        edges(10),
        vec![Wait::blocking_delay_us(20)],
        edges(3),
        vec![Wait::blocking_delay_us(100)],
    ];
    let interface = Interface::new(spi, pins, CheckedDelay::new(&waits.concat()));
    let mut chain = Tlc6c57xx::new(
        interface.with_config(Config::new().with_edge_nanos(250)),
        [Tlc6c5716],
    );
    chain.start(&[Control::FULL]).finish().unwrap();
    chain.command(Command::ClearErrors).finish().unwrap();
    chain.command(Command::TestDetectors).finish().unwrap();
    done(chain.release().release()).done();
}

#[test]
fn nothing_is_sent_before_start() {
    let (spi, pins) = wires(&[], "", "");
    let mut chain = Tlc6c57xx::new(Interface::new(spi, pins, NoopDelay), [Tlc6c5724]);
    let errors = [
        chain.write(&[Grayscale::DARK]).finish().unwrap_err(),
        chain
            .write_raw(Mode::Control, &[0; 36])
            .finish()
            .unwrap_err(),
        chain.set_blank(false).finish().unwrap_err(),
        chain.verify().finish().unwrap_err(),
        chain.self_test().finish().unwrap_err(),
        chain
            .find_faulty_leds(&mut NoopDelay, &[OutputSet::ALL])
            .finish()
            .unwrap_err(),
    ];
    assert!(errors.iter().all(|error| *error == Error::NotStarted));
    done(chain.release().release());
}

#[test]
fn bad_input_is_refused_with_nothing_sent() {
    let packets = [vec![0; 72], [FULL_5716, &full_5724([0x10, 0x6F])].concat()];
    let (spi, pins) = wires(&writes(&packets), "0101", "00001");
    let mut chain = Tlc6c57xx::new(Interface::new(spi, pins, NoopDelay), [Tlc6c5724, Tlc6c5716]);
    let eight_bits = Control::FULL.function().with_resolution(Resolution::Bits8);
    chain
        .start(&[Control::FULL.with_function(eight_bits), Control::FULL])
        .finish()
        .unwrap();
    let errors = [
        chain.write_raw(Mode::Grayscale, &[0; 60]).finish(),
        chain.write_raw(Mode::Control, &[0; 108]).finish(),
        chain.set_duty(2, Output::R0, Duty::MAX).finish(),
        chain.modify(9, |all: Control| all).finish(),
        chain.set_level(1, Output::G3, Level::MAX).finish(),
        chain.set_duty(0, Output::B2, Duty::of::<256>()).finish(),
    ];
    assert_eq!(
        errors.map(|error| error.unwrap_err().to_string()),
        [
            "TLC6C57xx: a packet of 60 bytes for a chain that holds 72; every chip takes 36",
            "TLC6C57xx: a packet of 108 bytes for a chain that holds 72; every chip takes 36",
            "TLC6C57xx: no chip 2 in a chain of 2; chips count from 0",
            "TLC6C57xx: no chip 9 in a chain of 2; chips count from 0",
            "TLC6C57xx: chip 1 has no OUTG3; check the order of the parts",
            "TLC6C57xx: grayscale 256 on OUTB2 of chip 0 is above 255; lower it, or raise the resolution",
        ]
    );
    done(chain.release().release());
}

#[cfg(feature = "backlight")]
mod backlight {
    use ti_lmm::backlight::{Backlight, ZoneMap, Zones};
    use ti_lmm::units::Millivolts;

    use super::*;

    #[test]
    fn a_frame_is_one_packet_and_a_shutdown_is_sent_once() {
        let lit = frame(&[0xFF, 0xF0], &[0x03, 0x83]);
        let packets = [vec![0; 36], FULL_5716.to_vec(), lit, vec![0; 36]];
        let (spi, pins) = wires(&writes(&packets), "01010101", "0000100");
        let map = ZoneMap::from_rows([Tlc6c5716], &[[(0, Output::B7), (0, Output::R0)]]).unwrap();
        let mut backlight = Backlight::new(Interface::new(spi, pins, NoopDelay), map);
        backlight.start(&[Control::FULL]).finish().unwrap();
        backlight.set_control(&[Control::FULL]).finish().unwrap();
        for millivolts in [2231, 1000, 1000] {
            backlight
                .show(&Zones::new([[255, 128]]), Millivolts::new(millivolts))
                .finish()
                .unwrap();
        }
        done(backlight.release().release());
    }
}

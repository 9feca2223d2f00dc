//! The simulator by itself, driven without the driver.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{InputPin, OutputPin};
use embedded_hal::spi::SpiBus;
use ti_lmm::sim::tlc592x::{Board, Circuit, Failure, Led, Violation};
use ti_lmm::units::Hertz;

type Outcome = Result<(), Failure>;

fn latch(board: &Board, dot_correction: bool, packet: &[u8]) -> Outcome {
    board.mode().set_state(dot_correction.into())?;
    board.spi().write(packet)?;
    board.spi().flush()?;
    board.xlat().set_high()?;
    board.xlat().set_low()
}

/// Two rows of TI's LEDs, blanked, with OUT0 on.
fn loaded(circuit: Circuit) -> Board {
    let board = Board::new(circuit.with_rows(&[Led::A, Led::B]));
    latch(&board, true, &[0xFF; 14]).unwrap();
    latch(&board, false, &[0, 1]).unwrap();
    board
}

#[test]
fn literal_packets_reach_the_latches_and_sout() -> Outcome {
    let board = Board::new(Circuit::tlc5923(1));
    let ramp = b"\x20\x3C\x70\xD1\x82\xC5\x09\x10\x1C\x30\x50\x80\xC1\x01";
    latch(&board, true, ramp)?;
    assert!(board.dot_correction(0).into_iter().eq(1..=16));
    latch(&board, false, &[0x80, 0x02])?;
    assert_eq!(board.on_off(0), 0x8002);
    let mut words = [0x12, 0x34, 0, 0];
    board.spi().transfer_in_place(&mut words)?;
    assert_eq!(words[2..], [0x12, 0x34]);
    Ok(())
}

#[test]
fn the_output_follows_the_waveform_of_tis_report() -> Outcome {
    let board = loaded(Circuit::tlc5923(1));
    let volts = || board.output_voltage(0, 0).get();
    let [mut a, mut b] = board.rows();
    a.set_high()?;
    board.blank().set_low()?;
    assert_eq!(volts(), 1400);
    board.blank().set_high()?;
    assert_eq!(volts(), 3000);
    a.set_low()?;
    board.delay().delay_ms(100);
    assert_eq!(volts(), 3000);
    b.set_high()?;
    assert_eq!(volts(), 3200);
    let [ghost] = board.take_ghosts()[..] else {
        panic!("not exactly one ghost");
    };
    assert_eq!((ghost.row, ghost.femtocoulombs), (1, 20_000));
    Ok(())
}

#[test]
fn an_unpowered_row_reads_as_open_once_xerr_has_settled() -> Outcome {
    let board = loaded(Circuit::tlc5924(1));
    board.blank().set_low()?;
    assert!(board.xerr().is_high()?);
    board.delay().delay_us(1);
    assert!(board.xerr().is_low()?);
    Ok(())
}

#[test]
fn each_broken_rule_is_reported() {
    let check = |violation, misuse: fn(&Board) -> Outcome| {
        let board = loaded(Circuit::tlc5924(1));
        misuse(&board).unwrap();
        assert!(board.violations().contains(&violation), "{violation:?}");
    };
    let (bits, needed) = (0, 16);
    check(Violation::ShortPacket { bits, needed }, |board| {
        board.xlat().set_high()
    });
    check(Violation::ClockWhileLatching, |board| {
        board.xlat().set_high().and(board.spi().write(&[0, 0]))
    });
    check(Violation::ModeWhileLatching, |board| {
        board.xlat().set_high().and(board.mode().set_high())
    });
    check(Violation::BusNotIdle, |board| {
        board.spi().write(&[0; 3]).and(board.xlat().set_high())
    });
    check(Violation::TwoRowsOn, |board| {
        let [mut a, mut b] = board.rows();
        a.set_high().and(a.set_low()).and(b.set_high())
    });
    check(Violation::RowPoweredWhileLit, |board| {
        board.blank().set_low().and(board.rows::<2>()[0].set_high())
    });

    let board = loaded(Circuit::tlc5923(1).with_spi_clock(Hertz::new(30_000_001)));
    assert_eq!(board.violations(), [Violation::ClockTooFast]);
    let board = Board::new(Circuit::tlc5923(1));
    board.blank().set_low().unwrap();
    assert_eq!(board.violations(), [Violation::LitBeforeLoaded]);
}

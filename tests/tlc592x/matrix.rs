//! The row scanner on a simulated matrix.

use std::time::Duration;

use embedded_graphics::primitives::{Line, PrimitiveStyle};
use embedded_graphics::{pixelcolor::BinaryColor, prelude::*};
use ti_lmm::sim::tlc592x::{Board, Circuit, Led};
use ti_lmm::tlc592x::{
    Bitmap, DeadTime, DotCorrection, Error, Fault, Level, OnOff, Output, RowSwitches, ScanError,
    Scanner, Timing,
};
use ti_lmm::units::{Hertz, Micros, Millicelsius, Millivolts};

use super::{Finish, Interface};
use crate::bench::{lit, timing};

fn duration(time: Micros) -> Duration {
    Duration::from_micros(time.get().into())
}

fn four_rows() -> Board {
    let circuit = Circuit::tlc5924(2).with_rows(&[Led::A, Led::B, Led::A, Led::B]);
    Board::new(circuit.with_row_turn_off(Duration::from_micros(8)))
}

/// Switches of which row 0, once on, cannot be turned off.
#[derive(Default)]
struct Welded([bool; 2]);

impl RowSwitches<2> for Welded {
    type Error = &'static str;

    fn set_row(&mut self, row: usize, powered: bool) -> Result<(), Self::Error> {
        if row == 0 && self.0[0] {
            return Err("welded");
        }
        self.0[row] = powered;
        Ok(())
    }
}

#[test]
fn a_drawing_is_shown_row_by_row_at_the_reported_duty() {
    let board = four_rows();
    let mut matrix = scanner!(board, 4, 2);
    let Ok(()) = Line::new(Point::new(14, 0), Point::new(17, 3))
        .into_styled(PrimitiveStyle::with_stroke(BinaryColor::On, 1))
        .draw(&mut matrix);
    matrix.start().finish().unwrap();
    let (start, period) = (board.now(), duration(matrix.timing().row_period()));
    for tick in 0..40 {
        board.wait_until(start + period * tick);
        let row = matrix.step().finish().unwrap();
        assert_eq!(row, tick as usize % 4);
        assert_eq!(lit(&board, 4, 2), [(row, (14 + row) / 16, (14 + row) % 16)]);
    }
    let ppm = board.lit_time(1, 0, 15).as_nanos() * 1_000_000 / (period * 40).as_nanos();
    let reported = u128::from(matrix.timing().duty_ppm());
    assert!(
        (reported - 100..=reported).contains(&ppm),
        "{ppm} against {reported}"
    );
    assert!(board.lit_time(1, 0, 14).is_zero());
    assert_eq!((board.violations(), board.take_ghosts()), (vec![], vec![]));
}

#[test]
fn only_a_precharged_output_is_free_of_ghosts() {
    let tlc5924 = Circuit::tlc5924(1);
    for (circuit, expected) in [
        (Circuit::tlc5923(1), Some((3000, 200))),
        (tlc5924.clone(), None),
        (tlc5924.clone().with_vup(Millivolts::new(3200)), None),
        (
            tlc5924.clone().with_vup(Millivolts::new(3150)),
            Some((3150, 50)),
        ),
        (
            tlc5924.with_precharge_time(Duration::from_micros(9)),
            Some((3000, 200)),
        ),
    ] {
        let board = Board::new(circuit.with_rows(&[Led::A, Led::B]));
        let mut matrix = scanner!(board, 2, 1);
        matrix.set_bitmap(&Bitmap::new([[OnOff::from_bits(1)], [OnOff::NONE]]));
        matrix.start().finish().unwrap();
        for _ in 0..6 {
            matrix.step().finish().unwrap();
        }
        let ghosts = board.take_ghosts();
        let seen = ghosts.iter().filter(|ghost| ghost.output == 0);
        let seen: Vec<_> = seen.map(|g| (g.row, g.from.get(), g.step.get())).collect();
        let expected = expected.map_or(vec![], |(from, step)| vec![(1, from, step); 3]);
        assert_eq!((seen, board.violations()), (expected, vec![]));
    }
}

#[test]
fn a_ghost_s_charge_follows_the_capacitance_and_not_the_supply_or_the_dead_time() {
    let circuit = Circuit::tlc5923(1).with_rows(&[Led::A, Led::B]);
    let circuit = circuit
        .with_supply(Millivolts::new(12_000))
        .with_stray_picofarads(470);
    let board = Board::new(circuit);
    let mut matrix = scanner!(board, 2, 1);
    let dead_time = DeadTime {
        row_off: Micros::new(900),
        ..timing::<2>().dead_time()
    };
    matrix.set_timing(Timing::new(Hertz::new(250), dead_time).unwrap());
    matrix.set_bitmap(&Bitmap::new([[OnOff::from_bits(1)], [OnOff::NONE]]));
    matrix.start().finish().unwrap();
    for row in [0, 1] {
        matrix.step().finish().unwrap();
        assert_eq!(matrix.lit_row(), Some(row));
    }
    assert!(board.now() > Duration::from_micros(1800));
    let ghosts = board.take_ghosts();
    let seen = ghosts
        .iter()
        .map(|ghost| (ghost.from.get(), ghost.femtocoulombs));
    assert!(seen.eq([(10_000, 94_000)]));
}

#[test]
fn a_one_shot_timer_can_do_the_waiting() {
    let board = four_rows();
    let mut matrix = scanner!(board, 4, 2);
    matrix.set_bitmap(&Bitmap::LIT);
    matrix.start().finish().unwrap();
    for row in [0, 1, 2, 3, 0] {
        for (micros, leds) in [(8, 0), (2, 0), (990, 32)] {
            let before = board.now();
            let wait = matrix.advance().finish().unwrap();
            assert!(board.now() - before < Duration::from_micros(4));
            assert_eq!((wait.get(), lit(&board, 4, 2).len()), (micros, leds));
            board.wait_until(board.now() + duration(wait));
        }
        assert_eq!(board.powered_rows(), [row]);
    }
    for thirds in [1, 2] {
        for _ in 0..thirds {
            board.wait_until(board.now() + Duration::from_micros(8));
            matrix.advance().finish().unwrap();
        }
        matrix.step().finish().unwrap();
    }
    assert_eq!((board.violations(), board.take_ghosts()), (vec![], vec![]));
}

#[test]
fn each_row_has_its_own_dot_correction() {
    let board = four_rows();
    let mut matrix = scanner!(board, 4, 2);
    matrix.set_bitmap(&Bitmap::LIT);
    matrix.set_dot_correction(&[DotCorrection::all(Level::of::<10>()); 2]);
    matrix
        .set_row_dot_correction(2, &[DotCorrection::FULL; 2])
        .unwrap();
    matrix.start().finish().unwrap();
    for microamps in [3906, 3906, 49_600, 3906, 3906] {
        let row = matrix.step().finish().unwrap();
        assert_eq!(board.current(row, 1, 5).get(), microamps);
    }
    assert_eq!(board.violations(), []);
}

#[test]
fn an_open_led_is_seen_in_its_row_and_found() {
    let board = four_rows();
    let mut xerr = board.xerr();
    let mut matrix = scanner!(board, 4, 2);
    let dimmed = DotCorrection::FULL.with(Output::of::<6>(), Level::MIN);
    matrix
        .set_row_dot_correction(3, &[dimmed, DotCorrection::FULL])
        .unwrap();
    matrix.set_bitmap(&Bitmap::LIT);
    matrix.start().finish().unwrap();
    board.set_open(1, 1, 3, true);
    board.set_open(3, 0, 0, true);
    for fault in [None, Some(Fault::OpenLed), None] {
        matrix.step().finish().unwrap();
        assert_eq!(
            (matrix.faults(&mut xerr), board.is_blanked()),
            (Ok(fault), false)
        );
    }
    let found = matrix
        .find_open_leds(&mut xerr, &Bitmap::LIT)
        .finish()
        .unwrap();
    assert!(found.open().iter().eq([(19, 1), (0, 3)]));
    assert!(found.untested().iter().eq([(6, 3)]));
    assert_eq!(lit(&board, 4, 2), []);
    matrix.step().finish().unwrap();
    assert_eq!(board.powered_rows(), [3]);

    board.set_temperature(1, Millicelsius::new(170_000));
    assert_eq!(matrix.faults(&mut xerr), Ok(Some(Fault::Overheated)));
    let found = matrix.find_open_leds(&mut xerr, &Bitmap::LIT).finish();
    assert_eq!(found, Err(ScanError::Chain(Error::Overheated)));
    assert_eq!(board.violations(), []);
}

#[test]
fn a_stopped_matrix_stays_dark() {
    let board = four_rows();
    let mut matrix = scanner!(board, 4, 2);
    matrix.set_bitmap(&Bitmap::LIT);
    matrix.start().finish().unwrap();
    matrix.step().finish().unwrap();
    matrix.stop().unwrap();
    let late = matrix.step().finish();
    assert_eq!(late, Err(ScanError::Chain(Error::NotStarted)));
    board.wait_until(board.now() + Duration::from_micros(8));
    assert_eq!((board.is_blanked(), board.powered_rows()), (true, vec![]));
}

#[test]
fn no_failure_puts_two_rows_on() {
    for calls in 0.. {
        let board = four_rows();
        let mut matrix = scanner!(board, 4, 2);
        matrix.set_bitmap(&Bitmap::LIT);
        matrix
            .set_row_dot_correction(1, &[DotCorrection::all(Level::of::<1>()); 2])
            .unwrap();
        matrix.start().finish().unwrap();
        board.fail_after(calls);
        let mut failed = false;
        for row in [0, 1, 2, 3, 0] {
            if matrix.step().finish().is_err() {
                failed = true;
                assert_eq!(lit(&board, 4, 2), []);
                matrix.step().finish().unwrap();
            }
            assert_eq!(board.powered_rows(), [row]);
            assert_eq!(
                board.dot_correction(1),
                [if row == 1 { 1 } else { 127 }; 16]
            );
        }
        assert_eq!(
            (board.violations(), board.take_ghosts()),
            (vec![], vec![]),
            "{calls}"
        );
        if !failed {
            assert!(calls > 50, "only {calls} failures were tried");
            break;
        }
    }
}

#[test]
fn a_row_that_will_not_turn_off_stops_the_scan() {
    let board = Board::new(Circuit::tlc5924(1));
    let mut matrix = Scanner::<_, _, 2, 1>::new(interface!(board), Welded::default(), timing());
    matrix.start().finish().unwrap();
    matrix.step().finish().unwrap();
    for _ in 0..3 {
        let step = matrix.step().finish();
        assert_eq!(
            step,
            Err(ScanError::Row {
                row: 0,
                error: "welded"
            })
        );
        assert!(board.is_blanked());
    }
    assert_eq!(matrix.release().1.0, [true, false]);
}

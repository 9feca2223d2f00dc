//! The plain driver on a simulated chain.

use std::time::Duration;

use embedded_hal::digital::{ErrorType, InputPin};
use ti_lmm::sim::tlc592x::{Board, Circuit, Failure};
use ti_lmm::tlc592x::{
    Config, DotCorrection, Error, Fault, Level, OnOff, Output, Reference, Tlc592x,
};
use ti_lmm::units::{Micros, Millicelsius, Ohms};

use super::{Finish, Interface};
use crate::bench::lit;

const HOT: Millicelsius = Millicelsius::new(161_000);
const COOL: Millicelsius = Millicelsius::new(159_000);

/// XERR of a board whose chip 0 changes temperature after some readings.
struct Drifting(Board, usize, Millicelsius);

impl ErrorType for Drifting {
    type Error = Failure;
}

impl InputPin for Drifting {
    fn is_high(&mut self) -> Result<bool, Failure> {
        self.is_low().map(|low| !low)
    }

    fn is_low(&mut self) -> Result<bool, Failure> {
        match self.1.checked_sub(1) {
            Some(left) => self.1 = left,
            None => self.0.set_temperature(0, self.2),
        }
        self.0.xerr().is_low()
    }
}

#[test]
fn random_values_reach_their_outputs() {
    let mut random = fastrand::Rng::with_seed(5923);
    let board = Board::new(Circuit::tlc5923(3).with_r_iref(Ohms::new(1500)));
    let reference = Reference::new(Ohms::new(1500)).unwrap();
    let mut chain = Tlc592x::new(interface!(board));
    chain.start(&[DotCorrection::FULL; 3]).finish().unwrap();
    assert_eq!(lit(&board, 1, 3), []);
    for _ in 0..50 {
        let bits = [(); 3].map(|()| random.u16(..));
        let levels = [(); 3].map(|()| [(); 16].map(|()| random.u8(..128)));
        let registers = levels.map(|chip| DotCorrection::new(chip.map(Level::saturating)));
        chain.write(&registers).finish().unwrap();
        chain.write(&bits.map(OnOff::from_bits)).finish().unwrap();
        assert_eq!([0, 1, 2].map(|chip| board.on_off(chip)), bits);
        assert_eq!([0, 1, 2].map(|chip| board.dot_correction(chip)), levels);
        for (n, level) in levels[2].into_iter().enumerate() {
            let on = u32::from(bits[2] >> n & 1);
            let expected = on * reference.current(Level::saturating(level)).get();
            assert!(board.current(0, 2, n).get().abs_diff(expected) <= 1);
        }
    }
    assert_eq!(board.violations(), []);
}

#[test]
fn heat_is_told_from_an_open_led() {
    for case in 0..16 {
        let [hot, open, on, blanked] = [0, 1, 2, 3].map(|bit| case >> bit & 1 == 1);
        let board = Board::new(Circuit::tlc5924(2));
        let mut chain = Tlc592x::new(interface!(board));
        chain.start(&[DotCorrection::FULL; 2]).finish().unwrap();
        board.set_temperature(0, if hot { HOT } else { COOL });
        board.set_open(0, 1, 9, open);
        chain.set_output(1, Output::of::<9>(), on).finish().unwrap();
        chain.set_blank(blanked).finish().unwrap();
        let expected = match (hot, open && on && !blanked) {
            (true, _) => Some(Fault::Overheated),
            (false, true) => Some(Fault::OpenLed),
            (false, false) => None,
        };
        let fault = chain.faults(&mut board.xerr()).finish();
        assert_eq!(
            (fault, board.is_blanked()),
            (Ok(expected), blanked),
            "case {case}"
        );
    }
}

#[test]
fn a_slow_xerr_needs_a_longer_settling_time() {
    for (settling, expected) in [(20, None), (60, Some(Fault::OpenLed))] {
        let board = Board::new(Circuit::tlc5923(1).with_xerr_delay(Duration::from_micros(50)));
        let config = Config::new().with_xerr_settling(Micros::new(settling));
        let mut chain = Tlc592x::new(interface!(board).with_config(config));
        chain.start(&[DotCorrection::FULL]).finish().unwrap();
        chain.modify(0, |_| OnOff::ALL).finish().unwrap();
        board.set_open(0, 0, 4, true);
        let fault = chain.faults(&mut board.xerr()).finish();
        assert_eq!(fault, Ok(expected));
    }
}

#[test]
fn passing_heat_is_not_taken_for_an_open_led() {
    let board = Board::new(Circuit::tlc5923(1));
    let mut chain = Tlc592x::new(interface!(board));
    chain.start(&[DotCorrection::FULL]).finish().unwrap();
    chain.write(&[OnOff::ALL]).finish().unwrap();
    board.set_temperature(0, HOT);
    let fault = chain.faults(&mut Drifting(board.clone(), 1, COOL)).finish();
    assert_eq!(fault, Ok(None));

    for readings in [0, 1, 9] {
        board.set_temperature(0, COOL);
        let mut xerr = Drifting(board.clone(), readings, HOT);
        let found = chain.find_open_leds(&mut xerr, &[OnOff::ALL]).finish();
        assert_eq!(found, Err(Error::Overheated));
        assert_eq!(lit(&board, 1, 1).len(), 16);
    }
}

#[test]
fn open_leds_are_found_and_the_picture_put_back() {
    let board = Board::new(Circuit::tlc5923(2));
    let mut chain = Tlc592x::new(interface!(board));
    chain.start(&[DotCorrection::FULL; 2]).finish().unwrap();
    chain
        .set_level(1, Output::of::<4>(), Level::MIN)
        .finish()
        .unwrap();
    chain
        .set_output(1, Output::of::<2>(), true)
        .finish()
        .unwrap();
    for (chip, output) in [(0, 0), (0, 15), (1, 4), (1, 7), (1, 12)] {
        board.set_open(0, chip, output, true);
    }
    let fitted = [OnOff::ALL, OnOff::from_bits(0x00FF)];
    let found = chain
        .find_open_leds(&mut board.xerr(), &fitted)
        .finish()
        .unwrap();
    assert_eq!(found.open().map(OnOff::bits), [0x8001, 0x0080]);
    assert_eq!(found.untested().map(OnOff::bits), [0, 0x0010]);
    assert_eq!(lit(&board, 1, 2), [(0, 1, 2)]);
    assert!(board.lit_time(0, 1, 13).is_zero());
    assert_eq!(board.violations(), []);
}

#[test]
fn the_next_call_recovers_from_a_failure_anywhere() {
    for calls in 0.. {
        let board = Board::new(Circuit::tlc5923(2));
        board.set_open(0, 0, 1, true);
        let mut xerr = board.xerr();
        let mut chain = Tlc592x::new(interface!(board));
        board.fail_after(calls);
        let levels = [DotCorrection::all(Level::of::<9>()); 2];
        let started = chain.start(&levels).finish();
        if started.is_err() {
            assert_eq!(lit(&board, 1, 2), []);
            chain.start(&levels).finish().unwrap();
        }
        let failed = started.is_err()
            || chain.write(&[OnOff::from_bits(6); 2]).finish().is_err()
            || chain
                .set_level(0, Output::MIN, Level::MAX)
                .finish()
                .is_err()
            || chain.faults(&mut xerr).finish().is_err()
            || chain
                .find_open_leds(&mut xerr, &[OnOff::from_bits(3); 2])
                .finish()
                .is_err();
        if !failed {
            // The calls of the HAL in each of the five steps.
            assert_eq!(calls, 14 + 5 + 5 + 5 + 41);
            break;
        }
        chain.faults(&mut xerr).finish().unwrap();
        assert_eq!(
            [0, 1].map(|n| board.on_off(n)),
            chain.outputs().map(OnOff::bits)
        );
        let level = chain.dot_correction()[0].level(Output::MIN);
        assert_eq!(board.dot_correction(0)[0], level.get());
        assert_eq!(
            (board.is_blanked(), board.violations()),
            (false, vec![]),
            "{calls}"
        );
    }
}

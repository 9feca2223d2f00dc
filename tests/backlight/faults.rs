//! Diagnosis on a simulated chain.

use embedded_hal::digital::InputPin;
use ti_lmm::sim::tlc6c57xx::{Board, Circuit, Condition, Fault};
use ti_lmm::tlc6c57xx::Output::{B0, B7, G2, R0, R3, R5};
use ti_lmm::tlc6c57xx::{
    Brightness, Command, Config, Control, Diagnosis, Duty, Error, Grayscale, Group, LedState,
    Level, Output, OutputSet, Range, Resolution, Status, Tlc6c57xx, Verdict,
};
use ti_lmm::units::{Hertz, Millivolts};

use super::{Finish, Interface};
use crate::bench::{HALF, PAIR, duties, pair};

const ALL: [OutputSet; 2] = [OutputSet::ALL; 2];
const BROKEN: [(usize, Output, LedState); 3] = [
    (0, G2, LedState::Open),
    (0, B7, LedState::Shorted),
    (1, R3, LedState::Grounded),
];

fn broken_pair() -> Board {
    let board = pair();
    board.set_condition(0, "G2", Condition::Open);
    board.set_condition(0, "B7", Condition::Shorted);
    board.set_condition(1, "R3", Condition::Grounded);
    board
}

fn faulty(chain: [Diagnosis; 2]) -> Vec<(usize, Output, LedState)> {
    let leds = |chip: usize| {
        chain[chip]
            .faulty()
            .map(move |(output, led)| (chip, output, led))
    };
    (0..2).flat_map(leds).collect()
}

#[test]
fn each_kind_of_fault_is_named_even_while_negated() {
    let board = broken_pair();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    chain.start(&[Control::FULL; 2]).finish().unwrap();
    chain.write(&[HALF; 2]).finish().unwrap();
    for negated in [false, true] {
        let found = chain.faults(&mut board.delay(), &ALL).finish().unwrap();
        assert_eq!(faulty(found), BROKEN);
        assert_eq!(found[1].status().negated(), [negated; 2]);
        assert_eq!(
            (found[1].led(R0), found[1].led(G2)),
            (Some(LedState::Working), None)
        );
        assert!(found.iter().all(|chip| chip.untested().is_empty()));
        chain.command(Command::ToggleNegation).finish().unwrap();
    }
    let fitted = [OutputSet::ALL.without(G2), OutputSet::NONE];
    let found = chain.faults(&mut board.delay(), &fitted).finish().unwrap();
    assert_eq!(faulty(found), [(0, B7, LedState::Shorted)]);
}

#[test]
fn leds_that_the_chip_cannot_judge_raise_no_false_alarm() {
    let board = pair();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    let no_current = Control::FULL
        .with_brightness(Group::B, Brightness::MIN)
        .with_range(Group::R, Range::Low)
        .with_level(R5, Level::MIN);
    chain.start(&[Control::FULL, no_current]).finish().unwrap();
    let ends = HALF
        .with(R0, Duty::MIN)
        .with(B0, Duty::of::<8>())
        .with(B7, Duty::MAX);
    chain.write(&[ends, HALF]).finish().unwrap();
    let found = chain.faults(&mut board.delay(), &ALL).finish().unwrap();
    assert_eq!(found[0].status().led(B0), LedState::Shorted);
    assert_eq!(faulty(found), []);
    assert_eq!(found[0].untested(), [R0, B0, B7].into_iter().collect());
    assert_eq!(found[1].untested().len(), 9);
}

#[test]
fn a_search_tests_dark_and_full_leds_and_puts_them_back() {
    for resolution in [Resolution::Bits12, Resolution::Bits10, Resolution::Bits8] {
        for (duty, repeat) in [
            (Duty::MIN, true),
            (resolution.max_duty(), true),
            (Duty::MIN, false),
        ] {
            let board = broken_pair();
            let config = Config::new().with_gclk(Hertz::new(2_000_000));
            let mut chain = Tlc6c57xx::new(interface!(board).with_config(config), PAIR);
            let function = Control::FULL
                .function()
                .with_resolution(resolution)
                .with_auto_repeat(repeat);
            chain
                .start(&[Control::FULL.with_function(function); 2])
                .finish()
                .unwrap();
            chain.write(&[Grayscale::all(duty); 2]).finish().unwrap();
            let found = chain
                .find_faulty_leds(&mut board.delay(), &ALL)
                .finish()
                .unwrap();
            assert_eq!(faulty(found), BROKEN);
            assert!(found.iter().all(|chip| chip.untested().is_empty()));
            assert_eq!(
                (duties(&board), board.violations()),
                (vec![duty.get()], vec![])
            );
        }
    }
}

#[test]
fn a_blanked_chain_is_never_lit_for_a_diagnosis() {
    let board = pair();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    chain.start(&[Control::FULL; 2]).finish().unwrap();
    chain.set_blank(true).finish().unwrap();
    let bits = board.bits_shifted();
    let errors = [
        chain.faults(&mut board.delay(), &ALL).finish().unwrap_err(),
        chain
            .find_faulty_leds(&mut board.delay(), &ALL)
            .finish()
            .unwrap_err(),
        chain
            .find_stuck_detectors(&mut board.delay())
            .finish()
            .unwrap_err(),
    ];
    assert_eq!((errors, board.bits_shifted()), ([Error::Blanked; 3], bits));
}

#[test]
fn the_open_threshold_and_the_error_mask_take_effect() {
    // 0.4 V is left across each output.
    let board = Board::new(Circuit::new(&PAIR).with_supply(Millivolts::new(3450)));
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    for (wide, masked, open, err) in [
        (false, false, 0, false),
        (true, true, 40, false),
        (true, false, 40, true),
    ] {
        let function = Control::FULL
            .function()
            .with_wide_open_threshold(wide)
            .with_mask_led_errors(masked);
        chain
            .start(&[Control::FULL.with_function(function); 2])
            .finish()
            .unwrap();
        chain.write(&[HALF; 2]).finish().unwrap();
        let found = chain.faults(&mut board.delay(), &ALL).finish().unwrap();
        assert_eq!((faulty(found).len(), board.err().is_low()), (open, Ok(err)));
    }
}

#[test]
fn the_self_test_finds_bridged_pins_and_bad_detectors_and_keeps_old_flags() {
    let board = pair();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    chain.start(&[Control::FULL; 2]).finish().unwrap();
    chain.write(&[HALF; 2]).finish().unwrap();
    board.set_condition(1, "B0", Condition::Bridged);
    board.set_fault(0, Fault::BadDetectors, true);
    board.set_fault(0, Fault::Overheated, true);
    board.set_fault(0, Fault::Overheated, false);
    let status = chain.self_test().finish().unwrap();
    assert_eq!(
        status.map(|s| s.pin_test()),
        [Verdict::Passed, Verdict::Failed]
    );
    assert_eq!(
        status.map(|s| s.detector_test()),
        [Verdict::Failed, Verdict::Passed]
    );
    assert_eq!(status.map(|s| s.overheated()), [true, false]);
    assert_eq!(status[1].shorted_pins(), [B0].into_iter().collect());
    assert_eq!(board.err().is_low(), Ok(true));

    board.set_condition(1, "B0", Condition::Working);
    let status = chain.self_test().finish().unwrap();
    assert_eq!(
        (status[1].pin_test(), status[0].overheated()),
        (Verdict::Passed, false)
    );
    assert_eq!(
        (board.err().is_low(), board.is_blanked()),
        (Ok(false), false)
    );
    assert_eq!(board.violations(), []);
}

#[test]
fn a_flag_stays_until_its_fault_has_gone_and_it_is_cleared() {
    let flags = |s: Status| {
        [
            s.overheated(),
            s.thermal_warning(),
            s.reference_shorted(),
            s.reference_open(),
        ]
    };
    let faults = [
        Fault::Overheated,
        Fault::ThermalWarning,
        Fault::ReferenceShorted,
        Fault::ReferenceOpen,
    ];
    let board = pair();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    chain.start(&[Control::FULL; 2]).finish().unwrap();
    for fault in faults {
        board.set_fault(1, fault, true);
        chain.clear_errors().finish().unwrap();
        board.set_fault(1, fault, false);
        let (before, after) = (
            chain.clear_errors().finish().unwrap(),
            chain.read().finish().unwrap(),
        );
        assert_eq!(
            before.map(flags),
            [[false; 4], faults.map(|other| other == fault)]
        );
        assert_eq!(after.map(flags), [[false; 4]; 2]);
    }
}

#[test]
fn negation_shows_a_stuck_register_and_a_missing_clock() {
    let board = pair();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    chain.start(&[Control::FULL; 2]).finish().unwrap();
    board.set_condition(0, "R5", Condition::StuckDetector);
    board.set_fault(1, Fault::NoClock, true);
    let stuck = chain
        .find_stuck_detectors(&mut board.delay())
        .finish()
        .unwrap();
    assert_eq!(stuck, [[R5].into_iter().collect(), PAIR[1].outputs()]);
    let status = chain.read::<Status>().finish().unwrap();
    assert_eq!(status[0].negated(), [false; 2]);
}

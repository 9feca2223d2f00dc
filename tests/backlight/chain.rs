//! The driver on a simulated chain.

use std::time::Duration;

use ti_lmm::sim::tlc6c57xx::{Board, Circuit, Fault, Violation};
use ti_lmm::tlc6c57xx::{
    Brightness, Command, Config, Control, Duty, Error, Grayscale, Group, Level, Mode, Output,
    OutputSet, Part, Range, Reference, Resolution, Status, Tlc6c57xx,
};
use ti_lmm::units::Ohms;

use super::{Finish, Interface};
use crate::bench::{HALF, PAIR, duties, pair};

const DIM: Control = Control::all(Range::High, Level::MIN, Brightness::MAX);

fn random_registers(random: &mut fastrand::Rng) -> (Grayscale, Control) {
    let (mut grayscale, mut control) = (Grayscale::DARK, Control::FULL);
    for output in Output::all() {
        grayscale.set(output, Duty::saturating(random.u16(..4096)));
        control = control.with_level(output, Level::saturating(random.u8(..128)));
    }
    for group in Group::ALL {
        control = control
            .with_range(group, [Range::Low, Range::High][random.usize(..2)])
            .with_brightness(group, Brightness::saturating(random.u8(..)));
    }
    (grayscale, control)
}

#[test]
fn every_output_of_a_mixed_chain_gets_its_own_values() {
    let parts = [Part::Tlc6c5716, Part::Tlc6c5724, Part::Tlc6c5716];
    let (board, mut random) = (
        Board::new(Circuit::new(&parts)),
        fastrand::Rng::with_seed(7),
    );
    let reference = Reference::new(Ohms::new(1600)).unwrap();
    let mut chain = Tlc6c57xx::new(interface!(board), parts);
    chain.start(&[Control::FULL; 3]).finish().unwrap();
    for _ in 0..10 {
        let values = parts.map(|_| random_registers(&mut random));
        chain
            .write(&values.map(|(grayscale, _)| grayscale))
            .finish()
            .unwrap();
        chain
            .write(&values.map(|(_, control)| control))
            .finish()
            .unwrap();
        for (chip, (grayscale, control)) in values.iter().enumerate() {
            for output in parts[chip].outputs().iter() {
                assert_eq!(board.duty(chip, output), grayscale.duty(output).get());
                let expected = reference.current(control, output).get();
                assert!(board.current(chip, output).get().abs_diff(expected) <= 1);
            }
        }
        let read = (
            chain.read::<Grayscale>().finish().unwrap(),
            chain.read::<Control>().finish().unwrap(),
        );
        assert_eq!((read.0[1], read.1[1]), values[1]);
        assert_eq!(read, (*chain.grayscale(), *chain.control()));
    }
    assert_eq!(board.violations(), []);
}

#[test]
fn the_bench_example_of_the_design_guide_comes_out() {
    let board = pair();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    chain.start(&[Control::FULL; 2]).finish().unwrap();
    chain
        .set_level(0, Output::B0, Level::of::<64>())
        .finish()
        .unwrap();
    chain
        .set_duty(0, Output::R1, Duty::of::<1365>())
        .finish()
        .unwrap();
    board.wait_until(board.now() + 10 * Duration::from_micros(2048));
    assert_eq!(board.lit_time(0, "R1") / 10, Duration::from_nanos(682_500));
    assert_eq!(
        ["R1", "B0"].map(|output| board.current(0, output).get()),
        [30_000, 20_079]
    );
}

#[test]
fn blank_stays_high_through_writes_and_reads() {
    let board = pair();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    chain.start(&[Control::FULL; 2]).finish().unwrap();
    let dark = board.blanked_time();
    chain.write(&[HALF; 2]).finish().unwrap();
    chain.write(&[DIM; 2]).finish().unwrap();
    chain.read::<Status>().finish().unwrap();
    chain
        .faults(&mut board.delay(), &[OutputSet::ALL; 2])
        .finish()
        .unwrap();
    assert_eq!((board.blanked_time(), board.unblanked_latches()), (dark, 1));

    chain.set_blank(true).finish().unwrap();
    chain.write(&[HALF; 2]).finish().unwrap();
    chain.self_test().finish().unwrap();
    assert!(board.is_blanked() && chain.is_blanked());
    assert_eq!(board.violations(), []);
}

#[test]
fn blank_is_low_around_the_latch_on_request_and_without_auto_repeat() {
    for (blanked_latch, auto_repeat) in [(true, true), (false, false)] {
        let board = pair();
        let config = Config::new().with_blanked_latch(blanked_latch);
        let mut chain = Tlc6c57xx::new(interface!(board).with_config(config), PAIR);
        let control = DIM.with_function(DIM.function().with_auto_repeat(auto_repeat));
        chain.start(&[DIM, control]).finish().unwrap();
        board.wait_until(board.now() + Duration::from_millis(5));
        let (began, dark) = (board.now(), board.blanked_time());
        chain.write(&[HALF; 2]).finish().unwrap();
        assert!(board.now() - began > Duration::from_micros(1400));
        assert_eq!(board.blanked_time() - dark, Duration::from_micros(2));
        board.wait_until(board.now() + Duration::from_micros(2000));
        assert_eq!(board.lit_time(1, "R0"), Duration::from_micros(1024));
        assert_eq!((board.unblanked_latches(), board.violations()), (0, vec![]));
    }
}

#[test]
fn turning_auto_repeat_on_restarts_a_chip_that_has_stopped() {
    for raw in [false, true] {
        let board = pair();
        let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
        let once = DIM.with_function(DIM.function().with_auto_repeat(false));
        chain.start(&[once; 2]).finish().unwrap();
        chain.write(&[HALF; 2]).finish().unwrap();
        board.wait_until(board.now() + Duration::from_millis(5));
        if raw {
            let packet = DIM.to_bytes().repeat(2);
            chain.write_raw(Mode::Control, &packet).finish().unwrap();
        } else {
            chain.write(&[DIM; 2]).finish().unwrap();
        }
        assert_eq!(board.mean_current().get(), 200_000);
    }
}

#[test]
fn read_back_restarts_a_chip_whose_supply_dips_again_and_again() {
    for dips in 1..6 {
        let board = pair();
        let config = Config::new().with_readback(true);
        let mut chain = Tlc6c57xx::new(interface!(board).with_config(config), PAIR);
        chain.start(&[DIM; 2]).finish().unwrap();
        for write in 0..dips + 3 {
            if write < dips {
                board.power_cycle(0);
            }
            board.wait_until(board.now() + Duration::from_millis(5));
            chain.write(&[HALF; 2]).finish().unwrap();
        }
        assert_eq!(board.mean_current().get(), 200_000, "{dips} dips");
    }
}

#[test]
fn start_takes_over_a_lit_chain_and_wakes_one_from_standby() {
    let board = pair();
    let mut before_reset = Tlc6c57xx::new(interface!(board), PAIR);
    before_reset.start(&[Control::FULL; 2]).finish().unwrap();
    before_reset.write(&[HALF; 2]).finish().unwrap();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    chain.start(&[DIM; 2]).finish().unwrap();
    assert_eq!(
        (duties(&board), board.current(1, "B7").get()),
        (vec![0], 10_000)
    );

    chain.stop().finish().unwrap();
    (0..2).for_each(|chip| board.power_cycle(chip));
    let refused = chain.write(&[HALF; 2]).finish();
    assert_eq!(
        (refused, board.is_blanked()),
        (Err(Error::NotStarted), true)
    );
    chain.start(&[DIM; 2]).finish().unwrap();
    chain.write(&[HALF; 2]).finish().unwrap();
    assert_eq!(
        (board.mean_current().get(), board.violations()),
        (200_000, vec![])
    );
}

#[test]
fn a_resolution_too_low_for_the_picture_is_refused() {
    let board = pair();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    chain.start(&[Control::FULL; 2]).finish().unwrap();
    chain
        .set_duty(1, Output::B4, Duty::of::<1024>())
        .finish()
        .unwrap();
    let coarse = DIM.with_function(DIM.function().with_resolution(Resolution::Bits10));
    let (duty, max) = (Duty::of::<1024>(), Duty::of::<1023>());
    let error = Err(Error::DutyTooLarge {
        chip: 1,
        output: Output::B4,
        duty,
        max,
    });
    let bits = board.bits_shifted();
    let refused = [
        chain.write(&[coarse; 2]).finish(),
        chain
            .write_raw(Mode::Control, &coarse.to_bytes().repeat(2))
            .finish(),
    ];
    assert_eq!((refused, board.bits_shifted()), ([error; 2], bits));
    chain
        .set_duty(1, Output::B4, Duty::of::<512>())
        .finish()
        .unwrap();
    chain.write(&[coarse; 2]).finish().unwrap();
    assert_eq!(board.mean_current().get(), 5000);
}

#[test]
fn a_chain_of_another_length_is_caught_before_anything_is_latched() {
    for fitted in 0..8 {
        let board = Board::new(Circuit::new(&vec![Part::Tlc6c5724; fitted]));
        let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
        let expected = if fitted == 2 {
            Ok(())
        } else {
            Err(Error::BrokenChain { chips: 2 })
        };
        for _ in 0..4 {
            let outcome = chain.check_chain().finish();
            assert_eq!(outcome, expected, "{fitted} chips");
        }
        assert!((0..fitted).all(|chip| board.function(chip) == 0x1000));
        assert_eq!(board.violations(), []);
    }
}

#[test]
fn a_dead_sdo_does_not_read_as_a_healthy_chain() {
    let board = pair();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    chain.start(&[Control::FULL; 2]).finish().unwrap();
    board.set_fault(1, Fault::DeadOutput, true);
    let status = chain.read::<Status>().finish();
    assert_eq!(status, Err(Error::BrokenChain { chips: 2 }));
    chain.write(&[HALF; 2]).finish().unwrap();
    assert_eq!(duties(&board), [2048]);
}

#[test]
fn verify_restores_a_chip_that_has_reset() {
    let board = pair();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    chain.start(&[DIM; 2]).finish().unwrap();
    chain.write(&[HALF; 2]).finish().unwrap();
    let before = chain.verify().finish();
    board.power_cycle(1);
    board.wait_until(board.now() + Duration::from_millis(5));
    let outcomes = [before, chain.verify().finish(), chain.verify().finish()];
    assert_eq!(
        (outcomes, chain.repairs()),
        ([Ok(true), Ok(false), Ok(true)], 1)
    );
    assert_eq!(
        (board.mean_current().get(), board.violations()),
        (200_000, vec![])
    );
}

#[test]
fn read_back_restores_it_within_two_writes_and_costs_no_bits() {
    for writes_before in 0..3 {
        let board = pair();
        let mut chain = Tlc6c57xx::new(
            interface!(board).with_config(Config::new().with_readback(true)),
            PAIR,
        );
        chain.start(&[DIM; 2]).finish().unwrap();
        for _ in 0..writes_before {
            chain.write(&[HALF; 2]).finish().unwrap();
        }
        assert_eq!(
            (board.bits_shifted(), chain.repairs()),
            (576 * (2 + writes_before), 0)
        );
        board.power_cycle(0);
        for _ in 0..2 {
            chain.write(&[HALF; 2]).finish().unwrap();
        }
        assert_eq!((board.mean_current().get(), chain.repairs()), (200_000, 1));
    }
}

#[test]
fn raw_packets_mix_commands_with_writes() {
    let board = pair();
    let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
    chain.start(&[Control::FULL; 2]).finish().unwrap();
    chain
        .write_raw(Mode::Grayscale, &[[0x11; 36], [0x22; 36]].concat())
        .finish()
        .unwrap();
    assert_eq!(duties(&board), [0x222, 0x111]);

    let packet = [Command::ReadStatus.to_bytes(), DIM.to_bytes()].concat();
    chain.write_raw(Mode::Control, &packet).finish().unwrap();
    let held = chain.verify().finish();
    assert_eq!((held, board.violations()), (Ok(true), vec![]));

    chain
        .write_raw(Mode::Control, &[0x77; 72])
        .finish()
        .unwrap();
    assert_eq!(
        [0, 1].map(|chip| board.current(chip, "R0").get()),
        [10_000, 30_000]
    );
    assert_eq!(board.violations(), [Violation::UnknownCode(0x777)]);
}

#[test]
fn the_next_call_recovers_from_a_failure_at_any_step() {
    fail_at_each_step(Config::new(), 50);
    fail_at_each_step(Config::new().with_blanked_latch(true), 60);
}

fn fail_at_each_step(config: Config, fewest_steps: usize) {
    for calls in 0.. {
        let board = pair();
        let mut chain = Tlc6c57xx::new(interface!(board).with_config(config), PAIR);
        chain.start(&[Control::FULL; 2]).finish().unwrap();
        board.fail_after(calls);
        let finished = chain.write(&[HALF; 2]).finish().is_ok()
            && chain.write(&[DIM; 2]).finish().is_ok()
            && chain
                .write_raw(Mode::Control, &Control::FULL.to_bytes().repeat(2))
                .finish()
                .is_ok()
            && chain.self_test().finish().is_ok()
            && chain
                .find_faulty_leds(&mut board.delay(), &[OutputSet::ALL; 2])
                .finish()
                .is_ok();
        if finished {
            assert!(calls > fewest_steps);
            break;
        }
        let held = chain.verify().finish();
        assert_eq!(
            (held, board.is_blanked()),
            (Ok(true), false),
            "call {calls}"
        );
        assert_eq!(board.violations(), [], "call {calls}");
    }
}

#[test]
fn a_start_that_fails_stays_dark_and_can_be_repeated() {
    for calls in 0.. {
        let board = pair();
        let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
        board.fail_after(calls);
        if chain.start(&[DIM; 2]).finish().is_ok() {
            assert!(calls > 10);
            break;
        }
        assert!(board.is_blanked());
        chain.start(&[DIM; 2]).finish().unwrap();
        assert_eq!((board.function(0), board.violations()), (0x100F, vec![]));
    }
}

//! What the LEDs do.

use ti_lmm::bus::Ack;
use ti_lmm::sim::tps929160::{State, Violation};
use ti_lmm::sim::{self, Board};
use ti_lmm::tps929160::registers::Lock;
use ti_lmm::tps929160::{
    Address, Config, CurrentRange, CurrentStep, Dimming, Duty, FullScale, Output, OutputSet,
    SupplyCurrent, Tps929160, Tps929240, variant,
};
use ti_lmm::units::{Baud, Hertz, Micros, Ohms};

use super::{Finish, connect};
use crate::bench::{currents, duties, new, started};
use crate::{ZERO, config, scale};

#[test]
fn start_suits_every_line() {
    let usb = sim::Config::new().with_latency(Micros::new(16_000));
    let slow = sim::Config::new().with_baud(Baud::of::<10_000>());
    for line in [sim::Config::new(), slow, usb] {
        for echo in [false, true] {
            let board = Board::new(line.with_echo(echo).with_fifos(64, 64));
            let chip = board.add_tps929160(9).unwrap();
            let mut bus = connect(&board);
            Tps929160::new(&mut bus, Address::of::<9>())
                .start(&config())
                .finish()
                .unwrap();
            assert_eq!(
                (duties(&chip), currents(&chip)),
                (vec![0; 16], vec![24_894; 16])
            );
            assert_eq!(
                [0x40, 0xA0, 0xA1].map(|register| chip.peek(register)),
                [0x33, 0, 0]
            );
            assert_eq!((chip.violations(), board.counters().breaks), (vec![], 0));
        }
    }
}

#[test]
fn start_ends_init_before_anything_else() {
    let board = Board::default();
    let chip = board.add_tps929240(0).unwrap();
    chip.set_eeprom(0x86, 0x11);
    chip.power_cycle();
    Tps929240::new(&mut connect(&board), ZERO)
        .start(&config())
        .finish()
        .unwrap();
    assert_eq!((chip.state(), chip.violations()), (State::Normal, vec![]));
}

#[test]
fn a_chip_that_does_not_acknowledge_can_be_driven() {
    let (board, chip) = new(false);
    chip.set_eeprom(0x84, 0x00);
    chip.power_cycle();
    let mut bus = connect(&board);
    bus.set_config(bus.config().with_ack(Ack::Off));
    let mut driver = Tps929160::new(&mut bus, ZERO);
    driver.start(&config()).finish().unwrap();
    driver.set_duties(&[Duty::of::<77>(); 16]).finish().unwrap();
    bus.wait(Micros::ZERO).finish();
    assert_eq!(duties(&chip), [77; 16]);
}

#[test]
fn each_output_of_each_part_is_its_own() {
    let board = Board::default();
    let (small, large) = (
        board.add_tps929160(0).unwrap(),
        board.add_tps929240(1).unwrap(),
    );
    let mut bus = connect(&board);
    let mut driver = Tps929160::new(&mut bus, ZERO);
    driver.start(&config()).finish().unwrap();
    driver.set_duties(&[Duty::FULL; 16]).finish().unwrap();
    for output in Output::all() {
        driver
            .set_outputs(OutputSet::NONE.with(output))
            .finish()
            .unwrap();
        let lit = small.leds().filter(|led| led.duty() == Some(4096));
        assert!(lit.map(|led| led.name()).eq([output.to_string()]));
    }
    let mut driver = Tps929240::new(&mut bus, Address::of::<1>());
    driver.start(&config()).finish().unwrap();
    for (output, n) in Output::all().zip(1..) {
        let step = CurrentStep::saturating(n);
        driver
            .set_duty(output, Duty::saturating(163 * u16::from(n)))
            .finish()
            .unwrap();
        driver.set_current(output, step).finish().unwrap();
        let led = large.led(&output.to_string()).unwrap();
        assert_eq!(led.duty(), Some(163 * u16::from(n)));
        assert!(led.current().get().abs_diff(scale().current(step).get()) <= 1);
    }
    assert_eq!((small.violations(), large.violations()), (vec![], vec![]));
}

#[test]
fn every_range_gives_its_current() {
    use CurrentRange::{X64, X128, X256, X512};
    for (range, microamps) in [(X64, 7904), (X128, 15_808), (X256, 31_616), (X512, 63_232)] {
        let (board, chip) = new(false);
        chip.set_reference_resistor(Ohms::new(10_000));
        let scale = FullScale::new(Ohms::new(10_000), range).unwrap();
        let config = Config::new(scale, CurrentStep::MAX);
        Tps929160::new(&mut connect(&board), ZERO)
            .start(&config)
            .finish()
            .unwrap();
        assert_eq!(
            (scale.get().get(), currents(&chip)),
            (microamps, vec![microamps; 16])
        );
    }
}

#[test]
fn eight_bit_and_exponential_dimming_ignore_the_low_nibble() {
    let (board, chip) = started(false);
    let mut bus = connect(&board);
    let mut driver = Tps929160::new(&mut bus, ZERO);
    driver
        .set_duties(&[Duty::of::<0x80F>(); 16])
        .finish()
        .unwrap();
    driver.set_dimming(Dimming::Linear8).finish().unwrap();
    driver
        .set_coarse_duties(&core::array::from_fn(|n| 17 * n as u8))
        .finish()
        .unwrap();
    assert_eq!(
        [0, 1, 14, 15].map(|n| duties(&chip)[n]),
        [0, 272, 3808, 4096]
    );

    driver.set_dimming(Dimming::Exponential).finish().unwrap();
    driver.set_coarse_duty(Output::C0, 200).finish().unwrap();
    let led = chip.led("C0").unwrap();
    assert_eq!(
        (led.coarse_duty(), led.duty(), chip.supply_waveform()),
        (200, None, None)
    );

    let frequency = driver.set_pwm_frequency(Hertz::new(2100)).finish().unwrap();
    assert_eq!((frequency.hertz().get(), chip.peek(0x7E)), (2000, 0x9A));
}

#[test]
fn one_broadcast_byte_fades_a_bus_with_shared_pwm() {
    let (board, first) = started(false);
    let second = board.add_tps929160(7).unwrap();
    let mut bus = connect(&board);
    Tps929160::new(&mut bus, Address::of::<7>())
        .start(&config())
        .finish()
        .unwrap();
    Tps929160::broadcast(&mut bus)
        .set_shared_pwm(true)
        .finish()
        .unwrap();
    bus.wait(Micros::ZERO).finish();
    let before = board.counters();
    Tps929160::broadcast(&mut bus)
        .set_coarse_duty(Output::A0, 0x40)
        .finish()
        .unwrap();
    bus.wait(Micros::ZERO).finish();
    let after = board.counters();
    assert_eq!(
        (after.sent - before.sent, after.answered),
        (5, before.answered)
    );
    assert_eq!([duties(&first), duties(&second)], [[1024; 16]; 2]);

    let mut driver = Tps929160::new(&mut bus, ZERO);
    driver.set_shared_pwm(false).finish().unwrap();
    driver.set_duty(Output::A0, Duty::DARK).finish().unwrap();
    assert_eq!(duties(&first)[..3], [0, 1024, 1024]);
}

#[test]
fn the_predicted_supply_current_is_the_simulated_one() {
    let mut rng = fastrand::Rng::with_seed(240);
    let board = Board::default();
    let chip = board.add_tps929240(0).unwrap();
    let mut bus = connect(&board);
    let mut driver = Tps929240::new(&mut bus, ZERO);
    driver.start(&config()).finish().unwrap();
    for _ in 0..30 {
        // Multiples of 512 end exactly where another group begins.
        let (widest, grain) = (rng.u16(1..5000), [1, 512][rng.usize(..2)]);
        let duties = [(); 24].map(|()| Duty::saturating(rng.u16(..widest) / grain * grain));
        let steps = [(); 24].map(|()| CurrentStep::saturating(rng.u8(..64)));
        driver.set_duties(&duties).finish().unwrap();
        driver.set_currents(&steps).finish().unwrap();
        let loads = Output::<variant::Tps929240>::all()
            .zip(duties)
            .zip(chip.leds());
        let supply: SupplyCurrent = loads
            .map(|((output, duty), led)| (output, duty, led.current()))
            .collect();

        let peaks = [
            (false, supply.peak_without_shift()),
            (true, supply.peak_with_shift()),
        ];
        for (shifted, peak) in peaks {
            driver.set_phase_shift(shifted).finish().unwrap();
            let waveform = chip.supply_waveform().unwrap();
            assert_eq!(waveform.iter().max(), Some(&peak));
            let sum: u64 = waveform
                .iter()
                .map(|current| u64::from(current.get()))
                .sum();
            assert_eq!(sum / 4096, u64::from(supply.mean().get()));
        }
    }
}

#[test]
fn locks_can_be_set_and_lifted() {
    let (board, chip) = started(false);
    let mut bus = connect(&board);
    let mut driver = Tps929160::new(&mut bus, ZERO);
    driver
        .modify(|lock: Lock| lock.with_ioutlock(true))
        .finish()
        .unwrap();
    driver
        .set_current(Output::A0, CurrentStep::MAX)
        .finish()
        .unwrap();
    assert_eq!(currents(&chip)[0], 24_894);
    assert_eq!(chip.violations(), [Violation::Locked(0x50)]);
    driver.unlock().finish().unwrap();
    driver
        .set_current(Output::A0, CurrentStep::MAX)
        .finish()
        .unwrap();
    assert_eq!(currents(&chip)[0], 49_788);
}

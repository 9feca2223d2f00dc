//! Faults, the ADC, the watchdog and fail-safe.

use ti_lmm::sim::tps929160::{ChipFault, State};
use ti_lmm::sim::{Board, Condition};
use ti_lmm::tps929160::registers::OutMask;
use ti_lmm::tps929160::{
    Address, Duty, Error, LowSupplyThreshold, Output, OutputSet, SingleLedThreshold, Tps929160,
    Tps929240, VoltageInput, Watchdog,
};
use ti_lmm::units::{Micros, Millicelsius, Millivolts};

use super::{Finish, connect};
use crate::bench::{currents, duties, new, started};
use crate::{ZERO, config};

#[test]
fn led_faults_are_named_latched_and_cleared() {
    let (board, chip) = new(false);
    let config = config()
        .with_outputs(OutputSet::ALL.without(Output::H1))
        .with_single_led_short(SingleLedThreshold::of::<5500>());
    let mut bus = connect(&board);
    let mut driver = Tps929160::new(&mut bus, ZERO);
    driver.start(&config).finish().unwrap();
    let led = |name| chip.led(name).unwrap();
    led("B1").set_condition(Condition::Open);
    led("H1").set_condition(Condition::Open);
    led("E0").set_condition(Condition::Shorted);
    led("G1").set_voltage(Millivolts::new(4400));

    // At 200 Hz this lasts 107 µs, and the check needs 108.
    driver.set_duties(&[Duty::of::<88>(); 16]).finish().unwrap();
    let faults = driver.faults().finish().unwrap();
    assert!(faults.is_empty());
    driver.set_duties(&[Duty::of::<89>(); 16]).finish().unwrap();
    assert_eq!(driver.last_status().map(u8::from), Some(0x03));

    led("B1").set_condition(Condition::Working);
    let faults = driver.faults().finish().unwrap();
    let sets = [faults.open(), faults.shorted(), faults.single_led_shorted()];
    assert_eq!(sets.map(|set| set.to_string()), ["B1", "E0", "G1"]);
    driver.clear_faults().finish().unwrap();
    let faults = driver.faults().finish().unwrap();
    assert_eq!(faults.outputs().to_string(), "E0, G1");

    driver
        .write(OutMask::new().with_maskshort(true).with_masksls(true))
        .finish()
        .unwrap();
    driver.clear_faults().finish().unwrap();
    let (status, faults) = (
        driver.status().finish().unwrap(),
        driver.faults().finish().unwrap(),
    );
    assert!(!status.errors().err() && !faults.is_empty());
}

#[test]
fn a_low_supply_is_not_taken_for_an_open_string() {
    let (board, chip) = new(false);
    let mut bus = connect(&board);
    let mut driver = Tps929160::new(&mut bus, ZERO);
    driver
        .start(&config().with_low_supply(LowSupplyThreshold::of::<8>()))
        .finish()
        .unwrap();
    driver.set_duties(&[Duty::FULL; 16]).finish().unwrap();
    chip.set_supply(Millivolts::new(7900));
    chip.led("A0").unwrap().set_condition(Condition::Open);
    let (status, faults) = (
        driver.status().finish().unwrap(),
        driver.faults().finish().unwrap(),
    );
    assert!(status.errors().lowsup() && faults.is_empty());
}

#[test]
fn each_chip_fault_has_its_flag() {
    for (fault, degrees, flags, duty) in [
        (None, 134, 0x00, 4096),
        (None, 135, 0x11, 4096),
        (None, 175, 0x19, 0),
        (Some(ChipFault::Undervoltage), 25, 0x41, 0),
        (Some(ChipFault::Reference), 25, 0x21, 4096),
        (Some(ChipFault::EepromCrc), 25, 0x05, 4096),
    ] {
        let (board, chip) = started(false);
        let mut bus = connect(&board);
        let mut driver = Tps929160::new(&mut bus, ZERO);
        driver.set_duty(Output::A0, Duty::FULL).finish().unwrap();
        chip.set_temperature(Millicelsius::new(1000 * degrees));
        fault.inspect(|&fault| chip.set_fault(fault, true));
        let status = driver.status().finish().unwrap();
        assert_eq!(
            (status.errors().into_bits(), duties(&chip)[0]),
            (flags, duty)
        );
        assert!(!status.needs_start());
    }
}

#[test]
fn a_faulty_reference_keeps_the_outputs_off_until_it_is_mended() {
    let (board, chip) = new(false);
    let mut bus = connect(&board);
    let mut driver = Tps929160::new(&mut bus, ZERO);
    let refusal = Err(Error::Reference(ZERO));
    for (faulty, expected, outen) in [(true, refusal, 0), (false, Ok(()), 0x33)] {
        chip.set_fault(ChipFault::Reference, faulty);
        let result = driver.start(&config()).finish();
        assert_eq!((result, chip.peek(0x40)), (expected, outen));
    }
}

#[test]
fn the_adc_reads_to_half_a_step() {
    let board = Board::default();
    let chip = board.add_tps929240(0).unwrap();
    let mut bus = connect(&board);
    let mut driver = Tps929240::new(&mut bus, ZERO);
    driver.start(&config()).finish().unwrap();
    driver
        .set_duties(&[Duty::of::<2000>(); 24])
        .finish()
        .unwrap();
    chip.set_battery(Millivolts::new(16_000));
    chip.set_temperature(Millicelsius::new(85_000));
    let mut cases = vec![
        (VoltageInput::Reference, 1235, 6),
        (VoltageInput::Ldo, 5000, 12),
        (VoltageInput::Supply, 12_000, 81),
        (VoltageInput::Battery, 16_000, 81),
        (VoltageInput::HighestOutput, 9900, 81),
    ];
    for ((output, led), n) in Output::all().zip(chip.leds()).zip(0..) {
        led.set_voltage(Millivolts::new(3000 + 300 * n));
        cases.push((VoltageInput::Output(output), 3000 + 300 * n, 81));
    }
    for (input, millivolts, tolerance) in cases {
        let found = driver.voltage(input).finish().unwrap();
        assert!(
            found.get().abs_diff(millivolts) <= tolerance,
            "{input:?}: {found}"
        );
    }
    let temperature = driver.die_temperature().finish().unwrap();
    assert!(temperature.get().abs_diff(85_000) <= 1344);
    let current = driver.reference_current().finish().unwrap();
    assert!(current.get().abs_diff(97) <= 1);
}

#[test]
fn the_highest_output_needs_long_pulses_and_feeds_the_watchdog() {
    let (board, chip) = new(false);
    chip.set_eeprom(0x84, 0x31);
    chip.power_cycle();
    let mut bus = connect(&board);
    let mut driver = Tps929160::new(&mut bus, ZERO);
    driver.start(&config()).finish().unwrap();
    driver
        .set_duties(&[Duty::of::<200>(); 16])
        .finish()
        .unwrap();
    let result = driver.voltage(VoltageInput::HighestOutput).finish();
    assert_eq!(result, Err(Error::PulseTooShort(ZERO)));
    let other = driver.voltage(VoltageInput::Output(Output::D1)).finish();
    assert_eq!(other, Ok(Millivolts::new(6567)));

    driver
        .set_duties(&[Duty::of::<300>(); 16])
        .finish()
        .unwrap();
    driver.clear_faults().finish().unwrap();
    let result = driver.voltage(VoltageInput::HighestOutput).finish();
    assert_eq!((result, chip.state()), (other, State::Normal));
}

#[test]
fn a_starved_watchdog_hands_over_and_start_takes_back() {
    let (board, chip) = new(false);
    board.add_tps929160(1).unwrap();
    chip.set_eeprom(0x84, 0x61);
    chip.power_cycle();
    chip.set_fail_safe_pins(true, false);
    let mut bus = connect(&board);
    let mut driver = Tps929160::new(&mut bus, ZERO);
    driver.start(&config()).finish().unwrap();
    let watchdog = driver.watchdog().finish().unwrap();
    assert_eq!(watchdog, Watchdog::Timeout(Micros::new(10_000)));
    for _ in 0..5 {
        board.run_for(Micros::new(9000));
        Tps929160::broadcast(&mut bus)
            .feed_watchdog()
            .finish()
            .unwrap();
    }
    assert_eq!((chip.state(), duties(&chip)), (State::Normal, vec![0; 16]));
    for _ in 0..2 {
        board.run_for(Micros::new(6000));
        Tps929160::new(&mut bus, Address::of::<1>())
            .feed_watchdog()
            .finish()
            .unwrap();
    }
    assert_eq!(
        (duties(&chip), currents(&chip)),
        (vec![4096; 16], vec![49_788; 16])
    );

    let mut driver = Tps929160::new(&mut bus, ZERO);
    let status = driver.status().finish().unwrap();
    assert!(status.in_fail_safe() && status.needs_start() && status.flags().extfs0());
    driver.start(&config()).finish().unwrap();
    assert_eq!(
        (duties(&chip), currents(&chip)),
        (vec![0; 16], vec![24_894; 16])
    );
    driver.enter_fail_safe().finish().unwrap();
    assert_eq!((chip.state(), chip.violations()), (State::FailSafe, vec![]));
}

#[test]
fn a_watchdog_that_never_waits_is_reported() {
    let (board, chip) = new(false);
    chip.set_eeprom(0x84, 0xC1);
    chip.power_cycle();
    let result = Tps929160::new(&mut connect(&board), ZERO)
        .start(&config())
        .finish();
    assert_eq!(result, Err(Error::FailSafe(ZERO)));
}

#[test]
fn a_reset_shows_in_the_next_status_reply() {
    let (board, chip) = started(true);
    chip.power_cycle();
    let mut bus = connect(&board);
    let mut driver = Tps929160::new(&mut bus, ZERO);
    driver.set_coarse_duties(&[9; 16]).finish().unwrap();
    assert!(driver.last_status().unwrap().err());
    let status = driver.status().finish().unwrap();
    assert!(status.has_reset() && status.needs_start() && !status.in_fail_safe());
}

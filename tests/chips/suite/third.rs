//! What only the third generation has.

use ti_lmm::tps9266x::registers::{Status, Widths};
use ti_lmm::tps9266x::{AllChips, Config, CurrentSenseGain, Slew, Tps92664, Tps92667};

use super::*;

const MIXED: [Part; 3] = [Part::Tps92667, Part::Tps92664, Part::Tps92667];

#[test]
fn fs_pin_is_set_last_so_that_nothing_flashes() {
    let (board, chips) = board(MIXED);
    let mut bus = connect(&board);
    let mut all = AllChips::new(&mut bus);
    let config = Config::new().with_leader(at(1));
    all.start(&[at(0), at(1), at(2)], &config).sure();
    let writes = writes(&board);
    let (before, last) = writes.split_at(writes.len() - 3);
    assert_eq!(last, [0x20, 0xE2, 0x61].map(|id| [0x87, id, 0x00, 0x60]));
    assert!(before.iter().all(|frame| frame[2] != 0x00));
    settle(&board);
    assert_eq!(board.source(0).peak().get(), 0);

    all.write(Widths([width(9); 16])).sure();
    assert!(chips.iter().all(|chip| light(&board, chip) == [9; 16]));
}

#[test]
fn the_widths_from_power_up_never_show_however_slow_the_pwm() {
    let config = Config::new().with_pwm_frequency(Baud::M1.clock(), Hertz::new(60));
    for (seed, latching) in (0..12).zip(sim::Latching::EVERY.repeat(3)) {
        let line = sim::Config::new().with_seed(seed).with_latching(latching);
        let (board, _chips) = board_with(line, MIXED);
        let (mut bus, config) = (connect(&board), config.with_leader(at(1)));
        if seed / 4 % 2 == 0 {
            let mut all = AllChips::new(&mut bus);
            all.start(&[at(0), at(1), at(2)], &config).sure();
        } else {
            Tps92664::new(&mut bus, at(1)).start(&config).sure();
            Tps92667::new(&mut bus, at(0)).start(&config).sure();
        }
        board.run_for(Micros::new(50_000));
        assert_eq!(board.source(0).peak().get(), 0, "seed {seed}");
    }
}

#[test]
fn the_clock_comes_first_and_the_broadcast_is_repeated() {
    let (board, chips) = board_with(sim::Config::new().with_echo(true), MIXED);
    let mut bus = connect(&board);
    let mute = Tps92667::new(&mut bus, at(0)).identify().error();
    assert_eq!(*mute.cause(), Cause::NoReply);

    bus.set_config(bus.config().with_retries(0));
    let config = Config::new().with_leader(at(1));
    let mut all = AllChips::new(&mut bus);
    all.start(&[at(0), at(1), at(2)], &config).sure();
    let (syscfg, lvds_tx) = ([0x87, 0xBF, 0x80, 0x30], [0x87, 0x61, 0x01, 0x11]);
    assert_eq!(writes(&board)[..3], [syscfg, lvds_tx, syscfg]);
    assert_eq!(chips.map(|chip| chip.peek(0x01)), [0x10, 0x17, 0x10]);
}

#[test]
fn chips_can_be_started_one_by_one_from_the_leader_on() {
    let (board, _chips) = board(MIXED);
    let (mut bus, config) = (connect(&board), Config::new().with_leader(at(1)));
    Tps92664::new(&mut bus, at(1)).start(&config).sure();
    Tps92667::new(&mut bus, at(0)).start(&config).sure();
    Tps92667::new(&mut bus, at(2)).start(&config).sure();
    settle(&board);
    assert!(board.in_sync());

    let mut all = AllChips::new(&mut bus);
    let error = all.start(&[at(0)], &config.with_leader(at(0))).error();
    assert_eq!(*error.cause(), Cause::Refused(Refusal::NoOscillator));
}

#[test]
fn start_keeps_the_bits_that_have_no_name() {
    let (board, [chip]) = board([Part::Tps92664]);
    chip.poke(0x00, 0x15);
    chip.poke(0x01, 0xFF);
    let mut bus = connect(&board);
    Tps92664::new(&mut bus, at(0)).start(&Config::new()).sure();
    assert_eq!([chip.peek(0x00), chip.peek(0x01)], [0x75, 0x78]);
}

#[test]
fn a_line_that_sticks_during_start_wipes_no_unnamed_bit() {
    for exchange in 0..12 {
        let (board, [chip]) = board([Part::Tps92664]);
        chip.poke(0x00, 0x15);
        chip.poke(0x01, 0x78);
        let mut bus = connect(&board);
        let mut driver = Tps92664::new(&mut bus, at(0));
        let jam = sim::Fault::Jam(sim::Jam::ZeroReplies, Micros::new(100_000));
        board.inject_after(exchange, jam);
        driver.start(&Config::new()).error();
        board.heal();
        driver.start(&Config::new()).sure();
        let found = [chip.peek(0x00), chip.peek(0x01)];
        assert_eq!(found, [0x75, 0x78], "exchange {exchange}");
    }
}

#[test]
fn a_chip_that_acknowledges_and_ignores_writes_does_not_start() {
    let (board, [chip]) = board([Part::Tps92664]);
    chip.poke(0x80, 0x20);
    chip.poke(0x85, 0x08);
    let mut bus = connect(&board);
    let mut driver = Tps92664::new(&mut bus, at(0));
    let (expected, found) = (0xB0, 0x20);
    let error = driver.start(&Config::new()).error();
    assert_eq!(*error.cause(), Cause::ReadBack { expected, found });
    assert!(driver.status().sure().trim_err());
}

#[test]
fn each_kind_of_fault_has_its_own_channels() {
    let (board, [chip]) = board([Part::Tps92664]);
    let mut bus = connect(&board);
    let mut driver = Tps92664::new(&mut bus, at(0));
    driver.start(&Config::new()).sure();
    for (register, value) in [(0x86, 1), (0x89, 0x80), (0x8A, 4), (0xB2, 2), (0x8C, 9)] {
        chip.poke(register, value);
    }
    let faults = driver.faults().sure();
    let (open, shorted) = (faults.open().unwrap(), faults.shorted());
    let kinds = [open, shorted, faults.resistive(), faults.miscounted()];
    assert_eq!(kinds.map(|set| set.to_string()), ["1", "16", "3", "10"]);
    assert_eq!((faults.channels().bits(), faults.crc_errors()), (0x8205, 9));
    driver.clear_faults().sure();
    assert!(driver.faults().sure().is_empty());
}

#[test]
fn clearing_the_flags_neither_fakes_a_reset_nor_hides_one() {
    let (board, [chip]) = board([Part::Tps92664]);
    let mut bus = connect(&board);
    let mut driver = Tps92664::new(&mut bus, at(0));
    driver.start(&Config::new()).sure();
    for pwr in [1, 0] {
        chip.poke(0x85, 0xE4 | pwr);
        assert!(!driver.faults().sure().is_empty());
        driver.clear_faults().sure();
        assert_eq!(chip.peek(0x85), pwr);
        assert_eq!(driver.has_reset().sure(), pwr == 0);
        assert_eq!(driver.faults().sure().is_empty(), pwr == 1);
    }
}

#[test]
fn a_blank_mtp_is_not_a_broken_chip() {
    let (board, [chip]) = board([Part::Tps92664]);
    let mut bus = connect(&board);
    let mut driver = Tps92664::new(&mut bus, at(0));
    assert!(driver.status().sure().mtp_err());
    driver.start(&Config::new()).sure();
    chip.poke(0x85, 0x03);
    let faults = driver.faults().sure();
    assert!(faults.is_empty());
    assert_eq!(faults.status(), Status::CLEAR.with_mtp_err(true));
}

#[test]
fn the_driver_check_lights_every_led_and_is_not_taken_for_open_leds() {
    let (board, [chip]) = board([Part::Tps92664]);
    let mut bus = connect(&board);
    let mut driver = Tps92664::new(&mut bus, at(0));
    driver.start(&Config::new()).sure();
    driver.set_driver_check(true).sure();
    assert_eq!(light(&board, &chip), [1024; 16]);
    let faults = driver.faults().sure();
    assert!(faults.is_empty() && faults.open().is_none());
    assert_eq!(faults.drivers_high().unwrap().bits(), 0xFFFF);

    driver.set_driver_check(false).sure();
    let faults = driver.faults().sure();
    assert!(faults.open().unwrap().is_empty() && faults.drivers_high().is_none());
}

#[test]
fn the_adc_and_the_slew() {
    let (board, [chip]) = board([Part::Tps92664]);
    for register in 0x8D..=0xB0 {
        chip.poke(register, register);
    }
    let mut bus = connect(&board);
    let mut driver = Tps92664::new(&mut bus, at(0));
    driver.start(&Config::new()).sure();
    assert_eq!(driver.adc_inputs().sure(), [0x8D, 0x8E]);
    // 0.9098 x 143 - 50.
    assert_eq!(driver.die_temperature().sure().get(), 80_101);

    driver.set_led_measurement(true).sure();
    driver.set_current_sense(Some(CurrentSenseGain::Ten)).sure();
    assert_eq!(chip.peek(0x80), 0xF5);
    let voltages = driver.led_voltages().sure();
    assert_eq!((voltages.lit[0], voltages.dark[15]), (0x91, 0xB0));
    assert_eq!(driver.current_sense().sure(), 0x90);
    driver.set_current_sense(None).sure();
    driver.set_led_measurement(false).sure();
    assert_eq!(chip.peek(0x80), 0xB0);

    driver.set_slew(Slew::MAX).sure();
    assert_eq!([chip.peek(0x03), chip.peek(0x04)], [0x24; 2]);
}

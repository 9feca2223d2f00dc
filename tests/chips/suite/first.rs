//! What only the TPS92661 has.

use ti_lmm::tps92661::{AllChips, ChannelSet, Config, Tps92661, Watchdog};

use super::*;

/// Lights only channel 1, so that the time over 0 V is its time lit.
fn lone_led() -> (sim::Board, sim::Chip) {
    let (board, [chip]) = board([Part::Tps92661]);
    board.source(0).set_limit(Default::default());
    (board, chip)
}

#[test]
fn a_fade_reaches_dark_with_no_flash() {
    // A period is 1024 µs, so the last write lands at many counts.
    for delay in (0..1024).step_by(37) {
        let (board, chip) = lone_led();
        let mut bus = connect(&board);
        let mut driver = Tps92661::new(&mut bus, at(0));
        driver.start(&Config::new()).sure();
        board.run_for(Micros::new(delay));
        let began = board.now().get();
        for counts in [3, 2, 1, 0] {
            let mut widths = [Width::DARK; 12];
            widths[0] = width(counts);
            driver.set_widths(&widths).sure();
        }
        assert_eq!(light(&board, &chip), [0; 12]);
        let periods = u64::from(board.now().get() - began) / 1024;
        assert!((1..=3 * periods).contains(&board.source(0).counts_over()));
    }
}

#[test]
fn dark_and_full_use_the_enables() {
    let (board, chip) = lone_led();
    let mut bus = connect(&board);
    let mut driver = Tps92661::new(&mut bus, at(0));
    driver.start(&Config::new()).sure();
    let (full, dark) = ((1023, 1024, [1, 0xFE]), (0, 0, [0, 0xFF]));
    for (counts, lit, enables) in [full, dark, (1022, 1022, [1, 0xFF]), full, (1, 1, [1, 0xFF])] {
        driver.set_width(channel(1), width(counts)).sure();
        assert_eq!(light(&board, &chip)[0], lit);
        assert_eq!([chip.peek(0xB0), chip.peek(0xB2)], enables);
    }
}

#[test]
fn moving_a_pulse_never_stretches_it() {
    for delay in (0..1024).step_by(61) {
        for (from, to) in [(100, 600), (100, 0), (600, 595)] {
            let (board, chip) = lone_led();
            let mut bus = connect(&board);
            let mut driver = Tps92661::new(&mut bus, at(0));
            driver.start(&Config::new()).sure();
            driver.set_pulse(channel(1), pulse(from, 10)).sure();
            board.run_for(Micros::new(3000 + delay));
            board.source(0).reset();
            let began = board.now().get();
            driver.set_pulse(channel(1), pulse(to, 10)).sure();
            settle(&board);
            let periods = u64::from(board.now().get() - began) / 1024;
            assert!(board.source(0).counts_over() <= 10 * periods);
            assert_eq!(chip.pulses()[0], pulse(to, 10));
        }
    }
}

#[test]
fn a_flag_from_too_short_a_pulse_is_doubtful() {
    let (board, [chip]) = board([Part::Tps92661]);
    let mut bus = connect(&board);
    let mut driver = Tps92661::new(&mut bus, at(0));
    driver.start(&Config::new()).sure();
    driver.set_width(channel(1), width(10)).sure();
    driver.set_width(channel(2), width(11)).sure();
    chip.poke(0xE0, 0b11);
    let faults = driver.faults().sure();
    assert_eq!((faults.doubtful().bits(), faults.channels().bits()), (1, 2));
}

#[test]
fn each_watchdog_shows_the_limp_home_leds() {
    use Watchdog::{Both, Clock, Communications};
    for (watchdog, syscfg) in [(Communications, 0x05), (Clock, 0x09), (Both, 0x0D)] {
        let (board, [chip]) = board([Part::Tps92661]);
        let mut bus = connect(&board);
        let mut driver = Tps92661::new(&mut bus, at(0));
        driver.start(&Config::new()).sure();
        let ends = ChannelSet::from_bits(0x801);
        driver.set_watchdog(watchdog, ends).sure();
        let lit = |wait| {
            board.run_for(Micros::new(wait));
            board.source(0).voltage().get() / 3000
        };
        assert_eq!((lit(200_000), chip.peek(0xC1)), (0, syscfg));
        driver.feed_watchdog().sure();
        assert_eq!(lit(200_000), 0);
        assert_eq!(lit(70_000), if watchdog == Clock { 0 } else { 2 });

        driver.feed_watchdog().sure();
        board.set_clock_running(false);
        assert_eq!(lit(100), if watchdog == Communications { 0 } else { 2 });
        board.set_clock_running(true);
        driver.stop_watchdog().sure();
        assert_eq!((lit(300_000), chip.peek(0xC1)), (0, 0x01));
    }
}

#[test]
fn en_resets_the_chips_and_they_listen_at_once() {
    let (board, [chip]) = board([Part::Tps92661]);
    let mut bus = connect(&board);
    bus.set_config(bus.config().with_retries(0));
    let mut driver = Tps92661::new(&mut bus, at(0));
    driver.start(&Config::new()).sure();
    driver.set_widths(&[Width::FULL; 12]).sure();
    let mut all = AllChips::new(&mut bus);
    all.reset_by_pin(&mut board.enable_pin()).sure();
    assert!(Tps92661::new(&mut bus, at(0)).has_reset().sure());
    assert_eq!(light(&board, &chip), [0; 12]);
}

#[test]
fn the_host_can_pulse_sync_and_preload_a_counter() {
    let (board, chips) = board([Part::Tps92661; 2]);
    let mut bus = connect(&board);
    assert!(!board.in_sync());
    let mut pin = board.sync_pin();
    AllChips::new(&mut bus).sync_by_pin(&mut pin).sure();
    assert!(board.in_sync());

    let mut driver = Tps92661::new(&mut bus, at(1));
    driver.set_count(Phase::of::<600>()).sure();
    AllChips::new(&mut bus).sync_by_pin(&mut pin).sure();
    assert_eq!(chips[1].count().get() - chips[0].count().get(), 600);
    // The command takes 40 counts to arrive.
    let count = Tps92661::new(&mut bus, at(1)).count().sure();
    assert!((640..660).contains(&count.get()), "{count}");
}

#[test]
fn a_start_that_loses_any_one_frame_fails_or_is_right() {
    let config = Config::new().with_pwm_frequency(Baud::M1.clock(), Hertz::new(2000));
    for frame in 0..18 {
        let (board, [chip]) = board([Part::Tps92661]);
        let mut bus = connect(&board);
        let (leg, skip, mask) = (sim::Leg::Command, 2, 1);
        board.inject_after(frame, sim::Fault::Flip { leg, skip, mask });
        let mut driver = Tps92661::new(&mut bus, at(0));
        if driver.start(&config).result().is_ok() {
            driver.identify().sure();
            board.heal();
            driver.set_widths(&[width(9); 12]).sure();
            settle(&board);
            let spread: Vec<_> = (0..12).map(|i| pulse(i * 85, 9)).collect();
            assert_eq!(chip.pulses(), spread, "frame {frame}");
            assert_eq!([chip.peek(0xC0), chip.peek(0xC1)], [2, 1]);
        }
    }
}

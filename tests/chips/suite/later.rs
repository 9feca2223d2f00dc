//! The second generation, and what it shares with the third.

use ti_lmm::bus::Ack;
use ti_lmm::register::WatchdogTap;
use ti_lmm::tps9266x::{self as third, Tps92664};
use ti_lmm::tps92662::registers::{Addressing, OpenThreshold, Paralleling};
use ti_lmm::tps92662::{self as second, Tps92662, Tps92663, Tps92663A};

use super::*;

macro_rules! generation {
    ($module:ident, $part:ident, $channels:literal, $limp_home:literal) => {
        mod $module {
            use ti_lmm::$module::{AllChips, Config, registers, $part};

            use super::*;

            #[test]
            fn acken_goes_out_by_broadcast() {
                for (echo, syscfg) in [(false, 0xB0), (true, 0x30)] {
                    let line = sim::Config::new().with_echo(echo);
                    let (board, _chips) = board_with(line, [Part::$part; 2]);
                    let mut bus = connect(&board);
                    bus.set_config(bus.config().with_retries(0));
                    AllChips::new(&mut bus)
                        .start(&[at(0), at(1)], &Config::new())
                        .sure();
                    let writes = writes(&board);
                    let addressed = writes.iter().position(|frame| frame[1] != 0xBF).unwrap();
                    assert_eq!(writes[addressed - 1], [0x87, 0xBF, 0x80, syscfg]);
                }
            }

            #[test]
            fn one_chip_starts_whatever_acken_was() {
                let (board, [chip]) = board([Part::$part]);
                let mut bus = connect(&board);
                for ack in [
                    Ack::Required,
                    Ack::Required,
                    Ack::Off,
                    Ack::Off,
                    Ack::Required,
                ] {
                    bus.set_config(bus.config().with_retries(0).with_ack(ack));
                    $part::new(&mut bus, at(0)).start(&Config::new()).sure();
                    assert_eq!(chip.peek(0x80) & 0x20 != 0, ack == Ack::Required);
                }
            }

            #[test]
            fn the_watchdog_trips_only_when_it_is_not_fed() {
                let (board, [chip]) = board([Part::$part]);
                let mut bus = connect(&board);
                let mut driver = $part::new(&mut bus, at(0));
                driver.start(&Config::new()).sure();
                driver.set_widths(&[width(700); $channels]).sure();
                // 16.4 ms.
                driver
                    .set_watchdog(WatchdogTap::of::<2>(), &[width(131); $channels])
                    .sure();
                for _ in 0..5 {
                    assert_eq!(light(&board, &chip), [700; $channels]);
                    driver.feed_watchdog().sure();
                }
                board.run_for(Micros::new(17_000));
                assert_eq!(light(&board, &chip), [$limp_home; $channels]);

                driver.stop_watchdog().sure();
                driver.clear_faults().sure();
                board.run_for(Micros::new(50_000));
                assert_eq!(light(&board, &chip), [700; $channels]);
                assert!(!driver.has_reset().sure());
            }

            #[test]
            fn pulses_are_read_right_with_pson_clear() {
                let (board, [chip]) = board([Part::$part]);
                let mut bus = connect(&board);
                let mut driver = $part::new(&mut bus, at(0));
                driver.start(&Config::new()).sure();
                driver.set_pulses(&[pulse(100, 300); $channels]).sure();
                driver
                    .modify(|value: registers::SysCfg| value.with_pson(false))
                    .sure();
                settle(&board);
                assert_eq!(driver.pulses().sure(), [pulse(824, 300); $channels]);
                assert_eq!(chip.pulses(), [pulse(824, 300); $channels]);
            }
        }
    };
}

generation!(tps92662, Tps92662, 12, 128);
generation!(tps9266x, Tps92665, 16, 131);

#[test]
fn each_part_is_told_from_the_others() {
    let (board, _chips) = board([Part::Tps92663, Part::Tps92663A, Part::Tps92664]);
    let (mut bus, config) = (connect(&board), second::Config::new());
    Tps92663::new(&mut bus, at(0)).start(&config).sure();
    Tps92663A::new(&mut bus, at(1)).start(&config).sure();
    let error = Tps92662::new(&mut bus, at(1)).identify().error();
    assert_eq!(*error.cause(), Cause::WrongPart { icid: 0x95 });
    let mut all = second::AllChips::new(&mut bus);
    let error = all.start(&[at(2)], &config).error();
    assert_eq!(*error.cause(), Cause::WrongPart { icid: 0x96 });
}

#[test]
fn high_addresses_come_with_their_addressing_mode() {
    let board = sim::Board::default();
    let chips = [9, 30].map(|address| board.add(Part::Tps92662, address).unwrap());
    let mut bus = connect(&board);
    let config = second::Config::new().with_addressing(Addressing::UpTo31);
    let mut all = second::AllChips::new(&mut bus);
    all.start(&[at(9), at(30)], &config).sure();
    assert_eq!(bus.scan(Generation::Third).sure().iter().count(), 2);

    chips[1].power_cycle();
    assert_ne!(chips[1].address(), 30);
    Tps92662::new(&mut bus, at(30)).start(&config).sure();
    assert_eq!((chips[1].address(), chips[0].peek(0x80) & 1), (30, 1));
}

#[test]
fn sub_string_settings_and_the_adc() {
    use OpenThreshold::{Volts6, Volts12, Volts18};
    let (board, [chip]) = board([Part::Tps92662]);
    let mut bus = connect(&board);
    let mut driver = Tps92662::new(&mut bus, at(0));
    driver.start(&second::Config::new()).sure();
    driver.set_slew(second::Slew::of::<1>()).sure();
    let thresholds = [Volts12, Volts6, Volts6, Volts18];
    driver.set_open_thresholds(thresholds).sure();
    driver.set_paralleling(Paralleling::BothPairs).sure();
    assert_eq!([0x70, 0x71, 0x72].map(|at| chip.peek(at)), [0x55, 0x81, 2]);
    chip.poke(0xA0, 12);
    chip.poke(0xA1, 200);
    assert_eq!(driver.adc_inputs().sure(), [12, 200]);
}

#[test]
fn two_generations_share_a_bus_whichever_starts_first() {
    for (echo, third_first) in [(false, false), (false, true), (true, false), (true, true)] {
        let parts = [
            Part::Tps92664,
            Part::Tps92667,
            Part::Tps92662,
            Part::Tps92663A,
        ];
        let (board, chips) = board_with(sim::Config::new().with_echo(echo), parts);
        let mut bus = connect(&board);
        let adcid = chips[0].peek(0x83);
        for thirds_turn in [third_first, !third_first] {
            if thirds_turn {
                let config = third::Config::new().with_leader(at(0));
                let mut all = third::AllChips::new(&mut bus);
                all.start(&[at(0), at(1)], &config).sure();
            } else {
                let mut all = second::AllChips::new(&mut bus);
                all.start(&[at(2), at(3)], &second::Config::new()).sure();
            }
        }
        let mut new = Tps92664::new(&mut bus, at(0));
        new.set_widths(&[width(16); 16]).sure();
        let mut old = Tps92662::new(&mut bus, at(2));
        old.set_widths(&[width(12); 12]).sure();
        assert_eq!(light(&board, &chips[0]), [16; 16]);
        assert_eq!(light(&board, &chips[2]), [12; 12]);
        let line = if echo { 0x30 } else { 0xB0 };
        let syscfg = chips.each_ref().map(|chip| chip.peek(0x80));
        assert_eq!(syscfg, [line, line, line | 1, line | 1]);
        assert_eq!(chips[0].peek(0x83), adcid);
        let scan = bus.scan(Generation::Second).sure();
        assert!(scan.iter().map(|(_, part)| part).eq(parts));
    }
}

#[test]
fn a_scan_retries_a_damaged_answer_and_names_a_shared_address() {
    let (board, _chips) = board([Part::Tps92664]);
    let mut bus = connect(&board);
    let (leg, skip, mask) = (sim::Leg::Reply, 0, 1);
    board.inject(sim::Fault::Flip { leg, skip, mask });
    let found = bus.probe(Generation::Third, 0).sure();
    assert_eq!(found, Some(Part::Tps92664));
    assert_eq!(bus.probe(Generation::Third, 31).sure(), None);

    board.add(Part::Tps92665, 0).unwrap();
    let error = bus.scan(Generation::Third).error();
    assert_eq!(error.target(), Target::Chip(0));
}

//! What every generation does, under the same method names.

use super::*;

macro_rules! generation {
    ($module:ident, $part:ident, $generation:ident, $channels:literal, $step:literal) => {
        mod $module {
            use ti_lmm::$module::{AllChips, Config, $part};

            use super::*;

            #[test]
            fn start_leaves_a_dark_chip_with_spread_phases() {
                for echo in [false, true] {
                    let line = sim::Config::new().with_echo(echo);
                    let (board, [chip]) = board_with(line, [Part::$part]);
                    let mut bus = connect(&board);
                    let mut driver = $part::new(&mut bus, at(0));
                    assert!(driver.has_reset().sure());
                    driver.start(&Config::new()).sure();
                    assert!(!driver.has_reset().sure());
                    assert_eq!(light(&board, &chip), [0; $channels]);
                    assert_eq!(board.source(0).peak().get(), 0);

                    driver.set_widths(&[width(100); $channels]).sure();
                    settle(&board);
                    let spread: Vec<_> = (0..$channels).map(|i| pulse(i * $step, 100)).collect();
                    assert_eq!(chip.pulses(), spread);
                }
            }

            #[test]
            fn pulses_reach_the_switches_and_read_back() {
                let (board, [chip]) = board([Part::$part]);
                let mut bus = connect(&board);
                let mut driver = $part::new(&mut bus, at(0));
                driver.start(&Config::new()).sure();
                let mut rng = fastrand::Rng::with_seed(1);
                for _ in 0..10 {
                    let mut pulses: [_; $channels] =
                        std::array::from_fn(|_| pulse(rng.u16(..1024), rng.u16(..1024)));
                    (pulses[0], pulses[1]) = (pulse(1023, 0), pulse(7, 1023));
                    driver.set_pulses(&pulses).sure();
                    assert_eq!(driver.pulses().sure(), pulses);

                    driver.set_width(channel(3), width(258)).sure();
                    pulses[2] = pulse(pulses[2].phase().get(), 258);
                    driver.set_phase(channel(4), Phase::of::<771>()).sure();
                    pulses[3] = pulse(771, pulses[3].width().get());
                    driver.set_pulse(channel($channels), pulse(1000, 99)).sure();
                    pulses[$channels - 1] = pulse(1000, 99);
                    assert_eq!(driver.pulse(channel(3)).sure(), pulses[2]);
                    settle(&board);
                    assert_eq!(chip.pulses(), pulses);

                    driver.set_phases(&[Phase::of::<5>(); $channels]).sure();
                    settle(&board);
                    assert_eq!(chip.pulses(), pulses.map(|p| pulse(5, p.width().get())));
                }
            }

            #[test]
            fn chips_start_in_step_and_the_lead_can_change_hands() {
                let line = sim::Config::new().with_drift(true);
                let (board, chips) = board_with(line, [Part::$part; 3]);
                let mut bus = connect(&board);
                for leader in [2, 0, 1] {
                    let config = Config::new().with_leader(at(leader));
                    let mut all = AllChips::new(&mut bus);
                    all.start(&[at(0), at(1), at(2)], &config).sure();
                    board.run_for(Micros::new(50_000));
                    assert!(board.in_sync());
                }
                assert!(!board.had_sync_conflict() && !board.had_clock_conflict());
                assert!(chips.iter().all(|chip| !chip.in_fail_safe()));
            }

            #[test]
            fn one_chip_is_brought_back_and_the_other_is_left_alone() {
                let (board, [leader, other]) = board([Part::$part; 2]);
                let mut bus = connect(&board);
                let config = Config::new().with_leader(at(0));
                AllChips::new(&mut bus)
                    .start(&[at(0), at(1)], &config)
                    .sure();
                $part::new(&mut bus, at(0))
                    .set_widths(&[width(300); $channels])
                    .sure();
                other.power_cycle();

                let mut driver = $part::new(&mut bus, at(1));
                assert!(driver.has_reset().sure());
                driver.start(&config).sure();
                assert!(!driver.has_reset().sure());
                assert!(!$part::new(&mut bus, at(0)).has_reset().sure());
                assert_eq!(light(&board, &leader), [300; $channels]);
                assert!(board.in_sync());
            }

            #[test]
            fn software_sync_lines_up_the_counters() {
                let line = sim::Config::new().with_drift(false);
                let (board, _chips) = board_with(line, [Part::$part; 2]);
                let mut bus = connect(&board);
                for address in [0, 1] {
                    $part::new(&mut bus, at(address))
                        .start(&Config::new())
                        .sure();
                }
                assert!(!board.in_sync());
                AllChips::new(&mut bus).sync().sure();
                settle(&board);
                assert!(board.in_sync());
            }

            #[test]
            fn an_absent_chip_is_named() {
                let (board, _chips) = board([Part::$part]);
                let mut bus = connect(&board);
                let mut all = AllChips::new(&mut bus);
                let error = all.start(&[at(0), at(5)], &Config::new()).error();
                assert_eq!(
                    (error.target(), *error.cause()),
                    (Target::Chip(5), Cause::NoReply)
                );
            }

            #[test]
            fn faults_are_read_by_channel_and_cleared() {
                let (board, [chip]) = board([Part::$part]);
                let mut bus = connect(&board);
                let mut driver = $part::new(&mut bus, at(0));
                driver.start(&Config::new()).sure();
                driver.set_widths(&[width(500); $channels]).sure();
                chip.led(2).unwrap().set_condition(sim::Condition::Open);
                chip.led(11).unwrap().set_condition(sim::Condition::Shorted);
                settle(&board);
                board.inject(sim::Fault::Flip {
                    leg: sim::Leg::Command,
                    skip: 3,
                    mask: 1,
                });
                driver.identify().sure();
                let faults = driver.faults().sure();
                assert_eq!((faults.channels().bits(), faults.crc_errors()), (0x402, 1));
                assert!(!faults.is_empty());

                chip.leds()
                    .for_each(|led| led.set_condition(sim::Condition::Working));
                driver.clear_faults().sure();
                settle(&board);
                let faults = driver.faults().sure();
                assert!(faults.is_empty() && faults.crc_errors() == 0);
            }

            #[test]
            fn a_scan_finds_the_chips_behind_silent_addresses() {
                for echo in [false, true] {
                    let board = sim::Board::new(sim::Config::new().with_echo(echo));
                    for address in [2, 3, 7] {
                        board.add(Part::$part, address).unwrap();
                    }
                    let scan = connect(&board).scan(Generation::$generation).sure();
                    let found: Vec<_> = scan.iter().collect();
                    assert_eq!(found, [2, 3, 7].map(|address| (address, Part::$part)));
                    assert_eq!((scan.at(3), scan.at(4)), (Some(Part::$part), None));
                }
            }

            #[test]
            fn a_scan_changes_nothing_on_a_running_chip() {
                let (board, [chip]) = board([Part::$part]);
                let mut bus = connect(&board);
                let mut driver = $part::new(&mut bus, at(0));
                driver.start(&Config::new()).sure();
                driver.set_widths(&[width(300); $channels]).sure();
                sent(&board);
                let began = board.now().get();
                assert!(!bus.scan(Generation::$generation).sure().is_empty());
                assert!(
                    board.now().get() - began < 131_072,
                    "the default watchdog would trip"
                );
                let reads = [
                    &[0x4B][..],
                    &[0xC8, 0xC9, 0xCA, 0xCB, 0xCC, 0xCD, 0xCE, 0xCF],
                ];
                let reads = reads[usize::from(Part::$part == Part::Tps92661)];
                assert!(sent(&board).iter().all(|frame| reads.contains(&frame[0])));
                assert_eq!(light(&board, &chip), [300; $channels]);
            }

            #[test]
            fn zeros_from_a_stuck_line_are_never_believed() {
                let (board, [chip]) = board([Part::$part]);
                let mut bus = connect(&board);
                let mut driver = $part::new(&mut bus, at(0));
                driver.start(&Config::new()).sure();
                driver.set_widths(&[width(300); $channels]).sure();
                for jam in [sim::Jam::ZeroReplies, sim::Jam::StuckLow] {
                    board.set_jam(Some(jam));
                    driver.identify().error();
                    driver.faults().error();
                    driver.has_reset().error();
                    driver.pulses().error();
                    driver.stop_watchdog().error();
                    driver.set_width(channel(1), Width::FULL).error();
                }
                board.set_jam(Some(sim::Jam::ZeroReplies));
                bus.scan(Generation::$generation).error();
                board.set_jam(None);
                assert!(!$part::new(&mut bus, at(0)).has_reset().sure());
                assert_eq!(light(&board, &chip), [300; $channels]);
            }

            #[test]
            fn hertz_go_in_and_the_true_frequency_comes_out() {
                let line = sim::Config::new().with_baud(Baud::K500).with_drift(false);
                let (board, chips) = board_with(line, [Part::$part; 2]);
                let mut bus = connect(&board);
                let config = Config::new().with_pwm_frequency(Baud::K500.clock(), Hertz::new(980));
                AllChips::new(&mut bus)
                    .start(&[at(0), at(1)], &config)
                    .sure();
                assert_eq!(chips[1].period(), Some(Micros::new(1024)));

                let mut driver = $part::new(&mut bus, at(0));
                assert_eq!(
                    driver.set_pwm_frequency(Hertz::new(245)).sure().get(),
                    244_141
                );
                assert_eq!(driver.pwm_frequency().sure().get(), 244_141);
                assert_eq!(chips[0].period(), Some(Micros::new(4096)));

                let mut all = AllChips::new(&mut bus);
                assert_eq!(all.set_pwm_frequency(Hertz::new(650)).sure().get(), 651_042);
                settle(&board);
                assert!(
                    chips
                        .iter()
                        .all(|chip| chip.period() == Some(Micros::new(1536)))
                );
                assert!(board.in_sync());
            }
        }
    };
}

generation!(tps92661, Tps92661, First, 12, 85);
generation!(tps92662, Tps92662A, Second, 12, 85);
generation!(tps9266x, Tps92664, Third, 16, 64);

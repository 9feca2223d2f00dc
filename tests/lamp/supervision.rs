//! What supervision reports, and what it costs.

use ti_lmm::Part;
use ti_lmm::bus::Bus;
use ti_lmm::lamp::{Config, Event, Lamp, Layout, LedFault, Warning};
use ti_lmm::port::{Port, Transfer};
use ti_lmm::register::WatchdogTap;
use ti_lmm::schedule::Scale;
use ti_lmm::sim::{self, Board, Condition, SimPort};
use ti_lmm::units::{Hertz, Micros};

use crate::rig::{FAMILIES, FIRST, MIXED, Mode, PAIR, Plan, THIRD, on_both, width};

#[test]
fn led_faults_are_reported_by_pixel_once_and_so_is_their_end() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut plan = Plan::new(parts);
            plan.pixels.reverse();
            let mut rig = plan.started(mode);
            rig.show(&rig.flat(200)).unwrap();
            rig.leds[2].set_condition(Condition::Open);
            rig.leds[3].set_condition(Condition::Shorted);
            rig.run(30);
            let mut news = rig.news();
            news.sort();
            let faults = if rig.is_third(2) {
                ["open", "shorted"]
            } else {
                ["open or shorted"; 2]
            };
            assert_eq!(
                news,
                [
                    format!("pixel 2 is {}", faults[0]),
                    format!("pixel 3 is {}", faults[1])
                ]
            );

            // Neither a dark pixel nor one that is never sampled is taken to be mended.
            for counts in [200, 0, 1023] {
                let mut pattern = rig.flat(100);
                pattern[2..4].fill(width(counts));
                rig.show(&pattern).unwrap();
                rig.run(30);
                assert_eq!(rig.news(), [""; 0]);
            }
            rig.show(&rig.flat(200)).unwrap();
            rig.leds[2].set_condition(Condition::Working);
            rig.run(30);
            assert_eq!(rig.news(), [format!("pixel 2 is no longer {}", faults[0])]);
        }
    });
}

#[test]
fn a_fault_is_confirmed_however_fast_the_calls_come_and_however_late_it_is_asked_for() {
    on_both(|mode| {
        let mut rig = Plan::new(&FIRST[..1]).started(mode);
        rig.show(&rig.flat(200)).unwrap();
        for condition in [Condition::Open, Condition::Working] {
            rig.leds[9].set_condition(condition);
            (0..300).for_each(|_| rig.supervise(0).unwrap());
        }
        let (pixel, fault) = (9, LedFault::OpenOrShort);
        assert_eq!(rig.events(), [Event::LedFailed { pixel, fault }]);
        rig.run(10);
        assert_eq!(rig.events(), [Event::LedRecovered { pixel, fault }]);
    });
}

#[test]
fn unused_channels_short_pulses_and_single_readings_are_no_faults() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut plan = Plan::new(parts);
            plan.pixels.remove(0);
            let mut rig = plan.started(mode);
            let flags = match parts[0] {
                Part::Tps92661 => 0xE0,
                Part::Tps92662 => 0xB0,
                _ => 0x88,
            };
            rig.show(&rig.flat(2)).unwrap();
            rig.run_for(5000);
            assert_eq!(
                rig.chips[0].peek(flags),
                0xFE,
                "the chip flags pulses of 4 µs"
            );
            rig.run(30);
            rig.show(&rig.flat(200)).unwrap();
            rig.run(30);
            rig.chips[0].poke(flags, 0x10);
            rig.run(30);
            for _ in 0..30 {
                rig.chips[0].poke(flags, 0x01);
                rig.run(1);
            }
            assert_eq!(rig.news(), [""; 0]);
        }
    });
}

#[test]
fn a_short_pulse_between_two_readings_is_no_fault_either() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        for _ in 0..10 {
            for counts in [2, 200] {
                rig.show(&rig.flat(counts)).unwrap();
                rig.wait(5000).unwrap();
            }
            rig.supervise(10_000).unwrap();
        }
        assert_eq!(rig.news(), [""; 0]);
    });
}

#[test]
fn nor_is_one_that_the_level_or_a_mask_has_made_short() {
    let (sixteenth, quarter, full) = (Scale::of::<64>(), Scale::of::<256>(), Scale::FULL);
    for (level, mask) in [(sixteenth, full), (full, sixteenth), (quarter, quarter)] {
        // These come to 2 counts and to 25.
        for widths in [[40, 400], [40, 0]] {
            let mut rig = Plan::new(PAIR).started(Mode::Blocking);
            rig.set_level(level);
            rig.set_mask(&vec![mask; rig.leds.len()]).unwrap();
            for _ in 0..10 {
                for counts in widths.into_iter().chain([400]) {
                    rig.show(&rig.flat(counts)).unwrap();
                    rig.wait(5000).unwrap();
                }
                rig.supervise(10_000).unwrap();
            }
            assert_eq!(rig.leds[0].lit_counts(), 25);
            assert_eq!(rig.news(), [""; 0], "{widths:?} at {level} and {mask}");
        }
    }
}

#[test]
fn a_pulse_must_last_11_counts_and_7_microseconds_to_be_believed() {
    on_both(|mode| {
        for (hertz, shortest) in [(488, 11), (7812, 56)] {
            let mut rig = Plan::new(&PAIR[..1])
                .config(Config::new().with_pwm_frequency(Hertz::new(hertz)))
                .started(mode);
            rig.leds[15].set_condition(Condition::Shorted);
            rig.show(&rig.flat(shortest - 1)).unwrap();
            rig.run(20);
            assert_eq!(rig.news(), [""; 0]);
            rig.show(&rig.flat(shortest)).unwrap();
            rig.run(20);
            assert_eq!(rig.news(), ["pixel 15 is shorted"]);
        }
    });
}

#[test]
fn a_resistive_switch_is_reported() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        rig.show(&rig.flat(200)).unwrap();
        for _ in 0..10 {
            rig.chips[1].poke(0x8B, 0x80);
            rig.run(1);
        }
        assert_eq!(rig.news(), ["pixel 31 is on a resistive switch"]);
    });
}

#[test]
fn flags_are_reported_and_cleared_and_pwr_is_kept() {
    on_both(|mode| {
        let mut rig = Plan::new(THIRD).started(mode);
        let flags = [
            (0x02, Warning::Mtp),
            (0x04, Warning::Hot),
            (0x10, Warning::LimpHome),
            (0x20, Warning::LedVoltage),
            (0x40, Warning::ChargePump),
            (0x80, Warning::DutyCycle),
        ];
        rig.run(2);
        rig.events();
        for (bit, warning) in flags {
            // A flag that comes straight back is still one event.
            for _ in 0..3 {
                rig.chips[2].poke(0x85, bit | 1);
                rig.supervise(10_000).unwrap();
                assert_eq!(rig.chips[2].peek(0x85), 0x01);
            }
            assert_eq!(rig.events(), [Event::Warning(rig.plan.chip(2), warning)]);
            rig.supervise(10_000).unwrap();
            assert_eq!(
                rig.events(),
                [Event::WarningCleared(rig.plan.chip(2), warning)]
            );
        }
        rig.chips[0].poke(0x84, 0x04);
        rig.chips[1].poke(0x85, 0x09);
        rig.supervise(10_000).ok();
        let news = rig.news();
        assert_eq!(
            news[..2],
            [
                "chip 0 (TPS92664): its supply has been too high",
                "chip 1 (TPS92667): its factory trim is damaged"
            ]
        );
    });
}

#[test]
fn the_driver_check_is_not_taken_for_open_leds() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        rig.show(&rig.flat(500)).unwrap();
        rig.chips[1].poke(0x01, 0x90);
        rig.run(30);
        let (chip, warning) = (rig.plan.chip(1), Warning::DriverCheck);
        let told = [
            Event::Repaired(chip),
            Event::Warning(chip, warning),
            Event::WarningCleared(chip, warning),
        ];
        assert_eq!(rig.events(), told);
        assert_eq!(
            rig.leds[20].lit_counts(),
            500,
            "it lights every LED, so it is cleared"
        );

        assert!(rig.is_running());
    });
}

#[test]
fn a_width_that_was_changed_behind_the_lamps_back_is_mended() {
    on_both(|mode| {
        for (parts, register) in FAMILIES.into_iter().zip([0x2D, 0x1E, 0x63, 0x51]) {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(100)).unwrap();
            rig.chips[2].poke(register, rig.chips[2].peek(register) - 1);
            assert_ne!(rig.programmed(), rig.flat(100));
            rig.run(10);
            assert_eq!(rig.programmed(), rig.flat(100));
        }
    });
}

#[test]
fn each_call_keeps_to_its_budget_and_every_chip_gets_its_turn() {
    on_both(|mode| {
        let config = Config::new().with_watchdog(WatchdogTap::RESET);
        for parts in FAMILIES.into_iter().chain([&[Part::Tps92664; 6][..]]) {
            let mut rig = Plan::new(parts).config(config).started(mode);
            rig.show(&rig.flat(100)).unwrap();
            rig.leds
                .iter()
                .for_each(|led| led.set_condition(Condition::Open));
            for budget in [450, 1000] {
                let mut longest = 0;
                for _ in 0..100 {
                    longest = longest.max(rig.traffic(|rig| rig.supervise(budget).unwrap()).1);
                }
                assert!(
                    (budget / 2..=budget).contains(&longest),
                    "{longest} of {budget} on {parts:?}"
                );
            }
            assert_eq!(rig.news().len(), rig.leds.len());
        }
    });
}

#[test]
fn a_fault_is_found_while_the_pattern_keeps_changing() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        rig.leds[5].set_condition(Condition::Shorted);
        for counts in [11, 200].repeat(10) {
            rig.show(&rig.flat(counts)).unwrap();
            rig.run(1);
        }
        assert_eq!(rig.news(), ["pixel 5 is shorted"]);
    });
}

#[test]
fn short_pulses_in_the_middle_of_a_round_are_no_fault() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        for counts in [2, 200].repeat(60) {
            rig.show(&rig.flat(counts)).unwrap();
            rig.wait(5000).unwrap();
            if counts == 200 {
                rig.supervise(0).unwrap();
            }
        }
        assert_eq!(rig.news(), [""; 0]);
    });
}

#[test]
fn a_flag_on_a_fully_lit_pixel_is_believed() {
    on_both(|mode| {
        let mut rig = Plan::new(&PAIR[..1]).started(mode);
        rig.show(&rig.flat(1023)).unwrap();
        for _ in 0..30 {
            rig.chips[0].poke(0x86, 0x08);
            rig.run(1);
        }
        assert_eq!(rig.news(), ["pixel 3 is open"]);
    });
}

#[test]
fn a_warning_is_told_once_each_time_that_it_begins() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR).started(mode);
        for _ in 0..2 {
            rig.chips[0].poke(0x84, 0x04);
            rig.run(20);
            assert_eq!(
                rig.news(),
                ["chip 0 (TPS92664): its supply has been too high"]
            );
            rig.chips[0].poke(0x84, 0x00);
            rig.run(20);
            assert_eq!(
                rig.events(),
                [Event::WarningCleared(
                    rig.plan.chip(0),
                    Warning::Overvoltage
                )]
            );
        }
    });
}

/// The port of a board whose chip raises its thermal warning again as soon as it is cleared.
struct StaysHot(SimPort, sim::Chip);

impl Port for StaysHot {
    type Error = <SimPort as Port>::Error;

    fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), Self::Error> {
        self.1.poke(0x85, self.1.peek(0x85) | 0x04);
        self.0.transfer(transfer)
    }

    fn send_break(&mut self, low: Micros) -> Result<(), Self::Error> {
        self.0.send_break(low)
    }

    fn wait(&mut self, time: Micros) {
        self.0.wait(time);
    }
}

#[test]
fn a_flag_that_cannot_be_cleared_does_not_cost_the_chip() {
    let (plan, board) = (Plan::new(&[Part::Tps92665]), Board::default());
    let port = StaysHot(board.port(), board.add(Part::Tps92665, 0).unwrap());
    let (chip, budgets) = (plan.chip(0), [plan.budget]);
    let layout = Layout::<16, 1>::new(&[chip], &plan.pixels, &budgets).unwrap();
    let mut lamp = Lamp::new(Bus::new(port, board.bus_config()), &layout, Config::new());
    lamp.start().unwrap();
    lamp.supervise(Micros::new(10_000)).unwrap();
    assert_eq!(lamp.next_event(), Some(Event::Warning(chip, Warning::Hot)));
    assert_eq!(lamp.next_event(), None);
}

#[test]
fn a_wrong_width_is_mended_although_its_chip_always_has_a_change_waiting() {
    let mut rig = Plan::new(&[Part::Tps92662]).started(Mode::Blocking);
    let mut pattern = rig.flat(200);
    rig.show(&pattern).unwrap();
    rig.chips[0].poke(0x1C, 0x55);
    assert_eq!(rig.programmed()[9], width(0x55));
    for turn in 0..40 {
        let mut mask = [Scale::FULL; 12];
        // A mask that widens is not urgent, so supervision leaves it to the next poll.
        mask[0] = Scale::saturating(400 + 10 * turn);
        pattern[0] = mask[0].apply(width(200));
        rig.set_mask(&mask).unwrap();
        rig.supervise(500).unwrap();
        rig.poll().unwrap();
        rig.run_for(1000);
    }
    assert_eq!(rig.programmed(), pattern);
}

#[test]
fn a_wrong_last_byte_of_the_phases_is_repaired_and_not_taken_for_a_reset() {
    // It has the low bits of four channels. On a mixed bus it is read in a frame of its own.
    const LAST_OF_THE_PHASES: u8 = 0x28;
    on_both(|mode| {
        for parts in [THIRD, MIXED] {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(100)).unwrap();
            let sound = rig.chips[0].peek(LAST_OF_THE_PHASES);
            rig.chips[0].poke(LAST_OF_THE_PHASES, sound ^ 0x55);
            rig.run(100);
            assert_eq!(rig.chips[0].peek(LAST_OF_THE_PHASES), sound, "{parts:?}");
            let (events, chip) = (rig.events(), rig.plan.chip(0));
            assert!(events.contains(&Event::Repaired(chip)), "{events:?}");
            assert!(!events.contains(&Event::Reset(chip)), "{events:?}");
            rig.assert_shown();
        }
    });
}

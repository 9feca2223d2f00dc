//! The state that firmware can ask for, beside the events.

use ti_lmm::Part;
use ti_lmm::lamp::{Chip, ChipState, Event, LedFault, Warning};
use ti_lmm::sim::{Condition, Contact, Fault, Leg};

use crate::rig::{FAMILIES, PAIR, Plan, Rig, THIRD, on_both};

fn states(rig: &Rig) -> Vec<ChipState> {
    let chips = (0..rig.chips.len()).map(|index| rig.plan.chip(index));
    chips.map(|chip| rig.chip_state(chip).unwrap()).collect()
}

#[test]
fn a_chip_is_starting_then_running_then_lost_then_running() {
    use ChipState::{AwaitingClock, Lost, Running, Starting};
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).build(mode);
            let first = parts.iter().map(|&part| {
                if part == Part::Tps92667 {
                    AwaitingClock
                } else {
                    Starting
                }
            });
            assert_eq!(states(&rig), first.collect::<Vec<_>>());
            rig.start().unwrap();
            assert_eq!(states(&rig), [Running; 3]);
            rig.chips[1].set_contact(Contact::Cut);
            rig.run(40);
            assert_eq!(states(&rig), [Running, Lost, Running]);
            rig.chips[1].set_contact(Contact::Sound);
            rig.run(100);
            assert_eq!(states(&rig), [Running; 3]);
        }
    });
}

#[test]
fn a_chip_or_a_pixel_that_the_lamp_lacks_has_no_state() {
    on_both(|mode| {
        let rig = Plan::new(PAIR).started(mode);
        for (part, address) in [(Part::Tps92664, 2), (Part::Tps92667, 1)] {
            let chip = Chip::new(part, address).unwrap();
            assert_eq!((rig.chip_state(chip), rig.warnings(chip)), (None, vec![]));
        }
        assert_eq!(
            [32, 96, usize::MAX].map(|pixel| rig.led_fault(pixel)),
            [None; 3]
        );
    });
}

#[test]
fn a_chip_is_the_same_chip_whether_or_not_it_is_dark_when_absent() {
    on_both(|mode| {
        let mut plan = Plan::new(PAIR);
        plan.dark_when_absent = vec![1];
        let rig = plan.started(mode);
        let plain = Chip::new(Part::Tps92664, 1).unwrap();
        assert_eq!(rig.chip_state(plain), Some(ChipState::Running));
    });
}

#[test]
fn a_warning_stands_until_its_flag_stays_clear_and_its_end_is_an_event() {
    on_both(|mode| {
        let mut rig = Plan::new(THIRD).started(mode);
        let chip = rig.plan.chip(2);
        rig.run(40);
        rig.events();
        for _ in 0..2 {
            for _ in 0..400 {
                rig.chips[2].poke(0x85, 0x05);
                rig.supervise(0).unwrap();
                rig.run_for(200);
            }
            // Asking takes no event away, and taking the events ends no warning.
            assert_eq!(rig.warnings(chip), [Warning::Hot]);
            assert_eq!(rig.events(), [Event::Warning(chip, Warning::Hot)]);
            assert_eq!(rig.warnings(chip), [Warning::Hot]);
            assert_eq!(rig.warnings(rig.plan.chip(1)), []);
            rig.run(40);
            assert_eq!(rig.warnings(chip), []);
            assert_eq!(rig.events(), [Event::WarningCleared(chip, Warning::Hot)]);
        }
    });
}

#[test]
fn a_warning_that_came_and_went_unread_is_still_told_in_order() {
    on_both(|mode| {
        let mut rig = Plan::new(THIRD).started(mode);
        rig.run(40);
        rig.events();
        rig.chips[2].poke(0x85, 0x41);
        rig.run(60);
        let (chip, warning) = (rig.plan.chip(2), Warning::ChargePump);
        assert_eq!(
            rig.events(),
            [
                Event::Warning(chip, warning),
                Event::WarningCleared(chip, warning)
            ]
        );
    });
}

#[test]
fn a_pixels_fault_can_be_asked_for_while_it_lasts() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(300)).unwrap();
            let fault = if rig.is_third(0) {
                LedFault::Open
            } else {
                LedFault::OpenOrShort
            };
            for (condition, expected) in [
                (Condition::Open, vec![(4, fault)]),
                (Condition::Working, vec![]),
            ] {
                rig.leds[4].set_condition(condition);
                rig.run(60);
                let faults =
                    (0..rig.leds.len()).filter_map(|pixel| Some((pixel, rig.led_fault(pixel)?)));
                assert_eq!(faults.collect::<Vec<_>>(), expected, "{parts:?}");
            }
        }
    });
}

#[test]
fn retries_and_crc_errors_are_counted_as_they_strike() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(300)).unwrap();
            rig.run(30);
            assert_eq!(rig.counters(), (0, 0), "{parts:?}");
            for _ in 0..3 {
                rig.board.inject(Fault::LostReply);
                rig.run(10);
            }
            assert_eq!(rig.counters(), (3, 0), "{parts:?}");
            for _ in 0..2 {
                rig.board.inject(Fault::Flip {
                    leg: Leg::Reply,
                    skip: 1,
                    mask: 4,
                });
                rig.run(10);
            }
            assert_eq!(rig.counters(), (5, 2), "{parts:?}");
            assert_eq!(rig.news(), [""; 0]);
        }
    });
}

//! Futures that are dropped at each point where they can stop.

use embassy_futures::block_on;
use ti_lmm::sim::tlc6c57xx::{Board, Circuit};
use ti_lmm::tlc6c57xx::{
    AsyncInterface as Interface, Brightness, Config, Control, Duty, Grayscale, Level, Mode,
    OutputSet, Part, Range, Tlc6c57xx,
};

use crate::bench::{HALF, PAIR, duties, pair};
use crate::shifted::finishes;

const DIM: Control = Control::all(Range::High, Level::MIN, Brightness::MAX);

#[test]
fn a_dropped_start_never_lights_anything() {
    for polls in 1.. {
        let board = pair();
        let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
        if finishes(polls, chain.start(&[DIM; 2])) {
            assert!(polls > 144);
            break;
        }
        assert!(board.is_blanked());
        block_on(chain.start(&[DIM; 2])).unwrap();
        assert_eq!(
            (block_on(chain.verify()), board.violations()),
            (Ok(true), vec![])
        );
    }
}

#[test]
fn half_a_grayscale_is_never_latched() {
    for (readback, next_is_control) in [(false, false), (false, true), (true, false), (true, true)]
    {
        for polls in 1.. {
            let board = pair();
            let config = Config::new().with_readback(readback);
            let mut chain = Tlc6c57xx::new(interface!(board).with_config(config), PAIR);
            block_on(chain.start(&[DIM; 2])).unwrap();
            block_on(chain.write(&[HALF; 2])).unwrap();
            if finishes(polls, chain.write(&[Grayscale::all(Duty::MAX); 2])) {
                assert!(polls > 72);
                break;
            }
            assert_eq!(board.mean_current().get(), 200_000);
            if next_is_control {
                block_on(chain.write(&[Control::FULL; 2])).unwrap();
                assert_eq!(
                    (duties(&board), board.mean_current().get()),
                    (vec![2048], 600_000)
                );
            } else {
                block_on(chain.write(&[HALF, Grayscale::DARK])).unwrap();
                assert_eq!(board.mean_current().get(), 120_000);
            }
            assert_eq!((chain.repairs(), board.violations()), (0, vec![]));
        }
    }
}

#[test]
fn half_a_control_register_is_never_latched() {
    for polls in 1.. {
        let board = pair();
        let mut chain = Tlc6c57xx::new(interface!(board), PAIR);
        block_on(chain.start(&[DIM; 2])).unwrap();
        if finishes(polls, chain.write(&[Control::FULL; 2])) {
            assert!(polls > 72);
            break;
        }
        block_on(chain.write(&[HALF; 2])).unwrap();
        assert_eq!(
            (board.mean_current().get(), board.violations()),
            (200_000, vec![])
        );
    }
}

#[test]
fn the_picture_comes_back_after_a_dropped_diagnosis() {
    for polls in 1.. {
        let board = Board::new(Circuit::new(&[Part::Tlc6c5716]));
        let mut chain = Tlc6c57xx::new(interface!(board), [Part::Tlc6c5716]);
        block_on(chain.start(&[DIM])).unwrap();
        let (mut delay, all) = (board.delay(), [OutputSet::ALL]);
        let finished = finishes(polls, async {
            chain.find_faulty_leds(&mut delay, &all).await.unwrap();
            chain.self_test().await.unwrap();
            chain.find_stuck_detectors(&mut delay).await.unwrap();
        });
        assert!(!board.is_blanked() && board.duty(0, "R0") <= 16);
        assert_eq!(block_on(chain.verify()), Ok(true));
        let [found] = block_on(chain.find_faulty_leds(&mut delay, &all)).unwrap();
        assert_eq!((found.faulty().count(), board.duty(0, "R0")), (0, 0));
        assert_eq!(board.violations(), []);
        if finished {
            assert!(polls > 700);
            break;
        }
    }
}

#[test]
fn a_repair_a_raw_packet_and_a_stop_can_be_dropped() {
    for polls in 1.. {
        let board = Board::new(Circuit::new(&[Part::Tlc6c5724]));
        let mut chain = Tlc6c57xx::new(interface!(board), [Part::Tlc6c5724]);
        block_on(chain.start(&[DIM])).unwrap();
        block_on(chain.write(&[HALF])).unwrap();
        board.power_cycle(0);
        let finished = finishes(polls, async {
            assert_eq!(chain.verify().await, Ok(false));
            chain
                .write_raw(Mode::Control, &DIM.to_bytes())
                .await
                .unwrap();
            chain.check_chain().await.unwrap();
        });
        block_on(chain.verify()).unwrap();
        assert_eq!(board.mean_current().get(), 120_000);

        finishes(polls, chain.write(&[Grayscale::DARK]));
        finishes(1, chain.stop());
        assert!(board.is_blanked());
        block_on(chain.start(&[DIM])).unwrap();
        assert_eq!((board.duty(0, "R0"), board.violations()), (0, vec![]));
        if finished {
            assert!(polls > 250);
            break;
        }
    }
}

#[cfg(feature = "backlight")]
#[test]
fn a_shutdown_is_dark_from_its_first_poll_and_a_restart_can_be_dropped() {
    use ti_lmm::backlight::{Backlight, ZoneMap, Zones};
    use ti_lmm::units::Millivolts;

    let [cool, hot] = [2231, 1000].map(Millivolts::new);
    for polls in 1.. {
        let board = pair();
        let map = ZoneMap::<8, 5, 2>::in_order(PAIR).unwrap();
        let mut backlight = Backlight::new(interface!(board), map);
        block_on(backlight.start(&[DIM; 2])).unwrap();
        block_on(backlight.show(&Zones::FULL, cool)).unwrap();
        let shut_down = finishes(polls, backlight.show(&Zones::FULL, hot));
        assert!(board.is_blanked());
        let restarted = finishes(polls, backlight.show(&Zones::FULL, cool));
        assert_eq!(board.is_blanked(), !restarted);
        block_on(backlight.show(&Zones::FULL, cool)).unwrap();
        assert_eq!((duties(&board), board.is_blanked()), (vec![4095], false));
        assert_eq!(board.violations(), []);
        if shut_down && restarted {
            assert!(polls > 72);
            break;
        }
    }
}

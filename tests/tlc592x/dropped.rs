//! Futures that are dropped at each point where they can stop.

use embassy_futures::block_on;
use ti_lmm::sim::tlc592x::{Board, Circuit, Led};
use ti_lmm::tlc592x::{AsyncInterface as Interface, Bitmap, DotCorrection, Level, OnOff, Tlc592x};

use crate::bench::lit;
use crate::shifted::finishes;

#[test]
fn half_a_packet_is_never_latched() {
    for polls in 1.. {
        let board = Board::new(Circuit::tlc5923(2));
        let mut chain = Tlc592x::new(interface!(board));
        block_on(chain.start(&[DotCorrection::all(Level::of::<5>()); 2])).unwrap();
        if finishes(polls, chain.write(&[DotCorrection::FULL; 2])) {
            assert!(polls > 28);
            break;
        }
        block_on(chain.write(&[1, 2].map(OnOff::from_bits))).unwrap();
        assert_eq!([0, 1].map(|chip| board.dot_correction(chip)), [[5; 16]; 2]);
        assert_eq!(lit(&board, 1, 2), [(0, 0, 0), (0, 1, 1)]);
        assert_eq!(board.violations(), []);
    }
}

#[test]
fn a_dropped_search_leaves_no_test_pattern_lit() {
    for polls in 1.. {
        let board = Board::new(Circuit::tlc5923(1));
        let mut chain = Tlc592x::new(interface!(board));
        block_on(chain.start(&[DotCorrection::FULL])).unwrap();
        block_on(chain.write(&[OnOff::from_bits(0x20)])).unwrap();
        if finishes(
            polls,
            chain.find_open_leds(&mut board.xerr(), &[OnOff::ALL]),
        ) {
            assert!(polls > 32);
            break;
        }
        assert_eq!(lit(&board, 1, 1), []);
        block_on(chain.write(&[DotCorrection::FULL])).unwrap();
        assert_eq!(lit(&board, 1, 1), [(0, 0, 5)]);
        assert_eq!(board.violations(), []);
    }
}

#[test]
fn a_scan_carries_on_after_a_dropped_step_or_search() {
    for polls in 1.. {
        let board = Board::new(Circuit::tlc5924(1).with_rows(&[Led::A, Led::B]));
        let mut matrix = scanner!(board, 2, 1);
        matrix.set_bitmap(&Bitmap::new([1, 2].map(|bits| [OnOff::from_bits(bits)])));
        let dim = [DotCorrection::all(Level::of::<3>())];
        matrix.set_row_dot_correction(1, &dim).unwrap();
        block_on(matrix.start()).unwrap();
        block_on(matrix.step()).unwrap();
        let finished = finishes(polls, async {
            matrix.step().await.unwrap();
            let mut xerr = board.xerr();
            matrix
                .find_open_leds(&mut xerr, &Bitmap::LIT)
                .await
                .unwrap();
        });
        let row = block_on(matrix.step()).unwrap();
        assert_eq!(lit(&board, 2, 1), [(row, 0, row)]);
        assert_eq!(board.dot_correction(0), [[127, 3][row]; 16]);
        assert_eq!((board.violations(), board.take_ghosts()), (vec![], vec![]));
        if finished {
            assert!(polls > 100);
            break;
        }
    }
}

#[test]
fn an_async_stop_is_dark_at_its_first_poll_and_leaves_the_bus_idle() {
    let board = Board::new(Circuit::tlc5924(1).with_rows(&[Led::A, Led::B]));
    let mut matrix = scanner!(board, 2, 1);
    matrix.set_bitmap(&Bitmap::LIT);
    block_on(matrix.start()).unwrap();
    block_on(matrix.step()).unwrap();
    assert!(!finishes(1, matrix.step()));
    assert_eq!(lit(&board, 2, 1).len(), 16);

    let before = board.now();
    assert!(!finishes(1, matrix.stop_async()));
    assert_eq!(lit(&board, 2, 1), []);
    block_on(matrix.stop_async()).unwrap();
    let (mut spi, ..) = matrix.release().0.release();
    let idle = board.now();
    embedded_hal::spi::SpiBus::flush(&mut spi).unwrap();
    assert!(before < idle && idle == board.now());
}

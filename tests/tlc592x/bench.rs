//! Wiring a driver to a simulated board.

use ti_lmm::sim::tlc592x::Board;
use ti_lmm::tlc592x::{DeadTime, Timing};
use ti_lmm::units::{Hertz, Micros};

/// Whichever `Interface` is in scope, on `$board`.
macro_rules! interface {
    ($board:expr) => {
        Interface::new(
            $board.spi(),
            ti_lmm::tlc592x::Pins {
                mode: $board.mode(),
                xlat: $board.xlat(),
                blank: $board.blank(),
            },
            $board.delay(),
        )
    };
}

macro_rules! scanner {
    ($board:expr, $rows:literal, $chips:literal) => {
        ti_lmm::tlc592x::Scanner::<_, _, $rows, $chips>::new(
            interface!($board),
            ti_lmm::tlc592x::RowPins::active_high($board.rows::<$rows>()),
            crate::bench::timing(),
        )
    };
}

pub fn timing<const ROWS: usize>() -> Timing<ROWS> {
    let dead_time = DeadTime {
        row_off: Micros::new(8),
        row_on: Micros::new(2),
    };
    Timing::new(Hertz::new(250), dead_time).unwrap()
}

/// The row, chip and output of each LED that carries current.
pub fn lit(board: &Board, rows: usize, chips: usize) -> Vec<(usize, usize, usize)> {
    (0..rows * chips * 16)
        .map(|n| (n / 16 / chips, n / 16 % chips, n % 16))
        .filter(|&(row, chip, output)| board.current(row, chip, output).get() > 0)
        .collect()
}

//! Boards, and readings of them.

use ti_lmm::sim::tps929160::Chip;
use ti_lmm::sim::{Board, Config};
use ti_lmm::tps929160::Tps929160;

use crate::{ZERO, config};

/// A factory-new TPS929160 at address 0.
pub fn new(echo: bool) -> (Board, Chip) {
    let board = Board::new(Config::new().with_echo(echo));
    let chip = board.add_tps929160(0).unwrap();
    (board, chip)
}

/// The same after start-up.
pub fn started(echo: bool) -> (Board, Chip) {
    let (board, chip) = new(echo);
    let result = Tps929160::new(&mut board.bus(), ZERO).start(&config());
    assert_eq!((result, chip.violations()), (Ok(()), vec![]));
    (board, chip)
}

/// In 4096ths.
pub fn duties(chip: &Chip) -> Vec<u16> {
    chip.leds().map(|led| led.duty().unwrap()).collect()
}

/// In microamps.
pub fn currents(chip: &Chip) -> Vec<u32> {
    chip.leds().map(|led| led.current().get()).collect()
}

//! Wiring a driver to a simulated board.

use ti_lmm::sim::tlc6c57xx::{Board, Circuit, Delay, Pin, Spi};
use ti_lmm::tlc6c57xx::{Duty, Grayscale, Interface, Part};

pub type Wires = Interface<Spi, Pin, Pin, Delay>;

pub const PAIR: [Part; 2] = [Part::Tlc6c5724, Part::Tlc6c5716];
pub const HALF: Grayscale = Grayscale::all(Duty::of::<2048>());

/// Whichever `Interface` is in scope, on `$board`.
macro_rules! interface {
    ($board:expr) => {
        Interface::new(
            $board.spi(),
            ti_lmm::tlc6c57xx::Pins {
                latch: $board.latch(),
                blank: $board.blank(),
            },
            $board.delay(),
        )
    };
}

pub fn pair() -> Board {
    Board::new(Circuit::new(&PAIR))
}

/// The duty of each output of a [`pair`], with the repeats left out.
pub fn duties(board: &Board) -> Vec<u16> {
    let outputs = |chip: usize| {
        PAIR[chip]
            .outputs()
            .iter()
            .map(move |output| (chip, output))
    };
    let duty = |(chip, output)| board.duty(chip, output);
    let mut duties: Vec<_> = (0..2).flat_map(outputs).map(duty).collect();
    duties.dedup();
    duties
}

//! Scans the two-row circuit of TI's report on ghosting, on a simulated TLC5923 and TLC5924.
//!
//! Row A is drawn on and row B is left dark. On the TLC5923, row B flashes all the same.
//!
//! ```sh
//! cargo run --example ghosting --features sim,tlc592x
//! ```

use std::error::Error;
use std::time::Duration;

use embedded_graphics::primitives::{Line, PrimitiveStyle};
use embedded_graphics::{pixelcolor::BinaryColor, prelude::*};
use ti_lmm::sim::tlc592x::{Board, Circuit, Ghost, Led};
use ti_lmm::tlc592x::{DeadTime, Interface, Pins, Reference, RowPins, Scanner, Timing};
use ti_lmm::units::{Hertz, Micros, Ohms};

const ROWS: usize = 2;
const FRAMES: u32 = 20;
const R_IREF: Ohms = Ohms::new(2480);
const DEAD_TIME: DeadTime = DeadTime {
    row_off: Micros::new(8),
    row_on: Micros::new(2),
};

fn main() -> Result<(), Box<dyn Error>> {
    let timing = Timing::new(Hertz::new(200), DEAD_TIME)?;
    let current = Reference::new(R_IREF)?.full_scale();
    println!(
        "{ROWS} rows at {}, duty {:.1} %: {current} while lit, {} on average",
        timing.refresh_rate(),
        f64::from(timing.duty_ppm()) / 10_000.0,
        timing.mean_current(current),
    );
    println!("# lit   + ghost   . dark");

    for (name, circuit) in [
        ("TLC5923", Circuit::tlc5923(1)),
        ("TLC5924", Circuit::tlc5924(1)),
    ] {
        let board = Board::new(circuit.with_rows(&[Led::A, Led::B]).with_r_iref(R_IREF));
        scan(&board, timing)?;
        println!("\n{name}");
        show(&board, &board.take_ghosts());
    }
    Ok(())
}

fn scan(board: &Board, timing: Timing<ROWS>) -> Result<(), Box<dyn Error>> {
    let pins = Pins {
        mode: board.mode(),
        xlat: board.xlat(),
        blank: board.blank(),
    };
    let interface = Interface::new(board.spi(), pins, board.delay());
    let rows = RowPins::active_high(board.rows::<ROWS>());
    let mut matrix = Scanner::<_, _, ROWS, 1>::new(interface, rows, timing);

    Line::new(Point::new(4, 0), Point::new(11, 0))
        .into_styled(PrimitiveStyle::with_stroke(BinaryColor::On, 1))
        .draw(&mut matrix)?;

    matrix.start()?;
    let period = Duration::from_micros(timing.row_period().get().into());
    for tick in 1..=FRAMES * ROWS as u32 {
        // In firmware, this is the body of a timer interrupt.
        board.wait_until(period * tick);
        matrix.step()?;
    }
    Ok(matrix.stop()?)
}

fn show(board: &Board, ghosts: &[Ghost]) {
    for (row, name) in ["A", "B"].into_iter().enumerate() {
        let symbol = |output| {
            if !board.lit_time(row, 0, output).is_zero() {
                '#'
            } else if ghosts.iter().any(|g| (g.row, g.output) == (row, output)) {
                '+'
            } else {
                '.'
            }
        };
        println!("  row {name}  {}", (0..16).map(symbol).collect::<String>());
    }
    match ghosts.iter().max_by_key(|ghost| ghost.step) {
        Some(worst) => println!(
            "  {} ghosts in {FRAMES} frames: the output rises by {} from {}, through the LED ({} pC)",
            ghosts.len(),
            worst.step,
            worst.from,
            worst.femtocoulombs / 1000,
        ),
        None => println!("  no ghosts in {FRAMES} frames"),
    }
}

//! Drives a simulated TLC6C5724 and TLC6C5716 in one chain: currents, grayscale, diagnosis, and
//! recovery from a dip in the supply.
//!
//! ```sh
//! cargo run --example daisy_chain --features sim,tlc6c57xx
//! ```

use std::error::Error;
use std::time::Duration;

use ti_lmm::sim::tlc6c57xx::{Board, Circuit, Condition};
use ti_lmm::tlc6c57xx::{
    Config, Control, Duty, Grayscale, Interface, Output, Part, Pins, Range, Reference, Resolution,
    Tlc6c57xx,
};
use ti_lmm::units::{Hertz, Microamps, Ohms};

const PARTS: [Part; 2] = [Part::Tlc6c5724, Part::Tlc6c5716];
const R_IREF: Ohms = Ohms::new(1600);
const GCLK: Hertz = Hertz::new(2_000_000);

fn main() -> Result<(), Box<dyn Error>> {
    let board = Board::new(Circuit::new(&PARTS).with_r_iref(R_IREF).with_gclk(GCLK));
    let pins = Pins {
        latch: board.latch(),
        blank: board.blank(),
    };
    let interface = Interface::new(board.spi(), pins, board.delay());
    let mut chain = Tlc6c57xx::new(interface.with_config(Config::new().with_gclk(GCLK)), PARTS);
    chain.check_chain()?;

    let reference = Reference::new(R_IREF)?;
    let half = reference.level(Range::High, Microamps::new(15_000))?;
    chain.start(&[Control::FULL.with_level(Output::B0, half), Control::FULL])?;
    println!(
        "{} and {}: {} full scale, PWM at {}",
        PARTS[0],
        PARTS[1],
        reference.full_scale(),
        Resolution::Bits12.pwm_frequency(GCLK),
    );

    let began = board.now();
    chain.write(&[Grayscale::all(Duty::of::<1365>()), Grayscale::DARK])?;
    println!("A write took {} µs", (board.now() - began).as_micros());
    let lit_before = board.lit_time(0, Output::R1);
    board.wait_until(board.now() + Duration::from_micros(2048));
    for output in [Output::R1, Output::B0] {
        let (current, time) = (
            board.current(0, output),
            board.lit_time(0, output) - lit_before,
        );
        println!("  chip 0 {output}: {current} for {time:?} a cycle");
    }

    board.set_condition(0, Output::G2, Condition::Open);
    board.set_condition(0, Output::R5, Condition::Grounded);
    board.set_condition(1, Output::B7, Condition::Shorted);
    println!("Three LEDs break, one of them while dark");
    let found = chain.find_faulty_leds(&mut board.delay(), &PARTS.map(Part::outputs))?;
    for (chip, diagnosis) in found.iter().enumerate() {
        for (output, led) in diagnosis.faulty() {
            println!("  chip {chip} {output}: {led:?}");
        }
    }

    board.set_condition(1, Output::R2, Condition::Bridged);
    board.set_condition(1, Output::B2, Condition::Bridged);
    println!("Solder bridges two pins");
    for (chip, status) in chain.self_test()?.iter().enumerate() {
        println!(
            "  chip {chip}: detectors {:?}, pins {:?} {:?}",
            status.detector_test(),
            status.pin_test(),
            status.shorted_pins(),
        );
    }

    println!("The LEDs draw {}", board.mean_current());
    board.power_cycle(0);
    println!("  after chip 0's supply dips: {}", board.mean_current());
    chain.verify()?;
    println!("  after verify: {}", board.mean_current());

    match board.violations()[..] {
        [] => Ok(()),
        ref broken => Err(format!("the driver broke the chips' rules: {broken:?}").into()),
    }
}

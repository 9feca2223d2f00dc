//! A rear lamp of two simulated TPS929160s behind CAN transceivers: tail light, stop light and a
//! sweeping indicator; then a broken LED, and a controller that stalls.
//!
//! ```sh
//! cargo run --example tail_light --features sim,tps929160
//! ```

use std::error::Error;

use ti_lmm::bus::Bus;
use ti_lmm::sim::tps929160::Chip;
use ti_lmm::sim::{self, Board, Condition, SimPort};
use ti_lmm::tps929160::{
    Address, Config, CurrentRange, Duty, FullScale, Group, Output, PwmFrequency, SupplyCurrent,
    Tps929160, VoltageInput,
};
use ti_lmm::units::{Hertz, Microamps, Micros, Ohms};

const RED: Address = Address::of::<0>();
const AMBER: Address = Address::of::<1>();
const FREQUENCY: Hertz = Hertz::new(400);
const TAIL: Duty = Duty::of::<500>();
const FRAME: Micros = Micros::new(30_000);

type Outcome = Result<(), Box<dyn Error>>;

/// What would be the real lamp.
struct Bench {
    board: Board,
    red: Chip,
    amber: Chip,
}

fn main() -> Outcome {
    let bench = Bench::new()?;
    let mut bus = bench.board.bus();

    let scale = FullScale::new(Ohms::new(12_700), CurrentRange::X512)?;
    let step = scale.step_for(Microamps::new(40_000))?;
    let config = Config::new(scale, step)
        .with_pwm_frequency(FREQUENCY)
        .with_phase_shift(true);
    for address in [RED, AMBER] {
        Tps929160::new(&mut bus, address).start(&config)?;
    }
    report_supply(scale.current(step));

    println!("\n{:12}{:18}amber", "", "red");
    let mut red = Tps929160::new(&mut bus, RED);
    red.set_duties(&[TAIL; 16])?;
    bench.show("tail");
    // With shared PWM, A0 dims the whole chip.
    red.set_shared_pwm(true)?;
    red.set_duty(Output::A0, Duty::FULL)?;
    bench.show("stop");
    red.set_duty(Output::A0, TAIL)?;
    for lit in [4, 8, 12, 16, 0] {
        let sweep = std::array::from_fn(|n| if n < lit { Duty::FULL } else { Duty::DARK });
        Tps929160::new(&mut bus, AMBER).set_duties(&sweep)?;
        bench.show("indicate");
        bus.wait(FRAME);
        Tps929160::broadcast(&mut bus).feed_watchdog()?;
    }

    let broken = bench.red.led("C1").ok_or("no such output")?;
    broken.set_condition(Condition::Open);
    bench.show("C1 breaks");
    check(&mut bus, RED, &config)?;
    broken.set_condition(Condition::Working);

    bench.board.run_for(Micros::new(200_000));
    bench.show("host stalls");
    for address in [RED, AMBER] {
        check(&mut bus, address, &config)?;
    }
    Tps929160::new(&mut bus, RED).set_duties(&[TAIL; 16])?;
    bench.show("tail");

    let mut red = Tps929160::new(&mut bus, RED);
    println!(
        "\nSUPPLY {}, highest output {}, die {}",
        red.voltage(VoltageInput::Supply)?,
        red.voltage(VoltageInput::HighestOutput)?,
        red.die_temperature()?,
    );
    Ok(())
}

/// What firmware does for each chip, now and then.
fn check(bus: &mut Bus<SimPort>, address: Address, config: &Config) -> Outcome {
    let mut chip = Tps929160::new(bus, address);
    let status = chip.status()?;
    if status.needs_start() {
        println!("  chip {address} has lost its settings: starting it again");
        chip.start(config)?;
    } else if status.errors().out() {
        println!("  chip {address}: {}", chip.faults()?);
        chip.clear_faults()?;
    }
    Ok(())
}

fn report_supply(current: Microamps) {
    let frequency = PwmFrequency::nearest(FREQUENCY);
    println!(
        "16 outputs of {current} at {}; each group switches {} after the last",
        frequency.hertz(),
        Group::B.delay(frequency),
    );
    let load = |output: Output| (output, TAIL, current);
    let supply: SupplyCurrent = Output::all().map(load).collect();
    println!(
        "tail light: {} on average, with a peak of {}; without phase shift, {}",
        supply.mean(),
        supply.peak_with_shift(),
        supply.peak_without_shift(),
    );
}

impl Bench {
    fn new() -> Result<Self, Box<dyn Error>> {
        let board = Board::new(sim::Config::new().with_echo(true));
        let (red, amber) = (board.add_tps929160(0)?, board.add_tps929160(1)?);
        for chip in [&red, &amber] {
            // The lamp's maker has programmed a watchdog of 100 ms.
            chip.set_eeprom(0x84, 0x91);
            chip.power_cycle();
        }
        // In fail-safe the red LEDs light, and the amber ones do not.
        red.set_fail_safe_pins(true, false);
        Ok(Self { board, red, amber })
    }

    fn show(&self, caption: &str) {
        let row = |chip: &Chip| -> String {
            let symbol = |duty| match duty {
                Some(0) => '.',
                Some(4096) => '#',
                _ => '+',
            };
            chip.leds().map(|led| symbol(led.duty())).collect()
        };
        println!("{caption:12}{}  {}", row(&self.red), row(&self.amber));
    }
}

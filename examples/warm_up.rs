//! A lamp that follows its temperature and its supply, on simulated chips: two TPS92664s and 32
//! LEDs on one 55 V source.
//!
//! It starts at -40 °C, warms up to 130 °C and cools again. Warm LEDs need less voltage, so more of
//! them can be lit at once. Above 100 °C the lamp derates. Then the battery sags.
//!
//! ```sh
//! cargo run --example warm_up --features sim
//! ```

use std::error::Error;

use ti_lmm::bus::Bus;
use ti_lmm::lamp::{Chip, Config, Lamp, Layout, Pixel};
use ti_lmm::port::Port;
use ti_lmm::register::Register;
use ti_lmm::schedule::{self, Budget, Scale};
use ti_lmm::sim::{self, Board, SimPort};
use ti_lmm::tps9266x::{Address, Tps92664, registers::DieTemp};
use ti_lmm::units::{ForwardVoltage, Micros, Width};
use ti_lmm::{Part, layout};

const COLDEST: i32 = -40;
/// How much colder than the coolest chip an LED can be, in kelvins. Measure this on your board.
const LED_LAG: i32 = 10;

const ADDRESSES: [Address; 2] = [Address::of::<0>(), Address::of::<1>()];
const CHIPS: [Chip; 2] = [Chip::tps92664(ADDRESSES[0]), Chip::tps92664(ADDRESSES[1])];
const BUDGET: Budget = Budget::of::<55_000>();
const LOW_BATTERY: Budget = Budget::of::<40_000>();
// The layout holds the highest voltages, which are those of the coldest LEDs.
const PIXELS: [Pixel; 32] = Pixel::in_order(&CHIPS, ForwardVoltage::of::<{ vf(COLDEST) }>());
static LAYOUT: Layout<32, 2> = layout!(&CHIPS, &PIXELS, &[BUDGET]);

/// An LED's millivolts: 3.2 V at 105 °C, as in TI's design 1, and a typical -3 mV/K.
const fn vf(celsius: i32) -> u16 {
    (3200 + 3 * (105 - celsius)) as u16
}

/// The firmware. Call it a few times a second.
fn follow_temperature<P: Port>(lamp: &mut Lamp<Bus<P>, 32, 2>) -> Result<(), schedule::Error> {
    let readings = ADDRESSES.map(|address| {
        let reading = Tps92664::new(lamp.bus_mut(), address).die_temperature();
        reading.ok().map(|die| die.get().div_euclid(1000))
    });

    // A chip that cannot be read counts as cold, and the voltage is rounded up. Both err on the
    // side that keeps the string within its budget.
    let coolest = readings.into_iter().min().flatten();
    let leds = coolest.map_or(COLDEST, |die| (die - LED_LAG).max(COLDEST));
    let vf_scale = (1024 * u32::from(vf(leds))).div_ceil(vf(COLDEST).into());
    lamp.set_vf_scale(0, Scale::saturating(vf_scale as u16))?;

    // From full light at 100 °C to half at 132 °C. Asking for a dimmer pattern would not do that,
    // since the limiter would only scale it less.
    if let Some(hottest) = readings.into_iter().flatten().max() {
        let excess = (hottest - 100).clamp(0, 32) as u16;
        lamp.set_level(Scale::saturating(1024 - 16 * excess));
    }
    Ok(())
}

/// The lamp, and the simulated board that judges it.
struct Bench {
    board: Board,
    chips: [sim::Chip; 2],
    lamp: Lamp<'static, Bus<SimPort>, 32, 2>,
    celsius: i32,
}

impl Bench {
    /// Gives the chips this temperature, and the LEDs the voltage of the coldest that they can be.
    fn set_temperature(&mut self, celsius: i32) -> Result<(), Box<dyn Error>> {
        let mut codes = (0..=u8::MAX).rev().map(DieTemp);
        let code = codes.find(|code| code.temperature().get() <= 1000 * celsius);
        let millivolts = vf((celsius - LED_LAG).max(COLDEST));
        for chip in &self.chips {
            chip.poke(DieTemp::ADDRESS, code.ok_or("too cold")?.0);
            chip.connect_all(ForwardVoltage::new(millivolts)?, 0);
        }
        self.celsius = celsius;
        Ok(())
    }

    /// Goes to `celsius` a kelvin at a time, and returns the light there.
    fn go_to(&mut self, celsius: i32) -> Result<u16, Box<dyn Error>> {
        loop {
            self.set_temperature(self.celsius + (celsius - self.celsius).signum())?;
            follow_temperature(&mut self.lamp)?;
            self.lamp.wait(Micros::new(10_000))?;
            if self.celsius == celsius {
                return self.report();
            }
        }
    }

    /// Prints what the switches do, and returns the counts for which the dimmest LED is lit.
    fn report(&self) -> Result<u16, Box<dyn Error>> {
        let leds = self.chips.iter().flat_map(sim::Chip::leds);
        let width = leds.map(|led| led.lit_counts()).min().unwrap_or(0);
        let source = self.board.source(0);
        let peak = source.waveform().into_iter().max().unwrap_or_default();
        println!("{:>6} °C   width {width}   peak {peak}", self.celsius);
        check(source.counts_over() == 0, "the string was over its budget")?;
        Ok(width)
    }
}

fn check(holds: bool, otherwise: &str) -> Result<(), Box<dyn Error>> {
    holds.then_some(()).ok_or_else(|| otherwise.into())
}

fn main() -> Result<(), Box<dyn Error>> {
    let board = Board::default();
    let source = board.source(0);
    source.set_limit(BUDGET.available());
    let mut bench = Bench {
        chips: [board.add(Part::Tps92664, 0)?, board.add(Part::Tps92664, 1)?],
        lamp: Lamp::new(board.bus(), &LAYOUT, Config::new()),
        board,
        celsius: COLDEST,
    };
    bench.set_temperature(COLDEST)?;
    bench.lamp.set(&[Width::FULL; 32])?;
    bench.lamp.start()?;

    println!("Every pixel is asked for full light, and the lamp warms up:");
    let cold = bench.go_to(COLDEST)?;
    bench.go_to(25)?;
    let warm = bench.go_to(100)?;
    check(warm > cold, "warm LEDs gave no more light")?;
    println!("It derates:");
    bench.go_to(115)?;
    let hot = bench.go_to(130)?;
    check(hot < warm * 2 / 3, "the lamp did not derate")?;
    println!("It cools down:");
    check(bench.go_to(100)? == warm, "the light did not come back")?;
    bench.go_to(25)?;
    check(bench.go_to(COLDEST)? == cold, "the cold light has changed")?;

    println!(
        "The battery sags, and the source can give only {}:",
        LOW_BATTERY.vmax()
    );
    source.set_limit(LOW_BATTERY.available());
    bench.lamp.set_budget(0, LOW_BATTERY)?;
    bench.lamp.wait(Micros::new(12_000))?;
    let over = source.time_over();
    check(over.get() <= 12_000, "the new budget was met too late")?;
    source.reset();
    check(bench.go_to(COLDEST)? > 0, "the lamp went dark")?;
    println!("The string was over the new budget for {over}, and never over the first.");
    Ok(())
}

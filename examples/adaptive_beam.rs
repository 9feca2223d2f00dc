//! An adaptive beam on simulated chips: 84 pixels in three rows, on six TPS92664s and two sources.
//!
//! It follows a car, meets another, takes a bend and is derated. What it prints is what the
//! simulated LEDs did.
//!
//! ```sh
//! cargo run --example adaptive_beam --features sim,beam
//! ```

use std::{array, error::Error};

use ti_lmm::beam::{self, Angle, Area, Beam, Geometry, Object};
use ti_lmm::lamp::{self, Address, Channel, Chip, Lamp, Layout, Pixel, Progress};
use ti_lmm::schedule::{Budget, Scale};
use ti_lmm::units::{ForwardVoltage, Micros, Width};
use ti_lmm::{Part, sim::Board};

const FIELD: Area = Area::new(Angle::degrees(-14), Angle::degrees(14))
    .with_vertical(Angle::degrees(-3), Angle::degrees(3));
const AREAS: [Area; 84] = FIELD.grid::<84, 3>();
const GEOMETRY: Geometry<84> = Geometry::new(&AREAS);
const BUDGET: Budget = Budget::of::<55_000>();
const FRAME_MICROS: u32 = 20_000;

fn main() -> Result<(), Box<dyn Error>> {
    // Each chip has half a row, and each source one side.
    let (board, vf) = (Board::default(), ForwardVoltage::of::<3200>());
    let (mut chips, mut pixels, mut leds) = (Vec::new(), Vec::new(), Vec::new());
    for address in 0..6 {
        chips.push(Chip::new(Part::Tps92664, address)?);
        for led in board.add(Part::Tps92664, address)?.leds().take(14) {
            let pixel = Pixel::new(Address::new(address)?, Channel::new(led.channel())?, vf);
            pixels.push(pixel.with_source(address % 2));
            led.connect(vf, address % 2);
            leds.push(led);
        }
    }
    let layout = Layout::<84, 6>::new(&chips, &pixels, &[BUDGET; 2])?;
    let mut lamp = Lamp::new(board.bus(), &layout, lamp::Config::new());
    lamp.start()?;

    let (low, high) = (stored([600.0, 0.0, 0.0]), stored([500.0, 1000.0, 300.0]));
    let mut beam = Beam::<84, 8>::new(GEOMETRY, &low, beam::Config::new())?;
    let (start, mut glare) = (board.now().get(), 0);
    for frame in 0..350 {
        let (now, time) = (board.now(), frame as f32 * FRAME_MICROS as f32 / 1e6);
        let bend = 4.0 * (time - 4.0).clamp(0.0, 1.0);
        let level = 1.0 - 0.4 * (time - 5.5).clamp(0.0, 1.0); // As the heat sink warms up
        let mut cars = vec![car(0.0, 60.0, 0.0, bend)];
        if (1.5..4.0).contains(&time) {
            cars.push(car(-3.5, 140.0 - 50.0 * (time - 1.5), 50.0, 0.0));
        }

        beam.see(now, &cars)?;
        let output = beam.update(now, &GEOMETRY.bend(&high, degrees(bend)));
        lamp.set_mask(output.mask())?;
        lamp.set(output.pattern())?;
        lamp.set_level(Scale::saturating((level * 1024.0) as u16));
        let next = start + (frame + 1) * FRAME_MICROS;
        while board.now().get() < next {
            let progress = lamp.poll(|| board.now())?;
            let idle = Micros::new(next.saturating_sub(board.now().get()));
            board.run_for(match progress {
                Progress::Wait(time) => time.min(idle),
                Progress::Done => idle,
            });
        }

        let lit: Vec<_> = leds.iter().map(|led| led.lit_counts()).collect();
        for (area, &counts) in AREAS.iter().zip(&lit) {
            if cars.iter().any(|car| touches(*area, car.area())) {
                glare = glare.max(counts);
            }
        }
        if frame % 50 == 25 {
            let (cars, level) = (cars.len(), level * 100.0);
            println!("{time:.1} s: cars {cars}, bend {bend:.0}°, level {level:.0} %");
            for row in lit.chunks(28).rev() {
                let shade = |&n: &u16| ["  ", "░░", "▒▒", "▓▓", "██"][usize::from(n.div_ceil(256))];
                println!("  |{}|", row.iter().map(shade).collect::<String>());
            }
        }
    }
    let peak = board.source(0).peak().max(board.source(1).peak());
    println!("Most light on a car: {glare} counts. Peak voltage: {peak}");
    if glare > 0 || peak > BUDGET.vmax() {
        return Err("a car was lit, or a source was asked for too much".into());
    }
    Ok(())
}

/// A beam with a bright centre, and this peak width in each row from the bottom up.
fn stored(peaks: [f32; 3]) -> [Width; 84] {
    array::from_fn(|pixel| {
        let off_centre = ((pixel % 28) as f32 - 13.5) / 7.0;
        let share = 0.2 + 0.8 * (-off_centre * off_centre).exp();
        Width::saturating((peaks[pixel / 28] * share) as u16)
    })
}

/// What a camera reports of a car so many metres aside and ahead, closing at `speed` in m/s.
fn car(aside: f32, ahead: f32, speed: f32, bend: f32) -> Object {
    let angle = |metres: f32| metres.atan2(ahead).to_degrees();
    let [left, right] = [aside - 0.9, aside + 0.9].map(|edge| degrees(angle(edge) + bend));
    let area = Area::new(left, right).with_vertical(Angle::ZERO, degrees(angle(0.8)));
    let rate = aside * speed / (aside * aside + ahead * ahead);
    Object::new(area).with_rate(degrees(rate.to_degrees()))
}

fn touches(a: Area, b: Area) -> bool {
    a.left() <= b.right() && b.left() <= a.right() && a.bottom() <= b.top() && b.bottom() <= a.top()
}

fn degrees(degrees: f32) -> Angle {
    Angle::centidegrees((degrees * 100.0).round() as i16)
}

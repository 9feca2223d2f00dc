//! Dims a moving test image on a simulated TIDA-020001, and prints the power that this saves.
//! It also writes a picture of the image beside its zones, to the path given or under `target/`.
//!
//! ```sh
//! cargo run --example local_dimming --features sim,backlight [-- PICTURE.png]
//! ```

use std::error::Error;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use embedded_hal_mock::eh1::i2c::{Mock as I2c, Transaction};
use opt300x::{Opt300x, SlaveAddr};
use ti_lmm::backlight::tida020001::{
    Analyser, Backlight, CHIPS, COLUMNS, LED_SUPPLY, R_IREF, ROWS, TemporalFilter, ZoneMap, Zones,
};
use ti_lmm::backlight::{Centilux, Config, Connection, Method, Response, SpatialFilter};
use ti_lmm::sim::tlc6c57xx::{Board, Circuit};
use ti_lmm::tlc6c57xx::Part::{self, Tlc6c5716, Tlc6c5724};
use ti_lmm::tlc6c57xx::{Control, Interface, Pins, Reference};
use ti_lmm::units::Millivolts;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The order is made up, and so is the map. On a real board, take both from the schematic.
const PARTS: [Part; CHIPS] = [
    Tlc6c5724, Tlc6c5724, Tlc6c5724, Tlc6c5724, Tlc6c5716, Tlc6c5716, Tlc6c5716,
];
const ZONE: usize = 24;
const WIDTH: usize = COLUMNS * ZONE;
const HEIGHT: usize = ROWS * ZONE;
const FRAMES: u32 = 90;
const PICTURED: [u32; 3] = [10, 45, 80];
const RUNS: [(Method, Response); 4] = [
    (Method::Maximum, Response::Gamma22),
    (Method::ErrorCorrected, Response::Gamma22),
    (Method::Average, Response::Gamma22),
    (Method::ErrorCorrected, Response::Linear),
];
/// What the LMT87 gives at 40 °C.
const WARM: Millivolts = Millivolts::new(2095);

fn main() -> Result<()> {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("target/local-dimming.png");
    let path = std::env::args_os()
        .nth(1)
        .map_or_else(default, PathBuf::from);

    let board = Board::new(Circuit::new(&PARTS));
    let pins = Pins {
        latch: board.latch(),
        blank: board.blank(),
    };
    let map = ZoneMap::in_order(PARTS)?;
    let mut backlight = Backlight::new(Interface::new(board.spi(), pins, board.delay()), map);
    let reference = Reference::new(R_IREF)?;
    backlight.chain_mut().check_chain()?;

    let ambient = read_ambient()?;
    backlight.set_ambient(ambient);
    let percent = backlight.brightness().get() / 10;
    println!(
        "{COLUMNS} x {ROWS} zones; the OPT3001 reads {ambient}, so brightness is {percent} %\n"
    );

    println!("Method          Response    Power  Undimmed   Saved  Bits a frame");
    let mut pictures = Vec::new();
    for (method, response) in RUNS {
        backlight = backlight.with_config(Config::new().with_response(response));
        backlight.start(&[Control::FULL; CHIPS])?;
        let mut analyser = Analyser::new(WIDTH as u16, HEIGHT as u16, method)?;
        let mut steady = TemporalFilter::new();
        let (began, shifted, used) = (board.now(), board.bits_shifted(), joules(&board, &map));

        for frame in 0..FRAMES {
            for y in 0..HEIGHT {
                analyser.push_rgb_row(&image_row(frame, y))?;
            }
            let zones = steady.apply(&SpatialFilter::Smooth.apply(&analyser.finish()?));
            backlight.show(&zones, WARM)?;

            if (method, response) == Default::default() && PICTURED.contains(&frame) {
                pictures.push((frame, lit_zones(&board, &map, backlight.brightness().get())));
            }
            board.wait_until(began + Duration::from_secs(1) * (frame + 1) / 60);
        }

        let watts = (joules(&board, &map) - used) / (board.now() - began).as_secs_f64();
        let undimmed = f64::from(backlight.undimmed_power(reference, LED_SUPPLY).get()) / 1000.0;
        println!(
            "{:<15} {:<8} {watts:>6.2} W {undimmed:>7.2} W {:>5.0} % {:>13}",
            format!("{method:?}"),
            format!("{response:?}"),
            100.0 - 100.0 * watts / undimmed,
            (board.bits_shifted() - shifted) / u64::from(FRAMES),
        );
    }

    println!("\nA white screen heats up and cools, and then the sensor comes loose");
    for millivolts in [1539, 1455, 1539, 1679, 3300] {
        let thermal = backlight.show(&Zones::FULL, Millivolts::new(millivolts))?;
        let power = backlight.power(reference, LED_SUPPLY).to_string();
        println!("  {power:>8}  {thermal}");
    }

    write_picture(&path, &pictures).map_err(|error| format!("{}: {error}", path.display()))?;
    println!("\nWrote {}", path.display());
    match board.violations()[..] {
        [] => Ok(()),
        ref broken => Err(format!("the driver broke the chips' rules: {broken:?}").into()),
    }
}

/// A scripted bus stands in for the sensor. Firmware would poll it every 100 or 800 ms.
fn read_ambient() -> Result<Centilux> {
    let bus = I2c::new(&[
        Transaction::write(0x44, vec![0x01, 0xCE, 0x10]),
        Transaction::write_read(0x44, vec![0x00], vec![0x8F, 0x42]),
    ]);
    let sensor = Opt300x::new_opt3001(bus, SlaveAddr::default());
    let mut sensor = sensor
        .into_continuous()
        .map_err(|_| "the OPT3001 did not start")?;
    let raw = sensor
        .read_raw()
        .map_err(|error| format!("OPT3001: {error:?}"))?;
    sensor.destroy().done();
    Ok(Centilux::from_opt3001(raw)?)
}

/// What the simulated LEDs have taken from their supply so far.
fn joules(board: &Board, map: &ZoneMap) -> f64 {
    let microcoulombs = map.connections().map(|Connection { chip, output, .. }| {
        f64::from(board.current(chip, output).get()) * board.lit_time(chip, output).as_secs_f64()
    });
    microcoulombs.sum::<f64>() * f64::from(LED_SUPPLY.get()) / 1e9
}

/// A moon that crosses the night sky, over hills with a lit house.
fn image_row(frame: u32, y: usize) -> [[u8; 3]; WIDTH] {
    let time = f64::from(frame) / f64::from(FRAMES);
    let moon = (
        30.0 + 372.0 * time,
        84.0 - 44.0 * (time * std::f64::consts::PI).sin(),
    );
    std::array::from_fn(|x| {
        let (across, down) = (x as f64, y as f64);
        let from_moon = (across - moon.0).hypot(down - moon.1);
        if (316..332).contains(&x) && (170..180).contains(&y) {
            [255, 190, 70]
        } else if down > 148.0 + 14.0 * (across / 47.0).sin() {
            [4, 10, 6]
        } else if from_moon < 24.0 {
            [255, 250, 225]
        } else {
            let glow = 110.0 * ((24.0 - from_moon) / 26.0).exp();
            let dusk = 20.0 + 130.0 * (down / 160.0).powi(3);
            [
                0.8 * dusk + glow,
                0.5 * dusk + glow,
                0.7 * dusk + glow + 20.0,
            ]
            .map(|light| light as u8)
        }
    })
}

/// The duties in the simulated chips, as the greys that look as bright beside a full zone.
fn lit_zones(board: &Board, map: &ZoneMap, permille: u16) -> Zones {
    let full = 4.095 * f64::from(permille);
    Zones::from_fn(|column, row| {
        let duty = map
            .output(column, row)
            .map_or(0, |(chip, output)| board.duty(chip, output));
        (255.0 * (f64::from(duty) / full).powf(1.0 / 2.2)) as u8
    })
}

/// One strip for each frame: the image on the left, and its zones on the right.
fn write_picture(path: &Path, frames: &[(u32, Zones)]) -> Result<()> {
    const GAP: usize = 6;
    const PAPER: [u8; 3] = [255; 3];
    let (width, height) = (2 * WIDTH + GAP, frames.len() * (HEIGHT + GAP) - GAP);
    let mut pixels = Vec::new();
    for (frame, zones) in frames {
        for y in 0..HEIGHT {
            pixels.extend(image_row(*frame, y));
            pixels.extend([PAPER; GAP]);
            pixels.extend((0..WIDTH).map(|x| match (x % ZONE, y % ZONE) {
                (0, _) | (_, 0) => [0; 3],
                _ => [zones.rows()[y / ZONE][x / ZONE]; 3],
            }));
        }
        pixels.extend(vec![PAPER; GAP * width]);
    }
    pixels.truncate(width * height);

    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    let mut encoder = png::Encoder::new(File::create(path)?, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    Ok(writer.finish()?)
}

//! A beam of 96 pixels and 8 moving objects, from the camera's list to the pattern and the mask.

use core::{array, hint::black_box};

use cortex_m_semihosting::hprintln;
use ti_lmm::beam::{Angle, Area, Beam, Config, Geometry, Object};
use ti_lmm::schedule::Scale;
use ti_lmm::units::{Micros, Width};

use crate::meter::instructions;

const FIELD: Area = Area::new(Angle::degrees(-16), Angle::degrees(16))
    .with_vertical(Angle::degrees(-3), Angle::degrees(3));
static PIXELS: [Area; 96] = FIELD.grid::<96, 3>();
static LOW: [Width; 96] = [Width::of::<100>(); 96];
static HIGH: [Width; 96] = [Width::of::<900>(); 96];
static BINS: [Scale; 96] = [Scale::of::<900>(); 96];

pub fn measure() {
    let aim = Angle::centidegrees(30);
    let geometry = black_box(Geometry::new(&PIXELS).mirrored().with_aim(aim, aim));
    let counts = [traffic, just_above, just_below].map(|place| costliest(geometry, place));
    hprintln!("beam_mask {}", counts.into_iter().max().unwrap());
    hprintln!("beam_ram {}", size_of::<Beam<96, 8>>());

    let mut spot = [Width::DARK; 96];
    spot[40] = Width::of::<800>();
    let (spot, mut bent) = (black_box(spot), spot);
    let count = instructions(|| bent = geometry.bend(&spot, black_box(Angle::centidegrees(-95))));
    hprintln!("beam_bend {}", count);
    assert_eq!([bent[41].get(), bent[42].get()], [600, 200]);
}

/// The worst frame of a drive that starts with every pixel dark, so that all of them ramp up while
/// the pattern does. Later, one list is bad.
fn costliest(geometry: Geometry<'static, 96>, place: fn(i16, i16) -> [i16; 4]) -> u32 {
    let beam = Beam::<96, 8>::new(geometry, &LOW, black_box(Config::new()));
    let mut beam = beam.unwrap().with_bins(&BINS);
    let mut most = 0;
    for frame in 0..200 {
        let objects: [Object; 8] = array::from_fn(|index| {
            let edges = match (frame, index) {
                (0, _) => [-2000, 2000, -400, 400],
                (120, 7) => [1, 0, 0, 0],
                _ => place(frame, index as i16),
            };
            let [left, right, bottom, top] = edges.map(Angle::centidegrees);
            let area = Area::new(left, right).with_vertical(bottom, top);
            Object::new(area).with_rate(Angle::centidegrees(-50))
        });
        let (now, mut output) = (Micros::new(frame as u32 * 20_000), None);
        most = most.max(instructions(|| {
            let _ = beam.see(now, black_box(&objects));
            output = Some(beam.update(now, black_box(&HIGH)));
        }));
        let output = output.unwrap();
        assert_eq!(*output.mask() == [Scale::ZERO; 96], frame <= 26);
        assert_eq!(output.fault().is_some(), matches!(frame, ..25 | 120..146));
    }
    most
}

/// Cars all across the beam.
fn traffic(frame: i16, index: i16) -> [i16; 4] {
    let left = 1500 - 400 * index - frame;
    [left, left + 120, 20 * index, 300]
}

/// Boxes that just miss the whole beam, so that every pixel ramps up at once.
fn just_above(_frame: i16, index: i16) -> [i16; 4] {
    [-2000, 2000, 430 - index, 900]
}

fn just_below(_frame: i16, index: i16) -> [i16; 4] {
    [-2000, 2000, -900, -400 + index]
}

//! A lamp of 96 pixels, from `show` to the bytes in the UART.

use core::{array, cell::RefCell, convert::Infallible};

use cortex_m_semihosting::hprintln;
use ti_lmm::bus::{self, Bus};
use ti_lmm::lamp::{Config, Lamp, Layout, Pixel};
use ti_lmm::port::{NbPort, Port, no_break};
use ti_lmm::schedule::Scale;
use ti_lmm::units::{Baud, Micros, Width};
use ti_lmm_cost::{BUDGET, CHIPS, LAYOUT, PIXELS, VF};

use crate::chips::{Chips, NoDelay, Uart};
use crate::meter::{instructions, stack};

const PATTERNS: usize = 48;
/// The pixels by which the bright spot moves between two patterns that are not alike.
const JUMP: usize = 11;

pub static THREE_SOURCES: Layout<96, 6> = {
    const THIRDS: [Pixel; 96] = {
        let (mut pixels, mut index) = (PIXELS, 0);
        while index < 96 {
            pixels[index] = pixels[index].with_source(index as u8 / 32);
            index += 1;
        }
        pixels
    };
    ti_lmm::layout!(&CHIPS, &THIRDS, &[BUDGET; 3])
};

/// Guard counts take the limiter's slower loop, as a switch drop and warm LEDs do.
static GUARDED: Layout<96, 6> = ti_lmm::layout!(&CHIPS, &PIXELS, &[BUDGET.with_guard(2)]);

pub fn measure() {
    let cases = [
        ("pattern_fits", &LAYOUT, 120, JUMP),
        ("pattern_barely_fits", &LAYOUT, 200, JUMP),
        ("pattern_scaled_alike", &LAYOUT, 1000, 1),
        ("guarded_scaled_alike", &GUARDED, 1000, 1),
        ("pattern_scaled", &LAYOUT, 1000, JUMP),
        ("three_sources_scaled", &THREE_SOURCES, 1000, JUMP),
    ];
    for (name, layout, brightest, stride) in cases {
        hprintln!("{} {}", name, costliest(layout, brightest, stride));
    }
    hprintln!("mask {}", costliest_mask(moving_gaps));
    hprintln!(
        "mask_of_every_pixel {}",
        costliest_mask(|_, step| Scale::saturating(1000 - 50 * step as u16))
    );

    let chips = RefCell::new(Chips::new());
    let mut lamp = new_lamp(&chips, &LAYOUT, Config::new());
    hprintln!("ram {}", size_of_val(&lamp));
    let depths = [
        stack(&mut || assert!(lamp.start().is_ok())),
        stack(&mut || assert!(lamp.show(&const { beam(0, 200) }).is_ok())),
        stack(&mut || assert!(lamp.show(&const { beam(JUMP, 1000) }).is_ok())),
        stack(&mut || assert!(lamp.supervise(Micros::new(100_000)).is_ok())),
        stack(&mut || {
            chips.borrow_mut().reset(3);
            assert!(lamp.supervise(Micros::new(100_000)).is_ok() && !lamp.is_running());
            assert!(lamp.wait(Micros::ZERO).is_ok() && lamp.is_running());
        }),
        stack(&mut || {
            // A chip is lost during start-up, and is then brought up by its retry.
            chips.borrow_mut().ignore(3);
            assert!(lamp.start().is_ok());
        }),
        stack(&mut || {
            let phases = &const { ti_lmm::schedule::even::<96>() };
            assert!(lamp.replan(phases, &const { beam(0, 100) }).is_ok());
            assert!(lamp.wait(Micros::ZERO).is_ok());
        }),
    ];
    hprintln!("stack {}", depths.into_iter().max().unwrap());
}

pub fn new_lamp<'a>(
    chips: &'a RefCell<Chips>,
    layout: &'a Layout<96, 6>,
    config: Config,
) -> Lamp<'a, Bus<impl Port<Error = Infallible>>, 96, 6> {
    let port = NbPort::new(Uart(chips), NoDelay, no_break);
    Lamp::new(Bus::new(port, bus::Config::new(Baud::M1)), layout, config)
}

/// A beam whose bright spot swings from side to side, so that nearly every width changes.
pub const fn beam(place: usize, brightest: usize) -> [Width; 96] {
    let centre = 24 + place % 48;
    let (mut pattern, mut pixel) = ([Width::DARK; 96], 0_usize);
    while pixel < 96 {
        let width = brightest * (100 - pixel.abs_diff(centre)) / 100;
        pattern[pixel] = Width::saturating(width as u16);
        pixel += 1;
    }
    pattern
}

/// The most instructions that any pattern of a sequence takes.
fn costliest(layout: &Layout<96, 6>, brightest: usize, stride: usize) -> u32 {
    let chips = RefCell::new(Chips::new());
    let mut lamp = new_lamp(&chips, layout, Config::new());
    lamp.start().unwrap();
    if stride != JUMP {
        lamp.show(&beam(0, brightest)).unwrap();
    }
    let counts = (usize::from(stride != JUMP)..PATTERNS).map(|step| {
        let (pattern, mut result) = (beam(step * stride, brightest), None);
        chips.borrow_mut().defer();
        let count = instructions(|| result = lamp.show(&pattern).ok());
        assert!(chips.borrow_mut().catch_up() >= 6 * 20);

        let outcome = result.unwrap();
        assert_eq!(outcome.is_scaled(), brightest == 1000);
        let pulses: [_; 96] = array::from_fn(|pixel| chips.borrow().pulse(pixel));
        for ((_, width), wanted) in pulses.iter().zip(pattern) {
            assert_eq!(*width, outcome.scale().apply(wanted).get());
        }
        let strings = pulses.chunks(96 / layout.budgets().len());
        let guard = layout.budgets()[0].guard();
        assert_eq!(
            strings.map(|string| peak(string, guard)).max(),
            Some(outcome.peak().get())
        );
        assert!(outcome.peak() <= BUDGET.available());
        count
    });
    counts.max().unwrap()
}

/// On each chip, a gap of two pixels with a soft edge moves on by one at each step.
pub fn moving_gaps(pixel: usize, step: usize) -> Scale {
    match (pixel + step) % 16 {
        0 | 3 => Scale::of::<512>(),
        1 | 2 => Scale::ZERO,
        _ => Scale::FULL,
    }
}

/// The most instructions for a series of masks, given the `factor` of each pixel at each step.
fn costliest_mask(factor: fn(usize, usize) -> Scale) -> u32 {
    let chips = RefCell::new(Chips::new());
    let mut lamp = new_lamp(&chips, &LAYOUT, Config::new());
    lamp.start().unwrap();
    let pattern = beam(0, 1000);
    let scale = lamp.show(&pattern).unwrap().scale();
    lamp.wait(Micros::new(10_000)).unwrap();
    let counts = (0..16).map(|step| {
        let mask: [_; 96] = array::from_fn(|pixel| factor(pixel, step));
        chips.borrow_mut().defer();
        let count = instructions(|| {
            let _ = (lamp.set_mask(&mask), lamp.poll(Micros::default));
        });
        assert_eq!(chips.borrow_mut().catch_up(), 6 * 25);
        for (pixel, (factor, wanted)) in mask.iter().zip(pattern).enumerate() {
            let (_, width) = chips.borrow().pulse(pixel);
            assert_eq!(width, factor.apply(scale.apply(wanted)).get());
        }
        count
    });
    counts.max().unwrap()
}

/// The highest voltage of a string of lit pixels, count by count.
pub fn peak(pulses: &[(u16, u16)], guard: u16) -> u32 {
    let lit_at = |count: u16| {
        let is_lit =
            |(phase, width): &&(u16, u16)| count.wrapping_sub(*phase) % 1024 < *width + guard;
        pulses.iter().filter(is_lit).count() as u32
    };
    (0..1024).map(lit_at).max().unwrap() * u32::from(VF.get())
}

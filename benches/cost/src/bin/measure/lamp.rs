//! A lamp of 96 pixels, from `show` to the bytes in the UART.

use core::{array, cell::RefCell, convert::Infallible};

use cortex_m_semihosting::hprintln;
use ti_lmm::bus::{self, Bus};
use ti_lmm::lamp::{Config, Lamp, Layout, Pixel};
use ti_lmm::port::{NbPort, Port, no_break};
use ti_lmm::units::{Baud, Micros, Width};
use ti_lmm_cost::{BUDGET, CHIPS, LAYOUT, PIXELS, VF};

use crate::chips::{Chips, NoDelay, Uart};
use crate::meter::{instructions, stack};

const PATTERNS: usize = 48;

static THREE_SOURCES: Layout<96, 6> = {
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

pub fn measure() {
    hprintln!("pattern_fits {}", costliest(&LAYOUT, 120, false));
    hprintln!("pattern_barely_fits {}", costliest(&LAYOUT, 200, false));
    hprintln!("pattern_scaled {}", costliest(&LAYOUT, 1000, true));
    hprintln!(
        "three_sources_scaled {}",
        costliest(&THREE_SOURCES, 1000, true)
    );

    let chips = RefCell::new(Chips::new());
    let mut lamp = new_lamp(&chips, &LAYOUT);
    hprintln!("ram {}", size_of_val(&lamp));
    let depths = [
        stack(&mut || assert!(lamp.start().is_ok())),
        stack(&mut || assert!(lamp.show(&const { beam(0, 200) }).is_ok())),
        stack(&mut || assert!(lamp.show(&const { beam(1, 1000) }).is_ok())),
        stack(&mut || assert!(lamp.supervise(Micros::new(100_000)).is_ok())),
        stack(&mut || {
            chips.borrow_mut().reset(3);
            assert!(lamp.supervise(Micros::new(100_000)).is_ok() && !lamp.is_running());
            assert!(lamp.wait(Micros::ZERO).is_ok() && lamp.is_running());
        }),
        stack(&mut || {
            // A chip is lost during start-up, and is then brought up from within the retry.
            chips.borrow_mut().ignore(1);
            assert!(lamp.start().is_ok());
        }),
    ];
    hprintln!("stack {}", depths.into_iter().max().unwrap());
}

fn new_lamp<'a>(
    chips: &'a RefCell<Chips>,
    layout: &'a Layout<96, 6>,
) -> Lamp<'a, Bus<impl Port<Error = Infallible>>, 96, 6> {
    let port = NbPort::new(Uart(chips), NoDelay, no_break);
    Lamp::new(
        Bus::new(port, bus::Config::new(Baud::M1)),
        layout,
        Config::new(),
    )
}

/// A beam whose bright spot swings from side to side, so that nearly every width changes.
const fn beam(step: usize, brightest: usize) -> [Width; 96] {
    let centre = 24 + step * 11 % 48;
    let (mut pattern, mut pixel) = ([Width::DARK; 96], 0_usize);
    while pixel < 96 {
        let width = brightest * (100 - pixel.abs_diff(centre)) / 100;
        pattern[pixel] = Width::saturating(width as u16);
        pixel += 1;
    }
    pattern
}

/// The most instructions that any pattern of a sequence takes.
fn costliest(layout: &Layout<96, 6>, brightest: usize, scaled: bool) -> u32 {
    let chips = RefCell::new(Chips::new());
    let mut lamp = new_lamp(&chips, layout);
    lamp.start().unwrap();
    let counts = (0..PATTERNS).map(|step| {
        let (pattern, mut result) = (beam(step, brightest), None);
        chips.borrow_mut().defer();
        let count = instructions(|| result = lamp.show(&pattern).ok());
        assert!(chips.borrow_mut().catch_up() >= 6 * 20);

        let outcome = result.unwrap();
        assert_eq!(outcome.is_scaled(), scaled);
        let pulses: [_; 96] = array::from_fn(|pixel| chips.borrow().pulse(pixel));
        for ((_, width), wanted) in pulses.iter().zip(pattern) {
            assert_eq!(*width, outcome.scale().apply(wanted).get());
        }
        let strings = pulses.chunks(96 / layout.budgets().len());
        assert_eq!(strings.map(peak).max(), Some(outcome.peak().get()));
        assert!(outcome.peak() <= BUDGET.available());
        count
    });
    counts.max().unwrap()
}

/// The highest voltage of a string, count by count.
fn peak(pulses: &[(u16, u16)]) -> u32 {
    let lit_at = |count: u16| {
        let is_lit = |(phase, width): &&(u16, u16)| count.wrapping_sub(*phase) % 1024 < *width;
        pulses.iter().filter(is_lit).count() as u32
    };
    (0..1024).map(lit_at).max().unwrap() * u32::from(VF.get())
}

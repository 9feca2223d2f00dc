//! A gliding lamp of 96 pixels, from `set` or `poll` to the bytes in the UART.

use core::{array, cell::RefCell, convert::Infallible};

use cortex_m_semihosting::hprintln;
use ti_lmm::bus::Bus;
use ti_lmm::lamp::{Config, Lamp, Layout, Pixel, Progress};
use ti_lmm::port::Port;
use ti_lmm::schedule::{Budget, Scale};
use ti_lmm::units::{ForwardVoltage, Micros, Width};
use ti_lmm_cost::{CHIPS, LAYOUT, PIXELS};

use crate::chips::Chips;
use crate::lamp::{beam, moving_gaps, new_lamp, peak};
use crate::meter::{instructions, stack};

pub const CONFIG: Config = Config::new().with_glide(true);
/// The phases and the widths of six chips.
const BYTES_IN_A_STEP: usize = 12 * 25;

/// A dearer lamp: binned LEDs on three sources, each with a limp-home width.
static VARIED: Layout<96, 6> = {
    const VARIED_PIXELS: [Pixel; 96] = {
        let (mut pixels, mut index) = (PIXELS, 0);
        while index < 96 {
            let vf = ForwardVoltage::saturating(2900 + index as u16 * 37 % 96 * 5);
            pixels[index] = Pixel::new(pixels[index].address(), pixels[index].channel(), vf)
                .with_source(index as u8 % 3)
                .with_limp_home(Width::of::<100>());
            index += 1;
        }
        pixels
    };
    ti_lmm::layout!(&CHIPS, &VARIED_PIXELS, &[Budget::of::<30_000>(); 3])
};

pub fn measure() {
    let gaps = array::from_fn(|pixel| moving_gaps(pixel, 0));
    for (name, layout, level, mask) in [
        ("", &LAYOUT, Scale::FULL, [Scale::FULL; 96]),
        ("_varied", &VARIED, Scale::of::<900>(), [Scale::FULL; 96]),
        ("_masked", &VARIED, Scale::of::<900>(), gaps),
    ] {
        let (longest_set, longest_step) = follow_a_beam(layout, level, &mask);
        hprintln!("glide_pattern{} {}", name, longest_set);
        hprintln!("glide_step{} {}", name, longest_step);
    }

    let chips = RefCell::new(Chips::new());
    let mut lamp = new_lamp(&chips, &LAYOUT, CONFIG);
    hprintln!("glide_ram {}", size_of_val(&lamp));
    hprintln!(
        "glide_first_pattern {}",
        instructions(|| assert!(lamp.set(&const { beam(0, 1000) }).is_ok()))
    );
    lamp.start().unwrap();
    lamp.wait(Micros::new(10_000)).unwrap();

    let mask: [_; 96] = array::from_fn(|pixel| Scale::saturating(pixel as u16 % 16 * 256));
    chips.borrow_mut().defer();
    let count = instructions(|| {
        let _ = (lamp.set_mask(&mask), lamp.poll(Micros::default));
    });
    assert_eq!(chips.borrow_mut().catch_up(), BYTES_IN_A_STEP / 2);
    hprintln!("glide_mask {}", count);

    let (set_budget, longest_step) = lower_the_budget();
    hprintln!("glide_set_budget {}", set_budget);
    hprintln!("glide_step_repacking {}", longest_step);

    let depths = [
        stack(&mut || assert!(lamp.show(&[Width::FULL; 96]).is_ok())),
        stack(&mut || {
            assert!(lamp.set_budget(0, Budget::of::<45_000>()).is_ok());
            assert!(lamp.wait(Micros::ZERO).is_ok());
        }),
        stack(&mut || {
            chips.borrow_mut().reset(3);
            assert!(lamp.supervise(Micros::new(100_000)).is_ok() && !lamp.is_running());
            assert!(lamp.wait(Micros::ZERO).is_ok() && lamp.is_running());
        }),
    ];
    hprintln!("glide_stack {}", depths.into_iter().max().unwrap());
}

/// The most instructions for a new pattern and for a step, as a beam moves and then jumps.
fn follow_a_beam(layout: &Layout<96, 6>, level: Scale, mask: &[Scale; 96]) -> (u32, u32) {
    let chips = RefCell::new(Chips::new());
    let mut lamp = new_lamp(&chips, layout, CONFIG);
    lamp.set_level(level);
    lamp.set_mask(mask).unwrap();
    lamp.set(&const { beam(0, 1000) }).unwrap();
    lamp.start().unwrap();

    let (mut now, mut longest_set, mut longest_step, mut most_bytes) = (Micros::ZERO, 0, 0, 0);
    for place in (1..12).chain([40]) {
        let pattern = beam(place, 1000);
        longest_set = longest_set.max(instructions(|| assert!(lamp.set(&pattern).is_ok())));
        let mut progress = Progress::Wait(Micros::ZERO);
        while progress != Progress::Done {
            now += Micros::new(5000);
            chips.borrow_mut().defer();
            longest_step = longest_step.max(instructions(|| progress = step(&mut lamp, now)));
            most_bytes = most_bytes.max(chips.borrow_mut().catch_up());
        }
        let pulses: [_; 96] = array::from_fn(|pixel| chips.borrow().pulse(pixel));
        let dimmed = pattern.map(|width| level.apply(lamp.outcome().scale().apply(width)));
        let widths = mask
            .iter()
            .zip(dimmed)
            .map(|(mask, width)| mask.apply(width).get());
        assert!(lamp.outcome().is_scaled() && pulses.iter().map(|&(_, width)| width).eq(widths));
        if let [budget] = layout.budgets() {
            assert!(peak(&pulses, 0) <= budget.available().get());
        }
    }
    assert_eq!(most_bytes, BYTES_IN_A_STEP);
    (longest_set, longest_step)
}

/// The instructions for a budget that the chain does not fit, and the most for a step after that.
fn lower_the_budget() -> (u32, u32) {
    let (chips, budget) = (RefCell::new(Chips::new()), Budget::of::<49_000>());
    let mut lamp = new_lamp(&chips, &LAYOUT, CONFIG);
    lamp.set(&const { beam(0, 1000) }).unwrap();
    lamp.start().unwrap();
    let set_budget = instructions(|| assert!(lamp.set_budget(0, budget).is_ok()));

    let (mut now, mut longest_step) = (Micros::ZERO, 0);
    let mut progress = Progress::Wait(Micros::ZERO);
    while progress != Progress::Done {
        now += Micros::new(5000);
        chips.borrow_mut().defer();
        longest_step = longest_step.max(instructions(|| progress = step(&mut lamp, now)));
        chips.borrow_mut().catch_up();
    }
    let pulses: [_; 96] = array::from_fn(|pixel| chips.borrow().pulse(pixel));
    assert!(peak(&pulses, 0) <= budget.available().get());
    (set_budget, longest_step)
}

/// Polls until the lamp has to wait.
fn step(lamp: &mut Lamp<'_, Bus<impl Port<Error = Infallible>>, 96, 6>, now: Micros) -> Progress {
    loop {
        match lamp.poll(|| now) {
            Ok(Progress::Wait(Micros::ZERO)) => {}
            result => return result.unwrap(),
        }
    }
}

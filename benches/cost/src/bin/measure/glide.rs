//! A gliding lamp of 96 pixels, from `set` or `poll` to the bytes in the UART.

use core::{array, cell::RefCell, convert::Infallible};

use cortex_m_semihosting::hprintln;
use ti_lmm::bus::Bus;
use ti_lmm::lamp::{Config, Lamp, Progress};
use ti_lmm::port::Port;
use ti_lmm::schedule::{Budget, Scale};
use ti_lmm::units::{Micros, Width};
use ti_lmm_cost::{BUDGET, LAYOUT};

use crate::chips::Chips;
use crate::lamp::{beam, new_lamp, peak};
use crate::meter::{instructions, stack};

pub const CONFIG: Config = Config::new().with_glide(true);
/// The phases and the widths of six chips.
const BYTES_IN_A_STEP: usize = 12 * 25;

pub fn measure() {
    let chips = RefCell::new(Chips::new());
    let mut lamp = new_lamp(&chips, &LAYOUT, CONFIG);
    hprintln!(
        "glide_first_pattern {}",
        instructions(|| assert!(lamp.set(&const { beam(0, 1000) }).is_ok()))
    );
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
        let widths = pattern.map(|width| lamp.outcome().scale().apply(width).get());
        assert!(pulses.iter().map(|&(_, width)| width).eq(widths));
        assert!(peak(&pulses) <= BUDGET.available().get());
    }
    assert_eq!(most_bytes, BYTES_IN_A_STEP);
    hprintln!("glide_pattern {}", longest_set);
    hprintln!("glide_step {}", longest_step);

    let mask: [_; 96] = array::from_fn(|pixel| Scale::saturating(pixel as u16 % 16 * 256));
    now += Micros::new(5000);
    chips.borrow_mut().defer();
    let count = instructions(|| {
        let _ = (lamp.set_mask(&mask), lamp.poll(|| now));
    });
    assert_eq!(chips.borrow_mut().catch_up(), BYTES_IN_A_STEP / 2);
    hprintln!("glide_mask {}", count);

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

/// Polls until the lamp has to wait.
fn step(lamp: &mut Lamp<'_, Bus<impl Port<Error = Infallible>>, 96, 6>, now: Micros) -> Progress {
    loop {
        match lamp.poll(|| now) {
            Ok(Progress::Wait(Micros::ZERO)) => {}
            result => return result.unwrap(),
        }
    }
}

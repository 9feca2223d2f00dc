//! The single faults again, on lamps and lines that are less ordinary.

use ti_lmm::Part;
use ti_lmm::register::WatchdogTap;
use ti_lmm::schedule::{Budget, Limit};
use ti_lmm::units::{Baud, Hertz, Micros, Millivolts};

use crate::beams::{Leds, Motion, Table};
use crate::rig::{Mode, Plan};
use crate::trial::{Figures, Kind, SingleFault, Trial, sweep_of};

type Variation = (&'static str, fn(Plan) -> Plan);

/// Their number has no factor in common with those of the kinds and the faults.
const VARIATIONS: [Variation; 11] = [
    ("LEDs of 2.2 to 6.4 V", |plan| {
        let vf = Table::generate(Motion::Still, plan.pixels.len(), Leds::Mixed, 1).vf;
        plan.each_pixel(|index, pixel| {
            let (led, limp_home) = (pixel.led(), pixel.led().reserve());
            let pixel = ti_lmm::lamp::Pixel::new(pixel.address(), pixel.channel(), vf[index]);
            pixel.with_minimum(led.minimum()).with_limp_home(limp_home)
        })
    }),
    ("two sources on every chip", |mut plan| {
        plan.budget = Budget::of::<30_000>();
        plan.each_pixel(|index, pixel| pixel.with_source(index as u8 / 3 % 2))
    }),
    ("a factor for each of three sources", |mut plan| {
        plan.budget = Budget::of::<21_000>()
            .with_headroom(Millivolts::new(500))
            .with_guard(2);
        plan.config = plan.config.with_limit(Limit::ScaleEachSource);
        let third = plan.pixels.len() / 3;
        plan.each_pixel(|index, pixel| pixel.with_source((index / third) as u8))
    }),
    ("short frames", |mut plan| {
        // Some quirks say that these do not work, which is why they are not the default.
        plan.line = ti_lmm::sim::Config::new().with_echo(plan.line.echo());
        plan.config = plan.config.with_short_frames(true);
        plan
    }),
    ("no broadcasts", |mut plan| {
        (plan.broadcasts, plan.config) = (false, plan.config.with_sync_wire(true));
        plan
    }),
    ("500 kbit/s", |mut plan| {
        // A TPS92665 cannot make a clock for that rate.
        let slow = |&part| {
            if part == Part::Tps92665 {
                Part::Tps92664
            } else {
                part
            }
        };
        plan.parts = plan.parts.iter().map(slow).collect();
        plan.line = plan.line.with_baud(Baud::K500);
        plan
    }),
    ("a UART with no FIFO", |plan| Plan {
        line: plan.line.with_fifos(1, 1),
        ..plan
    }),
    ("a UART that flushes early", |plan| Plan {
        line: plan.line.with_early_flush(true),
        ..plan
    }),
    ("bytes that arrive up to 300 µs late", |mut plan| {
        plan.line = plan.line.with_latency(Micros::new(300));
        plan
    }),
    ("PWM at 200 Hz", |plan| Plan {
        config: plan.config.with_pwm_frequency(Hertz::new(200)),
        ..plan
    }),
    ("a watchdog of 16 ms", |plan| Plan {
        config: plan.config.with_watchdog(WatchdogTap::of::<2>()),
        ..plan
    }),
];

pub fn of_the_lamp(cases: u32) -> Figures {
    // An async port needs a receiver that can hold a frame.
    sweep_of(
        "A single fault on an unusual lamp",
        Kind::ALL,
        cases,
        |case| case.mode = Mode::Blocking,
        |case, figures| {
            let (name, vary) = VARIATIONS[case.number as usize % VARIATIONS.len()];
            let fault = SingleFault::of_case(case.number);
            figures.describe(format_args!("{name}, {fault:?}"));
            let mut trial = Trial::lit_with(vary(case.plan()), case);
            fault.begin(&mut trial);
            trial.run(20);
            trial.pattern.rotate_left(trial.case.pixels / 4);
            trial.expect_the_pattern();
            trial.run(40);
            trial.finish(figures);
        },
    )
}

#[test]
fn unusual_lamps_recover_from_any_fault_within_their_budgets() {
    of_the_lamp(22).assert_met();
}

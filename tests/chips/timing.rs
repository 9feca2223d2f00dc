//! Dividers, watchdog periods and heat.

use ti_lmm::register::WatchdogTap;
use ti_lmm::tps9266x::registers::{DieTemp, PwmTick};
use ti_lmm::tps92661::{LedCount, Load, registers::PckDiv};
use ti_lmm::units::{ForwardVoltage, Hertz, Microamps, Micros, Millicelsius};

const MHZ16: Hertz = Hertz::new(16_000_000);

#[test]
fn every_pwmtick_code_has_tis_divisor() {
    let high = [62, 63, 65, 68, 71, 74, 78, 85];
    let second = [2, 3, 4, 6].into_iter().chain(8..=47).chain(49..=60);
    let second: Vec<u32> = second.chain(high).collect();
    for code in 0..=255_u8 {
        let divisor = [1, 50, 125, 200][usize::from(code / 64)] * second[usize::from(code % 64)];
        let (third, older) = (
            PwmTick::from_bits(code),
            ti_lmm::tps92662::registers::PwmTick::from_bits(code),
        );
        assert_eq!([third.divisor(), older.divisor()], [divisor; 2]);
        let millihertz = 16e9 / 1024.0 / f64::from(divisor);
        assert_eq!(third.frequency(MHZ16).get(), millihertz.round() as u32);
        assert_eq!(third.period(MHZ16).get(), divisor * 64);
    }
}

#[test]
fn every_pckdiv_code_has_tis_divisor() {
    let table = [
        [2, 4, 8, 16, 32, 64, 16, 16],
        [6, 12, 24, 48, 96, 192, 16, 16],
        [10, 20, 40, 80, 160, 320, 16, 16],
        [16; 8],
    ];
    for code in 0..=255 {
        let divisor = table[code / 16 % 4][code % 8];
        assert_eq!(PckDiv::from_bits(code as u8).divisor(), divisor);
    }
    let frequency = PckDiv::RESET.frequency(Hertz::new(8_570_000));
    assert_eq!(frequency.get() / 1000, 523);
}

#[test]
fn no_setting_is_nearer_than_the_one_chosen() {
    for wanted in (0..9000).step_by(7).chain([u32::MAX]) {
        let miss = |divisor: u32| (15_625.0 / f64::from(divisor) - f64::from(wanted)).abs();
        let tick = PwmTick::nearest(MHZ16, Hertz::new(wanted));
        let divider = PckDiv::nearest(MHZ16, Hertz::new(wanted));
        for code in 0..=255 {
            assert!(miss(tick.divisor()) <= miss(PwmTick::from_bits(code).divisor()) + 0.001);
            assert!(miss(divider.divisor()) <= miss(PckDiv::from_bits(code).divisor()) + 0.001);
        }
    }
    // The divisor is 32, and its code is not.
    assert_eq!(PwmTick::nearest(MHZ16, Hertz::new(488)).into_bits(), 0x1C);
}

#[test]
fn watchdog_taps_double_from_4_ms() {
    for tap in 0..8 {
        let timeout = Micros::new(4096 << tap);
        assert_eq!(WatchdogTap::new(tap).unwrap().timeout(MHZ16), timeout);
        let longer = WatchdogTap::at_least(MHZ16, Micros::new(timeout.get() + 1));
        assert_eq!(longer, WatchdogTap::new(tap + 1).ok());
    }
}

#[test]
fn a_judged_pulse_is_11_counts_and_7_microseconds() {
    let shortest = |code| PckDiv::from_bits(code).shortest_judged_width(MHZ16).get();
    assert_eq!([0x00, 0x10, 0x02, 0x03].map(shortest), [56, 19, 14, 11]);
}

#[test]
fn the_die_temperature_runs_from_minus_50() {
    let temperatures = [0, 82, 255].map(|code| DieTemp(code).temperature().get());
    assert_eq!(temperatures, [-50_000, 24_604, 181_999]);
}

#[test]
fn the_datasheets_two_thermal_examples() {
    for (leds, milliamps, board, led_power, loss, junction) in [
        (12, 1100, 125, 43_956, 4114, 150_096),
        (6, 1500, 90, 29_970, 3825, 113_333),
    ] {
        let current = Microamps::new(milliamps * 1000);
        let load = Load::new(LedCount::new(leds).unwrap(), current);
        let board = Millicelsius::new(board * 1000);
        assert_eq!(
            load.led_power(ForwardVoltage::of::<3330>()).get(),
            led_power
        );
        assert_eq!(load.switch_loss().get(), loss);
        assert_eq!(load.junction_temperature(board).get(), junction);
    }
}

#[test]
fn the_highest_current_is_the_last_that_stays_within_150_degrees() {
    let highest = |leds, board| Load::highest_current(leds, Millicelsius::new(board)).get();
    for board in (70_000..150_000).step_by(777) {
        let junction = |current| {
            let load = Load::new(LedCount::MAX, Microamps::new(current));
            load.junction_temperature(Millicelsius::new(board)).get()
        };
        let current = highest(LedCount::MAX, board);
        assert!(junction(current) <= 150_000 && junction(current + 1000) > 150_000);
    }
    assert_eq!(highest(LedCount::MAX, 125_000), 1_097_000);
    assert_eq!(highest(LedCount::MIN, i32::MIN), 2_000_000);
    assert_eq!(highest(LedCount::MIN, i32::MAX), 0);
    let absurd = Load::new(LedCount::MAX, Microamps::new(u32::MAX));
    assert_eq!(absurd.switch_loss().get(), u32::MAX);
}

//! How long the simulated LEDs are lit, whatever the rate of the calls.

use std::time::Duration;

use ti_lmm::sim::tlc6c57xx::{Board, Circuit, Fault};
use ti_lmm::tlc6c57xx::{
    Config, Control, Duty, Grayscale, Interface, Level, Mode, Output, OutputSet, Part, Tlc6c57xx,
};
use ti_lmm::units::Hertz;

use crate::bench::Wires;

const CHIP: [Part; 1] = [Part::Tlc6c5716];
/// 4096 counts at the simulator's 2 MHz.
const CYCLE: Duration = Duration::from_micros(2048);
/// Microseconds between calls: a free loop, then around one cycle, and up to 60 calls a second.
const PERIODS: [u64; 7] = [0, 1024, 2048, 2400, 4200, 8333, 16_667];
const THIRD: Grayscale = Grayscale::all(Duty::of::<1365>());

type Chain = Tlc6c57xx<Wires, 1>;

fn started(spi_hertz: u32, config: Config) -> (Board, Chain) {
    let board = Board::new(Circuit::new(&CHIP).with_spi_clock(Hertz::new(spi_hertz)));
    let mut chain = Tlc6c57xx::new(interface!(board).with_config(config), CHIP);
    chain.start(&[Control::FULL]).unwrap();
    (board, chain)
}

/// Makes a call in every period for 60 cycles. Each returns the duty that it leaves on OUTR0.
/// The result is the time for which that LED was lit, over the time that was asked for.
fn light_ratio(board: &Board, period: u64, mut call: impl FnMut(u32) -> u16) -> f64 {
    let mut duty = call(0);
    let (began, lit_before) = (board.now(), board.lit_time(0, "R0"));
    let (mut asked, mut calls) = (Duration::ZERO, 0);
    while board.now() < began + 60 * CYCLE {
        calls += 1;
        let since = board.now();
        board.wait_until(began + Duration::from_micros(period) * calls);
        let shown = std::mem::replace(&mut duty, call(calls));
        asked += (board.now() - since) * shown.into() / 4096;
    }
    (board.lit_time(0, "R0") - lit_before).div_duration_f64(asked)
}

/// Checks the light at both ends of the SPI clock and at every period.
#[track_caller]
fn assert_right_light(config: Config, mut call: impl FnMut(&Board, &mut Chain, u32) -> u16) {
    for spi_hertz in [390_000, 4_000_000] {
        for period in PERIODS {
            let (board, mut chain) = started(spi_hertz, config);
            chain.write(&[THIRD]).unwrap();
            let ratio = light_ratio(&board, period, |n| call(&board, &mut chain, n));
            let case = format!("{ratio} at {spi_hertz} Hz, every {period} µs");
            assert!((0.95..1.05).contains(&ratio), "{case}");
            assert_eq!(board.violations(), [], "{case}");
        }
    }
}

fn show(chain: &mut Chain, duty: u16) -> u16 {
    let picture = Grayscale::all(Duty::new(duty).unwrap());
    chain.write(&[picture]).unwrap();
    duty
}

#[test]
fn a_still_picture_has_its_duty_at_any_rate_of_writes() {
    for (duty, readback) in [(1, false), (40, true), (1365, false), (4095, true)] {
        let config = Config::new().with_readback(readback);
        assert_right_light(config, |_, chain, _| show(chain, duty));
    }
}

#[test]
fn a_moving_picture_has_its_duty_at_any_rate_of_writes() {
    for darkest in [200, 1365, 3900] {
        assert_right_light(Config::new(), |board, chain, calls| {
            let fade = board.now().as_millis() as u16;
            show(chain, darkest + fade + calls as u16 % 2)
        });
    }
}

#[test]
fn changing_the_current_leaves_the_duty_alone() {
    assert_right_light(Config::new(), |_, chain, calls| {
        let level = Level::saturating(calls as u8 % 128);
        if calls % 2 == 0 {
            chain.set_level(0, Output::B1, level).unwrap();
        } else {
            let packet = Control::FULL.with_level(Output::B1, level).to_bytes();
            chain.write_raw(Mode::Control, &packet).unwrap();
        }
        1365
    });
}

#[test]
fn searching_for_faulty_leds_leaves_the_duty_alone() {
    assert_right_light(Config::new(), |board, chain, _| {
        let found = chain.find_faulty_leds(&mut board.delay(), &[OutputSet::ALL]);
        assert_eq!(found.unwrap()[0].faulty().count(), 0);
        1365
    });
}

#[test]
fn read_back_over_a_dead_sdo_leaves_the_duty_alone() {
    assert_right_light(Config::new().with_readback(true), |board, chain, _| {
        board.set_fault(0, Fault::DeadOutput, true);
        show(chain, 1365)
    });
}

#[cfg(feature = "backlight")]
mod backlight {
    use ti_lmm::backlight::tida020001::{Backlight, LED_SUPPLY, R_IREF, ZoneMap, Zones};
    use ti_lmm::tlc6c57xx::Reference;
    use ti_lmm::units::Millivolts;

    use super::*;
    use crate::map::SEVEN;

    const COOL: Millivolts = Millivolts::new(2231);
    /// A third of full light, at a gamma of 2.2.
    const THIRD: Zones = Zones::new([[155; 18]; 8]);

    fn started(spi_hertz: u32, config: Config) -> (Board, Backlight<Wires>) {
        let board = Board::new(Circuit::new(&SEVEN).with_spi_clock(Hertz::new(spi_hertz)));
        let map = ZoneMap::in_order(SEVEN).unwrap();
        let mut backlight = Backlight::new(interface!(board).with_config(config), map);
        backlight.start(&[Control::FULL; 7]).unwrap();
        (board, backlight)
    }

    #[test]
    fn the_backlight_takes_the_power_that_it_reports() {
        for (spi_hertz, period) in [(4_000_000, 0), (390_000, 0), (390_000, 16_667)] {
            for moving in [false, true] {
                let (board, mut backlight) = started(spi_hertz, Config::new());
                let ratio = light_ratio(&board, period, |calls| {
                    let level = 155 + u8::from(moving && calls % 2 == 1);
                    backlight.show(&Zones::new([[level; 18]; 8]), COOL).unwrap();
                    board.duty(0, "R0")
                });
                let drawn = ratio * f64::from(board.mean_current().get()) * 4.0 / 1000.0;
                let reported = backlight.power(Reference::new(R_IREF).unwrap(), LED_SUPPLY);
                let error = drawn / f64::from(reported.get()) - 1.0;
                assert!(error.abs() < 0.05, "{drawn} mW, not {reported}");
            }
        }
    }

    #[test]
    fn read_back_repairs_a_still_picture_within_two_frames() {
        let (board, mut backlight) = started(4_000_000, Config::new().with_readback(true));
        backlight.show(&THIRD, COOL).unwrap();
        let healthy = board.mean_current();
        for (chip, frames_between) in [(0, 0), (6, 1), (3, 2), (3, 0)] {
            board.power_cycle(chip);
            assert!(board.mean_current() < healthy);
            for frame in 1..=2 + frames_between {
                backlight.show(&THIRD, COOL).unwrap();
                assert!(frame < 2 || board.mean_current() == healthy);
            }
        }
        assert_eq!(backlight.chain().repairs(), 4);
    }
}

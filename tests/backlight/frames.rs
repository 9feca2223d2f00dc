//! The backlight on a simulated board of 144 zones.

use std::time::Duration;

use ti_lmm::backlight::tida020001::{Backlight, LED_SUPPLY, R_IREF, ZoneMap, Zones};
use ti_lmm::backlight::{Centilux, Config, Connection, Permille, Response};
use ti_lmm::sim::tlc6c57xx::{Board, Circuit, Condition};
use ti_lmm::tlc6c57xx::{Control, Error, Function, LedState, Reference, Resolution};
use ti_lmm::units::{Microamps, Millivolts};

use super::{Finish, Interface};
use crate::map::SEVEN;

const COOL: Millivolts = Millivolts::new(2231);
const HOT: Millivolts = Millivolts::new(1455);
const FULL: [Control; 7] = [Control::FULL; 7];

/// Every output once, in no order.
fn wiring() -> Vec<Connection> {
    let outputs = |chip: usize| {
        SEVEN[chip]
            .outputs()
            .iter()
            .map(move |output| (chip, output))
    };
    let mut outputs: Vec<_> = (0..7).flat_map(outputs).collect();
    fastrand::Rng::with_seed(3).shuffle(&mut outputs);
    let line = |(zone, (chip, output))| Connection {
        column: zone % 18,
        row: zone / 18,
        chip,
        output,
    };
    (0usize..).zip(outputs).map(line).collect()
}

fn bench() -> (Board, ZoneMap) {
    (
        Board::new(Circuit::new(&SEVEN)),
        ZoneMap::new(SEVEN, &wiring()).unwrap(),
    )
}

#[test]
fn each_zone_gets_the_light_of_its_level() {
    for (response, gamma) in [(Response::Gamma22, 2.2), (Response::Linear, 1.0)] {
        for (resolution, max, permille) in [
            (Resolution::Bits12, 4095.0, 1000),
            (Resolution::Bits12, 4095.0, 50),
            (Resolution::Bits8, 255.0, 700),
        ] {
            let (board, map) = bench();
            let mut backlight = Backlight::new(interface!(board), map)
                .with_config(Config::new().with_response(response));
            let control = Control::FULL.with_function(Function::RESET.with_resolution(resolution));
            backlight.start(&[control; 7]).finish().unwrap();
            backlight.set_brightness(Permille::saturating(permille));
            for lowest in [0, 112] {
                let level = |column, row| (lowest + 18 * row + column) as u8;
                backlight
                    .show(&Zones::from_fn(level), COOL)
                    .finish()
                    .unwrap();
                for line in wiring() {
                    let share = f64::from(level(line.column, line.row)) / 255.0;
                    let exact = share.powf(gamma) * max * f64::from(permille) / 1000.0;
                    let duty = f64::from(board.duty(line.chip, line.output));
                    assert!(
                        (-0.01..1.13).contains(&(duty - exact)),
                        "{duty} for {exact}"
                    );
                    assert_eq!(duty == 0.0, share == 0.0);
                }
            }
            assert_eq!(
                (board.function(0) & 8, board.violations()),
                (8, vec![]),
                "AUTO_REPEAT"
            );
        }
    }
}

#[test]
fn a_frame_is_2016_bits_unless_the_configuration_changes() {
    let (board, map) = bench();
    let mut backlight = Backlight::new(interface!(board), map);
    backlight.start(&FULL).finish().unwrap();
    let dim = [Reference::new(R_IREF)
        .unwrap()
        .control(Microamps::new(10_000))
        .unwrap(); 7];
    for (control, lux, bits, micros) in [
        (FULL, 9, 2016, 5172),
        (FULL, 900, 2016, 5172),
        (dim, 9, 4032, 10_344),
        (dim, 9, 2016, 5172),
    ] {
        let (shifted, began) = (board.bits_shifted(), board.now());
        backlight.set_ambient(Centilux::from_lux(lux));
        backlight.set_control(&control).finish().unwrap();
        backlight.show(&Zones::FULL, COOL).finish().unwrap();
        assert_eq!(
            (
                board.bits_shifted() - shifted,
                (board.now() - began).as_micros()
            ),
            (bits, micros)
        );
    }
    assert_eq!(board.current(6, "B7").get(), 10_079);
}

#[test]
fn brightness_starts_at_the_ambient_level_and_then_fades() {
    let (board, map) = bench();
    let config = Config::new().with_fade(Permille::of::<150>());
    let mut backlight = Backlight::new(interface!(board), map).with_config(config);
    backlight.start(&FULL).finish().unwrap();
    for (lux, permille, duty) in [
        (10, 200, 819),
        (1000, 350, 1434),
        (1000, 500, 2048),
        (1000, 600, 2457),
        (0, 450, 1843),
    ] {
        backlight.set_ambient(Centilux::from_lux(lux));
        backlight.show(&Zones::FULL, COOL).finish().unwrap();
        assert_eq!(
            (backlight.brightness().get(), board.duty(3, "G3")),
            (permille, duty)
        );
    }
}

#[test]
fn the_ambient_curve_can_be_replaced() {
    let (board, map) = bench();
    let curve = ti_lmm::backlight::AmbientCurve::new()
        .with_limits(Permille::of::<500>(), Permille::MAX)
        .unwrap();
    let mut backlight =
        Backlight::new(interface!(board), map).with_config(Config::new().with_curve(curve));
    backlight.start(&FULL).finish().unwrap();
    backlight.set_ambient(Centilux::from_lux(0));
    backlight.show(&Zones::FULL, COOL).finish().unwrap();
    assert_eq!(board.duty(3, "G3"), 2048);
}

#[test]
fn new_settings_do_not_end_a_shutdown() {
    let (board, map) = bench();
    let mut backlight = Backlight::new(interface!(board), map);
    backlight.start(&FULL).finish().unwrap();
    backlight.show(&Zones::FULL, HOT).finish().unwrap();
    let mut backlight = backlight.with_config(Config::new());
    let thermal = backlight
        .show(&Zones::FULL, Millivolts::new(1539))
        .finish()
        .unwrap();
    assert_eq!(thermal.to_string(), "off: still cooling at 80 °C");
}

#[test]
fn the_power_is_what_the_board_draws() {
    let (board, map) = bench();
    let reference = Reference::new(R_IREF).unwrap();
    let mut backlight = Backlight::new(interface!(board), map);
    backlight.start(&FULL).finish().unwrap();
    for sensor in [COOL, HOT] {
        backlight
            .show(
                &Zones::from_fn(|column, row| (column * row * 2) as u8),
                sensor,
            )
            .finish()
            .unwrap();
        let drawn = board.mean_current().get() * 4 / 1000;
        assert!(backlight.power(reference, LED_SUPPLY).get().abs_diff(drawn) <= 1);
        assert_eq!(drawn > 1000, sensor == COOL);
        // 144 x 30 mA x 4 V x 4095 / 4096
        assert_eq!(
            backlight.undimmed_power(reference, LED_SUPPLY).get(),
            17_275
        );
    }
}

#[test]
fn heat_cold_or_an_impossible_reading_turns_it_off_until_it_is_over() {
    let (board, map) = bench();
    let mut backlight = Backlight::new(interface!(board), map);
    backlight.start(&FULL).finish().unwrap();
    for (millivolts, on) in [
        (1469, true),
        (1468, false),
        (1539, false),
        (1609, true),
        (3270, false),
        (3150, false),
        (3136, false),
        (3134, true),
        (3300, false),
        (0, false),
        (2231, true),
    ] {
        let thermal = backlight
            .show(&Zones::FULL, Millivolts::new(millivolts))
            .finish()
            .unwrap();
        let before = board.lit_time(0, "R0");
        board.wait_until(board.now() + Duration::from_millis(16));
        assert_eq!(
            (board.lit_time(0, "R0") > before, thermal.is_shut_down()),
            (on, !on),
            "{millivolts} mV"
        );
    }
    backlight.show(&Zones::FULL, HOT).finish().unwrap();
    backlight.stop().finish().unwrap();
    let stopped = backlight.show(&Zones::FULL, HOT).finish();
    assert_eq!(stopped, Err(Error::NotStarted));
    backlight.start(&FULL).finish().unwrap();
    backlight
        .show(&Zones::FULL, Millivolts::new(1539))
        .finish()
        .unwrap();
    assert_eq!(
        (board.mean_current().get(), board.violations()),
        (0, vec![])
    );
}

#[test]
fn a_shutdown_gets_dark_whichever_wire_fails() {
    for calls in 0.. {
        let (board, map) = bench();
        let mut backlight = Backlight::new(interface!(board), map);
        backlight.start(&FULL).finish().unwrap();
        backlight.show(&Zones::FULL, COOL).finish().unwrap();
        board.fail_after(calls);
        let outcome = backlight.show(&Zones::FULL, HOT).finish();
        assert_eq!(board.mean_current().get(), 0, "call {calls}");
        if outcome.is_ok() {
            assert_eq!(calls, 5);
            break;
        }
        backlight.show(&Zones::FULL, HOT).finish().unwrap();
        assert_eq!((board.is_blanked(), board.duty(6, "B7")), (true, 0));
        // With BLANK stuck, a glitch is the price of getting dark. The first frame was the other.
        assert_eq!(board.unblanked_latches(), 1 + u64::from(calls == 0));
        assert_eq!(board.violations(), []);
    }
}

#[test]
fn a_faulty_led_is_traced_to_its_zone() {
    let (board, map) = bench();
    let Connection { chip, output, .. } = wiring()[5 * 18 + 11];
    board.set_condition(chip, output, Condition::Open);
    let mut backlight = Backlight::new(interface!(board), map);
    backlight.start(&FULL).finish().unwrap();
    let found = backlight
        .chain_mut()
        .find_faulty_leds(&mut board.delay(), map.fitted())
        .finish()
        .unwrap();
    let zones = |chip: usize| {
        found[chip]
            .faulty()
            .map(move |(output, led)| (map.zone(chip, output), led))
    };
    assert_eq!(
        (0..7).flat_map(zones).collect::<Vec<_>>(),
        [(Some((11, 5)), LedState::Open)]
    );
}

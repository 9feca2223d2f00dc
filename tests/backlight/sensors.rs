//! The light sensor's curve, the temperature sensor and the thermal guard.

use ti_lmm::backlight::{
    AmbientCurve, Centilux, Permille, Thermal, ThermalGuard, lmt87_temperature,
};
use ti_lmm::units::{Millicelsius, Millivolts};

#[test]
fn opt3001_results_become_lux() {
    let centilux = |raw| Centilux::from_opt3001(raw).map(Centilux::get).ok();
    assert_eq!(
        [(0, 1), (3, 0x456), (11, 0xFFF)].map(centilux),
        [1, 8880, 8_386_560].map(Some)
    );
    assert_eq!([(12, 0), (15, 0xFFF), (0, 0x1000)].map(centilux), [None; 3]);
}

#[test]
fn the_default_curve_is_a_fifth_of_the_logarithm() {
    let brightness = |centilux| {
        AmbientCurve::new()
            .brightness(Centilux::new(centilux))
            .get()
    };
    let means = [5, 30, 125, 300, 700, 3000, 7500, 20_000, 65_000];
    assert_eq!(
        means.map(|lux| brightness(100 * lux)),
        [140, 295, 419, 495, 569, 695, 775, 860, 963]
    );
    assert_eq!(
        [0, 100, 8_386_560, u32::MAX].map(brightness),
        [50, 50, 985, 1000]
    );
    let mut last = 0;
    for centilux in std::iter::successors(Some(1u32), |n| n.checked_add(n / 500 + 1)) {
        let exact = ((f64::from(centilux) / 100.0).log10() * 200.0).clamp(50.0, 1000.0);
        let now = brightness(centilux);
        assert!(
            (f64::from(now) - exact).abs() < 0.51 && now >= last,
            "{centilux}"
        );
        last = now;
    }
}

#[test]
fn a_curve_takes_its_own_ends_and_limits() {
    let [ten, thousand] = [10, 1000].map(Centilux::from_lux);
    let (low, high) = (Permille::of::<100>(), Permille::of::<900>());
    let curve = AmbientCurve::new()
        .with_range(ten, thousand)
        .unwrap()
        .with_limits(low, high)
        .unwrap();
    let brightness = |lux| curve.brightness(Centilux::from_lux(lux)).get();
    assert_eq!(
        [0, 10, 100, 316, 1000].map(brightness),
        [100, 100, 500, 750, 900]
    );
    assert!(curve.with_range(ten, ten).is_err() && curve.with_range(thousand, ten).is_err());
    assert!(curve.with_limits(high, low).is_err());
    let cliff = curve
        .with_range(Centilux::new(u32::MAX - 1), Centilux::new(u32::MAX))
        .unwrap();
    assert_eq!(cliff.brightness(ten), low);
}

#[test]
fn the_lmt87_follows_its_table_and_its_parabola() {
    let temperature = |millivolts| {
        lmt87_temperature(Millivolts::new(millivolts))
            .map(Millicelsius::get)
            .ok()
    };
    let points = [3277, 2633, 2298, 1483, 1469, 1455, 901, 538];
    assert_eq!(
        points.map(temperature),
        [-50, 0, 25, 84, 85, 86, 125, 150].map(|degrees| Some(1000 * degrees))
    );
    for millivolts in 538..=3160 {
        let root = (13.582f64.powi(2) + 4.0 * 0.00433 * (2230.8 - f64::from(millivolts))).sqrt();
        let parabola = 30_000.0 + 1000.0 * (root - 13.582) / (2.0 * 0.00433);
        assert!(
            (f64::from(temperature(millivolts).unwrap()) - parabola).abs() < 150.0,
            "{millivolts} mV"
        );
    }
    assert_eq!(
        [0, 537, 3278, 3300, 65_536 + 2000, u32::MAX].map(temperature),
        [None; 6]
    );
}

#[test]
fn the_guard_trips_above_85_and_restarts_at_75() {
    let mut guard = ThermalGuard::new();
    let at = Millicelsius::new;
    for (millivolts, state) in [
        (1469, Thermal::Normal(at(85_000))),
        (1468, Thermal::Overheated(at(85_071))),
        (1469, Thermal::Cooling(at(85_000))),
        (1608, Thermal::Cooling(at(75_071))),
        (1609, Thermal::Normal(at(75_000))),
        (1539, Thermal::Normal(at(80_000))),
        // An open or shorted sensor must not pass for a cold one, or end a shutdown.
        (3300, Thermal::SensorFault(Millivolts::new(3300))),
        (1539, Thermal::Cooling(at(80_000))),
        (0, Thermal::SensorFault(Millivolts::ZERO)),
        (2231, Thermal::Normal(at(30_000))),
    ] {
        assert_eq!(guard.update(Millivolts::new(millivolts)), state);
    }
}

#[test]
fn limits_need_hysteresis_within_the_range_of_the_sensor() {
    let guard = |restart: i32, limit: i32| {
        ThermalGuard::new().with_limits(
            Millicelsius::new(1000 * restart),
            Millicelsius::new(1000 * limit),
        )
    };
    for (restart, limit) in [(85, 85), (90, 85), (-51, 85), (75, 151)] {
        assert!(guard(restart, limit).is_err());
    }
    let mut guard = guard(50, 60).unwrap();
    let off = |millivolts| guard.update(Millivolts::new(millivolts)).is_shut_down();
    assert_eq!(
        [1819, 1818, 1957, 1958].map(off),
        [false, true, true, false]
    );
}

#[test]
fn the_guard_trips_below_minus_40_and_restarts_at_minus_38() {
    let mut guard = ThermalGuard::new();
    let at = Millicelsius::new;
    for (millivolts, state) in [
        (3160, Thermal::Normal(at(-40_000))),
        (3161, Thermal::TooCold(at(-40_086))),
        (3135, Thermal::TooCold(at(-38_077))),
        (3134, Thermal::Normal(at(-38_000))),
        (3160, Thermal::Normal(at(-40_000))),
        // A sensor that sticks near its supply must not end a shutdown for heat.
        (1455, Thermal::Overheated(at(86_000))),
        (3265, Thermal::TooCold(at(-48_975))),
        (1539, Thermal::Cooling(at(80_000))),
    ] {
        assert_eq!(guard.update(Millivolts::new(millivolts)), state);
    }
    assert_eq!(
        guard.update(Millivolts::new(3277)).to_string(),
        "off: too cold at -50 °C, or the LMT87 is stuck high"
    );
}

#[test]
fn the_cold_limit_always_leaves_a_temperature_to_restart_at() {
    let degrees = |degrees: i32| Millicelsius::new(1000 * degrees);
    let guard = |cold| ThermalGuard::new().with_cold_limit(degrees(cold));
    assert!(guard(-51).is_err() && guard(73).is_ok());
    assert_eq!(
        guard(74).unwrap_err().to_string(),
        "LMT87: shutdown below 74 °C; that must be at least -50 °C, \
         and 2 °C or more below the restart at 75 °C"
    );
    let coldest = guard(-50).unwrap().update(Millivolts::new(3277));
    assert!(!coldest.is_shut_down());

    let limits = ThermalGuard::new().with_limits(degrees(-45), degrees(0));
    let mut guard = limits.unwrap();
    let off = |millivolts| guard.update(Millivolts::new(millivolts)).is_shut_down();
    assert_eq!([2500, 3160, 3230].map(off), [true, true, false]);
}

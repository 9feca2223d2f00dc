//! The perceptual curve and fades.

use ti_lmm::lamp::{Brightness, Fade};
use ti_lmm::units::{Micros, Width};

use crate::rig::width;

#[test]
fn the_curve_is_cie_lightness_to_the_nearest_count() {
    assert_eq!(Brightness::MIN.width(), Width::DARK);
    for level in 1..=10_000 {
        let lightness = f64::from(level) / 100.0;
        let light = if lightness > 8.0 {
            ((lightness + 16.0) / 116.0).powi(3)
        } else {
            lightness / 903.3
        };
        let counts = f64::from(Width::from(Brightness::new(level).unwrap()).get());
        assert!((counts - (light * 1023.0).max(1.0)).abs() < 0.51, "{level}");
    }
}

#[test]
fn every_width_has_a_brightness() {
    for counts in 0..1024 {
        assert_eq!(Brightness::from(width(counts)).width(), width(counts));
    }
}

#[test]
fn a_fade_of_any_length_runs_steadily_from_end_to_end() {
    let (from, to) = ([0, 1023, 77, 500].map(width), [1023, 0, 77, 501].map(width));
    for micros in [1000, 1 << 18, 1_000_000, u32::MAX] {
        let fade = Fade::new(&from, &to, Micros::new(micros));
        let at = |step: u64| fade.at(Micros::new((u64::from(micros) * step / 200) as u32));
        assert_eq!((at(0), at(200)), (from, to));
        assert_eq!(at(100)[..3], [188, 188, 77].map(width));
        assert!(
            (0..200).all(|step| at(step)[0] <= at(step + 1)[0] && at(step)[1] >= at(step + 1)[1])
        );
        assert_eq!(
            (fade.at(Micros::new(u32::MAX)), fade.duration().get()),
            (to, micros)
        );
    }
    assert_eq!(Fade::new(&from, &to, Micros::ZERO).at(Micros::ZERO), to);
}

//! Objects to masks, in space and in time.

use ti_lmm::beam::{Area, Config, Geometry, Object};
use ti_lmm::units::{Micros, Width};

use crate::rig::*;

const HARD: Config = Config::new().with_margin(angle(0)).with_soft_edge(angle(0));

#[test]
fn a_box_and_its_margin_are_dark_in_the_next_mask_with_a_soft_edge_outside() {
    let output = Rig::row(Config::new()).frame(&[car(-300, -175)]);
    // The margin reaches from -3.5° to -1.25°. Half and a quarter as bright are 18.4 and 4.4 %.
    assert_eq!(mask(&output)[4..11], [1024, 188, 0, 0, 0, 45, 1024]);
    assert_eq!(mask(&output).iter().filter(|&&m| m == 1024).count(), 15);
    assert_eq!((output.pattern(), output.fault()), (&HIGH, None));
}

#[test]
fn a_shared_edge_is_a_touch_and_a_hundredth_of_a_degree_is_not() {
    assert_eq!(dark(&Rig::row(HARD).frame(&[car(0, 100)])), [9, 10, 11]);
    let output = Rig::row(HARD).frame(&[car(1, 99)]);
    assert_eq!(mask(&output)[9..12], [1024, 0, 1024]);
    assert_eq!(dark(&Rig::row(HARD).frame(&[car(50, 50)])), [10]);
}

#[test]
fn the_soft_edge_ends_exactly_at_its_width() {
    let beside = |right| mask(&Rig::row(Config::new()).frame(&[car(-500, right)]))[10];
    assert_eq!([-150, -149, -51, -50].map(beside), [1024, 997, 1, 0]);
}

#[test]
fn the_nearest_of_several_objects_decides() {
    let cars = [car(-500, -130), car(200, 300), car(900, 950)];
    let output = Rig::row(Config::new()).frame(&cars);
    assert_eq!(mask(&output)[10], 188);
    assert_eq!(dark(&output), [4, 5, 6, 7, 8, 9, 11, 12, 13, 18, 19]);
}

#[test]
fn every_overlapping_pixel_that_touches_a_box_is_dark() {
    static PIXELS: [Area; 4] = [
        span(0, 300),
        span(-900, 900),
        span(260, 500),
        span(100, 400),
    ];
    static LIT: [Width; 4] = [Width::FULL; 4];
    let mut rig = Rig::new(Geometry::new(&PIXELS), &LIT, &LIT, HARD);
    assert_eq!(dark(&rig.frame(&[car(200, 250)])), [0, 1, 3]);
}

static COLUMN: [Area; 6] = area(0, 100, -300, 300).grid::<6, 6>();
static COLUMN_LIT: [Width; 6] = [Width::FULL; 6];

fn column() -> Rig<6> {
    let geometry = Geometry::new(&COLUMN);
    Rig::new(geometry, &COLUMN_LIT, &COLUMN_LIT, Config::new())
}

#[test]
fn the_road_below_a_box_keeps_its_light() {
    let output = column().frame(&[Object::new(area(0, 100, -49, 0))]);
    assert_eq!(mask(&output), [1024, 1024, 0, 0, 188, 1024]);
    let output = column().frame(&[Object::new(area(0, 100, -50, 0))]);
    assert_eq!(dark(&output), [1, 2, 3]);
}

#[test]
fn a_box_that_bobs_does_not_relight_the_row_below() {
    let mut rig = column();
    let _ = rig.frame(&[Object::new(area(0, 100, -50, 0))]);
    assert_eq!(
        mask(&rig.watch(2000, &[Object::new(area(0, 100, 0, 50))]))[1],
        0
    );
    // One that is as high but far to the side holds nothing.
    let others = [area(0, 100, 1, 50), area(500, 600, -49, 50)].map(Object::new);
    assert_eq!(mask(&rig.watch(1010, &others))[1], 1024);
}

#[test]
fn a_moving_box_is_stretched_over_its_way_and_never_moved_off_the_object() {
    for (rate, at_once, later) in [(2000, 10..=11, 10..=15), (-2000, 9..=10, 5..=10)] {
        let mut rig = Rig::row(HARD);
        let output = rig.frame(&[car(40, 60).with_rate(angle(rate))]);
        assert_eq!(dark(&output), Vec::from_iter(at_once));
        assert_eq!(dark(&rig.wait(200)), Vec::from_iter(later));
    }
}

#[test]
fn the_cameras_delay_and_the_lookahead_add_up() {
    let mut rig = Rig::row(HARD.with_lookahead(millis(200)));
    let taken = Micros::new(rig.now.get() - 100_000);
    let moving = car(40, 60).with_rate(angle(1000));
    rig.beam.see(taken, &[moving]).unwrap();
    assert_eq!(dark(&rig.wait(0)), [10, 11, 12, 13]);
}

#[test]
fn light_returns_after_the_hold_in_equal_steps_of_lightness() {
    for (hold, ramp, config) in [
        (500, 500, Config::new()),
        (
            200,
            1000,
            HARD.with_hold(millis(200)).with_ramp(millis(1000)),
        ),
        (0, 300, HARD.with_hold(millis(0)).with_ramp(millis(300))),
        (205, 100, HARD.with_hold(millis(205)).with_ramp(millis(100))),
    ] {
        let mut rig = Rig::row(config);
        let _ = rig.frame(&[car(40, 60)]);
        for time in (0..hold + ramp + 50).step_by(10) {
            let share = mask(&rig.frame(&[]))[10];
            let due = (100.0 * f64::from(time - hold) / f64::from(ramp)).clamp(0.0, 100.0);
            assert!((lightness(share) - due).abs() < 0.5, "{share} at {time} ms");
            assert_eq!(share == 0, time <= hold, "at {time} ms");
            assert_eq!(share == 1024, time >= hold + ramp, "at {time} ms");
        }
    }
}

#[test]
fn a_dimmed_pixel_rises_from_where_it_is() {
    let mut rig = Rig::row(Config::new());
    assert_eq!(mask(&rig.frame(&[car(-500, -100)]))[10], 188);
    assert_eq!(mask(&rig.watch(510, &[]))[10], 188);
    assert!((lightness(mask(&rig.watch(100, &[]))[10]) - 70.0).abs() < 0.5);
    assert_eq!(mask(&rig.watch(160, &[]))[10], 1024);
}

#[test]
fn with_no_hold_and_no_ramp_light_returns_at_once() {
    let mut rig = Rig::row(HARD.with_hold(millis(0)).with_ramp(millis(0)));
    assert_eq!(dark(&rig.frame(&[car(40, 60)])), [10]);
    assert_eq!(mask(&rig.frame(&[])), [1024; 20]);
}

#[test]
fn with_no_ramp_light_returns_exactly_when_the_hold_ends() {
    let mut rig = Rig::row(HARD.with_hold(millis(100)).with_ramp(millis(0)));
    let _ = rig.frame(&[car(40, 60)]);
    assert_eq!(dark(&rig.watch(100, &[])), [10]);
    assert_eq!(mask(&rig.frame(&[])), [1024; 20]);
}

#[test]
fn an_object_that_comes_back_darkens_a_rising_pixel_and_restarts_the_hold() {
    let mut rig = Rig::row(Config::new());
    let _ = rig.frame(&[car(40, 60)]);
    assert!(mask(&rig.watch(800, &[]))[10] > 200);
    assert_eq!(mask(&rig.frame(&[car(40, 60)]))[10], 0);
    let _ = rig.watch(400, &[]);
    let _ = rig.frame(&[car(40, 60)]);
    assert_eq!(mask(&rig.watch(510, &[]))[10], 0);
    assert!(mask(&rig.frame(&[]))[10] > 0);
}

#[test]
fn a_pixel_ramps_up_to_the_soft_edge_of_a_box_that_has_drawn_back() {
    let mut rig = Rig::row(Config::new());
    let _ = rig.frame(&[car(-500, -50)]);
    assert_eq!(mask(&rig.watch(2000, &[car(-500, -100)]))[10], 0);
    let further = [car(-500, -101)];
    let halfway = mask(&rig.watch(640, &further))[10];
    assert!((lightness(halfway) - 26.0).abs() < 0.5);
    assert_eq!(mask(&rig.watch(2000, &further))[10], 197);
}

#[test]
fn jitter_and_missed_frames_make_no_pixel_flutter() {
    let rises = |config| {
        let (mut rig, mut random) = (Rig::row(config), fastrand::Rng::with_seed(14));
        let (mut last, mut rises) = ([1024; 20], 0);
        for frame in 0..2000 {
            let mut edge = |at: i16| at + random.i16(-30..=30);
            let cars = [car(edge(-610), edge(-480)), car(edge(170), edge(345))];
            let seen = if frame % 7 == 6 { &[] } else { &cars[..] };
            let now = mask(&rig.watch(30, seen));
            rises += now.iter().zip(last).filter(|&(&a, b)| a > b).count();
            last = now;
        }
        rises
    };
    assert_eq!(rises(Config::new()), 0);
    assert!(rises(Config::new().with_hysteresis(angle(0))) > 100);
}

#[test]
fn a_clock_that_steps_back_does_not_cut_the_hold_short() {
    let mut rig = Rig::row(Config::new());
    let _ = rig.frame(&[car(40, 60)]);
    let _ = rig.frame(&[]);
    rig.now = Micros::new(rig.now.get() - 1);
    assert_eq!(mask(&rig.wait(0))[10], 0);
}

#[test]
fn the_largest_settings_and_rates_do_not_overflow() {
    let (wide, long) = (angle(i16::MAX), millis(30_000));
    let config = Config::new().with_lookahead(long).with_timeout(long);
    for rate in [i16::MIN, i16::MAX] {
        let widest = config.with_margin(wide).with_soft_edge(wide);
        let mut rig = Rig::row(widest.with_hysteresis(wide));
        let _ = rig.frame(&[car(-9000, 9000).with_rate(angle(rate))]);
        assert_eq!(mask(&rig.wait(30_000)), [0; 20]);
    }
}

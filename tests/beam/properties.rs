//! Random lamps, settings and drives, judged by angles that are worked out here.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};
use ti_lmm::beam::{Area, Beam, Config, Geometry, Object, blend};
use ti_lmm::schedule::Scale;
use ti_lmm::units::{Micros, Width};

use crate::rig::{angle, area, light, millis};

const PIXELS: usize = 24;
const OBJECTS: usize = 4;
const TIMEOUT: u32 = 300;

/// Left, right, bottom and top.
type Edges = [i16; 4];

#[derive(Clone, Debug)]
struct Lamp {
    pixels: [Edges; PIXELS],
    beams: [[Width; PIXELS]; 3],
    mirrored: bool,
    aim: (i16, i16),
    margin: i16,
    soft_edge: i16,
    hold: u32,
    ramp: u32,
    clock: u32,
}

#[derive(Clone, Debug)]
struct Step {
    millis: u32,
    /// Boxes and their rates.
    frame: Option<Vec<(Edges, i16)>>,
    bend: i16,
    blend: u16,
}

fn edges(least_width: i16) -> impl Strategy<Value = Edges> {
    (-1500..1500_i16, least_width..400, -300..300_i16, 0..300_i16)
        .prop_map(|(left, width, bottom, height)| [left, left + width, bottom, bottom + height])
}

fn lamp() -> impl Strategy<Value = Lamp> {
    let beam = || prop::array::uniform((1..1024_u16).prop_map(Width::saturating));
    (
        (prop::array::uniform(edges(0)), [beam(), beam(), beam()]),
        (any::<bool>(), (-100..100_i16, -100..100_i16)),
        (0..100_i16, 0..200_i16, 0..600_u32, 0..600_u32),
        -5_000_000..0_i32,
    )
        .prop_map(
            |((pixels, beams), (mirrored, aim), (margin, soft_edge, hold, ramp), clock)| Lamp {
                pixels,
                beams,
                mirrored,
                aim,
                margin,
                soft_edge,
                hold,
                ramp,
                clock: clock as u32,
            },
        )
}

fn step() -> impl Strategy<Value = Step> {
    let object = || (edges(-2), prop_oneof![Just(0), -3000..3000_i16]);
    let frame = prop_oneof![100 => vec(object(), 0..=OBJECTS), 1 => vec(object(), OBJECTS + 1)];
    let millis = prop_oneof![60 => 0..60_u32, 1 => 250..350_u32];
    let frame = prop::option::weighted(0.7, frame);
    (millis, frame, -800..800_i16, 0..=1024_u16).prop_map(|(millis, frame, bend, blend)| Step {
        millis,
        frame,
        bend,
        blend,
    })
}

fn to_area([left, right, bottom, top]: Edges) -> Area {
    area(left, right, bottom, top)
}

impl Lamp {
    /// The angle between a pixel, where it really shines, and a box.
    fn distance(&self, pixel: usize, object: Edges) -> i16 {
        let [mut left, mut right, bottom, top] = self.pixels[pixel];
        if self.mirrored {
            (left, right) = (-right, -left);
        }
        let (x, y) = self.aim;
        let sideways = (object[0] - (right + x)).max(left + x - object[1]);
        sideways.max((object[2] - (top + y)).max(bottom + y - object[3]))
    }

    fn drive(&self, steps: &[Step], mut judge: impl FnMut(Moment<'_>)) {
        let pixels = self.pixels.map(to_area);
        let mut geometry = Geometry::new(&pixels).with_aim(angle(self.aim.0), angle(self.aim.1));
        if self.mirrored {
            geometry = geometry.mirrored();
        }
        let config = Config::new()
            .with_margin(angle(self.margin))
            .with_soft_edge(angle(self.soft_edge))
            .with_hold(millis(self.hold))
            .with_ramp(millis(self.ramp));
        let [low, town, motorway] = &self.beams;
        let mut beam = Beam::<PIXELS, OBJECTS>::new(geometry, low, config).unwrap();
        let (mut time, mut good) = (0, None);
        for step in steps {
            time += step.millis;
            let now = Micros::new(self.clock.wrapping_add(time * 1000));
            if let Some(frame) = &step.frame {
                let object = |&(edges, rate)| Object::new(to_area(edges)).with_rate(angle(rate));
                let _ = beam.see(now, &Vec::from_iter(frame.iter().map(object)));
                let is_good = frame.len() <= OBJECTS && frame.iter().all(|(e, _)| e[0] <= e[1]);
                good = is_good.then_some((time, &frame[..]));
            }
            let base = blend(town, motorway, Scale::saturating(step.blend));
            let wanted = geometry.bend(&base, angle(step.bend));
            let output = beam.update(now, &wanted);
            let present = good.filter(|(seen, _)| time - seen <= TIMEOUT);
            assert!(present.is_some() || output.fault().is_some());
            judge(Moment {
                present: present.map(|(seen, frame)| (time - seen, frame)),
                light: light(&output),
                mask: output.mask(),
            });
        }
    }
}

struct Moment<'a> {
    /// The age and the objects of the last list, if it is good and fresh.
    present: Option<(u32, &'a [(Edges, i16)])>,
    light: [Width; PIXELS],
    mask: &'a [Scale; PIXELS],
}

/// Runs 300 drives. `judge` returns how many cases it has checked, which must not be few.
fn check(least_cases: usize, judge: impl Fn(&Lamp, &[Step]) -> usize) {
    let config = ProptestConfig {
        cases: 300,
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let seeded = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let cases = std::cell::Cell::new(0);
    TestRunner::new_with_rng(config, seeded)
        .run(&(lamp(), vec(step(), 1..120)), |(lamp, steps)| {
            cases.set(cases.get() + judge(&lamp, &steps));
            Ok(())
        })
        .unwrap();
    assert!(cases.get() >= least_cases, "only {} cases", cases.get());
}

#[test]
fn no_sequence_of_objects_bends_and_ramps_lights_a_pixel_that_touches_a_present_box() {
    check(30_000, |lamp, steps| {
        let mut touches = 0;
        lamp.drive(steps, |moment| {
            let (age, objects) = moment.present.unwrap_or_default();
            for &(seen @ [left, right, bottom, top], rate) in objects {
                let way = (i32::from(rate) * age as i32 / 1000) as i16;
                let moved = [left + way, right + way, bottom, top];
                for pixel in 0..PIXELS {
                    if lamp.distance(pixel, seen).min(lamp.distance(pixel, moved)) <= lamp.margin {
                        assert_eq!(moment.mask[pixel], Scale::ZERO, "pixel {pixel}");
                        touches += 1;
                    }
                }
            }
        });
        touches
    });
}

#[test]
fn without_a_good_list_there_is_light_but_never_more_than_the_low_beam() {
    check(500, |lamp, steps| {
        let mut failures = 0;
        lamp.drive(steps, |moment| {
            if moment.present.is_none() {
                let mut widths = moment.light.iter().zip(&lamp.beams[0]);
                assert!(widths.all(|(shown, low)| shown <= low));
                assert_ne!(moment.light, [Width::DARK; PIXELS]);
                failures += 1;
            }
        });
        failures
    });
}

#[test]
fn a_pixel_that_no_object_has_come_near_is_never_masked() {
    check(10_000, |lamp, steps| {
        let (mut was_near, mut cases) = ([false; PIXELS], 0);
        lamp.drive(steps, |moment| {
            let Some((_, objects)) = moment.present else {
                return;
            };
            for (pixel, was_near) in was_near.iter_mut().enumerate() {
                // The way is predicted for at most the timeout and the lookahead: 0.35 s.
                *was_near |= objects.iter().any(|&(edges, rate)| {
                    let way = (i32::from(rate).abs() * 35 / 100 + 1) as i16;
                    lamp.distance(pixel, edges) <= lamp.margin + lamp.soft_edge + way
                });
                if !*was_near {
                    assert_eq!(moment.mask[pixel], Scale::FULL, "pixel {pixel}");
                    cases += 1;
                }
            }
        });
        cases
    });
}

//! The mask, the level and the cap on the common factor.

use fastrand::Rng;
use ti_lmm::Part;
use ti_lmm::lamp::{Config, Progress};
use ti_lmm::register::WatchdogTap;
use ti_lmm::schedule::{Limit, Planner, Scale};
use ti_lmm::units::Width;

use crate::beams::{BUDGET, Leds, Motion, Table};
use crate::rig::{FAMILIES, Mode, PAIR, Plan, Rig, on_both, width};

const HALF: Scale = Scale::of::<512>();

/// A lamp that shows a beam which has had to be scaled.
fn scaled(plan: Plan, mode: Mode) -> (Rig, Vec<Width>) {
    let beam = Table::generate(Motion::Moving, plan.pixels.len(), Leds::Equal, 1)
        .patterns
        .remove(0);
    let mut rig = plan.started(mode);
    assert!(rig.show(&beam).unwrap().is_scaled());
    (rig, beam)
}

fn protect_the_middle(plan: Plan) -> Plan {
    plan.each_pixel(|index, pixel| {
        pixel.with_minimum(width(if (14..18).contains(&index) { 400 } else { 0 }))
    })
}

#[test]
fn a_mask_changes_no_other_pixel_by_a_count() {
    on_both(|mode| {
        for parts in FAMILIES {
            let (mut rig, beam) = scaled(Plan::new(parts), mode);
            let (full, outcome) = (rig.settled(), rig.outcome());
            for gap in 0..beam.len() - 5 {
                let mut mask = vec![Scale::FULL; beam.len()];
                mask[gap..gap + 5].copy_from_slice(&[
                    HALF,
                    Scale::ZERO,
                    Scale::ZERO,
                    Scale::ZERO,
                    HALF,
                ]);
                rig.observer.borrow_mut().record();
                rig.set_mask(&mask).unwrap();
                assert_eq!(rig.set(&beam), Ok(outcome));
                let expected: Vec<_> = mask
                    .iter()
                    .zip(&full)
                    .map(|(scale, &width)| scale.apply(width))
                    .collect();
                assert_eq!(rig.settled(), expected, "{parts:?}");
                for view in rig.observer.borrow_mut().record().views() {
                    let mut others =
                        (0..beam.len()).filter(|pixel| !(gap..gap + 6).contains(&(pixel + 1)));
                    assert!(
                        others.all(|pixel| view.widths[pixel] == full[pixel].get()),
                        "{parts:?}"
                    );
                }
            }
            rig.assert_safe();
        }
    });
}

#[test]
fn a_masked_pixel_comes_back_with_no_wait() {
    on_both(|mode| {
        let (mut rig, beam) = scaled(Plan::new(PAIR), mode);
        let full = rig.settled();
        // The light changes sides each time, which would need a wait if it were a pattern.
        for turn in 0..6 {
            let lit = |pixel: usize| pixel / 16 == turn % 2;
            let mask: Vec<_> = (0..beam.len())
                .map(|pixel| if lit(pixel) { Scale::FULL } else { Scale::ZERO })
                .collect();
            rig.set_mask(&mask).unwrap();
            assert_eq!(rig.poll(), Ok(Progress::Done));
            let expected = mask
                .iter()
                .zip(&full)
                .map(|(scale, &width)| scale.apply(width));
            assert_eq!(rig.programmed(), expected.collect::<Vec<_>>());
        }
        rig.assert_shown();
    });
}

#[test]
fn a_mask_goes_out_ahead_of_a_pattern_that_was_set_before_it() {
    on_both(|mode| {
        for (before, after) in [(100, 150), (150, 100)] {
            for chip in 0..6 {
                let mut rig = Plan::new(&[Part::Tps92664; 6]).started(mode);
                rig.show(&rig.flat(before)).unwrap();
                rig.set(&rig.flat(after)).unwrap();
                let mut mask = [Scale::FULL; 96];
                mask[16 * chip + 5] = Scale::ZERO;
                rig.set_mask(&mask).unwrap();
                let (frames, _) = rig.traffic(|rig| assert!(rig.poll().is_ok()));
                // The address, and the high bits of the sixth width.
                assert_eq!(
                    (usize::from(frames[0][1] & 31), frames[0][3 + 5]),
                    (chip, 0)
                );
            }
        }
    });
}

#[test]
fn a_mask_outlasts_new_patterns_and_one_of_the_wrong_length_is_refused() {
    on_both(|mode| {
        let mut rig = protect_the_middle(Plan::new(PAIR)).build(mode);
        let mut mask = [Scale::FULL; 32];
        mask[15] = Scale::ZERO;
        rig.set_mask(&mask).unwrap();
        rig.observer.borrow_mut().record();
        for length in [0, 31, 33] {
            let error = rig.set_mask(&vec![Scale::FULL; length]).unwrap_err();
            assert_eq!(error, format!("{length} values were given for 32 pixels"));
        }
        rig.set(&rig.flat(500)).unwrap();
        rig.start().unwrap();
        for counts in [1023, 200, 500] {
            assert!(rig.show(&rig.flat(counts)).unwrap().meets_minimums());
        }
        assert_eq!(rig.settled()[14..17], [500, 0, 500].map(width));
        let recording = rig.observer.borrow_mut().record();
        assert!(recording.views().all(|view| view.widths[15] == 0));
        assert_eq!(rig.news(), [""; 0]);
    });
}

#[test]
fn the_level_dims_in_proportion_and_spares_the_minimums() {
    on_both(|mode| {
        for parts in FAMILIES {
            let (mut rig, beam) = scaled(protect_the_middle(Plan::new(parts)), mode);
            let full = rig.settled();
            for level in [614, 100, 0, 1024].map(Scale::saturating) {
                rig.set_level(level);
                rig.set(&beam).unwrap();
                for (index, shown) in rig.settled().into_iter().enumerate() {
                    let least = rig.plan.pixels[index].led().minimum().min(beam[index]);
                    assert_eq!(
                        shown,
                        level.apply(full[index]).max(least),
                        "{index} at {level}"
                    );
                }
            }
            rig.assert_safe();
        }
    });
}

#[test]
fn a_mask_takes_a_pixel_below_the_minimum_that_the_level_spares() {
    on_both(|mode| {
        let mut rig = protect_the_middle(Plan::new(PAIR)).started(mode);
        rig.show(&rig.flat(500)).unwrap();
        let mut mask = [Scale::FULL; 32];
        (mask[13], mask[14], mask[15]) = (HALF, HALF, Scale::ZERO);
        rig.set_mask(&mask).unwrap();
        rig.set_level(HALF);
        assert_eq!(rig.settled()[12..17], [250, 125, 200, 0, 400].map(width));
    });
}

#[test]
fn with_the_planners_cap_a_moving_beam_keeps_one_factor() {
    on_both(|mode| {
        let table = Table::generate(Motion::Moving, 48, Leds::Binned, 2);
        let leds = table.leds();
        let planner = Planner::new(&leds, &[BUDGET]).unwrap();
        let cap = planner
            .max_scale(&planner.spread(), &table.patterns)
            .unwrap();
        let mut rig = Plan::new(&[Part::Tps92664; 3])
            .voltages(&table.vf)
            .started(mode);
        let free = table
            .patterns
            .iter()
            .map(|pattern| rig.show(pattern).unwrap().scale());
        assert!(
            free.max().unwrap().get() > cap.get() + 50,
            "the beam must pump without it"
        );

        rig.set_max_scale(cap);
        for pattern in &table.patterns {
            assert_eq!(rig.show(pattern).unwrap().scale(), cap);
            let expected: Vec<_> = pattern.iter().map(|&width| cap.apply(width)).collect();
            assert_eq!(rig.settled(), expected);
        }
        // It is only a cap: a pattern that needs less still gets less.
        assert!(rig.show(&rig.flat(1023)).unwrap().scale() < cap);
        rig.assert_shown();
    });
}

#[test]
fn the_planner_gives_the_widths_that_the_leds_show() {
    let mut rng = Rng::with_seed(3);
    for (parts, limit) in FAMILIES
        .into_iter()
        .flat_map(|parts| [(parts, Limit::Scale), (parts, Limit::ScaleEachSource)])
    {
        let plan = Plan::new(parts);
        let table = Table::generate(Motion::Jumpy, plan.pixels.len(), Leds::Mixed, rng.u64(..));
        let config = Config::new()
            .with_limit(limit)
            .with_watchdog(WatchdogTap::RESET);
        let mut plan = plan
            .voltages(&table.vf)
            .config(config)
            .each_pixel(|index, pixel| {
                pixel
                    .with_source(u8::from(index % 3 == 0))
                    .with_minimum(width(if index % 7 == 0 { 150 } else { 0 }))
                    .with_limp_home(width(if index % 11 == 0 { 301 } else { 0 }))
            });
        plan.budget = ti_lmm::schedule::Budget::of::<30_000>();
        let part = |pixel: &ti_lmm::lamp::Pixel| parts[usize::from(pixel.address().get())];
        let leds: Vec<_> = plan
            .pixels
            .iter()
            .map(|pixel| pixel.led_on(part(pixel)))
            .collect();
        let budgets = [plan.budget; 2];
        let planner = Planner::new(&leds, &budgets).unwrap();
        let mut rig = plan.started(Mode::Blocking);
        for pattern in &table.patterns {
            let predicted = planner.fit(&planner.spread(), pattern, limit).unwrap();
            assert_eq!(
                rig.show(pattern),
                Ok(predicted.outcome()),
                "{parts:?}, {limit:?}"
            );
            assert_eq!(rig.settled(), predicted.widths().collect::<Vec<_>>());
        }
        rig.assert_safe();
    }
}

#[test]
fn an_overloaded_source_dims_the_other_only_if_they_share_a_factor() {
    on_both(|mode| {
        for (limit, other) in [(Limit::Scale, 136), (Limit::ScaleEachSource, 200)] {
            let plan = Plan::new(&[Part::Tps92664; 3]).config(Config::new().with_limit(limit));
            let mut rig = plan
                .each_pixel(|index, pixel| pixel.with_source(u8::from(index >= 32)))
                .started(mode);
            let mut pattern = rig.flat(800);
            pattern[32..].fill(width(200));
            assert!(rig.show(&pattern).unwrap().is_scaled());
            assert_eq!(rig.settled()[31..33], [544, other].map(width));
            rig.assert_safe();
        }
    });
}

//! Budgets, figures of merit, and input that is refused.

use ti_lmm::schedule::{Budget, Effort, Error, Light, Limit, Planner, Scale};
use ti_lmm::units::{ForwardVoltage, Millivolts, Width};

use crate::design::{budget, led, phase, width};

fn light(millivolts: u16, counts: u16) -> Light {
    Light::new(ForwardVoltage::new(millivolts).unwrap(), width(counts))
}

#[test]
fn vmax_is_one_millivolt_to_sixty_volts() {
    let is_valid = |millivolts| Budget::new(Millivolts::new(millivolts)).is_ok();
    assert_eq!(
        [0, 1, 60_000, 60_001].map(is_valid),
        [false, true, true, false]
    );
    assert_eq!(Budget::of::<55_000>(), budget(55_000));
}

#[test]
fn options_start_at_zero_and_saturate() {
    let figures = |budget: Budget| {
        let voltages = [budget.headroom(), budget.available(), budget.switch_drop()];
        (voltages.map(Millivolts::get), budget.guard())
    };
    let with = |millivolts, guard| {
        budget(55_000)
            .with_headroom(Millivolts::new(millivolts))
            .with_switch_drop(Millivolts::new(millivolts))
            .with_guard(guard)
    };
    assert_eq!(figures(budget(55_000)), ([0, 55_000, 0], 0));
    assert_eq!(figures(with(280, 3)), ([280, 54_720, 280], 3));
    assert_eq!(figures(with(65_537, 1025)), ([55_000, 0, 65_535], 1024));
}

#[test]
fn a_planner_refuses_pixels_that_it_cannot_serve() {
    let budgets = [budget(6000)];
    let message = |leds: &[_]| Planner::new(leds, &budgets).unwrap_err().to_string();
    let leds = [led(6000); 513];
    let planner = Planner::new(&leds[..512], &budgets).unwrap();
    assert_eq!(
        (planner.leds(), planner.budgets()),
        (&leds[..512], &budgets[..])
    );
    assert_eq!(message(&leds), "513 pixels are too many; the most is 512");
    assert_eq!(
        message(&[led(3000).with_source(1)]),
        "source 1 has no budget; sources count from 0"
    );
    assert_eq!(
        message(&[led(3000), led(6001)]),
        "pixel 1 alone needs 6.001 V, over its budget of 6 V; \
         check its forward voltage, Vmax and the headroom"
    );
}

#[test]
fn the_last_of_256_sources_is_limited_too() {
    let (leds, budgets) = ([led(3000).with_source(255); 2], [budget(3000); 300]);
    let planner = Planner::new(&leds, &budgets).unwrap();
    for plan in [
        planner.fit(&planner.even(), &[Width::FULL; 2], Limit::Refuse),
        planner.pack(&[Width::FULL; 2], Limit::Refuse),
    ] {
        assert!(matches!(plan, Err(Error::OverBudget(over)) if over.source_index() == 255));
    }
}

#[test]
fn every_list_needs_one_entry_for_each_pixel() {
    let (leds, budgets) = ([led(3000); 2], [budget(6000)]);
    let planner = Planner::new(&leds, &budgets).unwrap();
    let (right, wrong) = ([Width::FULL; 2], [Width::FULL; 3]);
    for error in [
        planner.fit(&[phase(0); 3], &right, Limit::Scale).err(),
        planner.fit(&[phase(0); 2], &wrong, Limit::Scale).err(),
        planner.pack(&wrong, Limit::Scale).err(),
        planner.bound(&wrong).err(),
        planner.tune(&[&right[..], &wrong], Effort::DEFAULT).err(),
    ] {
        assert_eq!(
            error.unwrap().to_string(),
            "3 values were given for 2 pixels"
        );
    }
}

#[test]
fn no_pixels_make_an_empty_plan() {
    let planner = Planner::new(&[], &[]).unwrap();
    let phases = planner.tune(&[[]], Effort::DEFAULT).unwrap();
    assert_eq!(format!("{phases:?}"), "Phases([])");
    for plan in [
        planner.fit(&phases, &[], Limit::Refuse),
        planner.pack(&[], Limit::Refuse),
    ] {
        assert_eq!(plan.unwrap().outcome().to_string(), "fits, peak 0 V");
    }
}

#[test]
fn light_adds_up_and_divides() {
    let sum: Light = [light(3200, 500), light(1000, 3)].into_iter().sum();
    assert_eq!(sum.get(), 1_603_000);
    assert_eq!(sum.share_of(Light::default()), None);

    let share = light(2, 1).share_of(light(3, 1)).unwrap();
    assert_eq!(share.millionths(), 666_666);
    assert_eq!(
        format!(
            "{share} {share:.0} {share:.5} {share:.9} {:.1}",
            share.percent()
        ),
        "0.67 1 0.66667 0.666666 66.7"
    );
    let share = light(1005, 1).share_of(light(1000, 1)).unwrap();
    assert_eq!(share.to_string(), "1.01");

    let blinding = (0..64).fold(light(1, 1), |light, _| light + light);
    assert_eq!(
        blinding.share_of(light(1, 1)).unwrap().millionths(),
        u64::MAX
    );
}

#[test]
fn the_ends_of_the_scale() {
    assert_eq!(Scale::ZERO.apply(Width::FULL), Width::DARK);
    assert_eq!((Scale::ZERO.get(), Scale::FULL.get()), (0, 1024));
    assert_eq!(Limit::default(), Limit::Scale);
}

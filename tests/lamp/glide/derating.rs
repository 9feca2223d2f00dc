//! A budget that falls, or voltages that rise, under a lamp whose chains then no longer hold.

use ti_lmm::lamp::Progress;
use ti_lmm::schedule::{Budget, Scale};
use ti_lmm::units::{Millivolts, Width};

use super::{SIX, patterns, poll_for, scaled, showing, sum};
use crate::beams::{Leds, Motion, Table};
use crate::gliding::{Gliding, faded};
use crate::rig::{FAMILIES, FIRST, Plan, Rig, THIRD, width};

fn volts(volts: u32) -> Budget {
    Budget::new(Millivolts::new(1000 * volts)).unwrap()
}

fn shown(rig: &Rig) -> Vec<Width> {
    rig.leds.iter().map(|led| led.pulse().width()).collect()
}

/// Lowers the budget of a lamp at rest. No write from then on may lift a count over the new one.
fn lower(rig: &mut Rig, budget: Budget) {
    rig.wait(10_000).unwrap();
    let mut model = rig.model.borrow_mut();
    model.set_budget(budget.available().get() as i32);
    drop(model);
    rig.set_budget(0, budget).unwrap();
}

/// What a lamp shows that began with `budget`.
fn fresh(plan: &Plan, budget: Budget, beam: &[Width]) -> Vec<Width> {
    let mut plan = plan.clone();
    plan.budget = budget;
    showing(plan, beam).settled()
}

#[test]
fn the_light_stays_near_its_final_value_and_ends_as_that_of_a_fresh_lamp() {
    for (to, light, pixel, millis) in [(53, 90, 50, 500), (49, 90, 50, 500), (37, 80, 25, 700)] {
        for kind in [Leds::Equal, Leds::Binned, Leds::Mixed] {
            for pixels in [32, 48, 96] {
                let table = Table::generate(Motion::Still, pixels, kind, 100);
                let fall = Gliding::new(&table).fall(volts(to));
                assert!(
                    fall.end >= 99.5
                        && fall.light >= light.into()
                        && fall.pixel >= pixel.into()
                        && fall.millis <= millis.into(),
                    "{} on {to} V: {fall:?}",
                    table.name
                );
            }
        }
    }
}

#[test]
fn minimums_and_limp_home_widths_stay_whole_and_no_pixel_goes_dark() {
    for (seed, parts) in (0..10).zip(FAMILIES.into_iter().chain([SIX]).cycle()) {
        let plan = Plan::new(parts).each_pixel(|index, pixel| match index % 8 {
            3 => pixel.with_minimum(width(140)),
            5 if parts != FIRST => pixel.with_limp_home(width(128)),
            _ => pixel,
        });
        let beam = patterns(Motion::Still, &plan, seed).remove(0);
        let budget = volts(38 + seed as u32 % 4 * 5);
        let new = fresh(&plan, budget, &beam);
        let mut rig = showing(plan, &beam);
        lower(&mut rig, budget);
        poll_for(&mut rig, 700_000, |rig| {
            for (index, (shown, new)) in shown(rig).into_iter().zip(&new).enumerate() {
                let least = width(if index % 8 == 3 { 140 } else { 1 });
                assert!(shown >= least.min(*new), "seed {seed}, pixel {index}");
            }
        });
        assert_eq!(rig.poll(), Ok(Progress::Done), "seed {seed}");
        assert_eq!(shown(&rig), new, "seed {seed}");
        rig.assert_shown();
    }
}

#[test]
fn minimums_that_leave_no_room_to_move_are_kept_within_the_budget() {
    for minimum in [240, 300, 315] {
        let plan = Plan::new(THIRD).each_pixel(|_, pixel| pixel.with_minimum(width(minimum)));
        let (mut rig, budget) = (showing(plan, &[Width::FULL; 48]), volts(49));
        lower(&mut rig, budget);
        poll_for(&mut rig, 12_000, |_| {});
        rig.board.source(0).reset();
        assert!(rig.settled().iter().all(|shown| shown.get() >= minimum));
        assert!(rig.peak() <= budget.available());
        rig.assert_shown();
    }
}

#[test]
fn a_beam_that_moves_keeps_its_light_as_the_budget_falls_step_by_step() {
    for (seed, parts) in (0..6).zip([THIRD, SIX].into_iter().cycle()) {
        let kind = [Leds::Equal, Leds::Binned, Leds::Mixed][seed as usize % 3];
        let table = Table::generate(Motion::Swinging, 16 * parts.len(), kind, seed);
        let mut rig = showing(Plan::new(parts).voltages(&table.vf), &table.patterns[99]);
        let (mut least, mut last) = (u32::MAX, 0);
        for (frame, pattern) in (0..250).zip(table.patterns.iter().cycle()) {
            if frame < 150 {
                rig.set_budget(0, volts(55 - frame / 10)).unwrap();
            }
            let wanted = sum(&scaled(pattern, rig.set(pattern).unwrap().scale()));
            poll_for(&mut rig, 20_000, |rig| {
                last = 100 * sum(&shown(rig)) / wanted;
                least = least.min(last);
            });
        }
        assert!(
            least >= 80 && last >= 95,
            "seed {seed}: {least} %, {last} %"
        );
        rig.assert_shown();
    }
}

#[test]
fn higher_voltages_are_met_in_the_same_way() {
    let plan = Plan::new(SIX);
    let beam = patterns(Motion::Still, &plan, 1).remove(0);
    let mut rig = showing(plan, &beam);
    let new = rig.settled();
    rig.set_vf_scale(0, Scale::of::<900>()).unwrap();
    rig.wait(10_000).unwrap();
    rig.set_vf_scale(0, Scale::FULL).unwrap();
    poll_for(&mut rig, 500_000, |rig| {
        assert!(100 * sum(&shown(rig)) >= 90 * sum(&new));
    });
    assert_eq!(shown(&rig), new);
}

#[test]
fn narrow_pulses_do_not_keep_a_lamp_from_its_new_chain() {
    for seed in 0..4 {
        let level = [Scale::FULL, Scale::of::<60>()][seed as usize % 2];
        let table = faded(Table::generate(Motion::Still, 96, Leds::Equal, seed));
        let (plan, beam) = (Plan::new(SIX), &table.patterns[0]);
        let new = fresh(&plan, volts(49), beam);
        let mut rig = showing(plan, beam);
        rig.set_level(level);
        lower(&mut rig, volts(49));
        poll_for(&mut rig, 1_000_000, |_| {});
        rig.set_level(Scale::FULL);
        poll_for(&mut rig, 10_000, |_| {});
        assert_eq!(shown(&rig), new, "seed {seed}");
        rig.assert_shown();
    }
}

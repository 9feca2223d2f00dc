//! The controls: what the two watchers make of steps that are written by hand.

use ti_lmm::Part;
use ti_lmm::bus::{Bus, Endpoint};
use ti_lmm::register::Register;
use ti_lmm::schedule::Budget;
use ti_lmm::sim::{self, Latching};
use ti_lmm::tps9266x::registers::{Phases, Widths};
use ti_lmm::tps92661::registers::{OffCounts, OnCounts};
use ti_lmm::units::{Address, Micros, Phase, Width};

use crate::rig::{Mode, Plan, width};

/// Of two pulses of 100 counts, at 400 and 700 on a source with room for one, moves the first.
/// Gives the counts over budget in the model and on the simulator.
fn counts_over(part: Part, to: u16, then_width: u16, gliding: bool) -> (usize, u64) {
    let mut plan = Plan::new(&[part]).line(sim::Config::new().with_latching(Latching::PulseEdge));
    plan.pixels.truncate(2);
    plan.budget = Budget::of::<4000>();
    let plan = plan.each_pixel(|index, pixel| pixel.with_phase(Phase::wrapping([400, 700][index])));
    let mut rig = plan.started(Mode::Blocking);
    rig.show(&[width(100); 2]).unwrap();
    rig.wait(10_000).unwrap();
    if gliding {
        rig.model.borrow_mut().allow_gliding();
    }
    // Both frames arrive after the first pulse has ended, and before it starts again.
    while rig.chips[0].count().get() != 520 {
        rig.run_for(1);
    }
    let mut bus = Bus::new(
        rig.port(),
        rig.board.bus_config().with_ack(ti_lmm::bus::Ack::Off),
    );
    let (mut phases, mut widths) = ([Phase::MIN; 16], [Width::DARK; 16]);
    phases[..2].copy_from_slice(&[to, 700].map(Phase::wrapping));
    widths[..2].copy_from_slice(&[then_width, 100].map(width));
    if part == Part::Tps92661 {
        let chip = Endpoint::tps92661(Address::MIN);
        let on = OnCounts(std::array::from_fn(|at| phases[at]));
        let off = OffCounts(std::array::from_fn(|at| {
            Phase::wrapping(phases[at].get() + widths[at].get().max(1))
        }));
        bus.write(chip, OffCounts::ADDRESS, &off.to_bytes())
            .unwrap();
        bus.write(chip, OnCounts::ADDRESS, &on.to_bytes()).unwrap();
    } else {
        let chip = Endpoint::tps9266x(Address::MIN);
        bus.write(chip, Widths::ADDRESS, &Widths(widths).to_bytes())
            .unwrap();
        bus.write(chip, Phases::ADDRESS, &Phases(phases).to_bytes())
            .unwrap();
    }
    bus.wait(Micros::new(10_000));
    let in_the_model = rig.model.borrow().counts_over;
    (in_the_model, rig.board.source(0).counts_over())
}

#[test]
fn a_step_of_less_than_the_width_passes_only_under_the_rule() {
    for part in [Part::Tps92661, Part::Tps92664] {
        for to in [301, 499] {
            assert_eq!(counts_over(part, to, 100, true), (0, 0), "{part} to {to}");
            assert_ne!(counts_over(part, to, 100, false).0, 0, "{part} to {to}");
        }
    }
}

#[test]
fn too_large_a_step_is_caught() {
    for part in [Part::Tps92661, Part::Tps92664] {
        for to in [300, 500] {
            assert_ne!(counts_over(part, to, 100, true).0, 0, "{part} to {to}");
        }
    }
    // Its new OFF count comes before its old ON count, so it is lit for most of a period.
    assert_ne!(counts_over(Part::Tps92661, 250, 100, true).1, 0);
}

#[test]
fn narrowing_a_pulse_to_its_step_is_caught() {
    for part in [Part::Tps92661, Part::Tps92664] {
        assert_eq!(counts_over(part, 350, 51, true), (0, 0), "{part}");
        assert_ne!(counts_over(part, 350, 50, true).0, 0, "{part}");
    }
}

//! Seeded random use of a gliding lamp, for the tests and the benchmark.

use fastrand::Rng;
use ti_lmm::Part;
use ti_lmm::lamp::Progress;
use ti_lmm::schedule::{Budget, Scale};
use ti_lmm::sim::{self, Latching};
use ti_lmm::units::Width;

use crate::beams::{Leds, Motion, Table};
use crate::rig::{Mode, Plan, Rig, width};

/// A lamp that glides and has not been called yet, watched under the rule for gliding.
pub fn cold(mut plan: Plan, mode: Mode) -> Rig {
    plan.config = plan.config.with_glide(true);
    let rig = plan.build(mode);
    rig.model.borrow_mut().allow_gliding();
    rig
}

pub fn patterns(motion: Motion, plan: &Plan, seed: u64) -> Vec<Vec<Width>> {
    Table::generate(motion, plan.pixels.len(), Leds::Equal, seed).patterns
}

pub fn lamp(parts: &[Part], kind: Leds, latching: Latching, seed: u64) -> Plan {
    let plan = Plan::new(parts).line(sim::Config::new().with_latching(latching).with_seed(seed));
    let table = Table::generate(Motion::Still, plan.pixels.len(), kind, seed);
    let mut plan = plan.voltages(&table.vf);
    plan.budget = Budget::of::<36_000>();
    plan
}

fn any_scale(rng: &mut Rng) -> Scale {
    Scale::saturating([0, rng.u16(..40), rng.u16(..1024), 1024, 1024][rng.usize(..5)])
}

/// A beam that swings and now and then jumps, with masks and levels at any moment. `mishap` gets
/// a turn before each change. Gives the number of changes in which a lit pulse moved.
pub fn abuse(
    rig: &mut Rig,
    changes: u32,
    seed: u64,
    mut mishap: impl FnMut(&mut Rig, &mut Rng),
) -> u32 {
    let rng = &mut Rng::with_seed(seed);
    let swing = patterns(Motion::Swinging, &rig.plan, seed);
    let others = [Motion::Still, Motion::Jumpy].map(|motion| patterns(motion, &rig.plan, seed));
    let (others, mut frame) = (others.concat(), 0);
    let (mut pattern, mut mask) = (swing[0].clone(), vec![Scale::FULL; rig.leds.len()]);
    let (mut moves, mut phases) = (0, rig.pulses());
    for _ in 0..changes {
        mishap(rig, rng);
        frame += 1;
        match rng.u8(..40) {
            0 => pattern.clone_from(rng.choice(&others).unwrap()),
            1 => frame = rng.usize(..100),
            2 => rig.set_level(any_scale(rng).max(any_scale(rng))),
            3..8 => {
                pattern[rng.usize(..mask.len())] = width([0, 1, 2, 9, 1022, 1023][rng.usize(..6)])
            }
            _ if frame / 64 % 2 == 0 => pattern.clone_from(&swing[frame % 100]),
            _ => pattern.swap(rng.usize(..mask.len()), rng.usize(..mask.len())),
        }
        rig.set(&pattern).unwrap();
        for _ in 0..rng.u8(..4) {
            if rng.u8(..3) == 0 {
                let pixel = rng.usize(..mask.len());
                mask[pixel] = any_scale(rng);
                rig.set_mask(&mask).unwrap();
            }
            let progress = rig.poll();
            if rng.u8(..8) == 0 {
                let _ = rig.supervise(500);
            }
            rig.run_for(match progress {
                // On the dot, which is the most dangerous moment.
                Ok(Progress::Wait(time)) if rng.bool() => time.get(),
                _ => rng.u32(..2000),
            });
        }
        let before = std::mem::replace(&mut phases, rig.pulses());
        let mut pairs = before.iter().zip(&phases);
        moves += u32::from(
            pairs.any(|(old, new)| old.width() != Width::DARK && old.phase() != new.phase()),
        );
    }
    moves
}

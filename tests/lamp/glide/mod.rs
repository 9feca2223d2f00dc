//! Lamps whose phases glide.

mod changes;
mod faults;
mod light;
mod limits;
mod rule;
mod safety;

use ti_lmm::Part;
use ti_lmm::lamp::Progress;
use ti_lmm::schedule::Scale;
use ti_lmm::units::Width;

use crate::beams::{Leds, Motion, Table};
use crate::rig::{Mode, Plan, Rig};

const SIX: &[Part] = &[Part::Tps92664; 6];

/// A lamp that glides and has not been called yet, watched under the rule for gliding.
fn cold(mut plan: Plan, mode: Mode) -> Rig {
    plan.config = plan.config.with_glide(true);
    let rig = plan.build(mode);
    rig.model.borrow_mut().allow_gliding();
    rig
}

fn showing(plan: Plan, pattern: &[Width]) -> Rig {
    let mut rig = cold(plan, Mode::Blocking);
    rig.set(pattern).unwrap();
    rig.start().unwrap();
    rig
}

fn patterns(motion: Motion, plan: &Plan, seed: u64) -> Vec<Vec<Width>> {
    Table::generate(motion, plan.pixels.len(), Leds::Equal, seed).patterns
}

fn scaled(pattern: &[Width], scale: Scale) -> Vec<Width> {
    pattern.iter().map(|&width| scale.apply(width)).collect()
}

fn sum(widths: &[Width]) -> u32 {
    widths.iter().map(|width| u32::from(width.get())).sum()
}

/// Polls for this many microseconds, and shows `watch` the lamp after each call.
fn poll_for(rig: &mut Rig, micros: u32, mut watch: impl FnMut(&Rig)) {
    let end = rig.board.now().get() + micros;
    while let left @ 1.. = end.saturating_sub(rig.board.now().get()) {
        let progress = rig.poll();
        watch(rig);
        rig.run_for(match progress {
            Ok(Progress::Wait(time)) => time.get().min(left),
            _ => left.min(2000),
        });
    }
}

/// Fails if a pixel's registers hold less than the lesser, or more than the greater, of two widths.
#[track_caller]
fn assert_between(rig: &Rig, old: &[Width], new: &[Width]) {
    for (pixel, width) in rig.programmed().into_iter().enumerate() {
        let range = old[pixel].min(new[pixel])..=old[pixel].max(new[pixel]);
        assert!(
            range.contains(&width),
            "pixel {pixel}: {width} for {range:?}"
        );
    }
}

//! Lamps whose phases glide.

mod abuse;
mod changes;
mod derating;
mod faults;
mod light;
mod limits;
mod narrow;
mod rule;
mod safety;

use ti_lmm::Part;
use ti_lmm::lamp::Progress;
use ti_lmm::units::Width;

use crate::gliding::scaled;
use crate::rig::{Mode, Plan, Rig};
use abuse::{cold, patterns};

const SIX: &[Part] = &[Part::Tps92664; 6];

fn showing(plan: Plan, pattern: &[Width]) -> Rig {
    let mut rig = cold(plan, Mode::Blocking);
    rig.set(pattern).unwrap();
    rig.start().unwrap();
    rig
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

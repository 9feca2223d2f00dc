//! Designs that are settled at compile time.

use super::spread::Spread;
use super::sweep::{Starts, Sweep, Tally};
use super::{Budget, OverBudget};
use crate::units::{ForwardVoltage, Millivolts, PERIOD, Phase, Pulse, Width};

/// TI's phases for `N` pixels on one source: a step of 1024 / `N`, rounded, wrapping round.
///
/// ```
/// use ti_lmm::{schedule, units::Phase};
///
/// const PHASES: [Phase; 48] = schedule::even();
/// assert_eq!(PHASES.map(Phase::get)[..4], [0, 21, 42, 63]);
/// ```
#[must_use]
pub const fn even<const N: usize>() -> [Phase; N] {
    let mut phases = [Phase::MIN; N];
    let mut index = 0;
    while index < N {
        phases[index] = even_phase(index, N);
        index += 1;
    }
    phases
}

pub(crate) const fn even_phase(index: usize, pixels: usize) -> Phase {
    match (PERIOD as usize + pixels / 2).checked_div(pixels) {
        Some(step) => Phase::wrapping((index * step) as u16),
        None => Phase::MIN,
    }
}

/// Phases for `N` pixels on one source that put neighbours far apart in time.
///
/// The turn-on counts are evenly spaced, so equal widths do at least as well as with [`even`], but
/// the pixels take them in golden-ratio order, so a bright patch of the beam does not pile up.
///
/// ```
/// use ti_lmm::{schedule, units::Phase};
///
/// const PHASES: [Phase; 8] = schedule::spread();
/// assert_eq!(PHASES.map(Phase::get), [0, 384, 768, 128, 512, 896, 256, 640]);
/// ```
#[must_use]
pub const fn spread<const N: usize>() -> [Phase; N] {
    let spread = Spread::new(N);
    let mut phases = [Phase::MIN; N];
    let mut index = 0;
    while index < N {
        phases[index] = spread.phase(index);
        index += 1;
    }
    phases
}

/// The peak voltage of `N` pixels on one source, if it is within the budget.
///
/// Assert it in a `const`, and a design that does not fit is a compile error:
///
/// ```
/// use ti_lmm::schedule::{self, Budget};
/// use ti_lmm::units::{ForwardVoltage, Phase, Width};
///
/// const BUDGET: Budget = Budget::of::<55_000>();
/// const VF: [ForwardVoltage; 32] = [ForwardVoltage::of::<3200>(); 32];
/// const PHASES: [Phase; 32] = schedule::even();
/// const WIDTHS: [Width; 32] = [Width::of::<544>(); 32];
/// const _: () = assert!(schedule::check(BUDGET, &VF, &PHASES, &WIDTHS).is_ok());
/// ```
///
/// One count wider is too much:
///
/// ```compile_fail,E0080
/// # use ti_lmm::schedule::{self, Budget};
/// # use ti_lmm::units::{ForwardVoltage, Phase, Width};
/// # const BUDGET: Budget = Budget::of::<55_000>();
/// # const VF: [ForwardVoltage; 32] = [ForwardVoltage::of::<3200>(); 32];
/// # const PHASES: [Phase; 32] = schedule::even();
/// const WIDTHS: [Width; 32] = [Width::of::<545>(); 32];
/// const _: () = assert!(schedule::check(BUDGET, &VF, &PHASES, &WIDTHS).is_ok());
/// ```
///
/// # Errors
/// If the peak is above the budget.
pub const fn check<const N: usize>(
    budget: Budget,
    vf: &[ForwardVoltage; N],
    phases: &[Phase; N],
    widths: &[Width; N],
) -> Result<Millivolts, OverBudget> {
    let (mut sweep, mut starts) = (Sweep::EMPTY, Starts::NONE);
    let mut index = 0;
    while index < N {
        starts.insert(phases[index]);
        index += 1;
    }
    sweep.index(&starts);
    let mut steps = [0; N];
    let mut tally = Tally::new(&sweep, budget, &mut steps);
    let mut index = 0;
    while index < N {
        tally.add(vf[index], Pulse::new(phases[index], widths[index]));
        index += 1;
    }
    OverBudget::check(0, budget, tally.peak())
}

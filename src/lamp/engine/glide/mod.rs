//! Gliding phases in the engine. [`schedule::glide`](crate::schedule::glide) has the method.
//!
//! Everything here but the few lines that call it is reached through one table of functions, which
//! [`Config::with_glide`](crate::lamp::Config::with_glide) names. A program that does not glide
//! links none of it, and for that none of it may be generic.
//!
//! In every mode but `Chained`, the engine limits and changes the widths as it does for fixed phases.
//! In that mode a chain that does not hold, as after a budget has fallen, is *repacked*.
//!
//! | Mode | On | Next |
//! |---|---|---|
//! | `Unlinked` | The first pattern, or the first call | `Joining` |
//! | `Joining` | Every chip answers and is in step, and the pulses lie on the chains | `Chained` |
//! | `Joining` | A change has settled, and they do not | `Joining`, after a step towards the chains |
//! | `Joining` | It has found no way on, or has come from a fault | `Chained`, to be repacked |
//! | `Chained` | A change has settled | `Chained`, after a step along the chains or onto them |
//! | `Chained` | A chip fails or drifts | `Joining` |
//! | `Chained` | The protected minimums do not fit a new budget where they are | `Joining`, or `Fixed` if it was repacking |
//! | `Chained` | Repacking has found no way on | `GivingUp` |
//! | `GivingUp` | The pattern has been fitted to the phases that it has reached | `Fixed` |
//! | Any | The protected minimums fit no chain | `Fixed` |
//! | `Fixed` | A new pattern or budget, or a chip fails or comes back | `Joining` |

mod decide;
mod frames;
mod pixels;

use core::{fmt, hash};

use super::State;
use super::change::Change;
use super::chip::ChipRecord;
use super::limit::Limiter;
use super::phase_index::{PhaseIndex, Phases};
use super::pixel::PixelState;
use super::sources::Sources;
use crate::lamp::family::{Context, Setting};
use crate::lamp::wiring::{Slot, Wiring};
use crate::schedule::glide::Link;
use crate::schedule::sweep::Sweep;
use crate::schedule::{Budget, Limit, OverBudget, Scale};
use crate::units::Width;

/// The functions of a lamp that glides.
#[derive(Clone, Copy)]
pub(in crate::lamp) struct Gliding(&'static Table);

type SweepJob<'a> = &'a mut dyn FnMut(&Sweep);

struct Table {
    decide: fn(&mut Parts<'_>, Occasion) -> Result<bool, OverBudget>,
    restrict: fn(&[Link], &Wiring, Setting, &mut Context<'_>),
    with_sweep: fn(&[PixelState], Phases, SweepJob<'_>),
}

static TABLE: Table = Table {
    decide: decide::decide,
    restrict: frames::restrict,
    with_sweep: pixels::with_sweep,
};

impl Gliding {
    pub const FUNCTIONS: Self = Self(&TABLE);

    /// Lends an index of the turn-on counts. It is built on the stack, as the links have its room.
    pub(super) fn with_sweep(self, pixels: &[PixelState], phases: Phases, job: SweepJob<'_>) {
        (self.0.with_sweep)(pixels, phases, job);
    }
}

// There is only the one table, so these need not look at it.
impl PartialEq for Gliding {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Gliding {}

impl hash::Hash for Gliding {
    fn hash<H: hash::Hasher>(&self, _: &mut H) {}
}

impl fmt::Debug for Gliding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Gliding")
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Gliding {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Gliding");
    }
}

/// Where the engine asks gliding to decide. It answers `true` if it has done so, and `false` if
/// the engine is to go on as for fixed phases.
#[derive(Clone, Copy)]
pub(super) enum Occasion {
    /// The targets hold the requests, and their common factor is to be found.
    FindFactor(Limit),
    /// The same, but the last pattern stands whatever comes of it. The targets are to follow.
    Refit,
    /// The targets are to be dimmed to the common factor.
    Deliver,
    /// Each source has been fitted to its present phases. `true` asks for that once more.
    Fitted,
    /// The last promise has settled, and a move is to be chosen.
    Settled,
    /// The pixels of these chips are to take the widths that a step has granted them.
    Granted(u32),
    /// A move has changed what is to be sent.
    Moved,
    /// A mask or the level has.
    Dimmed,
    /// A step has, which has told the links so itself.
    Stepped,
    /// Phases have been read from a chip.
    PhasesRead,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Unlinked,
    /// How many steps it has taken, and how often it has found no way on.
    Joining {
        steps: u8,
        halts: u8,
    },
    /// How many steps in a row have left a pixel short, and how many have repacked a chain.
    Chained {
        waited: u8,
        repacked: u8,
    },
    GivingUp,
    Fixed,
}

/// What is known of a step that the controller's last run may have left unsettled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum LastRun {
    Unknown,
    /// Pulses have been taken over, and their links say that they have just moved.
    Assumed,
    Settled,
}

/// What a gliding lamp keeps beside its links.
#[derive(Clone, Copy, Debug)]
pub(super) struct Glide {
    mode: Mode,
    last_run: LastRun,
    /// The pixel at which a walk along the links starts.
    first: u16,
    /// The chips that have been sent other widths than their pixels' own, until a step settles.
    restricted: u32,
}

impl Glide {
    pub const NEW: Self = Self {
        mode: Mode::Unlinked,
        last_run: LastRun::Unknown,
        first: 0,
        restricted: 0,
    };
}

/// The parts of the engine's state that gliding works on, with no size in their types.
struct Parts<'a> {
    glide: &'a mut Glide,
    links: &'a mut [Link],
    pixels: &'a mut [PixelState],
    slots: &'a [Slot],
    chips: &'a mut [ChipRecord],
    wirings: &'a [Wiring],
    budgets: &'a [Budget],
    sources: &'a Sources,
    change: &'a mut Change,
    limiter: &'a mut Limiter,
    limit: Limit,
    level: Scale,
    min_diagnosable_width: Width,
    /// The chips that do not answer, and those that are out of step.
    silent: u32,
    adrift: u32,
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    pub(super) const fn glides(&self) -> bool {
        self.config.glide.is_some()
    }

    /// Whether gliding has dealt with `occasion`. Only [`Occasion::FindFactor`] can fail.
    #[inline(never)]
    pub(super) fn try_glide(&mut self, occasion: Occasion) -> Result<bool, OverBudget> {
        let Some(Gliding(table)) = self.config.glide else {
            return Ok(false);
        };
        let (terms, count) = (self.terms(), self.layout.pixel_count());
        let PhaseIndex::Links(glide, links) = &mut self.index else {
            return Ok(false);
        };
        let mut parts = Parts {
            glide,
            links: links.get_mut(..count).unwrap_or_default(),
            pixels: &mut self.pixels,
            slots: self.layout.slots(),
            chips: &mut self.chips,
            wirings: self.layout.wirings(),
            budgets: self.layout.budgets(),
            sources: &self.sources,
            change: &mut self.change,
            limiter: &mut self.limiter,
            limit: self.config.limit,
            level: self.level,
            min_diagnosable_width: self.timing.min_diagnosable_width,
            silent: terms.silent,
            adrift: terms.adrift,
        };
        (table.decide)(&mut parts, occasion)
    }

    pub(super) fn glide(&mut self, occasion: Occasion) -> bool {
        self.glides() && matches!(self.try_glide(occasion), Ok(true))
    }

    /// Keeps the widths of a chip's `setting` to what is safe while their phases are unsettled.
    pub(super) fn restrict_widths(
        &self,
        wiring: &Wiring,
        setting: Setting,
        context: &mut Context<'_>,
    ) {
        if let (Some(Gliding(table)), PhaseIndex::Links(_, links)) =
            (self.config.glide, &self.index)
        {
            (table.restrict)(links, wiring, setting, context);
        }
    }

    /// The most that a pixel of a silent chip may be lit from its phase, if it is `width` wide. Its
    /// phase is the earlier of the two that it may have.
    pub(super) fn with_travel(&self, pixel: usize, width: Width) -> Width {
        match &self.index {
            PhaseIndex::Links(_, links) if width != Width::DARK => {
                let travel = links
                    .get(pixel)
                    .map_or(0, |link| link.travel().unsigned_abs());
                Width::saturating(width.get() + travel as u16)
            }
            _ => width,
        }
    }
}

//! How one pixel darkens, and how its light returns.
//!
//! | From | When | To |
//! |---|---|---|
//! | any | A shadow allows no more light than it has | `Held`, at what the shadow allows |
//! | `Held` | Every shadow has drawn back by more than the hysteresis | `Waiting` |
//! | `Waiting` | One comes back within the hysteresis | `Held` |
//! | `Waiting` | The hold is over | `Rising` |
//! | `Rising` | It reaches full brightness | `Open` |

use super::Config;
use super::shadow::Clearance;
use crate::schedule::Scale;
use crate::units::{Width, brightness::Brightness};

/// Full perceived brightness, in steps so fine that a ramp takes many in each microsecond.
const FULL: u32 = (Brightness::MAX.get() as u32) << FRACTION_BITS;
const FRACTION_BITS: u32 = 17;

/// `gap` is the closest that a shadow has come, in hundredths of a degree.
#[derive(Clone, Copy, Debug)]
#[repr(u16)] // Without it the compiler takes the fields apart with shifts.
pub(super) enum Shade {
    Open,
    Held { gap: u16 },
    Waiting { gap: u16, micros_left: u32 },
    Rising { level: u32 },
}

/// A [`Config`] with its divisions done.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    soft_edge: u32,
    hysteresis: u32,
    hold: u32,
    ramp: u32,
    level_per_gap: u32,
    level_per_micro: u32,
}

impl Rules {
    pub(super) fn new(config: &Config) -> Self {
        // With no soft edge, the least gap is enough for full light.
        let soft_edge = config.soft_edge.wide().unsigned_abs().max(1);
        Self {
            soft_edge,
            hysteresis: config.hysteresis.wide().unsigned_abs(),
            hold: config.hold.get(),
            ramp: config.ramp.get(),
            level_per_gap: FULL / soft_edge,
            level_per_micro: FULL.div_ceil(config.ramp.get().max(1)),
        }
    }

    /// The share of the light that is back so long after the start of a hold. `None` during it.
    pub(super) fn returned(&self, micros: u32) -> Option<Scale> {
        Some(match self.raise(0, micros.checked_sub(self.hold)?) {
            FULL => Scale::FULL,
            level => scale(level),
        })
    }

    fn raise(&self, level: u32, micros: u32) -> u32 {
        if micros < self.ramp {
            FULL.min(level + micros * self.level_per_micro)
        } else {
            FULL
        }
    }

    fn level(&self, gap: u16) -> u32 {
        u32::from(gap) * self.level_per_gap
    }
}

impl Shade {
    /// The state `elapsed` microseconds later, with the shadows as they then are.
    #[inline]
    pub(super) fn next(self, clearance: Clearance, elapsed: u32, rules: &Rules) -> Self {
        let (level, micros) = match self {
            Self::Open => (FULL, 0),
            Self::Rising { level } => (level, elapsed),
            Self::Held { gap } | Self::Waiting { gap, .. }
                if clearance.nearest <= u32::from(gap) + rules.hysteresis =>
            {
                let gap = clearance.dimming.min(gap.into()) as u16;
                return Self::Held { gap };
            }
            Self::Held { gap } => {
                // The shadow may have left only just now, so none of the time counts.
                let micros_left = rules.hold;
                if micros_left > 0 {
                    return Self::Waiting { gap, micros_left };
                }
                (rules.level(gap), 0)
            }
            Self::Waiting { gap, micros_left } if elapsed < micros_left => {
                let micros_left = micros_left - elapsed;
                return Self::Waiting { gap, micros_left };
            }
            Self::Waiting { gap, micros_left } => (rules.level(gap), elapsed - micros_left),
        };
        let (level, gap) = (rules.raise(level, micros), clearance.dimming as u16);
        if clearance.dimming < rules.soft_edge && rules.level(gap) <= level {
            Self::Held { gap }
        } else if level < FULL {
            Self::Rising { level }
        } else {
            Self::Open
        }
    }

    #[inline]
    pub(super) fn scale(self, rules: &Rules) -> Scale {
        match self {
            Self::Open => Scale::FULL,
            Self::Held { gap } | Self::Waiting { gap, .. } => scale(rules.level(gap)),
            Self::Rising { level } => scale(level),
        }
    }
}

/// The share of the light that looks as bright as a `level` below [`FULL`].
fn scale(level: u32) -> Scale {
    let width: Width = Brightness::saturating((level >> FRACTION_BITS) as u16).into();
    Scale::saturating(width.get())
}

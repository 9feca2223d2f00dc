//! Time multiplexing: when each pixel may be lit, so that its source is never asked for too much.
//!
//! A matrix manager shorts LEDs out of a series string, so the current source must supply the sum
//! of the forward voltages of whatever is lit at that instant. This module places and limits the
//! pulses to keep that sum within a [`Budget`]. It knows no chip, and uses integers and the stack
//! only.
//!
//! | Phases | From | For |
//! |---|---|---|
//! | even | [`even`], [`Planner::even`] | TI's method. It suits equal widths only |
//! | spread | [`spread`], [`Planner::spread`] | Any beam, with phases that never move |
//! | tuned | [`Planner::tune`] | A known set of patterns, with phases that never move |
//! | packed | [`Planner::pack`] | The most light from one pattern, with phases of its own |
//!
//! A lamp can also keep its pulses packed as a beam moves: see
//! [`Config::with_glide`](crate::lamp::Config::with_glide).
//!
//! [`Planner::fit`] limits a pattern for fixed phases, [`Worksheet`] gives the figures of TI's
//! spreadsheet, and [`check`] proves a fixed design at compile time.
//!
//! ```
//! use ti_lmm::schedule::{Budget, Led, Limit, Planner};
//! use ti_lmm::units::{ForwardVoltage, Width};
//!
//! let leds = [Led::new(ForwardVoltage::of::<3200>()); 32];
//! let budgets = [Budget::of::<55_000>()];
//! let planner = Planner::new(&leds, &budgets)?;
//!
//! // A bright centre: with TI's phases its pulses pile up.
//! let mut beam = [Width::of::<200>(); 32];
//! beam[10..22].fill(Width::of::<900>());
//! beam[6..10].fill(Width::of::<500>());
//! beam[22..26].fill(Width::of::<500>());
//!
//! assert!(planner.fit(&planner.even(), &beam, Limit::Refuse).is_err());
//! let plan = planner.pack(&beam, Limit::Refuse)?;
//! assert_eq!(plan.outcome().to_string(), "fits, peak 54.4 V");
//! # Ok::<(), ti_lmm::schedule::Error>(())
//! ```
//!
//! Two patterns that each fit can still overshoot on the way from one to the other. The
//! [`lamp`](crate::lamp) module makes such changes safely.

mod budget;
pub(crate) mod change;
mod error;
mod fixed;
pub(crate) mod glide;
mod led;
mod light;
pub(crate) mod limiter;
mod outcome;
mod pack;
mod plan;
mod planner;
mod profile;
pub(crate) mod spread;
pub(crate) mod sweep;
mod tune;
mod worksheet;

pub use budget::Budget;
pub use error::Error;
pub use fixed::{check, even, spread};
pub use led::Led;
pub use light::{Light, Ratio};
pub use outcome::{Limit, Outcome, OverBudget, Scale};
pub use plan::{Phases, Plan};
pub use planner::{MAX_PIXELS, Planner};
pub use tune::Effort;
pub use worksheet::Worksheet;

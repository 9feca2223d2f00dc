//! Time multiplexing.

mod budget;
pub(crate) mod change;
pub(crate) mod limiter;
mod outcome;
pub(crate) mod spread;
pub(crate) mod sweep;

pub use budget::Budget;
pub use outcome::{Limit, Outcome, OverBudget, Scale};

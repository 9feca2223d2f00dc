//! Each fault of a lamp, tried on every kind of lamp at many moments.
//!
//! The public functions take a number of cases and return the worst figures. The tests try a few
//! cases, and the benchmark `faults` many.

pub mod absent;
pub mod calls;
pub mod glare;
pub mod leader;
pub mod outage;
pub mod pairs;
pub mod replan;
pub mod restart;
pub mod stress;
pub mod upset;
pub mod variations;

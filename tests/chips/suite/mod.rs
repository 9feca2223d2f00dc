//! Behaviour on the simulator. It is compiled twice: for the blocking bus and for the async one.

mod every;
mod first;
mod later;
mod mtp;
mod third;

use ti_lmm::bus::{Cause, Refusal, Target};
use ti_lmm::units::{Baud, Hertz, Micros, Phase, Width};
use ti_lmm::{Generation, Part, sim};

use super::{Call, connect};
use crate::rig::*;

//! `Lamp` on simulated chips, watched by the simulator's probe and by a worst-case model.
#![cfg(feature = "sim")]

#[path = "../support/beams.rs"]
mod beams;
#[path = "../support/gliding.rs"]
mod gliding;
#[path = "../support/worst_case.rs"]
mod worst_case;

mod brightness;
mod budgets;
mod changes;
mod dimming;
mod doubts;
#[cfg(feature = "async")]
mod dropped;
mod engine;
mod failures;
mod faults;
mod glide;
mod in_step;
mod layout;
mod mute;
mod observer;
mod queries;
mod recovery;
mod rig;
mod safety;
mod start;
mod supervision;
mod traffic;
mod trial;

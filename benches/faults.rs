//! Prints the worst that each fault does to the light, the voltage and the length of a call.
//!
//! `cargo bench --features sim --bench faults`
//!
//! These are the trials of `tests/lamp/faults/` with many more cases. All times are simulated.
//! A figure is marked where a case goes past the bound that the tests hold their own cases to.
#![allow(
    dead_code,
    unused_imports,
    reason = "the tests' modules have more than this needs"
)]

#[path = "../tests/support/beams.rs"]
mod beams;
#[path = "../tests/lamp/faults/mod.rs"]
mod faults;
#[path = "../tests/lamp/observer/mod.rs"]
mod observer;
#[path = "../tests/lamp/rig/mod.rs"]
mod rig;
#[path = "../tests/lamp/trial/mod.rs"]
mod trial;
#[path = "../tests/support/worst_case.rs"]
mod worst_case;

use faults::{
    absent, calls, glare, leader, outage, pairs, replan, restart, stress, upset, variations,
};
use trial::Figures;

const CASES: u32 = 400;
const TRIALS: &[fn(u32) -> Figures] = &[
    outage::power_cut,
    outage::brown_out_of_a_follower,
    outage::reset_while_mute,
    outage::reset_before_a_write,
    outage::common_brown_out,
    outage::loose_contact,
    upset::of_a_phase,
    upset::of_a_width,
    upset::of_pson_or_fail_safe,
    upset::of_another_setting,
    restart::under_a_lit_lamp,
    restart::in_the_middle_of_anything,
    restart::with_rx_dead,
    restart::after_the_watchdog,
    leader::brown_out,
    leader::gone,
    leader::brown_out_with_a_chip_unplugged,
    replan::of_a_healthy_lamp,
    replan::with_a_chip_unplugged,
    replan::packed_with_dark_pixels,
    absent::taken_for_lit,
    absent::known_to_be_dark,
    glare::during_a_fault,
    glare::of_a_limp_home_pixel,
    glare::while_chips_are_mute,
    glare::during_a_replan,
    pairs::of_single_faults,
    stress::flapping_supply,
    stress::leader_under_a_flood,
    stress::lit_in_fail_safe,
    stress::stopped_clock,
    stress::shared_address,
    variations::of_the_lamp,
    calls::when_healthy,
    calls::during_a_fault,
    |_| calls::cold_start(),
];

fn main() {
    for trial in TRIALS {
        println!("{}", trial(CASES));
    }
}

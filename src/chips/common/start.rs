//! What start-up does alike in every generation.

use super::refused;
use crate::bus::{Error, Refusal, Target};
use crate::units::{Address, PERIOD, Phase};

/// `chips` with the leader last, so that an earlier leader stops driving SYNC before the new one
/// starts. `register` is the one that an error names.
pub(crate) fn leader_last<const LAST: u8, E>(
    chips: &[Address<LAST>],
    leader: Option<Address<LAST>>,
    register: u8,
) -> Result<impl Iterator<Item = Address<LAST>> + Clone, Error<E>> {
    if let Some(leader) = leader.filter(|leader| !chips.contains(leader)) {
        let target = Target::Chip(leader.get());
        return Err(refused(target, register, Refusal::NotListed));
    }
    let followers = chips.iter().filter(move |&&chip| Some(chip) != leader);
    Ok(followers.copied().chain(leader))
}

/// The turn-on counts that start-up gives a chip of twelve channels.
pub(crate) fn twelve_even_phases() -> [Phase; 12] {
    core::array::from_fn(|index| Phase::wrapping(index as u16 * (PERIOD / 12)))
}

//! The start-up settings, which have the same shape in every generation.

/// Defines a generation's `Config`, with its divider register and any fields of its own.
macro_rules! config {
    ($(#[$meta:meta])* $divider:ident $(, $field:ident: $ty:ty = $default:expr)*) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct Config {
            divider: $divider,
            leader: Option<Address>,
            $($field: $ty,)*
        }

        impl Config {
            /// The divider's reset value, and no leader.
            #[must_use]
            pub const fn new() -> Self {
                Self {
                    divider: $divider::RESET,
                    leader: None,
                    $($field: $default,)*
                }
            }

            /// The PWM frequency nearest to `frequency` on a system clock of `clock`, which is
            /// [`Baud::clock`](crate::units::Baud::clock). [`divider`](Self::divider) has the true
            /// one. In a `const`, the search costs no flash.
            #[must_use]
            pub const fn with_pwm_frequency(
                self,
                clock: $crate::units::Hertz,
                frequency: $crate::units::Hertz,
            ) -> Self {
                self.with_divider($divider::nearest(clock, frequency))
            }

            /// The PWM divider by its codes.
            #[must_use]
            pub const fn with_divider(mut self, divider: $divider) -> Self {
                self.divider = divider;
                self
            }

            /// The one chip that drives SYNC, and in the third generation the clock too. Start-up
            /// turns those outputs off on every other chip.
            #[must_use]
            pub const fn with_leader(mut self, leader: Address) -> Self {
                self.leader = Some(leader);
                self
            }

            /// The PWM divider.
            pub const fn divider(&self) -> $divider {
                self.divider
            }

            /// See [`with_leader`](Self::with_leader).
            #[must_use]
            pub const fn leader(&self) -> Option<Address> {
                self.leader
            }

            fn is_led_by(&self, address: Address) -> bool {
                self.leader == Some(address)
            }
        }

        impl Default for Config {
            fn default() -> Self {
                Self::new()
            }
        }
    };
}

pub(crate) use config;

use super::refused;
use crate::bus::{Error, Refusal, Target};
use crate::units::{Address, PERIOD, Phase};

/// `chips` in an order that never has two of them driving SYNC. `register` holds the roles.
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

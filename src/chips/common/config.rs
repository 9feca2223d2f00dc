//! The start-up settings, which have the same shape in every generation.

/// Defines a generation's `Config`, with its divider register and any fields of its own.
macro_rules! config {
    ($(#[$meta:meta])* address: $Address:ty, divider: $divider:ident $(, $field:ident: $ty:ty = $default:expr)*) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct Config {
            divider: $divider,
            leader: Option<$Address>,
            $($field: $ty,)*
        }

        impl Config {
            /// The divider at its reset value, no leader, and every option off.
            #[must_use]
            pub const fn new() -> Self {
                Self {
                    divider: $divider::RESET,
                    leader: None,
                    $($field: $default,)*
                }
            }

            /// Chooses the PWM frequency nearest to `frequency`. `clock` is the system clock, from
            /// [`Baud::clock`](crate::units::Baud::clock). Ask [`divider`](Self::divider) for the
            /// true frequency. In a `const`, the search costs no flash.
            #[must_use]
            pub const fn with_pwm_frequency(
                self,
                clock: $crate::units::Hertz,
                frequency: $crate::units::Hertz,
            ) -> Self {
                self.with_divider($divider::nearest(clock, frequency))
            }

            /// Sets the PWM divider's register directly.
            #[must_use]
            pub const fn with_divider(mut self, divider: $divider) -> Self {
                self.divider = divider;
                self
            }

            /// Names the leader: the one chip that drives SYNC, and in the third generation the
            /// clock too. Start-up turns those outputs off on every other chip.
            #[must_use]
            pub const fn with_leader(mut self, leader: $Address) -> Self {
                self.leader = Some(leader);
                self
            }

            /// The PWM divider.
            pub const fn divider(&self) -> $divider {
                self.divider
            }

            /// See [`with_leader`](Self::with_leader).
            #[must_use]
            pub const fn leader(&self) -> Option<$Address> {
                self.leader
            }

            fn is_led_by(&self, address: $Address) -> bool {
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

//! Bounded polling with a delay and no clock.

use embedded_hal::delay::DelayNs;

use super::Transfer;
use crate::units::Micros;

/// How a blocking adapter waits for a byte: it polls without a pause at first, then sleeps between
/// polls. Only the sleeps count towards a timeout, so one never ends early.
///
/// The default is 500 polls and sleeps of 2 µs. With a one-byte receiver and a coarse delay, such
/// as Embassy's, the polls must outlast the gap before a reply. Where each poll is slow, as with
/// a system call or a mock, use no polls and long sleeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Polling {
    spins: u32,
    sleep: Micros,
}

impl Polling {
    pub(super) const DEFAULT: Self = Self::new(500, Micros::new(2));

    /// After each byte, polls `spins` times without a pause. From then on it sleeps for `sleep`
    /// (1 µs or more) between polls.
    #[must_use]
    pub const fn new(spins: u32, sleep: Micros) -> Self {
        let sleep = if sleep.get() == 0 {
            Micros::new(1)
        } else {
            sleep
        };
        Self { spins, sleep }
    }

    /// Calls `poll`, which says whether it moved a byte, until `transfer` is done or out of time.
    #[inline]
    pub(super) fn run<E>(
        self,
        transfer: &mut Transfer<'_>,
        delay: &mut impl DelayNs,
        mut poll: impl FnMut(&mut Transfer<'_>) -> Result<bool, E>,
    ) -> Result<(), E> {
        let mut time_left = transfer.timeout().get();
        let mut spins_left = self.spins;
        while !transfer.is_done() {
            if poll(transfer)? {
                spins_left = self.spins;
            } else if time_left == 0 {
                break;
            } else if spins_left > 0 {
                spins_left -= 1;
            } else {
                delay.delay_us(self.sleep.get());
                time_left = time_left.saturating_sub(self.sleep.get());
            }
        }
        Ok(())
    }
}

impl Default for Polling {
    fn default() -> Self {
        Self::DEFAULT
    }
}

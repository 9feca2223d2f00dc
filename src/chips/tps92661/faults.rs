//! Reading and clearing what the chip has flagged.

use super::registers::{Fault, PckDiv};
use super::variant::Variant;
use super::{Channel, ChannelSet, Driver};
use crate::bus::Error;
use crate::register::{Register, layout::unpack_mask};
use crate::units::{Hertz, Width};

/// All that a chip has flagged since its flags were last cleared.
///
/// The chip looks at an LED as it goes dark, so one that is always lit or always dark may never be
/// flagged. An unused channel that is bridged and pulsed is flagged as a short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Faults {
    channels: ChannelSet,
    doubtful: ChannelSet,
    crc_errors: u8,
}

impl Faults {
    /// Whether [`channels`](Self::channels) is empty.
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.channels.is_empty()
    }

    /// The LEDs that are open or shorted; the chip does not say which. These have pulses
    /// long enough for the chip to check. Flags latch, though, so clear them after a time at
    /// shorter widths.
    #[must_use]
    pub const fn channels(&self) -> ChannelSet {
        self.channels
    }

    /// The LEDs whose flags may be false, since their pulses are shorter than
    /// [`PckDiv::shortest_judged_width`].
    #[must_use]
    pub const fn doubtful(&self) -> ChannelSet {
        self.doubtful
    }

    /// How many frames had a bad CRC. It stops at 255.
    #[must_use]
    pub const fn crc_errors(&self) -> u8 {
        self.crc_errors
    }
}

impl PckDiv {
    /// The shortest pulse whose fault flag can be trusted, on a system clock of `clock`.
    ///
    /// It is over 1 % of the period, as TI advises, and covers the 5 µs reporting delay and a
    /// 2 µs edge. This stands in for the datasheet's Equation 2, which was not available.
    #[must_use]
    pub const fn shortest_judged_width(self, clock: Hertz) -> Width {
        let clocks = (clock.get().div_ceil(1000) * 7).div_ceil(1000);
        let Some(counts) = (clocks + self.divisor() - 1).checked_div(self.divisor()) else {
            return Width::FULL;
        };
        Width::saturating(if counts < 11 { 11 } else { counts as u16 })
    }
}

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Reads every flag, and clears none. If one is set, it also reads the widths, to tell
        /// which flags are [doubtful](Faults::doubtful).
        ///
        /// # Errors
        /// If the bus fails, or the line is stuck low.
        pub async fn faults(&mut self) -> Result<Faults, Error<P::Error>> {
            // A reply of five bytes cannot be all zeros.
            let mut block = [0; 5];
            self.chip.read_raw(Fault::ADDRESS, &mut block).await?;
            let [low, high, crc_errors, ..] = block;
            let flagged: ChannelSet = unpack_mask(&[low, high]);
            let mut narrow = ChannelSet::NONE;
            if !flagged.is_empty() {
                let divider = self.chip.read_divider().await?;
                let shortest = divider.shortest_judged_width(self.chip.clock());
                let gates = self.chip.read_gates().await?;
                narrow = (Channel::all().zip(&gates))
                    .filter(|(_, gate)| gate.pulse().width() < shortest)
                    .map(|(channel, _)| channel)
                    .collect();
            }
            Ok(Faults {
                channels: flagged & !narrow,
                doubtful: flagged & narrow,
                crc_errors,
            })
        }

        /// Clears the channel flags and the CRC error count. A fault that is still there is
        /// flagged again within a PWM period.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn clear_faults(&mut self) -> Result<(), Error<P::Error>> {
            self.chip.write_raw(Fault::ADDRESS, &NO_FAULTS).await
        }
    }
);

/// FAULT, CERRCNT and two unused addresses, which make one frame.
pub(super) const NO_FAULTS: [u8; 5] = [0; 5];

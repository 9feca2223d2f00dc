//! Reading and clearing what the chip has flagged.

use super::registers::Fault;
use super::variant::Variant;
use super::{ChannelSet, Driver};
use crate::bus::Error;
use crate::register::{Register, layout::unpack_mask};

/// All that a chip has flagged since its flags were last cleared.
///
/// Very short pulses and unused channels can raise false flags. To be sure of one, clear the
/// flags, wait a PWM period and read again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Faults {
    channels: ChannelSet,
    crc_errors: u8,
}

impl Faults {
    /// Whether no channel is flagged. CRC errors do not count.
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.channels.is_empty()
    }

    /// The LEDs that are open or shorted. By one source, the chip does not say which.
    #[must_use]
    pub const fn channels(&self) -> ChannelSet {
        self.channels
    }

    /// How many frames had a bad CRC.
    #[must_use]
    pub const fn crc_errors(&self) -> u8 {
        self.crc_errors
    }
}

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Reads every flag, and clears none. If none is set, it also reads the ICID, to rule out a
        /// line that is stuck low.
        ///
        /// # Errors
        /// If the bus fails, or the line is stuck low.
        pub async fn faults(&mut self) -> Result<Faults, Error<P::Error>> {
            let mut block = [0; 3];
            self.chip
                .read_raw_checked(Fault::ADDRESS, &mut block)
                .await?;
            let [low, high, crc_errors] = block;
            Ok(Faults {
                channels: unpack_mask(&[low, high]),
                crc_errors,
            })
        }

        /// Clears the channel flags and the CRC error count.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn clear_faults(&mut self) -> Result<(), Error<P::Error>> {
            self.chip.write_raw(Fault::ADDRESS, &[0; 3]).await
        }
    }
);

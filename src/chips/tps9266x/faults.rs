//! Reading and clearing what the chip has flagged.

use super::registers::{CerrCnt, OutCtrl, PwmMiscount, Status};
use super::variant::Variant;
use super::{ChannelSet, Driver};
use crate::bus::Error;
use crate::chips::common::Chip;
use crate::register::{Register, layout::unpack_mask};

/// All that a chip has flagged since its flags were last cleared.
///
/// Very short pulses and unused channels can raise false flags. To be sure of one, clear the
/// flags, wait a PWM period and read again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Faults {
    status: Status,
    driver_check: bool,
    open_or_driver: ChannelSet,
    shorted: ChannelSet,
    resistive: ChannelSet,
    miscounted: ChannelSet,
    crc_errors: u8,
}

impl Faults {
    /// Whether no channel is flagged and the status [is healthy](Status::is_healthy), which a chip
    /// that has reset is not. CRC errors do not count.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.status.is_healthy() && self.channels().is_empty()
    }

    /// The channels with a fault of any kind.
    #[must_use]
    pub fn channels(&self) -> ChannelSet {
        self.open().unwrap_or_default() | self.shorted | self.resistive | self.miscounted
    }

    /// The chip's own flags.
    pub const fn status(&self) -> Status {
        self.status
    }

    /// The open LEDs. It is `None` during a [driver check](Driver::set_driver_check), when the same
    /// register shows the gate drivers.
    #[must_use]
    pub fn open(&self) -> Option<ChannelSet> {
        (!self.driver_check).then_some(self.open_or_driver)
    }

    /// During a driver check, the gate drivers that are high (one source).
    #[must_use]
    pub fn drivers_high(&self) -> Option<ChannelSet> {
        self.driver_check.then_some(self.open_or_driver)
    }

    /// The shorted LEDs.
    #[must_use]
    pub const fn shorted(&self) -> ChannelSet {
        self.shorted
    }

    /// The switches whose resistance is too high.
    #[must_use]
    pub const fn resistive(&self) -> ChannelSet {
        self.resistive
    }

    /// The channels whose duty cycle was wrong.
    #[must_use]
    pub const fn miscounted(&self) -> ChannelSet {
        self.miscounted
    }

    /// How many frames had a bad CRC.
    #[must_use]
    pub const fn crc_errors(&self) -> u8 {
        self.crc_errors
    }
}

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// The chip's own flags. This takes one frame, unless STATUS reads as zero.
        ///
        /// # Errors
        /// If the bus fails, or the line is stuck low.
        pub async fn status(&mut self) -> Result<Status, Error<P::Error>> {
            self.chip.read_checked().await
        }

        /// Reads every flag, and clears none.
        ///
        /// # Errors
        /// If the bus fails, or the line is stuck low.
        pub async fn faults(&mut self) -> Result<Faults, Error<P::Error>> {
            let outputs: OutCtrl = self.chip.read().await?;
            let PwmMiscount(miscounted) = self.chip.read().await?;
            let mut block = [0; (CerrCnt::ADDRESS - Status::ADDRESS + 1) as usize];
            self.chip
                .read_raw_checked(Status::ADDRESS, &mut block)
                .await?;
            let [status, a, b, c, d, e, f, crc_errors] = block;
            Ok(Faults {
                status: Status::from_bits(status),
                driver_check: outputs.drv_chk(),
                open_or_driver: unpack_mask(&[a, b]),
                shorted: unpack_mask(&[c, d]),
                resistive: unpack_mask(&[e, f]),
                miscounted,
                crc_errors,
            })
        }

        /// Writes 0 to the status flags, the channel flags and the CRC error count. PWR is kept as
        /// it is, so this neither fakes a reset nor hides one.
        ///
        /// **It can exceed a voltage budget** if it ends limp-home, since the chip then goes back
        /// to its WIDTH registers.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn clear_faults(&mut self) -> Result<(), Error<P::Error>> {
            let pwr = self.status().await?.pwr();
            self.chip.clear_flags(Status::new().with_pwr(pwr)).await
        }

        /// Cuts the gate drivers off from the switches, so that [`Faults::drivers_high`] shows
        /// their state, or connects them again. This rests on one source.
        ///
        /// **Turn the current source off first: the check probably lights all sixteen LEDs**, which
        /// is more than a time-multiplexed source can supply. Without its driver, each gate is
        /// pulled down, and that should open its switch.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn set_driver_check(&mut self, on: bool) -> Result<(), Error<P::Error>> {
            self.modify(|value: OutCtrl| value.with_drv_chk(on)).await
        }
    }

    impl<P: Port> Chip<'_, Bus<P>> {
        /// STATUS to CERRCNT, in two frames: sources disagree on the INIT of an 8-byte write.
        pub(super) async fn clear_flags(&mut self, status: Status) -> Result<(), Error<P::Error>> {
            self.write_raw(Status::ADDRESS + 4, &[0; 4]).await?;
            let first_half = [status.into_bits(), 0, 0, 0];
            self.write_raw(Status::ADDRESS, &first_half).await
        }
    }
);

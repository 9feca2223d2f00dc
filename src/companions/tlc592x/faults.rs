//! What XERR means. Heat pulls it low at any time, an open LED only while its output is lit.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{InputPin, OutputPin};

use super::{DotCorrection, Error, Level, OnOff};

/// Why XERR is low. Chips that share the pin cannot be told apart by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Fault {
    /// A junction is above about 160 °C (TEF). This hides any open LED, and clears on cooling.
    Overheated,
    /// An output that is lit is below about 0.3 V (LOD): its LED is open, missing or unpowered.
    OpenLed,
}

/// The result of a search for open LEDs. `T` is a set of LEDs: an [`OnOff`] for each chip of a
/// chain, or a [`Bitmap`](super::Bitmap).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct OpenLeds<T> {
    pub(super) open: T,
    pub(super) untested: T,
}

impl<T> OpenLeds<T> {
    /// The LEDs that are open.
    #[must_use]
    pub const fn open(&self) -> &T {
        &self.open
    }

    /// The LEDs whose dot correction is 0. They draw no current, so XERR says nothing of them.
    #[must_use]
    pub const fn untested(&self) -> &T {
        &self.untested
    }
}

blocking_and_async!(
    mod blocking {
        use super::Interface;
        use embedded_hal::spi::SpiBus;
    }
    mod asynch {
        use super::AsyncInterface;
        use embedded_hal_async::spi::SpiBus;
    }

    impl<SPI, MODE, XLAT, BLANK, DELAY, P> Interface<SPI, MODE, XLAT, BLANK, DELAY>
    where
        SPI: SpiBus,
        MODE: OutputPin<Error = P>,
        XLAT: OutputPin<Error = P>,
        BLANK: OutputPin<Error = P>,
        DELAY: DelayNs,
    {
        /// Leaves BLANK as it was, and does not touch it unless XERR is low.
        pub(super) fn fault(
            &mut self,
            xerr: &mut impl InputPin<Error = P>,
            blanked: bool,
        ) -> Result<Option<Fault>, Error<SPI::Error, P>> {
            if !self.is_flagged(xerr)? {
                return Ok(None);
            }
            if blanked {
                return Ok(Some(Fault::Overheated));
            }
            if self.is_flagged_with_blank(xerr, true)? {
                return Ok(Some(Fault::Overheated));
            }
            // The first reading may have been heat that has just cleared.
            Ok(self.is_flagged(xerr)?.then_some(Fault::OpenLed))
        }

        /// Lights each fitted LED alone. Starts and ends blanked, and spoils the on/off latches.
        pub(super) async fn search<const CHIPS: usize>(
            &mut self,
            xerr: &mut impl InputPin<Error = P>,
            fitted: &[OnOff; CHIPS],
            levels: &[DotCorrection; CHIPS],
        ) -> Result<OpenLeds<[OnOff; CHIPS]>, Error<SPI::Error, P>> {
            let (mut open, mut untested) = ([OnOff::NONE; CHIPS], [OnOff::NONE; CHIPS]);
            self.rule_out_heat(xerr)?;
            let results = open.iter_mut().zip(&mut untested);
            let chips = fitted.iter().zip(levels).zip(results).enumerate();
            for (chip, ((fitted, levels), (open, untested))) in chips {
                for output in fitted.iter() {
                    if levels.level(output) == Level::MIN {
                        *untested = untested.with(output, true);
                        continue;
                    }
                    let alone: [_; CHIPS] =
                        core::array::from_fn(|n| OnOff::NONE.with(output, n == chip));
                    self.write(&alone).await?;
                    if self.is_flagged_with_blank(xerr, false)? {
                        self.rule_out_heat(xerr)?;
                        *open = open.with(output, true);
                    }
                }
            }
            Ok(OpenLeds { open, untested })
        }

        fn rule_out_heat(
            &mut self,
            xerr: &mut impl InputPin<Error = P>,
        ) -> Result<(), Error<SPI::Error, P>> {
            if self.is_flagged(xerr)? {
                return Err(Error::Overheated);
            }
            Ok(())
        }

        /// Reads XERR with BLANK at `blank`, then turns BLANK over even if the reading failed.
        fn is_flagged_with_blank(
            &mut self,
            xerr: &mut impl InputPin<Error = P>,
            blank: bool,
        ) -> Result<bool, Error<SPI::Error, P>> {
            let flagged = self.set_blank(blank).and_then(|()| self.is_flagged(xerr));
            let restored = self.set_blank(!blank);
            flagged.and_then(|flagged| restored.map(|()| flagged))
        }

        fn is_flagged(
            &mut self,
            xerr: &mut impl InputPin<Error = P>,
        ) -> Result<bool, Error<SPI::Error, P>> {
            self.delay.delay_us(self.config.xerr_settling.get());
            xerr.is_low().map_err(Error::pin("XERR"))
        }
    }
);

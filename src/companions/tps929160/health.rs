//! Flags, LED faults, the watchdog and fail-safe.

use core::fmt;

use super::registers::{Clr, FlagErr, FlagOpen, FlagShort, FlagSls, FlagStatus, FlexWire0, Force};
use super::variant::{Tps929160, Variant};
use super::{Driver, Error, OutputSet, Watchdog};

/// A chip's state, and the faults that it has latched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Status {
    errors: FlagErr,
    flags: FlagStatus,
}

impl Status {
    /// The faults. [`Driver::faults`] says which LEDs are behind [`FlagErr::out`].
    pub const fn errors(self) -> FlagErr {
        self.errors
    }

    /// The other flags, and the levels of the FS pins.
    pub const fn flags(self) -> FlagStatus {
        self.flags
    }

    /// Whether the chip has been reset since it was started, and so is dark and locked.
    #[must_use]
    pub const fn has_reset(self) -> bool {
        self.flags.por()
    }

    /// Whether the EEPROM and the FS pins are in charge of the outputs.
    #[must_use]
    pub const fn in_fail_safe(self) -> bool {
        self.flags.fs()
    }

    /// Whether the chip has been reset or is in fail-safe. [`Driver::start`] recovers from both.
    #[must_use]
    pub const fn needs_start(self) -> bool {
        self.has_reset() || self.in_fail_safe()
    }
}

/// The LED faults that a chip has latched. An output is checked only during a pulse that outlasts
/// the [`BlankTime`](super::BlankTime).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Faults<V = Tps929160> {
    open: OutputSet<V>,
    shorted: OutputSet<V>,
    single_led: OutputSet<V>,
}

impl<V: Variant> Faults<V> {
    /// The outputs whose string is open.
    #[must_use]
    pub const fn open(self) -> OutputSet<V> {
        self.open
    }

    /// The outputs that are shorted to ground.
    #[must_use]
    pub const fn shorted(self) -> OutputSet<V> {
        self.shorted
    }

    /// The outputs with one LED of the string shorted. The chip looks for these only when
    /// [asked](super::Config::with_single_led_short).
    #[must_use]
    pub const fn single_led_shorted(self) -> OutputSet<V> {
        self.single_led
    }

    /// The outputs with a fault of any kind.
    #[must_use]
    pub const fn outputs(self) -> OutputSet<V> {
        OutputSet::from_bits(self.open.bits() | self.shorted.bits() | self.single_led.bits())
    }

    /// Whether no output has a fault.
    #[must_use]
    pub const fn is_empty(self) -> bool {
        self.outputs().is_empty()
    }
}

impl<V: Variant> fmt::Display for Faults<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            open,
            shorted,
            single_led,
        } = self;
        write!(
            f,
            "open: {open}; shorted: {shorted}; one LED shorted: {single_led}"
        )
    }
}

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Reads the chip's flags. It clears none of them.
        ///
        /// # Errors
        /// If a frame fails after its retries.
        pub async fn status(&mut self) -> Result<Status, Error<P::Error>> {
            // A burst would reach FLAG_ADC, and reading that restarts the ADC.
            let errors = self.read().await?;
            let flags = self.read().await?;
            Ok(Status { errors, flags })
        }

        /// Reads which LEDs have faults. It clears none of them.
        ///
        /// # Errors
        /// If a frame fails after its retries.
        pub async fn faults(&mut self) -> Result<Faults<V>, Error<P::Error>> {
            let FlagSls(single_led) = self.read().await?;
            let FlagOpen(open) = self.read().await?;
            let FlagShort(shorted) = self.read().await?;
            Ok(Faults {
                open: OutputSet::from_bits(open),
                shorted: OutputSet::from_bits(shorted),
                single_led: OutputSet::from_bits(single_led),
            })
        }

        /// Reads the watchdog's setting. It lives in the EEPROM, which this crate does not change.
        ///
        /// # Errors
        /// If the frame fails after its retries.
        pub async fn watchdog(&mut self) -> Result<Watchdog, Error<P::Error>> {
            self.read().await.map(FlexWire0::watchdog)
        }
    }

    impl<P: Port, V: Variant, A> Driver<'_, Bus<P>, V, A> {
        /// Clears the flags of faults. One whose cause remains comes back.
        ///
        /// # Errors
        /// If the frame fails after its retries.
        pub async fn clear_faults(&mut self) -> Result<(), Error<P::Error>> {
            self.write(Clr::new().with_clrfault(true)).await
        }

        /// Restarts the watchdog with a frame that changes nothing. Any other frame to this chip
        /// does as well. On [`AllChips`](super::AllChips), one frame feeds a whole bus.
        ///
        /// # Errors
        /// If the frame fails after its retries.
        pub async fn feed_watchdog(&mut self) -> Result<(), Error<P::Error>> {
            self.write(Clr::new()).await
        }

        /// Hands the outputs to the EEPROM and the FS pins, as the watchdog would.
        /// [`start`](Self::start) takes them back.
        ///
        /// # Errors
        /// If a frame fails after its retries.
        pub async fn enter_fail_safe(&mut self) -> Result<(), Error<P::Error>> {
            self.write(Force::new().with_forcefs(true)).await
        }
    }
);

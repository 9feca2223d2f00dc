//! The wires to a chain, and the pin sequences that move a packet into its latches.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;

use super::{Config, Error, Mode, Register};

/// The control pins, which every chip of a chain shares.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Pins<MODE, XLAT, BLANK> {
    /// Selects a shift register.
    pub mode: MODE,
    /// Latches it. Start it low.
    pub xlat: XLAT,
    /// High turns every output off. Start it high, and pull it up on the board.
    pub blank: BLANK,
}

macro_rules! interface {
    ($(#[$meta:meta])* $name:ident) => {
        $(#[$meta])*
        #[derive(Debug)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name<SPI, MODE, XLAT, BLANK, DELAY> {
            spi: SPI,
            pins: Pins<MODE, XLAT, BLANK>,
            pub(super) delay: DELAY,
            pub(super) config: Config,
            /// XLAT may be high, or the bus may still be clocking.
            unsettled: bool,
        }

        impl<SPI, MODE, XLAT, BLANK, DELAY> $name<SPI, MODE, XLAT, BLANK, DELAY> {
            /// Takes the bus, the pins and a blocking delay, and touches none of them.
            ///
            /// Set the bus to SPI mode 0, most significant bit first, 30 MHz at most.
            #[must_use]
            pub const fn new(spi: SPI, pins: Pins<MODE, XLAT, BLANK>, delay: DELAY) -> Self {
                Self { spi, pins, delay, config: Config::new(), unsettled: true }
            }

            /// Replaces the default waits.
            #[must_use]
            pub const fn with_config(mut self, config: Config) -> Self {
                self.config = config;
                self
            }

            /// Gives the bus, the pins and the delay back.
            pub fn release(self) -> (SPI, Pins<MODE, XLAT, BLANK>, DELAY) {
                (self.spi, self.pins, self.delay)
            }
        }
    };
}

interface!(
    /// The wires to a chain, over a blocking [`SpiBus`](embedded_hal::spi::SpiBus).
    Interface
);

#[cfg(feature = "async")]
interface!(
    /// The wires to a chain, over an async [`SpiBus`](embedded_hal_async::spi::SpiBus).
    ///
    /// A future that is dropped can leave part of a packet in the shift registers. That part is
    /// never latched: XLAT is pulsed only after a whole packet, which pushes it out.
    ///
    /// Only SPI transfers are awaited. The waits around the pins last microseconds and use a
    /// blocking delay, so that a future cannot stop with XLAT high or with a test pattern lit.
    AsyncInterface
);

blocking_and_async!(
    mod blocking {
        use embedded_hal::spi::SpiBus;
    }
    mod asynch {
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
        pub(super) async fn write<R: Register, const CHIPS: usize>(
            &mut self,
            chain: &[R; CHIPS],
        ) -> Result<(), Error<SPI::Error, P>> {
            self.shift(chain).await?;
            self.latch()
        }

        /// Fills the shift registers. The outputs do not change.
        pub(super) async fn shift<R: Register, const CHIPS: usize>(
            &mut self,
            chain: &[R; CHIPS],
        ) -> Result<(), Error<SPI::Error, P>> {
            self.settle().await?;
            self.unsettled = true;
            let mode = (R::MODE == Mode::DotCorrection).into();
            self.pins.mode.set_state(mode).map_err(Error::pin("MODE"))?;
            self.pause();
            let packet = R::packet(chain);
            self.spi.write(packet.as_ref()).await.map_err(Error::Spi)?;
            // A write may return while its last bits are still leaving.
            self.spi.flush().await.map_err(Error::Spi)
        }

        /// Lowers XLAT and lets the bus finish, if an error or a dropped future has left them busy.
        pub(super) async fn settle(&mut self) -> Result<(), Error<SPI::Error, P>> {
            if self.unsettled {
                self.set_xlat(false)?;
                self.spi.flush().await.map_err(Error::Spi)?;
                self.unsettled = false;
            }
            Ok(())
        }

        /// Call it once for each `shift`: the pulse may put fault bits into the shift register.
        pub(super) fn latch(&mut self) -> Result<(), Error<SPI::Error, P>> {
            self.pause();
            self.set_xlat(true)?;
            self.set_xlat(false)?;
            self.unsettled = false;
            Ok(())
        }

        pub(super) fn set_blank(&mut self, blank: bool) -> Result<(), Error<SPI::Error, P>> {
            let pin = &mut self.pins.blank;
            pin.set_state(blank.into()).map_err(Error::pin("BLANK"))
        }

        fn set_xlat(&mut self, high: bool) -> Result<(), Error<SPI::Error, P>> {
            let pin = &mut self.pins.xlat;
            pin.set_state(high.into()).map_err(Error::pin("XLAT"))?;
            self.pause();
            Ok(())
        }

        fn pause(&mut self) {
            if self.config.edge_nanos > 0 {
                self.delay.delay_ns(self.config.edge_nanos);
            }
        }
    }
);

//! The wires to a chain, and the rules of LATCH.
//!
//! Every rise of LATCH acts on whatever the shift registers hold. So LATCH rests high, and rises
//! only straight after a whole packet. Once its level is in doubt, the one safe way back to rest
//! is a grayscale packet, which starts by lowering it.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;

use super::{Command, Config, Error, FRAME_BYTES, Mode};
use crate::units::Micros;

/// One frame for each chip, nearest chip first.
pub(super) type Frames<const CHIPS: usize> = [[u8; FRAME_BYTES]; CHIPS];

/// What is shifted in during a read. A frame of zeros would wipe a chip's control register if
/// noise on LATCH made the chip take it.
const FILLER: [u8; FRAME_BYTES] = Command::ReadStatus.to_bytes();

/// The control pins, which every chip of a chain shares.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Pins<LATCH, BLANK> {
    /// Its rise makes the chips act on a packet. Start it low.
    pub latch: LATCH,
    /// Low turns every output off. Start it low, and pull it down on the board.
    pub blank: BLANK,
}

macro_rules! interface {
    ($(#[$meta:meta])* $name:ident) => {
        $(#[$meta])*
        #[derive(Debug)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name<SPI, LATCH, BLANK, DELAY> {
            spi: SPI,
            pins: Pins<LATCH, BLANK>,
            delay: DELAY,
            pub(super) config: Config,
            /// LATCH is known to be high.
            pub(super) resting: bool,
            /// The bus may still be clocking.
            busy: bool,
            /// The last thing on the wires was a grayscale latch.
            control_is_next_out: bool,
            /// Tells a marker from one that an earlier read left in too long a chain.
            markers: u8,
        }

        impl<SPI, LATCH, BLANK, DELAY> $name<SPI, LATCH, BLANK, DELAY> {
            /// Takes the bus, the pins and a blocking delay, and touches none of them.
            ///
            /// Set the bus to SPI mode 0, most significant bit first, 4 MHz at most.
            #[must_use]
            pub const fn new(spi: SPI, pins: Pins<LATCH, BLANK>, delay: DELAY) -> Self {
                Self {
                    spi,
                    pins,
                    delay,
                    config: Config::new(),
                    resting: false,
                    busy: true,
                    control_is_next_out: false,
                    markers: 0,
                }
            }

            /// Replaces the default settings.
            #[must_use]
            pub const fn with_config(mut self, config: Config) -> Self {
                self.config = config;
                self
            }

            /// Gives the bus, the pins and the delay back.
            pub fn release(self) -> (SPI, Pins<LATCH, BLANK>, DELAY) {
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
    /// never latched: LATCH rises only after a whole packet, which pushes it out. One that is dropped
    /// while it repairs a chip leaves the chain dark until the next call.
    ///
    /// The waits around the pins last microseconds and use a blocking delay, so that a future
    /// cannot stop halfway through a latch.
    AsyncInterface
);

blocking_and_async!(
    mod blocking {
        use embedded_hal::spi::SpiBus;
    }
    mod asynch {
        use embedded_hal_async::spi::SpiBus;
    }

    impl<SPI, LATCH, BLANK, DELAY, P> Interface<SPI, LATCH, BLANK, DELAY>
    where
        SPI: SpiBus,
        LATCH: OutputPin<Error = P>,
        BLANK: OutputPin<Error = P>,
        DELAY: DelayNs,
    {
        /// Fills the shift registers, farthest chip first. The outputs do not
        /// change. [`Mode::Control`] needs LATCH at rest.
        ///
        /// Returns `true` if `frames` now holds the chips' control registers.
        pub(super) async fn shift<const CHIPS: usize>(
            &mut self,
            mode: Mode,
            frames: &mut Frames<CHIPS>,
        ) -> Result<bool, Error<SPI::Error, P>> {
            let grayscale = mode == Mode::Grayscale;
            let listen = self.control_is_next_out && grayscale && self.config.readback();
            if grayscale {
                self.lower_latch().await?;
            }
            (self.busy, self.control_is_next_out) = (true, false);
            frames.reverse();
            let packet = frames.as_flattened_mut();
            if listen {
                self.spi
                    .transfer_in_place(packet)
                    .await
                    .map_err(Error::Spi)?;
            } else {
                self.spi.write(packet).await.map_err(Error::Spi)?;
            }
            self.flush().await?;
            frames.reverse();
            Ok(listen)
        }

        /// Call it once for each `shift`: the rise may replace what the shift registers hold.
        pub(super) fn latch(&mut self, mode: Mode) -> Result<(), Error<SPI::Error, P>> {
            self.pause();
            if mode == Mode::Control {
                self.set_latch(false)?;
            }
            self.set_latch(true)?;
            self.control_is_next_out = mode == Mode::Grayscale;
            Ok(())
        }

        /// Empties the shift registers, behind a marker that has to come out straight after them.
        /// Without it, a dead SDO would read as a chain with no faults.
        pub(super) async fn unload<const CHIPS: usize>(
            &mut self,
        ) -> Result<Frames<CHIPS>, Error<SPI::Error, P>> {
            (self.busy, self.control_is_next_out) = (true, false);
            self.markers = self.markers.wrapping_add(1);
            let mut marker = FILLER;
            [marker[34], marker[35]] = [self.markers, !self.markers];
            let (mut frames, mut last) = ([FILLER; CHIPS], FILLER);
            if let Some(first) = frames.first_mut() {
                *first = marker;
            }
            let packet = frames.as_flattened_mut();
            self.spi
                .transfer_in_place(packet)
                .await
                .map_err(Error::Spi)?;
            self.spi
                .transfer_in_place(&mut last)
                .await
                .map_err(Error::Spi)?;
            self.flush().await?;
            if last != marker {
                return Err(Error::BrokenChain { chips: CHIPS });
            }
            frames.reverse();
            Ok(frames)
        }

        pub(super) async fn lower_latch(&mut self) -> Result<(), Error<SPI::Error, P>> {
            if self.busy {
                self.flush().await?;
                self.pause();
            }
            self.set_latch(false)
        }

        pub(super) fn set_blank(&mut self, blank: bool) -> Result<(), Error<SPI::Error, P>> {
            let pin = &mut self.pins.blank;
            pin.set_state((!blank).into()).map_err(Error::pin("BLANK"))
        }

        pub(super) fn wait(&mut self, time: Micros) {
            self.delay.delay_us(time.get());
        }

        /// A write may return while its last bits are still leaving.
        async fn flush(&mut self) -> Result<(), Error<SPI::Error, P>> {
            self.spi.flush().await.map_err(Error::Spi)?;
            self.busy = false;
            Ok(())
        }

        fn set_latch(&mut self, high: bool) -> Result<(), Error<SPI::Error, P>> {
            self.resting = false;
            let pin = &mut self.pins.latch;
            pin.set_state(high.into()).map_err(Error::pin("LATCH"))?;
            self.resting = high;
            self.pause();
            Ok(())
        }

        fn pause(&mut self) {
            if self.config.edge_nanos() > 0 {
                self.delay.delay_ns(self.config.edge_nanos());
            }
        }
    }
);

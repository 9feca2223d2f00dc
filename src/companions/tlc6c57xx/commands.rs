//! Commands, reads and raw packets.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;

use super::frame::{Field, Frame};
use super::interface::Frames;
use super::register::decode;
use super::{Command, Control, Error, FRAME_BYTES, Grayscale, Mode, Readable, Status, Tlc6c57xx};
use crate::companions::daisy::split;

/// What a chip makes of a frame that is sent with LATCH high.
#[derive(Clone, Copy, PartialEq)]
enum Action {
    Configure,
    Quick,
    Test,
    /// The global reset, or else a write of the control register.
    Unknown,
}

impl Action {
    fn of(frame: &[u8; FRAME_BYTES]) -> Self {
        let code = Frame(*frame).get(Field::CODE);
        match Command::from_code(code) {
            Some(Command::TestPins | Command::TestDetectors) => Self::Test,
            Some(_) => Self::Quick,
            None if code == 0 => Self::Configure,
            None => Self::Unknown,
        }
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

    impl<SPI, LATCH, BLANK, DELAY, P, const CHIPS: usize>
        Tlc6c57xx<Interface<SPI, LATCH, BLANK, DELAY>, CHIPS>
    where
        SPI: SpiBus,
        LATCH: OutputPin<Error = P>,
        BLANK: OutputPin<Error = P>,
        DELAY: DelayNs,
    {
        /// Checks that the board has `CHIPS` chips in an unbroken chain. It latches nothing, so it
        /// can come before [`start`](Self::start). It cannot tell one part from the other.
        ///
        /// # Errors
        /// [`Error::BrokenChain`], or if the bus fails.
        pub async fn check_chain(&mut self) -> Result<(), Error<SPI::Error, P>> {
            self.interface.unload::<CHIPS>().await.map(drop)
        }

        /// Reads one register from every chip: [`Grayscale`], [`Control`] or [`Status`], chip 0
        /// first. The G group of a TLC6C5716 reads as zeros. The light is not disturbed.
        ///
        /// # Errors
        /// [`Error::NotStarted`], [`Error::BrokenChain`], or if the bus or a pin fails.
        pub async fn read<R: Readable>(&mut self) -> Result<[R; CHIPS], Error<SPI::Error, P>> {
            let frames = self.read_raw(R::READ).await?;
            Ok(decode(&frames, &self.parts))
        }

        /// Runs a command in every chip, and returns what each shift register then holds, chip 0
        /// first.
        ///
        /// # Errors
        /// As for [`read`](Self::read).
        pub async fn read_raw(
            &mut self,
            command: Command,
        ) -> Result<[[u8; FRAME_BYTES]; CHIPS], Error<SPI::Error, P>> {
            self.command(command).await?;
            self.interface.unload().await
        }

        /// Runs a command in every chip. The chain is blanked for the two tests. SDO is not needed.
        ///
        /// # Errors
        /// [`Error::NotStarted`], or if the bus or a pin fails.
        pub async fn command(&mut self, command: Command) -> Result<(), Error<SPI::Error, P>> {
            self.check_started()?;
            self.restore().await?;
            self.run_command(command).await?;
            self.restore().await
        }

        /// Latches a packet given in sending order: farthest chip first, bit 287 first.
        ///
        /// With [`Mode::Control`], commands and control registers can be mixed. The chips have no "do
        /// nothing" code, so give a chip a read command to leave it as it is. A code that is not a known
        /// [`Command`] is sent too, and then both registers are written again.
        ///
        /// # Errors
        /// [`Error::PacketLength`], or as for [`write`](Self::write).
        pub async fn write_raw(
            &mut self,
            mode: Mode,
            packet: &[u8],
        ) -> Result<(), Error<SPI::Error, P>> {
            let frames = split(packet).ok_or(Error::PacketLength {
                expected: FRAME_BYTES * CHIPS,
                found: packet.len(),
            })?;
            if mode == Mode::Grayscale {
                return self.write(&frames.map(Grayscale::from_bytes)).await;
            }
            self.check_started()?;
            let mut control = *self.control();
            for (control, frame) in control.iter_mut().zip(&frames) {
                if Action::of(frame) == Action::Configure {
                    *control = Control::from_bytes(*frame);
                }
            }
            let control = self.as_held(&control);
            self.check_duties(&control)?;
            self.restore().await?;
            self.run(frames, &control).await?;
            self.latches.control.values = control;
            self.restore().await
        }

        /// Clears the error flags whose faults have gone, and returns the status from before.
        ///
        /// # Errors
        /// As for [`read`](Self::read).
        pub async fn clear_errors(&mut self) -> Result<[Status; CHIPS], Error<SPI::Error, P>> {
            let frames = self.read_raw(Command::ClearErrors).await?;
            Ok(decode(&frames, &self.parts))
        }

        /// Reads both registers back, and returns whether every chip held what it had been sent.
        /// If one did not, as after a dip in its supply, both are written again.
        ///
        /// # Errors
        /// As for [`read`](Self::read).
        pub async fn verify(&mut self) -> Result<bool, Error<SPI::Error, P>> {
            if self.read::<Control>().await? == *self.control()
                && self.read::<Grayscale>().await? == *self.grayscale()
            {
                return Ok(true);
            }
            self.repairs = self.repairs.saturating_add(1);
            self.cycle.note_reset();
            (
                self.latches.control.in_doubt,
                self.latches.grayscale.in_doubt,
            ) = (true, true);
            self.restore().await.map(|()| false)
        }

        /// Runs a command in every chip. LATCH has to be at rest.
        pub(super) async fn run_command(
            &mut self,
            command: Command,
        ) -> Result<(), Error<SPI::Error, P>> {
            self.run([command.to_bytes(); CHIPS], &{ *self.control() })
                .await
        }

        /// Latches frames that leave the chips with `control`, and waits for them to act.
        async fn run(
            &mut self,
            mut frames: Frames<CHIPS>,
            control: &[Control; CHIPS],
        ) -> Result<(), Error<SPI::Error, P>> {
            let actions = frames.each_ref().map(Action::of);
            let unknown = actions.contains(&Action::Unknown);
            let slow = unknown || actions.contains(&Action::Test);
            let configures = actions.contains(&Action::Configure);
            self.interface.shift(Mode::Control, &mut frames).await?;
            if slow || configures && self.must_blank_for(control) {
                self.darken()?;
            }
            self.latches.grayscale.in_doubt |= unknown;
            let in_doubt = self.latches.control.in_doubt || unknown;
            self.latches.control.in_doubt = in_doubt || configures;
            self.interface.latch(Mode::Control)?;
            self.latches.control.in_doubt = in_doubt;
            let config = self.interface.config;
            self.interface.wait(if slow {
                config.test_time()
            } else {
                config.command_time()
            });
            Ok(())
        }
    }
);

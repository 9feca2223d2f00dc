//! Reads and writes of any length.

use super::{Ack, Cause, Config, Destination, Endpoint, Error, Refusal, Request, Target};
use crate::frame::wire::Operation;

const REGISTERS: usize = 256;

fn check_range<E>(to: Destination, register: u8, len: usize) -> Result<(), Error<E>> {
    if len > REGISTERS - usize::from(register) {
        return Err(Error::new(to.target, register, Cause::PastLastRegister));
    }
    Ok(())
}

fn check_broadcast<E>(config: &Config, to: Destination, register: u8) -> Result<(), Error<E>> {
    if to.target == Target::All && !config.broadcasts() {
        let cause = Cause::Refused(Refusal::NoBroadcasts);
        return Err(Error::new(to.target, register, cause));
    }
    Ok(())
}

blocking_and_async!(
    impl<P: Port> Bus<P> {
        /// Fills `data` from consecutive registers. Frames come in a few lengths only, so it uses
        /// the longest that fit, one after another.
        ///
        /// ```
        #[doc = include_str!("example.txt")]
        /// let chip = Endpoint::tps9266x(Address::of::<0>());
        /// board.inject(Fault::LostReply); // The bus tries again.
        /// let mut icid = [0];
        /// bus.read(chip, 0xFF, &mut icid)?;
        /// assert_eq!(Part::from_icid(icid[0]), Some(Part::Tps92664));
        /// # }
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        ///
        /// # Errors
        /// If it would run past register 0xFF, or a frame fails after its retries. A failed frame
        /// leaves its part of `data` as it was.
        #[inline(never)] // Saves stack.
        pub async fn read(
            &mut self,
            from: Endpoint,
            mut register: u8,
            mut data: &mut [u8],
        ) -> Result<(), Error<P::Error>> {
            let to = from.destination();
            check_range(to, register, data.len())?;
            while let len @ 1.. = to.wire.lengths.at_most(data.len())
                && let Some(part) = data.split_off_mut(..len)
            {
                let request = Request {
                    to,
                    register,
                    operation: Operation::Read(len),
                    ack: Ack::Required,
                    retries: self.line.config.retries(),
                };
                self.exchange(&request, part).await?;
                register = register.wrapping_add(len as u8);
            }
            Ok(())
        }

        /// Writes `data` to consecutive registers: in one frame if there is one of that length,
        /// and otherwise in the longest that fit. It checks no voltage budget.
        ///
        /// A frame that starts an action is never retried. That is one which reaches a TPS92664's
        /// MTP_PROG registers, or a TPS92662's or TPS92663's I2CCTRL or I2CDAT.
        ///
        /// ```
        #[doc = include_str!("example.txt")]
        /// let chip = Endpoint::tps9266x(Address::of::<0>());
        /// bus.write(chip, 0x29, &[0x40; 20])?; // The block of WIDTH registers
        ///
        /// let mut block = [0; 20];
        /// bus.read(chip, 0x29, &mut block)?;
        /// assert_eq!(block, [0x40; 20]);
        /// # }
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        ///
        /// # Errors
        /// If it would run past register 0xFF, it is a broadcast and the bus allows none, or a
        /// frame fails after its retries. The frames before that one have been sent, and the failed
        /// one may or may not have reached the chip.
        pub async fn write(
            &mut self,
            to: impl Into<Destination>,
            mut register: u8,
            mut data: &[u8],
        ) -> Result<(), Error<P::Error>> {
            let to = to.into();
            check_broadcast(&self.line.config, to, register)?;
            check_range(to, register, data.len())?;
            while let len @ 1.. = to.wire.lengths.at_most(data.len())
                && let Some(part) = data.split_off(..len)
            {
                let last = register + (len - 1) as u8;
                let repeatable = last <= to.wire.last_repeatable
                    && !(to.wire.triggers.iter()).any(|at| (register..=last).contains(at));
                let request = Request {
                    to,
                    register,
                    operation: Operation::Write(part),
                    ack: self.line.config.ack(),
                    retries: if repeatable {
                        self.line.config.retries()
                    } else {
                        0
                    },
                };
                self.exchange(&request, &mut []).await?;
                register = last.wrapping_add(1);
            }
            Ok(())
        }

        /// Sends one write frame and never repeats it. `ack` takes the place of the bus's setting.
        /// The result is the first byte of the acknowledge, if one came.
        ///
        /// A broadcast to TPS92661s with no data sends their sync frame.
        ///
        /// ```
        #[doc = include_str!("example.txt")]
        /// let chip = Endpoint::tps9266x(Address::of::<0>());
        /// let answer = bus.write_once(chip, 0x29, &[0; 20], Ack::Optional)?;
        /// assert_eq!(answer, Some(0x7F));
        /// # }
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        ///
        /// # Errors
        /// If no frame has that length, it would run past register 0xFF, it is a broadcast and the
        /// bus allows none, or the exchange fails.
        pub async fn write_once(
            &mut self,
            to: impl Into<Destination>,
            register: u8,
            data: &[u8],
            ack: Ack,
        ) -> Result<Option<u8>, Error<P::Error>> {
            let to = to.into();
            check_broadcast(&self.line.config, to, register)?;
            check_range(to, register, data.len())?;
            let request = Request {
                to,
                register,
                operation: Operation::Write(data),
                ack,
                retries: 0,
            };
            let mut answer = [0];
            let answered = self.exchange(&request, &mut answer).await?;
            Ok(answered.then_some(answer[0]))
        }
    }
);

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
        /// Fills `data` from consecutive registers, in the longest frames that fit.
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
        /// and otherwise in the longest that fit. A frame that reaches a TPS92664's MTP_PROG
        /// registers, or the second generation's I2CCTRL or I2CDAT, is never retried.
        ///
        /// # Errors
        /// If it would run past register 0xFF, it is a broadcast and the bus allows none, or a
        /// frame fails after its retries. The frames before that one have arrived, and it may have.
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

        /// Sends exactly one write frame, once, and returns the first byte of its acknowledge if
        /// one came. To all TPS92661s, a write of no data is the sync frame.
        ///
        /// # Errors
        /// If no frame has that length, it would run past register 0xFF, it is a broadcast and the
        /// bus allows none, or it fails.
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

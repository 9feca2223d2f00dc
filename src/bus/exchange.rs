//! One frame and its answer, and the way back to a clean line.

use super::answer::Expected;
use super::{Ack, Cause, Destination, Error, Target};
use crate::frame::wire::{Operation, Recovery};
use crate::frame::{self, Frame};
use crate::port::Transfer;
use crate::units::Micros;

/// The echo of a read, and the longest reply.
const MOST_RECEIVED: usize = 39;
/// More than this many unconfirmed bytes are taken not to fit the transmitter's queue.
const MOST_BACKLOG: u16 = 512;
/// How often to wait for a quiet line before calling it busy.
const QUIET_TRIES: u8 = 4;
/// Reads in one drain: enough for the 4 KiB that an operating system may have stored up.
const DRAIN_READS: u8 = 128;

/// One frame to send.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub to: Destination,
    pub register: u8,
    pub operation: Operation<'a>,
    pub ack: Ack,
    pub retries: u8,
}

impl Request<'_> {
    fn expected(&self) -> Expected {
        let wire = self.to.wire;
        match self.operation {
            Operation::Read(len) => Expected {
                len: len + usize::from(wire.reply_overhead),
                optional: false,
                parse: wire.parse_reply,
            },
            Operation::Write(_) => Expected {
                len: match (self.ack, self.to.target) {
                    (Ack::Off, _) | (_, Target::All) => 0,
                    _ => wire.ack_len.into(),
                },
                optional: self.ack == Ack::Optional,
                parse: wire.parse_ack,
            },
        }
    }
}

blocking_and_async!(
    impl<P: Port> Bus<P> {
        /// Sends a communications reset, which returns every matrix manager to expecting the start
        /// of a frame. Registers and PWM are untouched.
        ///
        /// # Errors
        /// If the line does not go quiet, or the port fails.
        pub async fn reset(&mut self) -> Result<(), Error<P::Error>> {
            self.recover(Recovery::Break).await.map_err(Error::on_line)
        }

        /// Sends `request` until it succeeds or is out of retries. The answer's payload goes to
        /// `payload`; the result says whether there was one.
        pub(crate) async fn exchange(
            &mut self,
            request: &Request<'_>,
            payload: &mut [u8],
        ) -> Result<bool, Error<P::Error>> {
            let Request {
                to,
                register,
                operation,
                ..
            } = *request;
            let mut frame = Frame::EMPTY;
            let mut retries = request.retries;
            let cause = match (to.wire.encode)(&mut frame, to.target, register, operation) {
                Err(error) => Cause::BadRequest(error),
                Ok(()) if !to.wire.lengths.contains(operation.len().max(1)) => {
                    Cause::BadRequest(frame::Error::length(operation.len()))
                }
                Ok(()) => loop {
                    if (self.line.unsettled || self.drain().await.is_err())
                        && let Err(cause) = self.recover(to.wire.recovery).await
                    {
                        break cause;
                    }
                    let result = self.attempt(request, &frame, payload).await;
                    if self.line.unsettled {
                        // If this fails too, the line stays unsettled and the next frame says so.
                        let _ = self.recover(to.wire.recovery).await;
                    }
                    match result {
                        Ok(answered) => return Ok(answered),
                        Err(cause) if retries == 0 => break cause,
                        Err(_) => retries -= 1,
                    }
                },
            };
            Err(Error::new(to.target, register, cause))
        }

        async fn attempt(
            &mut self,
            request: &Request<'_>,
            frame: &[u8],
            payload: &mut [u8],
        ) -> Result<bool, Cause<P::Error>> {
            let (line, expected) = (&mut self.line, request.expected());
            let echo = line.config.echo();
            let due = expected.len + if echo { frame.len() } else { 0 };
            let on_wire = line.config.wire_time(frame.len() + expected.len);
            line.backlog = MOST_BACKLOG.min(line.backlog + frame.len() as u16);
            let queued = line
                .config
                .wire_time(usize::from(line.backlog) + expected.len);
            let timeout = queued + line.config.margin().get();

            let mut buffer = [0; MOST_RECEIVED];
            let buffer = buffer.get_mut(..due).unwrap_or(&mut []);
            let mut transfer = Transfer::new(frame, buffer, Micros::new(timeout)).with_echo(echo);
            line.unsettled = true;
            self.port
                .transfer(&mut transfer)
                .await
                .map_err(Cause::Port)?;
            if !transfer.unsent().is_empty() {
                return Err(Cause::SendTimeout);
            }
            if due > 0 {
                line.backlog = 0;
                let took = if transfer.is_done() { on_wire } else { timeout };
                line.spent = line.spent.wrapping_add(took);
            }

            let answer = line.judge(frame, transfer.received(), expected)?;
            for (slot, &byte) in payload.iter_mut().zip(answer.unwrap_or(&[])) {
                *slot = byte;
            }
            line.echo_proven |= answer.is_some();
            let foreign = request
                .to
                .wire
                .foreign_lengths
                .contains(request.operation.len());
            line.unsettled = !transfer.is_done() || foreign && line.config.mixed_generations();
            Ok(answer.is_some())
        }

        /// Waits out whatever is on the line, and puts the chips back in step.
        pub(crate) async fn recover(&mut self, recovery: Recovery) -> Result<(), Cause<P::Error>> {
            self.line.unsettled = true;
            let config = &self.line.config;
            let quiet_time = config.margin().get() + config.wire_time(MOST_RECEIVED);
            let mut quiet = Ok(());
            for _ in 0..QUIET_TRIES {
                self.wait(Micros::new(quiet_time)).await;
                quiet = self.drain().await;
                if quiet.is_ok() {
                    break;
                }
            }
            // Even on a busy line: no chip talks for this long, and a break that was dropped
            // halfway has left the line low until another one ends.
            let idle = match recovery {
                Recovery::Break => {
                    let low = self.line.config.break_low();
                    self.port.send_break(low).await.map_err(Cause::Port)?;
                    self.line.config.break_idle()
                }
                #[cfg(feature = "tps929160")]
                Recovery::Idle(time) => Micros::new(time.into()),
            };
            self.wait(idle).await;
            // Our own break comes back as an error, a zero, both or neither.
            let _ = self.drain().await;
            self.line.unsettled = quiet.is_err();
            quiet
        }

        /// Discards all input. It is an error if there was any.
        async fn drain(&mut self) -> Result<(), Cause<P::Error>> {
            let mut found = Ok(());
            for _ in 0..DRAIN_READS {
                let mut buffer = [0; 32];
                let mut transfer = Transfer::new(&[], &mut buffer, Micros::ZERO);
                found = match self.port.transfer(&mut transfer).await {
                    Ok(()) if transfer.received().is_empty() => break,
                    Ok(()) => Err(Cause::LineBusy),
                    Err(error) => Err(Cause::Port(error)),
                };
            }
            found
        }
    }
);

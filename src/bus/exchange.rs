//! One frame and its answer.

use super::answer::Expected;
use super::{Ack, Cause, Destination, Error, State, Target};
use crate::frame::wire::Operation;
use crate::frame::{self, Frame};
use crate::port::Transfer;
use crate::units::Micros;

/// The echo of a read, and the longest reply.
pub(super) const MOST_RECEIVED: usize = 39;
/// More than this many unconfirmed bytes are taken not to fit the transmitter's queue.
const MOST_BACKLOG: u16 = 512;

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
                    if let Err(cause) = self.prepare(to.wire.recovery).await {
                        break cause;
                    }
                    let result = self.attempt(request, &frame, payload).await;
                    if self.line.state != State::Settled {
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
            line.backlog = MOST_BACKLOG.min(line.backlog + frame.len() as u16);
            let queued = usize::from(line.backlog) + expected.len;
            let timeout = Micros::new(line.config.wire_time(queued) + line.config.margin().get());

            let mut buffer = [0; MOST_RECEIVED];
            let buffer = buffer.get_mut(..due).unwrap_or(&mut []);
            let mut transfer = Transfer::new(frame, buffer, timeout).with_echo(echo);
            let doubtful = line.overdue;
            // An echo ties each answer to its command, so none can pass for another.
            line.overdue |= expected.len > 0 && !echo;
            line.state = State::Unsettled;
            self.port
                .transfer(&mut transfer)
                .await
                .map_err(Cause::Port)?;
            if !transfer.unsent().is_empty() {
                return Err(Cause::SendTimeout);
            }
            if due > 0 {
                line.backlog = 0;
                line.spent = line.spent.wrapping_add(if transfer.is_done() {
                    line.config.least_wire_time(frame.len() + expected.len)
                } else {
                    timeout.get()
                });
            }

            let answer = line.judge(frame, transfer.received(), expected)?;
            if let Some(answer) = answer {
                if doubtful {
                    // If this was the overdue answer, the real one is behind it.
                    self.wait(timeout).await;
                    self.drain().await.map_err(|_| Cause::LateReply)?;
                }
                for (slot, &byte) in payload.iter_mut().zip(answer) {
                    *slot = byte;
                }
                (self.line.overdue, self.line.echo_proven) = (false, true);
            }
            if transfer.is_done() {
                let foreign_lengths = request.to.wire.foreign_lengths;
                if !self.line.config.mixed_generations()
                    || !foreign_lengths.contains(request.operation.len())
                {
                    self.line.state = State::Settled;
                } else if due > 0 {
                    self.line.state = State::OutOfStep;
                }
            }
            Ok(answer.is_some())
        }
    }
);

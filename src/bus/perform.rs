//! Carries an exchange out on a port. Every decision is the exchange's.

use super::{Ack, Action, Destination, Error, Exchange, Pace, Report, Request, Target, Verdict};
use crate::frame::wire::{Operation, RESET_ONLY};
use crate::port::Transfer;
use crate::units::Micros;

/// Reads in one drain: enough for the 4 KiB that an operating system may have stored up.
const DRAIN_READS: u16 = 512;

blocking_and_async!(
    impl<P: Port> Bus<P> {
        /// Sends a communications reset, which returns every matrix manager to expecting the start
        /// of a frame. Registers and PWM are untouched.
        ///
        /// ```
        #[doc = include_str!("example.txt")]
        /// board.exchange(&[0x4B, 0x20]); // Half a frame, from firmware that then restarted
        /// bus.reset()?;
        ///
        /// bus.set_config(bus.config().with_retries(0));
        /// bus.read(Endpoint::tps9266x(Address::of::<0>()), 0xFF, &mut [0])?;
        /// # }
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        ///
        /// # Errors
        /// If the line does not go quiet, or the port fails.
        pub async fn reset(&mut self) -> Result<(), Error<P::Error>> {
            let request = Request {
                to: Destination::in_format(&RESET_ONLY, Target::All),
                register: 0,
                operation: Operation::Write(&[]),
                ack: Ack::Off,
                retries: 0,
            };
            let mut exchange = Exchange::new(&self.line, &request, Pace::Patient);
            exchange.begin_reset(&mut self.line);
            let port_error = self.perform(&mut exchange, &mut []).await;
            match exchange.verdict() {
                Verdict::Failed(cause) => Err(Error::on_line(cause.with_port_error(port_error))),
                _ => Ok(()),
            }
        }

        /// Sends `request` until it succeeds or is out of retries. The answer's payload goes to
        /// `payload`; the result says whether there was one.
        pub(crate) async fn exchange(
            &mut self,
            request: &Request<'_>,
            payload: &mut [u8],
        ) -> Result<bool, Error<P::Error>> {
            match self.exchange_at(Pace::Patient, request, payload).await {
                (Verdict::Failed(cause), port_error) => {
                    let cause = cause.with_port_error(port_error);
                    Err(Error::new(request.to.target, request.register, cause))
                }
                (verdict, _) => Ok(verdict == Verdict::Answered),
            }
        }

        /// As [`exchange`](Self::exchange), with the port's error apart from the verdict.
        #[inline(never)] // Saves stack.
        pub(crate) async fn exchange_at(
            &mut self,
            pace: Pace,
            request: &Request<'_>,
            payload: &mut [u8],
        ) -> (Verdict, Option<P::Error>) {
            let mut exchange = Exchange::new(&self.line, request, pace);
            exchange.begin(&mut self.line, request);
            let port_error = self.perform(&mut exchange, payload).await;
            (exchange.verdict(), port_error)
        }

        /// Runs an exchange to its end, and returns the port's error if one is to blame.
        async fn perform(
            &mut self,
            exchange: &mut Exchange,
            payload: &mut [u8],
        ) -> Option<P::Error> {
            // Whole words are quicker to clear.
            let (mut buffer, mut port_error) = ([0; Action::MAX_LEN.next_multiple_of(4)], None);
            while let Some(action) = exchange.action(&self.line) {
                let result = match action {
                    Action::Transfer {
                        send,
                        receive,
                        timeout,
                    } => {
                        let room = buffer.get_mut(..receive).unwrap_or_default();
                        let transfer = Transfer::new(send, room, timeout);
                        self.transfer(transfer).await
                    }
                    Action::Drain => self.drain().await.map(Some),
                    Action::Break(low) => self.port.send_break(low).await.map(|()| Some(0)),
                    Action::Pause(time) => {
                        self.port.wait(time).await;
                        Ok(Some(0))
                    }
                    Action::Idle(_) => break,
                };
                let report = match result {
                    Ok(Some(len)) => Report::Received(buffer.get(..len).unwrap_or_default()),
                    Ok(None) => Report::SendTimeout,
                    Err(error) => {
                        if exchange.blames_port() {
                            port_error = Some(error);
                        }
                        Report::PortError
                    }
                };
                exchange.report(&mut self.line, report);
            }
            if exchange.verdict() == Verdict::Answered {
                exchange.copy_payload(&buffer, payload);
            }
            port_error
        }

        /// The number of bytes received, or none if the frame was not all sent.
        async fn transfer(&mut self, transfer: Transfer<'_>) -> Result<Option<usize>, P::Error> {
            let mut transfer = transfer.with_echo(self.line.config.echo());
            if let Err(error) = self.port.transfer(&mut transfer).await {
                // Some UARTs keep the error of our own break until the next byte is read. Answering
                // it with another break would never end. If a byte was really lost, this fails too.
                let is_own = self.line.after_break && transfer.received().is_empty();
                if !is_own
                    || self.port.transfer(&mut transfer).await.is_err()
                    || !transfer.is_done()
                {
                    return Err(error);
                }
            }
            let len = transfer.received().len();
            Ok(transfer.unsent().is_empty().then_some(len))
        }

        /// Discards all input. The result is 1 if there was any, and 0 if not.
        async fn drain(&mut self) -> Result<usize, P::Error> {
            let mut found = Ok(0);
            for _ in 0..DRAIN_READS {
                let mut buffer = [0; 8];
                let mut transfer = Transfer::new(&[], &mut buffer, Micros::ZERO);
                found = match self.port.transfer(&mut transfer).await {
                    Ok(()) if transfer.received().is_empty() => break,
                    Ok(()) => Ok(1),
                    Err(error) => Err(error),
                };
            }
            found
        }
    }
);

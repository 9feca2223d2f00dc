//! The way back to a clean line.

use super::exchange::MOST_RECEIVED;
use super::{Cause, Error, State};
use crate::frame::wire::Recovery;
use crate::port::Transfer;
use crate::units::Micros;

/// How often to wait for a quiet line before calling it busy.
const QUIET_TRIES: u8 = 4;
/// Reads in one drain: enough for the 4 KiB that an operating system may have stored up.
const DRAIN_READS: u16 = 512;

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

        /// Makes sure that a frame can be sent now.
        pub(super) async fn prepare(&mut self, recovery: Recovery) -> Result<(), Cause<P::Error>> {
            if self.line.config.echo() {
                // A UART delivers a byte halfway through its stop bit, when the chip that sent it
                // still holds a shared line.
                self.port.wait(self.line.config.turnaround()).await;
            }
            if self.line.state == State::Settled && self.drain().await.is_ok() {
                return Ok(());
            }
            self.recover(recovery).await
        }

        /// Waits out whatever is on the line, and puts the chips back in step.
        pub(crate) async fn recover(&mut self, recovery: Recovery) -> Result<(), Cause<P::Error>> {
            let config = &self.line.config;
            let quiet_time = Micros::new(match self.line.state {
                State::OutOfStep => config.wire_time(1),
                _ => config.wire_time(MOST_RECEIVED) + config.margin().get(),
            });
            self.line.state = State::Unsettled;
            let mut quiet = Ok(());
            for _ in 0..QUIET_TRIES {
                self.wait(quiet_time).await;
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
            quiet?;
            self.line.state = State::Settled;
            Ok(())
        }

        /// Discards all input. It is an error if there was any.
        #[inline(never)] // Saves stack.
        pub(super) async fn drain(&mut self) -> Result<(), Cause<P::Error>> {
            let mut found = Ok(());
            for _ in 0..DRAIN_READS {
                let mut buffer = [0; 8];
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

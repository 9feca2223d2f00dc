//! Access to all the chips of one generation together.

use super::refused;
use crate::Generation;
use crate::bus::{self, Destination, Error, Refusal, Target};
use crate::chips::registers::tps9266x::{CmwTap, PwmTick};
use crate::register::Register;

/// The bits by which a chip drives SYNC or the clock, and their register.
#[derive(Clone, Copy)]
pub(crate) struct ClockOutputs {
    pub register: u8,
    pub bits: u8,
}

pub(crate) struct Group<'bus, B> {
    pub(super) bus: &'bus mut B,
    everyone: Destination,
}

impl<'bus, B> Group<'bus, B> {
    pub(crate) const fn new(bus: &'bus mut B, generation: Generation) -> Self {
        Self {
            bus,
            everyone: Destination::broadcast(generation),
        }
    }
}

/// Why the user may not broadcast `data` to `register`, if it would do harm.
fn objection(
    line: &bus::Config,
    outputs: ClockOutputs,
    register: u8,
    data: &[u8],
) -> Option<Refusal> {
    let same_in_both = matches!(register, CmwTap::ADDRESS | PwmTick::ADDRESS);
    if register == outputs.register && data.iter().any(|byte| byte & outputs.bits != 0) {
        Some(Refusal::OneChipOnly)
    } else if line.mixed_generations() && !same_in_both {
        Some(Refusal::MixedGenerations)
    } else {
        None
    }
}

blocking_and_async!(
    impl<P: Port> Group<'_, Bus<P>> {
        pub(crate) async fn write<R: Register>(&mut self, value: R) -> Result<(), Error<P::Error>> {
            let bytes = value.to_bytes();
            self.bus
                .write(self.everyone, R::ADDRESS, bytes.as_ref())
                .await
        }

        /// Broadcasts the user's own value, unless that would do harm.
        pub(crate) async fn write_unless_harmful<R: Register>(
            &mut self,
            outputs: ClockOutputs,
            value: R,
        ) -> Result<(), Error<P::Error>> {
            let line = self.bus.config();
            match objection(&line, outputs, R::ADDRESS, value.to_bytes().as_ref()) {
                Some(why) => Err(refused(Target::All, R::ADDRESS, why)),
                None => self.write(value).await,
            }
        }
    }
);

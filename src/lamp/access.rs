//! A lamp's exchanges with one chip, each with its proof.
//!
//! Some are never inlined, so that their buffers do not add up in the caller's stack frame.

use super::cover::Cover;
use super::family::{BLOCK, Health, Put, STATUS, Setting};
use super::layout::Wiring;
use super::node::Stage;
use super::{Chip, Lamp, Warning};
use crate::bus::{Ack, Cause, Destination, Error, Request, Target};
use crate::frame::wire::Operation;
use crate::register::Register;
use crate::tps9266x::registers::IcId;

/// What proves that a write has arrived.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Proof {
    Acknowledge,
    ReadBack,
    /// A read-back, from a chip that may not acknowledge yet.
    ReadBackAlone,
}

pub(super) const fn failure<E>(chip: Chip, register: u8, cause: Cause<E>) -> Error<E> {
    Error::new(Target::Chip(chip.address()), register, cause)
}

/// What a chip that has lost PWR, or a line that is stuck low, amounts to.
pub(super) const fn not_intact<E>(chip: Chip) -> Error<E> {
    let cause = Cause::ReadBack {
        expected: 1,
        found: 0,
    };
    failure(chip, chip.family.status.0, cause)
}

blocking_and_async!(
    impl<P: Port, const PIXELS: usize, const CHIPS: usize> Lamp<'_, Bus<P>, PIXELS, CHIPS> {
        /// Sets the bus up as the lamp needs it, whatever the user has done with it.
        pub(super) fn claim_bus(&mut self) {
            let config = self.bus.config();
            let mixed = config.mixed_generations() || self.state.layout.mixed;
            self.bus
                .set_config(config.with_ack(Ack::Required).with_mixed_generations(mixed));
            self.state.learn_clock(config.baud().clock());
        }

        pub(super) fn put(&self, wiring: &Wiring, setting: Setting) -> Option<Put> {
            self.state.put(wiring, setting, &self.bus.config())
        }

        /// Sends a setting once, to its chip or to all, and asks for no proof.
        #[inline(never)]
        pub(super) async fn tell(
            &mut self,
            wiring: &Wiring,
            setting: Setting,
            target: Target,
        ) -> Result<(), Error<P::Error>> {
            if let Some(put) = self.put(wiring, setting) {
                let to = Destination::in_format(wiring.chip.family.wire, target);
                self.bus
                    .write_once(to, put.register, put.data(), Ack::Optional)
                    .await?;
            }
            Ok(())
        }

        /// Makes a setting, keeping the bits that are not part of it, and reads it back.
        pub(super) async fn make(
            &mut self,
            wiring: &Wiring,
            setting: Setting,
        ) -> Result<(), Error<P::Error>> {
            let (chip, Some(mut put)) = (wiring.chip, self.put(wiring, setting)) else {
                return Ok(());
            };
            if put.keep != 0 {
                let (from, mut old) = (chip.endpoint(), [0]);
                self.bus.read(from, put.register, &mut old).await?;
                // A line that is stuck low gives zeros with a valid CRC.
                if old == [0] && chip.part().icid().is_some() {
                    self.identify(chip).await?;
                    self.bus.read(from, put.register, &mut old).await?;
                }
                put.bytes[0] |= old[0] & put.keep;
            }
            let proof = match setting {
                Setting::Link => Proof::ReadBackAlone,
                _ => Proof::ReadBack,
            };
            self.write(chip, put.register, put.data(), put.check, proof)
                .await
        }

        async fn write(
            &mut self,
            chip: Chip,
            register: u8,
            data: &[u8],
            check: u8,
            proof: Proof,
        ) -> Result<(), Error<P::Error>> {
            let (to, mut retries) = (chip.endpoint(), self.bus.config().retries());
            loop {
                if proof == Proof::ReadBackAlone {
                    // The read-back decides, so a damaged answer to this is of no account.
                    let _ = self.bus.write_once(to, register, data, Ack::Optional).await;
                } else {
                    self.bus.write(to, register, data).await?;
                }
                if proof == Proof::Acknowledge {
                    return Ok(());
                }
                match self.compare(chip, register, data, check).await? {
                    None => return Ok(()),
                    Some(cause) if retries == 0 => return Err(failure(chip, register, cause)),
                    Some(_) => retries -= 1,
                }
            }
        }

        /// Reads registers back, and describes the first that differs from `data` in `check`.
        pub(super) async fn compare(
            &mut self,
            chip: Chip,
            register: u8,
            data: &[u8],
            check: u8,
        ) -> Result<Option<Cause<P::Error>>, Error<P::Error>> {
            let mut held = [0; BLOCK];
            let held = held.get_mut(..data.len()).unwrap_or_default();
            self.bus.read(chip.endpoint(), register, held).await?;
            let mut pairs = data.iter().zip(held);
            let wrong = pairs.find(|(expected, found)| (**expected ^ **found) & check != 0);
            Ok(wrong.map(|(&expected, &mut found)| Cause::ReadBack { expected, found }))
        }

        /// Sends the widths that a chip has not confirmed.
        #[inline(never)]
        pub(super) async fn flush(
            &mut self,
            index: usize,
            wiring: &Wiring,
        ) -> Result<(), Error<P::Error>> {
            let (chip, family) = (wiring.chip, wiring.chip.family);
            // A chip that had reset would show them at the wrong phases.
            if !family.has_fail_safe && !self.check(index, chip).await? {
                return Ok(());
            }
            let (Some(&node), Some(put)) = (
                self.state.nodes.get(index),
                self.put(wiring, Setting::Widths),
            ) else {
                return Ok(());
            };
            let proof = match family.wire.ack_len {
                0 => Proof::ReadBack,
                _ => Proof::Acknowledge,
            };
            let (block, lengths) = (put.data(), family.wire.lengths);
            let cover = Cover::new(node.unconfirmed, family.group, block.len() as u8, lengths);
            for frame in cover.frames() {
                let data = block.get(frame.start.into()..frame.end.into());
                let register = put.register + frame.start;
                self.write(chip, register, data.unwrap_or_default(), put.check, proof)
                    .await?;
            }
            if node.extremes_unconfirmed && proof == Proof::ReadBack {
                self.make(wiring, Setting::Extremes).await?;
            }
            if let Some(node) = self.state.nodes.get_mut(index) {
                node.confirm();
            }
            Ok(())
        }

        /// Puts a chip back in step with the line, and tries once whether it is there.
        pub(super) async fn hail(&mut self, wiring: &Wiring) -> Result<(), Error<P::Error>> {
            self.bus.reset().await?;
            self.tell(wiring, Setting::Addressing, Target::All).await?;
            self.identify(wiring.chip).await
        }

        /// Reads ICID once. Any answer will do from a part that has none.
        #[inline(never)]
        async fn identify(&mut self, chip: Chip) -> Result<(), Error<P::Error>> {
            let request = Request {
                to: chip.endpoint().into(),
                register: IcId::ADDRESS,
                operation: Operation::Read(1),
                ack: Ack::Required,
                retries: 0,
            };
            let mut found = [0];
            self.bus.exchange(&request, &mut found).await?;
            match (chip.part().icid(), found) {
                (Some(expected), [icid]) if icid != expected => {
                    Err(failure(chip, IcId::ADDRESS, Cause::WrongPart { icid }))
                }
                _ => Ok(()),
            }
        }

        /// Reads a chip's status, and takes note of its warnings.
        pub(super) async fn health(
            &mut self,
            index: usize,
            chip: Chip,
        ) -> Result<Health, Error<P::Error>> {
            let (mut status, (register, len)) = ([0; STATUS], chip.family.status);
            for again in [false, true] {
                let bytes = status.get_mut(..len.into()).unwrap_or_default();
                self.bus.read(chip.endpoint(), register, bytes).await?;
                // All zeros has a valid CRC, so it is believed only from a chip with an ICID.
                if bytes.iter().any(|&byte| byte != 0) || again && chip.part().icid().is_some() {
                    let health = (chip.family.health)(&status);
                    self.note_warnings(index, chip, health);
                    return Ok(health);
                }
                self.identify(chip).await?;
            }
            Err(not_intact(chip))
        }

        fn note_warnings(&mut self, index: usize, chip: Chip, health: Health) {
            let Some(node) = self.state.nodes.get_mut(index) else {
                return;
            };
            let mut among = !Warning::DriverCheck.bit();
            if index == 0 || !chip.has_oscillator() || node.stage < Stage::Clocked {
                among &= !Warning::OwnClock.bit();
            }
            let adrift = node.warns(Warning::OwnClock);
            if health.intact {
                node.warn(health.warnings, among);
            }
            if node.warns(Warning::OwnClock) != adrift {
                self.state.upset();
            }
        }

        /// Whether a running chip still has its settings. If not, its restoration is begun.
        pub(super) async fn check(
            &mut self,
            index: usize,
            chip: Chip,
        ) -> Result<bool, Error<P::Error>> {
            let health = self.health(index, chip).await?;
            let intact = health.intact && health.divider == self.state.divider;
            if !intact {
                self.state.has_reset(index);
            }
            Ok(intact)
        }
    }
);

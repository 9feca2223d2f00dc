//! Access to one chip of any generation.

use crate::bus::{Ack, Cause, Endpoint, Error, Refusal, Request, Target};
use crate::chips::registers::tps9266x::{IcId, MtpProg};
use crate::chips::registers::tps92661::PckDiv;
use crate::frame::wire::Operation;
use crate::register::Register;
use crate::units::Hertz;
use crate::{Generation, Part};

/// How a chip shows that it is there, in a way that a line stuck low cannot imitate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) enum Identity {
    /// It has this ICID.
    Icid(u8),
    /// The part is not known, but no ICID is 0.
    AnyIcid,
    /// A TPS92661 has no ICID, but a reply of two bytes starts with a length code other than 0.
    LengthCode,
}

impl Identity {
    pub(crate) const fn of(part: Part) -> Self {
        match part.icid() {
            Some(icid) => Self::Icid(icid),
            None => Self::LengthCode,
        }
    }

    pub(crate) const fn any(generation: Generation) -> Self {
        match generation {
            Generation::First => Self::LengthCode,
            Generation::Second | Generation::Third => Self::AnyIcid,
        }
    }
}

#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Chip<'bus, B> {
    pub bus: &'bus mut B,
    endpoint: Endpoint,
    identity: Identity,
}

pub(crate) const fn refused<E>(target: Target, register: u8, why: Refusal) -> Error<E> {
    Error::new(target, register, Cause::Refused(why))
}

impl<'bus, B> Chip<'bus, B> {
    pub(crate) const fn new(bus: &'bus mut B, endpoint: Endpoint, identity: Identity) -> Self {
        Self {
            bus,
            endpoint,
            identity,
        }
    }

    pub(crate) const fn error<E>(&self, register: u8, cause: Cause<E>) -> Error<E> {
        Error::new(self.endpoint.target(), register, cause)
    }
}

blocking_and_async!(
    impl<P: Port> Chip<'_, Bus<P>> {
        /// The system clock, which follows from the baud rate.
        pub(crate) const fn clock(&self) -> Hertz {
            self.bus.config().baud().clock()
        }

        pub(crate) async fn read_raw(
            &mut self,
            register: u8,
            data: &mut [u8],
        ) -> Result<(), Error<P::Error>> {
            self.bus.read(self.endpoint, register, data).await
        }

        pub(crate) async fn write_raw(
            &mut self,
            register: u8,
            data: &[u8],
        ) -> Result<(), Error<P::Error>> {
            self.bus.write(self.endpoint, register, data).await
        }

        /// Writes the user's own bytes, unless they could burn an MTP.
        pub(crate) async fn write_unless_burning(
            &mut self,
            register: u8,
            data: &[u8],
        ) -> Result<(), Error<P::Error>> {
            let end = usize::from(register) + data.len();
            let reaches_mtp_prog = (usize::from(MtpProg::ADDRESS) + 1..=0x100).contains(&end);
            // A TPS92664 obeys the second generation's frames too.
            if reaches_mtp_prog && self.identity != Identity::LengthCode {
                return Err(self.error(register, Cause::Refused(Refusal::WouldBurn)));
            }
            self.write_raw(register, data).await
        }

        pub(crate) async fn read<R: Register>(&mut self) -> Result<R, Error<P::Error>> {
            let mut bytes = R::Bytes::default();
            self.read_raw(R::ADDRESS, bytes.as_mut()).await?;
            Ok(R::from_bytes(bytes))
        }

        pub(crate) async fn write<R: Register>(&mut self, value: R) -> Result<(), Error<P::Error>> {
            self.write_raw(R::ADDRESS, value.to_bytes().as_ref()).await
        }

        pub(crate) async fn modify<R: Register>(
            &mut self,
            change: impl FnOnce(R) -> R,
        ) -> Result<(), Error<P::Error>> {
            let value = self.read_checked().await?;
            self.write(change(value)).await
        }

        pub(crate) async fn read_byte(&mut self, register: u8) -> Result<u8, Error<P::Error>> {
            let mut byte = [0];
            self.read_raw(register, &mut byte).await?;
            Ok(byte[0])
        }

        /// Writes one byte, whether or not the chip acknowledges it.
        pub(crate) async fn write_unconfirmed(
            &mut self,
            register: u8,
            byte: u8,
        ) -> Result<(), Error<P::Error>> {
            let request = Request {
                to: self.endpoint.destination(),
                register,
                operation: Operation::Write(&[byte]),
                ack: Ack::Optional,
                retries: self.bus.config().retries(),
            };
            self.bus.exchange(&request, &mut []).await.map(drop)
        }

        /// Replaces the bits of `mask` with `bits`, and keeps the rest as read.
        pub(crate) async fn set_bits(
            &mut self,
            register: u8,
            mask: u8,
            bits: u8,
        ) -> Result<(), Error<P::Error>> {
            let old = self.read_byte_to_keep(self.endpoint, register).await?;
            self.write_raw(register, &[old & !mask | bits]).await
        }

        /// Checks that a register holds what was written to it.
        pub(crate) async fn confirm(
            &mut self,
            register: u8,
            expected: u8,
        ) -> Result<(), Error<P::Error>> {
            match self.read_byte(register).await? {
                found if found == expected => Ok(()),
                found => Err(self.error(register, Cause::ReadBack { expected, found })),
            }
        }

        /// Checks the chip's [`Identity`].
        pub(crate) async fn identify(&mut self) -> Result<(), Error<P::Error>> {
            if self.identity == Identity::LengthCode {
                return self.read_raw(PckDiv::ADDRESS, &mut [0; 2]).await;
            }
            match (self.identity, self.read_byte(IcId::ADDRESS).await?) {
                (Identity::Icid(expected), icid) if icid == expected => Ok(()),
                (Identity::AnyIcid, 1..) => Ok(()),
                (_, icid) => Err(self.error(IcId::ADDRESS, Cause::WrongPart { icid })),
            }
        }

        /// A line that is stuck low gives zeros with a valid CRC. So if `data` has just been read
        /// as all zeros, the chip must identify itself.
        async fn rule_out_stuck_line(&mut self, data: &[u8]) -> Result<(), Error<P::Error>> {
            if data.iter().all(|&byte| byte == 0) {
                self.identify().await?;
            }
            Ok(())
        }

        /// [`read_raw`](Self::read_raw) that a line stuck low cannot pass.
        pub(crate) async fn read_raw_checked(
            &mut self,
            register: u8,
            data: &mut [u8],
        ) -> Result<(), Error<P::Error>> {
            self.read_raw(register, data).await?;
            self.rule_out_stuck_line(data).await
        }

        /// [`read`](Self::read) that a line stuck low cannot pass.
        pub(crate) async fn read_checked<R: Register>(&mut self) -> Result<R, Error<P::Error>> {
            let mut bytes = R::Bytes::default();
            self.read_raw_checked(R::ADDRESS, bytes.as_mut()).await?;
            Ok(R::from_bytes(bytes))
        }

        /// Reads a byte whose unknown bits will be written back, `from` this chip's registers or
        /// its MTP. A zero is read again, since the line may have come free only just now.
        pub(crate) async fn read_byte_to_keep(
            &mut self,
            from: Endpoint,
            register: u8,
        ) -> Result<u8, Error<P::Error>> {
            let mut byte = [0];
            self.bus.read(from, register, &mut byte).await?;
            self.rule_out_stuck_line(&byte).await?;
            if byte == [0] {
                self.bus.read(from, register, &mut byte).await?;
            }
            Ok(byte[0])
        }
    }
);

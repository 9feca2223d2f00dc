//! Access to one chip of any generation.

use crate::Part;
use crate::bus::{Ack, Cause, Endpoint, Error, Refusal, Request, Target};
use crate::frame::wire::Operation;
use crate::register::Register;
use crate::tps9266x::registers::IcId;
use crate::tps92661::registers::PckDiv;

#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Chip<'bus, B> {
    pub bus: &'bus mut B,
    pub endpoint: Endpoint,
}

pub(crate) const fn refused<E>(target: Target, register: u8, why: Refusal) -> Error<E> {
    Error::new(target, register, Cause::Refused(why))
}

impl<'bus, B> Chip<'bus, B> {
    pub(crate) const fn new(bus: &'bus mut B, endpoint: Endpoint) -> Self {
        Self { bus, endpoint }
    }

    pub(crate) const fn error<E>(&self, register: u8, cause: Cause<E>) -> Error<E> {
        Error::new(self.endpoint.target(), register, cause)
    }
}

blocking_and_async!(
    impl<P: Port> Chip<'_, Bus<P>> {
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

        pub(crate) async fn read<R: Register>(&mut self) -> Result<R, Error<P::Error>> {
            let mut bytes = R::Bytes::default();
            self.read_raw(R::ADDRESS, bytes.as_mut()).await?;
            Ok(R::from_bytes(bytes))
        }

        pub(crate) async fn write<R: Register>(&mut self, value: R) -> Result<(), Error<P::Error>> {
            self.write_raw(R::ADDRESS, value.to_bytes().as_ref()).await
        }

        pub(crate) async fn read_byte(&mut self, register: u8) -> Result<u8, Error<P::Error>> {
            let mut byte = [0];
            self.read_raw(register, &mut byte).await?;
            Ok(byte[0])
        }

        /// Writes one byte, whether or not the chip acknowledges it.
        pub(crate) async fn write_blind(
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
            let mut old = self.read_byte(register).await?;
            if old == 0 {
                // A line that is stuck low gives zeros with a valid CRC. An ICID is never zero.
                if self.read_byte(IcId::ADDRESS).await? == 0 {
                    return Err(self.error(IcId::ADDRESS, Cause::WrongPart { icid: 0 }));
                }
                old = self.read_byte(register).await?;
            }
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

        /// Checks that the chip is a `part`, by an answer that cannot be all zeros.
        #[inline]
        pub(crate) async fn identify(&mut self, part: Part) -> Result<(), Error<P::Error>> {
            let Some(expected) = part.icid() else {
                // A TPS92661's reply of two bytes or more starts with a length code other than 0.
                return self.read_raw(PckDiv::ADDRESS, &mut [0; 2]).await;
            };
            match self.read_byte(IcId::ADDRESS).await? {
                icid if icid == expected => Ok(()),
                icid => Err(self.error(IcId::ADDRESS, Cause::WrongPart { icid })),
            }
        }

        /// Reads, and believes all zeros only if the `part` then identifies itself: a line that is
        /// stuck low gives zeros with a valid CRC.
        pub(crate) async fn read_proven(
            &mut self,
            part: Part,
            register: u8,
            data: &mut [u8],
        ) -> Result<(), Error<P::Error>> {
            self.read_raw(register, data).await?;
            if data.iter().all(|&byte| byte == 0) {
                self.identify(part).await?;
            }
            Ok(())
        }
    }
);

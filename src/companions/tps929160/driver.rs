//! The handle on one chip or on all, and access to their registers.

use core::marker::PhantomData;
use core::ops::RangeInclusive;

use super::registers::{CTRLGATE, FlagErr, Force, Nstb};
use super::variant::Variant;
use super::{Address, Error};
use crate::bus::{self, Cause, Destination, Endpoint, Request, Target};
use crate::frame::flexwire::{WIRE, WIRE_WITH_SHORT_CRC};
use crate::frame::wire::Operation;
use crate::register::{Readable, Register, RegisterOf, Writable};

const GATED: RangeInclusive<u8> = Force::ADDRESS..=Nstb::ADDRESS;
/// The key that opens the protected registers. The zero resets the chip's check of the sequence.
const KEY: [u8; 5] = [0x00, 0x43, 0x4F, 0x44, 0x45];
/// EEP and EEPGATE.
const BURNING: RangeInclusive<usize> = 0x97..=0x98;
const REGISTERS: usize = 256;

/// One TPS929160 or TPS929240 on a bus. `B` is a [`Bus`](crate::bus::Bus) or an `AsyncBus`, and
/// `V` is the [part](super::variant). The [module's page](super) has an example.
///
/// It borrows the bus and remembers no settings, so make one whenever you need it.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Driver<'bus, B, V, A = Address> {
    pub(super) bus: &'bus mut B,
    pub(super) address: A,
    to: Destination,
    last_status: Option<FlagErr>,
    part: PhantomData<V>,
}

/// What [`AllChips`] has in place of an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Broadcast;

/// Every chip on a bus, from [`Driver::broadcast`]. It has the methods of [`Driver`] that only
/// write. Nothing answers, so nothing shows that a write has arrived, and reading does not compile:
///
/// ```compile_fail,E0599
/// # use ti_lmm::{bus::Bus, port::Port, tps929160::Tps929160};
/// fn ask_all(bus: &mut Bus<impl Port>) {
///     Tps929160::broadcast(bus).status();
/// }
/// ```
pub type AllChips<'bus, B, V> = Driver<'bus, B, V, Broadcast>;

impl<'bus, B, V: Variant> Driver<'bus, B, V> {
    /// The chip at `address`. Nothing is sent. No register tells the two parts apart.
    #[must_use]
    pub const fn new(bus: &'bus mut B, address: Address) -> Self {
        Self::at(bus, address, Target::Chip(address.get()))
    }

    /// Every chip on the bus. They should all be this part, since the two number their outputs
    /// differently. Nothing is sent.
    #[must_use]
    pub const fn broadcast(bus: &'bus mut B) -> AllChips<'bus, B, V> {
        Driver::at(bus, Broadcast, Target::All)
    }

    /// Compares only bits 6:0 of each reply's CRC, as TI's example code does without saying why.
    /// Use it if real chips fail in bit 7 alone. It lets more errors through.
    #[must_use]
    pub const fn with_short_crc(mut self) -> Self {
        self.to.wire = &WIRE_WITH_SHORT_CRC;
        self
    }

    /// Its address.
    #[must_use]
    pub const fn address(&self) -> Address {
        self.address
    }

    /// The STATUS that answered this handle's last write, if one did. It shows faults at no cost
    /// in bus time, but not fail-safe. Whether it is from before or after the write is not known.
    #[must_use]
    pub const fn last_status(&self) -> Option<FlagErr> {
        self.last_status
    }
}

impl<'bus, B, V, A> Driver<'bus, B, V, A> {
    const fn at(bus: &'bus mut B, address: A, target: Target) -> Self {
        Self {
            bus,
            address,
            to: Destination::in_format(&WIRE, target),
            last_status: None,
            part: PhantomData,
        }
    }
}

blocking_and_async!(
    impl<P: Port, V: Variant, A> Driver<'_, Bus<P>, V, A> {
        /// Writes a register. For one that is protected by CTRLGATE, it first sends the key: the
        /// sequence of bytes that opens that gate.
        ///
        /// A register that is [locked](super::registers::Lock) ignores this, perhaps silently.
        /// [`start`](Self::start) unlocks them all.
        ///
        /// # Errors
        /// If a frame fails after its retries.
        pub async fn write<R: Writable + RegisterOf<V>>(
            &mut self,
            value: R,
        ) -> Result<(), Error<P::Error>> {
            let bytes = value.to_bytes();
            if GATED.contains(&R::ADDRESS) {
                self.write_gated(R::ADDRESS, bytes.as_ref()).await
            } else {
                self.write_raw(R::ADDRESS, bytes.as_ref()).await
            }
        }

        /// Writes `data` to consecutive registers, in the longest bursts that fit. It sends no key,
        /// and does not retry a frame that writes CTRLGATE, since a repeated byte spoils the key.
        ///
        /// # Errors
        /// If it would run past register 0xFF or reach those that burn the EEPROM, or a frame fails
        /// after its retries. The frames before it have arrived, and the failed one may have.
        pub async fn write_raw(
            &mut self,
            mut register: u8,
            mut data: &[u8],
        ) -> Result<(), Error<P::Error>> {
            let span = usize::from(register)..usize::from(register).saturating_add(data.len());
            if span.end > REGISTERS {
                let cause = Cause::PastLastRegister;
                return Err(bus::Error::new(self.to.target, register, cause).into());
            }
            if span.contains(BURNING.start()) || span.contains(BURNING.end()) {
                return Err(Error::WouldBurn(self.to.target));
            }
            while let len @ 1.. = WIRE.lengths.at_most(data.len())
                && let Some(part) = data.split_off(..len)
            {
                let last = register.wrapping_add((len - 1) as u8);
                let repeatable = last <= WIRE.last_repeatable;
                let retries = u8::from(repeatable) * self.bus.config().retries();
                self.send(register, part, retries).await?;
                register = last.wrapping_add(1);
            }
            Ok(())
        }

        /// A repeated byte would spoil the key, so a retry starts from the beginning.
        async fn write_gated(&mut self, register: u8, data: &[u8]) -> Result<(), Error<P::Error>> {
            let mut retries = self.bus.config().retries();
            loop {
                match self.open_gate_and_send(register, data).await {
                    Err(_) if retries > 0 => retries -= 1,
                    result => return result,
                }
            }
        }

        async fn open_gate_and_send(
            &mut self,
            register: u8,
            data: &[u8],
        ) -> Result<(), Error<P::Error>> {
            for byte in KEY {
                self.send(CTRLGATE, &[byte], 0).await?;
            }
            self.send(register, data, 0).await
        }

        async fn send(
            &mut self,
            register: u8,
            data: &[u8],
            retries: u8,
        ) -> Result<(), Error<P::Error>> {
            let request = Request {
                to: self.to,
                register,
                operation: Operation::Write(data),
                ack: self.bus.config().ack(),
                retries,
            };
            let mut status = [0];
            self.last_status = None;
            let answered = self.bus.exchange(&request, &mut status).await?;
            self.last_status = answered.then_some(FlagErr::from_bytes(status));
            Ok(())
        }
    }

    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Reads a register.
        ///
        /// # Errors
        /// If the frame fails after its retries.
        pub async fn read<R: Readable + RegisterOf<V>>(&mut self) -> Result<R, Error<P::Error>> {
            let mut bytes = R::Bytes::default();
            self.read_raw(R::ADDRESS, bytes.as_mut()).await?;
            Ok(R::from_bytes(bytes))
        }

        /// Reads a register, changes it and writes it back.
        ///
        /// # Errors
        /// If a frame fails after its retries.
        pub async fn modify<R: Readable + Writable + RegisterOf<V>>(
            &mut self,
            change: impl FnOnce(R) -> R,
        ) -> Result<(), Error<P::Error>> {
            let value = self.read().await?;
            self.write(change(value)).await
        }

        /// Fills `data` from consecutive registers, in the longest bursts that fit. The CRC is
        /// [weaker](crate::frame::flexwire) on bursts of 16 bytes and more.
        ///
        /// # Errors
        /// If it would run past register 0xFF, or a frame fails after its retries.
        pub async fn read_raw(
            &mut self,
            register: u8,
            data: &mut [u8],
        ) -> Result<(), Error<P::Error>> {
            let from = Endpoint::in_format(self.to.wire, self.to.target);
            Ok(self.bus.read(from, register, data).await?)
        }

        /// Checks that the last write left `expected` in `count` registers, unless it was answered.
        pub(super) async fn confirm(
            &mut self,
            first: u8,
            count: usize,
            expected: u8,
        ) -> Result<(), Error<P::Error>> {
            if self.last_status.is_some() {
                return Ok(());
            }
            for register in (first..=u8::MAX).take(count) {
                let mut found = [0];
                self.read_raw(register, &mut found).await?;
                if found != [expected] {
                    let [found] = found;
                    let cause = Cause::ReadBack { expected, found };
                    return Err(bus::Error::new(self.to.target, register, cause).into());
                }
            }
            Ok(())
        }
    }
);

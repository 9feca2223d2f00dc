//! Finding out which chips are on a bus, by reading alone.

use crate::bus::{Ack, Cause, Endpoint, Error, Request};
use crate::chips::registers::{tps9266x::IcId, tps92661::PckDiv};
use crate::frame::wire::Operation;
use crate::register::Register;
use crate::units::Address;
use crate::{Generation, Part};

/// The chips that answered [`Bus::scan`](crate::bus::Bus::scan).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Scan([Option<Part>; 31]);

impl Scan {
    /// The part at `address`, if one answered.
    #[must_use]
    pub fn at(&self, address: u8) -> Option<Part> {
        *self.0.get(usize::from(address))?
    }

    /// Each chip's address and part, by rising address.
    pub fn iter(&self) -> impl Iterator<Item = (u8, Part)> + Clone + use<> {
        let places = (0..).zip(self.0);
        places.filter_map(|(address, part)| Some((address, part?)))
    }

    /// Whether no chip answered.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }
}

blocking_and_async!(
    impl<P: Port> Bus<P> {
        /// Finds the part at every address, and writes nothing. The second and third generations
        /// have the same frames, so a scan for either finds both, at addresses 0 to 30.
        ///
        /// Each empty address costs one timeout and a communications reset: about 3 ms with
        /// [`Config::new`](crate::bus::Config::new) at 1 Mbit/s. If a watchdog would expire in that
        /// time, [`probe`](Self::probe) one address at a time. A TPS92667 that has no clock does
        /// not answer.
        ///
        /// # Errors
        /// As [`probe`](Self::probe).
        pub async fn scan(&mut self, generation: Generation) -> Result<Scan, Error<P::Error>> {
            let mut scan = Scan::default();
            let mut in_step = false;
            for (address, found) in (0..).zip(&mut scan.0) {
                if !in_step {
                    self.reset().await?;
                }
                *found = self.read_identity(generation, address).await?;
                // The bus resets after a silence. An answer can throw off the other chips too,
                // if start-up has not yet told them how the line is wired.
                in_step = found.is_none();
            }
            Ok(scan)
        }

        /// The part at `address`, or none if nothing answers in the frames of `generation`. It
        /// sends a communications reset and a read. An address that those frames cannot carry
        /// gives none.
        ///
        /// # Errors
        /// If the line fails, the answer is still damaged after the retries, as when two chips
        /// share the address, or no known part has that ICID.
        pub async fn probe(
            &mut self,
            generation: Generation,
            address: u8,
        ) -> Result<Option<Part>, Error<P::Error>> {
            self.reset().await?;
            self.read_identity(generation, address).await
        }

        /// Silence means that no chip is there, so only other failures are retried.
        async fn read_identity(
            &mut self,
            generation: Generation,
            address: u8,
        ) -> Result<Option<Part>, Error<P::Error>> {
            let first = generation == Generation::First;
            // The TPS92661 has no ICID, but its reply of two bytes cannot be all zeros.
            let (endpoint, register, len) = if first {
                let endpoint = Address::new(address).map(Endpoint::tps92661);
                (endpoint, PckDiv::ADDRESS, 2)
            } else {
                let endpoint = Address::new(address).map(Endpoint::tps92662);
                (endpoint, IcId::ADDRESS, 1)
            };
            let Ok(endpoint) = endpoint else {
                return Ok(None);
            };
            let mut request = Request {
                to: endpoint.destination(),
                register,
                operation: Operation::Read(len),
                ack: Ack::Required,
                retries: 0,
            };
            let mut answer = [0];
            let mut result = self.exchange(&request, &mut answer).await;
            let silent = |error: &Error<P::Error>| matches!(error.cause(), Cause::NoReply);
            if result.as_ref().is_err_and(|error| !silent(error))
                && let Some(retries) = self.config().retries().checked_sub(1)
            {
                request.retries = retries;
                result = self.exchange(&request, &mut answer).await;
            }
            let [icid] = answer;
            let unknown = Error::new(endpoint.target(), register, Cause::WrongPart { icid });
            match result {
                Err(error) if silent(&error) => Ok(None),
                Err(error) => Err(error),
                Ok(_) if first => Ok(Some(Part::Tps92661)),
                Ok(_) => Part::from_icid(icid).map(Some).ok_or(unknown),
            }
        }
    }
);

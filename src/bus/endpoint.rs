//! Whom to talk to, and in which wire format.

use core::{fmt, ptr};

use super::Target;
use crate::frame::wire::Wire;
use crate::frame::{tps9266x, tps92661};
use crate::units::{Address, OutOfRange};
use crate::{Generation, Part};

/// The registers of one chip, which can be read and written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Endpoint(Destination);

impl Endpoint {
    pub(crate) const fn in_format(wire: &'static Wire, target: Target) -> Self {
        Self(Destination::in_format(wire, target))
    }

    /// A chip that is known only at run time.
    ///
    /// # Errors
    /// If `part` cannot have that address.
    pub const fn new(part: Part, address: u8) -> Result<Self, OutOfRange> {
        if address > part.last_address() {
            let last = part.last_address() as u32;
            return Err(OutOfRange::new("address", address as u32, 0, last));
        }
        Ok(Self::in_format(
            wire(part.generation()),
            Target::Chip(address),
        ))
    }

    /// A TPS92661.
    #[must_use]
    pub const fn tps92661(address: Address<7>) -> Self {
        Self::in_format(&tps92661::WIRE, Target::Chip(address.get()))
    }

    /// A TPS92662(A) or TPS92663(A).
    #[must_use]
    pub const fn tps92662(address: Address<30>) -> Self {
        Self::in_format(&tps9266x::SECOND_GENERATION, Target::Chip(address.get()))
    }

    /// A TPS92664, TPS92665 or TPS92667.
    #[must_use]
    pub const fn tps9266x(address: Address<15>) -> Self {
        Self::in_format(&tps9266x::THIRD_GENERATION, Target::Chip(address.get()))
    }

    /// The MTP registers of a TPS92664.
    #[must_use]
    pub const fn mtp(address: Address<15>) -> Self {
        Self::in_format(&tps9266x::THIRD_GENERATION, Target::Mtp(address.get()))
    }

    /// The chip, as errors name it.
    #[must_use]
    pub const fn target(self) -> Target {
        self.0.target
    }

    /// `into()`, for `const` code.
    pub(crate) const fn destination(self) -> Destination {
        self.0
    }
}

/// Where a write goes: to an [`Endpoint`] or to every chip. It cannot be read from:
///
/// ```compile_fail,E0308
/// # use ti_lmm::{Generation, bus::{Bus, Destination}, port::Port};
/// fn read_from_all(bus: &mut Bus<impl Port>) {
///     bus.read(Destination::broadcast(Generation::Third), 0xFF, &mut [0]);
/// }
/// ```
#[derive(Clone, Copy)]
pub struct Destination {
    pub(crate) wire: &'static Wire,
    pub(crate) target: Target,
}

impl Destination {
    pub(crate) const fn in_format(wire: &'static Wire, target: Target) -> Self {
        Self { wire, target }
    }

    /// Every chip on the bus, in frames of the lengths that `generation` knows. The second and
    /// third generations hear each other's broadcasts, though their registers differ.
    #[must_use]
    pub const fn broadcast(generation: Generation) -> Self {
        Self::in_format(wire(generation), Target::All)
    }

    /// The chip or chips, as errors name them.
    #[must_use]
    pub const fn target(self) -> Target {
        self.target
    }
}

#[inline]
const fn wire(generation: Generation) -> &'static Wire {
    match generation {
        Generation::First => &tps92661::WIRE,
        Generation::Second => &tps9266x::SECOND_GENERATION,
        Generation::Third => &tps9266x::THIRD_GENERATION,
    }
}

impl From<Endpoint> for Destination {
    fn from(endpoint: Endpoint) -> Self {
        endpoint.0
    }
}

impl PartialEq for Destination {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.wire, other.wire) && self.target == other.target
    }
}

impl Eq for Destination {}

impl core::hash::Hash for Destination {
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        self.target.hash(state);
    }
}

impl fmt::Debug for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.target.fmt(f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Destination {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.target.format(f);
    }
}

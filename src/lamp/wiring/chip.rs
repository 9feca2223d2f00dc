//! One matrix manager of a lamp.

use core::fmt;

use crate::bus::{Endpoint, Target};
use crate::lamp::family::{FIRST, Family, SECOND, THIRD};
use crate::units::{Address, OutOfRange};
use crate::{Generation, Part};

/// A matrix manager: its part and its address. Only the generations that are named get linked.
#[derive(Clone, Copy)]
pub struct Chip {
    part: Part,
    address: u8,
    pub(in crate::lamp) dark_when_absent: bool,
    pub(in crate::lamp) family: &'static Family,
}

macro_rules! constructors {
    ($($name:ident: $part:ident at $last:literal in $family:ident, $doc:literal;)*) => {$(
        #[doc = $doc]
        #[must_use]
        pub const fn $name(address: Address<$last>) -> Self {
            Self {
                part: Part::$part,
                address: address.get(),
                dark_when_absent: false,
                family: &$family,
            }
        }
    )*};
}

impl Chip {
    constructors! {
        tps92661: Tps92661 at 7 in FIRST, "A TPS92661. Its CLK must run and its EN pin be high.";
        tps92662: Tps92662 at 30 in SECOND, "A TPS92662.";
        tps92662a: Tps92662A at 30 in SECOND, "A TPS92662A.";
        tps92663: Tps92663 at 30 in SECOND, "A TPS92663. Which channels it has is not known.";
        tps92663a: Tps92663A at 30 in SECOND, "A TPS92663A. Which six channels it has is not known.";
        tps92664: Tps92664 at 15 in THIRD, "A TPS92664.";
        tps92665: Tps92665 at 15 in THIRD, "A TPS92665.";
        tps92667: Tps92667 at 15 in THIRD, "A TPS92667. It takes its clock from the first chip.";
    }

    /// A chip that is known only at run time.
    ///
    /// # Errors
    /// If `part` cannot have that address.
    pub const fn new(part: Part, address: u8) -> Result<Self, OutOfRange> {
        if let Err(error) = Endpoint::new(part, address) {
            return Err(error);
        }
        let family = match part.generation() {
            Generation::First => &FIRST,
            Generation::Second => &SECOND,
            Generation::Third => &THIRD,
        };
        Ok(Self {
            part,
            address,
            dark_when_absent: false,
            family,
        })
    }

    /// Says that this chip's pixels are dark if it has never answered, so that the other chips on
    /// its source keep their light. Without this the budget keeps room for all of them being lit.
    ///
    /// Only the board's designer can know: it holds if the LEDs of an unpowered, unplugged or
    /// unconfigured chip are bypassed. A chip that stops answering later is always budgeted at
    /// what it was last given. Two chips are equal whether or not they are marked like this.
    #[must_use]
    pub const fn dark_when_absent(mut self) -> Self {
        self.dark_when_absent = true;
        self
    }

    /// Which part it is.
    #[must_use]
    pub const fn part(self) -> Part {
        self.part
    }

    /// Its address on the bus.
    #[must_use]
    pub const fn address(self) -> u8 {
        self.address
    }

    pub(in crate::lamp) const fn endpoint(self) -> Endpoint {
        Endpoint::in_format(self.family.wire, Target::Chip(self.address))
    }

    pub(in crate::lamp) const fn has_oscillator(self) -> bool {
        matches!(self.part, Part::Tps92664 | Part::Tps92665)
    }

    /// Whether it stops, with its switches as they are, when the leader's clock does.
    pub(in crate::lamp) const fn needs_leaders_clock(self) -> bool {
        matches!(self.part, Part::Tps92667)
    }
}

impl PartialEq for Chip {
    fn eq(&self, other: &Self) -> bool {
        (self.part, self.address) == (other.part, other.address)
    }
}

impl Eq for Chip {}

impl core::hash::Hash for Chip {
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        (self.part, self.address).hash(state);
    }
}

impl fmt::Display for Chip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "chip {} ({})", self.address, self.part)
    }
}

impl fmt::Debug for Chip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Chip {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "chip {=u8} ({})", self.address, self.part);
    }
}

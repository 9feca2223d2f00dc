//! Registers by name and by address, for tools.

/// One register type, as `registers!` describes it.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Entry {
    pub(crate) address: u8,
    pub(crate) access: Access,
    /// What each of its bytes holds after a reset.
    pub(crate) reset: Option<u8>,
    /// The name of each byte, with spaces between.
    pub(crate) names: &'static str,
    pub(crate) fields: &'static [FieldEntry],
}

/// A run of bits that follows the one before it.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct FieldEntry {
    pub(crate) name: Option<&'static str>,
    pub(crate) bits: u8,
}

/// What may be done with a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Access {
    /// Read and written.
    ReadWrite,
    /// Only read.
    ReadOnly,
    /// Only written.
    WriteOnly,
    /// The sources are silent or disagree, so the drivers allow both.
    Unknown,
}

impl Access {
    /// Whether the drivers will read it.
    #[must_use]
    pub const fn is_readable(self) -> bool {
        !matches!(self, Self::WriteOnly)
    }

    /// Whether it takes writes, as far as is known.
    #[must_use]
    pub const fn is_writable(self) -> bool {
        !matches!(self, Self::ReadOnly)
    }
}

/// Every known byte of one of a part's address spaces. Firmware that makes no `Map` carries none
/// of its tables.
///
/// ```
/// use ti_lmm::{Part, register::Map};
///
/// let map = Map::of(Part::Tps92664);
/// assert_eq!(map.iter().count(), 177);
/// assert_eq!(map.at(0x39).unwrap().name(), "WIDTH04_01L");
///
/// let tick = map.named("pwmtick").unwrap();
/// let fields: Vec<_> = tick.fields().map(|f| (f.name(), f.value_in(0x5C))).collect();
/// assert_eq!(fields, [("PTCNT", 28), ("PTBASE", 1)]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Map(&'static [&'static [Entry]]);

impl Map {
    pub(crate) const fn new(tables: &'static [&'static [Entry]]) -> Self {
        Self(tables)
    }

    /// Every register, by rising address.
    pub fn iter(self) -> impl Iterator<Item = Description> + Clone {
        (0..=u8::MAX).filter_map(move |address| self.at(address))
    }

    /// The register at `address`.
    #[must_use]
    pub fn at(self, address: u8) -> Option<Description> {
        self.0.iter().copied().flatten().find_map(|entry| {
            let offset = address.checked_sub(entry.address)?;
            let name = entry.names.split_ascii_whitespace().nth(offset.into())?;
            Some(Description {
                name,
                address,
                entry,
            })
        })
    }

    /// The register that TI calls `name`, in any case. Of two with one name, it is the lower.
    #[must_use]
    pub fn named(self, name: &str) -> Option<Description> {
        self.iter()
            .find(|register| register.name.eq_ignore_ascii_case(name))
    }
}

/// What is known about one byte of a [`Map`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Description {
    name: &'static str,
    address: u8,
    entry: &'static Entry,
}

impl Description {
    /// TI's name. Where only a block's name is known, its later bytes are called `BLOCK+n`.
    #[must_use]
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// Its address.
    #[must_use]
    pub const fn address(self) -> u8 {
        self.address
    }

    /// What may be done with it.
    #[must_use]
    pub const fn access(self) -> Access {
        self.entry.access
    }

    /// Its value after a reset, where that is known.
    #[must_use]
    pub const fn reset(self) -> Option<u8> {
        self.entry.reset
    }

    /// Its known fields, from bit 0 up. A byte that is one number, or part of one, has none.
    pub fn fields(self) -> impl Iterator<Item = Field> + Clone {
        let fields = self.entry.fields.iter().scan(0u8, |next, field| {
            let (offset, bits) = (*next, field.bits);
            *next = offset.saturating_add(bits);
            Some(field.name.map(|name| Field { name, offset, bits }))
        });
        fields.flatten()
    }
}

/// Some bits of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Field {
    name: &'static str,
    offset: u8,
    bits: u8,
}

impl Field {
    /// TI's name, or where that is not known, the field's place.
    #[must_use]
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// Its lowest bit.
    #[must_use]
    pub const fn offset(self) -> u8 {
        self.offset
    }

    /// How many bits it has.
    #[must_use]
    pub const fn bits(self) -> u8 {
        self.bits
    }

    /// Its value when the register holds `byte`.
    #[must_use]
    pub const fn value_in(self, byte: u8) -> u8 {
        byte.unbounded_shr(self.offset as u32) & !u8::MAX.unbounded_shl(self.bits as u32)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Map {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Map({=usize} registers)", self.iter().count());
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Description {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=str} at {=u8:#04x}", self.name, self.address);
    }
}

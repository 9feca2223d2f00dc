//! What the register maps of all the chips share. Nothing here does I/O.
//!
//! Each chip's `registers` module has one small `Copy` type per register. A value that spans
//! several addresses, such as the sixteen widths, is one type too, so that it always travels
//! whole. The traits here tell a driver where a register is and what may be done with it; using
//! one that a part lacks does not compile.
//!
//! ```
//! use ti_lmm::register::Register;
//! use ti_lmm::tps9266x::registers::SysCfg;
//!
//! let value = SysCfg::new().with_acken(true).with_pson(true);
//! assert_eq!((SysCfg::ADDRESS, value.to_bytes()), (0x80, [0x30]));
//! ```
//!
//! Tools that learn the part at run time use a [`Map`], which is made from the same definitions.

mod define;
pub(crate) mod layout;
mod map;
mod timing;
mod watchdog;

pub(crate) use define::{byte_names, registers, variants};
pub use map::{Access, Description, Field, Map};
pub(crate) use map::{Entry, FieldEntry};
pub(crate) use timing::{duration, frequency, pwm_divider, tick_divisor};
pub use watchdog::WatchdogTap;

pub(crate) mod sealed {
    pub trait Sealed {}
}

/// A value that lives at a fixed address, or at several in a row.
pub trait Register: Copy + sealed::Sealed {
    /// Its bytes, lowest address first: an array.
    type Bytes: AsRef<[u8]> + AsMut<[u8]> + Copy + Default;

    /// TI's name for it.
    const NAME: &'static str;
    /// The address of its first byte.
    const ADDRESS: u8;

    /// Decodes what was read from the chip. Every bit pattern has a value.
    fn from_bytes(bytes: Self::Bytes) -> Self;

    /// Encodes it for the chip.
    fn to_bytes(self) -> Self::Bytes;
}

/// A register that can be read.
#[diagnostic::on_unimplemented(message = "the register `{Self}` cannot be read")]
pub trait Readable: Register {}

/// A register that can be written.
#[diagnostic::on_unimplemented(message = "the register `{Self}` cannot be written")]
pub trait Writable: Register {}

/// A register that the part `V` has.
#[diagnostic::on_unimplemented(message = "`{V}` has no register `{Self}`")]
pub trait RegisterOf<V>: Register {}

ranged!(
    /// The raw code in a field that is `N` bits wide, whether or not TI defines it.
    #[derive(Default)]
    pub struct Bits<const N: u8>(u8), "field value", 0, u8::MAX >> (8 - N)
);

// Masking lets the compiler drop the range check, and its panic, from a register's setters.
impl<const N: u8> Bits<N> {
    pub(crate) const fn from_bits(bits: u8) -> Self {
        Self(bits & Self::MAX.0)
    }

    pub(crate) const fn into_bits(self) -> u8 {
        self.0 & Self::MAX.0
    }
}

//! A frame as it goes on the wire.

use core::{fmt, ops::Deref};

/// The bytes of one command or reply. It dereferences to a slice.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C, align(4))] // A command's data then start on a word, and are copied four at a time.
pub struct Frame {
    len: u8,
    bytes: [u8; Self::MAX_LEN],
}

impl Frame {
    /// The longest frame: a TPS9266x write of 32 bytes.
    pub const MAX_LEN: usize = 37;

    pub(crate) const EMPTY: Self = Self {
        bytes: [0; Self::MAX_LEN],
        len: 0,
    };

    /// Its length, with none of the checks that making a slice of it takes.
    pub(crate) const fn size(&self) -> u8 {
        self.len
    }

    /// Appends `bytes`. Encoders check the length first, so they always fit.
    #[inline]
    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        let start = usize::from(self.len);
        if let Some(free) = self.bytes.get_mut(start..start + bytes.len()) {
            free.copy_from_slice(bytes);
        }
        self.len += bytes.len() as u8;
    }
}

impl Deref for Frame {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        self.bytes.get(..self.len.into()).unwrap_or(&[])
    }
}

impl AsRef<[u8]> for Frame {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

/// Hex, as in TI's documents: `4B 20 FF 29 96`.
impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for byte in self.iter() {
            write!(f, "{separator}{byte:02X}")?;
            separator = " ";
        }
        Ok(())
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Frame({self})")
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Frame {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=[u8]:02X}", self.as_ref());
    }
}

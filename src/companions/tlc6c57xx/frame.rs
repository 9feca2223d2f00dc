//! The 288 bits of one chip, and the commands. No I/O, and nothing here can panic.

/// The length of one chip's frame, whichever part it is.
pub const FRAME_BYTES: usize = 36;

/// Where a number lies in a frame. It spans two bytes at most.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub lowest_bit: usize,
    pub width: usize,
}

impl Field {
    pub const CODE: Self = Self::new(276, 12);

    pub const fn new(lowest_bit: usize, width: usize) -> Self {
        Self { lowest_bit, width }
    }

    /// The `index`th of a run of fields that starts with this one.
    pub const fn nth(self, index: usize) -> Self {
        Self::new(self.lowest_bit + index * self.width, self.width)
    }

    /// The byte with the lowest bit, and the one sent before it. The remainders show the compiler
    /// that both are in bounds.
    const fn bytes(self) -> (usize, usize) {
        let low = FRAME_BYTES - 1 - self.lowest_bit / 8 % FRAME_BYTES;
        (low, (low + FRAME_BYTES - 1) % FRAME_BYTES)
    }

    const fn mask(self) -> u16 {
        ((1 << self.width) - 1) << (self.lowest_bit % 8)
    }
}

/// Bytes in sending order, so bit 287 leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Frame(pub [u8; FRAME_BYTES]);

impl Frame {
    pub const ZERO: Self = Self([0; FRAME_BYTES]);

    pub const fn get(&self, field: Field) -> u16 {
        let (low, high) = field.bytes();
        let window = u16::from_be_bytes([self.0[high], self.0[low]]);
        (window & field.mask()) >> (field.lowest_bit % 8)
    }

    pub const fn set(&mut self, field: Field, value: u16) {
        let (low, high) = field.bytes();
        let others = u16::from_be_bytes([self.0[high], self.0[low]]) & !field.mask();
        let window = others | value << (field.lowest_bit % 8) & field.mask();
        [self.0[high], self.0[low]] = window.to_be_bytes();
    }
}

/// How LATCH is driven for a packet, which decides what the chips do with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Mode {
    /// LATCH low while shifting: every chip takes a [`Grayscale`](super::Grayscale).
    Grayscale,
    /// LATCH high while shifting: each chip takes a [`Command`] or a [`Control`](super::Control).
    Control,
}

/// A special command. TI's eighth, the global reset, is left out because its code is unknown.
///
/// ```
/// use ti_lmm::tlc6c57xx::Command;
///
/// assert_eq!(Command::ReadStatus.to_bytes()[..3], [0x5A, 0x30, 0x00]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[repr(u16)]
pub enum Command {
    /// GS read: puts the grayscale into the shift register.
    ReadGrayscale = 0x5AF,
    /// FC-BC-DC read: puts the control register there.
    ReadControl = 0x5AC,
    /// SID read: puts the status there.
    ReadStatus = 0x5A3,
    /// APS check: looks for shorts between neighbouring pins. Every output has to be off.
    TestPins = 0x53A,
    /// LOD-LSD self-test: tests the open and short detectors.
    TestDetectors = 0x535,
    /// Negate toggle: inverts the open and short bits.
    ToggleNegation = 0x55A,
    /// Error clear: puts the status into the shift register, and clears the faults that have gone.
    ClearErrors = 0xA53,
}

impl Command {
    /// Its 12-bit code.
    #[must_use]
    pub const fn code(self) -> u16 {
        self as u16
    }

    /// The command with this code, if it is a known one.
    #[must_use]
    pub const fn from_code(code: u16) -> Option<Self> {
        Some(match code {
            0x5AF => Self::ReadGrayscale,
            0x5AC => Self::ReadControl,
            0x5A3 => Self::ReadStatus,
            0x53A => Self::TestPins,
            0x535 => Self::TestDetectors,
            0x55A => Self::ToggleNegation,
            0xA53 => Self::ClearErrors,
            _ => return None,
        })
    }

    /// Its frame, in sending order.
    #[must_use]
    pub const fn to_bytes(self) -> [u8; FRAME_BYTES] {
        let mut frame = Frame::ZERO;
        frame.set(Field::CODE, self.code());
        frame.0
    }
}

//! What lets one `read` and one `write` serve every register.

use super::{Command, Control, FRAME_BYTES, Grayscale, Mode, Part, Status};
use crate::companions::daisy::Latch;
use sealed::{Latches, Read, Write};

/// A register that [`Tlc6c57xx::read`](super::Tlc6c57xx::read) returns: [`Grayscale`],
/// [`Control`] or [`Status`].
pub trait Readable: Copy + Read {}

/// A register that [`Tlc6c57xx::write`](super::Tlc6c57xx::write) takes: [`Grayscale`] or
/// [`Control`].
pub trait Register: Readable + Write {
    /// How LATCH is driven for it.
    const MODE: Mode;
}

pub(super) mod sealed {
    use super::{Command, Control, FRAME_BYTES, Grayscale, Latch, Part};

    #[derive(Debug)]
    #[cfg_attr(feature = "defmt", derive(defmt::Format))]
    pub struct Latches<const CHIPS: usize> {
        pub grayscale: Latch<Grayscale, CHIPS>,
        pub control: Latch<Control, CHIPS>,
    }

    pub trait Read {
        const READ: Command;

        /// Leaves out the bits of outputs that `part` does not have.
        fn decode(bytes: [u8; FRAME_BYTES], part: Part) -> Self;
    }

    pub trait Write: Sized {
        fn encode(self) -> [u8; FRAME_BYTES];

        fn latch<const CHIPS: usize>(latches: &mut Latches<CHIPS>) -> &mut Latch<Self, CHIPS>;

        /// The two registers of a chip once it has taken this one.
        fn replace(self, grayscale: Grayscale, control: Control) -> (Grayscale, Control);
    }
}

macro_rules! readable {
    ($($register:ident $command:ident),*) => {$(
        impl Readable for $register {}

        impl Read for $register {
            const READ: Command = Command::$command;

            fn decode(bytes: [u8; FRAME_BYTES], part: Part) -> Self {
                Self::from_bytes(bytes).limited_to(part.outputs())
            }
        }
    )*};
}

readable!(Grayscale ReadGrayscale, Control ReadControl, Status ReadStatus);

impl Register for Grayscale {
    const MODE: Mode = Mode::Grayscale;
}

impl Write for Grayscale {
    fn encode(self) -> [u8; FRAME_BYTES] {
        self.to_bytes()
    }

    fn latch<const CHIPS: usize>(latches: &mut Latches<CHIPS>) -> &mut Latch<Self, CHIPS> {
        &mut latches.grayscale
    }

    fn replace(self, _: Grayscale, control: Control) -> (Grayscale, Control) {
        (self, control)
    }
}

impl Register for Control {
    const MODE: Mode = Mode::Control;
}

impl Write for Control {
    fn encode(self) -> [u8; FRAME_BYTES] {
        self.to_bytes()
    }

    fn latch<const CHIPS: usize>(latches: &mut Latches<CHIPS>) -> &mut Latch<Self, CHIPS> {
        &mut latches.control
    }

    fn replace(self, grayscale: Grayscale, _: Control) -> (Grayscale, Control) {
        (grayscale, self)
    }
}

/// Each chip's register from its frame.
pub(super) fn decode<R: Read, const CHIPS: usize>(
    frames: &[[u8; FRAME_BYTES]; CHIPS],
    parts: &[Part; CHIPS],
) -> [R; CHIPS] {
    core::array::from_fn(|chip| R::decode(frames[chip], parts[chip]))
}

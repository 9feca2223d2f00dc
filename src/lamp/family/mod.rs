//! What sets the generations apart in a lamp, as data. Nothing here does I/O.

mod first;
mod second;
mod third;

pub(super) use first::FIRST;
pub(super) use second::SECOND;
pub(super) use third::THIRD;

use super::{Config, LedFault};
use crate::Generation;
use crate::frame::wire::Wire;
use crate::register::Register;
use crate::units::{Hertz, Phase, Width};

/// The most channels that a chip has.
pub(super) const CHANNELS: usize = 16;
/// The most bytes in a write, and in a chip's status.
pub(super) const BLOCK: usize = 20;
/// The most kinds of LED fault that a chip tells apart.
pub(super) const FAULT_KINDS: usize = 3;

/// One generation of chips.
pub(super) struct Family {
    pub wire: &'static Wire,
    /// The write that makes a setting, if the generation has it.
    pub encode: fn(Setting, &Context) -> Option<RegisterWrite>,
    /// The counts in a block of phases or widths, in the layout for short frames or for whole ones.
    pub decode: fn(&[u8; BLOCK], bool) -> [Phase; CHANNELS],
    /// The code of the divider that is nearest to a frequency, on a clock.
    pub nearest: fn(Hertz, Hertz) -> u8,
    /// The clocks in a count, for a divider's code.
    pub divisor: fn(u8) -> u32,
    /// The first register and the length of a read that is never all zeros on a working chip.
    pub status: (u8, u8),
    pub health: fn(&[u8; BLOCK]) -> Health,
    /// The same for the control bits that are not in the status, if there are any.
    pub controls: Option<(u8, u8)>,
    /// The pairs of registers that flag LEDs.
    pub faults: &'static [(LedFault, u8)],
    /// How many channels share a byte of high bits.
    pub group: u8,
    pub after_reset: AfterReset,
}

/// What a write of widths does to a chip that has reset unnoticed, and so has lost its phases.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AfterReset {
    /// Nothing, until its enable masks are written too.
    Disabled,
    /// It lights all of them at one phase.
    Lights,
    /// Nothing: it is in fail-safe.
    FailSafe,
}

/// Something that a lamp sets in a chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Setting {
    /// Acknowledges on, and the line's wiring. Pulses are not touched.
    Link,
    /// PWR set, and any flags beside it cleared.
    SetPwr,
    /// The leader sends the clock.
    SendClock,
    /// Whether it drives SYNC. Any chip but the leader also stops sending a clock.
    Role,
    /// The switches are driven.
    NoDriverCheck,
    Divider,
    /// PHASE is the turn-on count.
    Edge,
    Timeout,
    Watchdog,
    LeaveStandalone,
    /// Out of fail-safe, with the supply watched.
    Release,
    /// MTPCFG as this, but without FS_PIN. Whether that returns a chip to fail-safe is not known.
    UndoRelease(u8),
    /// The flags of this kind of LED fault cleared.
    ClearFaults(u8),
    /// Every channel dark, whatever its phase.
    Dark,
    /// This channel dark, and no other written.
    DarkChannel(u8),
    /// To all: how to read the address pins.
    Addressing,
    /// To all: restart the PWM counter.
    Restart,
    /// To all: a write that changes nothing.
    Feed,
    Phases,
    Widths,
    /// Which channels are dark or full, where a width cannot say so.
    EnableMasks,
    /// As `EnableMasks` with no channel full, which lights nothing on a chip that has reset.
    BlindEnableMasks,
    LimpHome,
    /// As `LimpHome`, without the pixels that are to be dark, for a chip that cannot be heard.
    BlindLimpHome,
    /// The limp-home widths as soon as can be.
    EnterLimpHome,
}

impl Setting {
    /// Whether it is made from the limp-home widths.
    pub const fn is_of_limp_home(self) -> bool {
        matches!(
            self,
            Self::LimpHome | Self::BlindLimpHome | Self::EnterLimpHome
        )
    }
}

/// What the settings of one chip are made from.
#[repr(C)] // Apart, the two arrays are cleared with no call.
pub(super) struct Context<'a> {
    pub phases: [Phase; CHANNELS],
    pub config: &'a Config,
    /// For the limp-home settings, the limp-home widths.
    pub widths: [Width; CHANNELS],
    pub divider: u8,
    pub leads: bool,
    pub drives_sync: bool,
    pub echo: bool,
}

/// Twelve counts as sixteen.
fn sixteen(counts: [Phase; 12]) -> [Phase; CHANNELS] {
    core::array::from_fn(|channel| counts.get(channel).copied().unwrap_or_default())
}

/// The first twelve of sixteen.
fn twelve<T: Copy>(&[ref first @ .., _, _, _, _]: &[T; CHANNELS]) -> [T; 12] {
    *first
}

/// A write to consecutive registers.
#[derive(Clone, Copy)]
#[repr(C, align(4))] // Word-aligned bytes are cleared and copied four at a time.
pub(super) struct RegisterWrite {
    pub register: u8,
    /// The bits of the first byte that are to stay as the chip has them.
    pub keep: u8,
    /// The bits of each byte that must read back as they were written.
    pub check: u8,
    len: u8,
    pub bytes: [u8; BLOCK],
}

impl RegisterWrite {
    #[inline]
    fn raw(register: u8, data: &[u8]) -> Self {
        let mut bytes = [0; BLOCK];
        for (byte, &value) in bytes.iter_mut().zip(data) {
            *byte = value;
        }
        Self {
            register,
            keep: 0,
            check: u8::MAX,
            len: data.len() as u8,
            bytes,
        }
    }

    /// Zeros, which stand for the registers of a read.
    pub fn room(register: u8, len: u8) -> Self {
        Self {
            len,
            ..Self::raw(register, &[])
        }
    }

    /// Keeps only `len` bytes from `offset` on.
    #[inline]
    pub fn narrow(&mut self, offset: u8, len: u8) {
        if offset > 0 {
            let part = Self::raw(0, self.data().get(offset.into()..).unwrap_or_default());
            (self.register, self.bytes) = (self.register.wrapping_add(offset), part.bytes);
        }
        self.len = len;
    }

    pub const fn len(&self) -> u8 {
        self.len
    }

    /// A whole register.
    #[inline]
    fn whole<R: Register>(value: R) -> Self {
        Self::raw(R::ADDRESS, value.to_bytes().as_ref())
    }

    /// The bits of `value` that are set in `mask`.
    fn bits<R: Register<Bytes = [u8; 1]>>(mask: R, value: R) -> Self {
        let [mask] = mask.to_bytes();
        Self {
            keep: !mask,
            check: mask,
            ..Self::whole(value)
        }
    }

    /// Whether `found` has the bits of the first byte that matter.
    pub const fn matches(&self, found: u8) -> bool {
        (self.bytes[0] ^ found) & self.check == 0
    }

    pub fn data(&self) -> &[u8] {
        self.bytes.get(..self.len.into()).unwrap_or_default()
    }
}

/// What a chip's status says.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Health {
    /// It still has the settings that mark a chip as taken over.
    pub intact: bool,
    pub divider: u8,
    /// Bits of [`Warning`](super::Warning).
    pub warnings: u16,
}

/// The widest that a chip can make of a limp-home width, which it holds only coarsely.
pub(super) const fn limp_home_width(generation: Generation, width: Width) -> Width {
    Width::saturating(match (generation, width.get()) {
        (_, 0) | (Generation::Third, ..4) => 0,
        (Generation::First, _) | (_, 1023) => 1023,
        (Generation::Second, 896..) => 896,
        (Generation::Second, counts) => counts / 64 * 64,
        (Generation::Third, counts) => counts | 3,
    })
}

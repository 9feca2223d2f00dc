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
/// The most bytes in a [`Put`].
pub(super) const BLOCK: usize = 20;
/// The most bytes in a chip's status.
pub(super) const STATUS: usize = 12;
/// The most kinds of LED fault that a chip tells apart.
pub(super) const FAULT_KINDS: usize = 3;

/// One generation of chips.
pub(super) struct Family {
    pub wire: &'static Wire,
    /// The write that makes a setting, if the generation has it.
    pub put: fn(Setting, &Context) -> Option<Put>,
    /// The code of the divider that is nearest to a frequency, on a clock.
    pub nearest: fn(Hertz, Hertz) -> u8,
    /// The clocks in a count, for a divider's code.
    pub divisor: fn(u8) -> u32,
    /// The first register and the length of a read that is never all zeros on a working chip.
    pub status: (u8, u8),
    pub health: fn(&[u8; STATUS]) -> Health,
    /// The pairs of registers that flag LEDs.
    pub faults: &'static [(LedFault, u8)],
    /// How many channels share a byte of high bits.
    pub group: u8,
    /// After a reset it ignores its widths, so writing them unawares does no harm.
    pub has_fail_safe: bool,
}

/// Something that a lamp sets in a chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Setting {
    /// Acknowledges on, the line's wiring, and the watchdog off. Pulses are not touched.
    Link,
    /// PWR set, and any flags beside it cleared.
    Alive,
    /// Every channel dark, whatever its phase.
    Dark,
    /// Every channel dark after a watchdog timeout too.
    NoLimpHome,
    /// Whether it sends the clock.
    Clock,
    Divider,
    /// PHASE is the turn-on count.
    Edge,
    Phases,
    Widths,
    /// Which channels are dark or full, where a width cannot say so.
    Extremes,
    /// Whether it drives SYNC.
    Sync,
    LimpHome,
    Timeout,
    Watchdog,
    /// Out of fail-safe.
    Release,
    /// To all: how to read the address pins.
    Addressing,
    /// To all: restart the PWM counter.
    Restart,
    /// To all: a write that changes nothing.
    Feed,
}

/// What the settings of one chip are made from.
#[repr(C, align(4))]
pub(super) struct Context {
    pub phases: [Phase; CHANNELS],
    /// For [`Setting::LimpHome`], the limp-home widths.
    pub widths: [Width; CHANNELS],
    pub config: Config,
    pub divider: u8,
    pub leads: bool,
    pub echo: bool,
}

impl Context {
    const fn drives_sync(&self) -> bool {
        self.leads && self.config.sync_wire
    }
}

/// The first twelve of sixteen.
fn twelve<T: Copy>(&[ref first @ .., _, _, _, _]: &[T; CHANNELS]) -> [T; 12] {
    *first
}

/// A write to consecutive registers.
#[derive(Clone, Copy)]
#[repr(C, align(4))] // Word-aligned bytes are cleared and copied four at a time.
pub(super) struct Put {
    pub register: u8,
    /// The bits of the first byte that are to stay as the chip has them.
    pub keep: u8,
    /// The bits of each byte that must read back as they were written.
    pub check: u8,
    len: u8,
    pub bytes: [u8; BLOCK],
}

impl Put {
    #[inline(never)]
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

    /// A whole register.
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

//! What can go wrong on the line, by script or by chance.

use core::ops::Range;
use std::vec::Vec;

use fastrand::Rng;

use crate::units::Micros;

/// One of the three streams of bytes on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Leg {
    /// From the host to the chips. The echo does not show a fault here.
    Command,
    /// From the host back to itself.
    Echo,
    /// From a chip to the host, ACKs included.
    Reply,
}

/// What the host's RX pin gets in place of the echo and the replies. The chips still hear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Jam {
    /// 0x00 bytes without end.
    StuckLow,
    /// Nothing.
    StuckHigh,
    /// Random bytes without end.
    Babble,
    /// Replies of the right length at the right time, but all zeros, which has a valid CRC. The
    /// echo is left alone.
    ZeroReplies,
}

/// A fault that strikes once. `skip` is how many bytes of that leg pass unharmed first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// Bits of a byte are inverted.
    Flip {
        /// Where.
        leg: Leg,
        /// After how many bytes.
        skip: usize,
        /// Which bits.
        mask: u8,
    },
    /// A byte is lost.
    Lose {
        /// Where.
        leg: Leg,
        /// After how many bytes.
        skip: usize,
    },
    /// A byte appears ahead of a real one.
    Extra {
        /// Where.
        leg: Leg,
        /// After how many bytes.
        skip: usize,
        /// Its value.
        byte: u8,
    },
    /// A byte is late, and holds up those behind it.
    Late {
        /// Where.
        leg: Leg,
        /// After how many bytes.
        skip: usize,
        /// How late.
        by: Micros,
    },
    /// The next reply is this late. A break does not stop it.
    LateReply(Micros),
    /// The next reply is lost, though the chip has obeyed.
    LostReply,
    /// The host's RX pin is jammed for this long.
    Jam(Jam, Micros),
    /// A chip browns out: the one that was added first is 0.
    BrownOut(usize),
}

/// A [`Fault`] without its details.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// [`Fault::Flip`]; by chance, of one bit.
    Flip,
    /// [`Fault::Lose`].
    Lose,
    /// [`Fault::Extra`].
    Extra,
    /// [`Fault::Late`]; by chance, by up to 3 ms.
    Late,
    /// [`Fault::LateReply`]; by chance, by up to 3 ms.
    LateReply,
    /// [`Fault::LostReply`].
    LostReply,
    /// [`Jam::StuckLow`]; by chance, for up to 3 ms, as are the other jams.
    StuckLow,
    /// [`Jam::StuckHigh`].
    StuckHigh,
    /// [`Jam::Babble`].
    Babble,
    /// [`Jam::ZeroReplies`].
    ZeroReplies,
    /// [`Fault::BrownOut`].
    BrownOut,
}

impl FaultKind {
    /// The kinds that harm only bytes: all but [`BrownOut`](Self::BrownOut).
    pub const LINE: &[Self] = &[
        Self::Flip,
        Self::Lose,
        Self::Extra,
        Self::Late,
        Self::LateReply,
        Self::LostReply,
        Self::StuckLow,
        Self::StuckHigh,
        Self::Babble,
        Self::ZeroReplies,
    ];
}

impl Fault {
    /// Its kind.
    #[must_use]
    pub const fn kind(self) -> FaultKind {
        match self {
            Self::Flip { .. } => FaultKind::Flip,
            Self::Lose { .. } => FaultKind::Lose,
            Self::Extra { .. } => FaultKind::Extra,
            Self::Late { .. } => FaultKind::Late,
            Self::LateReply(_) => FaultKind::LateReply,
            Self::LostReply => FaultKind::LostReply,
            Self::Jam(Jam::StuckLow, _) => FaultKind::StuckLow,
            Self::Jam(Jam::StuckHigh, _) => FaultKind::StuckHigh,
            Self::Jam(Jam::Babble, _) => FaultKind::Babble,
            Self::Jam(Jam::ZeroReplies, _) => FaultKind::ZeroReplies,
            Self::BrownOut(_) => FaultKind::BrownOut,
        }
    }

    fn random(kind: FaultKind, echo: bool, chips: usize, rng: &mut Rng) -> Self {
        /// Far enough to reach every byte of the longest frame.
        const SKIP: Range<usize> = 0..37;
        const MICROS: Range<u32> = 10..3001;

        let leg = match rng.u8(..if echo { 3 } else { 2 }) {
            0 => Leg::Command,
            1 => Leg::Reply,
            _ => Leg::Echo,
        };
        let (skip, byte) = (rng.usize(SKIP), rng.u8(..));
        let (mask, by) = (1 << (byte % 8), Micros::new(rng.u32(MICROS)));
        match kind {
            FaultKind::Flip => Self::Flip { leg, skip, mask },
            FaultKind::Lose => Self::Lose { leg, skip },
            FaultKind::Extra => Self::Extra { leg, skip, byte },
            FaultKind::Late => Self::Late { leg, skip, by },
            FaultKind::LateReply => Self::LateReply(by),
            FaultKind::LostReply => Self::LostReply,
            FaultKind::StuckLow => Self::Jam(Jam::StuckLow, by),
            FaultKind::StuckHigh => Self::Jam(Jam::StuckHigh, by),
            FaultKind::Babble => Self::Jam(Jam::Babble, by),
            FaultKind::ZeroReplies => Self::Jam(Jam::ZeroReplies, by),
            FaultKind::BrownOut => Self::BrownOut(rng.usize(..chips.max(1))),
        }
    }

    /// Counts a byte of `passing`, and says whether this fault strikes it.
    fn strikes(&mut self, passing: Leg) -> bool {
        match self {
            Self::Flip { leg, skip, .. }
            | Self::Lose { leg, skip }
            | Self::Extra { leg, skip, .. }
            | Self::Late { leg, skip, .. }
                if *leg == passing =>
            {
                let due = *skip == 0;
                *skip = skip.saturating_sub(1);
                due
            }
            _ => false,
        }
    }
}

/// What becomes of one byte, or of a whole reply.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Harm {
    pub(super) mask: u8,
    pub(super) lost: bool,
    pub(super) extra: Option<u8>,
    pub(super) late: Micros,
}

/// The faults that are still to strike, and the count of those that have.
#[derive(Debug, Default)]
pub(super) struct Injector {
    /// Each with the number of exchanges that are still to pass.
    scripted: Vec<(u64, Fault)>,
    armed: Vec<Fault>,
    per_million: u32,
    kinds: Vec<FaultKind>,
    struck: [u64; FaultKind::BrownOut as usize + 1],
}

impl Injector {
    /// Faults that wait for a reply would pile up on a line that has none.
    const MOST_ARMED: usize = 32;

    pub(super) fn set_rate(&mut self, per_million: u32, kinds: &[FaultKind]) {
        self.per_million = per_million;
        self.kinds = kinds.to_vec();
    }

    pub(super) fn script(&mut self, exchanges: u64, fault: Fault) {
        self.scripted.push((exchanges, fault));
    }

    pub(super) fn arm(&mut self, fault: Fault) {
        self.armed.push(fault);
    }

    pub(super) fn clear(&mut self) {
        self.scripted.clear();
        self.armed.clear();
        self.per_million = 0;
    }

    pub(super) fn count(&mut self, fault: Fault) {
        if let Some(count) = self.struck.get_mut(fault.kind() as usize) {
            *count += 1;
        }
    }

    pub(super) fn struck(&self, kind: FaultKind) -> u64 {
        self.struck.get(kind as usize).copied().unwrap_or(0)
    }

    /// The faults that fall due as an exchange begins.
    pub(super) fn due(&mut self, echo: bool, chips: usize, rng: &mut Rng) -> Vec<Fault> {
        let mut due = Vec::new();
        self.scripted.retain_mut(|(exchanges, fault)| {
            let waits = *exchanges > 0;
            if waits {
                *exchanges -= 1;
            } else {
                due.push(*fault);
            }
            waits
        });
        if self.per_million > 0
            && rng.u32(..1_000_000) < self.per_million
            && self.armed.len() < Self::MOST_ARMED
            && let Some(&kind) = rng.choice(&self.kinds)
        {
            due.push(Fault::random(kind, echo, chips, rng));
        }
        due
    }

    pub(super) fn harm_byte(&mut self, leg: Leg) -> Harm {
        self.harm(|fault| fault.strikes(leg))
    }

    pub(super) fn harm_reply(&mut self) -> Harm {
        self.harm(|fault| matches!(fault, Fault::LateReply(_) | Fault::LostReply))
    }

    fn harm(&mut self, mut strikes: impl FnMut(&mut Fault) -> bool) -> Harm {
        let mut harm = Harm::default();
        if self.armed.is_empty() {
            return harm;
        }
        let striking: Vec<_> = self.armed.extract_if(.., |fault| strikes(fault)).collect();
        for fault in striking {
            self.count(fault);
            match fault {
                Fault::Flip { mask, .. } => harm.mask ^= mask,
                Fault::Lose { .. } | Fault::LostReply => harm.lost = true,
                Fault::Extra { byte, .. } => harm.extra = Some(byte),
                Fault::Late { by, .. } | Fault::LateReply(by) => harm.late = harm.late.max(by),
                Fault::Jam(..) | Fault::BrownOut(_) => {}
            }
        }
        harm
    }
}

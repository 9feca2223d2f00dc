//! Other ways in which real chips may behave, where the documents leave it open.

/// One way in which real chips may differ from the simulator's default choice.
///
/// None of these is known to be true, and none is ruled out. Firmware that works with
/// [each of them](Self::ALL) does not depend on the answer. They can be combined, but one can hide
/// another, so test them singly too.
///
/// ```
/// use ti_lmm::{Part, sim::{Board, Config, Quirk}};
///
/// let board = Board::new(Config::new().with_quirk(Quirk::FsPinReadsZero));
/// let chip = board.add(Part::Tps92664, 0)?;
/// board.exchange(&[0x87, 0xBF, 0x00, 0x60, 0x19, 0x78]); // MTPCFG = 0x60
/// assert!(!chip.in_fail_safe());
/// assert_eq!(chip.peek(0x00), 0x40);
/// # Ok::<(), ti_lmm::units::OutOfRange>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quirk {
    /// Third generation: MTPCFG.FS_PIN acts as written, but always reads as 0.
    FsPinReadsZero,
    /// Third generation: MTPCFG.FS_PIN acts as written, but always reads as 1. With
    /// [`FsPinReadsZero`](Self::FsPinReadsZero) as well, it reads as 0.
    FsPinReadsOne,
    /// Second and third generations: a chip with SEPTR = 0 waits for the echo of its own answer.
    /// On separate wires none comes, so it ignores everything until a break.
    WaitsForOwnEcho,
    /// Second and third generations: the new value of ACKEN, not the old one, decides whether the
    /// write that changes it is acknowledged.
    AckFollowsNewAcken,
    /// Third generation: the bank blocks hold values of their own, and the switches follow the
    /// plain blocks alone.
    SeparateBanks,
    /// Third generation: a frame changes a PHASE or WIDTH block only if it covers all 20 bytes.
    /// It is acknowledged either way.
    WholeBlocksOnly,
    /// Third generation: a chip powers up in stand-alone mode, with MTPCFG bits 4:0 set. It stays
    /// in fail-safe, whatever FS_PIN is, until 0x00 has been written to MTPCFG.
    StandAlone,
    /// Third generation: MTPCFG.EN_VDD_OV is clear after a reset, and while it is clear not even
    /// [`Chip::poke`](super::Chip::poke) can raise VDD_OV_FLT.
    VddOvNeedsEnable,
    /// TPS92661: ON and OFF read as the counts that are in force. A count that has just been
    /// written shows only once it has latched.
    CountsReadInForce,
    /// Second and third generations: registers with no known reset value have other ones. PHASE and
    /// most others are 0. In the third generation WIDTH is 1023, and SYSCFG has SEPTR, ACKEN, CMWEN
    /// and CHPMP_SS set.
    OtherResetValues,
    /// Second generation: the M, L and D layouts each read back only what was written through
    /// them. The switches follow whichever was written last.
    SeparateLayouts,
}

impl Quirk {
    /// Every quirk.
    pub const ALL: &[Self] = &[
        Self::FsPinReadsZero,
        Self::FsPinReadsOne,
        Self::WaitsForOwnEcho,
        Self::AckFollowsNewAcken,
        Self::SeparateBanks,
        Self::WholeBlocksOnly,
        Self::StandAlone,
        Self::VddOvNeedsEnable,
        Self::CountsReadInForce,
        Self::OtherResetValues,
        Self::SeparateLayouts,
    ];
}

/// A set of quirks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Quirks(u32);

impl Quirks {
    pub(super) const NONE: Self = Self(0);

    pub(super) const fn with(self, quirk: Quirk) -> Self {
        Self(self.0 | 1 << quirk as u32)
    }

    pub(super) const fn has(self, quirk: Quirk) -> bool {
        self.0 >> quirk as u32 & 1 == 1
    }
}

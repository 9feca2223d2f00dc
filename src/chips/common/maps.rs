//! Which register tables each part has.

use crate::register::Map;
use crate::{Part, tps9266x, tps92661, tps92662};

impl Map {
    /// The volatile registers of `part`.
    #[must_use]
    pub const fn of(part: Part) -> Self {
        use {tps9266x::registers as third, tps92662::registers as second};
        Self::new(match part {
            Part::Tps92661 => &[tps92661::registers::ALL],
            Part::Tps92662 | Part::Tps92663 | Part::Tps92663A => &[second::COMMON],
            Part::Tps92662A => &[second::COMMON, second::CRYSTAL],
            Part::Tps92664 => &[third::COMMON, third::ADC, third::PROGRAMMING],
            Part::Tps92665 => &[third::COMMON, third::ADC],
            Part::Tps92667 => &[third::COMMON],
        })
    }

    /// The few MTP registers that are known, if `part` has an MTP.
    #[must_use]
    pub const fn mtp_of(part: Part) -> Option<Self> {
        match part {
            Part::Tps92664 => Some(Self::new(&[tps9266x::registers::MTP])),
            _ => None,
        }
    }
}

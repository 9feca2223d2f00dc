//! Which register tables each part has.

use super::registers::{tps9266x as third, tps92661 as first, tps92662 as second};
use crate::Part;
use crate::register::Map;

impl Map {
    /// The volatile registers of `part`.
    #[must_use]
    pub const fn of(part: Part) -> Self {
        Self::new(match part {
            Part::Tps92661 => &[first::ALL],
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
            Part::Tps92664 => Some(Self::new(&[third::MTP])),
            _ => None,
        }
    }
}

//! What can befall a lamp, and when.

use ti_lmm::sim::{Board, Chip, Contact, Fault, Jam};

/// Chips count from 0, in the layout's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mishap {
    BrownOut(usize),
    Power(usize, bool),
    Contact(usize, Contact),
    /// What the controller's RX pin gets, until further notice.
    Jam(Option<Jam>),
    Line(Fault),
    /// These bits of a register change by themselves.
    Upset {
        chip: usize,
        register: u8,
        bits: u8,
    },
}

impl Mishap {
    /// The chip that it befalls, unless that is the line.
    #[allow(dead_code, reason = "the soak uses it")]
    pub fn chip(self) -> Option<usize> {
        match self {
            Self::BrownOut(chip)
            | Self::Power(chip, _)
            | Self::Contact(chip, _)
            | Self::Upset { chip, .. } => Some(chip),
            Self::Jam(_) | Self::Line(_) => None,
        }
    }

    pub fn strike(self, board: &Board, chips: &[Chip]) {
        match self {
            Self::BrownOut(chip) => chips[chip].power_cycle(),
            Self::Power(chip, on) => chips[chip].set_powered(on),
            Self::Contact(chip, contact) => chips[chip].set_contact(contact),
            Self::Jam(jam) => board.set_jam(jam),
            Self::Line(fault) => board.inject(fault),
            Self::Upset {
                chip,
                register,
                bits,
            } => chips[chip].poke(register, chips[chip].peek(register) ^ bits),
        }
    }
}

/// When a [`Mishap`] strikes. A transfer that is under way is finished first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cue {
    /// At this time on the board's clock.
    At(u32),
    /// Just before a frame, once `skip` others have passed.
    Frame { skip: u32 },
    /// Just before a write to `chip`, once `skip` others have passed.
    Write { chip: usize, skip: u32 },
}

impl Cue {
    /// Counts a frame, which may be a write to a chip, and says whether it is the one.
    pub fn is_met_by(&mut self, written: Option<usize>) -> bool {
        let skip = match self {
            Self::Frame { skip } => skip,
            Self::Write { chip, skip } if written == Some(*chip) => skip,
            _ => return false,
        };
        let due = *skip == 0;
        *skip = skip.saturating_sub(1);
        due
    }
}

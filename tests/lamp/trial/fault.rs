//! Every single fault, as one type.

use ti_lmm::Generation;
use ti_lmm::sim::{Contact, Fault, FaultKind, Jam};

use super::Trial;
use crate::observer::Mishap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SingleFault {
    LeaderBrownsOut,
    LeaderOff,
    LeaderMute,
    LeaderCut,
    FollowerBrownsOut,
    FollowerOff,
    FollowerMute,
    FollowerCut,
    AllBrownOut,
    RxJammed,
    BusCut,
    Noise,
    ControllerRestarts,
}

impl SingleFault {
    /// Their number has no factor in common with that of the kinds of lamp, so all pairs are met.
    pub const ALL: [Self; 13] = [
        Self::LeaderBrownsOut,
        Self::LeaderOff,
        Self::LeaderMute,
        Self::LeaderCut,
        Self::FollowerBrownsOut,
        Self::FollowerOff,
        Self::FollowerMute,
        Self::FollowerCut,
        Self::AllBrownOut,
        Self::RxJammed,
        Self::BusCut,
        Self::Noise,
        Self::ControllerRestarts,
    ];

    pub fn of_case(number: u32) -> Self {
        Self::ALL[number as usize % Self::ALL.len()]
    }

    /// Lets it strike soon, and last until [`Trial::recover`]. Returns the chips that cannot hear.
    pub fn begin(self, trial: &mut Trial) -> Vec<usize> {
        trial.observer().trace(format_args!("{self:?}"));
        let (follower, all) = (trial.any_follower(), 0..trial.rig.chips.len());
        let jams = [Jam::StuckLow, Jam::StuckHigh, Jam::Babble, Jam::ZeroReplies];
        let (mishaps, deaf) = match self {
            Self::LeaderBrownsOut => (vec![Mishap::BrownOut(0)], vec![]),
            Self::LeaderOff => {
                let clockless =
                    |&chip: &usize| trial.rig.plan.parts[chip] == ti_lmm::Part::Tps92667;
                (
                    vec![Mishap::Power(0, false)],
                    all.filter(clockless).collect(),
                )
            }
            Self::LeaderMute => (vec![Mishap::Contact(0, Contact::Mute)], vec![]),
            Self::LeaderCut => (vec![Mishap::Contact(0, Contact::Cut)], vec![0]),
            Self::FollowerBrownsOut => (vec![Mishap::BrownOut(follower)], vec![]),
            Self::FollowerOff => (vec![Mishap::Power(follower, false)], vec![]),
            Self::FollowerMute => (vec![Mishap::Contact(follower, Contact::Mute)], vec![]),
            Self::FollowerCut => (
                vec![Mishap::Contact(follower, Contact::Cut)],
                vec![follower],
            ),
            Self::AllBrownOut => (all.map(Mishap::BrownOut).collect(), vec![]),
            Self::RxJammed => (vec![Mishap::Jam(trial.rng.choice(jams))], vec![]),
            Self::BusCut => {
                let cut = all.clone().map(|chip| Mishap::Contact(chip, Contact::Cut));
                (cut.collect(), all.collect())
            }
            Self::Noise => {
                // Not the jams, which can pass for an answer.
                let kinds = [FaultKind::Flip, FaultKind::Lose, FaultKind::LostReply];
                trial.rig.board.set_fault_rate(30_000, &kinds);
                (vec![Mishap::Line(Fault::LostReply)], vec![])
            }
            Self::ControllerRestarts => {
                trial.reboot();
                (vec![], vec![])
            }
        };
        let time = trial.now() + trial.rng.u32(..3000);
        mishaps
            .into_iter()
            .for_each(|mishap| trial.at(time, mishap));
        deaf
    }
}

impl Trial {
    /// A register that holds a byte of a pixel's phase or width, and one of its bits.
    pub fn pulse_bit(&mut self, pixel: usize, of_width: bool) -> (u8, u8) {
        let channel = self.rig.plan.pixels[pixel].channel().get() - 1;
        let (bases, offset) = match self.rig.plan.parts[self.chip_of(pixel)].generation() {
            Generation::First => ([0x00, 0x20], channel / 4 * 5 + channel % 4),
            Generation::Second => ([0x00, 0x10], channel / 3 * 4 + channel % 3),
            _ => ([0x15, 0x29], channel),
        };
        (bases[usize::from(of_width)] + offset, 1 << self.rng.u8(..8))
    }
}

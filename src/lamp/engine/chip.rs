//! What the engine knows about one chip.

use super::job::{Job, Jobs};
use super::news::News;
use super::outputs::ChangedChannels;
use super::owed::Owed;
use super::task::Task;
use super::time::Countdown;
use crate::lamp::Chip;
use crate::lamp::family::AfterReset;
use crate::schedule::change::Track;
use crate::units::Width;

/// How far a chip has been brought up. [`bring_up`](super::bring_up) has the transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// It may hold anything.
    Identifying,
    /// Its settings look like ours, so its pulses are read back.
    Inspecting,
    Darkening,
    /// Its old pulses are running out.
    Dark,
    /// It is given its divider and its phases.
    Placing,
    /// Its pulses are known, and it is falling into step. From here on it is sent its widths.
    Placed,
    /// It is given its watchdog, and leaves fail-safe.
    Arming,
    Running,
}

/// Whether a chip answers. [`failure`](super::failure) has the transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Link {
    Answering,
    /// This many exchanges have failed since it last finished a job.
    Retrying(u8),
    AwaitingClock,
    Lost(Loss),
}

/// How a lost chip is treated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Loss {
    /// It may still hear, so it is written to where that is safe.
    Silent,
    /// Its limp-home widths are the better light, so its watchdog is not fed.
    LimpHome,
    /// It is not written to.
    WrongPart,
}

/// Sets of a chip's channels, with bit 0 for channel 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Channels {
    /// Their width has changed since it was last put in a frame.
    pub unsent: u16,
    /// The chip may have them lit.
    pub lit: u16,
    /// Their output is 0.
    pub dark: u16,
    /// A blind write has darkened them, if the chip heard it.
    pub darkened: u16,
    /// Their mask is 0.
    pub masked: u16,
    /// A blind write has taken their limp-home widths away, if the chip heard it.
    pub withheld: u16,
    /// They are held dark for a line-up.
    pub blanked: u16,
    /// Their phase is being moved.
    pub moving: u16,
    /// They have had too short a pulse in this round of supervision, and in the last.
    pub short_pulses: [u16; 2],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ChipRecord {
    pub stage: Stage,
    pub link: Link,
    /// How often it has been lost since it last worked through a whole turn.
    pub losses: u8,
    /// The turns until it is tried again. A turn is a new pattern or a round of supervision.
    pub retry_in: u16,
    pub todo: Jobs,
    pub task: Option<Task>,
    pub owed: Owed,
    /// Until its last setting is in force.
    pub wait: Countdown,
    pub channels: Channels,
    /// The factor on its limp-home widths, where full is 1. It changes as a pixel's width does.
    pub limp_home: Track,
    pub facts: Facts,
    pub news: News,
}

/// What is so of a chip or not, each whatever the others are.
#[bitfield_struct::bitfield(u8)]
pub(super) struct Facts {
    /// Its PWM counter may be at any offset from the others'.
    pub adrift: bool,
    /// A mask has narrowed some channel since the last frame.
    pub narrowed: bool,
    /// A TPS92661 has been sent OFF counts since it was last seen not to have reset.
    pub counts_unchecked: bool,
    /// It has confirmed a pattern that lights it, since it was last darkened.
    pub has_shown: bool,
    /// FS_PIN has read back as it was written, so it can be audited.
    pub reads_fs_pin: bool,
    pub dark_when_absent: bool,
    #[bits(2)]
    __: u8,
}

impl ChipRecord {
    pub const UNUSED: Self = Self {
        stage: Stage::Identifying,
        link: Link::Answering,
        losses: 0,
        retry_in: 0,
        todo: Stage::Identifying.jobs(),
        task: None,
        owed: Owed::NOTHING,
        wait: Countdown::OVER,
        channels: Channels {
            unsent: 0,
            lit: 0,
            dark: u16::MAX,
            darkened: 0,
            masked: 0,
            withheld: 0,
            blanked: 0,
            moving: 0,
            short_pulses: [0; 2],
        },
        limp_home: Track::steady(Width::FULL),
        facts: Facts::new().with_adrift(true),
        news: News::NONE,
    };

    /// Makes this the record of `chip`, of which nothing is known yet.
    pub const fn assign(&mut self, chip: Chip) {
        self.facts = self.facts.with_dark_when_absent(chip.dark_when_absent);
        self.forget(chip);
    }

    /// Starts again from the beginning.
    pub const fn forget(&mut self, chip: Chip) {
        self.link = match chip.needs_leaders_clock() {
            true => Link::AwaitingClock,
            false => Link::Answering,
        };
        (self.channels.lit, self.facts) = (all_channels(chip), self.facts.with_adrift(true));
        (self.losses, self.retry_in) = (0, 0);
    }

    pub const fn is_lost(&self) -> bool {
        matches!(self.link, Link::Lost(_))
    }

    /// Whether it is expected to answer.
    pub const fn answers(&self) -> bool {
        matches!(self.link, Link::Answering | Link::Retrying(_))
    }

    pub fn is_running(&self) -> bool {
        self.stage == Stage::Running && self.answers()
    }

    /// Whether it runs in step, and no pixel of it is waiting to be darkened or narrowed. That is so
    /// for most frames, and this is the quick way to know.
    #[inline]
    pub fn is_calm(&self) -> bool {
        self.stage == Stage::Running
            && self.link == Link::Answering
            && !(self.facts.adrift() || self.facts.narrowed())
            && self.channels.lit & self.due_dark() == 0
    }

    /// Whether it has no job pending or under way.
    pub const fn is_idle(&self) -> bool {
        self.todo.is_empty() && self.task.is_none()
    }

    /// Whether the last promise rests on a write that it has yet to confirm.
    pub const fn owes_a_write(&self) -> bool {
        self.owed.any(self.task.is_some())
    }

    /// Whether its phases are about to be read.
    pub fn is_unread(&self) -> bool {
        self.stage <= Stage::Inspecting && matches!(self.link, Link::Answering | Link::Retrying(0))
    }

    /// Whether any of these jobs is pending or under way.
    pub fn has_any(&self, jobs: Jobs) -> bool {
        !self.todo.among(jobs).is_empty() || self.task.is_some_and(|task| jobs.contains(task.job))
    }

    pub fn has(&self, job: Job) -> bool {
        self.has_any(Jobs::of(&[job]))
    }

    /// The channels that are to be dark now.
    pub const fn due_dark(&self) -> u16 {
        self.channels.dark | self.channels.blanked
    }

    /// Asks for the status, from a chip that has been set up far enough to have one to judge.
    pub fn request_status(&mut self) {
        if self.stage >= Stage::Dark {
            self.todo.insert(Job::Status);
        }
    }

    /// All its widths are to be written.
    pub const fn queue_widths(&mut self) {
        self.channels.unsent = u16::MAX;
        self.todo.insert(Job::Widths);
    }

    /// Its widths have to be written again, with any enable masks.
    pub const fn mark_unconfirmed(&mut self) {
        self.queue_widths();
        self.todo.insert(Job::EnableMasks);
    }

    /// Marks the outputs that have changed, to be sent.
    #[inline(never)]
    pub fn note_outputs(&mut self, chip: Chip, changes: ChangedChannels) {
        let channels = &mut self.channels;
        let were_dark = channels.dark & changes.all;
        channels.unsent |= changes.all;
        channels.short_pulses[0] |= changes.were_short | were_dark;
        channels.dark = channels.dark & !changes.all | changes.dark;
        if changes.all != 0 && self.stage >= Stage::Placed {
            self.todo.insert(Job::Widths);
            if changes.has_extreme || were_dark != 0 {
                self.todo.insert(darkening_job(chip));
            }
        }
    }

    /// Holds these channels dark, and no others.
    pub fn blank(&mut self, chip: Chip, blanked: u16) {
        let changed = (self.channels.blanked ^ blanked) & !self.channels.dark;
        self.channels.blanked = blanked;
        self.channels.short_pulses[0] |= changed;
        if changed != 0 && self.stage >= Stage::Placed {
            self.todo.insert(darkening_job(chip));
            if darkening_job(chip) == Job::Widths {
                self.channels.unsent |= changed;
            }
        }
    }
}

/// The job that turns a chip's channels off.
pub(super) const fn darkening_job(chip: Chip) -> Job {
    match chip.family.after_reset {
        AfterReset::Disabled => Job::EnableMasks,
        _ => Job::Widths,
    }
}

pub(super) const fn all_channels(chip: Chip) -> u16 {
    ((1_u32 << chip.part().channels()) - 1) as u16
}

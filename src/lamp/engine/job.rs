//! The things that the engine does with a chip, each of one or a few exchanges.

use crate::lamp::family::Setting;

/// A chip does its pending jobs in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Job {
    Identify,
    Status,
    SendClock,
    ReadControls,
    ReadPhases,
    ReadWidths,
    ReadEnableMasks,
    Link,
    EnableMasks,
    Widths,
    SetPwr,
    NoDriverCheck,
    Role,
    Divider,
    Edge,
    Phases,
    LimpHome,
    Timeout,
    Watchdog,
    LeaveStandalone,
    Release,
    ClearFirstFault,
    ClearSecondFault,
    ClearThirdFault,
    ReadLimpHome,
    ReadFaults,
    /// The status, as the last job of a stage.
    EndStage,
}

/// What a job does.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)] // A plain tag is quicker to match than one that is hidden in a setting.
pub(super) enum Kind {
    Identify,
    Status,
    ReadControls,
    ReadFaults,
    /// Reads the registers that another job writes.
    Read(Job),
    Write(Setting),
}

const TABLE: [(Job, Kind); 27] = [
    (Job::Identify, Kind::Identify),
    (Job::Status, Kind::Status),
    (Job::SendClock, Kind::Write(Setting::SendClock)),
    (Job::ReadControls, Kind::ReadControls),
    (Job::ReadPhases, Kind::Read(Job::Phases)),
    (Job::ReadWidths, Kind::Read(Job::Widths)),
    (Job::ReadEnableMasks, Kind::Read(Job::EnableMasks)),
    (Job::Link, Kind::Write(Setting::Link)),
    (Job::EnableMasks, Kind::Write(Setting::EnableMasks)),
    (Job::Widths, Kind::Write(Setting::Widths)),
    (Job::SetPwr, Kind::Write(Setting::SetPwr)),
    (Job::NoDriverCheck, Kind::Write(Setting::NoDriverCheck)),
    (Job::Role, Kind::Write(Setting::Role)),
    (Job::Divider, Kind::Write(Setting::Divider)),
    (Job::Edge, Kind::Write(Setting::Edge)),
    (Job::Phases, Kind::Write(Setting::Phases)),
    (Job::LimpHome, Kind::Write(Setting::LimpHome)),
    (Job::Timeout, Kind::Write(Setting::Timeout)),
    (Job::Watchdog, Kind::Write(Setting::Watchdog)),
    (Job::LeaveStandalone, Kind::Write(Setting::LeaveStandalone)),
    (Job::Release, Kind::Write(Setting::Release)),
    (Job::ClearFirstFault, Kind::Write(Setting::ClearFaults(0))),
    (Job::ClearSecondFault, Kind::Write(Setting::ClearFaults(1))),
    (Job::ClearThirdFault, Kind::Write(Setting::ClearFaults(2))),
    (Job::ReadLimpHome, Kind::Read(Job::LimpHome)),
    (Job::ReadFaults, Kind::ReadFaults),
    (Job::EndStage, Kind::Status),
];

const _: () = {
    let mut index = 0;
    while index < TABLE.len() {
        assert!(TABLE[index].0 as usize == index);
        index += 1;
    }
};

impl Job {
    /// The jobs that clear each kind of LED fault.
    pub const CLEAR_FAULTS: [Self; 3] = [
        Self::ClearFirstFault,
        Self::ClearSecondFault,
        Self::ClearThirdFault,
    ];

    pub const fn kind(self) -> Kind {
        TABLE[self as usize].1
    }

    /// The setting that it writes or reads.
    pub const fn setting(self) -> Option<Setting> {
        let writer = match self.kind() {
            Kind::Read(writer) => writer,
            _ => self,
        };
        match writer.kind() {
            Kind::Write(setting) => Some(setting),
            _ => None,
        }
    }
}

/// A set of jobs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Jobs(pub u32);

impl Jobs {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u32::MAX);
    /// The writes that follow the pattern. They can fall due again at any moment.
    pub const PATTERN: Self =
        Self::of(&[Job::EnableMasks, Job::Widths, Job::Phases, Job::LimpHome]);
    /// The reads that tell whether it is safe to write.
    pub const CHECKS: Self = Self::of(&[Job::Identify, Job::Status, Job::ReadPhases]);

    pub const fn of(mut jobs: &[Job]) -> Self {
        let mut set = Self::NONE;
        while let [job, rest @ ..] = jobs {
            set.insert(*job);
            jobs = rest;
        }
        set
    }

    pub const fn contains(self, job: Job) -> bool {
        self.0 >> job as u32 & 1 != 0
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn insert(&mut self, job: Job) {
        self.0 |= 1 << job as u32;
    }

    pub const fn extend(&mut self, jobs: Self) {
        self.0 |= jobs.0;
    }

    /// Says whether it was there.
    pub const fn remove(&mut self, job: Job) -> bool {
        let was_there = self.contains(job);
        self.0 &= !(1 << job as u32);
        was_there
    }

    pub const fn among(self, jobs: Self) -> Self {
        Self(self.0 & jobs.0)
    }

    pub const fn without(self, jobs: Self) -> Self {
        Self(self.0 & !jobs.0)
    }

    pub fn first(self) -> Option<Job> {
        Some(TABLE.get(self.0.trailing_zeros() as usize)?.0)
    }
}

//! The writes to a chip that the last [promise](super::change) rests on.

use super::job::{Job, Jobs};

/// Some of the chip's pending writes, and perhaps its task.
#[derive(Clone, Copy, Debug)]
pub(super) struct Owed(u8);

impl Owed {
    pub const NOTHING: Self = Self(0);
    const TASK: u8 = 1 << 4;

    /// The writes of the pattern among the `pending` jobs and the job of the `task`.
    pub fn of(pending: Jobs, task: Option<Job>) -> Self {
        let is_under_way = task.is_some_and(|job| Jobs::PATTERN.contains(job));
        Self(Self::bits(pending) | (u8::from(is_under_way) * Self::TASK))
    }

    /// A bit for each job of the pattern.
    const fn bits(jobs: Jobs) -> u8 {
        let pattern = jobs.among(Jobs::PATTERN).0;
        // They are two pairs of neighbours.
        (pattern >> Job::EnableMasks as u32 | pattern >> (Job::Phases as u32 - 2)) as u8
            % Self::TASK
    }

    pub const fn any(self, has_task: bool) -> bool {
        self.0 & !Self::TASK != 0 || has_task && self.0 != 0
    }

    pub const fn is_pending(self, job: Job) -> bool {
        self.0 & Self::bits(Jobs::of(&[job])) != 0
    }

    /// A pending job has become the task.
    pub const fn begin(&mut self, job: Job) {
        self.0 &= !Self::TASK;
        self.merge(job);
    }

    /// The task does this pending job too.
    pub const fn merge(&mut self, job: Job) {
        if self.is_pending(job) {
            self.0 = self.0 & !Self::bits(Jobs::of(&[job])) | Self::TASK;
        }
    }

    /// The task is a pending job again.
    pub const fn put_back(&mut self, job: Job) {
        if self.0 & Self::TASK != 0 {
            self.0 = self.0 & !Self::TASK | Self::bits(Jobs::of(&[job]));
        }
    }
}

const _: () = assert!(Owed::bits(Jobs::PATTERN) == Owed::TASK - 1);

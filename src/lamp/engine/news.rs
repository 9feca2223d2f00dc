//! What has happened and has not been told yet. It is all state, so there is no queue to overflow.

use super::State;
use super::job::Job;
use crate::lamp::family::FAULT_KINDS;
use crate::lamp::{Chip, Event, LedFault, Warning};

// Bits of `News::pending_events`, in the order that they are told.
const LOST: u8 = 1;
const RESET: u8 = 2;
const REPAIRED: u8 = 4;
const RESTORED: u8 = 8;
/// Not an event: `Lost` has been raised, and no `Restored` has been told since.
const LOST_RAISED: u8 = 16;

/// Whether a chip is owed a `Restored`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trouble {
    None,
    /// It has been lost or has reset.
    Ongoing,
    /// It runs and has been granted its light, but has not confirmed those widths.
    Ending,
}

/// What has been told of the protected minimums.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Minimums {
    Met,
    FellShort,
    ToldShort,
}

/// The news of one chip.
#[derive(Clone, Copy, Debug)]
pub(super) struct News {
    pub trouble: Trouble,
    pending_events: u8,
    /// The warnings that it gives now, those that have begun untold, and those told as present.
    warnings: u16,
    warnings_raised: u16,
    warnings_told: u16,
    pub faults: [FaultFlags; FAULT_KINDS],
}

impl News {
    pub const NONE: Self = Self {
        trouble: Trouble::None,
        pending_events: 0,
        warnings: 0,
        warnings_raised: 0,
        warnings_told: 0,
        faults: [FaultFlags::NONE; FAULT_KINDS],
    };

    pub const fn report_lost(&mut self) {
        let is_new = self.pending_events & LOST_RAISED == 0;
        self.report_trouble(if is_new { LOST | LOST_RAISED } else { 0 });
    }

    pub const fn report_reset(&mut self) {
        self.pending_events &= !REPAIRED;
        self.report_trouble(RESET);
    }

    pub const fn report_repair(&mut self) {
        self.pending_events |= REPAIRED;
    }

    const fn report_trouble(&mut self, event: u8) {
        self.pending_events = self.pending_events & !RESTORED | event;
        self.trouble = Trouble::Ongoing;
    }

    /// The chip holds what it should.
    pub fn confirm(&mut self) {
        if self.trouble == Trouble::Ending {
            self.pending_events |= RESTORED;
            self.trouble = Trouble::None;
        }
    }

    pub const fn warns(&self, warning: Warning) -> bool {
        self.warnings & warning.bit() != 0
    }

    /// Takes a reading of the warnings in `among`.
    pub const fn warn(&mut self, warnings: u16, among: u16) {
        self.warnings_raised |= warnings & among & !self.warnings_told;
        self.warnings = self.warnings & !among | warnings & among;
    }

    /// A repair is held back while the chip `may_have_reset`, which would explain it.
    fn next_event(&mut self, chip: Chip, may_have_reset: bool) -> Option<Event> {
        let due = self.pending_events & !LOST_RAISED & !if may_have_reset { REPAIRED } else { 0 };
        let first = due & due.wrapping_neg();
        self.pending_events &= !first;
        match first {
            LOST => return Some(Event::Lost(chip)),
            RESET => return Some(Event::Reset(chip)),
            REPAIRED => return Some(Event::Repaired(chip)),
            RESTORED => {
                self.pending_events &= !LOST_RAISED;
                return Some(Event::Restored(chip));
            }
            _ => {}
        }
        let changed = self.warnings_raised | self.warnings_told & !self.warnings;
        let warning = *Warning::ALL.get(changed.trailing_zeros() as usize)?;
        self.warnings_raised &= !warning.bit();
        self.warnings_told ^= warning.bit();
        Some(match self.warnings_told & warning.bit() {
            0 => Event::WarningCleared(chip, warning),
            _ => Event::Warning(chip, warning),
        })
    }
}

/// One kind of fault on a chip's channels.
#[derive(Clone, Copy, Debug)]
pub(super) struct FaultFlags {
    last: u16,
    /// What two readings in a row last agreed on.
    present: u16,
    /// That too, but a change waits here until the one before it has been told.
    to_tell: u16,
    told: u16,
}

impl FaultFlags {
    const NONE: Self = Self {
        last: 0,
        present: 0,
        to_tell: 0,
        told: 0,
    };

    /// Takes a reading, of which only the channels in `diagnosable` mean anything.
    pub const fn read(&mut self, flagged: u16, diagnosable: u16) {
        let agreed = !(flagged ^ self.last) & diagnosable;
        self.present = self.present & !agreed | flagged & agreed;
        self.last = self.present & !diagnosable | flagged & diagnosable;
        let untold = self.to_tell ^ self.told;
        self.to_tell = self.to_tell & untold | self.present & !untold;
    }

    /// A channel, from 0, whose state is still to be told, and whether it is faulty.
    fn take_news(&mut self) -> Option<(usize, bool)> {
        let channel = (0..16).find(|channel| (self.to_tell ^ self.told) >> channel & 1 != 0)?;
        self.told ^= 1 << channel;
        Some((channel, self.to_tell >> channel & 1 != 0))
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    pub fn next_event(&mut self) -> Option<Event> {
        for (wiring, record) in self.layout.wirings().iter().zip(&mut self.chips) {
            let may_have_reset = record.has(Job::Status);
            let (chip, news) = (wiring.chip, &mut record.news);
            if let Some(event) = news.next_event(chip, may_have_reset) {
                return Some(event);
            }
            for (flags, &(fault, _)) in news.faults.iter_mut().zip(chip.family.faults) {
                if let Some((channel, failed)) = flags.take_news() {
                    let pixel = usize::from(*wiring.pixels.get(channel)?);
                    return Some(match failed {
                        true => Event::LedFailed { pixel, fault },
                        false => Event::LedRecovered { pixel, fault },
                    });
                }
            }
        }
        let (event, told) = match self.limiter.minimums {
            Minimums::FellShort => (Event::MinimumsNotMet, Minimums::ToldShort),
            Minimums::ToldShort if self.outcome().meets_minimums() => {
                (Event::MinimumsMet, Minimums::Met)
            }
            _ => return None,
        };
        self.limiter.minimums = told;
        Some(event)
    }

    pub fn warnings(&self, chip: Chip) -> impl Iterator<Item = Warning> + use<PIXELS, CHIPS> {
        let warnings = self
            .record_of(chip)
            .map_or(0, |record| record.news.warnings);
        let all = Warning::ALL.into_iter();
        all.filter(move |warning| warnings & warning.bit() != 0)
    }

    pub fn led_fault(&self, pixel: usize) -> Option<LedFault> {
        let (wiring, record) = self.chip(self.layout.slots().get(pixel)?.chip.into())?;
        let channel = wiring
            .pixels
            .iter()
            .position(|&on| usize::from(on) == pixel)?;
        let mut kinds = record.news.faults.iter().zip(wiring.chip.family.faults);
        let (_, &(fault, _)) = kinds.find(|(flags, _)| flags.present >> (channel % 16) & 1 != 0)?;
        Some(fault)
    }
}

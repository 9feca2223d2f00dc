//! What a gliding lamp does on each [`Occasion`].

use super::{LastRun, Mode, Occasion, Parts};
use crate::lamp::engine::change::Work;
use crate::lamp::engine::chip::Stage;
use crate::lamp::engine::pixel::PixelState;
use crate::lamp::wiring::chip_bit;
use crate::schedule::change::Move;
use crate::schedule::glide::{Link, Misfit, Stepped};
use crate::schedule::limiter::Dimming;
use crate::schedule::{Limit, OverBudget};
use crate::units::{Phase, Width};

/// Joining gives way to repacking, which narrows pulses, after this many steps or this many halts.
const MOST_STEPS: u8 = 160;
const MOST_HALTS: u8 = 12;
/// Each halt shortens the chain that is aimed at by one more sixteenth, in a cycle of this length.
const SQUEEZES: u8 = 3;

const JOINING: Mode = Mode::Joining { steps: 0, halts: 0 };
/// After a fault the light has not held still anyway, and it matters more that it comes back soon.
const REJOINING: Mode = Mode::Joining {
    steps: MOST_STEPS,
    halts: 0,
};
const CHAINED: Mode = Mode::Chained {
    waited: 0,
    repacked: 0,
};
const REPACKING: Mode = Mode::Chained {
    waited: 0,
    repacked: 1,
};

pub(super) fn decide(parts: &mut Parts<'_>, occasion: Occasion) -> Result<bool, OverBudget> {
    Ok(match occasion {
        Occasion::FindFactor(limit) => parts.find_factor(limit)?,
        Occasion::Refit => {
            let limit = match parts.limit {
                Limit::Refuse => Limit::Scale,
                limit => limit,
            };
            let has_given_up = parts.glide.mode == Mode::GivingUp;
            parts.find_factor(limit)?;
            if has_given_up {
                parts.glide.mode = Mode::Fixed;
            }
            parts.deliver()
        }
        Occasion::Deliver => parts.deliver(),
        Occasion::Fitted => parts.equalise(),
        Occasion::Settled => parts.choose_move(),
        Occasion::Granted(chips) => {
            parts.take_grants(chips);
            true
        }
        Occasion::Moved | Occasion::Dimmed | Occasion::Stepped => {
            if parts.change.has_shrunk() && parts.glide.restricted == 0 {
                parts.end_travel();
            }
            match occasion {
                Occasion::Moved => parts.note_outputs(|_| u16::MAX),
                Occasion::Dimmed => parts.note_outputs(|record| record.channels.unsent),
                _ => {}
            }
            let is_joining = matches!(parts.glide.mode, Mode::Joining { .. }) && parts.is_whole();
            let is_repacking = matches!(parts.glide.mode, Mode::Chained { repacked: 1.., .. });
            let has_assumed = parts.glide.last_run == LastRun::Assumed;
            if is_joining
                || is_repacking
                || has_assumed
                || parts.glide.restricted & !parts.silent != 0
            {
                parts.change.await_settling();
            }
            true
        }
        Occasion::PhasesRead => {
            parts.adopt_phases();
            parts.assume_moves();
            true
        }
    })
}

impl Parts<'_> {
    /// Places the pattern on the chains. Off them too, no source is given more than their factor.
    fn find_factor(&mut self, limit: Limit) -> Result<bool, OverBudget> {
        let (is_first, cap) = (self.glide.mode == Mode::Unlinked, self.limiter.cap);
        if is_first {
            let mut chains = self.chains();
            chains.link();
            (self.glide.first, self.glide.mode) = (chains.first, JOINING);
        }
        let outcome = match self.chains().fit(limit, cap, false) {
            Ok(outcome) => outcome,
            Err(Misfit::Refused(over)) => return Err(over),
            Err(Misfit::Minimums) => {
                (self.glide.mode, self.limiter.common) = (Mode::Fixed, Dimming::to(cap));
                return Ok(false);
            }
        };
        if is_first {
            // Limp-home widths are never dark, so they cannot jump to their places later.
            for (pixel, link) in self.pixels.iter_mut().zip(&*self.links) {
                pixel.set_planned_phase(link.phase_of_place());
            }
            self.adopt_phases();
        }
        if matches!(self.glide.mode, Mode::GivingUp | Mode::Fixed) {
            self.glide.mode = JOINING;
        }
        self.limiter.draft = outcome;
        self.limiter.common = Dimming::to(match limit {
            Limit::ScaleEachSource => cap,
            _ => outcome.scale(),
        });
        Ok(true)
    }

    /// Sets the targets, if the pulses are on the chains or can be put on them as they are.
    fn deliver(&mut self) -> bool {
        self.limiter.common_peak = None;
        let mut must_trim = false;
        if let Mode::Chained { .. } = self.glide.mode {
            match self.is_whole() {
                // Whatever could have upset the chains has also withdrawn the promise.
                true => must_trim = !(self.change.has_promise() || self.chains().holds()),
                false => self.glide.mode = REJOINING,
            }
        }
        if !self.try_to_join() {
            self.freeze_silent_chips();
            return false;
        }
        let (limit, cap, scale) = (self.limit, self.limiter.cap, self.limiter.common.scale);
        match limit {
            Limit::ScaleEachSource => drop(self.chains().fit(limit, cap, true)),
            _ => self.chains().deliver_all(scale),
        }
        self.change.work = Work::Choose;
        if must_trim && !self.trim() {
            return false;
        }
        self.limiter.outcome = self.limiter.draft;
        true
    }

    /// Meets the budgets with chains that do not hold. If it cannot, it restores the requests.
    #[cold]
    fn trim(&mut self) -> bool {
        let is_first = matches!(self.glide.mode, Mode::Chained { repacked: 0, .. });
        if !self.chains().trim() {
            for pixel in &mut *self.pixels {
                pixel.track.target = pixel.requested();
            }
            self.glide.mode = if is_first { JOINING } else { Mode::Fixed };
            return false;
        }
        if is_first {
            self.glide.mode = REPACKING;
        }
        self.change.work = Work::Glided {
            untaken: u32::MAX,
            is_short: true,
        };
        true
    }

    /// Whether every chip answers, is in step, and has its phases and its whole limp-home widths.
    fn is_whole(&self) -> bool {
        let mut chips = self.chips.iter().take(self.wirings.len());
        self.silent | self.adrift == 0
            && chips.all(|record| {
                let limp_home = record.limp_home;
                record.stage >= Stage::Placed
                    && limp_home.held().min(limp_home.target) == Width::FULL
            })
    }

    /// Says whether the pulses are on the chains.
    fn try_to_join(&mut self) -> bool {
        if let Mode::Joining { .. } = self.glide.mode
            && self.is_whole()
            && !self.links.iter().any(|link| link.is_unsettled())
            && self.chains().join()
        {
            self.glide.mode = CHAINED;
        }
        matches!(self.glide.mode, Mode::Chained { .. })
    }

    /// A silent chip may have either of a moving pixel's phases. The pixel goes back to the earlier
    /// one, so that the budget can count it as one longer pulse.
    fn freeze_silent_chips(&mut self) {
        let (pixels, mut moved) = (self.slots.iter().zip(&mut *self.pixels), 0);
        for ((slot, pixel), link) in pixels.zip(&mut *self.links) {
            let chip = chip_bit(slot.chip.into()) & self.silent;
            if chip != 0 && link.travel() > 0 {
                let phase = Phase::wrapping(pixel.phase().get().wrapping_sub(link.travel() as u16));
                pixel.set_phase(phase);
                pixel.set_planned_phase(phase);
                link.turn_back();
                moved |= chip;
            }
        }
        self.send_again(moved, 0);
    }

    /// Off the chains each source is fitted by itself. A lamp with no fault then takes the least of
    /// their factors for them all.
    fn equalise(&mut self) -> bool {
        let least = self.limiter.draft.scale();
        let is_due = self.limit != Limit::ScaleEachSource
            && self.silent | self.adrift == 0
            && self.budgets.len() > 1
            && least < self.limiter.common.scale;
        if is_due {
            self.limiter.common = Dimming::to(least);
        }
        is_due
    }

    fn choose_move(&mut self) -> bool {
        self.settle();
        let restricted = self.glide.restricted & !self.silent;
        self.glide.restricted &= self.silent;
        self.send_again(0, restricted);
        // This run has moved no phase yet, so even a silent chip has only the ones that were read.
        if core::mem::replace(&mut self.glide.last_run, LastRun::Settled) == LastRun::Assumed
            && self.silent != 0
        {
            self.links.iter_mut().for_each(Link::end_travel);
            self.change.withdraw_promise();
            self.change.work = Work::Refit;
            return true;
        }
        if let Mode::Chained { waited, repacked } = self.glide.mode {
            self.step(waited, repacked);
            return true;
        }
        self.end_travel();
        if restricted != 0 {
            // Some pixel is wider than was promised, and is only now being narrowed.
            self.change.work = Work::Move(Move::Promise);
            return true;
        }
        if self.try_to_join() {
            self.change.work = Work::Refit;
            return true;
        }
        match self.glide.mode {
            Mode::Joining { steps, halts } if self.is_whole() => {
                if steps >= MOST_STEPS || halts >= MOST_HALTS {
                    (self.glide.mode, self.change.work) = (REPACKING, Work::Refit);
                } else if self.is_due_to_grow() {
                    return false;
                } else {
                    self.approach(steps, halts);
                }
                true
            }
            _ => false,
        }
    }

    fn step(&mut self, waited: u8, repacked: u8) {
        let (stepped, untaken) =
            self.move_phases(|chains| (chains.step(waited, repacked), chains.pixels.untaken));
        self.change.work = Work::Glided {
            untaken,
            is_short: stepped != Stepped::Done,
        };
        self.glide.mode = match stepped {
            Stepped::Done => CHAINED,
            Stepped::Short => Mode::Chained {
                waited: waited.wrapping_add(1),
                repacked: 0,
            },
            Stepped::Repacking if repacked < u8::MAX => Mode::Chained {
                waited,
                repacked: repacked + 1,
            },
            Stepped::Repacking | Stepped::Stuck => {
                self.change.work = Work::Refit;
                Mode::GivingUp
            }
        };
    }

    /// Lowers each ceiling to what may still be in force.
    #[inline(never)]
    fn settle(&mut self) {
        let mut taken_over = 0;
        let pixels = self.slots.iter().zip(&mut *self.pixels);
        for ((slot, pixel), link) in pixels.zip(&*self.links) {
            if pixel.track.held() > pixel.track.ceiling() {
                taken_over |= chip_bit(slot.chip.into());
            }
            // Most pixels have not shrunk, and have nothing to settle.
            if pixel.track.is_settling() {
                pixel.track.settle_down(match link.travel() {
                    0 => Width::DARK,
                    _ => link.least_width(),
                });
            }
        }
        self.send_again(0, taken_over);
    }

    fn is_due_to_grow(&self) -> bool {
        let mut pixels = self.pixels.iter().take(self.slots.len());
        pixels.any(|&PixelState { track, .. }| track.held().min(track.ceiling()) < track.target)
    }

    /// The pixels of the chips that answer have only their present phases now.
    fn end_travel(&mut self) {
        for (slot, link) in self.slots.iter().zip(&mut *self.links) {
            if chip_bit(slot.chip.into()) & self.silent == 0 {
                link.end_travel();
            }
        }
    }

    fn approach(&mut self, steps: u8, halts: u8) {
        let moved = self.move_phases(|chains| chains.approach(halts % SQUEEZES));
        let (steps, halts) = (steps + 1, halts + u8::from(!moved));
        (self.glide.mode, self.change.work) =
            (Mode::Joining { steps, halts }, Work::Move(Move::Promise));
    }

    /// The last run may have been in the middle of a step when it ended.
    fn assume_moves(&mut self) {
        if self.glide.last_run == LastRun::Settled {
            return;
        }
        let pixels = self.slots.iter().zip(&*self.pixels);
        for ((slot, pixel), link) in pixels.zip(&mut *self.links) {
            let record = self.chips.get(usize::from(slot.chip));
            if record.is_some_and(|record| record.stage == Stage::Inspecting) {
                link.assume_moved(pixel.track.ceiling());
                self.glide.last_run = LastRun::Assumed;
            }
        }
    }

    /// Keeps the phases that a lit chip has, where a lamp with fixed phases would move them back.
    fn adopt_phases(&mut self) {
        for (slot, pixel) in self.slots.iter().zip(&mut *self.pixels) {
            let record = self.chips.get(usize::from(slot.chip));
            if record.is_some_and(|record| {
                record.stage == Stage::Inspecting || record.stage >= Stage::Placing
            }) {
                pixel.set_planned_phase(pixel.phase());
            }
        }
    }
}
